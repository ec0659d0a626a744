//! The pistons and the manufactured solution against their exact solutions.

use crate::support::{FIELDS, errors, larger, load, orders};

pub const DELTAS: [f64; 3] = [1e3, 1.0, 1e-3];

/// Errors at n = 160 of the same scheme for one Fourier mode, from `tests/reference/pistons.py`.
/// The transverse piston has no pressure.
const LONGITUDINAL: [[f64; 5]; 3] = [
    [3.2e-5, 3.6e-6, 1.9e-6, 2.6e-6, 6.5e-3],
    [6.3e-7, 3.3e-6, 1.1e-6, 4.1e-6, 1.7e-5],
    [8.3e-9, 7.5e-6, 2.3e-6, 7.8e-6, 2.5e-8],
];
const TRANSVERSE: [[f64; 5]; 3] = [
    [1e-8, 4.2e-6, 6.6e-7, 2.0e-6, 3.0e-3],
    [1e-8, 1.6e-6, 1.2e-7, 2.0e-6, 2.2e-6],
    [1e-8, 5.7e-5, 4.8e-3, 1.4e-2, 4.3e-5],
];

pub fn assert_orders(case: &str, settings: &str, levels: [usize; 2], fields: &[&str]) {
    let orders = orders(case, settings, levels);
    println!("{case} {settings}: orders {orders:.2?}");
    for (field, order) in FIELDS.iter().zip(orders).filter(|pair| fields.contains(pair.0)) {
        assert!(order >= 1.8, "{case} {settings}: {field} has order {order:.2}");
    }
}

/// The transverse piston's pressure is zero. In two other fields, errors of second and of third
/// order nearly cancel at n = 20, so [`two_fields_reach_their_order_on_finer_grids`].
fn settled_fields(case: &str, delta: f64) -> &'static [&'static str] {
    match (case, delta) {
        ("transverse-piston", 1e-3) => &["v", "v_solid", "stress_solid"],
        ("transverse-piston", _) | (_, 1e3) => &FIELDS[1..],
        _ => &FIELDS,
    }
}

fn check_pistons(width: f64) {
    for (case, references) in
        [("longitudinal-piston", LONGITUDINAL), ("transverse-piston", TRANSVERSE)]
    {
        for (delta, reference) in DELTAS.into_iter().zip(references) {
            let settings = format!("delta={delta} width={width}");
            assert_orders(case, &settings, [20, 160], settled_fields(case, delta));
            let [found, scales] = errors(case, &format!("{settings} n=160"));
            let mut bounds = reference.map(|error| 2.0 * error);
            bounds[0] = bounds[0].max(1e-5 * scales[0]);
            assert!(
                (0..5).all(|k| found[k] <= bounds[k]),
                "{case} {settings}: {found:?} against {bounds:?}"
            );
        }
    }
}

#[test]
fn narrow_pistons_converge_to_the_expected_errors() {
    check_pistons(0.15);
}

#[test]
#[ignore = "long verification"]
fn full_pistons_converge_to_the_expected_errors() {
    check_pistons(1.0);
}

#[test]
#[ignore = "long verification"]
fn two_fields_reach_their_order_on_finer_grids() {
    assert_orders("transverse-piston", "delta=1e-3 width=6/n", [320, 640], &["u_solid"]);
    let settings = "delta=1e3 width=6/n solver.tolerance=1e-13 fluid.stepper=crank-nicolson";
    assert_orders("longitudinal-piston", settings, [1000, 2000], &["p"]);
}

#[test]
#[ignore = "long verification"]
fn the_manufactured_solution_converges() {
    assert_orders("manufactured", "delta=1", [20, 160], &FIELDS);
}

#[test]
#[ignore = "long verification"]
fn the_manufactured_solution_converges_for_every_solid() {
    for delta in DELTAS {
        assert_orders("manufactured", &format!("delta={delta}"), [80, 160], &FIELDS);
    }
}

#[test]
fn a_turned_piston_has_the_errors_of_the_upright_one() {
    for case in ["longitudinal-piston", "transverse-piston"] {
        let [[upright, scales], [turned, _]] =
            [0, 30].map(|angle| errors(case, &format!("n=20 angle={angle}")));
        println!("{case}: {upright:?} and {turned:?}");
        assert!(
            (0..5).all(|k| (upright[k] - turned[k]).abs() <= 1e-4 * upright[k] + 1e-9 * scales[1])
        );
    }
}

#[test]
fn the_transverse_piston_converges_in_a_very_viscous_fluid() {
    assert_orders("transverse-piston", "mu=10 delta=1e3 width=0.15", [80, 160], &FIELDS[1..]);
}

#[test]
fn each_traditional_coupling_serves_only_one_kind_of_solid() {
    for (scheme, stable, unstable) in [("tp", 1e6, 1e-3), ("atp", 1e-3, 1e6)] {
        let settings = |delta: f64| format!("coupling.scheme={scheme} delta={delta} width=0.2");
        assert_orders("longitudinal-piston", &settings(stable), [20, 160], &FIELDS);
        let mut simulation = load("longitudinal-piston", &settings(unstable)).simulation().unwrap();
        let failure = simulation.run().unwrap_err();
        assert!(failure.step < 20 && failure.cause.contains("coupling.scheme"), "{failure}");
    }
}

/// The largest speed and stress, in units of the noise, in the first and the last thousand steps
/// of ten thousand. A light solid is weighted by its energy, since the fluid may stretch it far.
fn response_to_noise(delta: f64, viscous_cfl: f64, cells: usize) -> [f64; 2] {
    let (h, amplitude) = (1.0 / cells as f64, 1e-6);
    let dt = 0.9 * h / (2.0 * 3.0_f64.sqrt());
    let settings = format!(
        "n={cells} delta={delta} mu={} exact.amplitude=0 noise.amplitude={amplitude} time.dt={dt} time.end={}",
        viscous_cfl * h * h / dt,
        1e4 * dt
    );
    let case = load("longitudinal-piston", &settings);
    let (mut simulation, mut largest) = (case.simulation().unwrap(), [0.0_f64; 10]);
    while !simulation.finished() {
        simulation.step().unwrap_or_else(|failure| panic!("{settings}: {failure}"));
        if simulation.steps() % 50 == 1 {
            let errors = case.accuracy(&simulation).unwrap().errors;
            let solid = larger(errors.v_solid * delta, errors.stress_solid)
                / (delta * delta.max(1.0)).sqrt();
            let size = larger(errors.v, solid) / amplitude;
            let thousand = &mut largest[simulation.steps() as usize / 1000];
            *thousand = larger(*thousand, size);
        }
    }
    assert_eq!(simulation.steps(), 10_000);
    [largest[0], largest[9]]
}

fn assert_noise_stays_bounded(deltas: &[f64], viscous_cfls: &[f64], cells: usize) {
    for (&delta, &viscous_cfl) in
        deltas.iter().flat_map(|d| viscous_cfls.iter().map(move |v| (d, v)))
    {
        let [early, late] = response_to_noise(delta, viscous_cfl, cells);
        println!("delta {delta:e}, viscous CFL {viscous_cfl}: {early:.2e} then {late:.2e}");
        // The fluid swings on a very light solid with a period longer than the run.
        assert!(
            late <= larger(early, 2.0),
            "delta {delta:e}, viscous CFL {viscous_cfl}: {early:e} grew to {late:e}"
        );
    }
}

#[test]
fn noise_stays_bounded_at_the_extremes() {
    assert_noise_stays_bounded(&[1e-6, 1e6], &[0.01, 200.0], 8);
}

#[test]
#[ignore = "long verification"]
fn noise_stays_bounded_for_every_solid_and_viscosity() {
    assert_noise_stays_bounded(
        &[1e-6, 1e-3, 0.1, 1.0, 10.0, 1e3, 1e6],
        &[0.01, 0.1, 1.0, 4.9, 30.0, 200.0],
        16,
    );
}
