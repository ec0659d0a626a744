//! Flows with published or independently computed solutions.

use crate::support::{
    Sandbox, columns, files_under, finish, larger, load, pressure_wave_error, probe,
    relative_difference,
};

#[test]
#[ignore = "long verification"]
fn the_pressure_wave_matches_its_reference() {
    let errors = ["n=12", "n=24", ""].map(pressure_wave_error);
    println!("{errors:?}");
    assert!(
        errors[2] < 0.005 && errors[1] > 2.0 * errors[2] && errors[0] > 2.0 * errors[1],
        "{errors:?}"
    );
}

#[test]
#[ignore = "long verification"]
fn the_pressure_wave_gains_no_energy_after_its_pulse() {
    let sandbox = Sandbox::new();
    sandbox.json("run pressure-wave --set n=20 --set time.end=0.3 --set output.series_interval=1e-3 --out out");
    let history = columns(&sandbox.read("out/history.csv"));
    let after_pulse = history["time"].iter().zip(&history["energy"]).filter(|row| *row.0 >= 0.005);
    let energy: Vec<f64> = after_pulse.map(|row| *row.1).collect();
    let mut least = energy[0];
    let rise = energy.iter().fold(0.0, |rise: f64, &now| {
        least = least.min(now);
        larger(rise, now / least - 1.0)
    });
    println!("from {} to {}, rising by at most {rise:e}", energy[0], energy[energy.len() - 1]);
    assert!(energy.iter().all(|&now| now <= energy[0]) && rise < 0.01);
}

#[test]
#[ignore = "long verification"]
fn the_moving_tube_conserves_volume() {
    let sandbox = Sandbox::new();
    sandbox.json("run pressure-wave-moving --set output.series_interval=2e-5 --out out");
    let history = columns(&sandbox.read("out/history.csv"));
    let (time, inflow, volume) =
        (&history["time"], &history["net_inflow"], &history["fluid_volume"]);
    let (mut entered, mut mismatch, mut greatest) = (0.0, 0.0_f64, 0.0_f64);
    for k in 1..time.len() {
        entered += 0.5 * (inflow[k - 1] + inflow[k]) * (time[k] - time[k - 1]);
        mismatch = larger(mismatch, (volume[k] - volume[0] - entered).abs());
        greatest = larger(greatest, entered.abs());
    }
    println!("mismatch {:e}", mismatch / greatest);
    assert!(greatest > 0.01 && mismatch < 0.005 * greatest);
}

#[test]
fn the_area_factor_survives_a_restart_and_refuses_an_exact_solution() {
    let sandbox = Sandbox::new();
    let run = "run pressure-wave-moving --set n=10 --set checkpoint.interval=0.005 \
               --set checkpoint.keep=9 --set output.pictures=false";
    let whole = sandbox.json(&format!("{run} --out whole"));
    let first = files_under(&sandbox.path("whole/checkpoints")).into_keys().next().unwrap();
    let from = format!("--resume-from whole/checkpoints/{}", first.display());
    assert_eq!(sandbox.json(&format!("{run} {from} --out rest"))["probes"], whole["probes"]);
    sandbox.run("check radial-piston --set coupling.area_factor=true").expect(2, &["[exact]"]);
}

/// Botella and Peyret's extrema on the centre lines, at Re = 100.
#[test]
#[ignore = "long verification"]
fn the_driven_cavity_matches_the_published_extrema() {
    let case = load("driven-cavity", "");
    let simulation = finish(&case);
    let (u, v) = (
        probe(&case, &simulation, "vertical", "vx"),
        probe(&case, &simulation, "horizontal", "vy"),
    );
    let least =
        |values: &[f64], sign: f64| -sign * values.iter().map(|x| -sign * x).fold(0.0, larger);
    let found = [least(&u, 1.0), least(&v, 1.0), least(&v, -1.0)];
    println!("{found:?}");
    for (found, published) in found.into_iter().zip([-0.2140424, -0.2538030, 0.1795728]) {
        assert!((found / published - 1.0).abs() < 0.005, "{found} against {published}");
    }
}

#[test]
fn the_answer_is_the_same_in_any_units() {
    let common = "n=15 time.end=0.004";
    let si = "fluid.density=1e3 mu=0.0035 peak=1333 solid.density=1100 solid.lambda=1.7e5 solid.mu=5.575e4 \
        solid.spring=4e9 fluid.grid.x=[0,0.06] fluid.grid.y=[0,0.005] solid.grid.x=[0,0.06] solid.grid.y=[0.005,0.006] \
        probes.wall.from=[0,0.005] probes.wall.to=[0.06,0.005] probes.axis.to=[0.06,0] probes.middle.at=[0.03,0.005]";
    let [cgs, si] = [common, &format!("{common} {si}")].map(|settings| {
        let case = load("pressure-wave-moving", settings);
        let simulation = finish(&case);
        [("wall", "uy"), ("axis", "vx"), ("axis", "p")]
            .map(|(name, quantity)| probe(&case, &simulation, name, quantity))
    });
    for ((cgs, si), factor) in cgs.iter().zip(&si).zip([100.0, 100.0, 10.0]) {
        let difference = relative_difference(&Vec::from_iter(si.iter().map(|x| factor * x)), cgs);
        println!("relative difference {difference:e}");
        assert!(difference < 1e-8);
    }
}

/// A beam clamped at both ends sags by qL⁴/384EI + qL²/8κGA (Timoshenko), and stays there.
#[test]
#[ignore = "long verification"]
fn a_steadily_loaded_wall_does_not_creep() {
    let text = r#"
        format = 1
        time.end = 40
        probes.middle = { at = [1, 0.125] }
        [solid]
        density = 1
        young = 1000
        poisson = 0
        grid = { x = [0, 2], y = [0, 0.25], cells = [64, 8] }
        left = "clamped"
        right = "clamped"
        top = "free"
        bottom = { type = "traction", traction = [0, "0.2*ramp(t, 0, 8)"] }"#;
    let case = ampfsi::Case::from_text("beam", text).unwrap();
    let [early, late] = [10, 40].map(|end| {
        let case = case.set("time.end", end).unwrap();
        probe(&case, &finish(&case), "middle", "uy")[0]
    });
    let theory = 0.2 * 16.0 / (384.0 * 1000.0 * 0.25_f64.powi(3) / 12.0)
        + 0.2 * 4.0 / (8.0 * 5.0 / 6.0 * 500.0 * 0.25);
    println!("{early} then {late}, against {theory}");
    assert!((late / theory - 1.0).abs() < 0.05 && (late / early - 1.0).abs() < 1e-3);
}
