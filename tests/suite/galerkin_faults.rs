//! Ordinary problems on which a Galerkin scheme could be wrong without failing: ambient pressure,
//! prestress, impulsive starts, sealed volumes, backflow, and data that set the time step.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::{Sandbox, columns, larger, number};

/// A column of fluid on a layer of solid with λ + 2μ = 3, periodic across.
const COLUMN: &str = r#"format = 1
linearised = true
time = { end = 1 }
probes = { top = { at = [0.25, 0], in = "solid" }, middle = { at = [0.25, 0.5] } }
[fluid]
density = 1
viscosity = 0.01
grid = { x = [0, 0.5], y = [0, 1], cells = [4, 16] }
left = "periodic"
bottom = "interface"
top = "wall"
[solid]
density = 1
lambda = 1
mu = 1
grid = { x = [0, 0.5], y = [-0.5, 0], cells = [4, 8] }
left = "periodic"
bottom = "clamped"
top = "interface"
"#;

/// A rigid box with an elastic lid.
const CHAMBER: &str = r#"format = 1
time = { end = 2, dt = 0.05 }
coupling = { scheme = "monolithic" }
probes = { lid = { at = [0.5, 1], in = "solid" } }
[fluid]
density = 1
viscosity = 0.01
grid = { cells = [6, 6] }
left = "wall"
right = "wall"
bottom = "wall"
top = "interface"
[solid]
density = 1
young = 100
poisson = 0.3
grid = { y = [1, 1.25], cells = [6, 3] }
left = "clamped"
right = "clamped"
bottom = "interface"
top = "free"
"#;

/// A rigid channel.
const CHANNEL: &str = r#"format = 1
time = { end = 4 }
coupling = { scheme = "monolithic" }
probes = { axis = { at = [0.5, 0.5] } }
[fluid]
density = 1
viscosity = 0.002
grid = { cells = [3, 8] }
left = "pressure"
right = "pressure"
bottom = "wall"
top = "wall"
"#;

const FLAG: &str = include_str!("../data/physics/outlet-pressure-bends-flag.toml");

const MONOLITHIC: [&str; 2] =
    ["coupling.scheme=monolithic", "coupling.scheme=monolithic coupling.monolithic.order=2"];
const ROBIN: [&str; 2] =
    ["coupling.scheme=robin-robin", "coupling.scheme=robin-robin coupling.robin-robin.algorithm=1"];
const DISPLACEMENT: &str = "coupling.scheme=displacement-correction";
const PROJECTION: &str = "coupling.scheme=pressure-correction";

fn every_scheme() -> Vec<&'static str> {
    [MONOLITHIC, ROBIN, [DISPLACEMENT, PROJECTION]].concat()
}

fn with_case(case: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", case);
    sandbox
}

#[track_caller]
fn run(case: &str, settings: &str) -> Value {
    with_case(case).quietly("run case.toml", settings)
}

#[track_caller]
fn warnings(case: &str, settings: &str) -> String {
    with_case(case).with("check case.toml", settings)["warnings"].to_string()
}

#[track_caller]
fn assert_near(report: &Value, pointer: &str, expected: f64, tolerance: f64) {
    let found = number(report, pointer);
    assert!((found - expected).abs() <= tolerance, "{pointer} is not {expected} in {report}");
}

/// The pressure shrinks the flag by P/(2λ + 2μ) = 0.04%, and changes its stiffness as little.
fn assert_flag_ignores_pressures(settings: &str, pressures: &[&str]) {
    let flag = |pressure: &str| {
        run(FLAG, &format!("{settings} fluid.boundaries.outlet.pressure={pressure}"))
    };
    let rise = number(&flag("0"), "/probes/tip/uy");
    assert!(rise > 5e-4, "{rise}");
    for pressure in pressures {
        assert_near(&flag(pressure), "/probes/tip/uy", rise, 0.01 * rise);
    }
}

#[test]
fn a_pressure_at_the_outlet_does_not_bend_the_flag() {
    assert_flag_ignores_pressures("n=4 time.end=2", &["2000", "1000*t"]);
}

#[test]
#[ignore = "long verification"]
fn nor_does_it_on_a_finer_mesh_or_at_second_order() {
    assert_flag_ignores_pressures("n=8", &["2000"]);
    let pressures = ["-2000", "2000*ramp(t,0,2)", "if(t>3,2000,0)"];
    assert_flag_ignores_pressures("n=4 coupling.monolithic.order=2", &pressures);
}

/// With the same pressure on its other face and in its prestress, the lid feels none of it.
#[test]
fn an_ambient_pressure_leaves_the_swing_of_a_bent_lid_alone() {
    let bent = "time.end=0.2 time.dt=0.005 fluid.bottom=pressure \
                solid.initial_velocity=[0,\"sin(pi*x)^2\"]";
    let ambient = "fluid.bottom={type=\"pressure\",pressure=500} solid.initial_stress=[-500,0,-500] \
                   solid.top={type=\"traction\",traction=[0,-500]}";
    let minres = "coupling.monolithic.solver=m2 solver.tolerance=1e-11";
    for scheme in [&MONOLITHIC[..], &ROBIN, &[minres]].concat() {
        let rise = number(&run(CHAMBER, &format!("{bent} {scheme}")), "/probes/lid/uy");
        assert!(rise > 0.01, "{scheme}: {rise}");
        let report = run(CHAMBER, &format!("{bent} {scheme} {ambient}"));
        assert_near(&report, "/probes/lid/uy", rise, 1e-3 * rise);
    }
}

/// σ:C⁻¹:σ/2 is 3P²/16 for σ = diag(0, −P) with λ = μ = 1, in an area of 1/4.
#[test]
fn a_prestress_holds_the_fluids_pressure_for_ever() {
    let prestress = "time.end=5 solid.initial_stress=[0,0,-0.01] \
                     solid.initial_displacement=[\"0.1*(y+0.5)\",0]";
    for scheme in every_scheme() {
        let open =
            if scheme == PROJECTION { "" } else { "fluid.top={type=\"pressure\",pressure=0.01}" };
        let report = run(COLUMN, &format!("{scheme} {prestress} {open}"));
        assert_near(&report, "/probes/top/ux", 0.05, 1e-10);
        assert_near(&report, "/probes/top/uy", 0.0, 1e-10);
        assert_near(&report, "/probes/top/syy", -0.01, 1e-9);
        assert_near(&report, "/probes/middle/p", 0.01, 1e-9);
        assert_near(&report, "/diagnostics/solid_elastic", 3e-4 / 64.0, 1e-12);
    }
}

/// A damped layer whose shear prestress s nothing balances comes to rest at u = −s H/μ, unstressed.
#[test]
fn an_unbalanced_prestress_deforms_the_solid_until_it_is_gone() {
    let settings = "time.end=30 time.dt=0.05 fluid.viscosity=1 solid.damping=[3,0] \
                    solid.initial_stress=[0,0.02,0]";
    for scheme in every_scheme() {
        let report = run(COLUMN, &format!("{scheme} {settings}"));
        assert_near(&report, "/probes/top/ux", -0.01, 1e-6);
        assert_near(&report, "/probes/top/sxy", 0.0, 1e-6);
        assert_near(&report, "/diagnostics/solid_elastic", 0.0, 1e-10);
    }
}

/// The column is rigid, so the interface moves with the inflow from the first instant.
#[test]
fn an_impulsive_start_keeps_the_volume_and_is_reported() {
    let pushed = "fluid.top={type=\"inflow\",velocity=[0,-0.01]}";
    let moving = MONOLITHIC.map(|scheme| format!("{scheme} linearised=false"));
    for scheme in [&moving[0], &moving[1], ROBIN[0], DISPLACEMENT] {
        let report = run(COLUMN, &format!("{scheme} {pushed}"));
        assert_near(&report, "/probes/top/uy", -0.01, 1e-4);
    }
    for scheme in every_scheme() {
        let report = run(COLUMN, &format!("{scheme} {pushed} time.end=1e-6"));
        assert_near(&report, "/probes/middle/vy", -0.01, 1e-4);
        // The divergence vanishes weakly, so single nodes of the interface stray from the mean.
        assert_near(&report, "/probes/top/vy", -0.01, 1e-3);
        assert!(warnings(COLUMN, &format!("{scheme} {pushed}")).contains("initial velocity"));
        for speed in ["t", "t^2", "ramp(t,0,1)"] {
            let gentle =
                format!("{scheme} fluid.top={{type=\"inflow\",velocity=[0,\"0.01*{speed}\"]}}");
            assert_eq!(warnings(COLUMN, &gentle), "[]", "{gentle}");
        }
    }
}

fn assert_sealed_volume_holds(periods: u32) {
    for scheme in MONOLITHIC {
        let sandbox = with_case(CHAMBER);
        let wave = "solid.force=[0,\"20*sin(2*pi*(x-t))*ramp(t,0,2)\"] output.pictures=false";
        sandbox.with("run case.toml --out out", &format!("{scheme} {wave} time.end={periods}"));
        let history = columns(&sandbox.read("out/history.csv"));
        let drift = history["fluid_volume"].iter().map(|v| (v - 1.0).abs()).fold(0.0, larger);
        let energy = history["solid_elastic"].iter().copied().fold(0.0, larger);
        println!("{scheme}: the volume strays by {drift:e}");
        assert!(drift < 1e-4 && energy > 0.005, "{scheme}: {drift:e}, {energy}");
    }
}

#[test]
fn a_sealed_chamber_keeps_its_volume_under_a_waving_lid() {
    assert_sealed_volume_holds(10);
}

#[test]
#[ignore = "long verification"]
fn it_does_so_for_a_hundred_periods() {
    assert_sealed_volume_holds(100);
}

#[test]
fn a_chamber_holds_what_was_pumped_into_it() {
    let pump = "fluid.bottom={type=\"inflow\",velocity=[0,\"0.24*x*(1-x)*if(t<1,sin(pi*t)^2,0)\"]}";
    for scheme in MONOLITHIC {
        let report = run(CHAMBER, &format!("{scheme} {pump} time.end=5"));
        assert_near(&report, "/diagnostics/fluid_volume", 1.02, 1e-4);
    }
}

/// Fluid that is drawn in straight meets the same conditions at an outflow as at a pressure side.
#[test]
fn fluid_may_enter_through_an_outflow() {
    let reversing = "fluid.grid={x=[0,3],cells=[24,8]} probes.axis.at=[1.5,0.5] \
                     fluid.left={type=\"inflow\",velocity=[\"6*y*(1-y)*sin(2*pi*t/5)\",0]}";
    for scheme in MONOLITHIC {
        let straight = run(CHANNEL, &format!("{scheme} {reversing}"));
        let report = run(CHANNEL, &format!("{scheme} {reversing} fluid.right=outflow"));
        assert_near(&report, "/diagnostics/net_inflow", 0.0, 1e-6);
        for pointer in ["/probes/axis/vx", "/diagnostics/energy"] {
            let expected = number(&straight, pointer);
            assert_near(&report, pointer, expected, 0.02 * expected.abs());
        }
    }
}

/// Outside the thin Stokes layers the gradient G cos 2πt gives v = G sin(2πt)/2π.
#[test]
fn the_step_follows_the_data_whatever_the_end() {
    let forced = "fluid.left={type=\"pressure\",pressure=\"0.01*cos(2*pi*t)\"}";
    let amplitude = 0.01 / TAU;
    for scheme in MONOLITHIC {
        let series = [1.25, 6.0].map(|end| {
            let sandbox = with_case(CHANNEL);
            let output = "output.series_interval=0.125 output.pictures=false";
            sandbox.with(
                "run case.toml --out out",
                &format!("{scheme} {forced} {output} time.end={end}"),
            );
            columns(&sandbox.read("out/probes/axis.csv"))
        });
        assert_eq!(series[0]["vx"][..9], series[1]["vx"][..9], "{scheme}");
        for (t, v) in series[1]["time"].iter().zip(&series[1]["vx"]) {
            assert!(
                (v - amplitude * (TAU * t).sin()).abs() < 0.035 * amplitude,
                "{scheme}: {v} at {t}"
            );
        }
    }
}

/// A pulse of impulse I, after a long rest, leaves the core at the speed I/ρL.
#[test]
fn a_late_pulse_is_not_stepped_over_on_a_grid_or_a_mesh() {
    let pulse = "{type=\"pressure\",pressure=\"0.01*exp(-((t-50)/0.05)^2)\"}";
    let square = "fluid.grid= fluid.left= fluid.right= fluid.bottom= fluid.top= mesh.spacing=0.15 \
        mesh.inside.fluid=[0.5,0.5] mesh.outlines.inlet=[{points=[[0,0],[0,1]]}] \
        mesh.outlines.outlet=[{points=[[1,0],[1,1]]}] \
        mesh.outlines.walls=[{points=[[0,0],[1,0]]},{points=[[0,1],[1,1]]}] \
        fluid.boundaries={outlet=\"pressure\",walls=\"symmetry\"}";
    let speed = 0.01 * 0.05 * std::f64::consts::PI.sqrt();
    for geometry in [
        format!("fluid.bottom=symmetry fluid.top=symmetry fluid.left={pulse}"),
        format!("{square} fluid.boundaries.inlet={pulse}"),
    ] {
        let report = run(CHANNEL, &format!("{geometry} time.end=100"));
        assert_near(&report, "/probes/axis/vx", speed, 0.01 * speed);
    }
}

/// With no data and no wave, only the error limits the step. The mode decays as exp(−νπ²t).
#[test]
fn the_step_follows_a_free_decay_and_then_grows() {
    let mode = "linearised=true fluid.viscosity=1 fluid.initial_velocity=[\"sin(pi*y)\",0]";
    let exact = (-0.1 * std::f64::consts::PI.powi(2)).exp();
    for scheme in MONOLITHIC {
        let report = run(CHANNEL, &format!("{scheme} {mode} time.end=0.1"));
        assert_near(&report, "/probes/axis/vx", exact, 0.02 * exact);
        assert!(number(&run(CHANNEL, &format!("{scheme} {mode} time.end=1e4")), "/steps") < 3000.0);
    }
}

#[test]
fn solves_are_counted() {
    let standard = format!("{PROJECTION} coupling.pressure-correction.form=standard");
    // Robin-Robin starts with one monolithic solve, and a moving mesh takes one more in each step.
    let counts = [
        (MONOLITHIC[0], 1.0),
        ("coupling.scheme=monolithic linearised=false", 2.0),
        (ROBIN[0], 1.9),
        (ROBIN[1], 2.0),
        (DISPLACEMENT, 2.0),
        (PROJECTION, 4.0),
        (&standard, 3.0),
    ];
    for (scheme, count) in counts {
        let report = run(COLUMN, &format!("{scheme} time.dt=0.1"));
        assert_near(&report, "/figures/solves_per_step", count, 1e-12);
    }
}

#[test]
fn every_key_is_used_or_said_to_be_unused() {
    let unused = [
        "fluid.stepper=bdf2",
        "fluid.artificial_viscosity=0.1",
        "coupling.c_am=2",
        "coupling.c_ad=1",
    ];
    for setting in unused {
        let phrase = format!("{} has no effect", setting.split('=').next().unwrap());
        assert!(warnings(CHANNEL, setting).contains(&phrase), "{setting}");
        assert_eq!(warnings(CHANNEL, &format!("{setting} coupling.scheme=amp")), "[]");
    }
    assert_near(&run(CHANNEL, "coupling.monolithic.dt=1 time.max_dt=0.5"), "/steps", 8.0, 0.0);
    let iterations = ["1e-3", "1e-12"].map(|tolerance| {
        let report = Sandbox::new()
            .quietly("run turek-hron-minres", &format!("n=4 solver.tolerance={tolerance}"));
        number(&report, "/figures/minres_iterations")
    });
    assert!(iterations[0] + 2.0 < iterations[1], "{iterations:?}");
}
