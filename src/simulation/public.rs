//! The library's view of a run in the plane.

use super::errors::SetupError;
use super::partitioned::Partitioned;
use crate::grid::stored::Stored;
use crate::problem::Problem;
use crate::snapshot::Snapshot;
use crate::solver::{Failure, Health, Numbers, Solver, Timings};

/// A fluid and its solids, advancing in time.
///
/// Steps use the current rayon pool, and give the same bits for any number of threads. They start
/// faster from inside the pool, as in [`rayon::ThreadPool::install`].
pub struct Simulation(Partitioned<2>);

impl Simulation {
    pub(crate) fn new(problem: Problem<2>) -> Result<Self, SetupError> {
        Partitioned::new(problem).map(Self)
    }

    /// Takes one step, also beyond the end time. After an error, the state is that before the step.
    pub fn step(&mut self) -> Result<(), Failure> {
        self.0.step()
    }

    /// What the run has measured so far that would make its answer doubtful.
    ///
    /// ```
    /// let mut simulation = ampfsi::Case::load("longitudinal-piston")?.set("n", 20)?.simulation()?;
    /// simulation.run()?;
    /// assert!(simulation.health().warnings.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn health(&self) -> Health {
        self.0.watch().health(&self.0.advice())
    }

    /// Steps to the end time.
    pub fn run(&mut self) -> Result<(), Failure> {
        // A scope runs on a thread of the pool.
        rayon::scope(|_| {
            while !self.finished() {
                self.step()?;
            }
            Ok(())
        })
    }

    /// The time of the current state.
    pub fn time(&self) -> f64 {
        self.0.time()
    }

    /// The steps taken since t = 0.
    pub fn steps(&self) -> u64 {
        self.0.steps()
    }

    /// The length of the next step; at the end, that of the last.
    pub fn dt(&self) -> f64 {
        self.0.dt()
    }

    /// The time at which [`Simulation::run`] stops.
    pub fn end_time(&self) -> f64 {
        self.0.end_time()
    }

    /// Whether the end time has been reached.
    pub fn finished(&self) -> bool {
        self.0.finished()
    }

    /// The nodes of all grids.
    pub fn nodes(&self) -> usize {
        self.0.nodes()
    }

    /// Where the time has gone.
    pub fn timings(&self) -> &Timings {
        &self.0.coupled.timings
    }

    /// For `benches/peers`: the time and the iterations that cut the residual of a random pressure
    /// problem by `share`. The state stays as it is.
    #[doc(hidden)]
    pub fn time_pressure_solve(&mut self, share: f64) -> Option<(std::time::Duration, usize)> {
        self.0.coupled.fluid.as_mut()?.time_pressure_solve(share)
    }

    pub(crate) fn solver(&self) -> &dyn Solver {
        &self.0
    }

    pub(crate) fn solver_mut(&mut self) -> &mut dyn Solver {
        &mut self.0
    }

    pub(crate) fn into_solver(self) -> Box<dyn Solver> {
        Box::new(self.0)
    }

    pub(crate) fn numbers(&self) -> Numbers {
        self.0.coupled.numbers()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        self.0.snapshot()
    }

    /// Lends the arrays on which the next step depends, to be read or changed.
    ///
    /// Until two steps have been taken, the step has fewer levels to use and is not the usual one.
    pub(crate) fn with_state<R>(&mut self, visit: impl FnOnce(&mut [Stored<2>]) -> R) -> R {
        self.0.coupled.with_state(visit)
    }
}
