//! Newton's method for the displacement at the end of a step, or at equilibrium.

use super::constraints::Constraints;
use super::weak_form::{Backward, WeakForm};
use crate::linalg::{Factor, Sparse, Vector, precondition};
use crate::problem::{Law, SolidSide};
use crate::solid::SolidFault;

/// A correction below this share of the motion in the step ends the iteration. The error that is
/// left is about its square.
const TOLERANCE: f64 = 1e-6;
/// Where the solid has nearly come to rest, the motion counts as this share of the displacement, so
/// that the test stays clear of rounding error.
const LEAST_MOTION: f64 = 1e-2;
/// From a good guess two or three iterations are enough. A slender body that turns far takes a dozen,
/// since each correction first stretches it. Beyond that a shorter step is the cheaper way.
const MOST_ITERATIONS: usize = 25;
/// A correction that turns a neo-Hookean solid inside out is halved up to this many times.
const MOST_HALVINGS: usize = 10;
/// The least share of a static load that is added at once.
const LEAST_LOAD_STEP: f64 = 1.0 / 1024.0;

pub(super) struct Newton<const D: usize> {
    pub constraints: Constraints<D>,
    tolerance: f64,
    /// The last tangent, with its rate and its factors. That of a linear solid serves again.
    tangent: Option<(f64, Sparse, Factor)>,
}

/// R(u) = `offset`, with u given where the constraints hold it.
struct Equations<'a> {
    backward: &'a Backward,
    time: f64,
    given: Vector,
    offset: Vector,
}

impl<const D: usize> Newton<D> {
    pub fn new(form: &WeakForm<D>, tolerance: Option<f64>) -> Self {
        let constraints = Constraints::new(&form.shape);
        Self { constraints, tolerance: tolerance.unwrap_or(TOLERANCE), tangent: None }
    }

    /// The displacement at the end of a step from `now`, found from a `guess`.
    pub fn step(
        &mut self,
        form: &WeakForm<D>,
        [now, guess]: [&Vector; 2],
        backward: &Backward,
        time: f64,
    ) -> Result<Vector, SolidFault<D>> {
        let (given, offset) = (self.constraints.values(time, now.len()), Vector::zeros(now.len()));
        let guess = if form.inverted(guess).is_some() { now } else { guess };
        self.solve(form, &Equations { backward, time, given, offset }, now, guess.clone())
    }

    /// The equilibrium at `time`. The change of the loads since the state `now` is added in as many
    /// parts as Newton's method needs.
    pub fn equilibrium(
        &mut self,
        form: &WeakForm<D>,
        now: &Vector,
        time: f64,
    ) -> Result<Vector, SolidFault<D>> {
        let zero = Vector::zeros(now.len());
        let backward = &Backward { rate: 0.0, displacement: zero.clone(), velocity: zero };
        let (imbalance, target) = (
            form.balance(now, backward, time, false).residual,
            self.constraints.values(time, now.len()),
        );
        let (mut displacement, mut done, mut share) = (now.clone(), 0.0, 1.0_f64);
        while done < 1.0 {
            let left = (1.0 - done - share).max(0.0);
            let equations = Equations {
                backward,
                time,
                given: (now - &target) * left + &target,
                offset: &imbalance * left,
            };
            match self.solve(form, &equations, now, displacement.clone()) {
                Ok(found) => (displacement, done, share) = (found, 1.0 - left, 2.0 * share),
                Err(fault) if share <= LEAST_LOAD_STEP => return Err(fault),
                Err(_) => share *= 0.5,
            }
        }
        Ok(displacement)
    }

    /// The power of the loaded sides, and of those that are moved, whose reaction is the `residual`.
    pub fn side_power(
        &self,
        form: &WeakForm<D>,
        [displacement, velocity]: [&Vector; 2],
        time: f64,
        residual: impl FnOnce() -> Vector,
    ) -> f64 {
        let mut forces = form.side_loads(displacement, time);
        if form.spec.sides().any(|side| matches!(side, SolidSide::Displacement(Some(_)))) {
            forces += &self.constraints.unknowns.blend(&Vector::zeros(forces.len()), &residual());
        }
        forces.dot(velocity)
    }

    fn solve(
        &mut self,
        form: &WeakForm<D>,
        equations: &Equations,
        now: &Vector,
        mut u: Vector,
    ) -> Result<Vector, SolidFault<D>> {
        let mut place = form.shape.mesh.points[0];
        for _ in 0..MOST_ITERATIONS {
            let mut correction = self.correction(form, equations, &u)?;
            let (index, size) = largest(&correction);
            place = form.shape.mesh.points[index / D];
            if !size.is_finite() {
                break;
            }
            for halvings in 0.. {
                let inverted =
                    (form.spec.law == Law::NeoHookean).then(|| form.inverted(&(&u + &correction)));
                match inverted.flatten() {
                    Some(place) if halvings == MOST_HALVINGS => {
                        return Err(SolidFault::Inverted(place));
                    }
                    Some(_) => correction *= 0.5,
                    None => break,
                }
            }
            u += &correction;
            let motion = largest(&(&u - now)).1.max(LEAST_MOTION * largest(&u).1);
            if size <= self.tolerance * motion {
                return form.check(&u).map(|()| u);
            }
        }
        Err(SolidFault::Unconverged(place))
    }

    /// −(∂R/∂u)⁻¹ R at the free nodes, and what the held ones lack of their given displacement.
    fn correction(
        &mut self,
        form: &WeakForm<D>,
        equations: &Equations,
        u: &Vector,
    ) -> Result<Vector, SolidFault<D>> {
        let (unknowns, rate) = (&self.constraints.unknowns, equations.backward.rate);
        let stands = form.spec.law == Law::Linear
            && self.tangent.as_ref().is_some_and(|kept| kept.0 == rate);
        let balance = form.balance(u, equations.backward, equations.time, !stands);
        let held = unknowns.blend(u, &equations.given) - u;
        form.check_finite(&(&balance.residual + &held))?;
        if let Some(tangent) = balance.tangent {
            let last = self.tangent.take().map(|last| last.2);
            let factor = form.factorise(&unknowns.reduce(&tangent), last)?;
            self.tangent = Some((rate, tangent, factor));
        }
        let (_, tangent, factor) =
            self.tangent.as_mut().expect("it was kept or has just been made");
        let load = &equations.offset - balance.residual - &*tangent * &held;
        Ok(unknowns.extend(&precondition(factor, &unknowns.restrict(&load))) + held)
    }
}

/// The index and the magnitude of the largest entry, or of one that is not a number.
fn largest(values: &Vector) -> (usize, f64) {
    let magnitudes = values.iter().map(|value| value.abs()).enumerate();
    magnitudes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
}
