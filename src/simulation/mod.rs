//! A run of the finite-difference solver.

mod clock;
mod control;
mod copy;
mod coupled;
mod diagnosis;
mod errors;
pub(crate) mod health;
mod interface;
mod iterated;
mod measures;
mod pace;
mod solver;
mod start;
mod storage;
mod timings;

pub use errors::Failure;
pub(crate) use errors::{SetupError, point};
pub(crate) use health::{Advice, Growth, Watch};
pub use health::{Finding, Health};
pub(crate) use measures::{
    Diagnostics, FluidSample, InterfaceNumbers, Numbers, SideIntegrals, SolidSample,
};
pub(crate) use pace::{LEAST_SWEEP_STEPS, Pace, Stride};
pub(crate) use solver::{Solver, Surface};
pub use timings::Timings;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::problem::Problem;
use coupled::Coupled;
use health::Moment;
use timings::Tally;

/// A fluid and its solids, advancing in time.
///
/// Steps use the current rayon pool, and give the same bits for any number of threads. They start
/// faster from inside the pool, as in [`rayon::ThreadPool::install`].
pub struct Simulation(Coupled<2>, Watch, Tally);

impl Simulation {
    pub(crate) fn new(problem: Problem<2>) -> Result<Self, SetupError> {
        let mut watch = Watch::new(&problem);
        let coupled = Coupled::new(problem)?;
        coupled.closed_walls().into_iter().for_each(|(name, wall)| watch.add_wall(name, wall));
        watch.begin(&coupled, Moment::default());
        Ok(Self(coupled, watch, Tally::default()))
    }

    /// Takes one step, also beyond the end time. After an error, the state is that before the step.
    pub fn step(&mut self) -> Result<(), Failure> {
        let before = Tally::of(self.timings());
        let stepped = crate::grid::parallel::team(self.nodes(), || self.0.step());
        stepped.map_err(|failure| self.tell_instability(failure))?;
        self.2.add_since(before, &self.0.timings);
        self.1.after_step(&self.0, self.now(), self.finished());
        Ok(())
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
        self.1.health(&self.advice())
    }

    /// What the run remembers of its past, on which no step depends: its health and its work.
    pub(crate) fn records(&self) -> Value {
        json!({ "health": self.1.save(), "work": self.2 })
    }

    /// Takes the records that were saved with the present state. Any that are missing start afresh.
    pub(crate) fn restore_records(&mut self, records: &Value) {
        self.1.restore(&records["health"], &self.0, self.now());
        self.2 = Tally::deserialize(&records["work"]).unwrap_or_default();
    }

    fn now(&self) -> Moment {
        Moment { steps: self.steps(), time: self.time() }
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
        self.0.clock.time
    }

    /// The steps taken since t = 0.
    pub fn steps(&self) -> u64 {
        self.0.clock.steps
    }

    /// The length of the next step; at the end, that of the last.
    pub fn dt(&self) -> f64 {
        self.0.dt
    }

    /// The time at which [`Simulation::run`] stops.
    pub fn end_time(&self) -> f64 {
        self.0.clock.spec.end
    }

    /// Whether the end time has been reached.
    pub fn finished(&self) -> bool {
        self.0.clock.finished()
    }

    /// The nodes of all grids.
    pub fn nodes(&self) -> usize {
        let fluid = self.0.fluid.iter().flat_map(|fluid| &fluid.grids).map(|grid| &grid.geometry);
        fluid
            .chain(self.0.solids.iter().flat_map(|solid| &solid.grids))
            .map(|grid| grid.layout.count())
            .sum()
    }

    /// Where the time has gone.
    pub fn timings(&self) -> &Timings {
        &self.0.timings
    }

    /// For `benches/peers`: the time and the iterations that cut the residual of a random pressure
    /// problem by `share`. The state stays as it is.
    #[doc(hidden)]
    pub fn time_pressure_solve(&mut self, share: f64) -> Option<(std::time::Duration, usize)> {
        self.0.fluid.as_mut()?.time_pressure_solve(share)
    }
}
