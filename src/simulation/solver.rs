//! What the commands need of a scheme, whichever way it is discretised.

use super::{
    Advice, Diagnostics, Failure, FluidSample, SideIntegrals, Simulation, SolidSample, Watch,
};
use crate::grid::Side;
use crate::snapshot::Snapshot;

/// A part of the fluid's boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Surface {
    /// A side of the fluid grid with this index.
    Side(usize, Side),
    /// The boundary of a mesh with this index.
    Named(usize),
}

impl Surface {
    /// Its index among the boundaries of a Galerkin scheme, which has one fluid grid or a mesh.
    pub fn label(self) -> usize {
        match self {
            Self::Side(_, side) => side.index(),
            Self::Named(label) => label,
        }
    }
}

/// The methods mean what those of [`Simulation`] do.
pub(crate) trait Solver: Send {
    fn step(&mut self) -> Result<(), Failure>;
    fn time(&self) -> f64;
    fn steps(&self) -> u64;
    fn dt(&self) -> f64;
    fn end_time(&self) -> f64;
    fn finished(&self) -> bool;
    fn nodes(&self) -> usize;
    fn snapshot(&self) -> Snapshot;
    fn sample_fluid(&self, x: [f64; 2]) -> Option<FluidSample>;
    fn sample_solid(&self, x: [f64; 2]) -> Option<SolidSample>;
    fn integrals(&self, surface: Surface) -> SideIntegrals;
    fn diagnostics(&self) -> Diagnostics;

    /// By name: `solves_per_step`, the mean count of linear systems, and any of the scheme's own.
    fn figures(&self) -> Vec<(&'static str, f64)>;

    /// What was done to the initial data that the user should know.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// What the run has seen of its own health.
    fn watch(&self) -> &Watch;
    fn watch_mut(&mut self) -> &mut Watch;
    fn advice(&self) -> Advice;

    /// The finite-difference solver, which alone has checkpoints, impedances and timings by stage.
    fn finite_differences(&self) -> Option<&Simulation> {
        None
    }

    fn finite_differences_mut(&mut self) -> Option<&mut Simulation> {
        None
    }
}

impl Solver for Simulation {
    fn step(&mut self) -> Result<(), Failure> {
        self.step()
    }

    fn time(&self) -> f64 {
        self.time()
    }

    fn steps(&self) -> u64 {
        self.steps()
    }

    fn dt(&self) -> f64 {
        self.dt()
    }

    fn end_time(&self) -> f64 {
        self.end_time()
    }

    fn finished(&self) -> bool {
        self.finished()
    }

    fn nodes(&self) -> usize {
        self.nodes()
    }

    fn snapshot(&self) -> Snapshot {
        self.snapshot()
    }

    fn sample_fluid(&self, x: [f64; 2]) -> Option<FluidSample> {
        self.sample_fluid(x)
    }

    fn sample_solid(&self, x: [f64; 2]) -> Option<SolidSample> {
        self.sample_solid(x)
    }

    fn integrals(&self, surface: Surface) -> SideIntegrals {
        match surface {
            Surface::Side(grid, side) => self.side_integrals(grid, side),
            Surface::Named(_) => unreachable!("finite differences refuse a case with a mesh"),
        }
    }

    fn diagnostics(&self) -> Diagnostics {
        self.diagnostics()
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        let tally = self.2;
        let mean = |count: usize| count as f64 / tally.steps.max(1) as f64;
        let iterated =
            self.0.sub_iterations.map(|_| ("sub_iterations", mean(tally.sub_iterations)));
        [("solves_per_step", mean(tally.solves))].into_iter().chain(iterated).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes.clone()
    }

    fn watch(&self) -> &Watch {
        &self.1
    }

    fn watch_mut(&mut self) -> &mut Watch {
        &mut self.1
    }

    fn advice(&self) -> Advice {
        self.advice()
    }

    fn finite_differences(&self) -> Option<&Simulation> {
        Some(self)
    }

    fn finite_differences_mut(&mut self) -> Option<&mut Simulation> {
        Some(self)
    }
}
