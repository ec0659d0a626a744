//! What the commands need of a scheme, whichever way it is discretised and in whichever dimension.

use super::{
    Advice, Clock, Diagnostics, Failure, FluidSample, Misfit, Numbers, SideIntegrals, SolidSample,
    State, Timings, Watch,
};
use crate::parallel::Ranks;
use crate::problem::Surface;
use crate::snapshot::Snapshot;

/// A problem that advances in time. A point has a coordinate for each of the problem's axes.
///
/// On several ranks, every method that reads or changes the solution is collective. All ranks get the
/// same answer, but for their own pieces of a snapshot or of a state.
pub(crate) trait Solver: Send {
    /// Takes one step. After an error, the state is that before the step.
    fn step(&mut self) -> Result<(), Failure>;

    fn clock(&self) -> &Clock;

    /// The length of the next step; at the end, that of the last.
    fn dt(&self) -> f64;

    /// The number of nodes, or of scalar basis functions.
    fn nodes(&self) -> usize;

    fn snapshot(&self) -> Snapshot;

    /// At a point of the present geometry.
    fn sample_fluid(&self, x: &[f64]) -> Option<FluidSample>;

    /// At a point of the undeformed geometry.
    fn sample_solid(&self, x: &[f64]) -> Option<SolidSample>;

    fn integrals(&self, surface: Surface) -> SideIntegrals;

    fn diagnostics(&self) -> Diagnostics;

    /// By name: `solves_per_step`, the mean count of linear systems, and any of the scheme's own.
    fn figures(&self) -> Vec<(&'static str, f64)>;

    /// What was done to the initial data that the user should know.
    fn notes(&self) -> Vec<String>;

    /// What the run has seen of its own health.
    fn watch(&self) -> &Watch;
    fn watch_mut(&mut self) -> &mut Watch;
    fn advice(&self) -> Advice;

    /// All that is needed to carry on from the present step.
    fn save(&mut self) -> State;

    /// Takes the state that a solver of the same problem saved. The end time may differ. After an
    /// error the solver is of no more use.
    fn restore(&mut self, state: &State) -> Result<(), Misfit>;

    /// The settled step and the impedances, if the scheme is partitioned by finite differences.
    fn numbers(&self) -> Option<Numbers> {
        None
    }

    /// Where the time has gone, if the scheme times its stages.
    fn timings(&self) -> Option<&Timings> {
        None
    }

    /// Those that share the problem.
    fn ranks(&self) -> Ranks {
        Ranks::ONE
    }

    fn time(&self) -> f64 {
        self.clock().time
    }

    fn steps(&self) -> u64 {
        self.clock().steps
    }

    fn end_time(&self) -> f64 {
        self.clock().spec.end
    }

    fn finished(&self) -> bool {
        self.clock().finished()
    }
}
