//! Carries values between a solid's surface and the fluid's boundary nodes.
//!
//! Motion goes to the fluid by an interpolation W, and loads return by its transpose. Each row of W
//! sums to one, so the total force and the work are the same on both sides.

use crate::grid::tensor::{add_scaled, scaled};
use crate::grid::{Layout, Pairing, Side};
use crate::linalg::{Sparse, Vector};

/// W: a row for each of the fluid's nodes, and a column for each of the solid's points.
pub(super) struct Transfer(Sparse);

impl Transfer {
    /// Between two sides whose nodes coincide. W is then a permutation, so its transpose carries any
    /// value back unchanged.
    pub fn matching<const D: usize>(
        pairing: Pairing<D>,
        (fluid, fluid_side): (Layout<D>, Side),
        (solid, solid_side): (Layout<D>, Side),
    ) -> Self {
        let mut weights = Sparse::default();
        for node in fluid.side(fluid_side) {
            let partner = pairing.partner(fluid.index(node).map(|i| i as usize));
            let wrapped = std::array::from_fn(|axis| (partner[axis] % solid.nodes[axis]) as isize);
            weights.push(solid.side_ordinal(solid_side, wrapped), 1.0);
            weights.end_row();
        }
        Self(weights)
    }

    /// To a solid whose points are the fluid's own nodes.
    pub fn identity(nodes: usize) -> Self {
        Self(Sparse::from_diagonal(&Vector::ones(nodes)))
    }

    /// With the rows of only these nodes.
    pub fn restricted(&self, nodes: &[usize]) -> Self {
        let mut weights = Sparse::default();
        for &node in nodes {
            self.0.row(node).for_each(|(point, weight)| weights.push(point, weight));
            weights.end_row();
        }
        Self(weights)
    }

    /// (W u) at one of the fluid's nodes, where u is `value` at each of the solid's points.
    #[inline]
    pub(super) fn interpolate<const N: usize>(
        &self,
        node: usize,
        value: impl Fn(usize) -> [f64; N],
    ) -> [f64; N] {
        let mut terms = self.0.row(node);
        let first = terms.next().map_or([0.0; N], |(point, weight)| scaled(value(point), weight));
        terms.fold(first, |sum, (point, weight)| add_scaled(sum, weight, value(point)))
    }

    /// The solid's points and their weights in Wᵀ, for a load at one of the fluid's nodes.
    #[inline]
    pub(super) fn shares(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0.row(node)
    }
}
