//! Keeps the preconditioners in step with the grids and the time step.

use super::connectivity::mark_active_boundary_nodes;
use super::{Fluid, Weights};

impl<const D: usize> Fluid<D> {
    /// Rebuilds multigrid if the step has changed much, or with `check_grids` if they have. Says
    /// whether it did.
    pub fn refresh_multigrid(&mut self, weights: &Weights, check_grids: bool) -> bool {
        let coefficients = self.coefficients(weights);
        let is_stale = !self.preconditioner.suits_step(coefficients)
            || (self.has_implicit_solids() && !self.preconditioner.suits_sides(&self.grids))
            || (check_grids && !self.preconditioner.suits_grids(&self.grids, &self.overlap));
        if is_stale {
            self.preconditioner.build(&self.grids, &self.overlap, coefficients);
        }
        self.preconditioner.follow(&self.grids, coefficients);
        is_stale
    }

    /// Makes the next step build multigrid anew.
    pub fn discard_multigrid(&mut self) {
        self.preconditioner.discard();
    }

    /// Builds multigrid as it was when the state was stored.
    pub fn restore_multigrid(&mut self, weights: &Weights) -> Result<(), [f64; D]> {
        let coefficients = self.coefficients(weights);
        mark_active_boundary_nodes(&mut self.grids, self.preconditioner.overlap_mut());
        self.preconditioner.rebuild(&mut self.grids, coefficients)?;
        mark_active_boundary_nodes(&mut self.grids, &self.overlap);
        Ok(())
    }
}
