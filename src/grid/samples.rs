//! Grids and measures of error for tests.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::GridSpec;
use super::tensor::vector;

/// The unit cube, with every axis waved by `amplitude` along the next. It tiles space.
pub(crate) fn wavy<const D: usize>(
    cells: usize,
    periodic: [bool; D],
    amplitude: f64,
) -> GridSpec<D> {
    let mapping = move |r: [f64; D]| vector(|k| r[k] + amplitude * (TAU * r[(k + 1) % D]).sin());
    GridSpec { name: "wavy".into(), mapping: Arc::new(mapping), cells: [cells; D], periodic }
}

/// A ring between the radii ½ and 1, left-handed, its cells e^`stretch` times thinner inside.
pub(crate) fn ring(cells: usize, stretch: f64) -> GridSpec<2> {
    let mapping = move |[s, r]: [f64; 2]| {
        let radius = 0.5 + 0.5 * (stretch * r).exp_m1() / stretch.exp_m1();
        [radius * (TAU * s).cos(), radius * (TAU * s).sin()]
    };
    GridSpec {
        name: "ring".into(),
        mapping: Arc::new(mapping),
        cells: [3 * cells, cells],
        periodic: [true, false],
    }
}

/// The order at which an error falls from one grid to the next, twice as fine.
pub(crate) fn order(coarse: f64, fine: f64) -> f64 {
    (coarse / fine).log2()
}

/// The larger of two numbers. Unlike `f64::max` it keeps a NaN, so that an error norm fails on one.
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}
