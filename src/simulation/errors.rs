//! Why a problem cannot start, and why a step cannot be taken.

use std::fmt;

use crate::diagnosis::Diagnosis;
use crate::digits::point;
use crate::fluid::Unsolved;
use crate::grid::overlap::{OverlapError, OverlapFault};
use crate::linalg::SolveError;
use crate::problem::{FluidScales, FluidSide, Law, Problem, Rayleigh, Scheme, Stepper};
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
    Other(Diagnosis),
    NotFinite(Vec<f64>),
    InitialPressure(Vec<f64>),
    Unconnected(OverlapError),
    /// The name of a part of the problem that only the Galerkin schemes take.
    Unsupported(&'static str),
}

const UNIT_SCALES: FluidScales =
    FluidScales { density: 1.0, viscosity: 1.0, spacing: 1.0, dt: 1.0, shear_impedance: 1.0 };

/// Whether the fluid meets only walls, inlets and closed rigid surfaces, which keep its volume.
pub(super) fn has_floating_pressure<const D: usize>(problem: &Problem<D>) -> bool {
    let mut sides = problem.fluid.iter().flat_map(|fluid| fluid.conditions());
    let is_closed = sides.all(|side| {
        matches!(
            side,
            FluidSide::Periodic
                | FluidSide::Velocity(_)
                | FluidSide::Symmetry
                | FluidSide::Interface
                | FluidSide::Overlap
        )
    });
    is_closed
        && problem.interfaces.iter().all(|side| {
            let solid = &problem.solids[side.solid];
            solid.law == Law::Rigid
                && solid
                    .grids
                    .get(side.solid_grid)
                    .is_none_or(|part| part.is_ring() || !side.fluid.is_whole())
        })
}

/// The problem, with the solids that allow it made explicit if the coupling cannot take them as they are.
pub(crate) fn with_fallbacks<const D: usize>(mut problem: Problem<D>) -> Problem<D> {
    if SetupError::check_supported(&problem).is_err() {
        problem.solids.iter_mut().for_each(|solid| solid.is_implicit &= !solid.has_fallback);
    }
    problem
}

impl SetupError {
    /// Refuses the parts of a problem that finite differences would ignore.
    pub fn check_supported<const D: usize>(problem: &Problem<D>) -> Result<(), Self> {
        let given = [
            ("mesh", problem.mesh.is_some()),
            (
                "damping",
                problem
                    .solids
                    .iter()
                    .any(|solid| !solid.is_implicit && solid.damping != Rayleigh::default()),
            ),
            ("mass source", problem.fluid.iter().any(|fluid| fluid.mass_source.is_some())),
        ];
        if let Some((part, _)) = given.into_iter().find(|part| part.1) {
            return Err(Self::Unsupported(part));
        }
        let is_wet = problem.interfaces.iter().any(|side| problem.solids[side.solid].is_implicit);
        let Some(fluid) = problem.fluid.as_ref().filter(|_| is_wet) else { return Ok(()) };
        let refusal = if problem.coupling.name() != Scheme::Amp.name() {
            ["only AMP couples an implicit solid to a fluid", "set coupling.scheme = \"amp\""]
        } else if fluid.stepper == Stepper::CrankNicolson {
            [
                "a fluid beside an implicit solid advances by BDF2, as the solid does",
                "remove fluid.stepper",
            ]
        } else if problem.coupling.fluid_impedance(UNIT_SCALES) == 0.0 {
            ["an implicit solid needs a fluid impedance", "make coupling.c_am positive"]
        } else {
            return Ok(());
        };
        Err(Self::Other(refusal.into()))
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
            Self::Other(diagnosis) => return diagnosis.clone(),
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

impl From<Diagnosis> for SetupError {
    fn from(diagnosis: Diagnosis) -> Self {
        Self::Other(diagnosis)
    }
}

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
    Unsettled { passes: usize },
    Inverted,
    NewtonFailed,
    TooFastForTheStep { speed: f64 },
    Unconverged { iterations: usize, residual: f64 },
}

impl Symptom {
    pub fn may_pass_with_a_shorter_step(&self) -> bool {
        match self {
            Self::Unconnected(error) => error.fault == OverlapFault::DonorLost,
            _ => matches!(self, Self::Inverted | Self::NewtonFailed | Self::Unsettled { .. }),
        }
    }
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
            SolidFault::Inverted(place) => Self { symptom: Symptom::Inverted, place },
            SolidFault::Unconverged(place) => Self { symptom: Symptom::NewtonFailed, place },
            SolidFault::TooFast { limit, place } => {
                Self { symptom: Symptom::Unbounded { limit }, place }
            }
        }
    }
}
