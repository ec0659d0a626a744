//! The finite-difference solver as a [`Solver`], in any dimension.

use serde::Deserialize;
use serde_json::json;

use super::coupled::Coupled;
use super::errors::SetupError;
use crate::parallel::{self, Ranks};
use crate::problem::{Problem, Surface};
use crate::snapshot::Snapshot;
use crate::solver::{
    Advice, Clock, Diagnostics, Failure, FluidSample, Misfit, Moment, Numbers, SideIntegrals,
    SolidSample, Solver, State, Timings, Watch, WorkCount,
};

pub(super) struct Partitioned<const D: usize> {
    pub coupled: Coupled<D>,
    watch: Watch,
    work: WorkCount,
}

impl<const D: usize> Partitioned<D> {
    pub fn new(problem: Problem<D>, ranks: Ranks) -> Result<Self, SetupError> {
        let mut watch = Watch::new(&problem);
        let coupled = Coupled::new(problem, ranks)?;
        coupled.closed_walls().into_iter().for_each(|(name, wall)| watch.add_wall(name, wall));
        watch.begin(&coupled, Moment::default());
        Ok(Self { coupled, watch, work: WorkCount::default() })
    }
}

impl<const D: usize> Solver for Partitioned<D> {
    fn step(&mut self) -> Result<(), Failure> {
        let before = WorkCount::of(&self.coupled.timings);
        let stepped =
            parallel::with_workers(self.nodes() / self.ranks().count(), || self.coupled.step());
        stepped.map_err(|error| self.coupled.failure(error, &self.watch))?;
        self.work.add_since(before, &self.coupled.timings);
        self.watch.after_step(&self.coupled, self.clock().now(), self.finished());
        Ok(())
    }

    fn clock(&self) -> &Clock {
        &self.coupled.clock
    }

    fn dt(&self) -> f64 {
        self.coupled.dt
    }

    fn nodes(&self) -> usize {
        let grids = self.coupled.fluid.iter().flat_map(|fluid| &fluid.grids);
        let solids = self.coupled.solids.iter().map(|solid| solid.nodes());
        grids.map(|grid| grid.geometry.layout.of_whole_grid().count()).chain(solids).sum()
    }

    fn snapshot(&self) -> Snapshot {
        let fluid = self.coupled.fluid.iter().flat_map(|fluid| fluid.blocks());
        let solids =
            self.coupled.solids.iter().enumerate().flat_map(|(body, solid)| solid.blocks(body));
        Snapshot { time: self.time(), blocks: fluid.chain(solids).collect() }
    }

    fn sample_fluid(&self, x: &[f64]) -> Option<FluidSample> {
        self.coupled.fluid.as_ref()?.sample(x.try_into().ok()?)
    }

    fn sample_solid(&self, x: &[f64]) -> Option<SolidSample> {
        let x = x.try_into().ok()?;
        self.coupled.solids.iter().find_map(|solid| solid.sample(x))
    }

    fn integrals(&self, surface: Surface) -> SideIntegrals {
        match (&self.coupled.fluid, surface) {
            (Some(fluid), Surface::Side(stretch)) => fluid.side_integrals(stretch),
            _ => unreachable!("a surface needs a fluid, and finite differences refuse a mesh"),
        }
    }

    fn diagnostics(&self) -> Diagnostics {
        let mut total = Diagnostics::default();
        self.coupled.counted_solids().for_each(|(_, solid)| solid.add_energies(&mut total));
        self.coupled.fluid.iter().for_each(|fluid| fluid.add_diagnostics(&mut total));
        total.of_all(self.ranks())
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        let mean = |count: usize| count as f64 / self.work.steps.max(1) as f64;
        let iterated =
            self.coupled.sub_iterations.map(|_| ("sub_iterations", mean(self.work.sub_iterations)));
        let is_implicit = self.coupled.interfaces.iter().any(|interface| interface.is_implicit);
        let passes = is_implicit.then(|| ("passes_per_step", 0.5 * mean(self.work.solves)));
        [("solves_per_step", mean(self.work.solves))]
            .into_iter()
            .chain(iterated)
            .chain(passes)
            .chain(self.coupled.repulsion.iter().flat_map(|own| own.figures()))
            .collect()
    }

    fn notes(&self) -> Vec<String> {
        self.coupled.notes.clone()
    }

    fn watch(&self) -> &Watch {
        &self.watch
    }

    fn watch_mut(&mut self) -> &mut Watch {
        &mut self.watch
    }

    fn advice(&self) -> Advice {
        self.coupled.advice(&self.watch)
    }

    fn save(&mut self) -> State {
        State {
            records: json!({ "health": self.watch.save(), "work": self.work }),
            ..self.coupled.save()
        }
    }

    fn restore(&mut self, state: &State) -> Result<(), Misfit> {
        self.coupled.restore(state)?;
        self.watch.restore(&state.records["health"], &self.coupled, self.coupled.clock.now());
        self.work = WorkCount::deserialize(&state.records["work"]).unwrap_or_default();
        Ok(())
    }

    fn ranks(&self) -> Ranks {
        self.coupled.ranks
    }

    fn numbers(&self) -> Option<Numbers> {
        Some(self.coupled.numbers())
    }

    fn timings(&self) -> Option<&Timings> {
        Some(&self.coupled.timings)
    }
}
