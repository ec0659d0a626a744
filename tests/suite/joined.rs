//! Bodies that stand on walls and on obstacles.

use std::f64::consts::TAU;

use crate::physics::{assert_near, range, record, run, sandbox_with};
use crate::support::{Sandbox, columns, files_under, larger, number};

const COARSE_FLAP: &str = "solid.spacing=0.05 fluid.grid.cells=[60,24] solid.outline.rounding=0";

/// A tank at rest with a body of the fluid's density: a polygon or a spline, on the floor or on a post.
fn random_body(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let count = random.u32(3..=7);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    let corner = |k: u32| {
        let (radius, angle) =
            (between(0.2, 0.4), TAU * (f64::from(k) + between(-0.3, 0.3)) / f64::from(count));
        [radius * angle.cos(), radius * angle.sin()]
    };
    let points: Vec<_> = (0..count).map(corner).collect();
    let (centre, post) = if seed.is_multiple_of(2) {
        ([between(-0.2, 0.2), between(-0.05, 0.12)], "")
    } else {
        let (sine, cosine) = between(0.0, TAU).sin_cos();
        (
            [0.4 * cosine, 1.2 + 0.4 * sine],
            "obstacles.post.outline = { radius = 0.35, centre = [0, 1.2] }",
        )
    };
    let corners = if seed % 4 < 2 { ", rounding = 0" } else { "" };
    format!(
        r#"format = 1
        gravity = [0, -1]
        time = {{ end = 0.02, dt = 0.01 }}
        [fluid]
        density = 1
        viscosity = 0.1
        grid = {{ x = [-2, 2], y = [0, 2.6] }}
        spacing = 0.04
        left = "wall"
        right = "wall"
        bottom = "wall"
        top = "pressure"
        {post}
        [solid]
        density = 1
        young = 1e6
        poisson = 0.3
        outline = {{ points = {points:?}, centre = {centre:?}{corners} }}"#
    )
}

fn assert_keep_the_fluid_at_rest(seeds: std::ops::Range<u64>) {
    // Falling freely for that time, the fluid would gain an energy of 2e-3.
    for seed in seeds {
        let sandbox = Sandbox::new();
        sandbox.write("case.toml", random_body(seed));
        let energy = number(&sandbox.quietly("run case.toml", ""), "/diagnostics/fluid_kinetic");
        assert!(energy < 1e-8, "seed {seed}: {energy}");
    }
}

#[test]
fn a_few_random_bodies_keep_the_fluid_at_rest() {
    assert_keep_the_fluid_at_rest(0..2);
}

/// The viscous layer of one step is fifteen times as thick as the tip is wide.
#[test]
fn a_sharp_wedge_in_a_viscous_fluid_does_not_stall_the_solver() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", random_body(0));
    let wedge = "solid.outline={points=[[0.5,0.4],[-0.2,0.4],[-0.2,-0.1]],rounding=0} \
                 solid.young=1e8 time.end=0.01";
    assert!(number(&sandbox.quietly("run case.toml", wedge), "/diagnostics/fluid_kinetic") < 1e-8);
}

#[test]
#[ignore = "long verification"]
fn fifty_random_bodies_keep_the_fluid_at_rest() {
    assert_keep_the_fluid_at_rest(0..50);
}

#[test]
fn a_flap_on_the_floor_bends_as_with_finite_elements() {
    let tip = "probes.tip={at=[0,1],in=\"solid\"} time.end=0.7 coupling.area_factor=true";
    let [amp, monolithic] =
        ["", "coupling.scheme=monolithic coupling.monolithic.order=2 time.dt=0.02"].map(|scheme| {
            number(
                &run("flap-on-floor", &format!("{COARSE_FLAP} {tip} {scheme}")),
                "/probes/tip/ux",
            )
        });
    assert_near(amp, monolithic, 0.05);
}

#[test]
fn a_rectangular_solid_may_be_wet_on_three_sides() {
    let common = format!("{COARSE_FLAP} probes.tip={{at=[0,1],in=\"solid\"}} time.end=0.5");
    let grid = "solid.outline= solid.spacing= solid.grid={x=[-0.1,0.1],cells=[4,12]} \
                solid.left=interface solid.right=interface solid.top=interface solid.bottom=clamped";
    let [outline, grid] = ["", grid]
        .map(|shape| number(&run("flap-on-floor", &format!("{common} {shape}")), "/probes/tip/ux"));
    assert_near(grid, outline, 0.05);
}

#[test]
fn a_resumed_flag_has_the_same_bytes() {
    let sandbox = Sandbox::new();
    let run = "run turek-hron-fsi3 --set n=24 --set time.end=0.1 --set fluid.left.flow_rate=8*t --set gravity=[0,-40] \
               --set delta=3 --set checkpoint.interval=0.06 --set output.pictures=false --out out";
    sandbox.json(run);
    let whole = files_under(&sandbox.path("out"));
    let last = files_under(&sandbox.path("out/checkpoints")).into_keys().next_back().unwrap();
    std::fs::remove_file(sandbox.path("out/checkpoints").join(last)).unwrap();
    sandbox.json(&format!("{run} --resume"));
    let resumed = files_under(&sandbox.path("out"));
    assert!(whole.keys().eq(resumed.keys()));
    whole.iter().for_each(|(name, bytes)| assert!(*bytes == resumed[name], "{name:?}"));
}

/// The greatest second difference of a series over its range, from the row `first` on.
fn roughness(values: &[f64], first: usize) -> f64 {
    let [low, high] = range(&values[first..]);
    let bends =
        values[first..].windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs());
    bends.fold(0.0, larger) / (high - low)
}

/// The tip moves by some ten cells, so the holes are cut many times.
#[test]
#[ignore = "long verification"]
fn the_force_on_a_flap_that_bends_far_has_no_spikes() {
    let settings = "solid.spacing=0.05 fluid.grid.cells=[80,32] solid.outline.rounding=0 solid.young=600 \
        solid.material=neo-hookean time.end=3 time.dt=0.005 forces.flap.sides=[\"solid\"] probes.tip={at=[0,1],in=\"solid\"}";
    let (report, force) = record("flap-on-floor", settings, "forces/flap");
    let found = roughness(&force["x"], 10);
    println!("{found} in {report}");
    assert!(number(&report, "/probes/tip/ux") > 0.5 && found < 0.01);
}

#[test]
fn what_cannot_be_joined_is_refused_with_a_picture() {
    let sandbox = sandbox_with("flap-on-floor");
    for (setting, cause) in [
        ("solid.outline.centre=[-1.55,0]", "corner"),
        ("solid.outline.centre=[0,-3]", "outside"),
        ("solid.outline.points=[[-0.1,0],[0.1,0],[0.1,3],[-0.1,3]]", "parts"),
    ] {
        sandbox
            .run(&format!("run case.toml --set solid.outline.rounding=0 --set {setting} --out out"))
            .expect(2, &[cause]);
        std::fs::remove_file(sandbox.path("out/fault.png")).unwrap();
    }
    for (setting, cause) in
        [("solid.method=explicit", "sharp corner"), ("solid.cut=free", "must hold the solid")]
    {
        sandbox
            .run(&format!("check case.toml --set solid.outline.rounding=0 --set {setting}"))
            .expect(2, &[cause]);
    }
}

#[test]
fn a_slot_that_is_too_narrow_for_the_cells_draws_a_warning() {
    let slotted = "solid.outline={points=[[-0.3,0],[0.3,0],[0.3,1],[0.02,1],[0.02,0.2],[-0.02,0.2],[-0.02,1],[-0.3,1]],rounding=0}";
    let report = sandbox_with("flap-on-floor").with("check case.toml", slotted);
    assert!(report["warnings"].to_string().contains("taken to be shut"), "{report}");
}

#[test]
fn the_collapsible_channel_has_its_first_trough() {
    let sandbox = Sandbox::new();
    sandbox.with("run collapsible-channel --out out", "n=12 time.end=0.55 output.pictures=false");
    assert_near(range(&columns(&sandbox.read("out/probes/middle.csv"))["uy"])[0], -0.2160, 0.02);
}

#[test]
#[ignore = "long verification"]
fn the_flag_of_fsi1_has_its_drag() {
    let report = Sandbox::new().quietly("run turek-hron-fsi1", "n=30");
    assert_near(number(&report, "/forces/body/x"), 14.2943, 0.02);
}
