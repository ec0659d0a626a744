//! The spectrum of a case: of its whole step where that is affordable, and otherwise a local one.

use serde_json::{Value, json};

use crate::Case;
use crate::error::Error;
use crate::problem::{Problem, with_problem};
use crate::simulation::Simulation;
use crate::stability::local::Verdict;
use crate::stability::spectrum::{Method, Options, Spectrum, SpectrumError};

/// Steps times nodes that Arnoldi's method is given unasked, which is a few seconds' work.
const ARNOLDI_WORK: usize = 1_500_000;
/// With fewer steps than this, Arnoldi's method shows nothing.
pub(super) const LEAST_STEPS: u32 = 100;

/// How the spectrum is to be found.
#[derive(Clone, Copy)]
pub(in crate::cli) enum Request {
    /// Whole if a few seconds or a direct method decide it, and otherwise local.
    Automatic,
    Whole(Options<'static>),
    Local,
}

pub(in crate::cli) struct Measurement {
    /// Of the whole step, or of the frozen problem that grows fastest.
    pub spectrum: Spectrum,
    pub local: Option<Verdict>,
}

impl Measurement {
    /// `progress` is told the fraction done.
    pub fn of(
        case: &Case,
        request: Request,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, Error> {
        let problem = case.linear_step_problem()?;
        let whole = |options| {
            let spectrum =
                with_problem!(problem, own => Spectrum::of(own.clone(), options, progress))?;
            Ok::<_, Error>(Self { spectrum, local: None })
        };
        match request {
            Request::Whole(options) => return whole(options),
            Request::Automatic if problem.solid_names().is_empty() => {
                return whole(Options::DEFAULT);
            }
            _ => {}
        }
        let simulation = Simulation::new(problem.clone()).map_err(SpectrumError::from)?;
        let steps = (ARNOLDI_WORK / simulation.nodes()).min(Options::DEFAULT.max_steps);
        if matches!(request, Request::Automatic)
            && (steps >= LEAST_STEPS as usize || with_problem!(problem, own => is_periodic(own)))
        {
            let found = whole(Options { max_steps: steps, ..Options::DEFAULT })?;
            if found.spectrum.method != Method::Arnoldi || found.spectrum.is_stable().is_some() {
                return Ok(found);
            }
        }
        if matches!(request, Request::Local) {
            case.in_plane("the local method", "use --method arnoldi on a coarse grid")?;
        }
        let verdict = match (case.local_verdict(&simulation.numbers())?, request) {
            (Some(verdict), _) => verdict,
            (None, Request::Automatic) => {
                return whole(Options {
                    max_steps: steps.max(LEAST_STEPS as usize),
                    ..Options::DEFAULT
                });
            }
            (None, _) => {
                let cause =
                    "the local method needs a solid that is explicit, or elastic and wetted";
                return Err(SpectrumError::Unsuitable(cause).into());
            }
        };
        Ok(Self { spectrum: verdict.spectrum(progress)?, local: Some(verdict) })
    }

    pub fn verdict(&self) -> &'static str {
        match (self.spectrum.is_stable(), &self.local) {
            (None, _) => "undecided",
            (Some(true), None) => "stable",
            (Some(false), None) => "unstable",
            (Some(true), Some(_)) => "locally stable",
            (Some(false), Some(_)) => "locally unstable",
        }
    }

    pub fn method(&self) -> String {
        let whole = || format!("{:?}", self.spectrum.method).to_lowercase();
        self.local.as_ref().map_or_else(whole, |_| "local".into())
    }

    pub fn summary(&self) -> Value {
        let spectrum = &self.spectrum;
        let local = self.local.as_ref().map(|verdict| (verdict.grid(), verdict.place().to_vec()));
        let peak = local.or(spectrum.peak()).map(|(grid, at)| json!({ "grid": grid, "at": at }));
        json!({
            "growth": spectrum.growth(),
            "stable": spectrum.is_stable(),
            "converged": spectrum.converged,
            "residual": spectrum.residual,
            "method": self.method(),
            "unknowns": spectrum.unknowns,
            "steps": spectrum.steps,
            "dt": spectrum.numbers.settled_dt,
            "stepper": spectrum.numbers.stepper.name(),
            "viscous_cfl": spectrum.numbers.viscous_cfl,
            "peak": peak,
        })
    }
}

/// Whether every grid has a periodic axis, so that the Fourier method may apply.
fn is_periodic<const D: usize>(problem: &Problem<D>) -> bool {
    problem.grids().all(|grid| grid.periodic.contains(&true))
}

impl From<SpectrumError> for Error {
    fn from(error: SpectrumError) -> Self {
        match error {
            SpectrumError::Setup(_) | SpectrumError::Unsuitable(_) => Self::input(error),
            SpectrumError::Step(_) | SpectrumError::Breakdown => Self::failed(error),
        }
    }
}
