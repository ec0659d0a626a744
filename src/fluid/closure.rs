//! Removing a boundary node's ghost from the linear systems.
//!
//! The node has two equations, the differential one and the side's condition, and two unknowns, its
//! own value and its ghost's. Inverting that 2 × 2 block leaves one row without the ghost, and the
//! ghost's value. It stays well conditioned from the Neumann to the Dirichlet limit.

use super::boundary::BoundaryNode;
use crate::grid::{Extrapolation, Field, Node, View};

/// An equation's residual with a provisional ghost, and its slopes.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub residual: f64,
    pub per_node: f64,
    pub per_ghost: f64,
}

impl Equation {
    /// `share` of this equation, and the rest of the `other`.
    pub fn blended(self, share: f64, other: Self) -> Self {
        let blend = |own, other| share * own + (1.0 - share) * other;
        Self {
            residual: blend(self.residual, other.residual),
            per_node: blend(self.per_node, other.per_node),
            per_ghost: blend(self.per_ghost, other.per_ghost),
        }
    }
}

/// The node's row, scaled to a unit diagonal, and the change to the provisional ghost.
pub(super) fn eliminate(interior: Equation, condition: Equation) -> (f64, f64) {
    let scale =
        1.0 / (interior.per_node * condition.per_ghost - interior.per_ghost * condition.per_node);
    let row = condition.per_ghost * interior.residual - interior.per_ghost * condition.residual;
    let ghost = condition.per_node * interior.residual - interior.per_node * condition.residual;
    (row * scale, ghost * scale)
}

impl<const D: usize> BoundaryNode<D> {
    pub(super) fn ghost(&self, field: &Field<D>) -> Node {
        field.layout.shift(self.node, self.side.axis, self.side.outward())
    }

    /// The ghost's mirror image.
    pub(super) fn inside(&self, field: &Field<D>) -> Node {
        field.layout.shift(self.node, self.side.axis, -self.side.outward())
    }

    /// Sets the ghost provisionally, by extrapolation.
    #[inline]
    pub(super) fn extrapolate(&self, field: &mut Field<D>) {
        let ghost = self.ghost(field);
        for k in 0..field.components() {
            field.set(ghost, k, self.extrapolated(field.view(), k));
        }
    }

    /// How far the ghost lies above its extrapolation.
    pub(super) fn ghost_excess(&self, field: View<D>, component: usize) -> f64 {
        let ghost = field
            .around::<f64>(self.node, component)
            .neighbour(self.side.axis, self.side.outward());
        ghost - self.extrapolated(field, component)
    }

    #[inline]
    fn extrapolated(&self, field: View<D>, component: usize) -> f64 {
        let u = field.around::<f64>(self.node, component);
        Extrapolation::QUADRATIC
            .beyond(|back| u.neighbour(self.side.axis, -back * self.side.outward()))
    }
}
