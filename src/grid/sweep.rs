//! Runs a stencil over a grid: rows shared among threads, each row in vector registers.
//!
//! The instruction set is chosen at run time inside each thread's piece of work.

use std::ops::Range;

use multiversion::multiversion;

use super::lanes::Lanes;
use super::layout::{GHOSTS, debug_assert_columns};
use super::{Field, Layout, Node, Real};
use crate::parallel::Pieces;

/// Fewer nodes than this are not handed to another thread. The value is a convention that trades
/// the cost of a hand-over against an even load.
const NODES_PER_PIECE: usize = 4096;

#[cfg(test)]
thread_local! {
    /// Makes this thread's sweeps take one node at a time.
    pub(crate) static SCALAR_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// The end of the columns that may be taken four at a time.
#[inline(always)]
fn lanes_end(columns: &Range<usize>) -> usize {
    #[cfg(test)]
    if SCALAR_ONLY.get() {
        return 0;
    }
    columns.end
}

/// A formula for one node of a field. Mark `apply` `#[inline(always)]`.
pub(crate) trait Kernel: Copy + Sync {
    fn apply<T: Real>(&self, node: Node, out: &mut Row);
}

/// `N` quantities at one node, whose largest values are wanted. Mark `at` `#[inline(always)]`.
pub(crate) trait Measure<const N: usize>: Copy + Sync {
    fn at<T: Real>(&self, node: Node) -> [T; N];
}

/// The row of the output that holds the current node.
pub(crate) struct Row<'a> {
    data: &'a mut [f64],
    width: usize,
}

impl Row<'_> {
    #[inline(always)]
    pub fn set<T: Real>(&mut self, node: Node, component: usize, value: T) {
        debug_assert_columns(node.column, T::WIDTH, self.width);
        value.store(self.data, component * self.width + node.column);
    }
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

/// The largest `work(a row's first node)` over the grid. NaN is passed over.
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
    for_each_row(out, margin, &|row, columns, out| {
        sweep_row(&kernel, row, columns, out.data, out.width)
    });
}

#[multiversion(targets("x86_64+avx2"))]
fn sweep_row<K: Kernel>(
    kernel: &K,
    row: usize,
    columns: Range<usize>,
    data: &mut [f64],
    width: usize,
) {
    let (kernel, mut out, mut column) = (*kernel, Row { data, width }, columns.start);
    while column + Lanes::WIDTH <= lanes_end(&columns) {
        kernel.apply::<Lanes>(Node { row, column }, &mut out);
        column += Lanes::WIDTH;
    }
    for column in column..columns.end {
        kernel.apply::<f64>(Node { row, column }, &mut out);
    }
}

/// The largest value of each quantity over the grid. NaN is passed over.
pub(crate) fn largest<M: Measure<N>, const N: usize, const D: usize>(
    measure: M,
    layout: &Layout<D>,
) -> [f64; N] {
    largest_of_rows(layout, &|start| largest_in_row(&measure, start.row, columns(layout, 0)))
}

#[inline(always)]
fn larger_each<T: Real, const N: usize>(a: [T; N], b: [T; N]) -> [T; N] {
    super::tensor::vector(|k| a[k].larger(b[k]))
}

#[multiversion(targets("x86_64+avx2"))]
fn largest_in_row<M: Measure<N>, const N: usize>(
    measure: &M,
    row: usize,
    columns: Range<usize>,
) -> [f64; N] {
    let (mut lanes, mut column) = ([Lanes::splat(f64::NEG_INFINITY); N], columns.start);
    while column + Lanes::WIDTH <= lanes_end(&columns) {
        lanes = larger_each(lanes, measure.at(Node { row, column }));
        column += Lanes::WIDTH;
    }
    let mut best = lanes.map(|lanes| lanes.0.into_iter().fold(f64::NEG_INFINITY, f64::larger));
    for column in column..columns.end {
        best = larger_each(best, measure.at(Node { row, column }));
    }
    best
}
