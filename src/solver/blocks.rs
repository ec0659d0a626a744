//! A solid's block of a snapshot in the plane, from samples of its solution.

use ndarray::Array2;

use super::SolidSample;
use crate::grid::tensor::add_scaled;
use crate::snapshot::{Block, Cells, Medium};

/// A node in the undeformed geometry, with its values if it is used.
pub(crate) type Node<T> = ([f64; 2], Option<T>);

pub(crate) fn solid_block(
    name: &str,
    body: usize,
    cells: Cells,
    nodes: &[Node<SolidSample>],
) -> Block {
    let displacement =
        |node: &Node<SolidSample>| node.1.map_or([0.0; 2], |at| at.displacement.array());
    Block {
        name: name.to_owned(),
        cells,
        reference: stack(nodes, |node| node.0),
        position: stack(nodes, |node| add_scaled(node.0, 1.0, displacement(node))),
        used: nodes.iter().map(|node| node.1.is_some()).collect(),
        velocity: stack(nodes, |node| node.1.map_or([0.0; 2], |at| at.velocity.array())),
        medium: Medium::Solid {
            body,
            displacement: stack(nodes, displacement),
            stress: stack(nodes, |node| node.1.map_or([0.0; 3], |at| at.stress.array())),
        },
    }
}

pub(crate) fn stack<T, const N: usize>(
    nodes: &[T],
    components: impl Fn(&T) -> [f64; N],
) -> Array2<f64> {
    Array2::from(nodes.iter().map(components).collect::<Vec<_>>())
}
