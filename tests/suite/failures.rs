//! Bad input ends with status 2 before any work, and a failed run with status 3.

use crate::support::{Sandbox, files_under, number, with_channel};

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
fn fails(sandbox: &Sandbox, case: &str, symptom: &str) {
    let command = format!("run {case} --out out --json");
    let outcome = sandbox.run(&command).expect(3, &[symptom, "Likely cause", "last good state"]);
    let report = outcome.json();
    assert_eq!(report["status"], "failed");
    let step = number(&report, "/failure/step");
    assert_eq!(step, number(&report, "/steps") + 1.0);
    assert!(outcome.stderr.contains(&format!("step {step} (t = ")), "{}", outcome.stderr);
    assert!(number(&report, "/failure/place/1").is_finite());
    assert!(number(&report, "/diagnostics/energy").is_finite());

    let time = format!("timestep=\"{}\"", number(&report, "/time"));
    assert!(sandbox.read("out/fields.pvd").contains(&time), "no frame with {time}");
    let saved = files_under(&sandbox.path("out"));
    sandbox.run(&format!("{command} --resume")).expect(3, &["Resuming", &format!("step {step} ")]);
    assert!(saved == files_under(&sandbox.path("out")));
}

#[test]
fn a_blow_up_names_the_coupling() {
    let case = "longitudinal-piston --set n=10 --set delta=1e-3 --set coupling.scheme=tp";
    fails(&Sandbox::new(), case, "added");
}

#[test]
fn a_folding_grid_stops_the_run() {
    fails(
        &with_channel(),
        "channel.toml --set fluid.left.pressure=-400*t --set time.end=3",
        "fold",
    );
}

#[test]
fn a_nan_stops_the_run() {
    fails(&with_channel(), "channel.toml --set fluid.left.pressure=sqrt(0.3-t)", "finite");
}

#[test]
fn a_solver_that_stalls_stops_the_run() {
    let skewed = r#"--set fluid.grid.map=["x+100*y*(1-y)","y"] --set probes="#;
    fails(&with_channel(), &format!("channel.toml --set n=32 {skewed}"), "solver stalls");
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
