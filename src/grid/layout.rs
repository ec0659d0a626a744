//! Where a grid's nodes lie in memory: rows along axis 0, with ghost lines all round.
//!
//! A rank holds one block of a grid. Indices are those of the whole grid on every rank, and the ghost
//! lines at a cut are a halo: a copy of the next block's nodes.

use std::ops::Range;

use super::Side;
use crate::parallel::{Piece, Ranks, Span};

/// Ghost lines on each side. The solid's upwind stencil needs two.
pub(super) const GHOSTS: usize = 2;

/// A node's row and column in every field of one grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Node {
    pub row: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout<const D: usize> {
    /// The block's nodes along each axis, without ghosts. A rank that has no block has none along the last.
    pub nodes: [usize; D],
    pub periodic: [bool; D],
    /// The index of the block's first node, and the nodes of the whole grid.
    pub first: [isize; D],
    pub whole: [usize; D],
    /// The ranks that share the grid.
    pub ranks: Ranks,
    pub(super) seat: Seat<D>,
    /// Rows between neighbours along each axis; zero for axis 0.
    pub(super) row_step: [usize; D],
    pub(super) rows: usize,
}

/// A block's place among those of its grid, which go to consecutive ranks with axis 0 running fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Seat<const D: usize> {
    pub place: [u32; D],
    pub counts: [u32; D],
    pub first_rank: u32,
}

impl<const D: usize> Seat<D> {
    const ALONE: Self = Self { place: [0; D], counts: [1; D], first_rank: 0 };

    pub fn rank(&self, ranks: Ranks) -> usize {
        let ordinal = (0..D).rev().fold(0, |total, a| total * self.counts[a] + self.place[a]);
        (self.first_rank + ordinal) as usize % ranks.count()
    }
}

impl<const D: usize> Layout<D> {
    /// A whole grid.
    pub fn new(nodes: [usize; D], periodic: [bool; D]) -> Self {
        let (mut row_step, mut rows) = ([0; D], 1);
        for axis in 1..D {
            row_step[axis] = rows;
            rows *= nodes[axis] + 2 * GHOSTS;
        }
        let (ranks, seat) = (Ranks::ONE, Seat::ALONE);
        Self { nodes, periodic, first: [0; D], whole: nodes, ranks, seat, row_step, rows }
    }

    pub fn of_whole_grid(&self) -> Self {
        Self::new(self.whole, self.periodic)
    }

    /// A box of the same grid, which exchanges nothing with other ranks.
    pub fn window(&self, first: [isize; D], nodes: [usize; D]) -> Self {
        Self { first, whole: self.whole, ..Self::new(nodes, self.periodic) }
    }

    /// A window with no nodes. Its rows keep a length, by which loops may divide.
    pub fn empty(&self) -> Self {
        self.window([0; D], std::array::from_fn(|axis| usize::from(axis + 1 < D)))
    }

    pub fn is_empty(&self) -> bool {
        self.nodes[D - 1] == 0
    }

    /// The index at which the block starts. Without MPI it is a constant, which costs a stencil nothing.
    #[inline(always)]
    fn start(&self, axis: usize) -> isize {
        if cfg!(feature = "mpi") { self.first[axis] } else { 0 }
    }

    /// The indices of the block's nodes along an axis.
    #[inline]
    pub fn lines(&self, axis: usize) -> Range<isize> {
        self.start(axis)..self.start(axis) + self.nodes[axis] as isize
    }

    /// The node with this index, if the block has it.
    #[inline]
    pub fn find(&self, index: [isize; D]) -> Option<Node> {
        (0..D).all(|axis| self.lines(axis).contains(&index[axis])).then(|| self.node(index))
    }

    /// Whether the block reaches that end of the grid.
    pub fn reaches(&self, side: Side) -> bool {
        !self.is_empty() && self.lines(side.axis).contains(&self.line_of(side))
    }

    /// The index of the grid line on which a side lies.
    pub fn line_of(&self, side: Side) -> isize {
        if side.high { self.whole[side.axis] as isize - 1 } else { 0 }
    }

    /// Whether the ghosts on that side of the block come from another rank.
    #[inline]
    pub fn has_halo(&self, side: Side) -> bool {
        self.ranks.are_several()
            && self.seat.counts[side.axis] > 1
            && (self.periodic[side.axis] || !self.reaches(side))
    }

    /// Along an axis, the lines that the block holds and those that it answers for, which include the
    /// ghosts at an end of the grid. They are counted from the grid's first ghost line.
    pub(super) fn padded_lines(&self, axis: usize) -> [Range<usize>; 2] {
        let held = self.first[axis] as usize..self.lines(axis).end as usize + 2 * GHOSTS;
        let [low, high] =
            [false, true].map(|high| if self.reaches(Side { axis, high }) { 0 } else { GHOSTS });
        [held.clone(), held.start + low..held.end - high]
    }

    /// The block's part of an array of the whole grid with its ghosts; `None` on one rank.
    pub fn piece(&self) -> Option<Piece> {
        let span =
            |k: usize| Span::of_axes::<D>(std::array::from_fn(|a| self.padded_lines(a)[k].clone()));
        let whole = Span::of_axes(self.whole.map(|count| 0..count + 2 * GHOSTS));
        self.ranks.are_several().then(|| Piece {
            ranks: self.ranks,
            whole,
            held: span(0),
            owned: span(1),
        })
    }

    /// The length of a row, with its ghosts.
    #[inline(always)]
    pub(super) fn width(&self) -> usize {
        self.nodes[0] + 2 * GHOSTS
    }

    pub fn count(&self) -> usize {
        self.nodes.iter().product()
    }

    pub fn node(&self, index: [isize; D]) -> Node {
        let padded = |axis: usize| (index[axis] - self.start(axis) + GHOSTS as isize) as usize;
        Node { row: (1..D).map(|axis| padded(axis) * self.row_step[axis]).sum(), column: padded(0) }
    }

    pub fn index(&self, node: Node) -> [isize; D] {
        std::array::from_fn(|axis| {
            let padded = match axis {
                0 => node.column,
                _ => node.row / self.row_step[axis] % (self.nodes[axis] + 2 * GHOSTS),
            };
            padded as isize - GHOSTS as isize + self.start(axis)
        })
    }

    #[inline(always)]
    pub fn shift(&self, node: Node, axis: usize, by: isize) -> Node {
        Node {
            row: node.row.wrapping_add_signed(by * self.row_step[axis] as isize),
            column: node.column.wrapping_add_signed(if axis == 0 { by } else { 0 }),
        }
    }

    /// The index of a node in [`Layout::all`]. Periodic axes that are not cut wrap.
    pub fn ordinal(&self, index: [isize; D]) -> usize {
        (0..D).rev().fold(0, |total, axis| {
            let (line, count) = (index[axis] - self.start(axis), self.nodes[axis] as isize);
            let wrapped = if (0..count).contains(&line) { line } else { line.rem_euclid(count) };
            total * self.nodes[axis] + wrapped as usize
        })
    }

    /// The index in [`Layout::side`] of the node at the end of the grid line through `index`.
    pub fn side_ordinal(&self, side: Side, index: [isize; D]) -> usize {
        let others = (0..D).rev().filter(|&axis| axis != side.axis);
        others.fold(0, |total, a| total * self.nodes[a] + (index[a] - self.start(a)) as usize)
    }

    /// How many grid lines a node lies in from a side.
    pub fn lines_from(&self, side: Side, index: [isize; D]) -> isize {
        (self.line_of(side) - index[side.axis]) * side.outward()
    }

    /// For each axis, the outward step if the node lies on a side across it, and zero otherwise.
    pub fn ends(&self, index: [isize; D]) -> [isize; D] {
        std::array::from_fn(|axis| match index[axis] {
            _ if self.periodic[axis] => 0,
            0 => -1,
            i => isize::from(i + 1 == self.whole[axis] as isize),
        })
    }

    /// Whether a row lies within `margin` ghost lines of the block.
    pub(super) fn holds_row(&self, row: usize, margin: usize) -> bool {
        let (index, margin) = (self.index(Node { row, column: 0 }), margin as isize);
        (1..D).all(|axis| {
            let lines = self.lines(axis);
            (lines.start - margin..lines.end + margin).contains(&index[axis])
        })
    }

    /// The nodes of a box of indices, with axis 0 running fastest.
    pub(super) fn block(
        &self,
        first: [isize; D],
        counts: [usize; D],
    ) -> impl Iterator<Item = Node> + use<D> {
        let layout = *self;
        (0..counts[1..].iter().product()).flat_map(move |mut rest: usize| {
            let mut index = first;
            for axis in 1..D {
                index[axis] += (rest % counts[axis]) as isize;
                rest /= counts[axis];
            }
            let Node { row, column } = layout.node(index);
            (column..column + counts[0]).map(move |column| Node { row, column })
        })
    }

    /// Every node of the block but the ghosts.
    pub fn all(&self) -> impl Iterator<Item = Node> + use<D> {
        self.block(self.first, self.nodes)
    }

    /// For every node of the whole grid in turn, the block's node or `None`.
    pub fn among_all(&self) -> impl Iterator<Item = Option<Node>> + use<D> {
        let (own, whole) = (*self, self.of_whole_grid());
        whole.row_starts().flat_map(move |start| {
            let mut index = whole.index(start);
            index[0] = own.first[0];
            let start = own.find(index);
            (0..own.whole[0] as isize).map(move |i| {
                let start = start.filter(|_| own.lines(0).contains(&i))?;
                Some(own.shift(start, 0, i - own.first[0]))
            })
        })
    }

    /// The block's nodes on one side of the grid.
    pub fn side(&self, side: Side) -> impl Iterator<Item = Node> + use<D> {
        let (mut first, mut counts) = (self.first, self.nodes);
        (first[side.axis], counts[side.axis]) = (self.line_of(side), self.reaches(side).into());
        counts[D - 1] *= usize::from(self.reaches(side));
        self.block(first, counts)
    }

    /// The same nodes. If the side `has_pieces`, the third axis runs fastest, so that each piece is one range.
    pub fn side_in_order(&self, side: Side, has_pieces: bool) -> Vec<Node> {
        let mut nodes: Vec<_> = self.side(side).collect();
        if has_pieces {
            nodes.sort_by_key(|&node| self.index(node)[1 - side.axis]);
        }
        nodes
    }

    /// The steps in that order between neighbours along each axis; zero across the side.
    pub fn side_strides(&self, side: Side, has_pieces: bool) -> [usize; D] {
        let (mut strides, mut next) = ([0; D], 1);
        let axes = (0..D).map(|k| if has_pieces { D - 1 - k } else { k });
        for axis in axes.filter(|&axis| axis != side.axis) {
            (strides[axis], next) = (next, next * self.nodes[axis]);
        }
        strides
    }

    /// The first node of one of [`Layout::row_starts`].
    pub fn row_start(&self, mut row: usize) -> Node {
        let mut index = self.first;
        for axis in 1..D {
            index[axis] += (row % self.nodes[axis]) as isize;
            row /= self.nodes[axis];
        }
        self.node(index)
    }

    /// The first node of every row.
    pub fn row_starts(&self) -> impl Iterator<Item = Node> + use<D> {
        let mut counts = self.nodes;
        counts[0] = 1;
        self.block(self.first, counts)
    }
}

/// With debug assertions on, checks that `count` columns from `first` on lie in a row of `width`.
///
/// A field is one slice, so its bounds check lets an access stray into another component or row.
#[inline(always)]
pub(super) fn debug_assert_columns(first: usize, count: usize, width: usize) {
    // A column to the left of the row has wrapped round to a large number.
    debug_assert!(
        first < width && count <= width - first,
        "an access to {count} columns from column {} leaves its row of {width}",
        first as isize
    );
}

/// With debug assertions on, checks that a field of `count` components has this one.
#[inline(always)]
pub(super) fn debug_assert_component(component: usize, count: usize) {
    debug_assert!(component < count, "there is no component {component} in a field of {count}");
}
