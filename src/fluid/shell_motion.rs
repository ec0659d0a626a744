//! How a shell of grid round a body in space follows its interface.
//!
//! Each grid line that leaves the interface moves with its node there, and its offset d from that node
//! gains B d, where B is the least-squares fit of an affine motion to the whole interface. That is
//! exact for a rigid motion, and being linear in the displacement it gives the grid's velocity too.

use super::boundary::BoundaryNode;
use super::remarch::line;
use crate::grid::tensor::{add_scaled, dot, inverse, matrix, minus, product, times, trace};
use crate::grid::{Field, Geometry, Side};
use crate::problem::FluidSide;

/// A flat interface says nothing of the motion across it. This share of its spread is added in every
/// direction, which makes B zero there and changes it little elsewhere.
const RIDGE: f64 = 1e-3;

type Matrix<const D: usize> = [[f64; D]; D];

pub(super) struct ShellMotion<const D: usize> {
    pub side: Side,
    /// The mean of the interface's nodes, and the inverse of Σ (x − centre)(x − centre)ᵀ.
    centre: [f64; D],
    inverse_spread: Matrix<D>,
    /// Removes the motion across the sides on which the shell ends.
    along_ends: Matrix<D>,
}

impl<const D: usize> ShellMotion<D> {
    /// `None` if the shell lines a vessel. Its lines then converge, so it is not carried along.
    pub fn new(geometry: &Geometry<D>, side: Side, conditions: &[FluidSide<D>]) -> Option<Self> {
        let layout = geometry.layout;
        let ranks = layout.ranks;
        let area =
            |side| ranks.sum(layout.side(side).map(|node| geometry.area_weight(node, side)).sum());
        if area(Side { high: !side.high, ..side }) < (1.0 - RIDGE) * area(side) {
            return None;
        }
        let points = || layout.side(side).map(|node| geometry.x.vector(node));
        let share = ranks.sum(points().count() as f64).recip();
        let centre = ranks.sums(points().fold([0.0; D], |sum, x| add_scaled(sum, share, x)));
        let mut spread: Matrix<D> =
            matrix(|i, j| points().map(|x| (x[i] - centre[i]) * (x[j] - centre[j])).sum());
        ranks.sum_each(spread.as_flattened_mut());
        let ridged = matrix(|i, j| spread[i][j] + f64::from(i == j) * RIDGE * trace(spread));

        let mut along_ends: Matrix<D> = matrix(|i, j| f64::from(i == j));
        let is_end = |end: &Side| {
            end.axis != side.axis
                && !matches!(conditions[end.index()], FluidSide::Periodic | FluidSide::Overlap)
        };
        for end in Side::all::<D>().filter(is_end) {
            let own =
                layout.side(end).next().map(|first| geometry.metric(first).outward_normal(end));
            let across = times(along_ends, ranks.first(own)?);
            let size = dot(across, across);
            if size > RIDGE {
                along_ends = matrix(|i, j| along_ends[i][j] - across[i] * across[j] / size);
            }
        }
        Some(Self { side, centre, inverse_spread: inverse(ridged), along_ends })
    }

    /// Adds to `field` the motion of every node for the interface's `motion`.
    pub fn spread(
        &self,
        boundary_nodes: &[BoundaryNode<D>],
        reference: &Field<D>,
        field: &mut Field<D>,
        motion: impl Fn(&BoundaryNode<D>) -> [f64; D],
    ) {
        let mut moments = boundary_nodes.iter().fold([[0.0; D]; D], |sum: Matrix<D>, boundary| {
            let (moved, arm) =
                (motion(boundary), minus(reference.vector(boundary.node), self.centre));
            matrix(|i, j| sum[i][j] + moved[i] * arm[j])
        });
        field.layout.ranks.sum_each(moments.as_flattened_mut());
        let gradient = product(self.along_ends, product(moments, self.inverse_spread));
        for boundary in boundary_nodes {
            let (moved, origin) = (motion(boundary), reference.vector(boundary.node));
            for node in line(field.layout, self.side, boundary.node) {
                let turn = times(gradient, minus(reference.vector(node), origin));
                let change = add_scaled(moved, 1.0, turn);
                field.set_vector(node, add_scaled(field.vector(node), 1.0, change));
            }
        }
    }
}
