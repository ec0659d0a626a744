//! The library's view of a run.

use super::errors::SetupError;
use super::partitioned::Partitioned;
use crate::grid::stored::Stored;
use crate::parallel::Ranks;
use crate::problem::AnyProblem;
use crate::snapshot::Snapshot;
use crate::solver::{Failure, Health, Numbers, Solver, Timings};

/// A fluid and its solids, advancing in time.
///
/// Steps use the current rayon pool, and give the same bits for any number of threads. They start
/// faster from inside the pool, as in [`rayon::ThreadPool::install`].
pub struct Simulation(Dimension);

enum Dimension {
    Plane(Box<Partitioned<2>>),
    Space(Box<Partitioned<3>>),
}

/// Evaluates an expression for the solver of either dimension.
macro_rules! with_solver {
    ($any:expr, $solver:pat => $body:expr) => {
        match $any {
            Dimension::Plane($solver) => $body,
            Dimension::Space($solver) => $body,
        }
    };
}

impl Simulation {
    pub(crate) fn new(problem: impl Into<AnyProblem>) -> Result<Self, SetupError> {
        Self::among(Ranks::ONE, problem)
    }

    pub(crate) fn among(ranks: Ranks, problem: impl Into<AnyProblem>) -> Result<Self, SetupError> {
        Ok(Self(match problem.into() {
            AnyProblem::Plane(problem) => {
                Dimension::Plane(Box::new(Partitioned::new(problem, ranks)?))
            }
            AnyProblem::Space(problem) => {
                Dimension::Space(Box::new(Partitioned::new(problem, ranks)?))
            }
        }))
    }

    /// Takes one step, also beyond the end time. After an error, the state is that before the step.
    pub fn step(&mut self) -> Result<(), Failure> {
        self.solver_mut().step()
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
        self.solver().watch().health(&self.solver().advice())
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
        self.solver().time()
    }

    /// The steps taken since t = 0.
    pub fn steps(&self) -> u64 {
        self.solver().steps()
    }

    /// The length of the next step; at the end, that of the last.
    pub fn dt(&self) -> f64 {
        self.solver().dt()
    }

    /// The time at which [`Simulation::run`] stops.
    pub fn end_time(&self) -> f64 {
        self.solver().end_time()
    }

    /// Whether the end time has been reached.
    pub fn finished(&self) -> bool {
        self.solver().finished()
    }

    /// The nodes of all grids.
    pub fn nodes(&self) -> usize {
        self.solver().nodes()
    }

    /// Where the time has gone.
    pub fn timings(&self) -> &Timings {
        with_solver!(&self.0, own => &own.coupled.timings)
    }

    /// For `benches/peers`: the time and the iterations that cut the residual of a random pressure
    /// problem by `share`. The state stays as it is.
    #[doc(hidden)]
    pub fn time_pressure_solve(&mut self, share: f64) -> Option<(std::time::Duration, usize)> {
        with_solver!(&mut self.0, own => own.coupled.fluid.as_mut()?.time_pressure_solve(share))
    }

    pub(crate) fn solver(&self) -> &dyn Solver {
        with_solver!(&self.0, own => &**own)
    }

    pub(crate) fn solver_mut(&mut self) -> &mut dyn Solver {
        with_solver!(&mut self.0, own => &mut **own)
    }

    pub(crate) fn into_solver(self) -> Box<dyn Solver> {
        with_solver!(self.0, own => own)
    }

    pub(crate) fn numbers(&self) -> Numbers {
        with_solver!(&self.0, own => own.coupled.numbers())
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        self.solver().snapshot()
    }

    /// Lends the arrays on which the next step depends, to be read or changed.
    ///
    /// Until two steps have been taken, the step has fewer levels to use and is not the usual one.
    pub(crate) fn with_state<R>(
        &mut self,
        in_plane: impl FnOnce(&mut [Stored<2>]) -> R,
        in_space: impl FnOnce(&mut [Stored<3>]) -> R,
    ) -> R {
        match &mut self.0 {
            Dimension::Plane(own) => own.coupled.with_state(in_plane),
            Dimension::Space(own) => own.coupled.with_state(in_space),
        }
    }

    /// Lends the numbers of those arrays.
    pub(crate) fn with_values<R>(&mut self, visit: impl FnOnce(Vec<&mut [f64]>) -> R) -> R {
        with_solver!(&mut self.0, own => {
            own.coupled.with_state(|arrays| visit(arrays.iter_mut().map(Stored::data).collect()))
        })
    }
}
