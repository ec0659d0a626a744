//! Blocks of a snapshot, from samples of a solution.

use super::solution::FluidPoint;
use crate::grid::tensor::trace;
use crate::snapshot::{Block, Cells, Medium};
use crate::solver::{Node, stack};

pub(super) fn fluid_block(name: &str, cells: Cells, nodes: &[Node<FluidPoint>]) -> Block {
    let or_still = |&(position, sample): &Node<FluidPoint>| {
        sample.unwrap_or(FluidPoint { position, ..Default::default() })
    };
    let fluid: Vec<_> = nodes.iter().map(or_still).collect();
    Block {
        name: name.to_owned(),
        cells,
        piece: None,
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
