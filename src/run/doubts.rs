//! What a user should know before a case runs.

use crate::case::Case;
use crate::solver::Solver;
use crate::stability::local::Verdict;
use crate::stability::spectrum::SpectrumError;

#[derive(Default)]
pub(crate) struct Doubts {
    /// About the case, its start and its stability.
    pub warnings: Vec<String>,
    /// A change that was measured to stop the growth, if the step is unstable.
    pub remedy: Option<String>,
}

impl Doubts {
    /// With a search for growth whose cost is in proportion to the run's.
    pub fn before_run(case: &Case, solver: &dyn Solver) -> Self {
        let measure = |(problem, numbers)| Verdict::before_run(problem, numbers, solver.nodes());
        let plane = case.any_problem().plane().zip(solver.numbers());
        Self::new(case, solver, &plane.map_or(Ok(None), measure))
    }

    pub fn new(
        case: &Case,
        solver: &dyn Solver,
        measured: &Result<Option<Verdict>, SpectrumError>,
    ) -> Self {
        let (mut warnings, mut remedy) = ([case.warnings(), &solver.notes()].concat(), None);
        match measured {
            Ok(Some(verdict)) if !verdict.is_stable() => {
                remedy = verdict.remedy();
                warnings.push(verdict.warning(remedy.as_deref()));
            }
            Ok(_) => {}
            Err(error) => warnings.push(format!("the stability could not be measured: {error}")),
        }
        Self { warnings, remedy }
    }
}
