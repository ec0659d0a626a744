//! The cost of the paper's stability sweep on one thread: `cargo bench --bench stability`.
//!
//! With `-- counts` it stops after the root counts.

use std::time::Instant;

use ampfsi::stability::{Outcome, Scheme, StabilityError, StabilityMap, Sweep, Tuning};

const SCHEMES: [Scheme; 3] = [Scheme::AMP, Scheme::Traditional, Scheme::AntiTraditional];
const REPEATS: usize = 3;

/// Seconds that this thread has run, where Linux tells; elsewhere seconds since `start`.
fn cpu_seconds(start: Instant) -> f64 {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    let nanoseconds = statistics.split(' ').next().and_then(|field| field.parse::<f64>().ok());
    nanoseconds.map_or_else(|| start.elapsed().as_secs_f64(), |nanoseconds| nanoseconds * 1e-9)
}

/// The result of `work` and its median time.
fn timed<T>(work: impl Fn() -> T) -> (T, f64) {
    let start = Instant::now();
    let mut runs: Vec<_> = (0..REPEATS)
        .map(|_| {
            let before = cpu_seconds(start);
            (work(), cpu_seconds(start) - before)
        })
        .collect();
    runs.sort_by(|a, b| a.1.total_cmp(&b.1));
    runs.swap_remove(REPEATS / 2)
}

fn report(
    label: &str,
    run: impl Fn(Scheme) -> Result<StabilityMap, StabilityError>,
) -> Result<(), StabilityError> {
    let (maps, seconds) = timed(|| SCHEMES.into_iter().map(&run).collect::<Result<Vec<_>, _>>());
    let maps = maps?;
    let counts =
        maps.iter().flat_map(|map| map.outcomes()).filter(|o| **o != Outcome::Skipped).count();
    let each = 1e6 * seconds / counts as f64;
    println!("{label}: {counts} points in {seconds:.3} s, {each:.3} µs a point");
    Ok(())
}

fn measure() -> Result<(), StabilityError> {
    let sweep = Sweep::default();
    report("root counts", |scheme| sweep.count(scheme))?;
    if std::env::args().any(|word| word == "counts") {
        return Ok(());
    }
    report("root counts and the roots", |scheme| sweep.map(scheme, &|_| ()))?;
    let constants = Tuning::CONSTANTS;
    let (tuning, seconds) = timed(|| Tuning::new(&sweep, constants, constants, &|_| ()));
    println!("tuning on the same sweep: {seconds:.2} s, {:?}", tuning?.recommendation());
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(measure)?)
}
