//! The cost of a time step, by stage, and its memory: `cargo bench --bench step [-- FILTER]`.
//!
//! Each row runs in a process of its own, so that the memory is that row's alone.
//! `-- --one CASE N THREADS STEPS` measures a row of your choice.

use std::error::Error;
use std::process::Command;

use ampfsi::{Case, Simulation};

/// The case, its n, the threads, and the most steps to take.
const ROWS: [[&str; 4]; 13] = [
    ["longitudinal-piston", "160", "1", "1000"],
    ["longitudinal-piston", "160", "2", "1000"],
    ["longitudinal-piston", "640", "2", "200"],
    ["radial-piston", "100", "2", "1000"],
    ["five-bodies", "40", "2", "500"],
    ["five-bodies", "126", "2", "150"],
    ["piston-3d", "40", "2", "90"],
    ["piston-3d", "86", "2", "45"],
    ["driven-cavity-3d", "64", "2", "90"],
    ["driven-cavity-3d", "138", "2", "45"],
    ["elastic-tube-3d", "32", "2", "30"],
    ["sphere", "10", "2", "150"],
    ["sphere", "22", "2", "45"],
];

/// The most memory that the process has held, where Linux tells.
fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    Some(1024.0 * line.split_whitespace().nth(1)?.parse::<f64>().ok()?)
}

/// The steps, the iterations of the two kinds of solve, and the seconds of each stage, so far.
fn counts(simulation: &Simulation) -> Vec<f64> {
    let timings = simulation.timings();
    let counts = [timings.steps as usize, timings.velocity_iterations, timings.pressure_iterations];
    counts
        .map(|count| count as f64)
        .into_iter()
        .chain(timings.stages().map(|stage| stage.1))
        .collect()
}

fn measure(name: &str, n: usize, threads: usize, steps: u64) -> Result<(), Box<dyn Error>> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let case = Case::load(name)?.set("n", n)?;
    let before = peak_bytes();
    let mut simulation = pool.install(|| case.simulation())?;
    let mut advance = |last: u64| {
        pool.install(|| {
            while !simulation.finished() && simulation.steps() < last {
                simulation.step()?;
            }
            Ok::<_, ampfsi::Failure>(counts(&simulation))
        })
    };
    // The first third holds the start, when the step changes and the solvers are built.
    let (early, late) = (advance(steps / 3)?, advance(steps)?);
    let spent: Vec<_> = late.iter().zip(early).map(|(late, early)| late - early).collect();

    let (steps, nodes) = (spent[0], simulation.nodes() as f64);
    let nanoseconds = |seconds: f64| 1e9 * seconds / (nodes * steps);
    let total = nanoseconds(spent[3..].iter().sum());
    let bytes =
        peak_bytes().zip(before).map_or(f64::NAN, |(after, before)| (after - before) / nodes);
    println!(
        "{name}, n = {n}, {nodes} nodes, {threads} thread(s): {total:.0} ns a node and step, {bytes:.0} bytes a node"
    );
    let stages = simulation.timings().stages().zip(&spent[3..]);
    let stages: Vec<_> = stages
        .map(|((stage, _), &seconds)| format!("{stage} {:.0}", nanoseconds(seconds)))
        .collect();
    let [velocity, pressure] = [1, 2].map(|kind| spent[kind] / (2.0 * steps));
    println!(
        "    {}\n    iterations a solve: velocity {velocity:.1}, pressure {pressure:.1}",
        stages.join(", ")
    );
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, name, n, threads, steps] = &arguments[..]
        && flag == "--one"
    {
        return measure(name, n.parse()?, threads.parse()?, steps.parse()?);
    }
    for row @ [name, n, ..] in ROWS {
        if arguments.iter().all(|filter| name.contains(filter) || filter == n) {
            let status = Command::new(std::env::current_exe()?).arg("--one").args(row).status()?;
            status.success().then_some(()).ok_or("a row failed")?;
        }
    }
    Ok(())
}
