//! The equations of motion of a rigid body.

use super::freedoms::{
    Freedoms, Matrix, Rotation, count, modes, resultants, solve, turned, turned_matrix, velocity_at,
};
use crate::fluid::Weights;
use crate::grid::tensor::{
    add_scaled, dot, matrix, minus, product, rotation, scaled, times, vector,
};
use crate::problem::{CoupledSolve, Freedom, SolidSpec};
use crate::solid::shape::Shape;
use crate::solid::shown::ShownGrids;
use crate::solid::surface::WetSurface;
use crate::solid::{Admittance, Port, SolidFault, SurfaceTrace};

#[derive(Clone, Copy, Default)]
pub(super) struct TimeLevel {
    /// The time integral of the velocity. In space its angles do not give the orientation.
    pub position: Freedoms,
    pub velocity: Freedoms,
    /// In space, the rotation since the start.
    pub orientation: Rotation,
    /// The step that led to it, or zero at the start, and the power that drives the given motions.
    pub numbers: [f64; 2],
}

/// The equations of the step that is under way.
#[derive(Default)]
struct Step {
    /// 1/τ, and q̄.
    rate: f64,
    history: Freedoms,
    /// The predicted rotation, at which the fluid's grid stands and the arms are taken.
    rotation: Rotation,
    /// M/τ + C + τS, and the right-hand side without the fluid.
    own: Matrix,
    load: Freedoms,
    /// The whole matrix of each of the fluid's solves.
    matrices: [Matrix; 2],
    /// w of the last response, and the power of the reactions on its given motions.
    response: (Freedoms, f64),
}

pub(crate) struct RigidBody<const D: usize> {
    pub(super) spec: SolidSpec<D>,
    pub(super) shape: Shape<D>,
    pub(super) shown: ShownGrids<D>,
    pub(super) surfaces: Vec<WetSurface<D>>,
    /// The places and the volumes of a quadrature rule over the undeformed body.
    rule: Vec<([f64; D], f64)>,
    pub(super) centroid: [f64; D],
    /// The undeformed body's mass matrix M for a unit density.
    moments: Matrix,
    step: Step,
    /// The time of the initial data that were last loaded.
    loaded_at: f64,
    /// The next level, the current one, and the one before.
    pub(super) levels: [TimeLevel; 3],
}

impl<const D: usize> RigidBody<D> {
    pub(in crate::solid) fn new(spec: SolidSpec<D>, shape: Shape<D>, shown: ShownGrids<D>) -> Self {
        let points = shape.mesh.elements.iter().flat_map(|element| element.quadrature());
        let rule: Vec<_> = points.map(|point| (point.position, point.weight)).collect();
        let volume: f64 = rule.iter().map(|point| point.1).sum();
        let centroid =
            rule.iter().fold([0.0; D], |sum, &(x, weight)| add_scaled(sum, weight / volume, x));
        let moments = rule.iter().fold(Matrix::default(), |sum, &(x, weight)| {
            let modes = modes(minus(x, centroid));
            // About the centroid, translation and rotation do not couple.
            matrix(|i, j| {
                sum[i][j] + f64::from((i < D) == (j < D)) * weight * dot(modes[i], modes[j])
            })
        });
        Self {
            spec,
            shape,
            shown,
            surfaces: Vec::new(),
            rule,
            centroid,
            moments,
            step: Step::default(),
            loaded_at: 0.0,
            levels: Default::default(),
        }
    }

    pub(super) fn rotation(level: &TimeLevel) -> Rotation {
        if D == 2 { rotation([0.0, 0.0, level.position[2]]) } else { level.orientation }
    }

    /// M as the body stands at one level.
    pub(super) fn masses(&self, level: &TimeLevel) -> Matrix {
        turned_matrix::<D>(self.moments, level.orientation)
            .map(|row| scaled(row, self.spec.material.density))
    }

    /// Sets the next level, whose position follows from its `velocity` by BDF2. The change of the
    /// angles over one step is a rotation vector, to second order.
    fn set_next(&mut self, velocity: Freedoms) {
        let position = add_scaled(self.step.history, self.step.rate.recip(), velocity);
        let [next, now, _] = &mut self.levels;
        let turn = rotation(vector(|k| position[3 + k] - now.position[3 + k]));
        (next.position, next.velocity, next.orientation) =
            (position, velocity, product(turn, now.orientation));
    }

    /// S and C.
    pub(super) fn springs_and_dampers(&self) -> [Freedoms; 2] {
        let constants = |k: usize| match self.spec.freedoms.get(k) {
            Some(&Freedom::Free { spring, damper }) => [spring, damper],
            _ => [0.0; 2],
        };
        [0, 1].map(|which| vector(|k| constants(k)[which]))
    }

    /// The value of a freedom that is held or prescribed, or that the plane does not have.
    fn given(&self, k: usize, time: f64) -> Option<f64> {
        match self.spec.freedoms.get(k) {
            Some(Freedom::Free { .. }) => None,
            Some(Freedom::Given(Some(data))) => Some(data(self.centroid, time)),
            _ => Some(0.0),
        }
    }

    /// The resultants of a vector field over the body, as it stands after a `rotation`.
    fn integrate(&self, rotation: Rotation, field: impl Fn([f64; D]) -> [f64; D]) -> Freedoms {
        let arm = |x| turned(minus(x, self.centroid), rotation);
        self.rule.iter().fold([0.0; 6], |sum, &(x, weight)| {
            add_scaled(sum, weight, resultants(arm(x), field(x)))
        })
    }

    pub(super) fn body_force(&self, rotation: Rotation, time: f64) -> Freedoms {
        self.spec
            .force
            .as_ref()
            .map_or([0.0; 6], |force| self.integrate(rotation, |x| force(x, time)))
    }

    /// The motion at one level of the point that lay at `x`.
    pub(super) fn point(&self, level: &TimeLevel, x: [f64; D]) -> SurfaceTrace<D> {
        let rest = minus(x, self.centroid);
        let arm = turned(rest, Self::rotation(level));
        let displacement = vector(|axis| level.position[axis] + arm[axis] - rest[axis]);
        SurfaceTrace {
            displacement,
            velocity: velocity_at(arm, level.velocity),
            traction: [0.0; D],
        }
    }

    /// Sets the current level to the rigid motion nearest the initial data at `time`. Data that were
    /// loaded for an earlier time become the level before it.
    pub(super) fn load(
        &mut self,
        time: f64,
        noise: &mut dyn FnMut() -> f64,
    ) -> Result<(), [f64; D]> {
        /// The span of the difference that gives a prescribed motion's first velocity, near the
        /// root of the rounding error for times of order one.
        const NUDGE: f64 = 1e-8;
        let [displacement, velocity] =
            [&self.spec.initial_displacement, &self.spec.initial_velocity].map(|data| {
                let integrals = data
                    .as_ref()
                    .map_or([0.0; 6], |data| self.integrate(rotation([0.0; 3]), |x| data(x, time)));
                solve(self.moments, integrals, count(D))
            });
        // A slope that is lost in the curvature is a start from rest.
        let slope = |k| {
            let at = |count: f64| self.given(k, time + count * NUDGE);
            let (rise, bend) = (at(1.0)? - at(0.0)?, at(2.0)? - 2.0 * at(1.0)? + at(0.0)?);
            Some(if rise.abs() <= bend.abs() { 0.0 } else { (rise - 0.5 * bend) / NUDGE })
        };
        let position: Freedoms = vector(|k| self.given(k, time).unwrap_or(displacement[k]));
        let velocity = vector(|k| slope(k).unwrap_or_else(|| velocity[k] + noise()));
        if !dot(position, velocity).is_finite() {
            return Err(self.centroid);
        }
        let age = (time - std::mem::replace(&mut self.loaded_at, time)).max(0.0);
        let level = TimeLevel {
            position,
            velocity,
            orientation: rotation(vector(|k| position[3 + k])),
            numbers: [age, 0.0],
        };
        self.levels = [level, level, if age > 0.0 { self.levels[1] } else { level }];
        Ok(())
    }

    /// Extrapolates the next level, which is at `time` + `dt`, and sets up its equations.
    pub(super) fn advance(&mut self, time: f64, dt: f64) -> Result<(), SolidFault<D>> {
        let ([_, now, before], time) = (self.levels, time + dt);
        let weights = Weights::backward(dt, now.numbers[0]);
        let past = |now: Freedoms, before: Freedoms| {
            add_scaled(now, weights.history()[1], minus(before, now))
        };
        let (rate, history) =
            (weights.backward_span().recip(), past(now.position, before.position));
        let guess = add_scaled(now.velocity, weights.ratio(), minus(now.velocity, before.velocity));
        let velocity =
            vector(|k| self.given(k, time).map_or(guess[k], |given| rate * (given - history[k])));
        (self.step.rate, self.step.history, self.levels[0].numbers) = (rate, history, [dt, 0.0]);
        self.set_next(velocity);

        // BDF2 acts on the momentum M w, so the gyroscopic torque needs no term of its own.
        let (masses, [springs, dampers]) =
            (self.masses(&self.levels[0]), self.springs_and_dampers());
        let [now, before] = [now, before].map(|level| times(self.masses(&level), level.velocity));
        let rotation = Self::rotation(&self.levels[0]);
        let (force, momentum) = (self.body_force(rotation, time), past(now, before));
        let own = matrix(|i, j| {
            masses[i][j] * rate + f64::from(i == j) * (dampers[i] + springs[i] / rate)
        });
        let load = vector(|k| rate * momentum[k] - springs[k] * history[k] + force[k]);
        self.step = Step { rotation, own, load, ..self.step };
        self.check_finite(add_scaled(load, 1.0, velocity))
    }

    fn check_finite(&self, values: Freedoms) -> Result<(), SolidFault<D>> {
        values
            .iter()
            .all(|value| value.is_finite())
            .then_some(())
            .ok_or(SolidFault::NotFinite(self.centroid))
    }

    /// Each wetted point's arm in this step, with its port and its index there.
    fn wetted(&self) -> impl Iterator<Item = ([f64; D], &Port<D>, usize)> {
        self.surfaces.iter().flat_map(move |WetSurface { points, port, .. }| {
            let arms = points
                .iter()
                .map(|point| turned(minus(point.position, self.centroid), self.step.rotation));
            arms.enumerate().map(move |(index, arm)| (arm, port, index))
        })
    }
}

impl<const D: usize> Admittance<D> for RigidBody<D> {
    fn port(&mut self, surface: usize) -> &mut Port<D> {
        &mut self.surfaces[surface].port
    }

    fn factorise(&mut self, solve: CoupledSolve) -> Result<bool, SolidFault<D>> {
        let mut whole = self.step.own;
        for (arm, port, index) in self.wetted() {
            let pulls = modes(arm)
                .map(|mode| resultants(arm, times(port.dashpots[solve as usize][index], mode)));
            whole = matrix(|i, j| whole[i][j] + pulls[j][i]);
        }
        Ok(std::mem::replace(&mut self.step.matrices[solve as usize], whole) != whole)
    }

    fn respond(&mut self, which: CoupledSolve, with_load: bool) {
        let (whole, share) = (self.step.matrices[which as usize], f64::from(with_load));
        let add = |sum, (arm, port, index): ([f64; D], &Port<D>, usize)| {
            add_scaled(sum, 1.0, resultants(arm, port.forces[index]))
        };
        let load = self.wetted().fold(scaled(self.step.load, share), add);
        // The row of a given motion just says so.
        let is_given = |k: usize| !matches!(self.spec.freedoms.get(k), Some(Freedom::Free { .. }));
        let rows = matrix(|i, j| if is_given(i) { f64::from(i == j) } else { whole[i][j] });
        let w = solve(
            rows,
            vector(|k| if is_given(k) { share * self.levels[0].velocity[k] } else { load[k] }),
            count(D),
        );
        let reactions = minus(times(whole, w), load);
        self.step.response =
            (w, (0..count(D)).filter(|&k| is_given(k)).map(|k| reactions[k] * w[k]).sum());
        for WetSurface { points, port, .. } in &mut self.surfaces {
            for (point, velocity) in points.iter().zip(&mut port.velocities) {
                *velocity = velocity_at(
                    turned(minus(point.position, self.centroid), self.step.rotation),
                    w,
                );
            }
        }
    }

    fn adopt_response(&mut self) -> Result<(), SolidFault<D>> {
        let (velocity, power) = self.step.response;
        self.set_next(velocity);
        self.levels[0].numbers[1] = power;
        self.check_finite(velocity)
    }
}
