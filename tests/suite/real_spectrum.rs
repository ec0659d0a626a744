//! The spectrum of the real step against the growth in runs, and the commands that rest on it.

use serde_json::Value;

use crate::support::{Sandbox, larger, number};

const PISTON: &str = "longitudinal-piston --set n=12";
/// A viscous CFL number of 31.
const VISCOUS: &str = "--set mu=10 --set time.dt=0.0215";

fn spectrum(settings: &str) -> Value {
    let report = Sandbox::new().json(&format!("stability spectrum {PISTON} {settings}"));
    assert!(number(&report, "/residual") < 1e-9, "{report}");
    report
}

/// The growth a step of faint noise between two step counts of an ordinary, nonlinear run.
fn growth_in_a_run(settings: &str, spectrum: &Value, steps: [u32; 2]) -> f64 {
    let dt = number(spectrum, "/dt");
    let quiet = "--set exact.amplitude=1e-60 --set noise.amplitude=1e-40 --set output.enabled=false \
                 --set solver.tolerance=1e-9";
    let [early, late] = steps.map(|steps| {
        let time = format!("--set time.dt={dt} --set time.end={}", dt * f64::from(steps));
        let report = Sandbox::new().json(&format!("run {PISTON} {settings} {quiet} {time}"));
        assert_eq!(report["steps"], steps);
        number(&report, "/errors/v_solid")
    });
    (late / early).powf(1.0 / f64::from(steps[1] - steps[0]))
}

fn assert_grows_as_in_a_run(settings: &str, steps: [u32; 2]) -> Value {
    let report = spectrum(settings);
    let (growth, seen) = (number(&report, "/growth"), growth_in_a_run(settings, &report, steps));
    assert_eq!(report["stable"], false);
    assert!(((seen - 1.0) / (growth - 1.0) - 1.0).abs() < 0.01, "{seen} in the run, for {growth}");
    report
}

fn assert_is_stable_as_in_a_run(settings: &str) {
    let report = spectrum(settings);
    assert!(number(&report, "/growth") < 1.0 + 1e-6 && report["stable"] == true, "{report}");
    let seen = growth_in_a_run(settings, &report, [5, 1000]);
    assert!(seen < 1.0, "{seen}");
}

#[test]
fn the_light_piston_is_unstable_with_tp_and_stable_with_amp() {
    assert_grows_as_in_a_run("--set delta=1e-3 --set coupling.scheme=tp", [5, 7]);
    assert_is_stable_as_in_a_run("--set delta=1e-3");
    assert_is_stable_as_in_a_run("--set delta=1e-3 --set coupling.scheme=amp-exact");
}

#[test]
fn at_a_viscous_cfl_of_30_crank_nicolson_is_unstable_and_bdf2_stable() {
    let report = assert_grows_as_in_a_run(
        &format!("{VISCOUS} --set fluid.stepper=crank-nicolson"),
        [400, 500],
    );
    assert!((number(&report, "/viscous_cfl") - 30.0).abs() < 1.0);
    assert_is_stable_as_in_a_run(&format!("{VISCOUS} --set fluid.stepper=bdf2"));
}

#[test]
fn a_sweep_maps_the_real_solver() {
    let sandbox = Sandbox::new();
    let case = "--set n=24 --set width=0.125 --set coupling.scheme=tp";
    let sweep = format!("{case} --sweep delta=1e-2:1e4:2 --sweep mu=0.01:0.1:2");
    let report = sandbox.json(&format!("stability spectrum {PISTON} {sweep} --out ."));
    for point in report["points"].as_array().unwrap() {
        assert_eq!(point["stable"], number(point, "/parameters/delta") > 1.0, "{point}");
    }
    assert_eq!(sandbox.read("spectrum-map.csv").lines().count(), 1 + 4);
    assert!(sandbox.path("spectrum-map.png").is_file());
}

#[test]
fn an_iteration_that_is_cut_short_gives_no_verdict() {
    let command = format!("stability spectrum {PISTON} --method arnoldi --max-steps 100 --json");
    let report = Sandbox::new().run(&command).expect(0, &["--max-steps"]).json();
    assert!(report["stable"].is_null() && report["converged"] == false, "{report}");
}

#[test]
fn bad_requests_are_refused() {
    let sandbox = Sandbox::new();
    let mistakes = [
        ("--sweep delta=0:1:3", "positive"),
        ("--sweep delta=2:1:3", "empty"),
        ("--sweep delta=1:2", "FROM:TO:COUNT"),
        ("--sweep delta=1:2:100 --sweep mu=1:2:100", "limit"),
        ("--sweep delta --sweep delta", "two different"),
        ("--sweep dleta=1:2:2", "delta"),
        ("--set mu=-1", "viscosity"),
        ("--set n=40 --method dense", "too large"),
    ];
    for (options, phrase) in mistakes {
        sandbox.run(&format!("stability spectrum {PISTON} {options}")).expect(2, &[phrase]);
    }
    sandbox
        .run("stability spectrum driven-cavity --set n=8 --method fourier")
        .expect(2, &["periodic"]);
    sandbox.run("tune driven-cavity --set n=8").expect(2, &["no interface"]);
    assert!(!sandbox.path("results").exists());
}

#[test]
fn tuning_a_case_gives_lines_that_can_be_pasted() {
    let sandbox = Sandbox::new();
    let report = sandbox.json(&format!("tune {PISTON} --error-samples 3"));
    assert_eq!(report["spectra"][0]["stable"], true);
    let errors = report["errors"].as_array().unwrap();
    assert_eq!(errors.len(), 3 * 3 + 1);

    let piston = include_str!("../../piston_cases/longitudinal-piston.toml");
    sandbox.write("tuned.toml", format!("{piston}\n{}", report["toml"].as_str().unwrap()));
    let run = sandbox.json("run tuned.toml --set n=12 --set output.enabled=false");
    let relative = |field| {
        number(&run, &format!("/errors/{field}")) / number(&run, &format!("/scales/{field}"))
    };
    let largest = ["p", "v", "u_solid", "v_solid", "stress_solid"]
        .map(relative)
        .into_iter()
        .fold(0.0, larger);
    assert_eq!(largest, number(&errors[9], "/relative_error"));
}

fn warnings(settings: &str) -> String {
    Sandbox::new().json(&format!("check {PISTON} {settings}"))["warnings"].to_string()
}

#[test]
fn an_unresolved_boundary_layer_is_stable_and_needs_no_warning() {
    let flat_cells = "--set fluid.grid.cells=[24,12] --set solid.grid.cells=[24,6]";
    let settings = format!("--set mu=1e-5 --set delta=0.1 {flat_cells}");
    assert_eq!(warnings(&settings), "[]");
    assert_eq!(spectrum(&settings)["stable"], true);
}
