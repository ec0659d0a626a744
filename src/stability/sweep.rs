//! Root counts over a grid in (Λ, Z, λx, λy).

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::counter::{Counter, SolidTable};
use super::model::{FLUID_LIMITS, Fluid, WAVE_LIMITS, Wave};
use super::{Samples, Scheme, StabilityError};

/// These bound the memory of the result and of the solid's table to a few hundred megabytes.
const MAX_POINTS: usize = 4_000_000;
pub(super) const MAX_WAVES: usize = 10_000;
/// Each (Λ, Z) costs as much as a few hundred counts.
const MAX_FLUIDS: usize = 250_000;

/// Which pairs (λx, λy) a sweep takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CflRegion {
    /// λx² + λy² ≤ 1, as in the paper.
    Circle,
    /// Wherever the solid's own scheme is stable: (2λy − 1)² ≤ 1 + λx².
    Cauchy,
}

impl CflRegion {
    pub(crate) fn contains(self, wave: Wave) -> bool {
        match self {
            Self::Circle => wave.lambda_x.hypot(wave.lambda_y) <= 1.0,
            Self::Cauchy => wave.is_cauchy_stable(),
        }
    }
}

/// A grid of parameters. The default is the paper's: 31 × 31 × 20 × 20.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// Λ.
    pub viscous_cfl: Samples,
    /// Z.
    pub impedance_ratio: Samples,
    /// λx.
    pub lambda_x: Samples,
    /// λy.
    pub lambda_y: Samples,
    /// Pairs (λx, λy) outside this region are skipped.
    pub region: CflRegion,
}

impl Default for Sweep {
    fn default() -> Self {
        let (decades, cfl) = (Samples::log(1e-3, 1e3, 31), Samples::linear(0.05, 0.95, 20));
        Self {
            viscous_cfl: decades,
            impedance_ratio: decades,
            lambda_x: cfl,
            lambda_y: cfl,
            region: CflRegion::Circle,
        }
    }
}

/// What a sweep found at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// (λx, λy) lies outside the sweep's region.
    Skipped,
    /// A root lies on the unit circle, to rounding error.
    Unresolved,
    /// No root has |A| > 1.
    Stable,
    /// Some roots have |A| > 1.
    Unstable {
        /// How many.
        roots: u8,
        /// The largest |A|, if the roots were sought and found.
        largest_modulus: Option<f64>,
    },
}

/// The outcomes of one scheme over a sweep.
#[derive(Clone, Debug)]
pub struct StabilityMap {
    scheme: Scheme,
    shape: [usize; 4],
    outcomes: Vec<Outcome>,
}

impl StabilityMap {
    /// The scheme that was analysed.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// How many pairs (Λ, Z) are stable for every (λx, λy).
    pub fn stable_points(&self) -> usize {
        let pairs = ndarray::indices((self.shape[0], self.shape[1])).into_iter();
        pairs.filter(|&(i, j)| self.is_stable(i, j)).count()
    }

    /// Every outcome, in row-major order over (Λ, Z, λx, λy).
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// The outcomes over (λx, λy) at the `i`th Λ and the `j`th Z.
    pub fn at(&self, i: usize, j: usize) -> &[Outcome] {
        let waves = self.shape[2] * self.shape[3];
        &self.outcomes[(i * self.shape[1] + j) * waves..][..waves]
    }

    /// Whether the scheme was shown stable at the `i`th Λ and the `j`th Z for every (λx, λy).
    pub fn is_stable(&self, i: usize, j: usize) -> bool {
        self.at(i, j).iter().all(|outcome| matches!(outcome, Outcome::Stable | Outcome::Skipped))
    }

    /// The largest |A| found at the `i`th Λ and the `j`th Z.
    pub fn largest_modulus(&self, i: usize, j: usize) -> Option<f64> {
        self.at(i, j).iter().filter_map(|outcome| outcome.largest_modulus()).reduce(f64::max)
    }
}

impl Outcome {
    /// The number of unstable roots, where they were counted.
    pub(crate) fn roots(self) -> Option<u8> {
        match self {
            Self::Skipped | Self::Unresolved => None,
            Self::Stable => Some(0),
            Self::Unstable { roots, .. } => Some(roots),
        }
    }

    pub(crate) fn largest_modulus(self) -> Option<f64> {
        match self {
            Self::Unstable { largest_modulus, .. } => largest_modulus,
            _ => None,
        }
    }
}

impl Sweep {
    /// Counts the unstable roots at every point, without locating them.
    pub fn count(&self, scheme: Scheme) -> Result<StabilityMap, StabilityError> {
        self.run(scheme, false, &|_| ())
    }

    /// Counts the unstable roots at every point and finds the largest. `progress` is told the
    /// fraction done.
    pub fn map(
        &self,
        scheme: Scheme,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<StabilityMap, StabilityError> {
        self.run(scheme, true, progress)
    }

    /// The numbers of values of Λ, Z, λx and λy.
    pub fn shape(&self) -> [usize; 4] {
        [self.viscous_cfl, self.impedance_ratio, self.lambda_x, self.lambda_y].map(|s| s.count)
    }

    /// The values of Λ, Z, λx and λy.
    pub fn axes(&self) -> [Vec<f64>; 4] {
        [self.viscous_cfl, self.impedance_ratio, self.lambda_x, self.lambda_y].map(|s| s.values())
    }

    pub(crate) fn validate(&self) -> Result<(), StabilityError> {
        self.viscous_cfl.validate("viscous_cfl", FLUID_LIMITS)?;
        self.impedance_ratio.validate("impedance_ratio", FLUID_LIMITS)?;
        self.lambda_x.validate("lambda_x", WAVE_LIMITS)?;
        self.lambda_y.validate("lambda_y", WAVE_LIMITS)?;
        let shape = self.shape();
        at_most(&shape, "points", MAX_POINTS)?;
        at_most(&shape[..2], "pairs (viscous_cfl, impedance_ratio)", MAX_FLUIDS)?;
        at_most(&shape[2..], "pairs (lambda_x, lambda_y)", MAX_WAVES)?;
        if !self.waves().into_iter().any(|wave| self.region.contains(wave)) {
            let remedy = "no pair (lambda_x, lambda_y) lies in the CFL region; lower them";
            return Err(StabilityError::EmptyRange { name: "lambda_y", remedy });
        }
        Ok(())
    }

    /// Every pair (λx, λy), in the region or not, in row-major order.
    pub(crate) fn waves(&self) -> Vec<Wave> {
        pairs(self.lambda_x, self.lambda_y, |lambda_x, lambda_y| Wave { lambda_x, lambda_y })
    }

    pub(super) fn fluids(&self) -> Vec<Fluid> {
        let fluid = |viscous_cfl, impedance_ratio| Fluid { viscous_cfl, impedance_ratio };
        pairs(self.viscous_cfl, self.impedance_ratio, fluid)
    }

    pub(super) fn solid_table(&self) -> SolidTable {
        let inside = self.waves().into_iter().filter(|&wave| self.region.contains(wave));
        SolidTable::new(self.viscous_cfl.from, inside.collect())
    }

    fn run(
        &self,
        scheme: Scheme,
        locate: bool,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<StabilityMap, StabilityError> {
        scheme.validate()?;
        self.validate()?;
        let (table, fluids) = (self.solid_table(), self.fluids());
        let inside: Vec<bool> = self.waves().into_iter().map(|w| self.region.contains(w)).collect();
        let mut outcomes = vec![Outcome::Skipped; fluids.len() * inside.len()];
        let done = AtomicUsize::new(0);
        outcomes.par_chunks_mut(inside.len()).zip(&fluids).for_each(|(row, &fluid)| {
            let taken = row.iter_mut().zip(&inside).filter(|(_, inside)| **inside);
            fill(
                taken.map(|(outcome, _)| outcome).enumerate(),
                Counter::new(&table, scheme, fluid),
                locate,
            );
            progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / fluids.len() as f64);
        });
        Ok(StabilityMap { scheme, shape: self.shape(), outcomes })
    }
}

/// Finds the outcome of each wave, given by its index in the counter's table.
/// Each search starts from the last one's zeros.
pub(super) fn fill<'a>(
    outcomes: impl Iterator<Item = (usize, &'a mut Outcome)>,
    mut counter: Counter,
    locate: bool,
) {
    let mut guesses = Vec::new();
    for (wave, outcome) in outcomes {
        *outcome = match counter.count(wave) {
            Err(_) => Outcome::Unresolved,
            Ok(0) => Outcome::Stable,
            Ok(count) => {
                let zeros = if locate { counter.locate(wave, count, &guesses) } else { None };
                guesses = zeros.unwrap_or_default();
                guesses.retain(|zero| zero.im >= 0.0);
                let largest_modulus = guesses.iter().map(|zero| 1.0 / zero.norm()).reduce(f64::max);
                Outcome::Unstable { roots: count as u8, largest_modulus }
            }
        };
    }
}

fn pairs<T>(outer: Samples, inner: Samples, pair: impl Fn(f64, f64) -> T) -> Vec<T> {
    let (inner, pair) = (inner.values(), &pair);
    outer.values().into_iter().flat_map(|a| inner.iter().map(move |&b| pair(a, b))).collect()
}

/// Refuses a product of counts over `limit`.
pub(crate) fn at_most(
    counts: &[usize],
    of: &'static str,
    limit: usize,
) -> Result<(), StabilityError> {
    let size = counts.iter().map(|&count| count as f64).product();
    if size > limit as f64 { Err(StabilityError::TooLarge { size, of, limit }) } else { Ok(()) }
}
