//! Copies the values on one component grid into the arrays of a block.

use ndarray::{Array1, Array2};

use super::Cells;
use crate::grid::overlap::{Overlap, Status};
use crate::grid::{Layout, Node, Side};
use crate::parallel::{Piece, Span};

/// The nodes of a block in their order, each with whether it is in use.
pub(crate) struct Gather {
    nodes: Vec<(Node, bool)>,
    pub cells: Cells,
    pub piece: Option<Piece>,
}

impl Gather {
    /// For this rank's block of the grid with this index.
    pub fn new<const D: usize>(layout: Layout<D>, overlap: &Overlap<D>, grid: usize) -> Self {
        let reaches_end = |axis: usize| layout.reaches(Side { axis, high: true });
        let closes =
            |axis: usize| !layout.is_empty() && (layout.periodic[axis] || !reaches_end(axis));
        let counts: [usize; D] =
            std::array::from_fn(|axis| layout.nodes[axis] + usize::from(closes(axis)));
        let mut index = layout.first;
        let mut next = || {
            let node = (layout.node(index), overlap.status_at(grid, index) != Status::Hole);
            for axis in 0..D {
                index[axis] += 1;
                if index[axis] < layout.first[axis] + counts[axis] as isize {
                    break;
                }
                index[axis] = layout.first[axis];
            }
            node
        };
        let nodes = (0..counts.iter().product()).map(|_: usize| next()).collect();
        let span = |count: &dyn Fn(usize) -> usize| {
            let first = layout.first.map(|line| line as usize);
            Span::of_axes::<D>(std::array::from_fn(|axis| first[axis]..first[axis] + count(axis)))
        };
        let piece = layout.ranks.are_several().then(|| Piece {
            ranks: layout.ranks,
            whole: Span::of_axes::<D>(std::array::from_fn(|a| {
                0..layout.whole[a] + usize::from(layout.periodic[a])
            })),
            held: span(&|axis| counts[axis]),
            owned: span(&|axis| if reaches_end(axis) { counts[axis] } else { layout.nodes[axis] }),
        });
        Self { nodes, cells: Cells::Structured(counts.into_iter().rev().collect()), piece }
    }

    pub fn used(&self) -> Array1<bool> {
        self.nodes.iter().map(|&(_, is_used)| is_used).collect()
    }

    /// At every node, those in holes too.
    pub fn points<const D: usize>(&self, point: impl Fn(Node) -> [f64; D]) -> Array2<f64> {
        let values = self.nodes.iter().flat_map(|&(node, _)| point(node));
        Array2::from_shape_vec((self.nodes.len(), D), values.collect()).expect("one for each node")
    }

    /// `count` components at each node, which are zero in the holes.
    pub fn values<V: AsRef<[f64]>>(&self, count: usize, value: impl Fn(Node) -> V) -> Array2<f64> {
        let mut values = vec![0.0; self.nodes.len() * count];
        for (row, &(node, _)) in values.chunks_mut(count).zip(&self.nodes).filter(|pair| pair.1.1) {
            row.copy_from_slice(&value(node).as_ref()[..count]);
        }
        Array2::from_shape_vec((self.nodes.len(), count), values).expect("one for each node")
    }

    pub fn scalars(&self, value: impl Fn(Node) -> f64) -> Array1<f64> {
        self.nodes.iter().map(|&(node, is_used)| if is_used { value(node) } else { 0.0 }).collect()
    }
}
