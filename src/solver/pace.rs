//! The longest step that resolves a problem's boundary data and forces.
//!
//! The data are read ahead at a few places. Over the next N steps they may sweep their range once,
//! which gives an oscillation 2N steps a period, and no single step may take much more than its
//! share of that sweep. Only changes count, so neither the data's units nor their level matter.

use super::signals::{GOLDEN, Signal, VOLUME_PLACES, Values, signals};
use crate::problem::Problem;

/// The least N. With 32 steps a period, BDF2's error is (ωΔt)²/3 = 1.3%, and Crank-Nicolson's 0.3%.
pub(crate) const LEAST_SWEEP_STEPS: f64 = 16.0;

/// The steps that are tried form a ladder with this many rungs to a factor of two.
const RUNGS_PER_OCTAVE: i32 = 4;
/// A pulse is found if it lasts a step, or this share of the run. Reading that often takes a few
/// milliseconds.
pub(crate) const SHORTEST_PULSE: f64 = 1.0 / 16384.0;
/// Data that still oscillate over this share of the run are rounding noise.
const NOISE_TIME: f64 = 1e-9;
/// So are changes below this share of the data's level.
const NOISE_LEVEL: f64 = 1e-11;
/// Samples miss the extremes, so the range that they find falls short by up to a tenth.
const RANGE_SLACK: f64 = 1.1;
/// One sample to the next of a resolved sine wave changes by up to 0.9π/N of its range.
const GREATEST_SHARE: f64 = 1.5 * std::f64::consts::PI;
/// A stretch of time that steps of one length resolve.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    until: f64,
    rung: i32,
}

/// What a step of some length makes of one signal.
enum Finding {
    /// It is resolved up to this time.
    Resolved(f64),
    /// It sweeps its range this many times in N steps.
    Oscillates(f64),
    /// It changes abruptly between these times, within the first step.
    Abrupt([f64; 2]),
}

/// What [`Pace`] needs to know of a scheme's steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stride {
    /// N, at least [`LEAST_SWEEP_STEPS`].
    pub sweep_steps: f64,
    /// The longest step that the scheme would take anyway. It may be infinite.
    pub longest: f64,
    /// The step with which to cross a jump, which no step resolves.
    pub at_jump: f64,
}

/// It depends on the data alone, so a resumed run finds the same limits as an unbroken one.
pub(crate) struct Pace {
    signals: Vec<Signal>,
    stride: Stride,
    end: f64,
    shortest_pulse: f64,
    /// The start of the present stretch.
    start: f64,
    /// The present stretch and the next; none before the first call.
    stretches: Option<[Stretch; 2]>,
}

impl Pace {
    pub fn new<const D: usize>(problem: &Problem<D>, stride: Stride) -> Self {
        // An exact solution has no hidden pulses, and its derived forces can be rounding noise.
        let is_exact = problem.initial_history;
        let end = problem.time.end;
        Self {
            signals: signals(problem, !is_exact),
            stride,
            end,
            shortest_pulse: if is_exact { f64::INFINITY } else { SHORTEST_PULSE * end },
            start: 0.0,
            stretches: None,
        }
    }

    /// The longest step from `time`. Calls with rising times cost little.
    pub fn limit(&mut self, time: f64) -> f64 {
        let [mut now, mut next] = match self.stretches {
            Some(stretches) if time >= self.start => stretches,
            _ => {
                self.start = 0.0;
                let first = self.stretch_from(0.0, self.top_rung());
                [first, self.stretch_after(first)]
            }
        };
        while time >= now.until {
            (self.start, now, next) = (now.until, next, self.stretch_after(next));
        }
        self.stretches = Some([now, next]);
        let limit = |stretch: Stretch| match stretch.rung {
            rung if rung == self.top_rung() => self.stride.longest,
            rung => self.step(rung),
        };
        limit(now).min(limit(next).max(now.until - time))
    }

    /// The longest step from `time`, without reading the data before it.
    pub fn limit_at(&mut self, time: f64) -> f64 {
        let rung = self.stretch_from(time, self.top_rung()).rung;
        self.step(rung)
    }

    fn step(&self, rung: i32) -> f64 {
        let factor = (f64::from(rung) / f64::from(RUNGS_PER_OCTAVE)).exp2();
        (self.stride.at_jump * factor).min(self.stride.longest)
    }

    fn top_rung(&self) -> i32 {
        let octaves = (self.stride.longest.min(self.end) / self.stride.at_jump).log2();
        (octaves * f64::from(RUNGS_PER_OCTAVE)).ceil() as i32
    }

    fn stretch_after(&mut self, last: Stretch) -> Stretch {
        self.stretch_from(last.until, self.top_rung().min(last.rung + 4 * RUNGS_PER_OCTAVE))
    }

    /// Climbs down from `rung` until every signal is resolved.
    fn stretch_from(&mut self, start: f64, first_rung: i32) -> Stretch {
        let mut rung = first_rung;
        'ladder: loop {
            let dt = self.step(rung);
            let is_least = dt < NOISE_TIME * self.end.max(start);
            let mut until = start + self.stride.sweep_steps * dt;
            for index in 0..self.signals.len() {
                let signal = &self.signals[index];
                match self.examine(signal, start, dt) {
                    Finding::Resolved(time) => until = until.min(time),
                    Finding::Oscillates(_) if is_least => {
                        drop(self.signals.remove(index));
                        rung = first_rung;
                        continue 'ladder;
                    }
                    Finding::Oscillates(sweeps) => {
                        rung -= ((sweeps.log2() * f64::from(RUNGS_PER_OCTAVE)) as i32).max(1);
                        continue 'ladder;
                    }
                    Finding::Abrupt(times) if is_least || (rung <= 0 && jumps(signal, times)) => {
                        until = until.min(times[1]);
                    }
                    Finding::Abrupt(_) => {
                        rung -= RUNGS_PER_OCTAVE / 2;
                        continue 'ladder;
                    }
                }
            }
            return Stretch { until: until.max(start + dt), rung };
        }
    }

    fn examine(&self, signal: &Signal, start: f64, dt: f64) -> Finding {
        let span = self.stride.sweep_steps * dt;
        let first = signal(start);
        let (mut low, mut high) = (first, first);
        let mut include = |values: &Values| {
            for (k, &value) in values.iter().enumerate().filter(|(_, value)| value.is_finite()) {
                (low[k], high[k]) = (low[k].min(value), high[k].max(value));
            }
        };
        for time in (1..=8).map(|k| start - span * f64::from(k) / 8.0).filter(|&time| time >= 0.0) {
            include(&signal(time));
        }
        let (mut last, mut variation, mut greatest) = (first, [0.0; 3 * VOLUME_PLACES], 0.0_f64);
        for time in self.sample_times(start, dt) {
            let values = signal(time);
            include(&values);
            for (k, change) in changes(&last, &values).enumerate() {
                variation[k] += change;
                greatest = greatest.max(change);
            }
            last = values;
        }
        let level = changes(&[0.0; 3 * VOLUME_PLACES], &high).fold(0.0, f64::max);
        let range = distance(&low, &high).max(NOISE_LEVEL * level * self.stride.sweep_steps);
        let variation = variation.into_iter().fold(0.0, f64::max);
        if variation > RANGE_SLACK * range {
            return Finding::Oscillates(variation / (RANGE_SLACK * range));
        }
        let allowed = GREATEST_SHARE / self.stride.sweep_steps * range;
        // Samples that are closer than a step are taken together.
        let (mut before, mut last) = (start, first);
        let is_dense = dt > self.shortest_pulse;
        for time in self.sample_times(start, dt).filter(|_| greatest > allowed || is_dense) {
            let values = signal(time);
            if distance(&last, &values) > allowed {
                let is_first = before < start + dt;
                return if is_first {
                    Finding::Abrupt([before, time])
                } else {
                    Finding::Resolved(before)
                };
            } else if time >= before + dt || !is_dense {
                (before, last) = (time, values);
            }
        }
        Finding::Resolved(start + span)
    }

    /// Unevenly spaced times over N steps: one a step, or more where a pulse could hide.
    fn sample_times(&self, start: f64, dt: f64) -> impl Iterator<Item = f64> {
        let (end, shortest_pulse) = (self.end, self.shortest_pulse);
        let (mut time, mut count) = (start, 0.0);
        let last = start + self.stride.sweep_steps * dt;
        std::iter::from_fn(move || {
            let gap = if time < end { dt.min(shortest_pulse) } else { dt };
            count += 1.0;
            let sample = time + gap * (count * GOLDEN).fract();
            time += gap;
            (sample < last).then_some(sample)
        })
    }
}

/// The size of each component's change; zero where a value is not finite.
fn changes(a: &Values, b: &Values) -> impl Iterator<Item = f64> {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).map(|gap| if gap.is_finite() { gap } else { 0.0 })
}

fn distance(a: &Values, b: &Values) -> f64 {
    changes(a, b).fold(0.0, f64::max)
}

/// Whether a change between two times is a jump or a cusp: a smooth one falls with the interval.
fn jumps(signal: &Signal, [mut from, mut to]: [f64; 2]) -> bool {
    const HALVINGS: i32 = 10;
    let change = |from, to| distance(&signal(from), &signal(to));
    let whole = change(from, to);
    for _ in 0..HALVINGS {
        let middle = 0.5 * (from + to);
        if change(from, middle) > change(middle, to) { to = middle } else { from = middle }
    }
    change(from, to) > 8.0 * 0.5_f64.powi(HALVINGS) * whole
}
