//! The benchmarks in three dimensions, at full size: `cargo bench --bench space [-- FILTER]`.
//!
//! Each value is printed beside its reference, and the status is not zero if one misses its tolerance.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

type Outcome<T> = Result<T, Box<dyn Error>>;
/// A quantity's name, our value, the reference, and the share by which they may differ.
type Comparison = (&'static str, f64, f64, f64);

const CASES: [&str; 4] = ["elastic-tube-3d", "driven-cavity-3d", "cylinder-3d", "sphere"];
/// A case, a setting and the levels. The implicit solid's direct solve limits its levels.
const STUDIES: [[&str; 3]; 3] = [
    ["ethier-steinman", "mu=0.1", "24,48"],
    ["manufactured-3d", "solid.method=explicit", "16,32,64"],
    ["manufactured-3d", "solid.method=implicit", "12,24"],
];
const FIELDS: [&str; 5] = ["p", "v", "u_solid", "v_solid", "stress_solid"];
const LEAST_ORDER: f64 = 1.8;

fn folder(case: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(case)
}

/// The report of a command on a case. Its warnings are printed.
fn report(command: &str, case: &str, options: &[&str]) -> Outcome<Value> {
    let mut program = Command::new(env!("CARGO_BIN_EXE_ampfsi"));
    program.args([command, case, "--json", "--out"]).arg(folder(case)).args(options);
    let report: Value = serde_json::from_slice(&program.output()?.stdout)?;
    for warning in report["warnings"].as_array().into_iter().flatten() {
        println!("{case} warns: {warning}");
    }
    match report["error"].as_str() {
        Some(error) => Err(error.into()),
        None => Ok(report),
    }
}

/// The time and the height of the greatest `ux` in a probe's series.
fn peak(series: &Path) -> Outcome<(f64, f64)> {
    let mut rows = csv::Reader::from_path(series)?;
    let rows = rows.deserialize().collect::<Result<Vec<(f64, f64, f64)>, _>>()?;
    let highest = rows.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
    Ok(highest.map(|(time, ux, _)| (time, ux)).ok_or("the series is empty")?)
}

/// The sources of the references are in docs/verification.md.
fn comparisons(case: &str, report: &Value) -> Outcome<Vec<Comparison>> {
    let extreme = |probe: &str, quantity: &str, pick: fn(f64, f64) -> f64| {
        let line = report["probes"][probe][quantity].as_array().into_iter().flatten();
        line.filter_map(Value::as_f64).fold(f64::NAN, pick)
    };
    let drag = |body: &str| report["forces"][body]["x"].as_f64().unwrap_or(f64::NAN);
    Ok(match case {
        "elastic-tube-3d" => {
            let (time, height) = peak(&folder(case).join("probes/middle.csv"))?;
            vec![
                ("peak in mm", 1e3 * height, 0.1598, 0.02),
                ("its time in ms", 1e3 * time, 7.21, 0.01),
            ]
        }
        "driven-cavity-3d" => vec![
            ("least u", extreme("vertical", "vx", f64::min), -0.28038, 0.02),
            ("least w", extreme("horizontal", "vz", f64::min), -0.43502, 0.02),
            ("greatest w", extreme("horizontal", "vz", f64::max), 0.24665, 0.02),
        ],
        "cylinder-3d" => vec![("c_D", drag("cylinder"), 6.18533, 0.01)],
        _ => vec![("c_D", drag("sphere"), 1.09, 0.03)],
    })
}

fn main() -> Outcome<()> {
    let filters: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let is_chosen = |name: &str| filters.iter().all(|filter| name.contains(filter));
    let mut misses = 0;
    for case in CASES.into_iter().filter(|case| is_chosen(case)) {
        let start = Instant::now();
        let report = report("run", case, &["--overwrite"])?;
        println!(
            "{case}: {} nodes, {} steps, {:.0?}",
            report["nodes"],
            report["steps"],
            start.elapsed()
        );
        for (quantity, ours, reference, tolerance) in comparisons(case, &report)? {
            let error = ours / reference - 1.0;
            println!("    {quantity}: {ours:.5} for {reference}, off by {:+.2}%", 100.0 * error);
            misses += usize::from(error.is_nan() || error.abs() > tolerance);
        }
    }
    for [case, setting, levels] in STUDIES {
        let has_solid = setting.starts_with("solid");
        for density in if has_solid { &["delta=1e-3", "delta=1", "delta=1e3"][..] } else { &[""] } {
            let name = format!("{case} {setting} {density}");
            if is_chosen(&name) {
                let mut options = vec!["--levels", levels, "--set", setting];
                options.extend(["--set", density].iter().filter(|_| has_solid));
                let report = report("converge", case, &options)?;
                let orders =
                    FIELDS.map(|field| report["fitted_orders"][field].as_f64().unwrap_or(f64::NAN));
                let orders = &orders[..if has_solid { 5 } else { 2 }];
                println!("{name}, n = {levels}: orders {orders:.2?}");
                misses +=
                    orders.iter().filter(|order| order.is_nan() || **order < LEAST_ORDER).count();
            }
        }
    }
    if misses == 0 { Ok(()) } else { Err(format!("{misses} values miss their tolerance").into()) }
}
