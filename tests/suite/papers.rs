//! The experiments of the four comparison papers.

use serde_json::Value;

use crate::support::{Sandbox, columns, list, number, pressure_wave_error, relative_difference};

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

fn assert_preconditioners_are_robust(meshes: &[usize], variants: &[&str]) {
    for variant in variants {
        let counts = ["m1", "m2", "m3", "sc"].map(|solver| {
            let count = |n| minres_iterations(solver, &format!("n={n} {variant}"));
            Vec::from_iter(meshes.iter().map(count))
        });
        println!("Xu and Yang, {variant}: {counts:?}");
        assert!(counts[..3].iter().flatten().all(|&count| count <= 20.0), "{counts:?}");
        assert!(counts[3][meshes.len() - 1] > counts[3][0], "{counts:?}");
    }
}

#[test]
fn xu_and_yangs_preconditioners_ignore_the_mesh() {
    assert_preconditioners_are_robust(&[4, 8], &["k=0.01"]);
}

#[test]
#[ignore = "long verification"]
fn xu_and_yangs_tables_are_reproduced() {
    let variants = ["k=0.01", "k=0.001", "k=0.0001", "rho_s=1e3", "rho_s=1e5"];
    assert_preconditioners_are_robust(&[8, 14, 30], &variants);
}

#[test]
fn the_flag_has_turek_and_hrons_drag() {
    let report = Sandbox::new().quietly("run turek-hron", "");
    assert!((number(&report, "/forces/body/x") / 14.2943 - 1.0).abs() < 0.01, "{report}");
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
        let greatest = energy[1..].iter().copied().fold(0.0, f64::max);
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

fn assert_extrapolation_restores_the_order(k: f64, alpha: f64, levels: &str) {
    let [first, second] = [1, 2].map(|algorithm| robin_robin_orders(algorithm, k, alpha, levels));
    println!("Bukač, k = {k}, alpha = {alpha}: {first:.2?} and {second:.2?}");
    assert!(alpha < 1000.0 || first.iter().all(|&order| order < 0.8), "{first:?}");
    assert!(second.iter().all(|&order| order >= 1.0), "{second:?}");
}

#[test]
fn extrapolation_restores_the_order_of_robin_robin() {
    assert_extrapolation_restores_the_order(0.25, 1000.0, "20,40");
}

#[test]
#[ignore = "long verification"]
fn bukacs_tables_are_reproduced() {
    for k in [0.05, 0.25] {
        for alpha in [10.0, 100.0, 500.0, 1000.0] {
            assert_extrapolation_restores_the_order(k, alpha, "40,80");
        }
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
