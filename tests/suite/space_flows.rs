//! Flows and couplings in three dimensions, against exact solutions and against the plane.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Sandbox, errors, larger, list, number, orders, relative_difference};

const ROOF: &str = include_str!("../data/space/roof.toml");
const MIRRORS: &str = "back=symmetry front=symmetry";

/// Prefixes each of the `settings` with the name of a table.
fn within(table: &str, settings: &str) -> String {
    settings.split_whitespace().map(|setting| format!(" {table}.{setting}")).collect()
}

/// The greatest difference between a case in the plane and the same with `drawn` set, in a list of their reports.
#[track_caller]
fn departure(case: &str, [common, drawn]: [&str; 2], pointer: &str) -> f64 {
    let sandbox = Sandbox::new();
    let [plane, space] =
        ["", drawn].map(|own| sandbox.quietly(&format!("run {case}"), &format!("{common} {own}")));
    let values = |report: &Value| match report.pointer(pointer).is_some_and(Value::is_array) {
        true => list(report, pointer),
        false => vec![number(report, pointer)],
    };
    relative_difference(&values(&space), &values(&plane))
}

#[test]
fn a_roof_between_planes_of_symmetry_moves_as_in_the_plane() {
    let sandbox = Sandbox::new();
    let flat = ROOF
        .replace(", z = [0, 0.5]", "")
        .replace(", 4] }", "] }")
        .replace(", 0, 0] }", ", 0] }")
        .replace(", 0.1]", "]");
    let flat: Vec<_> = flat
        .lines()
        .filter(|line| !line.starts_with("back") && !line.starts_with("front"))
        .collect();
    sandbox.write("plane.toml", flat.join("\n"));
    sandbox.write("space.toml", ROOF);
    // The explicit solid's relaxation goes with its Courant number, which counts the cells along z too.
    for (method, tolerance) in [("implicit", 1e-7), ("explicit", 5e-3)] {
        let settings = format!("solid.method={method} solver.tolerance=1e-10 time.end=0.2");
        let [plane, space] =
            ["plane", "space"].map(|name| sandbox.quietly(&format!("run {name}.toml"), &settings));
        let lift =
            relative_difference(&list(&space, "/probes/roof/uy"), &list(&plane, "/probes/roof/uy"));
        let load =
            number(&space, "/forces/floor/y") / (0.5 * number(&plane, "/forces/floor/y")) - 1.0;
        assert!(lift < tolerance && load.abs() < tolerance, "{method}: {lift:e} {load:e}");
    }
}

#[test]
fn a_wall_on_a_piece_of_a_side_moves_as_in_the_plane() {
    let drawn = format!(
        "fluid.grid.cells=[40,8,3] fluid.initial_velocity=[\"6*y*(1-y)\",0,0] solid.grid.cells=[32,8,3] \
         solid.elements=[16,1,1] probes.middle.at=[10,1,0.3] {} {}",
        within("fluid", MIRRORS),
        within("solid", MIRRORS)
    );
    let common = "n=8 time.end=0.02 time.dt=2e-3 solver.tolerance=1e-10 solid.elements=[16,1]";
    let difference = departure("collapsible-channel", [common, &drawn], "/probes/middle/uy");
    assert!(difference < 1e-5, "{difference:e}");
}

/// At so short a step, a shear across the planes of symmetry would grow at the flap's root within fifty steps.
#[test]
fn a_flap_on_a_wall_bends_as_in_the_plane() {
    let drawn = format!(
        "fluid.grid.z=[0,1] fluid.layers=3 fluid.left.velocity=[10,0,0] fluid.initial_velocity=[10,0,0] \
         solids.flap.layers=2 probes.tip.at=[0,1,0.3] {} {}",
        within("fluid", MIRRORS),
        within("solids.flap", MIRRORS)
    );
    let difference =
        departure("perpendicular-flap", ["time.end=4e-3 time.dt=5e-5", &drawn], "/probes/tip/ux");
    assert!(difference < 5e-3, "{difference:e}");
}

#[test]
fn a_rigid_cylinder_on_springs_moves_as_in_the_plane() {
    // Its springs and its mass are both for a depth of one.
    let drawn = format!(
        "fluid.grid.cells=[76,64,3] fluid.left.velocity=[\"ramp(t,0,2)\",0,0] solid.force=[0,3,0] \
         solid.motion.z=held probes.centre.at=[0,0,0.5] solid.back=free solid.front=free {}",
        within("fluid", MIRRORS)
    );
    let difference = departure(
        "vortex-vibration",
        ["n=8 solid.spacing=0.08 time.end=0.5 time.dt=0.025 solid.force=[0,3]", &drawn],
        "/probes/centre/uy",
    );
    assert!(difference < 5e-3, "{difference:e}");
}

#[test]
fn a_piston_about_an_oblique_axis_has_the_errors_of_the_upright_one() {
    for method in ["explicit", "implicit"] {
        let settings = format!("n=8 solid.method={method} time.dt=0.01 solver.tolerance=1e-11");
        let [upright, turned] =
            [0, 37].map(|angle| errors("piston-3d", &format!("{settings} angle={angle}"))[0]);
        println!("{method}: {upright:?} {turned:?}");
        let worst = upright
            .iter()
            .zip(turned)
            .map(|(upright, turned)| (turned / upright - 1.0).abs())
            .fold(0.0, larger);
        assert!(worst < 1e-4, "{method}: {upright:?} {turned:?}");
    }
}

#[test]
fn an_oblique_pipe_has_poiseuilles_pressure_before_its_resistance() {
    let sandbox = Sandbox::new();
    sandbox.write("pipe.toml", include_str!("../data/space/pipe.toml"));
    let report = sandbox.quietly("run pipe.toml", "");
    let pressure = |from_end: f64| 6.0 * 0.5 + 8.0 * 0.5 * from_end / PI;
    for (pointer, exact) in
        [("inlet/p", pressure(2.7)), ("outlet/p", pressure(0.3)), ("outlet/vz", 2.0 / 3.0 / PI)]
    {
        let found = number(&report, &format!("/probes/{pointer}"));
        assert!((found / exact - 1.0).abs() < 0.03, "{pointer}: {found} for {exact}");
    }
}

/// The force f t on its volume gives a sphere of no mass the velocity f t²/ρ, since its added mass is half
/// that of the fluid which it displaces.
#[test]
#[ignore = "long verification"]
fn a_massless_sphere_is_stable_and_has_its_added_mass() {
    let sandbox = Sandbox::new();
    sandbox.write("sphere.toml", include_str!("../data/space/light-sphere.toml"));
    let report = sandbox.quietly("run sphere.toml", "");
    for (quantity, share) in [("vx", 1.0), ("vy", 2.0), ("vz", 2.0)] {
        let ratio =
            share / 3.0 * 0.05_f64.powi(2) / number(&report, &format!("/probes/centre/{quantity}"));
        println!("{quantity}: added mass over the exact one, {ratio}");
        assert!((ratio - 1.0).abs() < 0.02, "{quantity}: {ratio}");
    }
}

/// Λ is over a thousand. Halving the spacing must cut the error by 2^1.8, which is 3.5.
#[test]
#[ignore = "long verification"]
fn a_very_viscous_box_converges_with_a_long_step() {
    let sandbox = Sandbox::new();
    sandbox.write("box.toml", include_str!("../data/space/syrup.toml"));
    let [coarse, middle, fine] = [8, 16, 32]
        .map(|n| number(&sandbox.quietly("run box.toml", &format!("n={n}")), "/probes/middle/vx"));
    assert!((middle - fine).abs() < (coarse - middle).abs() / 3.5, "{coarse} {middle} {fine}");
}

fn growth(settings: &str) -> f64 {
    let report = Sandbox::new().with("stability spectrum piston-3d", &format!("n=6 {settings}"));
    assert_eq!(report["method"], "fourier");
    number(&report, "/growth")
}

#[test]
fn the_light_piston_is_stable_with_amp_and_unstable_with_tp() {
    assert!(growth("delta=1e-3") < 1.0 + 1e-6);
    assert!(growth("delta=1e-3 coupling.scheme=tp") > 2.0);
}

#[test]
#[ignore = "long verification"]
fn no_wave_grows_at_any_density() {
    // Each spectrum with the implicit solid takes about a minute, so it gets only the two ends of the range.
    for (method, stride) in [("explicit", 2), ("implicit", 12)] {
        for power in (-6..=6).step_by(stride) {
            let growth = growth(&format!("delta=1e{power} solid.method={method}"));
            println!("{method}, δ = 1e{power}: {:e}", growth - 1.0);
            assert!(growth < 1.0 + 1e-6, "{method}, δ = 1e{power}: {growth}");
        }
    }
}

/// The pressure in a corner of the box shows its order from n = 24 to 48, which `benches/space.rs` checks.
#[test]
#[ignore = "long verification"]
fn the_velocity_of_ethier_and_steinman_converges_on_overlapping_grids() {
    let found = orders("ethier-steinman", "", [12, 24]);
    assert!(found[1] >= 1.8, "{found:?}");
}
