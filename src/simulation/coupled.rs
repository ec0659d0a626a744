//! The fluid and the solids together, and their time step: Algorithm 3.1.

use std::sync::Arc;

use super::clock::{Clock, Limits};
use super::control::Control;
use super::diagnosis::{Symptom, Trouble};
use super::interface::{Interface, Meeting, Projection};
use super::timings::Stage;
use super::{Failure, Timings};
use crate::coupling::Coupling;
use crate::fluid::{Fluid, Unsolved, Weights};
use crate::grid::parallel;
use crate::problem::{Stepper, SubIterations};
use crate::solid::{Level, Solid};

/// The flow has blown up if it allows less than this share of the step that was wanted.
const LEAST_ADAPTED_SHARE: f64 = 1e-6;
const LEAST_FIXED_SHARE: f64 = 0.02;
/// Without a solid no step is wanted, but a billion of them would never end.
const LEAST_SHARE_OF_RUN: f64 = 1e-9;

/// Grids drift slowly away from those that multigrid was built for.
const STEPS_BETWEEN_GRID_CHECKS: u64 = 8;

pub(super) struct Coupled<const D: usize> {
    pub fluid: Option<Fluid<D>>,
    pub solids: Vec<Solid<D>>,
    pub interfaces: Vec<Interface<D>>,
    pub coupling: Arc<dyn Coupling>,
    pub sub_iterations: Option<SubIterations>,
    pub linearised: bool,
    pub clock: Clock,
    pub control: Control,
    /// The step that comes next.
    pub dt: f64,
    /// The most cells that the flow crosses in unit time.
    pub advection_rate: f64,
    pub timings: Timings,
    /// What was done to the initial data that the user should know.
    pub notes: Vec<String>,
}

pub(super) type Outcome<const D: usize> = Result<(), Trouble<D>>;
type FluidStage<const D: usize> = fn(&mut Fluid<D>, &Weights) -> Result<usize, Unsolved<D>>;

impl<const D: usize> Coupled<D> {
    /// Takes one step, or leaves the state as it was.
    pub fn step(&mut self) -> Result<(), Failure> {
        self.timings.start();
        self.check_step().map_err(|trouble| self.diagnose(trouble, self.dt))?;
        loop {
            let weights = self.weights();
            if let Err(trouble) = self.advance(&weights) {
                self.retreat();
                return Err(self.diagnose(trouble, weights.dt));
            }
            let adaptive = self.fluid.as_mut().filter(|_| self.clock.spec.dt.is_none());
            let Some(Err(shorter)) = adaptive.map(|fluid| self.control.judge(fluid, &weights))
            else {
                self.commit(&weights);
                return Ok(());
            };
            self.retreat();
            self.dt = self.clock.fitted(shorter);
        }
    }

    /// Takes back a step that was not committed.
    fn retreat(&mut self) {
        // The grids go back to where they stood, which they have done before without folding.
        let _ = self.put_fluid_back();
        self.fluid.iter_mut().for_each(Fluid::revert_overlap);
        self.settle();
    }

    /// Algorithm 3.1.
    fn advance(&mut self, weights: &Weights) -> Outcome<D> {
        self.prepare_overlap(weights)?;
        self.predict_solids(weights)?; // 1
        self.predict_fluid_grid(weights)?; // 2
        if let Some(settings) = self.sub_iterations {
            return self.sub_iterate(settings, weights);
        }
        self.solve_velocity(Fluid::predict_velocity, weights)?; // 3
        self.solve_pressure(weights)?; // 4
        self.project(&|coupling, z, fluid, solid| coupling.project(z, fluid, solid), weights); // 5
        self.correct_fluid_grid(); // 6
        self.solve_velocity(Fluid::correct_velocity, weights)?; // 7
        self.solve_pressure(weights)?; // 8
        self.project(&|coupling, z, fluid, solid| coupling.finish(z, fluid, solid), weights); // 9
        self.check_interface_speeds()
    }

    fn prepare_overlap(&mut self, weights: &Weights) -> Outcome<D> {
        self.fluid.iter_mut().try_for_each(|fluid| fluid.prepare_overlap(weights))?;
        self.timings.charge(Stage::Overlap);
        Ok(())
    }

    fn predict_solids(&mut self, weights: &Weights) -> Outcome<D> {
        parallel::each(&mut self.solids, &|_, solid| solid.predict(self.clock.time, weights.dt));
        let checked = self.check_interface_speeds().and_then(|()| self.check_solids());
        self.timings.charge(Stage::Solid);
        checked
    }

    fn predict_fluid_grid(&mut self, weights: &Weights) -> Outcome<D> {
        self.fluid.iter_mut().for_each(|fluid| fluid.begin_step(weights));
        self.timings.charge(Stage::Explicit);
        if let Some(fluid) = &self.fluid {
            let expected = |grid, face: &_| fluid.expected_pressure(grid, face, weights);
            self.interfaces
                .iter_mut()
                .for_each(|interface| interface.set_pressure(fluid, expected));
        }
        self.place_fluid(Level::Next, self.clock.time + weights.dt)?;
        self.set_resistances(weights.dt);
        self.correct_fluid_grid();
        self.fluid.iter_mut().try_for_each(Fluid::follow_overlap)?;
        self.timings.charge(Stage::Overlap);
        let check_grids = self.clock.steps.is_multiple_of(STEPS_BETWEEN_GRID_CHECKS);
        let rebuilt =
            self.fluid.as_mut().is_some_and(|fluid| fluid.refresh_multigrid(weights, check_grids));
        self.timings.multigrid_setups += usize::from(rebuilt);
        self.timings.charge(Stage::Multigrid);
        Ok(())
    }

    pub fn correct_fluid_grid(&mut self) {
        self.fluid.iter_mut().for_each(Fluid::correct_grid_velocity);
        self.timings.charge(Stage::Grid);
    }

    pub fn solve_velocity(&mut self, stage: FluidStage<D>, weights: &Weights) -> Outcome<D> {
        self.timings.solves += usize::from(self.fluid.is_some());
        self.timings.velocity_iterations +=
            self.fluid.as_mut().map_or(Ok(0), |fluid| stage(fluid, weights))?;
        self.timings.charge(Stage::Velocity);
        Ok(())
    }

    pub fn solve_pressure(&mut self, weights: &Weights) -> Outcome<D> {
        self.timings.solves += usize::from(self.fluid.is_some());
        self.timings.pressure_iterations +=
            self.fluid.as_mut().map_or(Ok(0), |fluid| fluid.solve_pressure(weights))?;
        self.timings.charge(Stage::Pressure);
        Ok(())
    }

    pub fn project(&mut self, projection: Projection, weights: &Weights) {
        let Some(fluid) = &mut self.fluid else { return };
        for interface in &mut self.interfaces {
            let solid = &mut self.solids[interface.spec.solid];
            interface.set_pressure(fluid, |grid, face| fluid.next_pressure(grid, face));
            // An earlier interface may have changed a corner that the two share.
            interface.offer(solid, Level::Next, fluid);
            interface.project(
                &Meeting::new(&*self.coupling, fluid, solid, weights.dt),
                projection,
                fluid,
                solid,
            );
        }
        self.interfaces.iter().for_each(|interface| {
            interface.offer(&mut self.solids[interface.spec.solid], Level::Next, fluid)
        });
        self.timings.charge(Stage::Interface);
    }

    fn commit(&mut self, weights: &Weights) {
        if let Some(fluid) = &self.fluid {
            for interface in &mut self.interfaces {
                interface.note_place(fluid);
                interface.correct_displacement(
                    weights,
                    fluid,
                    &mut self.solids[interface.spec.solid],
                );
            }
        }
        parallel::each(&mut self.solids, &|_, solid| solid.commit(self.clock.time + weights.dt));
        self.fluid.iter_mut().for_each(|fluid| fluid.commit(weights));
        self.clock.advance(self.dt);
        self.plan_step();
        self.timings.steps += 1;
        self.timings.charge(Stage::Grid);
    }

    /// Moves the fluid's grids to a level of the solids, and gives the fluid its data at `time`.
    pub fn place_fluid(&mut self, level: Level, time: f64) -> Outcome<D> {
        let Some(fluid) = &mut self.fluid else { return Ok(()) };
        for interface in &mut self.interfaces {
            let solid = &mut self.solids[interface.spec.solid];
            interface.set_load(solid, time);
            interface.offer_displacement(solid, level, fluid);
        }
        self.move_fluid(time)?;
        let Some(fluid) = &mut self.fluid else { return Ok(()) };
        // After the move, since an area factor depends on the grid.
        for interface in &self.interfaces {
            interface.offer(&mut self.solids[interface.spec.solid], level, fluid);
        }
        Ok(())
    }

    /// Moves the fluid's grids to where they stood at the current level.
    pub fn put_fluid_back(&mut self) -> Outcome<D> {
        if let Some(fluid) = &mut self.fluid {
            self.interfaces.iter().for_each(|interface| interface.offer_noted_place(fluid));
        }
        self.move_fluid(self.clock.time)
    }

    fn move_fluid(&mut self, time: f64) -> Outcome<D> {
        let Some(fluid) = &mut self.fluid else { return Ok(()) };
        fluid
            .move_to(time)
            .map_err(|(grid, place)| Trouble { symptom: Symptom::Folded { grid }, place })
    }

    pub fn set_resistances(&mut self, dt: f64) {
        let stepper = self.stepper(dt);
        let Some(fluid) = &mut self.fluid else { return };
        for interface in &self.interfaces {
            interface.set_resistance(
                &Meeting::new(&*self.coupling, fluid, &self.solids[interface.spec.solid], dt),
                stepper,
                fluid,
            );
        }
    }

    /// Brings what follows from the current level up to date, after that was changed from outside.
    pub fn settle(&mut self) {
        self.solids.iter_mut().for_each(Solid::complete_level);
        self.fluid.iter_mut().for_each(Fluid::complete_level);
        self.fluid.iter_mut().for_each(Fluid::settle);
        self.plan_step();
    }

    pub fn weights(&self) -> Weights {
        Weights {
            dt: self.dt,
            bdf2: self.stepper(self.dt) == Stepper::Bdf2,
            earlier: self.clock.earlier,
        }
    }

    pub fn stepper(&self, dt: f64) -> Stepper {
        match &self.fluid {
            Some(fluid) if fluid.spec.stepper != Stepper::Auto => fluid.spec.stepper,
            Some(fluid) if fluid.viscous_cfl(dt) > Stepper::CRANK_NICOLSON_LIMIT => Stepper::Bdf2,
            _ => Stepper::CrankNicolson,
        }
    }

    fn wave_rate(&self) -> f64 {
        self.solids.iter().map(|solid| solid.wave_rate).fold(0.0, f64::max)
    }

    /// One over the longest stable step.
    pub fn limiting_rate(&self) -> f64 {
        let corners = self.fluid.as_ref().map_or(0.0, |fluid| 1.0 / fluid.corner_step);
        self.wave_rate().max(self.advection_rate).max(corners)
    }

    pub fn limits(&self) -> Limits {
        self.control.limits(self.advection_rate)
    }

    fn plan_step(&mut self) {
        self.advection_rate = self.fluid.as_ref().map_or(0.0, Fluid::advection_rate);
        if self.clock.spec.dt.is_none() {
            self.control.look_ahead(self.clock.time);
        }
        self.dt = self.clock.next_step(self.limits());
    }

    fn check_step(&self) -> Outcome<D> {
        let spec = self.clock.spec;
        let least = match spec.dt {
            Some(dt) => LEAST_FIXED_SHARE * dt,
            None if self.solids.is_empty() => LEAST_SHARE_OF_RUN * spec.end,
            None => LEAST_ADAPTED_SHARE * spec.cfl / self.wave_rate(),
        };
        match &self.fluid {
            Some(fluid) if least * self.advection_rate > 1.0 => {
                let (place, speed) = fluid.fastest_place();
                Err(Trouble { symptom: Symptom::TooFastForTheStep { speed }, place })
            }
            _ => Ok(()),
        }
    }
}
