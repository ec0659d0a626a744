//! Single kernels on one thread, a JSON line each: `cargo bench --bench kernels [-- NAME]`.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use ampfsi::Case;
use serde_json::{Value, json};

type Measured = Result<Value, Box<dyn Error>>;

/// 512² unknowns within sides that give the pressure. `peers/poisson.py` has the same mapping.
const BOX: &str = r#"
    format = 1
    parameters.bend = 0
    define.wave = "bend*sin(2*pi*x)*sin(2*pi*y)"
    time.end = 1
    [fluid]
    density = 1
    viscosity = 1e-6
    grid = { cells = [513, 513], map = ["x + wave", "y + wave"] }
    left = "pressure"
    right = "pressure"
    bottom = "pressure"
    top = "pressure""#;

const PLATE: &str = r#"
    format = 1
    time.end = 1
    [solid]
    density = 1
    lambda = 1
    mu = 1
    grid = { cells = [1024, 1024] }
    left = "periodic"
    bottom = "periodic"
    initial_velocity = ["sin(2*pi*(x + y))", "cos(2*pi*x)"]"#;

/// A step reads and writes the velocity, the stress and the displacement.
const SOLID_BYTES_PER_NODE: usize = 2 * 7 * size_of::<f64>();

fn median(repeats: usize, mut seconds: impl FnMut() -> f64) -> f64 {
    let mut all: Vec<f64> = (0..repeats).map(|_| seconds()).collect();
    all.sort_by(f64::total_cmp);
    all[repeats / 2]
}

fn seconds_of(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn pressure(bend: f64) -> Measured {
    let mut simulation = Case::from_text("box", BOX)?.set("bend", bend)?.simulation()?;
    let mut solve = || simulation.time_pressure_solve(1e-8).expect("the solve converges");
    let iterations = solve().1;
    Ok(json!({ "seconds": median(5, || solve().0.as_secs_f64()), "iterations": iterations }))
}

/// The step, and a STREAM triad over as many bytes as the step must move.
fn solid() -> Measured {
    let mut simulation = Case::from_text("plate", PLATE)?.simulation()?;
    let step = median(21, || seconds_of(|| simulation.step().expect("the wave is stable")));
    let length = simulation.nodes() * SOLID_BYTES_PER_NODE / (3 * size_of::<f64>());
    let [mut a, b, c] = [1.0, 2.0, 3.0].map(|value: f64| vec![value; length]);
    let triad = median(21, || {
        let terms = black_box(&mut a).iter_mut().zip(b.iter().zip(&c));
        seconds_of(|| terms.for_each(|(a, (b, c))| *a = b + 3.0 * c))
    });
    Ok(json!({ "seconds": step, "triad_seconds": triad, "nodes": simulation.nodes() }))
}

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let wanted = std::env::args().skip(1).find(|word| word != "--bench");
    let kernels: [(_, &dyn Fn() -> Measured); 3] =
        [("cartesian", &|| pressure(0.0)), ("curvilinear", &|| pressure(0.06)), ("solid", &solid)];
    for (name, kernel) in kernels {
        if wanted.as_ref().is_none_or(|wanted| wanted == name) {
            println!("{}", json!({ name: kernel()? }));
        }
    }
    Ok(())
}
