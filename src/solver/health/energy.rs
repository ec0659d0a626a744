//! Energy that has no source.
//!
//! Viscosity and damping only take energy away, so between any two times E(t₂) − E(t₁) ≤ ∫ P dt,
//! where P is the power of the boundaries, the loads and the body forces. The surplus is the most
//! by which that fails over any span that ends now. Resonance and flutter are fed by P, and have none.

use serde::{Deserialize, Serialize};

use super::peak::{Peak, ratio};
use crate::parallel::Ranks;
use crate::snapshot::Components;
use crate::solver::signals::GOLDEN;
use crate::solver::{Diagnostics, Moment};

/// The mean steps between samples: few at first, so that a short run has several, and at most so
/// many that the samples take about 1% of the time.
pub(super) const GAPS: [u64; 2] = [4, 48];
/// The share of the energy with no source at which a run is not to be trusted. Errors of quadrature
/// reach about a third, while an instability soon passes any share.
pub(super) const LIMIT: f64 = 2.0 / 3.0;
/// The share at which a failure is put down to an instability, and that below which all is well.
const EVIDENT: f64 = 0.35;
const QUIET: f64 = 0.05;
/// Growth that returns within this many steps is the same growth: a local mode shows only by fits.
const LULL: u64 = 200;
/// The most by which one sample may raise the share, since a pulse may have passed unseen since the
/// last. So growth must persist to count. No pulse hides between successive steps, which get double.
const GREATEST_RISE: f64 = 0.2;
/// Unless the growth has shown before, and this share of the energy is new: tenfold growth twice over.
const EXPLOSIVE: f64 = 0.9;
/// A load that swings faster than the samples can hide the work of a whole gap between them. So a
/// surplus must pass the greatest such work, which is forgotten by this factor at each sample.
const MEMORY: f64 = 0.9;
/// The error of the power, as a share of the sum of its terms' magnitudes.
const POWER_ERROR: f64 = 0.02;
/// Changes are measured against at least this share of the greatest energy so far.
const NEGLIGIBLE: f64 = 1e-3;
/// A state is good if the growing mode has this share of the energy: 10⁻⁴ of the amplitude.
const GOOD: f64 = 1e-8;

/// The energy of a state, and the power that feeds it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Budget {
    pub fluid_energy: f64,
    pub solid_energy: f64,
    pub power: f64,
    pub gross_power: f64,
    /// The fluid's greatest speed, and its greatest pressure in magnitude.
    pub speed: f64,
    pub pressure: f64,
    /// The step over the stable limit of the explicit terms; zero if the scheme has none.
    pub courant: f64,
    /// Whether a solid has left its linear range. The watch fills this in.
    pub is_overloaded: bool,
    /// The greatest energy per volume, and its place.
    pub densest: (f64, Option<Components>),
}

impl Budget {
    /// With these energies, and no power yet.
    pub fn of(diagnostics: Diagnostics) -> Self {
        let solid_energy = diagnostics.solid_kinetic + diagnostics.solid_elastic;
        Self { fluid_energy: diagnostics.fluid_kinetic, solid_energy, ..Self::default() }
    }

    /// From each rank's share.
    pub fn of_all(mut self, ranks: Ranks) -> Self {
        ranks.add_up([
            &mut self.fluid_energy,
            &mut self.solid_energy,
            &mut self.power,
            &mut self.gross_power,
        ]);
        let [speed, pressure] = ranks.maxima([self.speed, self.pressure]);
        Self { speed, pressure, densest: Components::of_greatest(ranks, self.densest), ..self }
    }

    pub fn add_power(&mut self, power: f64) {
        if power.is_finite() {
            self.power += power;
            self.gross_power += power.abs();
        }
    }

    #[inline]
    pub fn note_density<const D: usize>(&mut self, density: f64, place: impl FnOnce() -> [f64; D]) {
        if density > self.densest.0 {
            self.densest = (density, Some(place().into()));
        }
    }
}

/// Growth of the energy beyond what its sources supply.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Growth {
    /// The share of the present energy that has no source.
    pub share: f64,
    /// Whether it has lasted too long to be the work of a pulse that was not sampled.
    pub persists: bool,
    /// The last sample before it showed.
    pub onset: Moment,
    /// Whether a solid had left its linear range by then.
    pub follows_overload: bool,
    /// A bound from below on the logarithm of the factor by which the energy grows in a step.
    pub rate: f64,
}

impl Growth {
    /// The mode was there before it showed, so this follows it back until it was negligible.
    pub fn last_good_step(&self) -> u64 {
        Self::steps_before(self.onset.steps, self.rate)
    }

    /// The step at which something that grows by e^`rate` a step had [`GOOD`] of its size at `steps`.
    pub fn steps_before(steps: u64, rate: f64) -> u64 {
        steps.saturating_sub((-GOOD.ln() / rate.max(0.0)).ceil() as u64)
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Sample {
    at: Moment,
    energy: f64,
    /// A bound on the power.
    supply: f64,
    courant: f64,
    is_overloaded: bool,
}

impl Sample {
    fn new(budget: &Budget, at: Moment) -> Self {
        let supply = budget.power + POWER_ERROR * budget.gross_power;
        let energy = budget.fluid_energy + budget.solid_energy;
        Self { at, energy, supply, courant: budget.courant, is_overloaded: budget.is_overloaded }
    }
}

/// The work since the last sample of a power that is read at every step.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Meter {
    time: f64,
    /// The power at the last sample, and now.
    powers: [f64; 2],
    work: f64,
}

impl Meter {
    /// The work that the two samples alone would miss over this `span`, as that of a pulse.
    fn read(&mut self, span: f64) -> f64 {
        let missed = self.work - self.powers[0].max(self.powers[1]) * span;
        (self.powers[0], self.work) = (self.powers[1], 0.0);
        missed.max(0.0)
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct EnergyBalance {
    meter: Meter,
    last: Sample,
    /// The last sample before the surplus showed, and the step until which it may show again.
    quiet: Sample,
    lull_end: u64,
    greatest_energy: f64,
    surplus: f64,
    /// The part of the surplus that has built up over several samples.
    lasting: f64,
    /// The greatest work of late between two samples, up to the one before the last.
    doubt: f64,
    work: f64,
    /// The greatest share of the energy that this part has been.
    pub worst: Peak,
    /// The energy at that time, and the Courant number before the growth that led to it.
    worst_energy: f64,
    worst_courant: f64,
}

impl EnergyBalance {
    pub fn new(budget: &Budget, now: Moment) -> Self {
        let last = Sample::new(budget, now);
        let meter = Meter { time: now.time, ..Meter::default() };
        Self { meter, last, quiet: last, greatest_energy: last.energy, ..Self::default() }
    }

    /// Takes the part of the power that is read after every step.
    pub fn step(&mut self, power: f64, time: f64) {
        let meter = &mut self.meter;
        meter.work += meter.powers[1].max(power) * (time - meter.time);
        (meter.time, meter.powers[1]) = (time, power);
    }

    /// The steps to the next sample. Multiples of the golden ratio spread them from ½ to 1½ of their
    /// mean, so that they cannot keep in phase with a periodic load. While a surplus shows they are
    /// short, so that the work of a load that swings between the samples cannot add to it.
    pub fn gap(&self, steps: u64, samples: u64) -> u64 {
        let is_suspect = ratio(self.lasting, self.scale()) > EVIDENT;
        let mean = if is_suspect { GAPS[0] } else { steps.clamp(GAPS[0], GAPS[1]) };
        ((0.5 + (GOLDEN * samples as f64).fract()) * mean as f64) as u64
    }

    fn scale(&self) -> f64 {
        self.last.energy.max(NEGLIGIBLE * self.greatest_energy)
    }

    fn lasting_share(&self) -> f64 {
        if self.surplus > self.doubt { ratio(self.lasting, self.scale()) } else { 0.0 }
    }

    pub fn sample(&mut self, budget: &Budget, now: Moment) {
        let (before, next) = (self.last, Sample::new(budget, now));
        if now.steps <= before.at.steps || !(next.energy + next.supply).is_finite() {
            return;
        }
        // The upper Riemann sum, so that samples which are far apart err towards silence.
        let span = now.time - before.at.time;
        let work = before.supply.max(next.supply) * span + self.meter.read(span);
        let gain = next.energy - before.energy - work;
        let rise = GREATEST_RISE * if now.steps == before.at.steps + 1 { 2.0 } else { 1.0 };
        let share = ratio(self.lasting, self.scale());
        let explodes = share > QUIET && gain > EXPLOSIVE * next.energy;
        let ceiling = if explodes { 1.0 } else { (share + rise).min(1.0) };
        (self.doubt, self.work) = (self.work.max(MEMORY * self.doubt), work.abs());

        (self.last, self.greatest_energy) = (next, self.greatest_energy.max(next.energy));
        let scale = self.scale();
        self.surplus = (self.surplus + gain).min(scale).max(0.0);
        self.lasting = (self.lasting + gain).min(ceiling * scale).max(0.0);
        if self.surplus > QUIET * scale {
            self.lull_end = now.steps + LULL;
        } else if now.steps > self.lull_end {
            self.quiet = next;
        }
        // The first steps from rest have large errors in an energy that soon counts for nothing.
        if self.worst_energy < NEGLIGIBLE * self.greatest_energy {
            self.worst = Peak::default();
        }
        self.worst.update(self.lasting_share(), now.time, budget.densest.1);
        if self.worst.time == now.time {
            (self.worst_energy, self.worst_courant) = (scale, self.quiet.courant);
        }
    }

    /// The Courant number before any growth, which inflates it.
    pub fn courant(&self) -> f64 {
        if self.worst.value > LIMIT { self.worst_courant } else { self.quiet.courant }
    }

    pub fn growth(&self) -> Option<Growth> {
        let Self { last, quiet, .. } = self;
        let share = ratio(self.surplus, self.scale());
        (share > EVIDENT).then(|| Growth {
            share,
            persists: self.lasting_share() > EVIDENT,
            onset: quiet.at,
            follows_overload: quiet.is_overloaded,
            rate: (last.energy / quiet.energy).ln() / (last.at.steps - quiet.at.steps) as f64,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The balance of an energy and a power that are given in time, with steps of 0.01.
    fn balance(steps: u64, state: impl Fn(f64) -> [f64; 2]) -> EnergyBalance {
        let at = |steps| {
            let now = Moment { steps, time: 0.01 * steps as f64 };
            let [solid_energy, power] = state(now.time);
            (Budget { solid_energy, power, ..Budget::default() }, now)
        };
        let (mut balance, mut step) = (EnergyBalance::new(&at(0).0, at(0).1), 0);
        for samples in 1.. {
            step = steps.min(step + balance.gap(step, samples));
            balance.sample(&at(step).0, at(step).1);
            if step == steps {
                break;
            }
        }
        balance
    }

    #[test]
    fn resonance_has_a_source_at_every_frequency() {
        // ü + ω²u = 2ω cos ωt has u = t sin ωt.
        for omega in (1..300).map(|k| 0.1 * f64::from(k)) {
            let oscillator = |t: f64| {
                let (sin, cos) = (omega * t).sin_cos();
                let v = sin + omega * t * cos;
                [0.5 * (v * v + (omega * t * sin).powi(2)), 2.0 * omega * cos * v]
            };
            assert!(balance(5000, oscillator).worst.value < LIMIT, "{omega}");
        }
    }

    #[test]
    fn a_load_that_swings_between_the_samples_has_a_source_for_ever() {
        for omega in [3.0, 7.0, 20.0] {
            let spring = |t: f64| [(omega * t).sin().powi(2), omega * (2.0 * omega * t).sin()];
            assert!(balance(2_000_000, spring).worst.value < LIMIT, "{omega}");
        }
    }

    #[test]
    fn a_pulse_between_two_samples_is_no_instability() {
        let found = balance(2000, |t| [f64::from(t > 7.0), 0.0]);
        assert!(found.worst.value < EVIDENT && !found.growth().unwrap().persists);
    }

    #[test]
    fn a_growing_mode_is_followed_back_until_it_was_negligible() {
        let mode = |t: f64| 1e-20 * (3.0 * t).exp();
        let found = balance(2000, |t| [1.0 + mode(t), 0.0]);
        let good = 0.01 * found.growth().unwrap().last_good_step() as f64;
        assert!(found.worst.value > LIMIT && (1e-14..1e-8).contains(&mode(good)), "{good}");
    }
}
