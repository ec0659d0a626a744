//! Explains growth by the spectrum of the step, which also finds a remedy and tests it.

use crate::case::Case;
use crate::diagnosis::Diagnosis;
use crate::formats::brief;
use crate::solver::{Failure, Growth, Health, Solver};
use crate::stability::local::Verdict;

/// A mode explains growth that was seen if it has grown by this factor since the start.
const EXPLAINS: f64 = 10.0;
/// A mode that has grown by this factor has wrecked the run, even if it was too local to show in
/// the energy: a start always holds more of it than the inverse.
const WRECKS: f64 = 1e8;

/// The fastest mode of a case's step.
struct Mode(Verdict);

impl Mode {
    /// If it grows by a `least` factor in so many `steps`.
    fn of(case: &Case, steps: u64, least: f64) -> Option<Self> {
        case.any_problem().plane()?;
        let numbers = case.simulation().ok()?.numbers();
        let mode = Self(case.local_verdict(&numbers).ok()??);
        (!mode.0.is_stable() && steps as f64 * mode.rate() > least.ln()).then_some(mode)
    }

    /// The logarithm of the factor by which it grows in a step.
    fn rate(&self) -> f64 {
        self.0.growth().ln()
    }

    /// Adds the mode to the cause, and puts a tested remedy in place of the usual one. The search
    /// for it takes seconds, so it is left out if one is `known`.
    fn describe(
        &self,
        Diagnosis { cause, remedy: usual }: Diagnosis,
        known: Option<&str>,
    ) -> Diagnosis {
        let remedy = known.map(String::from).or_else(|| self.0.remedy());
        let growth = match self.0.growth() {
            factor @ 2.0.. => format!("a factor of {}", brief(factor)),
            factor => format!("{}%", brief(100.0 * (factor - 1.0))),
        };
        let cause =
            format!("{cause}. A disturbance grows by {growth} a step {}", self.0.whereabouts());
        Diagnosis::new(cause, remedy.unwrap_or(usual))
    }
}

/// Adds what the spectrum shows to the failure of a solver of this case.
pub(crate) fn explain(
    case: &Case,
    solver: &dyn Solver,
    remedy: Option<&str>,
    failure: Failure,
) -> Failure {
    let least = if failure.unstable { EXPLAINS } else { WRECKS };
    let Some(mode) = Mode::of(case, failure.step, least) else { return failure };
    let diagnosis = mode.describe(solver.advice().instability, remedy);
    let last_good_step = match failure.unstable {
        true => failure.last_good_step,
        false => failure.last_good_step.min(Growth::steps_before(solver.steps(), mode.rate())),
    };
    failure.unstable_after(last_good_step).with_diagnosis(diagnosis)
}

/// The health of a solver of this case, with what the spectrum shows about any growth.
pub(crate) fn health(case: &Case, solver: &dyn Solver, remedy: Option<&str>) -> Health {
    let mut advice = solver.advice();
    let energy = solver.watch().health(&advice).unexplained_energy;
    if energy.is_some_and(|found| found.value > found.limit)
        && let Some(mode) = Mode::of(case, solver.steps(), EXPLAINS)
    {
        advice.instability = mode.describe(advice.instability, remedy);
    }
    solver.watch().health(&advice)
}
