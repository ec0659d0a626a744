//! The fluid and the solids together, and their time step: Algorithm 3.1.

use std::sync::{Arc, Mutex};

use super::control::{Control, ELASTIC_WAVES};
use super::errors::{StepError, Symptom};
use super::step_length::{Limits, next_step, settled_step, time_after};
use crate::coupling::{Interface, Projection, Repulsion, Structures};
use crate::fluid::{Fluid, ImplicitSolids, Unsolved, Weights};
use crate::parallel::Ranks;
use crate::problem::{Coupling, Law, Stepper, SubIterations, TimeSpec};
use crate::solid::{Level, Solid, SolidFault};
use crate::solver::{Clock, InterfaceNumbers, Numbers, Stage, Timings};

/// An interface this many times faster than the pressure wave means strains of that size. A
/// linearised problem may be given any amplitude, so it gets more room.
const INTERFACE_SPEED_LIMIT: f64 = 10.0;
const LINEARISED_SPEED_LIMIT: f64 = 1e4;

/// The flow has blown up if it allows less than this share of the step that was wanted.
const LEAST_ADAPTED_SHARE: f64 = 1e-6;
/// No explicit advection survives a fixed step of fifty times its limit.
const LEAST_FIXED_SHARE: f64 = 0.02;
/// Without an explicit solid no step is wanted, but a billion of them would never end.
const LEAST_SHARE_OF_RUN: f64 = 1e-9;

/// A step that an implicit solid cannot take is halved, down to this share of what its limits allow.
/// What still fails then is no fault of the step.
const LEAST_RETRIED_SHARE: f64 = 1e-3;

/// Grids drift slowly from those that multigrid was built for, and a check takes a pass over them.
/// This seldom, the checks cost under 1% of the steps.
const STEPS_BETWEEN_GRID_CHECKS: u64 = 8;

pub(super) struct Coupled<const D: usize> {
    pub ranks: Ranks,
    pub fluid: Option<Fluid<D>>,
    pub solids: Vec<Box<dyn Solid<D>>>,
    pub interfaces: Vec<Interface<D>>,
    pub repulsion: Option<Repulsion>,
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

pub(super) type Outcome<const D: usize> = Result<(), StepError<D>>;
type FluidStage<const D: usize> =
    fn(&mut Fluid<D>, &Weights, &mut dyn ImplicitSolids<D>) -> Result<usize, Unsolved<D>>;

impl<const D: usize> Coupled<D> {
    /// Takes one step, or leaves the state as it was and gives the step that failed.
    pub fn step(&mut self) -> Result<(), (StepError<D>, f64)> {
        self.timings.start();
        self.check_step().map_err(|error| (error, self.dt))?;
        loop {
            let weights = self.weights();
            let shorter = match self.advance(&weights) {
                Ok(()) if self.clock.spec.dt.is_some() => None,
                Ok(()) => {
                    let (fluid, time) = (self.fluid.as_mut(), self.clock.time);
                    self.control.judge(fluid, &self.solids, time, &weights).err()
                }
                Err(error)
                    if error.symptom.may_pass_with_a_shorter_step()
                        && self.may_halve(weights.dt) =>
                {
                    Some(0.5 * weights.dt)
                }
                Err(error) => {
                    self.roll_back();
                    return Err((error, weights.dt));
                }
            };
            let Some(shorter) = shorter else {
                self.commit(&weights);
                return Ok(());
            };
            self.roll_back();
            self.dt = self.clock.fitted(shorter);
        }
    }

    fn may_halve(&self, dt: f64) -> bool {
        let (Limits { steady, flow, first }, spec) = (self.limits(), self.clock.spec);
        let allowed = [steady, flow, first].into_iter().chain(spec.max_dt).fold(spec.end, f64::min);
        0.5 * dt > LEAST_RETRIED_SHARE * spec.dt.unwrap_or(allowed)
    }

    /// Takes back a step that was not committed.
    fn roll_back(&mut self) {
        // The grids go back to where they stood, which they have done before without folding.
        let _ = self.put_fluid_back();
        self.fluid.iter_mut().for_each(Fluid::revert_overlap);
        self.update_derived();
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
        self.project(&|own, z, fluid, solid| own.project_all(z, fluid, solid), weights)?; // 5
        self.correct_fluid_grid(); // 6
        self.correct(weights)?; // 7 and 8
        self.project(&|own, z, fluid, solid| own.finish_all(z, fluid, solid), weights)?; // 9
        self.check_interface_speeds()
    }

    fn prepare_overlap(&mut self, weights: &Weights) -> Outcome<D> {
        self.fluid.iter_mut().try_for_each(|fluid| fluid.prepare_overlap(weights))?;
        self.timings.record(Stage::Overlap);
        Ok(())
    }

    fn predict_solids(&mut self, weights: &Weights) -> Outcome<D> {
        // The fault of the first solid that has one, whichever thread finds it.
        let first: Mutex<Option<(usize, SolidFault<D>)>> = Mutex::new(None);
        self.ranks.each(&mut self.solids, &|body, solid| {
            if let (Err(fault), Ok(mut first)) =
                (solid.predict(self.clock.time, weights.dt), first.lock())
            {
                *first = first.filter(|other| other.0 < body).or(Some((body, fault)));
            }
        });
        self.read_solids(Level::Next);
        let fault = first.into_inner().ok().flatten();
        let checked =
            self.check_interface_speeds().and(fault.map_or(Ok(()), |(_, fault)| Err(fault.into())));
        self.timings.record(Stage::Solid);
        checked
    }

    fn predict_fluid_grid(&mut self, weights: &Weights) -> Outcome<D> {
        if let Some(fluid) = &mut self.fluid {
            // A sealed chamber reads these velocities, which a restart or a failed step has changed.
            for interface in self.interfaces.iter_mut().filter(|side| side.is_implicit) {
                let solid = &*self.solids[interface.spec.solid];
                interface.read_solid(solid, Level::Now);
                interface.send_trace(fluid);
                interface.read_solid(solid, Level::Next);
            }
            fluid.begin_step(weights);
        }
        self.timings.record(Stage::Explicit);
        if let Some(fluid) = &self.fluid {
            let expected = |grid, boundary: &_| fluid.expected_pressure(grid, boundary, weights);
            self.interfaces
                .iter_mut()
                .for_each(|interface| interface.set_pressure(fluid, expected));
        }
        self.place_fluid(self.clock.time + weights.dt)?;
        if let (Some(repulsion), Some(fluid)) = (&mut self.repulsion, &self.fluid) {
            repulsion.push(fluid, &mut self.interfaces);
        }
        self.set_robin_coefficients(weights.dt);
        self.prepare_implicit_solids(weights)?;
        self.correct_fluid_grid();
        self.fluid.iter_mut().try_for_each(Fluid::follow_overlap)?;
        self.timings.record(Stage::Overlap);
        let check_grids = self.clock.steps.is_multiple_of(STEPS_BETWEEN_GRID_CHECKS);
        let rebuilt =
            self.fluid.as_mut().is_some_and(|fluid| fluid.refresh_multigrid(weights, check_grids));
        self.timings.multigrid_setups += usize::from(rebuilt);
        self.timings.record(Stage::Multigrid);
        Ok(())
    }

    /// Readies the implicit solids for the fluid's solves, once its grids have moved.
    pub fn prepare_implicit_solids(&mut self, weights: &Weights) -> Outcome<D> {
        let Some(fluid) = self.fluid.as_mut().filter(|fluid| fluid.has_implicit_solids()) else {
            return Ok(());
        };
        self.timings.record(Stage::Grid);
        let mut solids = Structures { interfaces: &mut self.interfaces, solids: &mut self.solids };
        solids.prepare(&*self.coupling, fluid, weights)?;
        solids.guess_traction(fluid, |fluid, grid, boundary| {
            fluid.expected_traction(grid, boundary, weights)
        });
        self.timings.record(Stage::Solid);
        Ok(())
    }

    pub fn correct_fluid_grid(&mut self) {
        self.fluid.iter_mut().for_each(Fluid::correct_grid_velocity);
        self.timings.record(Stage::Grid);
    }

    pub fn solve_velocity(&mut self, stage: FluidStage<D>, weights: &Weights) -> Outcome<D> {
        self.timings.solves += usize::from(self.fluid.is_some());
        let solids = &mut Structures { interfaces: &mut self.interfaces, solids: &mut self.solids };
        self.timings.velocity_iterations +=
            self.fluid.as_mut().map_or(Ok(0), |fluid| stage(fluid, weights, solids))?;
        self.timings.record(Stage::Velocity);
        Ok(())
    }

    pub fn solve_pressure(&mut self, weights: &Weights) -> Outcome<D> {
        self.timings.solves += usize::from(self.fluid.is_some());
        let Some(fluid) = &mut self.fluid else { return Ok(()) };
        let mut solids = Structures { interfaces: &mut self.interfaces, solids: &mut self.solids };
        self.timings.pressure_iterations += fluid.solve_pressure(weights, &mut solids)?;
        self.timings.record(Stage::Pressure);
        if fluid.has_implicit_solids() {
            solids.finish_pass(fluid)?;
            self.timings.record(Stage::Solid);
        }
        Ok(())
    }

    pub fn project(&mut self, projection: Projection, weights: &Weights) -> Outcome<D> {
        let Some(fluid) = &mut self.fluid else { return Ok(()) };
        for interface in &mut self.interfaces {
            let solid = &mut *self.solids[interface.spec.solid];
            interface.set_pressure(fluid, |grid, boundary| fluid.next_pressure(grid, boundary));
            // An earlier interface may have changed a corner that the two share.
            interface.read_solid(solid, Level::Next);
            interface.send_trace(fluid);
            if let Some(media) = interface.media(&*self.coupling, fluid, solid, weights.dt) {
                interface.project(&media, projection, fluid, solid).map_err(|place| StepError {
                    symptom: Symptom::NotFinite { quantity: "coupling's result" },
                    place,
                })?;
            }
        }
        self.read_solids(Level::Next);
        self.send_traces();
        self.timings.record(Stage::Interface);
        Ok(())
    }

    fn commit(&mut self, weights: &Weights) {
        if let Some(fluid) = &self.fluid {
            for interface in &mut self.interfaces {
                interface.save_grid_displacement(fluid);
                interface.correct_displacement(
                    weights,
                    fluid,
                    &mut *self.solids[interface.spec.solid],
                );
            }
        }
        self.ranks.each(&mut self.solids, &|_, solid| solid.commit(self.clock.time + weights.dt));
        self.fluid.iter_mut().for_each(|fluid| fluid.commit(weights));
        if let (Some(repulsion), Some(fluid)) = (&mut self.repulsion, &self.fluid) {
            repulsion.commit(fluid.pressure_range());
        }
        self.clock.advance(time_after(&self.clock, self.dt), self.dt);
        self.plan_step();
        self.timings.steps += 1;
        self.timings.record(Stage::Grid);
    }

    pub fn read_solids(&mut self, level: Level) {
        for interface in &mut self.interfaces {
            interface.read_solid(&*self.solids[interface.spec.solid], level);
        }
    }

    pub fn send_traces(&mut self) {
        if let Some(fluid) = &mut self.fluid {
            self.interfaces.iter().for_each(|interface| interface.send_trace(fluid));
        }
    }

    /// Moves the fluid's grids to the solids as they were last read, and gives the fluid its data at
    /// `time`.
    pub fn place_fluid(&mut self, time: f64) -> Outcome<D> {
        let Some(fluid) = &mut self.fluid else { return Ok(()) };
        self.interfaces.iter().for_each(|interface| interface.send_displacement(fluid));
        self.move_fluid(time)?;
        // After the move, since an area factor and a pressure that follows depend on the grid.
        for (fluid, interface) in self.fluid.iter().cycle().zip(&mut self.interfaces) {
            interface.set_load(&*self.solids[interface.spec.solid], fluid, time);
        }
        self.send_traces();
        Ok(())
    }

    /// Moves the fluid's grids to where they stood at the current level.
    pub fn put_fluid_back(&mut self) -> Outcome<D> {
        if let Some(fluid) = &mut self.fluid {
            self.interfaces.iter().for_each(|interface| interface.restore_grid_displacement(fluid));
        }
        self.move_fluid(self.clock.time)
    }

    fn move_fluid(&mut self, time: f64) -> Outcome<D> {
        let Some(fluid) = &mut self.fluid else { return Ok(()) };
        fluid
            .move_to(time)
            .map_err(|(grid, place)| StepError { symptom: Symptom::Folded { grid }, place })
    }

    pub fn set_robin_coefficients(&mut self, dt: f64) {
        let stepper = self.stepper(dt);
        let Some(fluid) = &mut self.fluid else { return };
        for interface in &mut self.interfaces {
            let media =
                interface.media(&*self.coupling, fluid, &*self.solids[interface.spec.solid], dt);
            media.iter().for_each(|media| interface.set_robin_coefficients(media, stepper, fluid));
        }
    }

    /// Brings what follows from the current level up to date, after that was changed from outside.
    pub fn update_derived(&mut self) {
        self.solids.iter_mut().for_each(|solid| solid.complete_level());
        self.fluid.iter_mut().for_each(Fluid::complete_level);
        if let Some(fluid) = &mut self.fluid {
            for interface in self.interfaces.iter_mut().filter(|side| D == 3 && side.is_implicit) {
                interface.read_solid(&*self.solids[interface.spec.solid], Level::Now);
                interface.send_trace(fluid);
            }
            fluid.update_grid_velocity();
        }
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
            Some(fluid) if fluid.has_implicit_solids() => Stepper::Bdf2,
            Some(fluid) if fluid.spec.stepper != Stepper::Auto => fluid.spec.stepper,
            Some(fluid) if fluid.viscous_cfl(dt) > Stepper::CRANK_NICOLSON_LIMIT => Stepper::Bdf2,
            _ => Stepper::CrankNicolson,
        }
    }

    /// The solids that count in this rank's share of a sum. The first rank counts those that all have whole.
    pub fn counted_solids(&self) -> impl Iterator<Item = (usize, &dyn Solid<D>)> {
        let solids = self.solids.iter().map(|solid| &**solid).enumerate();
        solids.filter(|(_, solid)| self.ranks.is_first() || !solid.spec().is_implicit)
    }

    fn wave_rate(&self) -> f64 {
        self.solids.iter().map(|solid| solid.limiting_rate()).fold(0.0, f64::max)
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
        self.dt = next_step(&self.clock, self.limits());
    }

    fn check_step(&self) -> Outcome<D> {
        let spec = self.clock.spec;
        let least = match spec.dt {
            Some(dt) => LEAST_FIXED_SHARE * dt,
            None if self.wave_rate() == 0.0 => LEAST_SHARE_OF_RUN * spec.end,
            None => LEAST_ADAPTED_SHARE * spec.cfl / self.wave_rate(),
        };
        match &self.fluid {
            Some(fluid) if least * self.advection_rate > 1.0 => {
                let (place, speed) = fluid.fastest_place();
                Err(StepError { symptom: Symptom::TooFastForTheStep { speed }, place })
            }
            _ => Ok(()),
        }
    }

    /// Looks for a blow-up in the traces that were last read.
    pub fn check_interface_speeds(&self) -> Outcome<D> {
        let limit = if self.linearised { LINEARISED_SPEED_LIMIT } else { INTERFACE_SPEED_LIMIT };
        for interface in &self.interfaces {
            let solid = &*self.solids[interface.spec.solid];
            let (speed, place) = interface.fastest(solid);
            if solid.spec().law != Law::Rigid && speed > limit * solid.spec().material.p_speed() {
                return Err(StepError { symptom: Symptom::Runaway { speed }, place });
            }
        }
        Ok(())
    }

    pub fn numbers(&self) -> Numbers {
        let limits = self.control.expected_limits(self.advection_rate, self.clock.spec.end);
        let dt = settled_step(&self.clock, limits);
        let advective_dt = self.clock.spec.cfl / self.advection_rate;
        let mut numbers = Numbers {
            stepper: self.stepper(dt),
            viscous_cfl: 0.0,
            settled_dt: dt,
            limit: self.binding_limit(limits, advective_dt),
            advective_dt,
            interfaces: Vec::new(),
        };
        let Some(fluid) = &self.fluid else { return numbers };
        numbers.viscous_cfl = fluid.viscous_cfl(dt);
        for interface in &self.interfaces {
            let spec = &interface.spec;
            let nodes = interface.boundary_nodes(fluid).iter();
            let own = nodes.min_by(|a, b| a.spacing.total_cmp(&b.spacing));
            let own = own.map(|boundary| (-boundary.spacing, [boundary.spacing, boundary.area()]));
            let Some((_, [spacing, area])) = self.ranks.best(own) else { continue };
            let solid = &*self.solids[spec.solid];
            let [z_f, z_p, z_s] = interface.impedances(&*self.coupling, fluid, solid, spacing, dt);
            numbers.interfaces.push(InterfaceNumbers {
                solid: spec.solid,
                z_f,
                z_p,
                z_s,
                normal_spacing: spacing,
                tangential_spacing: if D == 2 { area } else { area.sqrt() },
            });
        }
        numbers
    }

    /// The name of the shortest of the limits. Of equal ones the first is named.
    fn binding_limit(&self, limits: Limits, advective_dt: f64) -> &'static str {
        let TimeSpec { cfl, dt, max_dt, .. } = self.clock.spec;
        let viscous = self.fluid.as_ref().map(|fluid| cfl * fluid.corner_step);
        let named = [
            ("time.dt", dt.map(|_| 0.0)),
            ("time.max_dt", max_dt),
            (ELASTIC_WAVES, Some(cfl / self.wave_rate())),
            ("the viscosity at an interface", viscous),
            ("advection", Some(advective_dt)),
            ("accuracy", Some(limits.steady.min(limits.flow))),
        ];
        let given = named.into_iter().filter_map(|(name, step)| Some((name, step?)));
        given.min_by(|a, b| a.1.total_cmp(&b.1)).map_or("", |limit| limit.0)
    }
}
