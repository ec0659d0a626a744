//! The traditional coupling, iterated within each step until the tractions agree.
//!
//! The fluid takes the solid's velocity, and the solid then takes a share ω of the fluid's
//! traction while it keeps its outgoing wave. With the residual r = (σ_f n − σ_s n)/z, ω follows
//! Aitken's rule ω_k = −ω_{k−1} r_{k−1}·(r_k − r_{k−1})/|r_k − r_{k−1}|².

use std::cell::RefCell;

use ndarray::Zip;

use super::coupled::{Coupled, Outcome};
use super::errors::{StepError, Symptom};
use crate::fluid::{Fluid, Weights};
use crate::parallel::Ranks;
use crate::problem::{Impedances, SubIterations, Trace};

impl<const D: usize> Coupled<D> {
    /// Takes the place of steps 3 to 9 of Algorithm 3.1.
    pub(super) fn sub_iterate(&mut self, settings: SubIterations, weights: &Weights) -> Outcome<D> {
        let (mut relaxation, mut last) = (settings.relaxation, Vec::new());
        for iteration in 0.. {
            self.advance_fluid(weights)?;
            let (residual, size) = self.mismatch(weights)?;
            let left = length(self.ranks, &residual);
            if left <= settings.tolerance * size {
                break;
            } else if iteration == settings.limit {
                return Err(self.disagreement(iteration, left / size));
            }
            relaxation = aitken(self.ranks, relaxation, &last, &residual);
            self.relax(relaxation, weights)?;
            self.timings.sub_iterations += 1;
            last = residual;
        }
        self.project(&|coupling, z, fluid, solid| coupling.finish_all(z, fluid, solid), weights)?;
        self.check_interface_speeds()
    }

    /// The fluid's whole step. Repeating the corrector alone would carry over the last iterate,
    /// which doubles the iterations that Aitken's rule needs.
    fn advance_fluid(&mut self, weights: &Weights) -> Outcome<D> {
        self.correct_fluid_grid();
        self.solve_velocity(Fluid::predict_velocity, weights)?;
        self.solve_pressure(weights)?;
        self.solve_velocity(Fluid::correct_velocity, weights)?;
        self.solve_pressure(weights)
    }

    fn disagreement(&self, iterations: usize, residual: f64) -> StepError<D> {
        let interface = &self.interfaces[0];
        let place = interface.fastest(&*self.solids[interface.spec.solid]).1;
        StepError { symptom: Symptom::Unconverged { iterations, residual }, place }
    }

    /// r at every interface node, and the size of the solid's waves σn/z ± v there.
    fn mismatch(&mut self, weights: &Weights) -> Result<(Vec<f64>, f64), StepError<D>> {
        let (residual, waves) = (RefCell::new(Vec::new()), RefCell::new(Vec::new()));
        let measure = |z: &Impedances, fluid: &Trace, solid: &mut Trace| {
            residual.borrow_mut().push((fluid.traction - solid.traction) / z.solid);
            waves.borrow_mut().push(solid.velocity.hypot(solid.traction / z.solid));
        };
        self.project_each(measure, weights)?;
        Ok((residual.into_inner(), length(self.ranks, &waves.into_inner())))
    }

    fn relax(&mut self, share: f64, weights: &Weights) -> Outcome<D> {
        let relax = |z: &Impedances, fluid: &Trace, solid: &mut Trace| {
            let change = share * (fluid.traction - solid.traction);
            solid.velocity -= change / z.solid;
            solid.traction += change;
        };
        self.project_each(relax, weights)
    }

    fn project_each(
        &mut self,
        visit: impl Fn(&Impedances, &Trace, &mut Trace),
        weights: &Weights,
    ) -> Outcome<D> {
        self.project(
            &|_, z, fluid, solid| Zip::from(z).and(fluid).and(solid).for_each(&visit),
            weights,
        )
    }
}

/// The next ω, which stays as it is if there is no last residual, or no change from it.
fn aitken(ranks: Ranks, relaxation: f64, last: &[f64], residual: &[f64]) -> f64 {
    let change: Vec<f64> = residual.iter().zip(last).map(|(new, old)| new - old).collect();
    let overlap: f64 = last.iter().zip(&change).map(|(old, change)| old * change).sum();
    let next = -relaxation * ranks.sum(overlap) / length(ranks, &change).powi(2);
    if next.is_normal() { next } else { relaxation }
}

fn length(ranks: Ranks, values: &[f64]) -> f64 {
    ranks.sum(values.iter().map(|value| value * value).sum()).sqrt()
}
