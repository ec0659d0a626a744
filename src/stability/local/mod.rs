//! A verdict on the stability of a whole case, from the spectra of small parts of it.
//!
//! The grids and materials along a normal of an interface, or of a solid's thinnest part, are
//! frozen into a flat periodic strip, and the solver's own step is analysed there, one Fourier mode
//! at a time. That is the frozen-coefficient analysis of Gustafsson, Kreiss and Sundström, done
//! numerically. Work is budgeted by a model of its cost, never by a clock, so verdicts repeat.

mod body;
mod changes;
mod column;
mod remedy;
mod section;
mod strip;
mod survey;

use super::spectrum::{Method, NEUTRAL, Options, Spectrum, SpectrumError};
use crate::digits::point;
use crate::digits::{rounded, shortest};
use crate::problem::{Problem, Stepper};
use crate::solver::Numbers;
use changes::{USUAL_CFL, usual_coupling};
use section::Section;
use survey::{Finding, Survey};

/// What a verdict may cost, in steps of one node of an ordinary run: about a second.
const BUDGET: f64 = 5e6;
/// The share of its own cost that a run spends on the search for growth.
const SHARE_OF_RUN: f64 = 0.04;
/// What it costs to set the frozen problems up. A run with usual settings that cannot spare this is
/// so short that only fast growth could harm it, and the watch on its energy sees that.
const LEAST_BUDGET: f64 = 1e4;
/// Beyond this many steps slow growth can do harm, and that share rises with the steps.
const LONG_RUN: f64 = 2000.0;
/// What even the shortest run spends if its settings are unusual: enough to take a small case whole.
const UNUSUAL_BUDGET: f64 = 0.05 * BUDGET;
/// A run looks no further if no disturbance can grow by more than this factor before its end.
const HARMLESS: f64 = 1.05;
/// The spectrum of a strip is given for about this many Fourier modes, beside the worst.
const SHOWN_MODES: usize = 8;

/// What the frozen problems leave out.
pub(crate) const BLIND_SPOTS: &str = "corners, curvature, overlaps or advection";

/// The fastest growth of a case's frozen problems.
pub(crate) struct Verdict {
    problem: Problem<2>,
    numbers: Numbers,
    survey: Survey,
    finding: Finding,
}

impl Verdict {
    /// For a problem with the step and the stepper of `numbers`. It is `None` without a solid, and
    /// with sub-iterations, which make the step nonlinear.
    pub fn of(problem: &Problem<2>, numbers: &Numbers) -> Result<Option<Self>, SpectrumError> {
        if problem.sub_iterations.is_some() {
            return Ok(None);
        }
        let survey = Survey::new(problem, numbers);
        let Some(finding) = survey.worst(1.0 + NEUTRAL, BUDGET)? else { return Ok(None) };
        Ok(Some(Self { problem: problem.clone(), numbers: numbers.clone(), survey, finding }))
    }

    /// As [`Verdict::of`], but `None` too if a search in proportion to the run's own cost finds no
    /// growth that could harm it.
    pub fn before_run(
        problem: &Problem<2>,
        numbers: Numbers,
        nodes: usize,
    ) -> Result<Option<Self>, SpectrumError> {
        if problem.solids.is_empty() || problem.sub_iterations.is_some() {
            return Ok(None);
        }
        let (survey, steps) =
            (Survey::new(problem, &numbers), problem.time.end / numbers.settled_dt);
        let is_unusual = usual_coupling(problem).is_some()
            || numbers.viscous_cfl > Stepper::CRANK_NICOLSON_LIMIT
            || problem.time.dt.is_some()
            || problem.time.cfl > USUAL_CFL
            || survey.sections.iter().any(Section::is_finer_along);
        let budget = SHARE_OF_RUN * (steps / LONG_RUN).max(1.0) * steps * nodes as f64;
        let budget = if is_unusual { budget.max(UNUSUAL_BUDGET) } else { budget };
        let limit = HARMLESS.powf(1.0 / steps).max(1.0 + NEUTRAL);
        let is_harmless = budget < LEAST_BUDGET
            || (budget < BUDGET && survey.is_bounded(limit, budget).unwrap_or(false));
        if is_harmless { Ok(None) } else { Self::of(problem, &numbers) }
    }

    /// The largest |A|: the factor by which a disturbance grows in a step.
    pub fn growth(&self) -> f64 {
        self.finding.growth
    }

    pub fn is_stable(&self) -> bool {
        self.growth() <= 1.0 + NEUTRAL
    }

    /// Where that growth was found, in the undeformed geometry.
    pub fn place(&self) -> [f64; 2] {
        self.finding.place
    }

    /// The name of the solid there.
    pub fn solid(&self) -> &str {
        &self.problem.solids[self.finding.solid].name
    }

    /// The name of that solid's grid there.
    pub fn grid(&self) -> &str {
        let section = self.finding.mode.as_ref().map(|mode| &self.survey.sections[mode.0]);
        let grid = section.map_or(0, |section| section.solid_grid);
        &self.problem.solids[self.finding.solid].grids[grid].grid.name
    }

    /// The mode's wavelength along the boundary, in cells; `None` if it is not a wave.
    pub fn wavelength(&self) -> Option<f64> {
        let (_, strip, waves) = self.finding.mode.as_ref()?;
        (*waves > 0).then(|| strip.lines as f64 / *waves as f64)
    }

    /// How many sections were frozen.
    pub fn section_count(&self) -> usize {
        self.survey.sections.len()
    }

    /// The place and the mode, as in `at (0.5, 0) on the interface of "wall", in waves 4 cells long`.
    pub fn whereabouts(&self) -> String {
        let medium = if self.finding.frozen.fluid.is_some() { "on the interface of" } else { "in" };
        let length = self.wavelength().map(|cells| shortest(rounded(cells, 3)));
        let waves = length.map_or(String::new(), |cells| format!(", in waves {cells} cells long"));
        format!("at {} {medium} \"{}\"{waves}", point(&self.place()), self.solid())
    }

    /// The growth and its place, what it amounts to by the end time, and the `remedy`.
    pub fn warning(&self, remedy: Option<&str>) -> String {
        let brief = |value: f64| shortest(rounded(value, 3));
        let (growth, steps) =
            (self.growth(), (self.problem.time.end / self.numbers.settled_dt).ceil());
        let rate = match growth {
            2.0.. => format!("a factor of {}", brief(growth)),
            _ => format!("{}%", brief(100.0 * (growth - 1.0))),
        };
        let total = match steps * growth.log10() {
            decades @ 6.0.. => format!("a factor of 1e{decades:.0}"),
            decades @ 0.3.. => format!("a factor of {}", brief(10f64.powf(decades))),
            decades => format!("{}%", brief(100.0 * (10f64.powf(decades) - 1.0))),
        };
        let advice = remedy.map_or(
            "no other stepper, step or cell count that was tried is stable".into(),
            |remedy| format!("it measures stable if you {remedy}"),
        );
        format!(
            "the time step is unstable {}: a disturbance grows by {rate} a step, and by {total} \
             over the run's {steps} steps; {advice}",
            self.whereabouts()
        )
    }

    /// The spectrum of the frozen problem that grows fastest. A strip lies along y = 0.
    pub fn spectrum(&self, progress: &(dyn Fn(f64) + Sync)) -> Result<Spectrum, SpectrumError> {
        let waves = self.finding.mode.as_ref().map(|(_, strip, worst)| {
            let spread = strip.waves.iter().step_by(strip.waves.len().div_ceil(SHOWN_MODES));
            Vec::from_iter(spread.filter(|&waves| waves != worst).chain([worst]).copied())
        });
        let method = Some(if waves.is_some() { Method::Fourier } else { Method::Dense });
        let options = Options { method, waves: waves.as_deref(), ..Options::DEFAULT };
        let spectrum = Spectrum::of(self.finding.frozen.clone(), options, progress)?;
        Ok(Spectrum { numbers: self.numbers.clone(), ..spectrum })
    }
}
