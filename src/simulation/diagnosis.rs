//! Telling why a step has gone wrong.

use super::coupled::Coupled;
use super::errors::{StepError, Symptom};
use crate::diagnosis::Diagnosis;
use crate::grid::tensor::{dot, minus, norm};
use crate::problem::Stepper;
use crate::solver::{Advice, Breakdown, Failure, FailureKind, Watch};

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
/// A step at the stable limit may pass it by rounding, and by the flow's change within the step.
const COURANT_SLACK: f64 = 1.01;

const UNSTABLE_FLOW: [&str; 2] = [
    "an instability of a flow that the grid does not resolve",
    "halve time.cfl, or refine the grid",
];
const UNSTABLE_STEP: [&str; 2] = [
    "an instability of the scheme",
    "`ampfsi check` measures it, and looks for a setting that is stable",
];

impl<const D: usize> Coupled<D> {
    /// The failure of a step of `dt`. It is put down to an instability if a zigzag or energy with no
    /// source has led up to it. A single sample of that is enough if a setting is known to be
    /// unstable, and none is needed if the step is so long that the first may wreck the solution.
    pub(super) fn failure(&self, (error, dt): (StepError<D>, f64), watch: &Watch) -> Failure {
        let runs_away = matches!(error.symptom, Symptom::Runaway { .. });
        let failure = Failure::new(&self.clock, self.clock.time + dt, self.breakdown(error));
        // A suspect coupling can blow up within two steps, before any energy has been sampled.
        let is_coupling =
            runs_away && self.clock.steps > 0 && self.coupling.blow_up_cause().is_some();
        let zigzags = (runs_away || failure.concerns_grids()) && self.interface_zigzags();
        let growth = watch.growth(self, self.clock.now());
        let is_suspect = self.unstable_setting(watch).is_some();
        if is_coupling
            || zigzags
            || growth.is_some_and(|growth| growth.persists || is_suspect)
            || watch.courant() > WRECKING_COURANT
        {
            return failure.of_instability(self.advice(watch).instability, growth);
        }
        failure
    }

    /// Whether the next velocity of the fastest interface swings from node to node. No load does
    /// that, while a short wave can fold a grid before it has any share of the energy.
    fn interface_zigzags(&self) -> bool {
        let speeds = self
            .interfaces
            .iter()
            .map(|interface| (interface.fastest(&*self.solids[interface.spec.solid]).0, interface));
        speeds.max_by(|a, b| a.0.total_cmp(&b.0)).is_some_and(|(speed, interface)| {
            let v: Vec<_> = interface.traces().iter().map(|trace| trace.velocity).collect();
            let bends = v.windows(3).map(|v| minus(minus(v[2], v[1]), minus(v[1], v[0])));
            let sharp: Vec<_> = bends.filter(|&bend| norm(bend) > SHARP_BEND * speed).collect();
            sharp.windows(2).filter(|pair| dot(pair[0], pair[1]) < 0.0).count() >= ZIGZAGS
        })
    }

    /// What was seen, and its likely cause if the scheme has been stable.
    fn breakdown(&self, StepError { symptom, place }: StepError<D>) -> Breakdown {
        use FailureKind::{BlowUp, Folded, NotFinite, Stalled, Unconnected, Unconverged};
        let (kind, symptom, diagnosis) = match symptom {
            Symptom::Unconnected(error) => {
                (Unconnected, error.symptom(), error.diagnosis_in_a_run())
            }
            Symptom::Folded { grid } => {
                let name =
                    self.fluid.as_ref().map_or("", |fluid| &fluid.spec.grids[grid].grid.name);
                let cause = "the interface has moved too far for the fluid's grid";
                (Folded, format!("grid \"{name}\" folds"), [cause, Breakdown::LESSEN_MOTION])
            }
            Symptom::Unsettled { passes } => (
                Unconverged,
                format!(
                    "the pressure has not settled after {passes} passes, however short the step"
                ),
                ["a tolerance below rounding error", "raise solver.tolerance, or remove it"],
            ),
            Symptom::Runaway { speed } => (
                BlowUp,
                format!("the solution blows up (the interface's speed is {speed:.2e})"),
                Breakdown::OVERLOAD,
            ),
            Symptom::Unbounded { limit } => (
                BlowUp,
                format!("the solution blows up (the solid's speed passes {limit:.2e})"),
                Breakdown::OVERLOAD,
            ),
            Symptom::NotFinite { quantity } => (
                NotFinite,
                format!("the {quantity} is not finite"),
                [
                    "a boundary or force expression has no finite value there at that time",
                    "check it",
                ],
            ),
            Symptom::Stalled { quantity, iterations, reduction } => (
                Stalled,
                format!(
                    "the {quantity} solver stalls (its residual is {reduction:.1e} of the first after \
                     {iterations} iterations)"
                ),
                match reduction < ROUNDING {
                    true => {
                        ["a tolerance below rounding error", "raise solver.tolerance, or remove it"]
                    }
                    false => [
                        "badly skewed or stretched cells",
                        "make them squarer, with the help of `ampfsi grid`",
                    ],
                },
            ),
            Symptom::Unconverged { iterations, residual } => (
                Unconverged,
                format!(
                    "the tractions still differ by {residual:.1e} after {iterations} sub-iterations"
                ),
                [
                    "the added mass of a light solid",
                    "raise coupling.tp-iterated.limit, or set coupling.scheme = \"amp\"",
                ],
            ),
            Symptom::Inverted => (
                Folded,
                "an element of a solid turns inside out, however short the step".into(),
                [
                    "a load that crushes the material there",
                    "lessen it, stiffen the solid, or use material = \"neo-hookean\"",
                ],
            ),
            Symptom::NewtonFailed => (
                Unconverged,
                "Newton's method for a solid does not converge, however short the step".into(),
                [
                    "a solid that buckles or collapses, or a static one that nothing holds",
                    "lessen the load, hold the solid, or let it move by removing `static`",
                ],
            ),
            Symptom::TooFastForTheStep { speed } => (
                BlowUp,
                format!("the flow blows up (its speed is {speed:.2e})"),
                match self.clock.spec.dt {
                    Some(_) => ["time.dt is far too long for that speed", "remove it"],
                    None if self.interfaces.iter().any(|side| side.is_implicit) => [
                        "a solid has bent so far that it crushes the fluid's cells there, or an expression is unbounded",
                        "stiffen the solid, make the spacing smaller, or check the expressions",
                    ],
                    None => {
                        ["a boundary or force expression is unbounded near that time", "check it"]
                    }
                },
            ),
        };
        Breakdown::new(kind, symptom, diagnosis).at(&place)
    }

    pub(super) fn advice(&self, watch: &Watch) -> Advice {
        let usual = if self.solids.is_empty() { UNSTABLE_FLOW } else { UNSTABLE_STEP };
        let leak = match &self.fluid {
            Some(fluid) if fluid.spec.is_enclosed() => Advice::ENCLOSED,
            Some(fluid) if fluid.is_closed() => SEALED_BY_COUPLING,
            _ => Advice::COARSE,
        };
        let caveat = self.repulsion.as_ref().and_then(|repulsion| repulsion.warning());
        Advice { leak, instability: self.unstable_setting(watch).unwrap_or(usual.into()), caveat }
    }

    /// A choice in the case that is known to be unstable, and its remedy.
    fn unstable_setting(&self, watch: &Watch) -> Option<Diagnosis> {
        let courant = watch.courant();
        let long_step = (courant > COURANT_SLACK).then(|| {
            let remedy = match self.clock.spec.dt {
                Some(_) => "remove time.dt, so that the step follows the limit",
                None => "set time.cfl = 0.9",
            };
            Diagnosis::new(
                format!("the instability of a time step {courant:.3} times the stable limit"),
                remedy,
            )
        });
        let Some(fluid) = self.fluid.as_ref().filter(|_| !self.interfaces.is_empty()) else {
            return long_step;
        };
        // The public trait gives its cause and its remedy as one text.
        let coupling = self.coupling.blow_up_cause().map(|text| {
            let (cause, remedy) = text.split_once("; ").unwrap_or((text, ""));
            Diagnosis::new(cause, remedy)
        });
        let viscous_cfl = fluid.viscous_cfl(self.clock.earlier[0]);
        let is_too_viscous = fluid.spec.stepper == Stepper::CrankNicolson
            && viscous_cfl > Stepper::CRANK_NICOLSON_LIMIT;
        let stepper = is_too_viscous.then(|| {
            let cause = format!(
                "the instability of Crank-Nicolson at an interface, with a viscous CFL number of \
                 {viscous_cfl:.1}"
            );
            Diagnosis::new(cause, "set fluid.stepper = \"bdf2\"")
        });
        long_step.or(coupling).or(stepper)
    }
}
