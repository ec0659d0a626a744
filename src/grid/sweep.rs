//! Runs a stencil over a grid: rows shared among threads, each row in vector registers.
//!
//! On x86 that is AVX2 where the processor has it, and elsewhere whatever the compiler makes of four lanes.

use std::ops::Range;

#[cfg(target_arch = "x86_64")]
use super::avx::Bounded;
use super::kernel::{Kernel, Measure, Row, apply_at};
#[cfg(not(target_arch = "x86_64"))]
use super::lanes::Bounded;
use super::layout::GHOSTS;
use super::{Field, Layout, Node, Real, Side};
use crate::parallel::Pieces;

/// Fewer nodes than this are not handed to another thread. The value is a convention that trades
/// the cost of a hand-over against an even load.
const NODES_PER_PIECE: usize = 4096;

#[cfg(test)]
thread_local! {
    /// Makes this thread's sweeps take one node at a time.
    pub(crate) static SCALAR_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

fn takes_vectors() -> bool {
    #[cfg(test)]
    if SCALAR_ONLY.get() {
        return false;
    }
    true
}

/// The first node and the last, with `margin` ghost lines.
fn corners<const D: usize>(layout: &Layout<D>, margin: usize) -> [Node; 2] {
    let last = std::array::from_fn(|axis| layout.lines(axis).end + margin as isize - 1);
    [layout.first.map(|line| line - margin as isize), last].map(|index| layout.node(index))
}

fn columns<const D: usize>(layout: &Layout<D>, margin: usize) -> Range<usize> {
    GHOSTS - margin..GHOSTS + layout.nodes[0] + margin
}

/// Calls `work(row, its columns, its output)` for every row of `out`, and of `margin` ghost lines.
pub(super) fn for_each_row<const D: usize>(
    out: &mut Field<D>,
    margin: usize,
    work: &(dyn Fn(usize, Range<usize>, Row) + Sync),
) {
    let (layout, unit) = (out.layout, out.row_length());
    let pieces = Pieces { unit, grain: NODES_PER_PIECE * out.components() };
    pieces.for_each(out.data_mut(), &|rows, start| {
        for (data, row) in rows.chunks_exact_mut(unit).zip(start / unit..) {
            if layout.holds_row(row, margin) {
                work(row, columns(&layout, margin), Row { data, width: layout.width() });
            }
        }
    });
}

/// Calls `work(a row's first node, a component, its values along that row)`, without ghosts.
pub(crate) fn update_rows<const D: usize>(
    out: &mut Field<D>,
    work: &(dyn Fn(Node, usize, &mut [f64]) + Sync),
) {
    for_each_row(out, 0, &|row, columns, out| {
        for (component, values) in out.data.chunks_exact_mut(out.width).enumerate() {
            work(Node { row, column: columns.start }, component, &mut values[columns.clone()]);
        }
    });
}

/// The largest `work(a row's first node)` over this rank's block. NaN is passed over.
pub(crate) fn largest_of_rows<const N: usize, const D: usize>(
    layout: &Layout<D>,
    work: &(dyn Fn(Node) -> [f64; N] + Sync),
) -> [f64; N] {
    let pieces = Pieces { unit: 1, grain: 2 * NODES_PER_PIECE / layout.width() };
    let on_piece = |rows: &mut [()], start: usize| {
        let rows = (start..start + rows.len()).map(|row| work(layout.row_start(row)));
        rows.fold([f64::NEG_INFINITY; N], larger_each)
    };
    // A vector of () has a length and no storage.
    pieces.reduce(&mut vec![(); layout.count() / layout.nodes[0]], &on_piece, larger_each)
}

/// Applies a kernel at every node of `out`, and on `margin` ghost lines.
pub(crate) fn sweep<K: Kernel, const D: usize>(kernel: K, out: &mut Field<D>, margin: usize) {
    if out.layout.is_empty() {
        return;
    }
    let (corners, length, width) =
        (corners(&out.layout, margin), out.row_length(), out.layout.width());
    let last = Row { data: &mut out.data_mut()[corners[1].row * length..][..length], width };
    match Bounded::kernel(kernel, corners, last).filter(|_| takes_vectors()) {
        Some(bounded) => for_each_row(out, margin, &|row, _, out| bounded.sweep_row(row, out)),
        None => for_each_row(out, margin, &|row, columns, mut out| {
            columns.for_each(|column| apply_at(&kernel, Node { row, column }, &mut out))
        }),
    }
}

/// Applies a kernel at the nodes that read a halo.
pub(crate) fn sweep_rim<K: Kernel, const D: usize>(kernel: K, out: &mut Field<D>) {
    let (layout, length, width) = (out.layout, out.row_length(), out.layout.width());
    for side in Side::all::<D>().filter(|&side| layout.has_halo(side)) {
        // Across the rows it takes four nodes, which cost a vector register no more than one.
        let (axis, mut first, mut counts) = (side.axis, layout.first, layout.nodes);
        counts[axis] = if axis == 0 { 4 } else { 1 };
        first[axis] += isize::from(side.high) * (layout.nodes[axis] - counts[axis]) as isize;
        let last = std::array::from_fn(|a| first[a] + counts[a] as isize - 1);
        let corners = [first, last].map(|index| layout.node(index));
        let last = Row { data: &mut out.data_mut()[corners[1].row * length..][..length], width };
        let bounded = Bounded::kernel(kernel, corners, last);
        counts[0] = 1;
        for Node { row, column } in layout.block(first, counts) {
            let mut out = Row { data: &mut out.data_mut()[row * length..][..length], width };
            match &bounded {
                Some(bounded) => bounded.sweep_row(row, out),
                None => (column..=corners[1].column)
                    .for_each(|column| apply_at(&kernel, Node { row, column }, &mut out)),
            }
        }
    }
}

/// The largest value of each quantity over this rank's block. NaN is passed over.
pub(crate) fn largest<M: Measure<N>, const N: usize, const D: usize>(
    measure: M,
    layout: &Layout<D>,
) -> [f64; N] {
    if layout.is_empty() {
        return [f64::NEG_INFINITY; N];
    }
    match Bounded::measure(measure, corners(layout, 0)).filter(|_| takes_vectors()) {
        Some(bounded) => largest_of_rows(layout, &|start| bounded.largest_in_row(start.row)),
        None => largest_of_rows(layout, &|start| {
            let values = columns(layout, 0).map(|column| measure.at(Node { column, ..start }));
            values.fold([f64::NEG_INFINITY; N], larger_each)
        }),
    }
}

fn larger_each<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|k| a[k].larger(b[k]))
}
