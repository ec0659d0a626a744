//! The quadratic tetrahedron, in the coordinates ξ_a = 2λ_{a+1} − 1 of its barycentric λ.
//!
//! Its corners come first, and then the middles of its [`EDGES`], in Gmsh's order. A low side is where
//! its ξ is −1. The fourth side, opposite the first corner, counts as the high side of axis 0.

use crate::grid::Side;
use crate::grid::tensor::vector;

pub(super) const NODES: usize = 10;
pub(super) const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]];
/// Each coordinate of the centroid.
pub(super) const CENTROID: f64 = -0.5;

/// Eight tetrahedra between its nodes that fill it.
pub(crate) const PARTS: [[usize; 4]; 8] = [
    [0, 4, 6, 7],
    [4, 1, 5, 9],
    [6, 5, 2, 8],
    [7, 9, 8, 3],
    [4, 6, 7, 9],
    [4, 5, 6, 9],
    [6, 7, 9, 8],
    [6, 9, 5, 8],
];

fn barycentric<const D: usize>(xi: [f64; D]) -> [f64; 4] {
    let [a, b, c]: [f64; 3] = vector(|k| xi.get(k).map_or(0.0, |s| 0.5 * (s + 1.0)));
    [1.0 - a - b - c, a, b, c]
}

fn coordinates<const D: usize>(shares: [f64; 4]) -> [f64; D] {
    vector(|k| 2.0 * shares[k + 1] - 1.0)
}

/// The corners between which a node lies; a corner has itself twice.
fn ends(node: usize) -> [usize; 2] {
    node.checked_sub(4).map_or([node; 2], |edge| EDGES[edge])
}

/// The corner that a side lacks.
fn opposite(side: Side) -> usize {
    if side.high { 0 } else { side.axis + 1 }
}

pub(super) fn node_coordinates<const D: usize>(node: usize) -> [f64; D] {
    let [a, b] = ends(node);
    coordinates(vector(|k| 0.5 * (f64::from(k == a) + f64::from(k == b))))
}

pub(super) fn is_on_side(node: usize, side: Side) -> bool {
    !ends(node).contains(&opposite(side))
}

/// One on its sides, and less within.
pub(super) fn reach<const D: usize>(xi: [f64; D]) -> f64 {
    1.0 - 2.0 * barycentric(xi).into_iter().fold(f64::INFINITY, f64::min)
}

pub(super) fn clamped<const D: usize>(xi: [f64; D]) -> [f64; D] {
    let shares = barycentric(xi).map(|share| share.max(0.0));
    coordinates(shares.map(|share| share / shares.iter().sum::<f64>()))
}

/// Each node's shape function and its slopes in ξ: λ(2λ − 1) at a corner, and 4λ_aλ_b on an edge.
pub(super) fn shapes<const D: usize>(xi: [f64; D]) -> [(f64, [f64; D]); NODES] {
    let shares = barycentric(xi);
    let slope =
        |corner: usize, axis: usize| 0.5 * (f64::from(corner == axis + 1) - f64::from(corner == 0));
    std::array::from_fn(|node| match ends(node) {
        [a, b] if a == b => {
            (shares[a] * (2.0 * shares[a] - 1.0), vector(|k| (4.0 * shares[a] - 1.0) * slope(a, k)))
        }
        [a, b] => (
            4.0 * shares[a] * shares[b],
            vector(|k| 4.0 * (shares[a] * slope(b, k) + shares[b] * slope(a, k))),
        ),
    })
}

/// The symmetric rule of degree five with 14 points, whose weights are all positive.
pub(super) fn quadrature<const D: usize>() -> impl Iterator<Item = ([f64; D], f64)> {
    /// For each orbit, the barycentric coordinate that repeats, and the weight in a volume of 1/6.
    const TOWARD_CORNERS: [(f64, f64); 2] = [
        (0.092_735_250_310_891_2, 0.012_248_840_519_393_66),
        (0.310_885_919_263_300_6, 0.018_781_320_953_002_64),
    ];
    const TOWARD_EDGES: (f64, f64) = (0.045_503_704_125_649_6, 0.007_091_003_462_846_911);
    let corners = TOWARD_CORNERS.into_iter().flat_map(|(share, weight)| {
        (0..4)
            .map(move |own| (vector(|k| if k == own { 1.0 - 3.0 * share } else { share }), weight))
    });
    let (share, weight) = TOWARD_EDGES;
    let edges =
        EDGES.map(|ends| (vector(|k| if ends.contains(&k) { 0.5 - share } else { share }), weight));
    corners.chain(edges).map(|(shares, weight)| (coordinates(shares), 8.0 * weight))
}

/// The symmetric rule of degree four with six points, on a side whose area in ξ is 2.
pub(super) fn side_quadrature<const D: usize>(side: Side) -> impl Iterator<Item = ([f64; D], f64)> {
    const ORBITS: [(f64, f64); 2] = [
        (0.445_948_490_915_965, 0.223_381_589_678_011),
        (0.091_576_213_509_771, 0.109_951_743_655_322),
    ];
    ORBITS.into_iter().flat_map(move |(share, weight)| {
        (0..4).filter(move |&own| own != opposite(side)).map(move |own| {
            let mut shares = [share; 4];
            (shares[own], shares[opposite(side)]) = (1.0 - 2.0 * share, 0.0);
            (coordinates(shares), 2.0 * weight)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// ∫ Π λ^p = Π p! / (Σ p + d)! over a simplex of d dimensions whose measure is 1/d!.
    #[test]
    fn the_rules_integrate_polynomials_of_their_degree() {
        let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
        let sum = |rule: &mut dyn Iterator<Item = ([f64; 3], f64)>, powers: [i32; 4]| -> f64 {
            let term = |xi| (0..4).map(|k| barycentric(xi)[k].powi(powers[k])).product::<f64>();
            rule.map(|(xi, weight)| weight * term(xi)).sum()
        };
        let exact = |powers: [i32; 4], d: i32| {
            powers.map(factorial).iter().product::<f64>()
                / factorial(powers.iter().sum::<i32>() + d)
        };
        for powers in [[0, 0, 0, 0], [5, 0, 0, 0], [2, 1, 1, 1], [0, 3, 2, 0], [0, 2, 2, 1]] {
            assert!((sum(&mut quadrature(), powers) - 8.0 * exact(powers, 3)).abs() < 1e-14);
        }
        for powers in [[0, 0, 0, 0], [0, 4, 0, 0], [0, 2, 1, 1], [0, 2, 2, 0]] {
            let found = sum(&mut side_quadrature(Side { axis: 0, high: true }), powers);
            assert!((found - 4.0 * exact(powers, 2)).abs() < 1e-13);
        }
    }

    #[test]
    fn each_shape_is_one_at_its_own_node_alone() {
        for node in 0..NODES {
            let values = shapes(node_coordinates::<3>(node)).map(|shape| shape.0);
            assert_eq!(values, std::array::from_fn(|k| f64::from(k == node)));
        }
    }
}
