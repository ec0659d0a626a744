mod grids;
mod reading;
mod reference;
mod refusals;
mod solutions;

use super::*;
use crate::formats::read_text;
use crate::grid_file::GridFile;
use crate::input::built_in;

/// A channel with one elastic wall, which the tests vary.
const CHANNEL: &str = r#"format = 1
[parameters]
n = 8
rho = 2
[time]
end = 1
[fluid]
density = 1
viscosity = 0.1
grid = { x = [0, 2], cells = ["2*n", "n"] }
left = { type = "inflow", velocity = ["y*(1 - y)*t", 0] }
right = "outflow"
bottom = "wall"
top = "interface"
[solid]
density = "rho"
lambda = 3
mu = 4
grid = { x = [0, 2], y = [1, 1.5], cells = ["2*n", 4] }
left = "clamped"
right = "clamped"
bottom = "interface"
top = "free"
"#;

fn channel(settings: &[&str]) -> Result<Case, CaseError> {
    Case::from_text("channel", CHANNEL)?.set_all(settings)
}

fn sample(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1").join(name)
}

#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N], tolerance: f64) {
    let near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(near, "{found:?} is not within {tolerance} of {expected:?}");
}

/// Grids this small are swept by the calling thread alone.
#[test]
fn the_vector_and_the_scalar_paths_give_the_same_bits() {
    for name in ["manufactured", "longitudinal-piston", "radial-piston"] {
        let case = Case::load(name).unwrap().set("n", 22).unwrap();
        let [vector, scalar] = [false, true].map(|scalar_only| {
            crate::grid::SCALAR_ONLY.set(scalar_only);
            let mut simulation = case.simulation().unwrap();
            (0..10).for_each(|_| simulation.step().unwrap());
            assert!(simulation.nodes() < 6000);
            // Holes hold NaN, which as a number is not equal to itself.
            let arrays = simulation.solver_mut().save().arrays.into_iter();
            arrays.map(|(name, array)| (name, array.mapv(f64::to_bits))).collect::<Vec<_>>()
        });
        assert!(vector == scalar, "{name}");
    }
}
