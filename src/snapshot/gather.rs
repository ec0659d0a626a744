//! Copies the values on one component grid into the arrays of a block.

use ndarray::{Array1, Array2};

use super::Cells;
use crate::grid::overlap::Status;
use crate::grid::{Layout, Node};

/// The nodes of a block in their order, each with whether it is in use.
pub(crate) struct Gather {
    nodes: Vec<(Node, bool)>,
    pub cells: Cells,
}

impl Gather {
    pub fn new<const D: usize>(layout: Layout<D>, statuses: &[Status]) -> Self {
        let counts: [usize; D] =
            std::array::from_fn(|axis| layout.nodes[axis] + usize::from(layout.periodic[axis]));
        let mut index = [0; D];
        let mut next = || {
            let node = (layout.node(index), statuses[layout.ordinal(index)] != Status::Hole);
            for axis in 0..D {
                index[axis] += 1;
                if index[axis] < counts[axis] as isize {
                    break;
                }
                index[axis] = 0;
            }
            node
        };
        let nodes = (0..counts.iter().product()).map(|_: usize| next()).collect();
        Self { nodes, cells: Cells::Structured(counts.into_iter().rev().collect()) }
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
