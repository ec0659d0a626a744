//! Removing a side node's ghost from the linear systems.
//!
//! The node has two equations, the differential one and the side's condition, and two unknowns, its
//! own value and its ghost's. Inverting that 2 × 2 block leaves one row without the ghost, and the
//! ghost's value. It stays well conditioned from the Neumann to the Dirichlet limit.

use super::face::Face;
use crate::grid::{Extrapolation, Field, Node};

/// An equation's residual with a provisional ghost, and its slopes.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub residual: f64,
    pub per_node: f64,
    pub per_ghost: f64,
}

impl Equation {
    /// `share` of this equation, and for the rest the provisional ghost's extrapolation, which holds.
    pub fn or_extrapolation(self, share: f64) -> Self {
        let extrapolation_per_node = -Extrapolation::QUADRATIC.nearest_weight() * self.per_ghost;
        let per_node = share * self.per_node + (1.0 - share) * extrapolation_per_node;
        Self { residual: share * self.residual, per_node, ..self }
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

impl<const D: usize> Face<D> {
    pub(super) fn ghost(&self, field: &Field<D>) -> Node {
        field.layout.shift(self.node, self.side.axis, self.side.outward())
    }

    /// The ghost's mirror image.
    pub(super) fn inside(&self, field: &Field<D>) -> Node {
        field.layout.shift(self.node, self.side.axis, -self.side.outward())
    }

    /// Sets the ghost provisionally, by extrapolation.
    pub(super) fn extrapolate(&self, field: &mut Field<D>) {
        let ghost = self.ghost(field);
        for k in 0..field.components() {
            let u = field.view().around::<f64>(self.node, k);
            let value = Extrapolation::QUADRATIC
                .beyond(|back| u.neighbour(self.side.axis, -back * self.side.outward()));
            field.set(ghost, k, value);
        }
    }
}
