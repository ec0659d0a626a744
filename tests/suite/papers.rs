//! The experiments of the four comparison papers.

use serde_json::Value;

use crate::support::{
    Sandbox, columns, larger, list, number, pressure_wave_error, relative_difference,
};

/// The orders of one field's error in a comparison of one scheme, and its finest error.
fn convergence(report: &Value, field: &str) -> (Vec<f64>, f64) {
    let runs = report["runs"].as_array().unwrap();
    let orders = runs[1..].iter().map(|run| number(run, &format!("/orders/{field}")));
    (orders.collect(), number(&runs[runs.len() - 1], &format!("/errors/{field}")))
}

fn minres_iterations(solver: &str, settings: &str) -> f64 {
    let settings = format!("coupling.monolithic.solver={solver} {settings}");
    let report = Sandbox::new().quietly("run turek-hron-minres", &settings);
    number(&report, "/figures/most_minres_iterations")
}

const SOLVERS: [&str; 4] = ["m1", "m2", "m3", "sc"];

#[test]
#[ignore = "long verification"]
fn only_the_schur_complement_preconditioner_depends_on_the_mesh() {
    for solver in SOLVERS {
        let [coarse, fine] = [4, 8].map(|n| minres_iterations(solver, &format!("n={n}")));
        let holds = if solver == "sc" { fine > coarse + 5.0 } else { fine <= coarse };
        assert!(holds, "{solver}: {coarse} then {fine}");
    }
}

/// Their Tables 3 and 4: the iterations of each solver on three meshes.
const XU_AND_YANG: [(&str, [[u8; 3]; 4]); 5] = [
    ("k=0.01", [[9, 9, 9], [6, 6, 6], [11, 11, 11], [37, 59, 132]]),
    ("k=0.001", [[9, 9, 8], [6, 7, 7], [11, 11, 11], [25, 28, 48]]),
    ("k=0.0001", [[8, 7, 9], [7, 7, 5], [11, 11, 12], [23, 23, 29]]),
    ("rho_s=1e3", [[15, 14, 13], [8, 8, 8], [15, 15, 15], [43, 68, 132]]),
    ("rho_s=1e5", [[7, 7, 8], [5, 6, 6], [9, 9, 9], [35, 58, 117]]),
];

/// Our meshes are not theirs, so the counts differ.
#[test]
#[ignore = "long verification"]
fn minres_takes_within_five_iterations_or_a_third_of_xu_and_yangs_counts() {
    for (variant, table) in XU_AND_YANG {
        for (solver, published) in SOLVERS.into_iter().zip(table) {
            let counts =
                [8, 14, 30].map(|n| minres_iterations(solver, &format!("n={n} {variant}")));
            println!("Xu and Yang, {variant}, {solver}: {counts:?}");
            let near =
                |(count, theirs): (&f64, f64)| (count - theirs).abs() <= (theirs / 3.0).max(5.0);
            assert!(counts.iter().zip(published.map(f64::from)).all(near), "{counts:?}");
        }
    }
}

#[test]
#[ignore = "long verification"]
fn the_flag_has_turek_and_hrons_drag() {
    let report = Sandbox::new().quietly("run turek-hron", "");
    assert!((number(&report, "/forces/body/x") / 14.2943 - 1.0).abs() < 0.005, "{report}");
    assert!((number(&report, "/probes/tip/uy") / 0.82088e-3 - 1.0).abs() < 0.03, "{report}");
}

fn displacement_correction(extrapolation: usize) -> String {
    let scheme = "displacement-correction";
    format!("coupling.scheme={scheme} coupling.{scheme}.extrapolation={extrapolation}")
}

#[test]
#[ignore = "long verification"]
fn only_the_incremental_displacement_corrections_converge() {
    let errors = |extrapolation, step: &str| {
        let scheme = displacement_correction(extrapolation);
        [10, 20, 40].map(|n| pressure_wave_error(&format!("{scheme} n={n} time.dt={step}")))
    };
    let [plain, first, second] = [errors(0, "5e-4/n"), errors(1, "5e-4/n"), errors(2, "2e-4/n")];
    println!("Fernández and Mullaert: {plain:?}, {first:?}, {second:?}");
    assert!(plain.iter().all(|&error| error > 0.9), "{plain:?}");
    for errors in [first, second] {
        assert!(errors[0] > 2.0 * errors[1] && errors[1] > 2.0 * errors[2], "{errors:?}");
    }
}

/// Proposition 4.1, whose bound is the initial energy if the solid starts at rest.
#[test]
fn displacement_correction_gains_no_energy_with_any_step() {
    for (extrapolation, dt) in [(0, 1e-5), (0, 1e-2), (1, 1e-5), (1, 1e-3), (1, 1e-1), (2, 1e-5)] {
        let sandbox = Sandbox::new();
        let settings = format!(
            "{} n=10 peak=0 time.dt={dt} time.end=300*{dt} output.series_interval={dt} \
             output.pictures=false fluid.initial_velocity=[\"cos(x)\",\"y*sin(x)\"]",
            displacement_correction(extrapolation)
        );
        sandbox.with("run pressure-wave --out out", &settings);
        let energy = &columns(&sandbox.read("out/history.csv"))["energy"];
        let greatest = energy[1..].iter().copied().fold(0.0, larger);
        assert!(energy[0] > 0.5 && greatest <= energy[0], "{settings}: {greatest}, {}", energy[0]);
    }
}

/// The orders of the solid's and the fluid's velocity at the finest level.
fn robin_robin_orders(algorithm: usize, k: f64, alpha: f64, levels: &str) -> [f64; 2] {
    let report = Sandbox::new().quietly(
        &format!("compare bukac-manufactured --schemes robin-robin --levels {levels}"),
        &format!("k={k} alpha={alpha} coupling.robin-robin.algorithm={algorithm}"),
    );
    ["v_solid", "v"].map(|field| convergence(&report, field).0.pop().unwrap())
}

/// The third rates of her Table 2 for α = 1000 are 0.19 and 0.19 with Algorithm 1.
#[test]
fn extrapolation_restores_the_order_of_robin_robin() {
    let [first, second] =
        [1, 2].map(|algorithm| robin_robin_orders(algorithm, 0.25, 1000.0, "20,40"));
    assert!(first.iter().all(|order| (order - 0.19).abs() < 0.05), "{first:?}");
    assert!(second.iter().all(|&order| order >= 1.0), "{second:?}");
}

/// The last rates of her Tables 1 and 2 for Algorithm 1: k, α, and the solid's and the fluid's.
const BUKAC: [(f64, f64, [f64; 2]); 8] = [
    (0.05, 10.0, [1.02, 1.5]),
    (0.05, 100.0, [1.03, 1.01]),
    (0.05, 500.0, [0.85, 0.92]),
    (0.05, 1000.0, [0.66, 0.75]),
    (0.25, 10.0, [0.97, 1.0]),
    (0.25, 100.0, [0.85, 0.92]),
    (0.25, 500.0, [0.39, 0.45]),
    (0.25, 1000.0, [0.24, 0.29]),
];

/// Where kα ≥ 25 the splitting error leads, and any mesh gives her rates. Elsewhere the error in
/// space has a share, which depends on the mesh.
#[test]
#[ignore = "long verification"]
fn algorithm_1_has_the_rates_of_bukacs_tables() {
    for (k, alpha, published) in BUKAC {
        let orders = robin_robin_orders(1, k, alpha, "40,80");
        println!("Bukač, Algorithm 1, k = {k}, alpha = {alpha}: {orders:.2?}");
        let tolerance = if k * alpha >= 25.0 { 0.03 } else { 0.25 };
        assert!((0..2).all(|m| (orders[m] - published[m]).abs() < tolerance), "{orders:?}");
    }
}

/// Her claim. Our rates differ from those of her tables by up to 0.93, as `comparison.md` shows.
#[test]
#[ignore = "long verification"]
fn algorithm_2_is_at_least_of_first_order_for_every_alpha() {
    for (k, alpha, _) in BUKAC {
        let orders = robin_robin_orders(2, k, alpha, "40,80");
        println!("Bukač, Algorithm 2, k = {k}, alpha = {alpha}: {orders:.2?}");
        assert!(orders.iter().all(|&order| order >= 1.0), "{orders:?}");
    }
}

#[test]
#[ignore = "long verification"]
fn amp_and_robin_robin_agree_with_monolithic_on_the_moving_tube() {
    let wall = |settings| {
        list(&Sandbox::new().quietly("run pressure-wave-moving", settings), "/probes/wall/uy")
    };
    let reference = wall("coupling.scheme=monolithic n=15");
    let others = ["", "coupling.scheme=robin-robin n=10 time.dt=1e-5"];
    let [amp, robin] = others.map(|settings| relative_difference(&wall(settings), &reference));
    println!("moving tube: AMP differs by {amp:.4}, and Robin-Robin by {robin:.4}");
    assert!(amp < 0.02 && robin < 0.1);
}

#[test]
fn second_order_monolithic_matches_the_pressure_wave() {
    let error = pressure_wave_error("coupling.scheme=monolithic n=20");
    assert!(error < 1e-3, "{error}");
}

#[test]
fn the_rotational_pressure_correction_has_order_three_halves() {
    let [standard, rotational] = ["standard", "rotational"].map(|form| {
        let command = "compare he-shen-channel --schemes pressure-correction";
        Sandbox::new().quietly(command, &format!("coupling.pressure-correction.form={form}"))
    });
    for field in ["u_solid", "v", "p"] {
        let (orders, error) = convergence(&rotational, field);
        assert!(orders.iter().all(|order| (order - 1.5).abs() < 0.2), "{field}: {orders:?}");
        assert!(error < 0.5 * convergence(&standard, field).1, "{field}");
    }
}

#[test]
fn the_pressure_corrections_discrete_energy_never_rises() {
    for (order, dt) in [1, 2].into_iter().flat_map(|order| [0.01, 0.1, 1.0].map(|dt| (order, dt))) {
        let settings =
            format!("forced=0 time.end=10 time.dt={dt} coupling.pressure-correction.order={order}");
        let report = Sandbox::new().quietly("run he-shen-channel", &settings);
        assert!(number(&report, "/figures/largest_energy_change") < 0.0, "{report}");
    }
}
