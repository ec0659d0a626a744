//! The sides of the fluid that touch implicit solids.

use super::boundary::SideKind;
use super::{BoundaryNode, Fluid, Weights};
use crate::grid::Side;
use crate::grid::tensor::{add_scaled, minus};

/// The greatest νΔt/h² beside an implicit solid. Two passes are stable up to it for any solid.
pub(crate) const IMPLICIT_VISCOUS_CFL: f64 = 5.0;

impl<const D: usize> Fluid<D> {
    /// Makes the solid beyond an interface part of the linear solves. Their interface nodes are
    /// listed side by side, in the order of these calls.
    pub fn solve_with_solid(&mut self, grid: usize, side: Side) {
        let nodes = &mut self.grids[grid].sides[side.index()];
        nodes.iter_mut().for_each(|boundary| boundary.implicit = Some([0.0; D]));
        let least = nodes.iter().map(|boundary| boundary.spacing).fold(f64::INFINITY, f64::min);
        let longest =
            IMPLICIT_VISCOUS_CFL * least * least * self.spec.density / self.spec.viscosity;
        self.corner_step = self.corner_step.min(longest);
        self.border.sides.push((grid, side));
    }

    pub fn has_implicit_solids(&self) -> bool {
        !self.border.sides.is_empty()
    }

    /// Whether a grid lies in a chamber that no side opens.
    pub fn is_sealed(&self, grid: usize) -> bool {
        self.chambers.iter().any(|chamber| chamber.holds(grid))
    }

    /// Whether an interface's condition holds at a node along each direction of its frame. At a
    /// corner, another interface or a line of symmetry may decide the velocity in its place.
    pub fn obeys_interface(&self, grid: usize, boundary: &BoundaryNode<D>) -> [bool; D] {
        std::array::from_fn(|axis| {
            let across = Side { axis, high: boundary.ends[axis] > 0 };
            let is_mirrored = boundary.ends[axis] != 0
                && SideKind::of(&self.spec.grids[grid].sides[across.index()])
                    == Some(SideKind::Symmetry);
            boundary.is_active && boundary.owns_velocity() && !is_mirrored
        })
    }

    /// The next level's σn at a boundary node, extrapolated linearly from the last two, as the
    /// predictor's pressure gradient is.
    pub fn expected_traction(
        &self,
        grid: usize,
        boundary: &BoundaryNode<D>,
        weights: &Weights,
    ) -> [f64; D] {
        let [now, before] = [self.velocity(), self.earlier_velocity(weights)]
            .map(|v| self.viscous_traction(&v[grid], boundary));
        let ratio = if weights.earlier[0] > 0.0 { weights.dt / weights.earlier[0] } else { 0.0 };
        add_scaled(
            add_scaled(now, ratio, minus(now, before)),
            -self.expected_pressure(grid, boundary, weights),
            boundary.normal(),
        )
    }
}
