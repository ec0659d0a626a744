//! The local verdict of `check`, `run`, `tune` and `stability spectrum`, against whole spectra and runs.

use serde_json::Value;

use crate::support::{Sandbox, list, number};

const PISTON: &str = "longitudinal-piston --set n=8";
const RING: &str = "ring-in-channel --set n=10";

/// A dry beam whose step is twice as long as its waves allow.
const BEAM: &str = "format = 1
time = { end = 3, dt = 0.15 }
[solid]
density = 1
lambda = 1
mu = 1
grid = { x = [0, 2], y = [0, 1], cells = [8, 4] }
left = 'clamped'
right = 'free'
bottom = 'free'
top = 'free'
";

/// The settings in a remedy such as `set time.cfl = 0.45, and give grid "solid" cells = [8, 8]`.
fn settings_of(remedy: &str) -> String {
    let remedy =
        remedy.replace("grid \"solid\" ", "solid.grid.").replace("grid \"fluid\" ", "fluid.grid.");
    let remedy = remedy.replace(" = ", "=").replace(", ", ",").replace(",coupling", " coupling");
    let settings = remedy.split(' ').filter(|word| word.contains('='));
    let settings = settings.map(|word| word.trim_end_matches(",with").trim_end_matches(",and"));
    settings.collect::<Vec<_>>().join(" ")
}

/// Asserts that `check` finds the growth of the whole spectrum, and that its remedy removes it.
fn assert_measures_and_cures(sandbox: &Sandbox, case: &str, settings: &str) -> Value {
    let spectrum = |settings: &str| sandbox.with(&format!("stability spectrum {case}"), settings);
    let check = sandbox.with(&format!("check {case}"), settings);
    let [local, whole] = [&check["stability"], &spectrum(settings)].map(|of| number(of, "/growth"));
    assert!(whole > 1.001 && (local / whole - 1.0).abs() < 1e-7, "{settings}: {local}, {whole}");
    let remedy = check["stability"]["remedy"].as_str().expect(settings);
    assert!(
        check["warnings"].as_array().unwrap().last().unwrap().as_str().unwrap().contains(remedy)
    );
    let cured = spectrum(&format!("{settings} {}", settings_of(remedy)));
    assert_eq!(cured["stable"], true, "{settings}: {remedy}");
    check
}

#[test]
fn a_piston_gets_the_growth_of_its_whole_spectrum_and_a_remedy_that_works() {
    let sandbox = Sandbox::new();
    for settings in [
        "mu=20 fluid.stepper=crank-nicolson",
        "delta=0.1 coupling.scheme=tp angle=35",
        "delta=1e3 coupling.scheme=atp fluid.grid.cluster={bottom=3}",
        "delta=1e-3 mu=0.5 time.dt=0.03 coupling.c_am=0 coupling.c_ad=0",
        "time.dt=0.075",
    ] {
        assert_measures_and_cures(&sandbox, PISTON, settings);
    }
}

#[test]
fn a_solid_without_fluid_is_measured_with_its_corners() {
    let sandbox = Sandbox::new();
    sandbox.write("beam.toml", BEAM);
    let check = sandbox.json("check beam.toml");
    let whole = number(&sandbox.json("stability spectrum beam.toml"), "/growth");
    assert!(whole > 1.01 && number(&check, "/stability/growth") == whole, "{check}");
    let cured = settings_of(check["stability"]["remedy"].as_str().unwrap());
    assert_eq!(sandbox.with("stability spectrum beam.toml", &cured)["stable"], true, "{cured}");
}

/// Each rigid motion is a defective eigenvalue 1, which rounding splits by its square root.
#[test]
fn rigid_motions_are_not_read_as_growth() {
    let sandbox = Sandbox::new();
    sandbox.write("beam.toml", BEAM);
    let report =
        sandbox.with("check beam.toml", "solid.left=free solid.grid.rotate=33 time.dt=0.05");
    assert!((number(&report, "/stability/growth") - 1.0).abs() < 1e-7, "{report}");
}

#[test]
fn an_unstable_case_is_not_called_ready_and_its_run_warns_too() {
    let (sandbox, case) = (Sandbox::new(), format!("{PISTON} --set mu=20"));
    let ready = sandbox.run(&format!("check {case}")).expect(0, &[]).stdout;
    assert!(ready.contains("locally stable") && ready.ends_with("Ready to run.\n"), "{ready}");
    let case = format!("{case} --set fluid.stepper=crank-nicolson");
    let check = sandbox.run(&format!("check {case}")).expect(0, &["unstable", "a step", "bdf2"]);
    assert!(!check.stdout.contains("Ready to run"), "{}", check.stdout);
    let warning = &sandbox.json(&format!("check {case}"))["warnings"][0];
    let run = sandbox.quietly(&format!("run {case}"), "");
    assert!(run["warnings"].as_array().unwrap().contains(warning), "{run}");
}

/// The strip on the interface has the spacing of the single grid, and the background continues it.
#[test]
fn overlapping_grids_are_frozen_through_to_the_far_side() {
    let (sandbox, settings) = (Sandbox::new(), "n=16 width=0.5 delta=0.1 coupling.scheme=tp");
    let local = sandbox.with("check overlapping-piston", settings);
    let whole = sandbox.with("stability spectrum overlapping-piston", settings);
    let ratio = number(&local, "/stability/growth") / number(&whole, "/growth");
    assert!(whole["method"] != "local" && (ratio - 1.0).abs() < 0.1, "{local} {whole}");
}

/// Only the right end of the wall has cells that are too thin for the step.
#[test]
fn the_place_is_where_the_whole_spectrum_has_its_mode() {
    let sandbox = Sandbox::new();
    let wedge = "format = 1
        time = { end = 1, dt = 0.025 }
        [fluid]
        density = 1
        viscosity = 0.01
        grid = { x = [0, 4], cells = [32, 6] }
        left = 'pressure'
        right = 'pressure'
        bottom = 'interface'
        top = 'pressure'
        [solid]
        density = 1
        lambda = 1
        mu = 1
        grid = { x = [0, 4], y = [-0.5, 0], cells = [32, 4], map = ['x', 'y*(1 - 0.2*x)'] }
        spring = 3
        left = 'symmetry'
        right = 'symmetry'
        bottom = 'clamped'
        top = 'interface'";
    sandbox.write("wedge.toml", wedge);
    let local = sandbox.json("check wedge.toml");
    let whole = sandbox.json("stability spectrum wedge.toml --method arnoldi --max-steps 600");
    assert!(local["stability"]["stable"] == false && whole["stable"] == false, "{local} {whole}");
    assert!((list(&local, "/stability/at")[0] - list(&whole, "/peak/at")[0]).abs() < 0.5);
}

#[test]
fn a_curved_body_gets_a_local_spectrum_that_its_run_bears_out() {
    let (sandbox, light) = (Sandbox::new(), "--set delta=0.1 --set coupling.scheme=tp");
    let command = format!("stability spectrum {RING} {light} --method local --out .");
    let report = sandbox.json(&command);
    let at = list(&report, "/peak/at");
    assert!(report["method"] == "local" && report["stable"] == false, "{report}");
    assert!((at[0].hypot(at[1]) - 0.8).abs() < 1e-3 && sandbox.path("mode.png").is_file());
    sandbox.run(&format!("run {RING} {light} --set output.enabled=false")).expect(3, &["unstable"]);
    sandbox.run("stability spectrum driven-cavity --set n=8 --method local").expect(2, &["solid"]);
}

#[test]
#[ignore = "long verification"]
fn no_built_in_case_is_found_unstable() {
    let sandbox = Sandbox::new();
    for case in sandbox.json("cases")["cases"].as_array().unwrap() {
        let name = case["name"].as_str().unwrap();
        assert_ne!(case["description"], "");
        sandbox.run(&format!("new {name} copy-of-{name}.toml")).expect(0, &[]);
        let report = sandbox.json(&format!("check copy-of-{name}.toml"));
        // The flap's benchmark starts at full speed.
        let is_sudden = name == "perpendicular-flap";
        let warnings = report["warnings"].as_array().unwrap();
        assert_eq!(warnings.len(), usize::from(is_sudden), "{name}: {report}");
    }
}

#[test]
#[ignore = "long verification"]
fn tune_decides_on_cases_that_are_not_periodic() {
    for case in ["pressure-wave --set n=12", "pressure-wave", "ring-in-channel", "five-bodies"] {
        let report = Sandbox::new().json(&format!("tune {case}"));
        let last = report["spectra"].as_array().unwrap().last().unwrap();
        assert!(last["stable"] == true && report["recommended"].is_object(), "{case}: {report}");
    }
}
