//! Why a problem cannot start, and why a step cannot be taken.

use std::fmt;

use crate::diagnosis::Diagnosis;
use crate::digits::point;
use crate::fluid::Unsolved;
use crate::grid::overlap::OverlapError;
use crate::linalg::SolveError;
use crate::problem::{Problem, Rayleigh};
use crate::solid::SolidFault;

/// A fault in the input that shows only once the grids are built.
#[derive(Clone, Debug)]
pub(crate) enum SetupError {
    Folded {
        grid: String,
        place: Vec<f64>,
    },
    FoldedByDisplacement {
        grid: String,
        place: Vec<f64>,
    },
    Unpaired(Diagnosis),
    NotFinite(Vec<f64>),
    InitialPressure(Vec<f64>),
    Unconnected(OverlapError),
    /// The name of a part of the problem that only the Galerkin schemes take.
    Unsupported(&'static str),
}

impl SetupError {
    /// Refuses the parts of a problem that finite differences would ignore.
    pub fn check_supported<const D: usize>(problem: &Problem<D>) -> Result<(), Self> {
        let given = [
            ("mesh", problem.mesh.is_some()),
            ("damping", problem.solids.iter().any(|solid| solid.damping != Rayleigh::default())),
            ("mass source", problem.fluid.iter().any(|fluid| fluid.mass_source.is_some())),
        ];
        given.into_iter().find(|part| part.1).map_or(Ok(()), |part| Err(Self::Unsupported(part.0)))
    }

    pub fn diagnosis(&self) -> Diagnosis {
        let (cause, remedy) = match self {
            Self::Folded { grid, place } => (
                format!("grid \"{grid}\" folds or has a flat cell near {}", point(place)),
                "change its shape, stretch it less, or give it more cells",
            ),
            Self::FoldedByDisplacement { grid, place } => (
                format!("the initial displacement folds grid \"{grid}\" near {}", point(place)),
                "make it smaller",
            ),
            Self::Unpaired(diagnosis) => return diagnosis.clone(),
            Self::NotFinite(place) => (
                format!("the data at the start are not finite at {}", point(place)),
                "check the initial, boundary and force expressions there",
            ),
            Self::InitialPressure(place) => (
                format!("the initial pressure could not be solved for near {}", point(place)),
                "check the grid there, or give the initial pressure",
            ),
            Self::Unconnected(error) => (error.cause(), error.remedy()),
            Self::Unsupported(part) => (format!("it takes no {part}"), "use \"monolithic\""),
        };
        Diagnosis::new(cause, remedy)
    }
}

impl fmt::Display for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.diagnosis().fmt(f)
    }
}

impl std::error::Error for SetupError {}

impl From<OverlapError> for SetupError {
    fn from(error: OverlapError) -> Self {
        Self::Unconnected(error)
    }
}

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

pub(super) struct StepError<const D: usize> {
    pub symptom: Symptom,
    pub place: [f64; D],
}

impl<const D: usize> From<Unsolved<D>> for StepError<D> {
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

impl<const D: usize> From<OverlapError> for StepError<D> {
    fn from(error: OverlapError) -> Self {
        Self {
            place: std::array::from_fn(|k| error.place[k]),
            symptom: Symptom::Unconnected(error),
        }
    }
}

impl<const D: usize> From<SolidFault<D>> for StepError<D> {
    fn from(fault: SolidFault<D>) -> Self {
        match fault {
            SolidFault::NotFinite(place) => {
                Self { symptom: Symptom::NotFinite { quantity: "solid's velocity" }, place }
            }
            SolidFault::TooFast { limit, place } => {
                Self { symptom: Symptom::Unbounded { limit }, place }
            }
        }
    }
}
