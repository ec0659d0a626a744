//! Where the fluid meets a solid, found from the sides that their grids share.

use super::{Node, point};
use crate::grid::Side;
use crate::grid::tensor::{add_scaled, dot, minus, norm};
use crate::snapshot::Block;

/// The nodes along one side of a block.
pub(super) fn side_nodes(block: &Block, side: Side) -> Vec<Node> {
    let (rows, columns) = block.plane(&block.used).dim();
    let end = |count: usize| if side.high { count - 1 } else { 0 };
    match side.axis {
        0 => (0..rows).map(|j| (j, end(columns))).collect(),
        _ => (0..columns).map(|i| (end(rows), i)).collect(),
    }
}

/// The sides of `block` that lie on a block of the other medium.
pub(super) fn interface_sides(block: &Block, all: &[Block]) -> Vec<Side> {
    /// A node lies on a side if it is within this share of an edge's length of that edge. It allows
    /// for the bend of a curve between two nodes, and for nodes that do not match.
    const NEARNESS: f64 = 0.1;
    let path = |block: &Block, side| -> Vec<_> {
        let reference = block.plane_vectors(&block.reference);
        side_nodes(block, side).into_iter().map(|node| point(reference, node)).collect()
    };
    let others = all.iter().filter(|other| other.is_fluid() != block.is_fluid());
    let paths: Vec<_> =
        others.flat_map(|other| Side::all::<2>().map(|side| path(other, side))).collect();
    let touches = |x: [f64; 2], ends: &[[f64; 2]]| {
        let (edge, offset) = (minus(ends[1], ends[0]), minus(x, ends[0]));
        let along = (dot(offset, edge) / dot(edge, edge)).clamp(0.0, 1.0);
        norm(add_scaled(offset, -along, edge)) < NEARNESS * norm(edge)
    };
    // One point is not enough: the box round a disk touches it in the middle of each side.
    let shared = |&side: &Side| {
        let own = path(block, side);
        let samples = [0, 1, 2].map(|half| own[half * (own.len() - 1) / 2]);
        paths
            .iter()
            .any(|other| samples.iter().all(|&x| other.windows(2).any(|ends| touches(x, ends))))
    };
    Side::all::<2>().filter(shared).collect()
}
