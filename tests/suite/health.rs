//! A run says when its answer should not be trusted, and stays silent when it is sound.

use serde_json::Value;

use crate::support::{Sandbox, finish, load, number, with_channel};

const DISK: &str = "tests/data/physics/corotating-disk-stops.toml";
const AEROFOIL: &str = "tests/data/physics/aerofoil-drag-doubles.toml";

/// A solid bar with a free end, whose first frequency along its length is π/2.
const BAR: &str = r#"
    format = 1
    time = { end = 60 }
    [solid]
    density = 1
    lambda = 0
    mu = 0.5
    grid = { x = [0, 1], y = [0, 0.5], cells = [12, 6] }
    left = "clamped"
    right = "free"
    bottom = "symmetry"
    top = "symmetry"
"#;

fn with_bar() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("bar.toml", BAR);
    sandbox
}

#[track_caller]
fn assert_trusted(report: &Value) {
    assert_eq!(report["health"]["trusted"], true, "{}: {:#}", report["case"], report["health"]);
}

/// The value of a check that must have raised a warning with these words.
#[track_caller]
fn warned(report: &Value, check: &str, words: &str) -> f64 {
    let health = &report["health"];
    let mut warnings = report["warnings"].as_array().unwrap().iter().filter_map(Value::as_str);
    assert!(warnings.any(|warning| warning.contains(words)), "no `{words}` in {health:#}");
    assert_eq!(health["trusted"], false);
    number(health, &format!("/{check}/value"))
}

#[test]
fn a_closed_box_with_an_inflow_loses_all_of_it() {
    let sandbox = Sandbox::new();
    let inflow = r#"n=24 time.end=1 forces= fluid.top=wall fluid.left={type="inflow",velocity=["y*(1-y)*ramp(t,0,0.5)",0]}"#;
    for scheme in ["amp", "monolithic"] {
        let settings = format!("{inflow} coupling.scheme={scheme}");
        let report = sandbox.quietly("run driven-cavity", &settings);
        // The flow is the mean of what enters and what leaves, which is half of the loss.
        let imbalance = warned(&report, "mass_imbalance", "make a side an \"outflow\"");
        assert!((imbalance - 2.0).abs() < 0.2, "{scheme}: {imbalance}");
        let open = format!("{settings} fluid.right=outflow");
        assert_trusted(&sandbox.quietly("run driven-cavity", &open));
    }
}

#[test]
fn a_leaky_splitting_warns_in_every_command_and_the_remedy_works() {
    let (sandbox, leaky) = (Sandbox::new(), "n=5 coupling.scheme=displacement-correction");
    let outcome =
        sandbox.run(&format!("run pressure-wave --set {}", leaky.replace(' ', " --set ")));
    let summary = outcome.expect(0, &["warning: the fluid's volume drifts", "monolithic"]).stdout;
    assert!(summary.contains("should not be trusted") && summary.contains("volume drift"));
    let saved = serde_json::from_str(&sandbox.read("results/pressure-wave/run.json")).unwrap();
    assert!(number(&saved, "/health/volume_drift/value") > 0.03);
    assert_trusted(&sandbox.quietly("run pressure-wave", "n=5 coupling.scheme=monolithic"));

    let study = sandbox.quietly("converge pressure-wave --levels 6,12", leaky);
    assert!(study["warnings"].to_string().contains("at n = 6, the fluid's volume"), "{study}");
    let compare = "compare pressure-wave --schemes displacement-correction --levels 5";
    let comparison = sandbox.quietly(compare, r#"time.end=0.005 compare.reference=["n=6"]"#);
    let warnings = comparison["warnings"].to_string();
    assert!(warnings.contains("with displacement-correction at n = 5, mass"), "{comparison}");
}

#[test]
fn a_mass_source_is_no_imbalance() {
    let source = "n=6 time.end=0.2 coupling.scheme=monolithic fluid.left=wall fluid.right=wall \
                  fluid.mass_source=0.05*t";
    let report = with_channel().quietly("run channel.toml", source);
    assert!(number(&report, "/diagnostics/fluid_volume") > 2.0015);
    assert_trusted(&report);
}

#[test]
fn the_worst_strain_of_the_run_counts_unless_the_problem_is_linearised() {
    // The end is drawn out slowly to a strain of 0.2 and comes back, and ½ε²/ε is then 0.1.
    let pull = r#"solid.right={type="displacement",displacement=["0.2*sin(pi*t/60)^2",0]}"#;
    let sandbox = with_bar();
    let report = sandbox.quietly("run bar.toml", pull);
    assert!((warned(&report, "nonlinearity", "times smaller") - 0.1).abs() < 0.002);
    assert!((number(&report, "/health/nonlinearity/time") - 30.0).abs() < 3.0);
    assert_trusted(&sandbox.quietly("run bar.toml", &pull.replace("0.2", "0.05")));
    assert_trusted(&sandbox.quietly("run bar.toml", &format!("{pull} linearised=true")));
}

#[test]
fn a_turning_disk_warns_of_half_its_angle() {
    let health = finish(&load(DISK, "W=1 time.end=0.12")).health();
    let found = health.nonlinearity.unwrap();
    assert!((found.value / 0.06 - 1.0).abs() < 0.1, "{found:?}");
    assert!(health.warnings.iter().any(|warning| warning.contains("linear elasticity")));
}

#[test]
#[ignore = "long verification"]
fn the_corotating_disk_warns() {
    let found = finish(&load(DISK, "time.end=1.5")).health().nonlinearity.unwrap();
    assert!(found.value > found.limit, "{found:?}");
}

#[test]
fn the_layer_on_a_sliding_plate_is_measured_as_stokes_gives_it() {
    // v = exp(−ky) sin(t − ky) with k = (2ν)^−½ has hτ/(μU) = √2 k h at its greatest.
    let plate = r#"
        format = 1
        parameters = { n = 32 }
        time = { end = 20, max_dt = 0.02 }
        forces = { plate = { sides = ["bottom"] } }
        [fluid]
        density = 1
        viscosity = 0.005
        grid = { x = [0, 1], y = [0, 1], cells = [4, "n"] }
        left = "periodic"
        bottom = { type = "wall", velocity = ["sin(t)", 0] }
        top = "wall"
    "#;
    let sandbox = Sandbox::new();
    sandbox.write("plate.toml", plate);
    let stokes = |n: f64| 2f64.sqrt() * 10.0 / n;
    let coarse = warned(&sandbox.quietly("run plate.toml", ""), "boundary_layer", "\"plate\"");
    assert!((coarse / stokes(32.0) - 1.0).abs() < 0.15, "{coarse}");
    assert_trusted(&sandbox.quietly("run plate.toml", "n=96"));
}

#[test]
fn a_circle_of_few_cells_warns_of_its_outline() {
    let few = "n=40 time.end=1 fluid.obstacles.cylinder.spacing=0.02 \
               fluid.obstacles.cylinder.strip={thickness=0.06,cluster=8}";
    let report = Sandbox::new().quietly("run cylinder", few);
    let turn = warned(&report, "outline", "the outline of \"cylinder\"");
    assert!((turn / (std::f64::consts::TAU / 16.0) - 1.0).abs() < 0.1, "{turn}");
}

#[test]
#[ignore = "long verification"]
fn the_aerofoil_is_resolved_by_default_and_warns_with_even_cells() {
    let near = r#"time.end=2 fluid.grid={x=[-1,2.5],y=[-1,1],cells=[140,80]}"#;
    let warns = |settings: &str| {
        let health = finish(&load(AEROFOIL, &format!("{near} {settings}"))).health();
        health.warnings.iter().any(|warning| warning.contains("too coarsely resolved"))
    };
    assert!(!warns("") && warns("fluid.obstacles.wing.outline.shape=spline"));
}

#[test]
fn resonance_has_a_source_and_an_instability_under_a_small_load_has_none() {
    let sandbox = with_bar();
    for load in [
        r#"solid.force=["1e-4*sin(pi*t/2)",0]"#,
        r#"solid.right={type="traction",traction=["1e-4*sin(pi*t/2)",0]}"#,
        r#"solid.left={type="displacement",displacement=["1e-4*sin(pi*t/2)",0]}"#,
    ] {
        let report = sandbox.quietly("run bar.toml", load);
        // Sixty times the energy of the static load, or more.
        assert!(number(&report, "/diagnostics/energy") > 3e-7, "{load}");
        assert_trusted(&report);
    }
    let unstable = r#"solid.force=[1e-9,1e-9] time.cfl=1.7 time.end=4"#;
    let report = sandbox.quietly("run bar.toml", unstable);
    warned(&report, "unexplained_energy", "times the stable limit");
    assert!(report["health"]["warnings"][0].as_str().unwrap().ends_with("set time.cfl = 0.9"));
    assert_trusted(&sandbox.quietly("run bar.toml", &format!("{unstable} time.cfl=0.9")));
}

#[test]
fn pulses_that_fall_between_the_samples_have_a_source() {
    let pulses = r#"solid.right={type="traction",traction=["if(sin(pi*t/2)>0.98,1e-3,0)",0]}"#;
    let report = with_bar().quietly("run bar.toml", &format!("{pulses} time.end=100"));
    assert!(number(&report, "/health/unexplained_energy/value") < 0.2, "{report}");
}

#[test]
fn a_partitioned_scheme_that_grows_says_so() {
    let growing = "n=5 time.dt=5e-4 time.end=0.2 coupling.scheme=displacement-correction \
                   coupling.displacement-correction.extrapolation=2";
    let sandbox = Sandbox::new();
    warned(&sandbox.quietly("run pressure-wave", growing), "unexplained_energy", "monolithic");
    let cured = format!("{growing} coupling.scheme=monolithic");
    assert_trusted(&sandbox.quietly("run pressure-wave", &cured));
}

#[test]
fn the_quick_built_in_cases_are_trusted() {
    let sandbox = Sandbox::new();
    for case in [
        "longitudinal-piston",
        "transverse-piston",
        "overlapping-piston",
        "radial-piston",
        "radial-shear",
        "travelling-wave",
        "manufactured",
        "free-disk",
        "ring-in-channel",
        "turek-hron-minres",
        "bukac-manufactured",
        "he-shen-channel",
    ] {
        assert_trusted(&sandbox.quietly(&format!("run {case}"), ""));
    }
}

/// Far from the ends no fluid crosses a section, so u = η(3η − 2) at the share η of the depth.
#[test]
fn a_long_step_in_a_very_viscous_cavity_warns_and_names_one_that_works() {
    let sandbox = Sandbox::new();
    sandbox.write("cavity.toml", include_str!("../data/physics/shallow-cavity.toml"));
    let report = sandbox.quietly("run cavity.toml", "");
    warned(&report, "divergence_error", "too long for so viscous a fluid");
    let advice = report["warnings"].to_string();
    let step = advice.split("time.dt = ").nth(1).unwrap().split(' ').next().unwrap();
    let cured = sandbox.quietly("run cavity.toml", &format!("time.dt={step} time.end=0.3"));
    assert_eq!(cured["health"]["trusted"], true, "{cured}");
    assert!((number(&cured, "/probes/middle/vx") + 0.32).abs() < 0.01, "{cured}");
}
