//! The constants (C_AM, C_AD) with which AMP is stable over a whole sweep.
//!
//! At one (Λ, Z) the constants act only through R = z_f/(μ k) = C_AM/Λ + C_AD. So the search is
//! one-dimensional: scan R and bisect the edges of the windows in which every (λx, λy) is stable.
//! A pair is stable if its R lies in a window at every (Λ, Z). As R rises with both constants, its
//! least ratio to a window's edge is the factor by which both may be wrong, in either direction.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::counter::{Counter, SolidTable};
use super::model::Fluid;
use super::sweep::at_most;
use super::{Samples, Scheme, StabilityError, Sweep};

/// The scan's step in R, as a factor. A narrower window or gap may be missed.
const SCAN_FACTOR: f64 = 2.0;
/// Leaves an edge uncertain by 2^(1/128), or 0.5%. The stable end of the bracket is kept.
const BISECTIONS: usize = 7;
/// Margins within this factor of the best count as equal.
const TIE: f64 = 1.02;
const SEARCH_LIMITS: [f64; 2] = [1e-6, 1e6];
const MAX_PAIRS: usize = 100_000;
const MAX_FLUIDS: usize = 10_000;

/// Where AMP is stable in the plane of (C_AM, C_AD).
#[derive(Clone, Debug)]
pub struct Tuning {
    c_am: Samples,
    c_ad: Samples,
    windows: Vec<Windows>,
}

/// The pair of constants that lies furthest inside the stable region.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recommendation {
    /// The added-mass constant.
    pub c_am: f64,
    /// The added-damping constant.
    pub c_ad: f64,
    /// Either constant, or both, may be multiplied or divided by up to this factor.
    pub margin: f64,
}

/// The stable intervals of R at one (Λ, Z), within the range that was searched.
#[derive(Clone, Debug)]
struct Windows {
    viscous_cfl: f64,
    stable: Vec<[f64; 2]>,
}

impl Tuning {
    /// A range for either constant: 20 values a decade, from 10⁻³ to 10³.
    pub const CONSTANTS: Samples = Samples::log(1e-3, 1e3, 121);

    /// Searches the rectangle that `c_am` and `c_ad` span. `progress` is told the fraction done.
    pub fn new(
        sweep: &Sweep,
        c_am: Samples,
        c_ad: Samples,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, StabilityError> {
        sweep.validate()?;
        at_most(
            &sweep.shape()[..2],
            "pairs (viscous_cfl, impedance_ratio) to tune on",
            MAX_FLUIDS,
        )?;
        Self::validate_constants([c_am, c_ad])?;
        let (table, fluids) = (sweep.solid_table(), sweep.fluids());
        let done = AtomicUsize::new(0);
        let search = |&fluid: &Fluid| {
            let Fluid { viscous_cfl, .. } = fluid;
            let range = [c_am.from / viscous_cfl + c_ad.from, c_am.to / viscous_cfl + c_ad.to];
            let stable = stable_intervals(range, stability_test(&table, fluid));
            progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / fluids.len() as f64);
            Windows { viscous_cfl, stable }
        };
        Ok(Self { c_am, c_ad, windows: fluids.par_iter().map(search).collect() })
    }

    pub(crate) fn validate_constants([c_am, c_ad]: [Samples; 2]) -> Result<(), StabilityError> {
        c_am.validate("c_am", SEARCH_LIMITS)?;
        c_ad.validate("c_ad", SEARCH_LIMITS)?;
        at_most(&[c_am.count, c_ad.count], "pairs (c_am, c_ad)", MAX_PAIRS)
    }

    /// The sampled values of C_AM and of C_AD.
    pub fn axes(&self) -> [Vec<f64>; 2] {
        [self.c_am.values(), self.c_ad.values()]
    }

    /// The factor by which the constants may be wrong, or `None` if they are unstable. The end of
    /// the searched range counts as an edge.
    pub fn margin(&self, c_am: f64, c_ad: f64) -> Option<f64> {
        self.windows.iter().try_fold(f64::INFINITY, |least, windows| {
            let r = c_am / windows.viscous_cfl + c_ad;
            let [low, high] =
                windows.stable.iter().find(|[low, high]| (*low..=*high).contains(&r))?;
            Some(least.min(r / low).min(high / r))
        })
    }

    /// The sampled pair with the largest margin; among equals, the one nearest the paper's (1, 2).
    pub fn recommendation(&self) -> Option<Recommendation> {
        let c_ad = self.c_ad.values();
        let pairs =
            self.c_am.values().into_iter().flat_map(|am| c_ad.iter().map(move |&ad| (am, ad)));
        let stable: Vec<_> = pairs
            .map(|(c_am, c_ad)| (two_digits(c_am), two_digits(c_ad)))
            .filter_map(|(c_am, c_ad)| {
                Some(Recommendation { c_am, c_ad, margin: self.margin(c_am, c_ad)? })
            })
            .collect();
        let best = stable.iter().map(|pair| pair.margin).reduce(f64::max)?;
        let distance = |pair: &Recommendation| pair.c_am.ln().hypot((pair.c_ad / 2.0).ln());
        let equals = stable.into_iter().filter(|pair| pair.margin * TIE >= best);
        equals.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}

/// Rounds to what a user would type.
fn two_digits(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

/// Whether every wave is stable at a given R. The wave that failed last is tried first.
fn stability_test(table: &SolidTable, fluid: Fluid) -> impl FnMut(f64) -> bool {
    let mut suspect = 0;
    move |r| {
        let mut counter = Counter::new(table, Scheme::Amp { c_am: 0.0, c_ad: r }, fluid);
        let mut order = (suspect..table.waves.len()).chain(0..suspect);
        let failed = order.find(|&wave| counter.count(wave) != Ok(0));
        suspect = failed.unwrap_or(suspect);
        failed.is_none()
    }
}

fn stable_intervals(
    [low, high]: [f64; 2],
    mut is_stable: impl FnMut(f64) -> bool,
) -> Vec<[f64; 2]> {
    let steps = (high / low).log(SCAN_FACTOR).ceil() as usize;
    let scan = Samples::log(low, high, steps + 1).values();
    let verdicts: Vec<bool> = scan.iter().map(|&r| is_stable(r)).collect();
    let mut edges = Vec::from_iter(verdicts[0].then_some(low));
    for i in (0..steps).filter(|&i| verdicts[i] != verdicts[i + 1]) {
        let (mut good, mut bad) =
            if verdicts[i] { (scan[i], scan[i + 1]) } else { (scan[i + 1], scan[i]) };
        for _ in 0..BISECTIONS {
            let between = (good * bad).sqrt();
            *(if is_stable(between) { &mut good } else { &mut bad }) = between;
        }
        edges.push(good);
    }
    edges.extend(verdicts[steps].then_some(high));
    edges.as_chunks().0.to_vec()
}
