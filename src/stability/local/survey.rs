//! The growth of the frozen problems of one case, within a budget.

use super::body::{alone, is_dry_body, nodes};
use super::section::{Section, sections};
use super::strip::Strip;
use crate::problem::Problem;
use crate::solver::Numbers;
use crate::stability::spectrum::{Method, Mode, Options, Spectrum, SpectrumError, fix_step};

/// A growth below this may come from cutting a strip down, so it is measured again on a larger one.
const DOUBTFUL_GROWTH: f64 = 1.01;
/// That strip may cost this many times the whole budget.
const CONFIRMATION_SHARE: f64 = 2.0;
/// A section for a short stretch costs less than the typical one, which has the long waves too.
const SHORT_SECTION_SHARE: f64 = 0.3;

/// A case with its step fixed, and its sections.
pub(super) struct Survey {
    problem: Problem<2>,
    pub sections: Vec<Section>,
}

/// The fastest growth of one frozen problem.
pub(super) struct Finding {
    pub growth: f64,
    pub solid: usize,
    pub place: [f64; 2],
    pub frozen: Problem<2>,
    /// The section, its strip and the waves of the mode; `None` for a solid that is taken whole.
    pub mode: Option<(usize, Strip, usize)>,
}

impl Survey {
    pub fn new(problem: &Problem<2>, numbers: &Numbers) -> Self {
        let mut problem = problem.clone();
        fix_step(&mut problem, numbers);
        Self { sections: sections(&problem, numbers.settled_dt), problem }
    }

    /// The sections to measure, each with its part of a budget. A solid that is taken whole and
    /// unshortened needs none.
    fn shares(&self, budget: f64) -> Vec<(usize, f64)> {
        let mut covered = self.bodies(budget);
        covered.retain(|(solid, frozen)| {
            let whole = nodes(&self.problem.solids[*solid]);
            frozen.as_ref().is_some_and(|frozen| nodes(&frozen.solids[0]) == whole)
        });
        let weight = |(index, section): (usize, &Section)| {
            let peers = self.sections.iter().filter(|other| other.solid == section.solid);
            let is_longest = peers.map(|other| other.length).max() == Some(section.length);
            let is_needed = covered.iter().all(|body| body.0 != section.solid);
            is_needed.then_some((index, if is_longest { 1.0 } else { SHORT_SECTION_SHARE }))
        };
        let weights: Vec<_> = self.sections.iter().enumerate().filter_map(weight).collect();
        let total: f64 = weights.iter().map(|pair| pair.1).sum();
        weights.into_iter().map(|(index, weight)| (index, budget * weight / total)).collect()
    }

    /// The solids that are taken whole, each with its frozen problem if that is affordable.
    pub fn bodies(&self, budget: f64) -> Vec<(usize, Option<Problem<2>>)> {
        let solids = 0..self.problem.solids.len();
        let dry: Vec<_> = solids.filter(|&solid| is_dry_body(&self.problem, solid)).collect();
        let share = budget / dry.len() as f64;
        dry.into_iter().map(|solid| (solid, alone(&self.problem, solid, share))).collect()
    }

    /// Whether powers of the step prove every growth to be within `limit`. It stops at the first
    /// doubt, and takes no eigenvalues of a strip.
    pub fn is_bounded(&self, limit: f64, budget: f64) -> Result<bool, SpectrumError> {
        for (index, share) in self.shares(budget) {
            let section = &self.sections[index];
            for strip in Strip::plan(section, share) {
                let modes = Mode::of(&strip.problem(section, &self.problem), &strip.waves)?;
                if !modes.iter().rev().all(|mode| mode.powers(limit).is_bounded) {
                    return Ok(false);
                }
            }
        }
        Ok(self.of_bodies(budget)?.iter().all(|finding| finding.growth <= limit))
    }

    /// The fastest growth of all. It is exact above `limit`; below, it is that of the mode whose
    /// powers fall most slowly.
    pub fn worst(&self, limit: f64, budget: f64) -> Result<Option<Finding>, SpectrumError> {
        let mut findings = self.of_bodies(budget)?;
        for (index, share) in self.shares(budget) {
            findings.extend(self.of_section(index, limit, share)?);
        }
        findings.sort_by(|a, b| b.growth.total_cmp(&a.growth));
        let mut worst: Option<Finding> = None;
        for mut finding in findings {
            if worst.as_ref().is_some_and(|worst| worst.growth >= finding.growth) {
                break;
            }
            if let Some((index, strip, _)) = &finding.mode
                && strip.is_cut_down(&self.sections[*index])
                && finding.growth > limit
                && finding.growth < DOUBTFUL_GROWTH
            {
                finding =
                    self.of_section(*index, limit, CONFIRMATION_SHARE * budget)?.unwrap_or(finding);
            }
            worst = worst.filter(|worst| worst.growth >= finding.growth).or(Some(finding));
        }
        Ok(worst)
    }

    fn of_section(
        &self,
        index: usize,
        limit: f64,
        budget: f64,
    ) -> Result<Option<Finding>, SpectrumError> {
        let (section, mut worst) = (&self.sections[index], None::<Finding>);
        let mut modes = Vec::new();
        for strip in Strip::plan(section, budget) {
            let frozen = strip.problem(section, &self.problem);
            for mode in Mode::of(&frozen, &strip.waves)? {
                modes.push((mode.powers(limit), mode, strip.clone(), frozen.clone()));
            }
        }
        // Rounding can spoil the powers of a nearly defective matrix, so eigenvalues decide.
        modes.sort_by(|(a, ..), (b, ..)| {
            a.is_bounded.cmp(&b.is_bounded).then(b.estimate.total_cmp(&a.estimate))
        });
        for (powers, mode, strip, frozen) in modes {
            let is_beaten =
                |worst: &Finding| worst.growth > limit && worst.growth >= powers.estimate;
            if worst.as_ref().is_some_and(|worst| powers.is_bounded || is_beaten(worst)) {
                break;
            }
            let (growth, solid, place) = (mode.growth()?, section.solid, section.place);
            if worst.as_ref().is_none_or(|worst| growth > worst.growth) {
                let mode = Some((index, strip, mode.waves));
                worst = Some(Finding { growth, solid, place, frozen, mode });
            }
        }
        Ok(worst)
    }

    fn of_bodies(&self, budget: f64) -> Result<Vec<Finding>, SpectrumError> {
        let measure = |(solid, frozen): (usize, Problem<2>)| {
            let options = Options { method: Some(Method::Dense), ..Options::DEFAULT };
            let spectrum = Spectrum::of(frozen.clone(), options, &|_| ())?;
            let (_, place) = spectrum.peak().ok_or(SpectrumError::Breakdown)?;
            Ok(Finding {
                growth: spectrum.growth(),
                solid,
                place: [place[0], place[1]],
                frozen,
                mode: None,
            })
        };
        let bodies = self.bodies(budget).into_iter();
        bodies.filter_map(|(solid, frozen)| Some((solid, frozen?))).map(measure).collect()
    }
}
