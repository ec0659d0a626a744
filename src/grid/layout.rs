//! Where a grid's nodes lie in memory: rows along axis 0, with ghost lines all round.

use super::Side;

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
    /// Nodes along each axis, without ghosts.
    pub nodes: [usize; D],
    pub periodic: [bool; D],
    /// Rows between neighbours along each axis; zero for axis 0.
    pub(super) row_step: [usize; D],
    pub(super) rows: usize,
}

impl<const D: usize> Layout<D> {
    pub fn new(nodes: [usize; D], periodic: [bool; D]) -> Self {
        let (mut row_step, mut rows) = ([0; D], 1);
        for axis in 1..D {
            row_step[axis] = rows;
            rows *= nodes[axis] + 2 * GHOSTS;
        }
        Self { nodes, periodic, row_step, rows }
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
        let padded = |axis: usize| (index[axis] + GHOSTS as isize) as usize;
        Node { row: (1..D).map(|axis| padded(axis) * self.row_step[axis]).sum(), column: padded(0) }
    }

    pub fn index(&self, node: Node) -> [isize; D] {
        std::array::from_fn(|axis| {
            let padded = match axis {
                0 => node.column,
                _ => node.row / self.row_step[axis] % (self.nodes[axis] + 2 * GHOSTS),
            };
            padded as isize - GHOSTS as isize
        })
    }

    #[inline(always)]
    pub fn shift(&self, node: Node, axis: usize, by: isize) -> Node {
        Node {
            row: node.row.wrapping_add_signed(by * self.row_step[axis] as isize),
            column: node.column.wrapping_add_signed(if axis == 0 { by } else { 0 }),
        }
    }

    /// The index of a node in [`Layout::all`]. Periodic axes wrap.
    pub fn ordinal(&self, index: [isize; D]) -> usize {
        (0..D).rev().fold(0, |total, axis| {
            let count = self.nodes[axis] as isize;
            let inside = (0..count).contains(&index[axis]);
            let wrapped = if inside { index[axis] } else { index[axis].rem_euclid(count) };
            total * self.nodes[axis] + wrapped as usize
        })
    }

    /// The index in [`Layout::side`] of the node at the end of the grid line through `index`.
    pub fn side_ordinal(&self, side: Side, index: [isize; D]) -> usize {
        let others = (0..D).rev().filter(|&axis| axis != side.axis);
        others.fold(0, |total, axis| total * self.nodes[axis] + index[axis] as usize)
    }

    /// How many grid lines a node lies in from a side.
    pub fn lines_from(&self, side: Side, index: [isize; D]) -> isize {
        if side.high {
            self.nodes[side.axis] as isize - 1 - index[side.axis]
        } else {
            index[side.axis]
        }
    }

    /// For each axis, the outward step if the node lies on a side across it, and zero otherwise.
    pub fn ends(&self, index: [isize; D]) -> [isize; D] {
        std::array::from_fn(|axis| match index[axis] {
            _ if self.periodic[axis] => 0,
            0 => -1,
            i => isize::from(i + 1 == self.nodes[axis] as isize),
        })
    }

    /// Whether a row lies within `margin` ghost lines of the grid.
    pub(super) fn holds_row(&self, row: usize, margin: usize) -> bool {
        let index = self.index(Node { row, column: 0 });
        let margin = margin as isize;
        (1..D).all(|axis| (-margin..self.nodes[axis] as isize + margin).contains(&index[axis]))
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

    /// Every node but the ghosts.
    pub fn all(&self) -> impl Iterator<Item = Node> + use<D> {
        self.block([0; D], self.nodes)
    }

    /// The nodes on one side.
    pub fn side(&self, side: Side) -> impl Iterator<Item = Node> + use<D> {
        let (mut first, mut counts) = ([0; D], self.nodes);
        first[side.axis] = if side.high { self.nodes[side.axis] as isize - 1 } else { 0 };
        counts[side.axis] = 1;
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
        let mut index = [0; D];
        for axis in 1..D {
            index[axis] = (row % self.nodes[axis]) as isize;
            row /= self.nodes[axis];
        }
        self.node(index)
    }

    /// The first node of every row.
    pub fn row_starts(&self) -> impl Iterator<Item = Node> + use<D> {
        self.side(Side { axis: 0, high: false })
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
