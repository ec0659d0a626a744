//! The implicit system for the velocity, steps 3 and 7:  v − κΔv = rhs.
//!
//! A side node has these rows in its frame of normal n and tangents t, with V and T the velocity
//! and the traction of what it touches:
//!
//! | unknown | row |
//! |---|---|
//! | t, ghost | t·τn + z t·v = t·T + z t·V (3.1b); extrapolation where z is infinite |
//! | t, node | the momentum equation; t·v = t·V where z is infinite |
//! | n, ghost | ∇·v = 0 |
//! | n, node | n·v = w n·(rhs − κ∇×∇×v) + (1 − w) n·V (3.8); momentum where the pressure is given |
//!
//! Where the boundary layer is far thinner than a cell, extrapolation of Δv replaces the
//! tangential momentum equation; see [`super::Resistance::inertia_share`].
//!
//! With Δv in place of −∇×∇×v in (3.8), heavy solids are unstable at large viscous CFL numbers.

use super::closure::{Equation, eliminate};
use super::component::Component;
use super::composite::clear_unused_rows;
use super::face::{Contact, Face, Kind};
use super::kernels::Helmholtz;
use super::preconditioner::{self, Preconditioner};
use crate::grid::overlap::Overlap;
use crate::grid::tensor::{along, dot, minus, times, trace, vector};
use crate::grid::{Extrapolation, Field, View, parallel, sweep};
use crate::linalg::LinearSystem;

/// Beside a heavy solid, the momentum equation at the node defines the tangential ghost, and under
/// Crank-Nicolson an error in that changes sign every step without decaying. The old level's Δv takes this
/// share from an extrapolated ghost, which outweighs the growth of up to 0.2% a step that shallow
/// fluids show, and raises no error of the pistons by more than 6%.
const GHOST_FADING: f64 = 0.01;

pub(super) struct Momentum<'a, const D: usize> {
    pub grids: &'a [Component<D>],
    pub overlap: &'a Overlap<D>,
    pub rhs: &'a [Field<D>],
    pub viscosity: f64,
    /// κ, the kinematic viscosity times the implicit weight.
    pub diffusion: f64,
    pub preconditioner: &'a mut Preconditioner<D>,
}

impl<const D: usize> LinearSystem<D> for Momentum<'_, D> {
    fn residual(&mut self, v: &mut [Field<D>], out: &mut [Field<D>]) {
        self.evaluate(v, true, out);
    }

    fn apply(&mut self, v: &mut [Field<D>], out: &mut [Field<D>]) {
        self.evaluate(v, false, out);
    }

    fn precondition(&mut self, residual: &[Field<D>], scale: f64, out: &mut [Field<D>]) {
        self.preconditioner.apply_to_velocity(residual, scale, out);
    }
}

impl<const D: usize> Momentum<'_, D> {
    fn evaluate(&self, v: &mut [Field<D>], with_data: bool, out: &mut [Field<D>]) {
        self.overlap.fill(v);
        parallel::each_with(v, out, 1, &|index, v, out| {
            let (grid, rhs, out) = (&self.grids[index], &self.rhs[index], &mut out[0]);
            let rows = Rows {
                viscosity: self.viscosity,
                diffusion: self.diffusion,
                rhs: with_data.then(|| rhs.view()),
            };
            v.wrap();
            let metrics = grid.geometry.metrics();
            let interior = Helmholtz::<D, D> {
                metrics,
                unknown: v.view(),
                rhs: rows.rhs,
                mass: 1.0,
                diffusion: self.diffusion,
                shift: 0.0,
            };
            sweep(interior, out, 0);

            grid.fill_inactive_ghosts(v);
            for face in grid.faces() {
                face.extrapolate(v);
                if face.owns_velocity() {
                    out.set_vector(face.node, rows.close(face, v));
                } else {
                    rows.close_ghost_only(face, grid.velocity_owner(face), v);
                }
            }
            v.wrap();
            for face in
                grid.faces().filter(|face| face.owns_velocity() && !face.kind.gives_pressure())
            {
                out.set_vector(
                    face.node,
                    along(
                        out.vector(face.node),
                        rows.normal_average(face, v.view()),
                        face.normal(),
                    ),
                );
            }
            for face in grid.faces().filter(|face| !face.owns_velocity()) {
                out.set_vector(
                    face.node,
                    rows.constrain(
                        face,
                        grid.velocity_owner(face),
                        v.vector(face.node),
                        out.vector(face.node),
                    ),
                );
            }
        });
        clear_unused_rows(self.overlap, out);
    }
}

/// The rows at side nodes. Without `rhs`, all data count as zero.
struct Rows<'a, const D: usize> {
    viscosity: f64,
    diffusion: f64,
    rhs: Option<View<'a, D>>,
}

impl<const D: usize> Rows<'_, D> {
    fn rhs(&self, face: &Face<D>) -> [f64; D] {
        self.rhs.map_or([0.0; D], |rhs| rhs.vector(face.node))
    }

    fn contact(&self, face: &Face<D>, part: fn(&Contact<D>) -> [f64; D]) -> [f64; D] {
        if self.rhs.is_some() { part(&face.contact) } else { [0.0; D] }
    }

    /// v − V.
    fn slip(&self, face: &Face<D>, velocity: [f64; D]) -> [f64; D] {
        minus(velocity, self.contact(face, |contact| contact.velocity))
    }

    /// Condition (3.1b) along a tangent. An outflow has ∂v/∂n in place of the shear.
    fn shear(
        &self,
        face: &Face<D>,
        tangent: [f64; D],
        slip: [f64; D],
        gradient: [[f64; D]; D],
    ) -> Equation {
        let strain = if face.kind == Kind::Outflow {
            times(gradient, face.normal())
        } else {
            face.strain(gradient)
        };
        let traction = self.contact(face, |contact| contact.traction);
        let z = face.resistance.shear;
        Equation {
            residual: self.viscosity * dot(tangent, strain) - dot(tangent, traction)
                + z * dot(tangent, slip),
            per_node: z,
            per_ghost: 0.5 * self.viscosity / face.spacing,
        }
    }

    /// Sets the ghost, and returns the node's rows but for the normal average.
    fn close(&self, face: &Face<D>, v: &mut Field<D>) -> [f64; D] {
        let (velocity, ghost, normal) = (v.vector(face.node), face.ghost(v), face.normal());
        let (gradient, slip) =
            (face.metric.vector_gradient(v.view(), face.node), self.slip(face, velocity));
        let rhs = self.rhs(face);
        let imbalance =
            vector(|k| velocity[k] - self.diffusion * face.laplacian(v.view(), k) - rhs[k]);
        let momentum = |direction| Equation {
            residual: dot(direction, imbalance),
            per_node: 1.0 + 2.0 * self.diffusion * face.metric.inverse_square_spacing(),
            per_ghost: -self.diffusion * face.ghost_weight(),
        };

        let divergence =
            Equation { residual: trace(gradient), per_node: 0.0, per_ghost: 0.5 / face.spacing };
        let (row, change) = eliminate(momentum(normal), divergence);
        let mut rows = along([0.0; D], if face.kind.gives_pressure() { row } else { 0.0 }, normal);
        let mut value = along(v.vector(ghost), change, normal);
        for tangent in face.tangent_axes().map(|axis| face.frame[axis]) {
            let (row, change) = if face.resistance.shear.is_finite() {
                let share = face.resistance.inertia_share;
                let interior = match share < 1.0 {
                    true => momentum(tangent).blended(share, self.even_laplacian(face, v, tangent)),
                    false => momentum(tangent),
                };
                eliminate(interior, self.shear(face, tangent, slip, gradient))
            } else {
                (dot(tangent, slip), 0.0)
            };
            (rows, value) = (along(rows, row, tangent), along(value, change, tangent));
        }
        v.set_vector(ghost, value);
        rows
    }

    /// −κ (Δv at the node − Δv at the next one inside), along a tangent. The provisional ghost
    /// makes the normal parts agree.
    ///
    /// Without the parts along the side, cells that are shorter along it than across make the
    /// surface's viscous stress negative for short waves, and a light solid blows up.
    fn even_laplacian(&self, face: &Face<D>, v: &Field<D>, tangent: [f64; D]) -> Equation {
        let per_ghost = -self.diffusion * face.ghost_weight();
        let per_node = -Extrapolation::QUADRATIC.nearest_weight() * per_ghost;
        let mut equation = Equation { residual: 0.0, per_node, per_ghost };
        for axis in face.tangent_axes().filter(|&axis| face.ends[axis] == 0) {
            let bend = |node| dot(tangent, vector(|k| v.view().around(node, k).second(axis, axis)));
            let weight = self.diffusion * face.metric.product(axis, axis);
            equation.residual -= weight * (bend(face.node) - bend(face.inside(v)));
            equation.per_node += 2.0 * weight;
        }
        equation
    }

    /// Sets the ghost at a corner that another side owns.
    ///
    /// Beside a free velocity, the true conditions would tie its components together through
    /// one-sided differences, which makes the rows indefinite. The ghost is a mirror image there.
    fn close_ghost_only(&self, face: &Face<D>, owner: &Face<D>, v: &mut Field<D>) {
        let ghost = face.ghost(v);
        if face.kind == Kind::Outflow || (owner.kind == Kind::Interface && !owner.is_held()) {
            let inside = v.vector(face.inside(v));
            let flip =
                if face.kind == Kind::Symmetry { -2.0 * dot(inside, face.normal()) } else { 0.0 };
            return v.set_vector(ghost, along(inside, flip, face.normal()));
        }
        if face.kind == Kind::Interface {
            return;
        }
        let gradient = face.gradient(v.view());
        let mut value =
            along(v.vector(ghost), -2.0 * face.spacing * trace(gradient), face.normal());
        if face.resistance.shear.is_finite() {
            for tangent in face.tangent_axes().map(|axis| face.frame[axis]) {
                let shear =
                    self.shear(face, tangent, self.slip(face, v.vector(face.node)), gradient);
                value = along(value, -shear.residual / shear.per_ghost, tangent);
            }
        }
        v.set_vector(ghost, value);
    }

    /// Equation (3.8).
    fn normal_average(&self, face: &Face<D>, v: View<D>) -> f64 {
        let (share, velocity) = (face.resistance.fluid_share, v.vector(face.node));
        let jump = if self.rhs.is_some() { face.jump_velocity() } else { 0.0 };
        let slip = dot(face.normal(), self.slip(face, velocity)) - jump;
        if share == 0.0 {
            return slip;
        }
        let imbalance = dot(face.normal(), minus(velocity, self.rhs(face)))
            + self.diffusion * face.normal_curl_curl(v);
        let along_side: f64 = face.tangent_axes().map(|axis| face.metric.product(axis, axis)).sum();
        let diagonal =
            1.0 + 2.0 * preconditioner::diffusion_along_side(share, self.diffusion) * along_side;
        (share * imbalance + (1.0 - share) * slip) / diagonal
    }

    /// At a corner that another side owns, puts this side's given components in place of its rows.
    fn constrain(
        &self,
        face: &Face<D>,
        owner: &Face<D>,
        velocity: [f64; D],
        rows: [f64; D],
    ) -> [f64; D] {
        let is_given = |axis| match face.kind {
            Kind::Symmetry => axis == face.side.axis,
            Kind::Pressure => axis != face.side.axis && owner.kind != Kind::Interface,
            _ => false,
        };
        if owner.is_held() {
            return rows;
        }
        let wanted = self.slip(face, velocity);
        let given = (0..D).filter(|&axis| is_given(axis)).map(|axis| face.frame[axis]);
        given.fold(rows, |rows, direction| {
            along(rows, dot(direction, minus(wanted, rows)), direction)
        })
    }
}

/// Δv at a side node, in the form that its rows hold.
pub(super) fn viscous_term<const D: usize>(face: &Face<D>, v: View<D>) -> [f64; D] {
    let mut laplacian = vector(|k| face.laplacian(v, k));
    if face.kind.gives_pressure() {
        return laplacian;
    }
    // At a corner another side may give the tangential velocity, and the ghost would then grow.
    if face.kind == Kind::Interface && face.across() == [0; D] {
        let excess = vector(|k| face.ghost_excess(v, k));
        laplacian = along(laplacian, -GHOST_FADING * face.ghost_weight(), excess);
    }
    along(laplacian, -face.normal_curl_curl(v) - dot(face.normal(), laplacian), face.normal())
}
