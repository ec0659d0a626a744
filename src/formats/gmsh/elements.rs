//! Gmsh's elements, cut into straight lines and triangles that use every node.

use crate::diagnosis::Diagnosis;
use crate::mesh::area;
use crate::mesh::plane::{Point, distance};

/// The dimension of a type of element, and the number of its nodes.
pub(super) fn shape(kind: u32) -> Result<(usize, usize), Diagnosis> {
    let (what, remedy) = match kind {
        15 => return Ok((0, 1)),
        1 => return Ok((1, 2)),
        8 => return Ok((1, 3)),
        2 => return Ok((2, 3)),
        3 => return Ok((2, 4)),
        9 => return Ok((2, 6)),
        16 => return Ok((2, 8)),
        10 => return Ok((2, 9)),
        4 => return Ok((3, 4)),
        11 => return Ok((3, 10)),
        5 => return Ok((3, 8)),
        17 => return Ok((3, 20)),
        12 => return Ok((3, 27)),
        20..=31 | 36..=66 | 90..=98 => {
            ("of an order above two", "mesh with Mesh.ElementOrder = 1 or 2")
        }
        6 | 7 | 13 | 14 | 18 | 19 => {
            ("a prism or a pyramid", "mesh with tetrahedra alone, or with hexahedra alone")
        }
        _ => ("no line, triangle, quadrangle, tetrahedron or hexahedron", "mesh with those alone"),
    };
    Err(Diagnosis::new(format!("element type {kind} is not supported: it is {what}"), remedy))
}

/// The ends come first, and then any middle node.
pub(super) fn lines(nodes: &[usize]) -> Vec<[usize; 2]> {
    match *nodes {
        [a, b, middle] => vec![[a, middle], [middle, b]],
        _ => vec![[nodes[0], nodes[1]]],
    }
}

/// The corners come first, then any nodes on the edges, and then any centre.
pub(super) fn triangles(nodes: &[usize], points: &[Point]) -> Vec<[usize; 3]> {
    let halves = |corners| halves(corners, points);
    match *nodes {
        [a, b, c, d] => halves([a, b, c, d]).into(),
        [a, b, c, ab, bc, ca] => vec![[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]],
        [a, b, c, d, ab, bc, cd, da] => {
            let corners = [[a, ab, da], [b, bc, ab], [c, cd, bc], [d, da, cd]];
            corners.into_iter().chain(halves([ab, bc, cd, da])).collect()
        }
        [a, b, c, d, ab, bc, cd, da, o] => {
            [[a, ab, o, da], [b, bc, o, ab], [c, cd, o, bc], [d, da, o, cd]].map(halves).concat()
        }
        _ => vec![[nodes[0], nodes[1], nodes[2]]],
    }
}

/// Cuts a quadrangle along the shorter diagonal, unless that lies outside it or along its edges.
fn halves([a, b, c, d]: [usize; 4], points: &[Point]) -> [[usize; 3]; 2] {
    /// A half with less than this share of the area is a sliver.
    const SLIVER: f64 = 0.05;
    let cuts = [[[a, b, c], [a, c, d]], [[b, c, d], [b, d, a]]];
    let is_shorter = distance(points[b], points[d]) < distance(points[a], points[c]);
    let [short, long] = if is_shorter { [cuts[1], cuts[0]] } else { cuts };
    let least_share = |cut: [[usize; 3]; 2]| {
        let [first, second] = cut.map(|corners| area(corners.map(|node| points[node])));
        (first / (first + second)).min(second / (first + second))
    };
    if least_share(short) < SLIVER.min(least_share(long)) { long } else { short }
}
