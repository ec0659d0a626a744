//! A quick sum over a grid, for the checks that need no more than a few digits.

use crate::grid::overlap::Status;
use crate::grid::{Geometry, Node};

/// No margin, and every line.
pub(crate) const ALL_NODES: [usize; 2] = [0, 1];

/// Visits every `stride`-th line of this rank's nodes that are solved for, from `margin` lines inside the
/// sides, with their trapezoidal weights. The cell or two where grids overlap count twice.
#[inline]
pub(crate) fn for_each_node<const D: usize>(
    geometry: &Geometry<D>,
    statuses: &[Status],
    [margin, stride]: [usize; 2],
    mut visit: impl FnMut(Node, f64),
) {
    let layout = geometry.layout;
    let lines = |axis: usize| margin..layout.whole[axis] - margin;
    let share = |axis: usize, i: usize| {
        let is_end = !layout.periodic[axis] && (i == 0 || i + 1 == layout.whole[axis]);
        if is_end { 0.5 } else { 1.0 }
    };
    for (start, statuses) in layout.row_starts().zip(statuses.chunks(layout.nodes[0])) {
        let index = layout.index(start).map(|i| i as usize);
        let is_visited = |axis: usize| {
            lines(axis).contains(&index[axis]) && (index[axis] - margin).is_multiple_of(stride)
        };
        if !(1..D).all(is_visited) {
            continue;
        }
        let row_share: f64 = (1..D).map(|axis| share(axis, index[axis])).product();
        let first = margin + index[0].saturating_sub(margin).next_multiple_of(stride);
        let own = (first..lines(0).end.min(index[0] + layout.nodes[0])).step_by(stride);
        for i in own.filter(|&i| statuses[i - index[0]] == Status::Interior) {
            let node = Node { column: start.column + i - index[0], ..start };
            visit(node, share(0, i) * row_share * geometry.metric(node).volume());
        }
    }
}
