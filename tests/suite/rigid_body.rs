//! Rigid bodies under AMP, against exact solutions.

use std::f64::consts::PI;

use crate::physics::{assert_near, range, record, run, sandbox_with};
use crate::support::{files_under, number};

/// The disk's area, and its added mass as `rigid-disk.toml` gives it.
const AREA: f64 = PI / 4.0;
const ADDED_MASS: f64 = 0.6 * AREA;

/// In the first step there is no boundary layer yet.
#[test]
fn a_disk_has_its_added_mass_at_second_order_even_if_it_has_no_other() {
    for density in [0.0, 2.0] {
        let [coarse, fine] = [16, 32].map(|n| {
            let report = run(
                "rigid-disk",
                &format!("n={n} g=0.01 mu=1e-9 time.end=0.2 time.dt=0.2 rho={density}"),
            );
            let mass = 0.01 * AREA * 0.2 / number(&report, "/probes/rim/vx");
            ((mass - density * AREA) / ADDED_MASS - 1.0).abs()
        });
        assert!(coarse < 0.005 && (coarse / fine).log2() > 1.8, "{coarse} and {fine}");
    }
}

#[test]
fn a_steady_force_moves_a_disk_by_half_its_velocity_times_the_time() {
    let report = run("rigid-disk", "g=0.01 mu=1e-6 time.end=0.2 rho=10");
    assert_near(number(&report, "/probes/rim/ux"), 0.1 * number(&report, "/probes/rim/vx"), 0.005);
}

#[test]
fn a_massless_disk_turns_against_the_torque_of_couettes_flow() {
    let (couple, torque_per_spin) = (0.5 * AREA * 0.25, 4.0 * PI / 3.0);
    assert_near(
        number(&run("rigid-disk", "c=1"), "/probes/rim/vy"),
        0.5 * couple / torque_per_spin,
        0.005,
    );
}

#[test]
fn a_disk_on_a_spring_and_a_damper_is_an_oscillator() {
    let motion = r#"solid.motion={x={type="free",spring=20,damper=1},y="held"}"#;
    let report = run("rigid-disk", &format!("g=0.01 mu=1e-6 rho=1 time.end=1 {motion}"));
    let mass = AREA + ADDED_MASS;
    let (decay, omega) = (0.5 / mass, (20.0 / mass - 0.25 / (mass * mass)).sqrt());
    let swing = 1.0 - (-decay).exp() * (omega.cos() + decay / omega * omega.sin());
    assert_near(number(&report, "/probes/rim/ux"), swing * 0.01 * AREA / 20.0, 0.01);
}

#[test]
fn a_prescribed_motion_is_followed_and_resumes_to_the_bit() {
    let sandbox = sandbox_with("rigid-disk");
    let run = r#"run case.toml --set solid.motion.rotation={type="displacement",displacement="4*t^2"}
                 --set mu=0.1 --set checkpoint.interval=0.3 --set output.pictures=false"#;
    let whole = sandbox.json(&format!("{run} --out whole"));
    assert_near(number(&whole, "/probes/rim/uy"), 0.5 * 1.0_f64.sin(), 1e-4);
    assert_eq!(whole["warnings"], serde_json::json!([]));
    let first = files_under(&sandbox.path("whole/checkpoints")).into_keys().next().unwrap();
    let rest = sandbox
        .json(&format!("{run} --resume-from whole/checkpoints/{} --out rest", first.display()));
    assert_eq!(rest["probes"], whole["probes"]);
}

#[test]
fn what_a_rigid_body_would_ignore_is_refused() {
    let sandbox = sandbox_with("rigid-disk");
    for (setting, cause) in [
        ("solid.young=1", "does not go with a rigid body"),
        ("solid.density=-1", "zero or more"),
        ("solid.surface=clamped --set solid.fluid_strip=", "needs an interface"),
        ("solid.motion.x=displacement", "is missing"),
    ] {
        sandbox.run(&format!("check case.toml --set {setting}")).expect(2, &[cause]);
    }
    sandbox.run("check free-disk --set solid.motion.x=held").expect(2, &["is for a rigid body"]);
}

#[test]
fn a_disk_in_a_closed_vessel_has_its_added_mass_and_its_torque() {
    let report =
        run("rigid-disk", "fluid.surface=wall n=24 g=0.01 mu=1e-9 time.end=0.2 time.dt=0.2");
    assert_near(0.01 * AREA * 0.2 / number(&report, "/probes/rim/vx"), AREA * 1.25 / 0.75, 0.005);

    let turned = r#"solid.motion.rotation={type="displacement",displacement="t"} forces.disk.sides=["solid"]"#;
    let report = run("rigid-disk", &format!("fluid.surface=wall {turned}"));
    assert_near(number(&report, "/forces/disk/torque"), -4.0 * PI / 3.0, 0.005);
}

#[test]
#[ignore = "long verification"]
fn a_sinking_disk_comes_to_rest_above_the_floor() {
    let (report, centre) = record("sinking-disk", "", "probes/centre");
    let [reach, gap] =
        ["repulsion_range", "least_gap"].map(|name| number(&report, &format!("/figures/{name}")));
    assert!(gap > 0.5 * reach && gap < reach, "{report}");
    assert!(report["warnings"].to_string().contains("a repulsion has kept"), "{report}");
    assert_near(0.65 + range(&centre["uy"])[0], gap, 0.02);
    assert!(
        number(&report, "/probes/centre/vy").abs() < -0.1 * range(&centre["vy"])[0],
        "{report}"
    );
}
