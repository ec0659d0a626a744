//! Blocks of a snapshot, from samples of a solution.

use ndarray::Array2;

use super::solution::FluidPoint;
use crate::grid::tensor::{add_scaled, trace};
use crate::mesh::plane::Point;
use crate::snapshot::{Block, Cells, Medium};
use crate::solver::SolidSample;

/// A node in the undeformed geometry, with its values if it is used.
pub(super) type Node<T> = (Point, Option<T>);

pub(super) fn fluid_block(name: &str, cells: Cells, nodes: &[Node<FluidPoint>]) -> Block {
    let or_still = |&(position, sample): &Node<FluidPoint>| {
        sample.unwrap_or(FluidPoint { position, ..Default::default() })
    };
    let fluid: Vec<_> = nodes.iter().map(or_still).collect();
    Block {
        name: name.to_owned(),
        cells,
        reference: stack(nodes, |node| node.0),
        position: stack(&fluid, |at| at.position),
        used: nodes.iter().map(|node| node.1.is_some()).collect(),
        velocity: stack(&fluid, |at| at.velocity),
        medium: Medium::Fluid {
            pressure: fluid.iter().map(|at| at.pressure).collect(),
            vorticity: stack(&fluid, |at| [at.gradient[1][0] - at.gradient[0][1]]),
            divergence: fluid.iter().map(|at| trace(at.gradient)).collect(),
        },
    }
}

pub(super) fn solid_block(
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

fn stack<T, const N: usize>(nodes: &[T], components: impl Fn(&T) -> [f64; N]) -> Array2<f64> {
    Array2::from(nodes.iter().map(components).collect::<Vec<_>>())
}
