//! The implicit system for the velocity, steps 3 and 7:  v − κΔv = rhs.
//!
//! A boundary node has these rows in its frame of normal n and tangents t, with V and T the velocity
//! and the traction of what it touches:
//!
//! | unknown | row |
//! |---|---|
//! | t, ghost | t·τn + z t·v = t·T + z t·V (3.1b); extrapolation where z is infinite |
//! | t, node | the momentum equation; t·v = t·V where z is infinite |
//! | n, ghost | ∇·v = 0 |
//! | n, node | n·v = w n·(rhs − κ∇×∇×v) + (1 − w) n·V (3.8); momentum where the pressure is given |
//!
//! On a plane of symmetry in space the normal ghost is a mirror image instead. The discrete ∇·v of a plane
//! flow is not quite zero, and would otherwise drive a flow across its planes.
//!
//! Where the boundary layer is far thinner than a cell, extrapolation of Δv replaces the
//! tangential momentum equation; see [`super::RobinCoefficients::inertia_share`].
//!
//! With Δv in place of −∇×∇×v in (3.8), heavy solids are unstable at large viscous CFL numbers.

use super::boundary::{BoundaryData, BoundaryNode, SideKind};
use super::closure::{Equation, eliminate};
use super::component::ComponentGrid;
use super::connectivity::clear_unused_rows;
use super::kernels::Helmholtz;
use super::preconditioner::{self, Preconditioners};
use crate::grid::overlap::Overlap;
use crate::grid::tensor::{add_scaled, dot, minus, times, trace, vector};
use crate::grid::{Extrapolation, Field, View};
use crate::linalg::LinearSystem;

/// Beside a heavy solid, the momentum equation at the node defines the tangential ghost, and under
/// Crank-Nicolson an error in that changes sign every step without decaying. The old level's Δv takes this
/// share from an extrapolated ghost, which outweighs the growth of up to 0.2% a step that shallow
/// fluids show, and raises no error of the pistons by more than 6%.
const GHOST_FADING: f64 = 0.01;

pub(super) struct Momentum<'a, const D: usize> {
    pub grids: &'a [ComponentGrid<D>],
    pub overlap: &'a Overlap<D>,
    pub rhs: &'a [Field<D>],
    pub viscosity: f64,
    /// κ, the kinematic viscosity times the implicit weight.
    pub diffusion: f64,
    pub preconditioner: &'a mut Preconditioners<D>,
}

impl<const D: usize> LinearSystem<Vec<Field<D>>> for Momentum<'_, D> {
    fn residual(&mut self, v: &mut Vec<Field<D>>, out: &mut Vec<Field<D>>) {
        self.evaluate(v, true, out);
    }

    fn apply(&mut self, v: &mut Vec<Field<D>>, out: &mut Vec<Field<D>>) {
        self.evaluate(v, false, out);
    }

    fn precondition(&mut self, residual: &Vec<Field<D>>, scale: f64, out: &mut Vec<Field<D>>) {
        self.preconditioner.apply_to_velocity(residual, scale, out);
    }
}

impl<const D: usize> Momentum<'_, D> {
    pub fn evaluate(&self, v: &mut [Field<D>], with_data: bool, out: &mut [Field<D>]) {
        self.overlap.fill_nodes(v);
        self.overlap.ranks().each_pair((v, out), &|index, v, out| {
            let (grid, rhs) = (&self.grids[index], &self.rhs[index]);
            let rows = Rows {
                viscosity: self.viscosity,
                diffusion: self.diffusion,
                rhs: with_data.then(|| rhs.view()),
            };
            Helmholtz::<D, D>::wrap_and_sweep(
                &grid.geometry,
                (v, rows.rhs),
                [1.0, self.diffusion, 0.0],
                out,
            );

            grid.fill_inactive_ghosts(v);
            for &side in &grid.velocity_order {
                grid.extrapolate_side(side, v);
                let close =
                    |boundary: &BoundaryNode<D>, v: &Field<D>| match boundary.owns_velocity() {
                        true => Some(rows.close(boundary, v)),
                        false => Some((
                            None,
                            rows.close_ghost_only(boundary, grid.velocity_owner(boundary), v),
                        )),
                    };
                grid.on_side(side, v, close, |boundary, (own, ghost), v| {
                    own.into_iter().for_each(|own| out.set_vector(boundary.node, own));
                    v.set_vector(boundary.ghost(v), ghost);
                });
            }
            v.wrap();
            for &side in &grid.velocity_order {
                let average = |boundary: &BoundaryNode<D>, out: &Field<D>| {
                    (boundary.owns_velocity() && !boundary.kind.gives_pressure()).then(|| {
                        add_scaled(
                            out.vector(boundary.node),
                            rows.normal_average(boundary, v.view()),
                            boundary.normal(),
                        )
                    })
                };
                grid.on_side(side, out, average, |boundary, own, out| {
                    out.set_vector(boundary.node, own)
                });
            }
            for boundary in grid.shared_corners().filter(|boundary| boundary.is_active) {
                let (owner, node) = (grid.velocity_owner(boundary), boundary.node);
                out.set_vector(
                    node,
                    rows.constrain(boundary, owner, v.vector(node), out.vector(node)),
                );
            }
        });
        clear_unused_rows(self.overlap, out);
    }
}

/// The rows at boundary nodes. Without `rhs`, all data count as zero.
struct Rows<'a, const D: usize> {
    viscosity: f64,
    diffusion: f64,
    rhs: Option<View<'a, D>>,
}

impl<const D: usize> Rows<'_, D> {
    fn rhs(&self, boundary: &BoundaryNode<D>) -> [f64; D] {
        self.rhs.map_or([0.0; D], |rhs| rhs.vector(boundary.node))
    }

    fn data(&self, boundary: &BoundaryNode<D>, part: fn(&BoundaryData<D>) -> [f64; D]) -> [f64; D] {
        if self.rhs.is_some() { part(&boundary.data) } else { [0.0; D] }
    }

    /// v − V.
    fn slip(&self, boundary: &BoundaryNode<D>, velocity: [f64; D]) -> [f64; D] {
        minus(minus(velocity, boundary.velocity_change), self.data(boundary, |data| data.velocity))
    }

    /// Condition (3.1b) along a tangent. An outflow has ∂v/∂n in place of the shear.
    fn shear(
        &self,
        boundary: &BoundaryNode<D>,
        tangent: [f64; D],
        slip: [f64; D],
        gradient: [[f64; D]; D],
    ) -> Equation {
        let strain = if boundary.kind == SideKind::Outflow {
            times(gradient, boundary.normal())
        } else {
            boundary.strain(gradient)
        };
        let traction = self.data(boundary, |data| data.traction);
        let z = boundary.robin.shear;
        Equation {
            residual: self.viscosity * dot(tangent, strain) - dot(tangent, traction)
                + z * dot(tangent, slip),
            per_node: z,
            per_ghost: 0.5 * self.viscosity / boundary.spacing,
        }
    }

    /// The node's rows but for the normal average, and its ghost.
    fn close(&self, boundary: &BoundaryNode<D>, v: &Field<D>) -> (Option<[f64; D]>, [f64; D]) {
        let (velocity, ghost, normal) =
            (v.vector(boundary.node), boundary.ghost(v), boundary.normal());
        let (gradient, slip) = (
            boundary.metric.vector_gradient(v.view(), boundary.node),
            self.slip(boundary, velocity),
        );
        let rhs = self.rhs(boundary);
        // A given velocity leaves no use for the momentum equation.
        let imbalance = match boundary.robin.shear.is_infinite() && !boundary.kind.gives_pressure()
        {
            true => [0.0; D],
            false => {
                vector(|k| velocity[k] - self.diffusion * boundary.laplacian(v.view(), k) - rhs[k])
            }
        };
        let momentum = |direction| Equation {
            residual: dot(direction, imbalance),
            per_node: 1.0 + 2.0 * self.diffusion * boundary.metric.inverse_square_spacing(),
            per_ghost: -self.diffusion * boundary.ghost_weight(),
        };

        let divergence = Equation {
            residual: trace(gradient),
            per_node: 0.0,
            per_ghost: 0.5 / boundary.spacing,
        };
        let (row, mut change) = eliminate(momentum(normal), divergence);
        if boundary.is_on_mirror && boundary.is_square() {
            // The ghost's distance from the side, over that of its image.
            let ratio = 2.0 / (boundary.spacing.powi(2) * boundary.ghost_weight()) - 1.0;
            change = -dot(normal, add_scaled(v.vector(ghost), ratio, v.vector(boundary.inside(v))));
        }
        let mut rows =
            add_scaled([0.0; D], if boundary.kind.gives_pressure() { row } else { 0.0 }, normal);
        let mut value = add_scaled(v.vector(ghost), change, normal);
        for tangent in boundary.tangent_axes().map(|axis| boundary.frame[axis]) {
            let (row, change) = if boundary.robin.shear.is_finite() {
                let share = boundary.robin.inertia_share;
                let interior = match share < 1.0 {
                    true => {
                        momentum(tangent).blended(share, self.even_laplacian(boundary, v, tangent))
                    }
                    false => momentum(tangent),
                };
                eliminate(interior, self.shear(boundary, tangent, slip, gradient))
            } else {
                (dot(tangent, slip), 0.0)
            };
            (rows, value) = (add_scaled(rows, row, tangent), add_scaled(value, change, tangent));
        }
        (Some(rows), value)
    }

    /// −κ (Δv at the node − Δv at the next one inside), along a tangent. The provisional ghost
    /// makes the normal parts agree.
    ///
    /// Without the parts along the side, cells that are shorter along it than across make the
    /// surface's viscous stress negative for short waves, and a light solid blows up.
    fn even_laplacian(
        &self,
        boundary: &BoundaryNode<D>,
        v: &Field<D>,
        tangent: [f64; D],
    ) -> Equation {
        let per_ghost = -self.diffusion * boundary.ghost_weight();
        let per_node = -Extrapolation::QUADRATIC.nearest_weight() * per_ghost;
        let mut equation = Equation { residual: 0.0, per_node, per_ghost };
        for axis in boundary.tangent_axes().filter(|&axis| boundary.ends[axis] == 0) {
            let bend = |node| dot(tangent, vector(|k| v.view().around(node, k).second(axis, axis)));
            let weight = self.diffusion * boundary.metric.product(axis, axis);
            equation.residual -= weight * (bend(boundary.node) - bend(boundary.inside(v)));
            equation.per_node += 2.0 * weight;
        }
        equation
    }

    /// The ghost at a corner that another side owns.
    ///
    /// Beside a free velocity, the true conditions would tie its components together through
    /// one-sided differences, which makes the rows indefinite. The ghost is a mirror image there.
    fn close_ghost_only(
        &self,
        boundary: &BoundaryNode<D>,
        owner: &BoundaryNode<D>,
        v: &Field<D>,
    ) -> [f64; D] {
        let ghost = boundary.ghost(v);
        let is_mirror = || {
            D == 3
                && boundary.kind == SideKind::Symmetry
                && (boundary.is_square() || !owner.is_held())
        };
        if boundary.kind == SideKind::Outflow
            || is_mirror()
            || (owner.kind == SideKind::Interface && !owner.is_held())
        {
            let inside = v.vector(boundary.inside(v));
            let flip = if boundary.kind == SideKind::Symmetry {
                -2.0 * dot(inside, boundary.normal())
            } else {
                0.0
            };
            return add_scaled(inside, flip, boundary.normal());
        }
        if boundary.kind == SideKind::Interface {
            return v.vector(ghost);
        }
        let gradient = boundary.gradient(v.view());
        let mut value = add_scaled(
            v.vector(ghost),
            -2.0 * boundary.spacing * trace(gradient),
            boundary.normal(),
        );
        if boundary.robin.shear.is_finite() {
            for tangent in boundary.tangent_axes().map(|axis| boundary.frame[axis]) {
                let shear = self.shear(
                    boundary,
                    tangent,
                    self.slip(boundary, v.vector(boundary.node)),
                    gradient,
                );
                value = add_scaled(value, -shear.residual / shear.per_ghost, tangent);
            }
        }
        value
    }

    /// Equation (3.8).
    fn normal_average(&self, boundary: &BoundaryNode<D>, v: View<D>) -> f64 {
        let (share, velocity) = (boundary.robin.fluid_share, v.vector(boundary.node));
        let jump = if self.rhs.is_some() { boundary.jump_velocity() } else { 0.0 };
        let slip = dot(boundary.normal(), self.slip(boundary, velocity)) - jump;
        if share == 0.0 {
            return slip;
        }
        let imbalance = dot(boundary.normal(), minus(velocity, self.rhs(boundary)))
            + self.diffusion * boundary.normal_curl_curl(v);
        let along_side: f64 =
            boundary.tangent_axes().map(|axis| boundary.metric.product(axis, axis)).sum();
        let diagonal =
            1.0 + 2.0 * preconditioner::diffusion_along_side(share, self.diffusion) * along_side;
        (share * imbalance + (1.0 - share) * slip) / diagonal
    }

    /// At a corner that another side owns, puts this side's given components in place of its rows.
    fn constrain(
        &self,
        boundary: &BoundaryNode<D>,
        owner: &BoundaryNode<D>,
        velocity: [f64; D],
        rows: [f64; D],
    ) -> [f64; D] {
        let is_given = |axis| match boundary.kind {
            SideKind::Symmetry => axis == boundary.side.axis,
            SideKind::Pressure => axis != boundary.side.axis && owner.kind != SideKind::Interface,
            _ => false,
        };
        if owner.is_held() {
            return rows;
        }
        let wanted = self.slip(boundary, velocity);
        let given = (0..D).filter(|&axis| is_given(axis)).map(|axis| boundary.frame[axis]);
        given.fold(rows, |rows, direction| {
            add_scaled(rows, dot(direction, minus(wanted, rows)), direction)
        })
    }
}

/// Δv at a boundary node, in the form that its rows hold.
pub(super) fn viscous_term<const D: usize>(boundary: &BoundaryNode<D>, v: View<D>) -> [f64; D] {
    let mut laplacian = vector(|k| boundary.laplacian(v, k));
    if boundary.kind.gives_pressure() {
        return laplacian;
    }
    // At a corner another side may give the tangential velocity, and the ghost would then grow.
    if boundary.kind == SideKind::Interface && boundary.is_clear {
        let excess = vector(|k| boundary.ghost_excess(v, k));
        laplacian = add_scaled(laplacian, -GHOST_FADING * boundary.ghost_weight(), excess);
    }
    add_scaled(
        laplacian,
        -boundary.normal_curl_curl(v) - dot(boundary.normal(), laplacian),
        boundary.normal(),
    )
}
