//! Noticing that a step has gone wrong, and telling why.

use super::coupled::Coupled;
use super::{Advice, Failure, Simulation};
use crate::fluid::Unsolved;
use crate::grid::overlap::OverlapError;
use crate::grid::tensor::{dot, minus, norm};
use crate::linalg::SolveError;
use crate::problem::Stepper;
use crate::solid::Level;

/// An interface this many times faster than the pressure wave means strains of that size. A
/// linearised problem may be given any amplitude, so it gets more room.
const INTERFACE_SPEED_LIMIT: f64 = 10.0;
const LINEARISED_SPEED_LIMIT: f64 = 1e4;
/// A light solid near resonance can move very fast inside.
const INTERIOR_SPEED_LIMIT: f64 = 1e9;
const SEALED_BY_COUPLING: &str = "a coupling that gives the fluid the solid's velocity cannot find \
    the pressure of a sealed chamber; set coupling.scheme = \"amp\"";
/// The stable limit is a sum over two axes, so no solution survives a step of twice that.
const WRECKING_COURANT: f64 = 2.0;
/// A second difference over the greatest value: that of a wave nine cells long.
const SHARP_BEND: f64 = 0.5;
/// Three such waves. A spike at each end of an interface reverses its bend four times at most.
const ZIGZAGS: usize = 6;
/// A solve that has cut its residual to this share has met rounding error.
const ROUNDING: f64 = 1e-8;

const OVERLOAD: &str = "a load far beyond linear elasticity; lessen it, or stiffen the solid";
const UNSTABLE_FLOW: &str =
    "an instability of a flow that the grid does not resolve; halve time.cfl, or refine the grid";
const UNSTABLE_STEP: &str = "an instability of the scheme; `ampfsi check` measures it, and looks for a setting that is stable";

pub(super) enum Symptom {
    Folded { grid: usize },
    Unconnected(OverlapError),
    Runaway { speed: f64 },
    Unbounded { limit: f64 },
    NotFinite { quantity: &'static str },
    Stalled { quantity: &'static str, iterations: usize, reduction: f64 },
    TooFastForTheStep { speed: f64 },
    Unconverged { iterations: usize, residual: f64 },
}

pub(super) struct Trouble<const D: usize> {
    pub symptom: Symptom,
    pub place: [f64; D],
}

impl<const D: usize> From<Unsolved<D>> for Trouble<D> {
    fn from(Unsolved { quantity, error, place }: Unsolved<D>) -> Self {
        let symptom = match error {
            SolveError::NotFinite => Symptom::NotFinite { quantity },
            SolveError::Stalled { iterations, reduction } => {
                Symptom::Stalled { quantity, iterations, reduction }
            }
        };
        Self { symptom, place }
    }
}

impl<const D: usize> From<OverlapError> for Trouble<D> {
    fn from(error: OverlapError) -> Self {
        Self {
            place: std::array::from_fn(|k| error.place[k]),
            symptom: Symptom::Unconnected(error),
        }
    }
}

impl<const D: usize> Coupled<D> {
    /// Looks for a blow-up in the next level.
    pub(super) fn check_interface_speeds(&self) -> Result<(), Trouble<D>> {
        let limit = if self.linearised { LINEARISED_SPEED_LIMIT } else { INTERFACE_SPEED_LIMIT };
        for interface in &self.interfaces {
            let solid = &self.solids[interface.spec.solid];
            let (speed, place) = interface.fastest(solid);
            if speed > limit * solid.spec.material.p_speed() {
                return Err(Trouble { symptom: Symptom::Runaway { speed }, place });
            }
        }
        Ok(())
    }

    pub(super) fn check_solids(&self) -> Result<(), Trouble<D>> {
        for solid in &self.solids {
            let limit = INTERIOR_SPEED_LIMIT * solid.spec.material.p_speed();
            let Some(place) = solid.find_speed_above(Level::Next, limit) else { continue };
            return Err(match solid.find_speed_above(Level::Next, f64::MAX) {
                Some(place) => {
                    Trouble { symptom: Symptom::NotFinite { quantity: "solid's velocity" }, place }
                }
                None => Trouble { symptom: Symptom::Unbounded { limit }, place },
            });
        }
        Ok(())
    }

    /// Whether the next velocity of the fastest interface swings from node to node. No load does
    /// that, while a short wave can fold a grid before it has any share of the energy.
    fn interface_zigzags(&self) -> bool {
        let speeds = self.interfaces.iter().map(|interface| {
            (interface.fastest(&self.solids[interface.spec.solid]).0, &interface.spec)
        });
        speeds.max_by(|a, b| a.0.total_cmp(&b.0)).is_some_and(|(speed, spec)| {
            let solid = &self.solids[spec.solid];
            let nodes = solid.grids[spec.solid_grid].layout.side(spec.solid_side);
            let v: Vec<_> = nodes.map(|node| solid.next_velocity(spec.solid_grid, node)).collect();
            let bends = v.windows(3).map(|v| minus(minus(v[2], v[1]), minus(v[1], v[0])));
            let sharp: Vec<_> = bends.filter(|&bend| norm(bend) > SHARP_BEND * speed).collect();
            sharp.windows(2).filter(|pair| dot(pair[0], pair[1]) < 0.0).count() >= ZIGZAGS
        })
    }

    /// The failure, with its cause if the scheme has been stable.
    pub(super) fn diagnose(&self, trouble: Trouble<D>, dt: f64) -> Failure {
        let (symptom, cause) = match &trouble.symptom {
            Symptom::Unconnected(error) => (error.symptom(), error.remedy_in_a_run()),
            &Symptom::Folded { grid } => (
                format!(
                    "grid \"{}\" folds",
                    self.fluid.as_ref().map_or("", |fluid| &fluid.spec.grids[grid].grid.name)
                ),
                "the interface has moved too far for the fluid's grid; lessen the load, stiffen the solid, or end the run earlier",
            ),
            Symptom::Runaway { speed } => {
                (format!("the solution blows up (the interface's speed is {speed:.2e})"), OVERLOAD)
            }
            Symptom::Unbounded { limit } => {
                (format!("the solution blows up (the solid's speed passes {limit:.2e})"), OVERLOAD)
            }
            Symptom::NotFinite { quantity } => (
                format!("the {quantity} is not finite"),
                "a boundary or force expression has no finite value there at that time; check it",
            ),
            Symptom::Stalled { quantity, iterations, reduction } => (
                format!(
                    "the {quantity} solver stalls (its residual is {reduction:.1e} of the first after {iterations} iterations)"
                ),
                if *reduction < ROUNDING {
                    "a tolerance below rounding error; raise solver.tolerance, or remove it"
                } else {
                    "badly skewed or stretched cells; make them squarer, with the help of `ampfsi grid`"
                },
            ),
            Symptom::Unconverged { iterations, residual } => (
                format!(
                    "the tractions still differ by {residual:.1e} after {iterations} sub-iterations"
                ),
                "the added mass of a light solid; raise coupling.tp-iterated.limit, or set coupling.scheme = \"amp\"",
            ),
            Symptom::TooFastForTheStep { speed } => (
                format!("the flow blows up (its speed is {speed:.2e})"),
                match self.clock.spec.dt {
                    Some(_) => "time.dt is far too long for that speed; remove it",
                    None => "a boundary or force expression is unbounded near that time; check it",
                },
            ),
        };
        let concerns_grids =
            matches!(trouble.symptom, Symptom::Folded { .. } | Symptom::Unconnected(_));
        let moves_too_far = concerns_grids || matches!(trouble.symptom, Symptom::Runaway { .. });
        // A suspect coupling can blow up within two steps, before any energy has been sampled.
        let is_coupling = matches!(trouble.symptom, Symptom::Runaway { .. })
            && self.clock.steps > 0
            && self.coupling.blow_up_cause().is_some();
        let (step, time) = (self.clock.steps + 1, self.clock.time + dt);
        Failure {
            concerns_grids,
            unstable: is_coupling || (moves_too_far && self.interface_zigzags()),
            ..Failure::new(step, time, trouble.place.to_vec(), symptom, cause)
        }
    }
}

impl Simulation {
    /// Puts a failure down to an instability if a zigzag or energy with no source has led up to it. A single
    /// sample of that is enough if a setting is known to be unstable, and none is needed if the
    /// step is so long that the first one may wreck the solution.
    pub(super) fn tell_instability(&self, failure: Failure) -> Failure {
        let growth = self.1.growth(&self.0, self.now());
        let is_suspect = self.unstable_setting().is_some();
        if failure.unstable
            || growth.is_some_and(|growth| growth.persists || is_suspect)
            || self.1.courant() > WRECKING_COURANT
        {
            return failure.of_instability(self.advice().instability, growth);
        }
        failure
    }

    pub(super) fn advice(&self) -> Advice {
        let instability = self.unstable_setting().unwrap_or_else(|| {
            if self.0.solids.is_empty() { UNSTABLE_FLOW } else { UNSTABLE_STEP }.to_owned()
        });
        let is_enclosed = self.0.fluid.as_ref().is_some_and(|fluid| fluid.spec.is_enclosed());
        let leak = match &self.0.fluid {
            _ if is_enclosed => Advice::ENCLOSED,
            Some(fluid) if fluid.is_closed() => SEALED_BY_COUPLING,
            _ => Advice::COARSE,
        };
        Advice { leak, instability }
    }

    /// A choice in the case that is known to be unstable, and its remedy.
    fn unstable_setting(&self) -> Option<String> {
        let (coupled, courant) = (&self.0, self.1.courant());
        let long_step = (courant > 1.01).then(|| {
            let remedy = match coupled.clock.spec.dt {
                Some(_) => "remove time.dt, so that the step follows the limit",
                None => "set time.cfl = 0.9",
            };
            format!("the instability of a time step {courant:.3} times the stable limit; {remedy}")
        });
        let Some(fluid) = coupled.fluid.as_ref().filter(|_| !coupled.interfaces.is_empty()) else {
            return long_step;
        };
        let viscous_cfl = fluid.viscous_cfl(coupled.clock.earlier[0]);
        let stepper = (fluid.spec.stepper == Stepper::CrankNicolson
            && viscous_cfl > Stepper::CRANK_NICOLSON_LIMIT)
            .then(|| {
                format!(
                    "the instability of Crank-Nicolson at an interface, with a viscous CFL number \
                     of {viscous_cfl:.1}; set fluid.stepper = \"bdf2\""
                )
            });
        long_step.or(coupled.coupling.blow_up_cause().map(String::from)).or(stepper)
    }
}
