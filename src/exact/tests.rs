use ndarray::{Array1, Array2};
use num_complex::Complex64;

use super::*;
use crate::problem::Material;
use crate::snapshot::{Block, Cells, Medium, Snapshot};

fn piston(delta: f64, viscosity: f64) -> Piston {
    Piston {
        fluid: Newtonian { density: 1.0, viscosity },
        solid: Material { density: delta, lambda: delta, mu: delta },
        depth: 1.0,
        thickness: 0.5,
        amplitude: 0.1,
        rotation: Rotation::by_degrees(0.0),
    }
}

/// The first three agree with Table 2 of the paper, which prints fewer digits.
#[test]
fn shear_frequencies_are_the_tabulated_ones() {
    let table = [
        (1e3, 0.1, 3.1408006015, 7.929954615e-4),
        (1.0, 0.1, 2.3506891338, 0.5433428814),
        (1e-3, 0.1, 6.2849694688, 1.783559151e-3),
        (1e3, 10.0, 3.1395001947, 0.0200310824),
    ];
    for (delta, mu, re, im) in table {
        let omega = piston(delta, mu).shear_frequency().unwrap();
        assert!((omega - Complex64::new(re, im)).norm() < 1e-10, "δ = {delta}: {omega}");
    }
}

#[test]
fn the_transverse_piston_decays_and_balances_its_stress_for_any_materials() {
    let mut rng = fastrand::Rng::with_seed(1);
    for k in 0..3000 {
        // Every other pair lies where the two branches meet.
        let decades = if k % 2 == 0 { 16.0 } else { 4.0 };
        let [delta, mu] = [(); 2].map(|()| 10f64.powf(decades * (rng.f64() - 0.5)));
        let piston = piston(delta, mu);
        let omega = piston.shear_frequency().unwrap_or_else(|| panic!("δ = {delta}, μ = {mu}"));
        assert!(omega.im > -1e-14 && omega.norm() > 0.0, "δ = {delta}, μ = {mu}: {omega}");
        let (theta, k_f) = (0.5 * omega, (Complex64::I * omega / mu).sqrt());
        let drag = Complex64::I * mu * k_f / if k_f.re > 20.0 { 1.0.into() } else { k_f.tanh() };
        let residual = (delta * theta.cos() + drag * theta.sin()).norm() / (delta + drag.norm());
        assert!(residual < 1e-9, "δ = {delta}, μ = {mu}: {residual}");
        let velocity = piston.transverse().unwrap().fluid.unwrap().velocity;
        assert!([-0.1, 0.0, 0.5, 1.1].iter().all(|&y| velocity([0.0, y], 0.3)[0].is_finite()));
    }
}

fn blank_snapshot() -> Snapshot {
    let block = |medium| Block {
        piece: None,
        name: String::new(),
        cells: Cells::Structured(vec![2, 2]),
        reference: Array2::zeros((4, 2)),
        position: Array2::zeros((4, 2)),
        used: ndarray::array![true, true, true, false],
        velocity: Array2::zeros((4, 2)),
        medium,
    };
    let (pressure, vorticity, divergence) =
        (Array1::zeros(4), Array2::zeros((4, 1)), Array1::zeros(4));
    let (displacement, stress) = (Array2::zeros((4, 2)), Array2::zeros((4, 3)));
    let fluid = block(Medium::Fluid { pressure, vorticity, divergence });
    Snapshot {
        time: 0.125,
        blocks: vec![fluid, block(Medium::Solid { body: 0, displacement, stress })],
    }
}

#[test]
fn norms_do_not_depend_on_the_angle() {
    let lift = 0.1 * 0.5f64.sqrt();
    let k = std::f64::consts::TAU / 3f64.sqrt();
    let (speed, stress) = (std::f64::consts::TAU * lift, (3.0 * lift * k / (0.5 * k).tan()).abs());
    for angle in [0.0, 30.0, 135.0] {
        let piston = Piston { rotation: Rotation::by_degrees(angle), ..piston(1.0, 0.01) };
        let exact = piston.longitudinal(std::f64::consts::TAU, true).unwrap();
        let Accuracy { errors, scales } = exact.accuracy(&blank_snapshot());
        assert_eq!(errors, scales);
        for (found, expected) in
            errors.values().into_iter().zip([stress, speed, lift, speed, stress])
        {
            assert!((found - expected).abs() < 1e-14, "{angle}°: {errors:?}");
        }
    }
}

#[test]
fn errors_skip_holes_and_a_floating_pressure_level_but_not_nan() {
    let mut exact = piston(1.0, 0.01).longitudinal(1.0, false).unwrap();
    let mut computed = exact.snapshot(&blank_snapshot());
    computed.blocks[0].velocity[[3, 0]] = 9.0;
    computed.blocks[1].velocity[[0, 0]] = f64::NAN;
    let Medium::Fluid { pressure, .. } = &mut computed.blocks[0].medium else { unreachable!() };
    *pressure += 2.0;
    let errors = exact.accuracy(&computed).errors;
    assert!((errors.p - 2.0).abs() < 1e-14 && errors.v == 0.0 && errors.v_solid.is_nan());
    exact.floating_pressure = true;
    assert!(exact.accuracy(&computed).errors.p < 1e-14);
}
