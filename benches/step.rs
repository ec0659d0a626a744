//! The cost of a time step, by stage, and its memory: `cargo bench --bench step [-- FILTER]`.
//!
//! Each row runs in a process of its own, so that the memory is that row's alone.
//! `-- --one CASE N THREADS STEPS` measures a row of your choice.

use std::error::Error;
use std::process::Command;

use ampfsi::Case;

/// The case, its n, the threads, and the most steps to take.
const ROWS: [[&str; 4]; 6] = [
    ["longitudinal-piston", "160", "1", "1000"],
    ["longitudinal-piston", "160", "2", "1000"],
    ["longitudinal-piston", "640", "2", "200"],
    ["radial-piston", "100", "2", "1000"],
    ["five-bodies", "40", "2", "500"],
    ["five-bodies", "126", "2", "150"],
];

/// The most memory that the process has held, where Linux tells.
fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    Some(1024.0 * line.split_whitespace().nth(1)?.parse::<f64>().ok()?)
}

fn measure(name: &str, n: usize, threads: usize, steps: u64) -> Result<(), Box<dyn Error>> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    let case = Case::load(name)?.set("n", n)?;
    let before = peak_bytes();
    let mut simulation = pool.install(|| case.simulation())?;
    pool.install(|| {
        while !simulation.finished() && simulation.steps() < steps {
            simulation.step()?;
        }
        Ok::<(), ampfsi::Failure>(())
    })?;

    let (timings, nodes) = (simulation.timings(), simulation.nodes() as f64);
    let nanoseconds = |seconds: f64| 1e9 * seconds / (nodes * timings.steps as f64);
    let total = nanoseconds(timings.stages().map(|stage| stage.1).sum());
    let bytes =
        peak_bytes().zip(before).map_or(f64::NAN, |(after, before)| (after - before) / nodes);
    println!(
        "{name}, n = {n}, {nodes} nodes, {threads} thread(s): {total:.0} ns a node and step, {bytes:.0} bytes a node"
    );
    let stages: Vec<_> = timings
        .stages()
        .map(|(stage, seconds)| format!("{stage} {:.0}", nanoseconds(seconds)))
        .collect();
    let per_solve = |iterations: usize| iterations as f64 / (2 * timings.steps) as f64;
    let (velocity, pressure) =
        (per_solve(timings.velocity_iterations), per_solve(timings.pressure_iterations));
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
