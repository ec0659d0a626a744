//! The equations of motion of a rigid body.

use crate::fluid::Weights;
use crate::grid::tensor::{add_scaled, dot, inverse, matrix, minus, scaled, times, vector};
use crate::problem::{CoupledSolve, Freedom, SolidSpec};
use crate::solid::shape::Shape;
use crate::solid::shown::ShownGrids;
use crate::solid::surface::WetSurface;
use crate::solid::{Admittance, Port, SolidFault, SurfaceTrace};

/// One number for each freedom.
type Triple = [f64; 3];

#[derive(Clone, Copy, Default)]
pub(super) struct TimeLevel {
    pub position: Triple,
    pub velocity: Triple,
    /// The step that led to it, or zero at the start, and the power that drives the given motions.
    pub numbers: [f64; 2],
}

/// The equations of the step that is under way.
#[derive(Default)]
struct Step {
    /// 1/τ, and q̄.
    rate: f64,
    history: Triple,
    /// The predicted angle, at which the fluid's grid stands and the arms are taken.
    angle: f64,
    /// M/τ + C + τS, and the right-hand side without the fluid.
    diagonal: Triple,
    load: Triple,
    /// The whole matrix of each of the fluid's solves.
    matrices: [[Triple; 3]; 2],
    /// w of the last response, and the power of the reactions on its given motions.
    response: (Triple, f64),
}

pub(crate) struct RigidBody<const D: usize> {
    pub(super) spec: SolidSpec<D>,
    pub(super) shape: Shape<D>,
    pub(super) shown: ShownGrids<D>,
    pub(super) surfaces: Vec<WetSurface<D>>,
    /// The places and the volumes of a quadrature rule over the undeformed body.
    rule: Vec<([f64; D], f64)>,
    pub(super) centroid: [f64; D],
    /// The volume twice, and its polar moment. Times the density they are M.
    moments: Triple,
    step: Step,
    /// The time of the initial data that were last loaded.
    loaded_at: f64,
    /// The next level, the current one, and the one before.
    pub(super) levels: [TimeLevel; 3],
}

/// The columns of W at a point with this arm.
fn modes<const D: usize>(arm: [f64; D]) -> [[f64; D]; 3] {
    [[1.0, 0.0], [0.0, 1.0], [-arm[1], arm[0]]].map(|mode| vector(|axis| mode[axis]))
}

fn velocity_at<const D: usize>(arm: [f64; D], w: Triple) -> [f64; D] {
    modes(arm).into_iter().zip(w).fold([0.0; D], |sum, (mode, w)| add_scaled(sum, w, mode))
}

/// The force and the torque of a force at this arm.
fn resultants<const D: usize>(arm: [f64; D], force: [f64; D]) -> Triple {
    modes(arm).map(|mode| dot(mode, force))
}

fn turned<const D: usize>(arm: [f64; D], angle: f64) -> [f64; D] {
    add_scaled(scaled(arm, angle.cos()), angle.sin(), modes(arm)[2])
}

impl<const D: usize> RigidBody<D> {
    pub(in crate::solid) fn new(spec: SolidSpec<D>, shape: Shape<D>, shown: ShownGrids<D>) -> Self {
        let points = shape.mesh.elements.iter().flat_map(|element| element.quadrature());
        let rule: Vec<_> = points.map(|point| (point.position, point.weight)).collect();
        let volume: f64 = rule.iter().map(|point| point.1).sum();
        let centroid =
            rule.iter().fold([0.0; D], |sum, &(x, weight)| add_scaled(sum, weight / volume, x));
        let polar = rule
            .iter()
            .map(|&(x, weight)| weight * dot(minus(x, centroid), minus(x, centroid)))
            .sum();
        Self {
            spec,
            shape,
            shown,
            surfaces: Vec::new(),
            rule,
            centroid,
            moments: [volume, volume, polar],
            step: Step::default(),
            loaded_at: 0.0,
            levels: Default::default(),
        }
    }

    pub(super) fn masses(&self) -> Triple {
        scaled(self.moments, self.spec.material.density)
    }

    /// S and C.
    pub(super) fn springs_and_dampers(&self) -> [Triple; 2] {
        let constants = |k: usize| match self.spec.freedoms[k] {
            Freedom::Free { spring, damper } => [spring, damper],
            Freedom::Given(_) => [0.0; 2],
        };
        [0, 1].map(|which| vector(|k| constants(k)[which]))
    }

    /// The value of a freedom that is held or prescribed.
    fn given(&self, k: usize, time: f64) -> Option<f64> {
        let Freedom::Given(data) = &self.spec.freedoms[k] else { return None };
        Some(data.as_ref().map_or(0.0, |data| data(self.centroid, time)))
    }

    /// The resultants of a vector field over the body, as it stands at an `angle`.
    fn integrate(&self, angle: f64, field: impl Fn([f64; D]) -> [f64; D]) -> Triple {
        let arm = |x| turned(minus(x, self.centroid), angle);
        self.rule.iter().fold([0.0; 3], |sum, &(x, weight)| {
            add_scaled(sum, weight, resultants(arm(x), field(x)))
        })
    }

    pub(super) fn body_force(&self, angle: f64, time: f64) -> Triple {
        self.spec.force.as_ref().map_or([0.0; 3], |force| self.integrate(angle, |x| force(x, time)))
    }

    /// The motion at one level of the point that lay at `x`.
    pub(super) fn point(&self, level: &TimeLevel, x: [f64; D]) -> SurfaceTrace<D> {
        let rest = minus(x, self.centroid);
        let arm = turned(rest, level.position[2]);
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
                let integrals =
                    data.as_ref().map_or([0.0; 3], |data| self.integrate(0.0, |x| data(x, time)));
                vector::<f64, 3>(|k| integrals[k] / self.moments[k])
            });
        // A slope that is lost in the curvature is a start from rest.
        let slope = |k| {
            let at = |count: f64| self.given(k, time + count * NUDGE);
            let (rise, bend) = (at(1.0)? - at(0.0)?, at(2.0)? - 2.0 * at(1.0)? + at(0.0)?);
            Some(if rise.abs() <= bend.abs() { 0.0 } else { (rise - 0.5 * bend) / NUDGE })
        };
        let position = vector(|k| self.given(k, time).unwrap_or(displacement[k]));
        let velocity = vector(|k| slope(k).unwrap_or_else(|| velocity[k] + noise()));
        if !dot(position, velocity).is_finite() {
            return Err(self.centroid);
        }
        let age = (time - std::mem::replace(&mut self.loaded_at, time)).max(0.0);
        let level = TimeLevel { position, velocity, numbers: [age, 0.0] };
        self.levels = [level, level, if age > 0.0 { self.levels[1] } else { level }];
        Ok(())
    }

    /// Extrapolates the next level, which is at `time` + `dt`, and sets up its equations.
    pub(super) fn advance(&mut self, time: f64, dt: f64) -> Result<(), SolidFault<D>> {
        let ([_, now, before], time) = (self.levels, time + dt);
        let weights = Weights::backward(dt, now.numbers[0]);
        let past =
            |now: Triple, before: Triple| add_scaled(now, weights.history()[1], minus(before, now));
        let (rate, history) =
            (weights.backward_span().recip(), past(now.position, before.position));
        let guess = add_scaled(now.velocity, weights.ratio(), minus(now.velocity, before.velocity));
        let velocity =
            vector(|k| self.given(k, time).map_or(guess[k], |given| rate * (given - history[k])));
        let position = add_scaled(history, rate.recip(), velocity);
        self.levels[0] = TimeLevel { position, velocity, numbers: [dt, 0.0] };

        let (masses, [springs, dampers]) = (self.masses(), self.springs_and_dampers());
        let (force, momentum) =
            (self.body_force(position[2], time), past(now.velocity, before.velocity));
        let diagonal = vector(|k| masses[k] * rate + dampers[k] + springs[k] / rate);
        let load = vector(|k| masses[k] * rate * momentum[k] - springs[k] * history[k] + force[k]);
        self.step = Step { rate, history, angle: position[2], diagonal, load, ..self.step };
        self.check_finite(add_scaled(load, 1.0, velocity))
    }

    fn check_finite(&self, values: Triple) -> Result<(), SolidFault<D>> {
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
                .map(|point| turned(minus(point.position, self.centroid), self.step.angle));
            arms.enumerate().map(move |(index, arm)| (arm, port, index))
        })
    }
}

impl<const D: usize> Admittance<D> for RigidBody<D> {
    fn port(&mut self, surface: usize) -> &mut Port<D> {
        &mut self.surfaces[surface].port
    }

    fn factorise(&mut self, solve: CoupledSolve) -> Result<bool, SolidFault<D>> {
        let mut whole = matrix(|i, j| if i == j { self.step.diagonal[i] } else { 0.0 });
        for (arm, port, index) in self.wetted() {
            let pulls = modes(arm)
                .map(|mode| resultants(arm, times(port.dashpots[solve as usize][index], mode)));
            whole = matrix(|i, j| whole[i][j] + pulls[j][i]);
        }
        Ok(std::mem::replace(&mut self.step.matrices[solve as usize], whole) != whole)
    }

    fn respond(&mut self, solve: CoupledSolve, with_load: bool) {
        let (whole, share) = (self.step.matrices[solve as usize], f64::from(with_load));
        let add = |sum, (arm, port, index): ([f64; D], &Port<D>, usize)| {
            add_scaled(sum, 1.0, resultants(arm, port.forces[index]))
        };
        let load = self.wetted().fold(scaled(self.step.load, share), add);
        // The row of a given motion just says so.
        let is_given = |k: usize| matches!(self.spec.freedoms[k], Freedom::Given(_));
        let rows = matrix(|i, j| if is_given(i) { f64::from(i == j) } else { whole[i][j] });
        let w = times(
            inverse(rows),
            vector(|k| if is_given(k) { share * self.levels[0].velocity[k] } else { load[k] }),
        );
        let reactions = minus(times(whole, w), load);
        self.step.response =
            (w, (0..3).filter(|&k| is_given(k)).map(|k| reactions[k] * w[k]).sum());
        for WetSurface { points, port, .. } in &mut self.surfaces {
            for (point, velocity) in points.iter().zip(&mut port.velocities) {
                *velocity =
                    velocity_at(turned(minus(point.position, self.centroid), self.step.angle), w);
            }
        }
    }

    fn adopt_response(&mut self) -> Result<(), SolidFault<D>> {
        let (Step { rate, history, response: (velocity, power), .. }, next) =
            (&self.step, &mut self.levels[0]);
        (next.position, next.velocity, next.numbers[1]) =
            (add_scaled(*history, rate.recip(), *velocity), *velocity, *power);
        self.check_finite(*velocity)
    }
}
