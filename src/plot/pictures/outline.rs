//! Where the fluid meets a solid, found from the nodes that their grids share.

use super::{Node, point};
use crate::grid::Side;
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
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let others = all.iter().filter(|other| other.is_fluid() != block.is_fluid());
    let edges: Vec<_> = others
        .flat_map(|other| {
            let nodes = Side::all::<2>().flat_map(|side| side_nodes(other, side));
            let reference = other.plane_vectors(&other.reference);
            nodes.map(move |node| point(reference, node))
        })
        .collect();
    let shared = |side: &Side| {
        let nodes = side_nodes(block, *side);
        let [at, next] = [0, 1].map(|k| {
            point(block.plane_vectors(&block.reference), nodes[(nodes.len() - 1) / 2 + k])
        });
        edges.iter().any(|&other| distance(at, other) < 0.01 * distance(at, next))
    };
    Side::all::<2>().filter(shared).collect()
}
