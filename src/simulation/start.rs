//! From a problem to the state at t = 0.

use super::blocks::blocks;
use super::control::Control;
use super::coupled::Coupled;
use super::errors::{SetupError, StepError, Symptom, has_floating_pressure};
use crate::coupling::{Interface, Repulsion, Structures};
use crate::digits::point;
use crate::fluid::{Fluid, uncut_axes};
use crate::grid::overlap::Fringe;
use crate::parallel::Ranks;
use crate::problem::{Noise, Problem};
use crate::solid::{self, Level};
use crate::solver::{Clock, Timings};

/// A change of the initial velocity below this share of the greatest speed is the solver's error.
const NEGLIGIBLE_CHANGE: f64 = 1e-8;
/// The grid's truncation error seldom changes it by more than this share.
const NOTABLE_CHANGE: f64 = 0.01;
/// On a displaced interface, the traction's balance holds the pressure that is sought. Each solve
/// cuts the error by about the square of the angle through which the normal has turned.
const TURNED_NORMAL_SOLVES: usize = 4;

/// Tells that the initial velocity was changed, if by enough to matter beside `speed`.
fn sudden_start_note(change: f64, speed: f64, place: &[f64]) -> Option<String> {
    (change > NOTABLE_CHANGE * speed).then(|| {
        format!(
            "the start is impulsive: the initial velocity was changed by up to {change:.2e} ({:.0}% of \
             the greatest speed), at {}, to make it divergence-free and fit it to the sides and \
             interfaces; for a gentle start, begin at rest and multiply the data by ramp(t, 0, T)",
            100.0 * change / speed,
            point(place)
        )
    })
}

impl<const D: usize> Coupled<D> {
    pub fn new(problem: Problem<D>, ranks: Ranks) -> Result<Self, SetupError> {
        SetupError::check_supported(&problem)?;
        let Problem { linearised, solver_tolerance, initial_history, noise, .. } = problem;
        let mut solids = Vec::new();
        for spec in problem.solids.iter().cloned() {
            // Every rank has the whole of an implicit solid.
            let ranks = if spec.is_implicit { Ranks::ONE } else { ranks };
            let parts = spec.grids.iter().map(|part| (&part.grid, [false; D]));
            let grids = blocks(ranks, parts, (spec.members(), Fringe::Double))?;
            solids.push(solid::build::<D, SetupError>(spec, grids, solver_tolerance)?);
        }
        let (mut fluid, mut interfaces) = (None, Vec::new());
        if let Some(spec) = problem.fluid.clone() {
            let moves = !linearised && !problem.interfaces.is_empty();
            let fringe = if moves { Fringe::Sliding } else { Fringe::Single };
            let parts = spec.grids.iter().map(|part| (&part.grid, uncut_axes(&part.sides)));
            let grids = blocks(ranks, parts, (spec.members(), fringe))?;
            let fluid = fluid.insert(Fluid::new(spec, grids, linearised, solver_tolerance)?);
            for spec in problem.interfaces.iter().cloned() {
                let solid = &mut *solids[spec.solid];
                interfaces
                    .push(Interface::new(&problem, spec, fluid, solid).map_err(SetupError::Other)?);
            }
            fluid.floats = fluid.has_implicit_solids() && has_floating_pressure(&problem);
        }
        let control = Control::new(&problem, fluid.as_ref(), &solids);
        let repulsion = fluid
            .as_ref()
            .and_then(|fluid| Repulsion::new(fluid.spec.repulsion_range, fluid, &interfaces));
        let (clock, timings, coupling) =
            (Clock::new(problem.time), Timings::new(), problem.coupling);
        let mut coupled = Self {
            ranks,
            repulsion,
            fluid,
            solids,
            interfaces,
            coupling,
            sub_iterations: problem.sub_iterations,
            linearised,
            clock,
            control,
            dt: 0.0,
            advection_rate: 0.0,
            timings,
            notes: Vec::new(),
        };
        coupled.start(initial_history, noise)?;
        Ok(coupled)
    }

    fn start(&mut self, has_history: bool, noise: Option<Noise>) -> Result<(), SetupError> {
        // The first step's length follows from the state at t = 0.
        self.load(0.0, None)?;
        let is_sudden = !has_history && self.start_suddenly()?;
        if noise.is_some() {
            self.load(0.0, noise)?;
            if is_sudden {
                self.notes.clear();
                self.start_suddenly()?;
            }
        }
        let (dt, has_pressure) =
            (self.dt, self.fluid.iter().all(|fluid| fluid.spec.initial_pressure.is_some()));
        if has_history && has_pressure {
            for time in [-2.0 * dt, -dt] {
                self.load(time, None)?;
            }
            let weights = self.weights();
            self.fluid.iter_mut().for_each(|fluid| fluid.begin_step(&weights));
            self.clock.earlier = [dt; 2];
            self.load(0.0, noise)?;
        } else if !has_pressure {
            self.solve_initial_pressure()?;
        }
        Ok(())
    }

    /// Makes the initial data at `time` the current level.
    fn load(&mut self, time: f64, noise: Option<Noise>) -> Result<(), SetupError> {
        let Noise { amplitude, seed } = noise.unwrap_or(Noise { amplitude: 0.0, seed: 0 });
        let mut generator = fastrand::Rng::with_seed(seed);
        let mut noise = || amplitude * (2.0 * generator.f64() - 1.0);
        let not_finite = |place: Option<[f64; D]>| {
            place.map_or(Ok(()), |place| Err(SetupError::NotFinite(place.to_vec())))
        };
        for solid in &mut self.solids {
            not_finite(solid.initialise(time, &mut noise).err())?;
        }
        self.read_solids(Level::Now);
        self.place_fluid(time).map_err(|error| self.refusal(error))?;
        if let Some(fluid) = &mut self.fluid {
            self.interfaces
                .iter_mut()
                .for_each(|interface| interface.save_grid_displacement(fluid));
            fluid.load(time, &mut noise);
        }
        // Earlier levels keep their values in the holes, which lie where they do at t = 0.
        if time == 0.0 {
            self.fluid.iter_mut().try_for_each(Fluid::reconnect)?;
            not_finite(self.fluid.as_ref().and_then(Fluid::find_not_finite))?;
            self.update_derived();
        }
        Ok(())
    }

    /// Makes the velocities meet the divergence, boundary and interface conditions, as the impulse of a
    /// sudden start does. Says whether they did not.
    fn start_suddenly(&mut self) -> Result<bool, SetupError> {
        let weights = self.weights();
        self.set_robin_coefficients(weights.dt);
        let Some(fluid) = &mut self.fluid else { return Ok(false) };
        let speed = fluid.greatest_speed();
        if speed == 0.0 {
            return Ok(false);
        }
        for interface in self.interfaces.iter().filter(|interface| !interface.is_implicit) {
            let solid = &*self.solids[interface.spec.solid];
            interface.set_impulse_impedance(solid, weights.backward_span(), fluid);
        }
        if let Err(unsolved) = fluid.project_velocity(&weights) {
            return Err(self.refusal(unsolved.into()));
        }
        let (change, place) = fluid.projection_change();
        if change <= NEGLIGIBLE_CHANGE * speed {
            return Ok(false);
        }
        for interface in &mut self.interfaces {
            interface.share_impulse(fluid, &mut *self.solids[interface.spec.solid]);
        }
        self.solids.iter_mut().for_each(|solid| solid.complete_level());
        for interface in &mut self.interfaces {
            interface.read_solid(&*self.solids[interface.spec.solid], Level::Now);
            interface.send_trace(fluid);
        }
        fluid.adopt_projection();
        self.update_derived();
        let is_held = self.interfaces.iter().any(|interface| interface.is_implicit);
        let addition =
            if is_held { ". An implicit solid takes no part of the impulse" } else { "" };
        self.notes.extend(sudden_start_note(change, speed, &place).map(|note| note + addition));
        Ok(true)
    }

    fn solve_initial_pressure(&mut self) -> Result<(), SetupError> {
        let weights = self.weights();
        // A fault in this prediction shows again in the first step, which reports it.
        let faults =
            self.solids.iter_mut().filter_map(|solid| solid.predict(0.0, weights.dt).err()).count();
        self.set_robin_coefficients(weights.dt);
        let is_wet = self.interfaces.iter().any(|interface| interface.is_implicit);
        if is_wet && (faults > 0 || self.prepare_implicit_solids(&weights).is_err()) {
            return Ok(());
        }
        let Some(fluid) = &mut self.fluid else { return Ok(()) };
        for interface in self.interfaces.iter_mut().filter(|interface| !interface.is_implicit) {
            interface.send_acceleration(&*self.solids[interface.spec.solid], weights.dt, fluid);
        }
        let is_displaced = !self.linearised && self.interfaces.iter().any(Interface::is_displaced);
        for _ in 0..if is_displaced { TURNED_NORMAL_SOLVES } else { 1 } {
            let solids =
                &mut Structures { interfaces: &mut self.interfaces, solids: &mut self.solids };
            if let Err(unsolved) = fluid.solve_initial_pressure(&weights, solids) {
                return Err(self.refusal(unsolved.into()));
            }
            for interface in &mut self.interfaces {
                interface.set_pressure(fluid, |grid, boundary| {
                    fluid.pressure()[grid].get(boundary.node, 0)
                });
                interface.send_trace(fluid);
            }
        }
        Ok(())
    }

    pub fn refusal(&self, error: StepError<D>) -> SetupError {
        let place = error.place.to_vec();
        match (error.symptom, &self.fluid) {
            (Symptom::Folded { grid }, Some(fluid)) => SetupError::FoldedByDisplacement {
                grid: fluid.spec.grids[grid].grid.name.clone(),
                place,
            },
            (Symptom::Stalled { .. }, _) => SetupError::InitialPressure(place),
            _ => SetupError::NotFinite(place),
        }
    }
}
