//! The search for the first change to a case that is measured to cure its growth.

use super::changes::{USUAL_CFL, other_grids, other_stepper, shorter_steps, usual_coupling};
use super::survey::{Finding, Survey};
use super::{BUDGET, Verdict};
use crate::problem::Problem;
use crate::simulation::Simulation;
use crate::stability::spectrum::NEUTRAL;

/// Most candidates fail, and this share of the budget shows it.
const TRIAL_SHARE: f64 = 0.05;
/// The trial's strips are so small that they may show a slight growth of their own. It therefore
/// tolerates this share of the original growth, up to `MAX_TRIAL_GROWTH` a step. Both are
/// conventions; the full survey then checks whatever passes.
const TRIAL_GROWTH_SHARE: f64 = 0.01;
const MAX_TRIAL_GROWTH: f64 = 1e-3;
/// A solid that is taken whole is larger once refined, so it may cost this many budgets.
const BODY_SHARE: f64 = 4.0;

impl Verdict {
    /// A change that leaves every frozen problem of the changed case stable, as an imperative
    /// clause. It measures up to some twenty candidates, so it can take a few seconds.
    pub fn remedy(&self) -> Option<String> {
        let coupling = usual_coupling(&self.problem);
        let mut changes = Vec::from_iter(coupling.clone());
        // Poor constants or a poor scheme come first, and stay mended under the other changes.
        let (first, base) = coupling
            .map_or((String::new(), self.problem.clone()), |(text, base)| {
                (format!("{text}, and "), base)
            });
        let section = self.finding.mode.as_ref().map(|mode| &self.survey.sections[mode.0]);
        let section = section.or(self
            .survey
            .sections
            .iter()
            .find(|section| section.solid == self.finding.solid));
        let (steps, grids) = (shorter_steps(&base, &self.numbers), other_grids(&base, section));
        // Unless the step was forced, a solid that is taken whole most likely grows by its grid.
        let is_forced = base.time.dt.is_some() || base.time.cfl > USUAL_CFL;
        let (mild, harsh) =
            steps.split_at(2 * usize::from(is_forced || self.finding.mode.is_some()));
        let stepper = other_stepper(&base, &self.numbers);
        let others = stepper.iter().chain(mild).chain(&grids).chain(harsh);
        changes.extend(others.map(|(text, problem)| (format!("{first}{text}"), problem.clone())));
        changes.into_iter().find(|(_, problem)| self.is_cured_by(problem)).map(|change| change.0)
    }

    fn is_cured_by(&self, problem: &Problem<2>) -> bool {
        let Ok(simulation) = Simulation::new(problem.clone()) else { return false };
        let numbers = simulation.numbers();
        // A shorter step lessens any growth a step, so the limit falls with it, as far as
        // rounding errors allow.
        let limit = 1.0 + NEUTRAL * (numbers.settled_dt / self.numbers.settled_dt).clamp(0.1, 1.0);
        let survey = Survey::new(problem, &numbers);
        let budget = if self.finding.mode.is_some() { BUDGET } else { BODY_SHARE * BUDGET };
        let is_left_out = |(solid, frozen): &(usize, Option<Problem<2>>)| {
            self.finding.mode.is_none() && *solid == self.finding.solid && frozen.is_none()
        };
        let is_stable = |worst: Option<Finding>| worst.is_some_and(|worst| worst.growth <= limit);
        let trial_limit = limit
            .max(1.0 + (TRIAL_GROWTH_SHARE * (self.finding.growth - 1.0)).min(MAX_TRIAL_GROWTH));
        !survey.bodies(budget).iter().any(is_left_out)
            && survey.is_bounded(trial_limit, TRIAL_SHARE * BUDGET).unwrap_or(false)
            && survey.worst(limit, budget).is_ok_and(is_stable)
    }
}
