//! Blocks of a snapshot, from samples of a solution.

use ndarray::{Array2, Array3};

use super::FluidPoint;
use super::plane::Point;
use crate::grid::tensor::{along, trace};
use crate::simulation::SolidSample;
use crate::snapshot::{Block, Medium};

/// A node in the undeformed geometry, with its values if it is used.
pub(super) type Node<T> = (Point, Option<T>);

pub(super) fn fluid_block(name: &str, nodes: &Array2<Node<FluidPoint>>) -> Block {
    let fluid = nodes
        .map(|&(position, sample)| sample.unwrap_or(FluidPoint { position, ..Default::default() }));
    let medium = Medium::Fluid {
        pressure: fluid.map(|at| at.pressure),
        vorticity: fluid.map(|at| at.gradient[1][0] - at.gradient[0][1]),
        divergence: fluid.map(|at| trace(at.gradient)),
    };
    block(name, nodes, stack(&fluid, |at| at.position), stack(&fluid, |at| at.velocity), medium)
}

pub(super) fn solid_block(name: &str, body: usize, nodes: &Array2<Node<SolidSample>>) -> Block {
    let displacement = |node: &Node<SolidSample>| node.1.map_or([0.0; 2], |at| at.displacement);
    let stress = stack(nodes, |node| node.1.map_or([0.0; 3], |at| at.stress));
    let velocity = stack(nodes, |node| node.1.map_or([0.0; 2], |at| at.velocity));
    let position = stack(nodes, |node| along(node.0, 1.0, displacement(node)));
    block(
        name,
        nodes,
        position,
        velocity,
        Medium::Solid { body, displacement: stack(nodes, displacement), stress },
    )
}

fn block<T>(
    name: &str,
    nodes: &Array2<Node<T>>,
    position: Array3<f64>,
    velocity: Array3<f64>,
    medium: Medium,
) -> Block {
    let (reference, used) = (stack(nodes, |node| node.0), nodes.map(|node| node.1.is_some()));
    Block { name: name.to_owned(), reference, position, used, velocity, medium }
}

fn stack<T, const N: usize>(nodes: &Array2<T>, components: impl Fn(&T) -> [f64; N]) -> Array3<f64> {
    Array3::from_shape_fn((nodes.nrows(), nodes.ncols(), N), |(j, i, k)| {
        components(&nodes[[j, i]])[k]
    })
}
