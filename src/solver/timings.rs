//! Where a run's time and iterations go.

use std::time::Instant;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Solid,
    Grid,
    Explicit,
    Multigrid,
    Velocity,
    Pressure,
    Interface,
    Overlap,
}

const STAGE_NAMES: [&str; 8] = [
    "solid",
    "grid motion",
    "explicit terms",
    "multigrid set-up",
    "velocity solves",
    "pressure solves",
    "interface",
    "overlap",
];

/// Wall-clock time by stage, and counts of work, since a simulation was made or restored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timings {
    /// The steps that were taken.
    pub steps: u64,
    /// The linear systems that were solved for the velocity or the pressure.
    pub solves: usize,
    /// Krylov iterations in all velocity solves, of which a step has two.
    pub velocity_iterations: usize,
    /// Krylov iterations in all pressure solves, of which a step has two.
    pub pressure_iterations: usize,
    /// The sub-iterations of `tp-iterated`; the other couplings take none.
    pub sub_iterations: usize,
    /// How often the multigrid levels were built.
    pub multigrid_setups: usize,
    seconds: [f64; STAGE_NAMES.len()],
    mark: Instant,
}

impl Timings {
    pub(crate) fn new() -> Self {
        let seconds = Default::default();
        Self {
            steps: 0,
            solves: 0,
            velocity_iterations: 0,
            pressure_iterations: 0,
            sub_iterations: 0,
            multigrid_setups: 0,
            seconds,
            mark: Instant::now(),
        }
    }

    /// The name and the seconds of each stage.
    pub fn stages(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        STAGE_NAMES.into_iter().zip(self.seconds)
    }

    pub(crate) fn start(&mut self) {
        self.mark = Instant::now();
    }

    /// Adds the time since the last call to a stage.
    pub(crate) fn record(&mut self, stage: Stage) {
        let earlier = std::mem::replace(&mut self.mark, Instant::now());
        self.seconds[stage as usize] += (self.mark - earlier).as_secs_f64();
    }
}

/// The work of the steps that succeeded. Unlike the timings, it carries on across a restart.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct WorkCount {
    pub steps: u64,
    pub solves: usize,
    pub sub_iterations: usize,
}

impl WorkCount {
    pub fn of(timings: &Timings) -> Self {
        Self {
            steps: timings.steps,
            solves: timings.solves,
            sub_iterations: timings.sub_iterations,
        }
    }

    pub fn add_since(&mut self, before: Self, timings: &Timings) {
        self.steps += timings.steps - before.steps;
        self.solves += timings.solves - before.solves;
        self.sub_iterations += timings.sub_iterations - before.sub_iterations;
    }
}
