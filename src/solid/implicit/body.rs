//! The implicit solid's time levels, and its step.

use super::coupled_matrix::CoupledMatrix;
use super::newton::Newton;
use super::weak_form::{Backward, Balance, WeakForm};
use crate::fluid::Weights;
use crate::linalg::{Sparse, Vector};
use crate::problem::{Law, SolidSpec};
use crate::solid::SolidFault;
use crate::solid::shape::Shape;
use crate::solid::shown::ShownGrids;
use crate::solid::surface::WetSurface;

/// The solution at one time, with `D` values at each node.
#[derive(Clone)]
pub(super) struct TimeLevel {
    pub displacement: Vector,
    pub velocity: Vector,
    /// The step that led to it, or zero at the start, and the power of the sides that have data.
    pub numbers: [f64; 2],
}

/// A wetted solid's equations about its next level.
pub(super) struct Linearisation {
    pub backward: Backward,
    pub time: f64,
    /// `None` until it is needed, after the level has changed.
    pub residual: Option<Vector>,
    pub tangent: Sparse,
    /// δu of the last response.
    pub change: Vector,
}

pub(crate) struct ImplicitSolid<const D: usize> {
    pub(super) form: WeakForm<D>,
    pub(super) shown: ShownGrids<D>,
    pub(super) newton: Newton<D>,
    pub(super) surfaces: Vec<WetSurface<D>>,
    pub(super) linearisation: Option<Linearisation>,
    /// The matrix of each of the fluid's two solves.
    pub(super) matrices: [CoupledMatrix<D>; 2],
    /// The time of the initial data that were last loaded.
    loaded_at: f64,
    /// The next level, the current one, and the one before.
    pub(super) levels: [TimeLevel; 3],
}

impl<const D: usize> ImplicitSolid<D> {
    /// `tolerance` is that of Newton's method.
    pub(in crate::solid) fn new(
        spec: SolidSpec<D>,
        shape: Shape<D>,
        shown: ShownGrids<D>,
        tolerance: Option<f64>,
    ) -> Self {
        let form = WeakForm::new(spec, shape);
        let zero = Vector::zeros(D * form.shape.mesh.points.len());
        let level = TimeLevel { displacement: zero.clone(), velocity: zero, numbers: [0.0; 2] };
        Self {
            newton: Newton::new(&form, tolerance),
            form,
            shown,
            surfaces: Vec::new(),
            linearisation: None,
            matrices: Default::default(),
            loaded_at: 0.0,
            levels: [level.clone(), level.clone(), level],
        }
    }

    /// Sets the current level to the initial data at `time`. Data that were loaded for an
    /// earlier time become the level before it.
    pub(super) fn load(
        &mut self,
        time: f64,
        noise: &mut dyn FnMut() -> f64,
    ) -> Result<(), [f64; D]> {
        let WeakForm { spec, shape: Shape { mesh, .. }, .. } = &self.form;
        let displacement = WeakForm::interpolate(mesh, &spec.initial_displacement, time);
        let velocity =
            WeakForm::interpolate(mesh, &spec.initial_velocity, time).mapv(|v| v + noise());
        if let Some(index) = (&displacement + &velocity).iter().position(|value| !value.is_finite())
        {
            return Err(mesh.points[index / D]);
        }
        let age = (time - std::mem::replace(&mut self.loaded_at, time)).max(0.0);
        let level = TimeLevel { displacement, velocity, numbers: [age, 0.0] };
        let before = if age > 0.0 { self.levels[1].clone() } else { level.clone() };
        self.levels = [level.clone(), level, before];
        Ok(())
    }

    /// Computes the next level, which is at `time` + `dt`.
    pub(super) fn advance(&mut self, time: f64, dt: f64) -> Result<(), SolidFault<D>> {
        let ([next, now, before], time) = (&mut self.levels, time + dt);
        if self.form.spec.is_static {
            next.displacement = self.newton.equilibrium(&self.form, &now.displacement, time)?;
            return Ok(());
        }
        let weights = Weights::backward(dt, now.numbers[0]);
        let (rate, ratio) = (weights.backward_span().recip(), weights.ratio());
        let history = |now: &Vector, before: &Vector| (before - now) * weights.history()[1] + now;
        let backward = Backward {
            rate,
            displacement: history(&now.displacement, &before.displacement),
            velocity: history(&now.velocity, &before.velocity),
        };
        let guess = ((&now.velocity - &before.velocity) * ratio + &now.velocity) / backward.rate
            + &backward.displacement;
        if self.surfaces.is_empty() {
            let displacement =
                self.newton.step(&self.form, [&now.displacement, &guess], &backward, time)?;
            let velocity = backward.velocity_of(&displacement);
            let residual = || self.form.balance(&displacement, &backward, time, false).residual;
            let power =
                self.newton.side_power(&self.form, [&displacement, &velocity], time, residual);
            *next = TimeLevel { numbers: [dt, power], displacement, velocity };
            return Ok(());
        }
        // A wetted solid is solved for together with the fluid, starting from the guess.
        let constraints = &self.newton.constraints;
        let displacement =
            constraints.unknowns.blend(&guess, &constraints.values(time, guess.len()));
        *next = TimeLevel {
            numbers: [dt, 0.0],
            velocity: backward.velocity_of(&displacement),
            displacement,
        };
        self.linearise(backward, time)
    }

    fn linearise(&mut self, backward: Backward, time: f64) -> Result<(), SolidFault<D>> {
        let displacement = &self.levels[0].displacement;
        self.form.check(displacement)?;
        let kept = self.linearisation.take().filter(|kept| {
            self.form.spec.law == Law::Linear && kept.backward.rate == backward.rate
        });
        let Balance { residual, tangent } =
            self.form.balance(displacement, &backward, time, kept.is_none());
        self.form.check_finite(&residual)?;
        let tangent = kept.map_or(tangent.unwrap_or_default(), |kept| kept.tangent);
        let change = Vector::zeros(residual.len());
        self.linearisation =
            Some(Linearisation { backward, time, residual: Some(residual), tangent, change });
        Ok(())
    }

    /// The 2-norms over the nodes of ∂²w/∂t², from the next level and the last two, and of w.
    pub(super) fn velocity_curvature(&self) -> [f64; 2] {
        let [next, now, before] = &self.levels;
        let ([dt, _], [last, _]) = (next.numbers, now.numbers);
        let departure =
            &next.velocity - &now.velocity - (&now.velocity - &before.velocity) * (dt / last);
        [
            2.0 * departure.dot(&departure).sqrt() / (dt * (dt + last)),
            next.velocity.dot(&next.velocity).sqrt(),
        ]
    }
}
