//! Equation (3.4): the Robin condition on the pressure, at every kind of side.
//!
//! The solid's outgoing characteristic is n·σn + z n·v = n·T + z n·V, where T and V are its traction
//! and its velocity. The new v is not known yet, so the momentum equation gives it from the pressure:
//!
//! p + β ∂p/∂n = n·(τn − T) + β n·(f − ρa − μ∇×∇×v),   β = z τ/ρ.                          (3.4)
//!
//! The acceleration a = (V − v̄)/τ is the second-order backward difference over the span τ (⅔Δt),
//! with v̄ from the fluid's earlier levels. That makes the condition exactly the characteristic. A
//! wall is the limit of infinite z, and a given pressure that of zero z.

use super::boundary::{BoundaryNode, Robin, RobinCoefficients, SideKind};
use super::closure::Equation;
use super::weights::Weights;
use crate::grid::tensor::{add_scaled, dot, minus, scaled};
use crate::grid::{Field, View};

/// The z in β, from the coupling's Robin coefficient `z`.
///
/// Where viscosity damps nothing (`inertia_share` = 0), Δt in place of ⅔Δt keeps standing waves from
/// growing by truncation error. The stress jump does that too, but needs (3.4) to be exact.
pub(crate) fn pressure_impedance(z: f64, inertia_share: f64, keeps_stress_jump: bool) -> f64 {
    if keeps_stress_jump { z } else { z * (1.5 - 0.5 * inertia_share) }
}

/// The left-hand side, scaled to a p + b ∂p/∂n so that β may be infinite.
pub(super) fn left_side(robin: RobinCoefficients, span_over_density: f64, spacing: f64) -> Robin {
    let beta = robin.normal * span_over_density;
    Robin { a: 1.0 / (1.0 + beta / spacing), b: spacing / (1.0 + spacing / beta), data: 0.0 }
}

/// a, from the velocity at the next level and at the last two.
pub(super) fn acceleration<const D: usize>(
    [next, now, before]: [[f64; D]; 3],
    weights: &Weights,
) -> [f64; D] {
    let history = weights.history();
    let change = minus(next, add_scaled(scaled(now, history[0]), history[1], before));
    scaled(change, 1.0 / weights.backward_span())
}

/// What the right-hand side needs of the flow on one grid.
pub(super) struct RightSide<'a, const D: usize> {
    pub density: f64,
    pub viscosity: f64,
    pub span_over_density: f64,
    pub velocity: View<'a, D>,
    pub force: Option<View<'a, D>>,
}

impl<const D: usize> RightSide<'_, D> {
    /// The whole condition at a node. `advection` gives ρ (v − w)·∇v from ∇v, for a node that moves
    /// with the grid's velocity w. An interface's node moves with the fluid, and has none.
    #[inline]
    pub fn condition(
        &self,
        boundary: &BoundaryNode<D>,
        advection: impl FnOnce([[f64; D]; D]) -> [f64; D],
    ) -> Robin {
        let (normal, gradient) = (boundary.normal(), boundary.gradient(self.velocity));
        let mut pressure = -dot(normal, boundary.data.traction);
        let mut force = scaled(boundary.data.acceleration, -self.density);
        if boundary.kind == SideKind::Interface {
            pressure += self.viscosity * dot(normal, boundary.strain(gradient));
        } else {
            force = minus(force, advection(gradient));
        }
        force = self.force.map_or(force, |body| add_scaled(force, 1.0, body.vector(boundary.node)));
        let slope = dot(normal, force) - self.viscosity * boundary.normal_curl_curl(self.velocity);
        let left = left_side(boundary.robin, self.span_over_density, boundary.spacing);
        Robin { data: left.a * pressure + left.b * slope, ..left }
    }
}

/// The condition's residual for the pressure `p` and the right-hand side `data`, by centred
/// differences that read the node's ghost.
#[inline]
pub(super) fn row<const D: usize>(boundary: &BoundaryNode<D>, p: &Field<D>, data: f64) -> Equation {
    let (Robin { a, b, .. }, p) = (boundary.pressure, p.view().around::<f64>(boundary.node, 0));
    let ends = if boundary.owns_pressure { [0; D] } else { boundary.across() };
    let slope = dot(boundary.normal(), boundary.metric.gradient(p.firsts_within(ends)));
    Equation {
        residual: a * p.value() + b * slope - data,
        per_node: a,
        per_ghost: 0.5 * b / boundary.spacing,
    }
}
