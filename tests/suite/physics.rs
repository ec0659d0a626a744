//! Ordinary problems whose answers are known: abrupt, long, coarse, or on stretched cells.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use serde_json::Value;

use crate::support::{Sandbox, columns, errors, files_under, number, relative_difference};

pub fn path(case: &str) -> String {
    format!("{}/tests/data/physics/{case}.toml", env!("CARGO_MANIFEST_DIR"))
}

pub fn sandbox_with(case: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", std::fs::read(path(case)).unwrap());
    sandbox
}

pub fn run(case: &str, settings: &str) -> Value {
    sandbox_with(case).quietly("run case.toml", settings)
}

/// The report, and the columns of one of the run's series.
pub fn record(case: &str, settings: &str, file: &str) -> (Value, BTreeMap<String, Vec<f64>>) {
    let sandbox = sandbox_with(case);
    let settings = format!("output.pictures=false output.vtk=false {settings}");
    let report = sandbox.with("run case.toml --out out", &settings);
    (report, columns(&sandbox.read(&format!("out/{file}.csv"))))
}

/// The least and the greatest value, of which none may be NaN.
pub fn range(values: &[f64]) -> [f64; 2] {
    assert!(!values.is_empty() && values.iter().all(|value| value.is_finite()));
    [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap())
}

#[track_caller]
pub fn assert_near(found: f64, right: f64, share: f64) {
    println!("{found} against {right}");
    assert!((found / right - 1.0).abs() < share, "{found} against {right}");
}

fn warns(report: &Value, phrase: &str) -> bool {
    report["warnings"].to_string().contains(phrase)
}

/// The greatest change of the fluid's volume from `volume`, after the time `from`.
pub fn volume_drift(case: &str, settings: &str, from: f64, volume: Option<f64>) -> f64 {
    let history = record(case, settings, "history").1;
    let volumes = &history["fluid_volume"][history["time"].partition_point(|&t| t < from)..];
    let volume = volume.unwrap_or(volumes[0]);
    let [least, greatest] = range(volumes).map(|found| found / volume - 1.0);
    println!("{case} {settings}: the volume changes by {least:.1e} to {greatest:.1e}");
    greatest.max(-least)
}

#[test]
fn a_sealed_chamber_holds_what_was_pumped_in() {
    for settings in ["time.end=2", "rs=10 mu=30 time.end=1.5"] {
        assert!(volume_drift("sealed-chamber", settings, 1.0, Some(1.02)) < 1e-4);
    }
    // A heavy lid has long steps. While it rings the volume swings by up to 1.3e-4, but does not drift.
    assert!(volume_drift("sealed-chamber", "rs=100 time.end=20", 10.0, Some(1.02)) < 1e-4);
    assert!(volume_drift("sealed-vessel", "", 0.0, None) < 1e-4);
}

#[test]
#[ignore = "long verification"]
fn sealed_domains_keep_their_volume_for_a_hundred_periods() {
    let rocked = r#"solid.force=[0,"4*cos(pi*x)*sin(2*pi*t)"] time.end=101"#;
    assert!(volume_drift("sealed-chamber", rocked, 1.0, Some(1.02)) < 1e-4);
    assert!(volume_drift("sealed-vessel", "time.end=200", 0.0, None) < 1e-4);
}

/// The chamber is open here, so its volume is not controlled, and a leak would flow for ever.
#[test]
fn a_steadily_loaded_wall_lets_nothing_through() {
    let open = r#"fluid.bottom={type="pressure",pressure="ramp(t,0,4)"} mu=0.05 time.end=12 rs=4"#;
    let history = record("sealed-chamber", open, "history").1;
    let (inflow, late) = (&history["net_inflow"], history["time"].partition_point(|&t| t < 8.0));
    let mean = inflow[late..].iter().sum::<f64>() / inflow[late..].len() as f64;
    assert!(mean.abs() < 0.01 * range(inflow)[1], "{mean} of {:?}", range(inflow));
}

#[test]
fn a_reversed_inflow_makes_no_mass() {
    for settings in ["time.end=10", "time.end=5 mu=1e-5"] {
        let [least, greatest] =
            range(&record("reversing-channel", settings, "history").1["net_inflow"]);
        assert!(least > -0.02 && greatest < 0.02, "{settings}: {least} to {greatest}");
    }
}

#[test]
fn an_ambient_pressure_does_not_turn_a_disk() {
    let angle = |settings: &str| {
        number(&run("spinning-disk", &format!("E=1 time.end=2 {settings}")), "/probes/rim/uy")
    };
    for area in ["", "coupling.area_factor=true"] {
        assert_near(angle(&format!("P=0.004 {area}")), angle(&format!("P=0 {area}")), 0.005);
    }
}

/// A rigid disk in an endless fluid: the inverse Laplace transform of
/// R I Ω₀/s(I s + 2πμR²(2 + kR K₀(kR)/K₁(kR))), k = √(s/ν), is 0.00667 at t = 4.
#[test]
#[ignore = "long verification"]
fn a_spinning_disk_coasts_as_far_as_theory_says() {
    for pressure in [0.1, -1.0] {
        assert_near(
            number(&run("spinning-disk", &format!("P={pressure}")), "/probes/rim/uy"),
            0.00667,
            0.02,
        );
    }
}

/// The velocity on the axis under the pressure gradient cos 2πt, from rest, by its sine series.
fn womersley(time: f64, viscosity: f64) -> f64 {
    let mode = |k: i32| {
        let wave = f64::from(2 * k + 1) * PI;
        let (decay, (sin, cos)) = (viscosity * wave * wave, (TAU * time).sin_cos());
        let response = decay * (cos - (-decay * time).exp()) + TAU * sin;
        4.0 * (-1.0_f64).powi(k) / wave * response / (decay * decay + TAU * TAU)
    };
    (0..4000).map(mode).sum()
}

#[test]
fn the_step_follows_the_forcing_whatever_its_level_and_the_viscosity() {
    let raised =
        r#"fluid.left.pressure=1e5+G*cos(2*pi*t) fluid.right={type="pressure",pressure=1e5}"#;
    for (viscosity, settings) in [(0.01, ""), (0.01, raised), (1e-6, ""), (0.3, "")] {
        let settings = format!("time.end=5.25 fluid.viscosity={viscosity} {settings}");
        let found = number(&run("womersley", &settings), "/probes/c/vx");
        assert_near(found, 0.01 * womersley(5.25, viscosity), 0.005);
    }
}

#[test]
fn the_answer_does_not_depend_on_the_end_time() {
    let settings = "n=16 fluid.left.pressure=G output.series_interval=2";
    let [short, long] = [10, 1000]
        .map(|end| record("womersley", &format!("{settings} time.end={end}"), "probes/c").1);
    assert!(relative_difference(&long["vx"][..6], &short["vx"]) < 2e-3);
    // Poiseuille's G/8ν.
    assert_near(*long["vx"].last().unwrap(), 0.125, 1e-6);
}

/// Away from the walls, the velocity is the time integral of the pressure gradient.
#[test]
fn a_late_pulse_and_a_late_jump_are_not_stepped_over() {
    for (pressure, integral) in [("exp(-((t-59)/0.02)^2)", 0.02 * PI.sqrt()), ("if(t>59,1,0)", 1.0)]
    {
        let report = run("womersley", &format!("time.end=60 fluid.left.pressure=G*{pressure}"));
        assert_near(number(&report, "/probes/c/vx"), 0.01 * integral, 0.005);
        assert!(number(&report, "/steps") < 1000.0);
    }
}

/// No datum varies, and the flow along the rows sets a limit far beyond the decay time.
#[test]
fn the_step_follows_a_free_decay() {
    let settings = r#"fluid.left=periodic fluid.right=periodic fluid.initial_velocity=["1e-4*sin(pi*y)",0] time.end=10"#;
    assert_near(
        number(&run("womersley", settings), "/probes/c/vx"),
        1e-4 * (-0.1 * PI * PI).exp(),
        0.005,
    );
}

#[test]
fn a_fixed_step_that_misses_the_data_is_named() {
    let sandbox = sandbox_with("womersley");
    let check = |dt: f64| {
        warns(&sandbox.with("check case.toml", &format!("time.dt={dt}")), "too long for the data")
    };
    assert!(check(1.0) && check(0.25) && !check(0.03));
}

#[test]
fn a_sudden_start_loses_no_volume_and_is_told() {
    let (report, top) = record("sudden-column", "", "probes/top");
    assert!(warns(&report, "the start is impulsive"), "{report}");
    assert!(
        relative_difference(&top["uy"], &Vec::from_iter(top["time"].iter().map(|t| -0.01 * t)))
            < 0.005
    );
    let gentle = run("sudden-column", r#"fluid.top.velocity=[0,"-U*ramp(t,0,0.5)"]"#);
    assert!(!warns(&gentle, "impulsive"), "{gentle}");
}

#[test]
fn the_traditional_coupling_is_named_where_it_cannot_fill_a_chamber() {
    let heavy = "solid.density=1e3 solid.lambda=1e3 solid.mu=1e3";
    let report = run("sudden-column", &format!("{heavy} coupling.scheme=tp"));
    assert!(warns(&report, "cannot find the pressure of a sealed chamber"), "{report}");
    assert_near(number(&run("sudden-column", heavy), "/probes/top/uy"), -0.01, 0.005);
}

/// A stream that starts at once is the potential flow, with twice its speed at a cylinder's side.
#[test]
fn a_sudden_stream_starts_as_potential_flow() {
    let wide = "fluid.grid.x=[-6,6] fluid.grid.y=[-6,6] fluid.grid.cells=[144,144] time.end=1e-3";
    let probe = record("coarse-cylinder", wide, "probes/s").1;
    assert_near(probe["vx"][0], 1.0 + (0.5_f64 / 0.78).powi(2), 0.01);
}

/// The value is that of `monolithic`, and of a start that is ramped from rest.
#[test]
#[ignore = "long verification"]
fn a_sudden_stream_does_not_kick_a_flap() {
    let tip = record("sudden-flap", "time.end=0.85", "probes/tip").1;
    assert_near(range(&tip["ux"])[1], 0.191, 0.02);
}

#[test]
fn short_cells_along_the_interface_leave_the_light_piston_right() {
    for settings in ["along=4 mu=0.005", "along=2 mu=0.01", "along=4 mu=1e-4 delta=1e-6"] {
        let noisy = format!("{settings} width=0.2 noise.amplitude=1e-9");
        let [found, scales] = errors(&path("short-cells"), &noisy);
        assert!((0..5).all(|k| found[k] < 0.01 * scales[k]), "{settings}: {found:?} of {scales:?}");
    }
}

#[test]
fn a_prestress_lasts() {
    let report = run("prestress", "time.end=50");
    assert!(number(&report, "/probes/top/uy").abs() < 1e-12);
    // With half the stress that would bear the pressure, the layer gives way by half as much.
    let half = run(
        "prestress",
        r#"time.end=100 fluid.viscosity=3 solid.initial_stress=[0,0,"-P/2"] fluid.top.pressure=P*(1+ramp(t,0,60))/2"#,
    );
    assert_near(number(&half, "/probes/top/uy"), -0.005 * 0.5 / 3.0, 0.02);
}

/// Twice Timoshenko's static sag, qL⁴/8E′I + qL²/2κG, for a unit thickness and modulus.
fn greatest_sag(length: f64, poisson: f64) -> f64 {
    let bending = 1.5 * length.powi(4) * (1.0 - poisson * poisson);
    2e-6 * (bending + length * length * (1.0 + poisson) / 0.85)
}

fn assert_cantilever_swings(length: f64, poisson: f64, settings: &str) {
    let settings = format!("L={length} nu={poisson} {settings}");
    let tip = record("cantilever", &settings, "probes/tip").1;
    let ([lowest, highest], sag) = (range(&tip["uy"]), greatest_sag(length, poisson));
    assert_near(-lowest, sag, 0.05);
    // The second mode moves the tip against the first, by 1.4% of it.
    assert!(highest < 0.02 * sag, "{settings} rises to {highest}");
}

#[test]
fn a_cantilever_swings_within_twice_its_sag() {
    assert_cantilever_swings(5.0, 0.499, "time.end=300");
    assert_cantilever_swings(5.0, 0.3, "time.end=3000");
}

#[test]
#[ignore = "long verification"]
fn cantilevers_neither_grow_nor_creep() {
    assert_cantilever_swings(5.0, 0.499, "time.end=5000");
    assert_cantilever_swings(10.0, 0.499, "time.end=2000");
    assert_cantilever_swings(5.0, 0.49, "solid.grid.cells=[12,6] time.end=5000");
    assert_cantilever_swings(5.0, 0.4999, "solid.grid.cells=[50,5] time.end=300");
}

#[test]
fn a_coarse_grid_keeps_a_fast_flow_bounded() {
    for settings in ["time.end=10", "time.end=10 n=12 mu=1e-6"] {
        let force = record("coarse-cylinder", settings, "forces/c").1;
        let [least, greatest] = range(&force["x"][force["time"].partition_point(|&t| t < 2.0)..]);
        assert!(least > 0.3 && greatest < 3.0, "{settings}: the drag is {least} to {greatest}");
    }
}

/// Taylor and Green's vortices, carried along at a cell Reynolds number of a thousand.
#[test]
fn upwinding_keeps_second_order() {
    let text = r#"
        format = 1
        parameters.n = 16
        time.end = 1
        define = { X = "2*pi*(x - t)", Y = "2*pi*(y - t/2)", F = "exp(-8e-5*pi^2*t)" }
        [fluid]
        density = 1
        viscosity = 1e-5
        grid.cells = ["n", "n"]
        left = "periodic"
        bottom = "periodic"
        [exact]
        solution = "manufactured"
        forcing = false
        velocity = ["1 + F*sin(X)*cos(Y)", "0.5 - F*cos(X)*sin(Y)"]
        pressure = "F^2*(cos(2*X) + cos(2*Y))/4""#;
    let sandbox = Sandbox::new();
    sandbox.write("vortices.toml", text);
    let [coarse, fine] = [32, 64].map(|n| sandbox.quietly("run vortices.toml", &format!("n={n}")));
    for field in ["/errors/v", "/errors/p"] {
        let order = (number(&coarse, field) / number(&fine, field)).log2();
        assert!(order > 1.8, "{field} has order {order}");
    }
}

/// The controls of the step and of the volume, and the stress jump, are part of the state.
#[test]
fn controlled_runs_resume_to_the_same_bytes() {
    for (case, end) in [("sealed-chamber", 0.6), ("womersley", 2.0), ("reversing-channel", 4.0)] {
        let sandbox = sandbox_with(case);
        let run = format!(
            "run case.toml --set time.end={end} --set checkpoint.interval={} --set output.pictures=false --out out",
            0.6 * end
        );
        sandbox.json(&run);
        let whole = files_under(&sandbox.path("out"));
        let first = whole.keys().find(|file| file.starts_with("checkpoints")).unwrap();
        sandbox.json(&format!("{run} --resume-from out/{}", first.display()));
        assert!(whole == files_under(&sandbox.path("out")), "{case} differs");
    }
}
