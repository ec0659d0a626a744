//! One pressure solve alone, to be timed beside other programs' solvers.

use std::time::{Duration, Instant};

use super::Fluid;
use super::pressure::Poisson;
use super::stages::MOST_ITERATIONS;
use crate::linalg::Goal;
use crate::linalg::vectors::combine;

impl<const D: usize> Fluid<D> {
    /// Solves for the next pressure from zero, with a random source, until the residual has fallen
    /// by `share`. Returns the time and the iterations of the solve.
    pub fn time_pressure_solve(&mut self, share: f64) -> Option<(Duration, usize)> {
        let mut random = fastrand::Rng::with_seed(0);
        self.pressure_source.iter_mut().for_each(|f| f.data_mut().fill_with(|| random.f64()));
        combine(&mut self.pressure.next, 0.0, &[]);
        let Self { grids, overlap, pressure_source: source, preconditioner, .. } = self;
        let mut system =
            Poisson { grids, overlap, source, gauge: None, outlets: &mut [], preconditioner };
        let (goal, start) = (Goal { error: 0.0, share, limit: MOST_ITERATIONS }, Instant::now());
        let iterations = self.pressure_solver.solve(&mut system, &mut self.pressure.next, goal);
        Some((start.elapsed(), iterations.ok()?))
    }
}
