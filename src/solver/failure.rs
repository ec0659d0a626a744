//! Why a run cannot go on.

use std::fmt;

use serde::Serialize;

use super::{Clock, Growth};
use crate::diagnosis::Diagnosis;
use crate::digits::point;
use crate::linalg::Singular;

/// What stopped a run. Any of these can come of an instability; see [`Failure::unstable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FailureKind {
    /// A grid or a mesh turned inside out.
    Folded,
    /// Overlapping grids no longer connect, as when two bodies touch.
    Unconnected,
    /// The solution grew beyond any sound size.
    BlowUp,
    /// The data or the solution were not finite.
    NotFinite,
    /// A linear solver did not converge.
    Stalled,
    /// A linear system had no solution.
    Singular,
    /// The iterations within a step did not converge.
    Unconverged,
}

/// What a scheme reports of a step that it could not take, before its history is considered.
#[derive(Clone, Debug)]
pub(crate) struct Breakdown {
    pub kind: FailureKind,
    pub symptom: String,
    /// The likely cause if the scheme has been stable.
    pub diagnosis: Diagnosis,
    pub place: Vec<f64>,
}

impl Breakdown {
    pub const OVERLOAD: [&str; 2] =
        ["a load far beyond linear elasticity", "lessen it, or stiffen the solid"];
    pub const LESSEN_MOTION: &str = "lessen the load, stiffen the solid, or end the run earlier";

    pub fn new(
        kind: FailureKind,
        symptom: impl Into<String>,
        diagnosis: impl Into<Diagnosis>,
    ) -> Self {
        Self { kind, symptom: symptom.into(), diagnosis: diagnosis.into(), place: Vec::new() }
    }

    pub fn blow_up() -> Self {
        Self::new(FailureKind::BlowUp, "the solution blows up", Self::OVERLOAD)
    }

    pub fn singular(symptom: impl Into<String>) -> Self {
        let cause = "side conditions that contradict one another, or extreme constants";
        Self::new(FailureKind::Singular, symptom, [cause, "check them"])
    }

    pub fn at(self, place: &[f64]) -> Self {
        Self { place: place.to_vec(), ..self }
    }
}

impl From<Singular> for Breakdown {
    fn from(Singular(reason): Singular) -> Self {
        Self::singular(format!("a matrix cannot be factorised ({reason})"))
    }
}

/// As a reason not to start.
impl From<Breakdown> for Diagnosis {
    fn from(Breakdown { symptom, diagnosis, .. }: Breakdown) -> Self {
        Self::new(symptom, diagnosis.to_string())
    }
}

/// A step that could not be completed. The simulation still holds the state before it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    /// The number of the step that failed, counted from one.
    pub step: u64,
    /// The time that the step was to reach.
    pub time: f64,
    /// Where the trouble is; empty if it has no one place.
    pub place: Vec<f64>,
    /// What stopped the run.
    pub kind: FailureKind,
    /// What was seen.
    pub symptom: String,
    /// The likely cause, and what to do about it.
    pub cause: String,
    /// Whether the cause is an instability of the scheme, as opposed to the loads or the data.
    pub unstable: bool,
    /// The steps after which the state was still sound: those before an instability began to grow,
    /// or else all that were taken.
    pub last_good_step: u64,
    remedy: Box<str>,
}

impl Failure {
    /// What to do about it: the last part of [`Failure::cause`].
    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    /// The failure of the step from the `clock` to `time`, not put down to an instability.
    pub(crate) fn new(clock: &Clock, time: f64, breakdown: Breakdown) -> Self {
        let Breakdown { kind, symptom, diagnosis, place } = breakdown;
        let (cause, remedy) = (diagnosis.to_string(), diagnosis.remedy.into());
        let (step, last_good_step) = (clock.steps + 1, clock.steps);
        Self { step, time, place, kind, symptom, cause, remedy, unstable: false, last_good_step }
    }

    /// The same failure, found to come of an instability that began after this step.
    pub(crate) fn unstable_after(self, last_good_step: u64) -> Self {
        Self { unstable: true, last_good_step, ..self }
    }

    pub(crate) fn with_diagnosis(self, diagnosis: Diagnosis) -> Self {
        Self { cause: diagnosis.to_string(), remedy: diagnosis.remedy.into(), ..self }
    }

    /// The same failure, put down to an instability. With no `growth` seen, that began at once.
    ///
    /// Growth that follows an overload comes of crushed cells, so the load stays the cause.
    pub(crate) fn of_instability(self, diagnosis: Diagnosis, growth: Option<Growth>) -> Self {
        let Some(growth) = growth else {
            return self.unstable_after(0).with_diagnosis(diagnosis);
        };
        let symptom = format!(
            "{}, after {:.0}% of the energy has grown with no source since t = {:.4e}",
            self.symptom,
            100.0 * growth.share,
            growth.onset.time
        );
        let (unstable, last_good_step) = (!growth.follows_overload, growth.last_good_step());
        let diagnosis = if unstable { diagnosis } else { STRAINED_FIRST.into() };
        Self { symptom, unstable, last_good_step, ..self }.with_diagnosis(diagnosis)
    }

    /// Whether the last good state is earlier than the last one.
    pub(crate) fn goes_back(&self) -> bool {
        self.last_good_step + 1 < self.step
    }

    /// Whether a picture of the grids would show the trouble.
    pub(crate) fn concerns_grids(&self) -> bool {
        matches!(self.kind, FailureKind::Folded | FailureKind::Unconnected)
    }
}

const STRAINED_FIRST: [&str; 2] = [
    "the load, which had strained a solid beyond its linear range before that growth began",
    "lessen it, stiffen the solid, or end the run earlier",
];

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { step, time, place, symptom, cause, .. } = self;
        let place = if place.is_empty() { String::new() } else { format!(" at {}", point(place)) };
        write!(f, "step {step} (t = {time:.4e}) failed{place}: {symptom}. Likely cause: {cause}")
    }
}

impl std::error::Error for Failure {}
