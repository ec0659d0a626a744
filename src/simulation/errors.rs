//! Why a problem cannot start, and why a run cannot go on.

use std::fmt;

use thiserror::Error;

use super::Growth;
use crate::grid::overlap::OverlapError;

pub(crate) fn point(x: &[f64]) -> String {
    let size = x.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    let decimals =
        if size.is_normal() { (3 - size.log10().floor() as i64).clamp(0, 15) as usize } else { 0 };
    format!("({})", x.iter().map(|x| format!("{x:.decimals$}")).collect::<Vec<_>>().join(", "))
}

/// A fault in the input that shows only once the grids are built.
#[derive(Clone, Debug, Error)]
pub(crate) enum SetupError {
    #[error(
        "grid \"{grid}\" folds or has a flat cell near {}; change its shape, stretch it less, or give it more cells",
        point(place)
    )]
    Folded { grid: String, place: Vec<f64> },
    #[error(
        "the initial displacement folds grid \"{grid}\" near {}; make it smaller",
        point(place)
    )]
    FoldedByDisplacement { grid: String, place: Vec<f64> },
    #[error(
        "sides {fluid_side} and {solid_side} form an interface, but {problem}; give both the same curve and the same cells along it"
    )]
    Interface { fluid_side: String, solid_side: String, problem: String },
    #[error("the data at the start are not finite at {}; check the initial, boundary and force expressions there", point(.0))]
    NotFinite(Vec<f64>),
    #[error("the initial pressure could not be solved for near {}; check the grid there, or give the initial pressure", point(.0))]
    InitialPressure(Vec<f64>),
    #[error(
        "the stored state does not fit this case ({0}); resume with the case and the resolution that wrote it"
    )]
    State(String),
    #[error(transparent)]
    Unconnected(#[from] OverlapError),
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
    /// What was seen.
    pub symptom: String,
    /// The likely cause, and what to do about it.
    pub cause: String,
    /// Whether the cause is an instability of the scheme, as opposed to the loads or the data.
    pub unstable: bool,
    /// The steps after which the state was still sound: those before an instability began to grow,
    /// or else all that were taken.
    pub last_good_step: u64,
    /// Whether a picture of the grids would show the trouble.
    pub(crate) concerns_grids: bool,
}

impl Failure {
    /// A failure that is not put down to an instability.
    pub(crate) fn new(step: u64, time: f64, place: Vec<f64>, symptom: String, cause: &str) -> Self {
        let (cause, last_good_step) = (cause.to_owned(), step - 1);
        let (unstable, concerns_grids) = (false, false);
        Self { step, time, place, symptom, cause, unstable, last_good_step, concerns_grids }
    }

    /// The same failure, put down to an instability. With no `growth` seen, that began at once.
    ///
    /// Growth that follows an overload comes of crushed cells, so the load stays the cause.
    pub(crate) fn of_instability(self, cause: String, growth: Option<Growth>) -> Self {
        let Some(growth) = growth else {
            return Self { cause, unstable: true, last_good_step: 0, ..self };
        };
        let symptom = format!(
            "{}, after {:.0}% of the energy has grown with no source since t = {:.4e}",
            self.symptom,
            100.0 * growth.share,
            growth.onset.time
        );
        let (unstable, last_good_step) = (!growth.follows_overload, growth.last_good_step());
        let cause = if unstable { cause } else { STRAINED_FIRST.to_owned() };
        Self { symptom, cause, unstable, last_good_step, ..self }
    }

    /// Whether the last good state is earlier than the last one.
    pub(crate) fn goes_back(&self) -> bool {
        self.last_good_step + 1 < self.step
    }
}

const STRAINED_FIRST: &str = "the load, which had strained a solid beyond its linear range before \
                              that growth began; lessen it, stiffen the solid, or end the run earlier";

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { step, time, place, symptom, cause, .. } = self;
        let place = if place.is_empty() { String::new() } else { format!(" at {}", point(place)) };
        write!(f, "step {step} (t = {time:.4e}) failed{place}: {symptom}. Likely cause: {cause}")
    }
}

impl std::error::Error for Failure {}
