//! Rigid bodies under AMP, against exact solutions.

use std::f64::consts::PI;

use crate::physics::{assert_near, run, sandbox_with};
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
        ("fluid.surface=wall", "level of the pressure"),
    ] {
        sandbox.run(&format!("check case.toml --set {setting}")).expect(2, &[cause]);
    }
    sandbox.run("check free-disk --set solid.motion.x=held").expect(2, &["is for a rigid body"]);
}
