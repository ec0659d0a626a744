//! Why a problem cannot start, and why a run cannot go on.

use std::fmt;

use thiserror::Error;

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
    /// Whether a picture of the grids would show the trouble.
    pub(crate) concerns_grids: bool,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { step, time, place, symptom, cause, .. } = self;
        let place = if place.is_empty() { String::new() } else { format!(" at {}", point(place)) };
        write!(f, "step {step} (t = {time:.4e}) failed{place}: {symptom}. Likely cause: {cause}")
    }
}

impl std::error::Error for Failure {}
