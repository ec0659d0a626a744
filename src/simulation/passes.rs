//! The passes that follow the first beside an implicit solid, where two are not enough.
//!
//! A pass takes the velocity and the pressure to better ones. Viscosity slows that: at large
//! νΔt/h², short waves along the walls hardly change from one pass to the next, and two passes let
//! them grow from step to step. The passes' fixed point is stable, so they are accelerated toward it.

use super::coupled::{Coupled, Outcome};
use super::errors::{StepError, Symptom};
use crate::coupling::Structures;
use crate::fluid::{Fluid, Weights};
use crate::linalg::{Anderson, Vector};

/// The share of the first change of the stresses at which the passes end. The guess is extrapolated
/// with weights 2 and −1, so any share well below a third keeps an error from growing.
const SETTLED_SHARE: f64 = 0.01;
/// Each pass's linear solves leave errors of their tolerance, and a few such errors add up.
const SOLVER_NOISE: f64 = 100.0;
/// With a tolerance of the case's own the passes go on to that, unless rounding error keeps so many
/// in a row from halving the residual.
const PATIENCE: usize = 12;
/// The share above takes up to 20 passes, and one near rounding error three times as many.
const MOST_PASSES: usize = 100;

impl<const D: usize> Coupled<D> {
    /// Steps 7 and 8, as often as they are needed.
    pub(super) fn correct(&mut self, weights: &Weights) -> Outcome<D> {
        let Some(fluid) = self.fluid.as_ref().filter(|fluid| fluid.needs_more_passes(weights.dt))
        else {
            self.solve_velocity(Fluid::correct_velocity, weights)?;
            return self.solve_pressure(weights);
        };
        let ranks = self.ranks;
        let length = |x: &Vector| ranks.sum(x.dot(x)).sqrt();
        let (mut stresses, mut anderson) = (fluid.next_stresses(), Anderson::among(ranks));
        let mut first = length(&(&stresses - fluid.expected_stresses(weights)));
        let mut least = (f64::INFINITY, 0);
        for pass in 2..=MOST_PASSES {
            self.solve_velocity(Fluid::correct_velocity, weights)?;
            self.solve_pressure(weights)?;
            let Some(fluid) = &mut self.fluid else { break };
            let residual = fluid.next_stresses() - stresses;
            first = if pass == 2 { first.max(length(&residual)) } else { first };
            let noise = SOLVER_NOISE * fluid.pressure_goal(weights).error;
            let left = length(&residual);
            least = if left < 0.5 * least.0 { (left, pass) } else { least };
            let has_stalled = pass >= least.1 + PATIENCE || pass == MOST_PASSES;
            let share = if fluid.has_own_tolerance() && !has_stalled { 0.0 } else { SETTLED_SHARE };
            if left <= (share * first).max(noise * ranks.sum(residual.len() as f64).sqrt()) {
                return Ok(());
            }
            fluid.set_next_level(&anderson.mix(fluid.next_level(), residual));
            stresses = fluid.next_stresses();
            Structures { interfaces: &mut self.interfaces, solids: &mut self.solids }
                .guess_traction(fluid, Fluid::next_traction);
        }
        let interface = &self.interfaces[0];
        let place = interface.fastest(&*self.solids[interface.spec.solid]).1;
        Err(StepError { symptom: Symptom::Unsettled { passes: MOST_PASSES }, place })
    }
}
