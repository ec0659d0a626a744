//! A Cartesian grid whose cells are small within some boxes, and grow with the distance from them.

use std::sync::Arc;

use super::plane::between;
use crate::grid::GridSpec;

/// The intervals over which the density of grid lines is summed. With some fifty in a cell, the
/// interpolation between them does not show in the grid's metric.
const INTERVALS: usize = 1 << 15;

/// A box within which the cells are no larger than a spacing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Refinement {
    /// Its ends along each axis.
    pub extent: [[f64; 2]; 2],
    pub spacing: f64,
    /// The distance from it at which the cells have twice that size.
    pub reach: f64,
}

/// The grid over the `extent` along each axis. Its lines run through the whole of it, so a box also
/// refines the bands beside it. There must be at least one.
pub(crate) fn graded(name: &str, extent: [[f64; 2]; 2], boxes: &[Refinement]) -> GridSpec<2> {
    let counts = [0, 1].map(|axis| {
        let size = |x: f64| {
            let of_box = |own: &Refinement| {
                let [low, high] = own.extent[axis];
                own.spacing * (1.0 + (low - x).max(x - high).max(0.0) / own.reach)
            };
            boxes.iter().map(of_box).fold(f64::INFINITY, f64::min)
        };
        let (step, mut count) = ((extent[axis][1] - extent[axis][0]) / INTERVALS as f64, 0.0);
        let up_to = |k: usize| {
            count += step / size(extent[axis][0] + (k as f64 + 0.5) * step);
            count
        };
        [0.0].into_iter().chain((0..INTERVALS).map(up_to)).collect::<Vec<f64>>()
    });
    let cells =
        [0, 1].map(|axis| (counts[axis][INTERVALS].ceil() as usize).max(GridSpec::<2>::MIN_CELLS));
    let mapping = Arc::new(move |r: [f64; 2]| {
        [0, 1].map(|axis| {
            let (counts, wanted) = (&counts[axis], r[axis] * counts[axis][INTERVALS]);
            let end = counts.partition_point(|&count| count < wanted).clamp(1, INTERVALS);
            let share = (wanted - counts[end - 1]) / (counts[end] - counts[end - 1]);
            between(extent[axis], ((end - 1) as f64 + share) / INTERVALS as f64)
        })
    });
    GridSpec { name: name.into(), mapping, cells, periodic: [false; 2] }
}
