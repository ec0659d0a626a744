//! Flows on overlapping grids, against exact solutions and published values.

use std::fs;

use crate::support::{FIELDS, Sandbox, columns, files_under, number};

/// Asserts the slope of each field's error, fitted over the levels.
fn assert_fitted_orders(case: &str, settings: &str, levels: &str, least: f64) {
    let report = Sandbox::new().quietly(&format!("converge {case} --levels {levels}"), settings);
    // The shear mode's pressure is zero, and so has no order.
    let nonzero = &FIELDS[usize::from(case == "radial-shear")..];
    let order = |field| number(&report, &format!("/fitted_orders/{field}"));
    let orders = Vec::from_iter(nonzero.iter().map(order));
    println!("{case} {settings}: orders {orders:.2?}");
    assert!(orders.iter().all(|&order| order >= least), "{case} {settings}: {orders:.2?}");
}

const EXACT_CASES: [&str; 4] =
    ["radial-piston", "radial-shear", "travelling-wave", "overlapping-piston"];

#[test]
#[ignore = "long verification"]
fn the_exact_cases_converge_for_a_light_solid() {
    for case in EXACT_CASES {
        assert_fitted_orders(case, "delta=1e-3", "20,40,80", 1.8);
    }
}

#[test]
#[ignore = "long verification"]
fn the_exact_cases_converge_for_every_solid() {
    for case in EXACT_CASES {
        for delta in [1e-3, 1.0, 1e3] {
            // In two of these the solid's damping, of third order, cancels much of its phase error
            // on coarse grids. Fitted from n = 20, their least orders are 1.56 and 1.799.
            let levels = match (case, delta) {
                ("radial-piston", 1e3) => "160,320",
                ("travelling-wave", 1.0) => "40,80,160",
                _ => "20,40,80,160",
            };
            assert_fitted_orders(case, &format!("delta={delta}"), levels, 1.8);
        }
    }
}

#[test]
#[ignore = "long verification"]
fn the_ring_converges_to_itself() {
    assert_fitted_orders("ring-in-channel", "", "30,60,120", 1.7);
}

/// The flow pushes the front of a very light ring in by most of its thickness.
#[test]
fn a_light_ring_is_stable() {
    let [coarse, fine] = [20, 30].map(|n| {
        let report = Sandbox::new().quietly("run ring-in-channel", &format!("delta=0.01 n={n}"));
        number(&report, "/probes/front/ux")
    });
    assert!(coarse > 0.3 && (coarse / fine - 1.0).abs() < 0.02, "{coarse} and {fine}");
}

#[test]
fn a_free_disk_leaves_a_uniform_flow_uniform() {
    let report = Sandbox::new().quietly("run free-disk", "");
    let errors = FIELDS.map(|field| number(&report, &format!("/errors/{field}")));
    let cells = number(&report, "/parameters/n") * number(&report, "/probes/centre/ux");
    assert!(errors.iter().all(|&error| error < 1e-8) && cells > 10.0, "{report}");
}

#[test]
fn a_run_on_moving_overlapping_grids_resumes_to_the_same_bytes() {
    let sandbox = Sandbox::new();
    let run = "run free-disk --set solid.initial_velocity=[0.8,0] --set checkpoint.interval=0.17 \
               --set checkpoint.keep=9 --set output.pictures=false --out out";
    sandbox.json(run);
    let mut whole = files_under(&sandbox.path("out"));
    for name in files_under(&sandbox.path("out/checkpoints")).into_keys().skip(1) {
        fs::remove_file(sandbox.path("out/checkpoints").join(name)).unwrap();
    }
    sandbox.json(&format!("{run} --resume --threads 2"));
    whole.retain(|name, _| !name.starts_with("checkpoints"));
    let resumed = files_under(&sandbox.path("out"));
    for (name, bytes) in whole {
        assert!(resumed[&name] == bytes, "{name:?} differs");
    }
}

#[test]
fn a_body_that_runs_into_a_wall_leaves_its_last_good_state() {
    let sandbox = Sandbox::new();
    let run = "run free-disk --set delta=1e3 --set solid.initial_velocity=[0,-1] --out out";
    let report = sandbox.run(&format!("{run} --json")).expect(3, &["solid-fluid"]).json();
    assert!(number(&report, "/failure/place/1") < -0.5, "{report}");
    assert!(sandbox.path(report["checkpoint"].as_str().unwrap()).exists(), "{report}");
    assert!(sandbox.path("out/failure.png").exists());
}

#[test]
fn the_spectrum_tells_amp_from_tp_on_overlapping_grids() {
    let growth = |scheme| {
        let settings = format!("n=16 width=0.5 delta=0.01 coupling.scheme={scheme}");
        number(&Sandbox::new().with("stability spectrum overlapping-piston", &settings), "/growth")
    };
    let [amp, tp] = ["amp", "tp"].map(growth);
    assert!(amp < 1.0 + 1e-6 && tp > 2.0, "{amp} and {tp}");
}

/// Schäfer and Turek's 2D-1.
#[test]
#[ignore = "long verification"]
fn the_cylinder_has_the_published_drag_lift_and_pressure_drop() {
    let report = Sandbox::new().quietly("run cylinder", "");
    let drop = number(&report, "/probes/front/p") - number(&report, "/probes/back/p");
    let [drag, lift] = ["x", "y"].map(|axis| number(&report, &format!("/forces/cylinder/{axis}")));
    println!("cylinder: drag {drag}, lift {lift}, pressure drop {drop}");
    assert!((drag / 5.579535 - 1.0).abs() < 0.005 && (lift / 0.0106189 - 1.0).abs() < 0.05);
    assert!((drop / 0.117520 - 1.0).abs() < 0.01);
}

/// Their 2D-2 over the last two periods of the lift: the greatest drag and lift, the Strouhal
/// number, and the pressure difference half a period after the lift's peak.
fn shedding(n: usize) -> [f64; 4] {
    let sandbox = Sandbox::new();
    let settings = format!("n={n} output.pictures=false output.vtk=false");
    let report = sandbox.with("run cylinder-shedding --threads 2 --out out", &settings);
    let [force, front, back] = ["forces/cylinder", "probes/front", "probes/back"]
        .map(|file| columns(&sandbox.read(&format!("out/{file}.csv"))));
    let (time, lift) = (&force["time"], &force["y"]);
    let rises = Vec::from_iter((1..time.len()).filter(|&k| lift[k - 1] < 0.0 && lift[k] >= 0.0));
    let [first, second, last] = [3, 2, 1].map(|back| rises[rises.len() - back]);
    let zero = |k: usize| time[k] - lift[k] * (time[k] - time[k - 1]) / (lift[k] - lift[k - 1]);
    let period = 0.5 * (zero(last) - zero(first));
    let peak =
        |values: &[f64], to| (first..to).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap();
    let later = time.partition_point(|&t| t < time[peak(lift, second)] + 0.5 * period);
    let [drag, lift] = [&force["x"], lift].map(|values| values[peak(values, last)]);
    let found = [drag, lift, 0.1 / period, front["p"][later] - back["p"][later]];
    println!(
        "shedding at n = {n}: {found:.4?}, in {} steps; {}",
        report["steps"], report["warnings"]
    );
    found
}

#[test]
#[ignore = "long verification"]
fn the_shedding_cylinder_converges_to_the_published_intervals() {
    let [coarse, middle, fine] = [70, 99, 140].map(shedding);
    let intervals = [3.22..=3.24, 0.99..=1.01, 0.295..=0.305, 2.46..=2.50];
    for (k, interval) in intervals.iter().enumerate() {
        // The spacing falls by √2, so a second-order error halves from each grid to the next.
        let limit = 2.0 * fine[k] - middle[k];
        let changes =
            [middle[k] - coarse[k], fine[k] - middle[k]].map(|change| (change / limit).abs());
        assert!(changes[1] < (0.7 * changes[0]).max(2e-3), "{coarse:?} {middle:?} {fine:?}");
        assert!(interval.contains(&limit), "{coarse:?} {middle:?} {fine:?}");
    }
}

#[test]
#[ignore = "long verification"]
fn five_bodies_run_to_the_end_without_sub_iterations() {
    let sandbox = Sandbox::new();
    let report = sandbox.json("run five-bodies --threads 2 --out out");
    assert_eq!(["/time", "/figures/solves_per_step"].map(|at| number(&report, at)), [10.0, 4.0]);
    // The bodies and the walls hold back the inlet's pressure, so each body takes a part of it.
    let drags = report["forces"].as_object().unwrap().values().map(|force| number(force, "/x"));
    assert!(drags.clone().all(|drag| drag > 0.0) && drags.sum::<f64>() < 0.02 * 4.0, "{report}");
    assert_eq!(report["health"]["trusted"], true, "{report}");
    assert!(sandbox.path("out/fields.png").exists());
}
