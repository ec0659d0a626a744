//! Quadratic quadrilaterals from triangles, each of which is split in three at its centroid.
//!
//! An edge on a boundary is bent onto its curve, and the bend fades toward the opposite corner.

use std::collections::HashMap;

use super::plane::Point;
use super::quadratic_cells::{Face, QuadraticCell, QuadraticCells};
use crate::grid::Side;
use crate::grid::tensor::{add_scaled, minus, vector};

/// A boundary: its point at each parameter from 0 to 1, and the edges that divide it into equal
/// spans of that parameter, in order. Without a curve they are straight, and in any order.
pub(crate) struct CurvedEdges<'a> {
    pub curve: Option<&'a dyn Fn(f64) -> Point>,
    pub edges: &'a [[usize; 2]],
}

/// The barycentric coordinates of a quadrilateral's nine nodes, in 24ths. Its first node is the
/// triangle's first corner, and its axes run toward the second and the third.
const NODES: [[u8; 3]; 9] = [
    [24, 0, 0],
    [18, 6, 0],
    [12, 12, 0],
    [18, 0, 6],
    [14, 5, 5],
    [10, 10, 4],
    [12, 0, 12],
    [10, 4, 10],
    [8, 8, 8],
];

/// The elements, which lie in the plane of the first two axes, and the faces of each boundary.
pub(crate) fn split_triangles<const D: usize>(
    vertices: &[Point],
    triangles: &[[usize; 3]],
    boundaries: &[CurvedEdges],
) -> (QuadraticCells<D>, Vec<Vec<Face>>) {
    let mut on_curve = HashMap::new();
    for (index, boundary) in boundaries.iter().enumerate() {
        on_curve.extend(boundary.edges.iter().enumerate().map(|(k, &edge)| (edge, (index, k))));
    }
    let place = |corners: [usize; 3], shares: [f64; 3]| {
        let mut x = (0..3).fold([0.0; 2], |x, k| add_scaled(x, shares[k], vertices[corners[k]]));
        for [a, b] in [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]] {
            let share = shares[a] + shares[b];
            if let Some(&(index, k)) =
                on_curve.get(&[corners[a], corners[b]]).filter(|_| share > 0.0)
            {
                let (CurvedEdges { curve, edges }, t) = (&boundaries[index], shares[b] / share);
                let Some(curve) = curve else { continue };
                let [from, to] = [a, b].map(|end| vertices[corners[end]]);
                let bend = minus(
                    curve((k as f64 + t) / edges.len() as f64),
                    add_scaled(from, t, minus(to, from)),
                );
                x = add_scaled(x, share * share, bend);
            }
        }
        vector::<f64, D>(|axis| x[axis])
    };

    let (mut mesh, mut numbers) =
        (QuadraticCells { elements: Vec::new(), points: Vec::new() }, HashMap::new());
    let mut faces = vec![Vec::new(); boundaries.len()];
    for corners in triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]) {
        let nodes = NODES.map(|shares| {
            // Neighbours know a node by the vertices that have a share in it.
            let mut key = [0, 1, 2].map(|k| (shares[k] > 0).then_some((corners[k], shares[k])));
            key.sort_unstable();
            *numbers.entry(key).or_insert_with(|| {
                mesh.points.push(place(corners, shares.map(|share| f64::from(share) / 24.0)));
                mesh.points.len() - 1
            })
        });
        for (other, axis) in [(corners[1], 1), (corners[2], 0)] {
            for (edge, is_reversed) in [([corners[0], other], false), ([other, corners[0]], true)] {
                if let Some(&(index, k)) = on_curve.get(&edge) {
                    let face = Face {
                        element: mesh.elements.len(),
                        side: Side { axis, high: false },
                        is_reversed,
                    };
                    faces[index].push((2 * k + usize::from(is_reversed), face));
                }
            }
        }
        mesh.elements.push(QuadraticCell {
            nodes: nodes.into(),
            points: nodes.map(|node| mesh.points[node]).into(),
        });
    }
    let in_order = |mut faces: Vec<(usize, Face)>| {
        faces.sort_unstable_by_key(|entry| entry.0);
        faces.into_iter().map(|entry| entry.1).collect()
    };
    (mesh, faces.into_iter().map(in_order).collect())
}
