//! A solid's block of a snapshot, from samples of its solution.

use ndarray::Array2;

use super::SolidSample;
use crate::grid::tensor::add_scaled;
use crate::snapshot::{Block, Cells, Medium};

/// A node in the undeformed geometry, with its values if it is used.
pub(crate) type Node<T, const D: usize = 2> = ([f64; D], Option<T>);

pub(crate) fn solid_block<const D: usize>(
    name: &str,
    body: usize,
    cells: Cells,
    nodes: &[Node<SolidSample, D>],
) -> Block {
    let displacement =
        |node: &Node<SolidSample, D>| node.1.map_or([0.0; D], |at| at.displacement.array());
    Block {
        name: name.to_owned(),
        cells,
        piece: None,
        reference: stack(nodes, |node| node.0),
        position: stack(nodes, |node| add_scaled(node.0, 1.0, displacement(node))),
        used: nodes.iter().map(|node| node.1.is_some()).collect(),
        velocity: stack(nodes, |node| node.1.map_or([0.0; D], |at| at.velocity.array())),
        medium: Medium::Solid {
            body,
            displacement: stack(nodes, displacement),
            stress: Array2::from_shape_fn((nodes.len(), D * (D + 1) / 2), |(node, k)| {
                nodes[node].1.map_or(0.0, |at| at.stress[k])
            }),
        },
    }
}

pub(crate) fn stack<T, const N: usize>(
    nodes: &[T],
    components: impl Fn(&T) -> [f64; N],
) -> Array2<f64> {
    Array2::from(nodes.iter().map(components).collect::<Vec<_>>())
}
