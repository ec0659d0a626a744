//! Bad input ends with status 2 before any work, and a failed run with status 3.

use serde_json::Value;

use crate::support::{Sandbox, files_under, load, number, with_channel};

#[test]
fn bad_input_points_at_its_line_and_writes_nothing() {
    let mistakes = [
        ("viscosity = 0.05", "viscocity = 0.05", "viscosity"),
        ("density = 20", "density = -20", "positive"),
        ("lambda = 60", "lambda = -200", "wave"),
        ("viscosity = 0.05", "viscosity = nan", "number"),
        (r#"cells = ["2*n", "n"]"#, "cells = [900000, 900000]", "memory"),
        ("at = [1, 0.5]", "at = [7, 0.5]", "outside"),
    ];
    let sandbox = with_channel();
    let good = sandbox.read("channel.toml");
    for (right, wrong, word) in mistakes {
        sandbox.write("bad.toml", good.replace(right, wrong));
        let line = 1 + good.lines().position(|line| line.contains(right)).unwrap();
        for command in ["run", "check", "converge"] {
            let phrases = [&format!("bad.toml:{line}:"), wrong, word, "help:"];
            let outcome = sandbox.run(&format!("{command} bad.toml --json")).expect(2, &phrases);
            assert_eq!(outcome.json()["status"], "failed");
        }
    }
    assert!(!sandbox.path("results").exists());
}

/// Runs a case that must fail, and checks the message and the state that was saved.
#[track_caller]
fn fails(sandbox: &Sandbox, case: &str, phrases: &[&str]) -> Value {
    let command = format!("run {} --out out --overwrite --json", with_settings(case));
    let phrases = [phrases, &["Likely cause", "last good state"]].concat();
    let outcome = sandbox.run(&command).expect(3, &phrases);
    let report = outcome.json();
    assert_eq!(report["status"], "failed");
    let step = number(&report, "/failure/step");
    assert_eq!(step, number(&report, "/steps") + 1.0);
    assert!(outcome.stderr.contains(&format!("step {step} (t = ")), "{}", outcome.stderr);
    assert!(number(&report, "/diagnostics/energy").is_finite());

    let frames = sandbox.read("out/fields.pvd");
    let last = frames.rsplit("timestep=\"").next().unwrap().split('"').next().unwrap();
    assert_eq!(last.parse(), Ok(number(&report, "/time")));
    let name = format!("step-{:09}.ckpt", number(&report, "/failure/last_good_step"));
    assert!(report["checkpoint"].as_str().unwrap().ends_with(&name), "{report}");
    assert!(
        report["error"].as_str().unwrap().contains(report["failure"]["remedy"].as_str().unwrap())
    );
    let saved = files_under(&sandbox.path("out"));
    let resume = command.replace("--overwrite", "--resume");
    let again = sandbox.run(&resume).expect(3, &[&name, &format!("step {step} ")]).json();
    assert_eq!(again["failure"]["kind"].as_str().unwrap(), report["failure"]["kind"]);
    // A Galerkin scheme's linear solve has no one place, and resumes only to its tolerance.
    if !["monolithic", "robin-robin", "displacement-correction"]
        .contains(&report["scheme"].as_str().unwrap())
    {
        assert!(number(&report, "/failure/place/1").is_finite());
        assert!(saved == files_under(&sandbox.path("out")));
    }
    report
}

/// A case and its settings, which are separated by spaces, as arguments.
fn with_settings(case: &str) -> String {
    let words: Vec<_> = case.split_whitespace().chain(["output.pictures=false"]).collect();
    words.join(" --set ")
}

/// Checks that a case fails by an instability or not, and runs once its `advice` is followed.
#[track_caller]
fn is_cured(case: &str, unstable: bool, advice: &str, followed: &str) -> Value {
    let sandbox = with_channel();
    let report = fails(&sandbox, case, &[advice]);
    let cause = report["error"].as_str().unwrap().split("Likely cause").nth(1).unwrap();
    assert_eq!(report["failure"]["unstable"], unstable, "{cause}");
    assert!(!cause.contains(if unstable { "load" } else { "instability" }), "{cause}");
    sandbox.json(&format!("run {}", with_settings(&format!("{case} {followed}"))));
    report
}

#[test]
fn a_blow_up_names_the_coupling() {
    let piston = |settings| format!("longitudinal-piston n=10 {settings}");
    is_cured(&piston("delta=1e-3 coupling.scheme=tp"), true, "added-mass", "coupling.scheme=amp");
    is_cured(&piston("delta=1e3 coupling.scheme=atp"), true, "too heavy", "coupling.scheme=amp");
}

#[test]
fn a_blow_up_names_the_time_step() {
    is_cured("longitudinal-piston n=10 time.dt=0.1 time.end=5", true, "remove time.dt", "time.dt=");
    is_cured(
        "driven-cavity n=16 mu=1e-3 time.dt=0.1 time.end=4 fluid.grid.cluster={left=7,right=7,top=7}",
        true,
        "remove time.dt",
        "time.dt=",
    );
    is_cured("channel.toml time.cfl=3 time.end=4", true, "set time.cfl = 0.9", "time.cfl=0.9");
}

#[test]
fn the_last_good_state_is_from_before_the_growth() {
    let case =
        "transverse-piston n=20 width=0.5 mu=10 time.dt=0.0125 time.end=20 output.interval=1";
    let (sandbox, forced) = (Sandbox::new(), format!("{case} fluid.stepper=crank-nicolson"));
    let report = fails(&sandbox, &forced, &["set fluid.stepper = \"bdf2\"", "before the growth"]);
    assert!(sandbox.path("out/unstable").is_dir());
    // It is as near to the exact solution as a stable run is, and it is not just the start.
    let time = number(&report, "/time");
    let stable = format!("{case} fluid.stepper=bdf2 time.end={time}");
    let stable = sandbox.json(&format!("run {}", with_settings(&stable)));
    assert!(time > 1.0 && number(&report, "/errors/v") < 3.0 * number(&stable, "/errors/v"));
}

#[test]
fn a_folding_grid_names_the_load_in_every_scheme() {
    for scheme in ["amp", "tp solid.density=2000 time.end=3", "monolithic", "robin-robin"] {
        let case = format!("channel.toml fluid.left.pressure=-400*t coupling.scheme={scheme}");
        is_cured(&case, false, "stiffen the solid", "fluid.left.pressure=-4*t");
    }
    let case = "channel.toml fluid.left.pressure=-400*t time.end=0.3";
    let report = is_cured(case, false, "folds", "solid.lambda=6000 solid.mu=6000");
    assert_eq!(report["failure"]["last_good_step"], report["steps"]);
    is_cured(case, false, "end the run earlier", "time.end=0.1");
    is_cured("channel.toml fluid.left.pressure=-1e9", false, "lessen it", "fluid.left.pressure=-1");
}

#[test]
fn explicit_advection_on_triangles_is_named() {
    let case = "driven-cavity n=8 mu=1e-3 time.dt=0.5 time.end=20 coupling.scheme=monolithic";
    is_cured(case, true, "semi-implicit", "coupling.monolithic.advection=semi-implicit");
    is_cured(case, true, "remove time.dt", "time.dt= time.end=8");
}

#[test]
fn a_nan_stops_the_run() {
    for scheme in ["amp", "monolithic"] {
        let case = format!("channel.toml fluid.left.pressure=sqrt(0.3-t) coupling.scheme={scheme}");
        is_cured(&case, false, "no finite value", "fluid.left.pressure=sqrt(abs(0.3-t))");
    }
}

#[test]
fn a_solver_that_stalls_stops_the_run() {
    let skewed = r#"channel.toml n=32 time.end=0.02 probes= fluid.grid.map=["x+100*y*(1-y)","y"]"#;
    is_cured(skewed, false, "make them squarer", r#"fluid.grid.map=["x+y*(1-y)","y"]"#);
}

#[test]
fn sub_iterations_that_do_not_converge_name_their_limit() {
    let case = "longitudinal-piston n=10 delta=1e-3 coupling.scheme=tp-iterated \
                coupling.tp-iterated.limit=2";
    is_cured(case, false, "raise coupling.tp-iterated.limit", "coupling.tp-iterated.limit=200");
}

#[test]
fn the_library_tells_an_instability_from_a_load() {
    let failure = |case, settings| load(case, settings).simulation().unwrap().run().unwrap_err();
    let light = failure("longitudinal-piston", "n=10 delta=1e-3 coupling.scheme=tp");
    assert!(light.unstable && light.last_good_step == 0, "{light}");
    let crushed = failure("tests/data/small-channel.toml", "fluid.left.pressure=-400*t");
    assert!(!crushed.unstable && crushed.last_good_step + 1 == crushed.step, "{crushed}");
}

#[test]
fn a_failed_level_ends_a_study() {
    let study =
        "converge longitudinal-piston --levels 10,20 --set delta=1e-3 --set coupling.scheme=tp";
    let report =
        Sandbox::new().run(&format!("{study} --json")).expect(3, &["at n = 10, step"]).json();
    assert_eq!(report["status"], "failed");
}

#[test]
fn a_folder_that_cannot_be_made_is_status_1() {
    with_channel()
        .run("run channel.toml --out channel.toml/out")
        .expect(1, &["cannot write", "--out"]);
}
