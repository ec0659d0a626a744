//! Values at the times that output asks for, taken without ever changing a time step.
//!
//! A value at a time between two steps is interpolated linearly between them. Which times fall in a
//! step depends on that step alone, so a resumed run samples exactly as an unbroken one does.

use crate::case::Case;
use crate::digits::rounded;
use crate::snapshot::Blend;
use crate::solver::Solver;

/// Where a simulation stands.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub time: f64,
    pub steps: u64,
    pub dt: f64,
    pub finished: bool,
}

impl Clock {
    pub fn of(simulation: &dyn Solver) -> Self {
        Self {
            time: simulation.time(),
            steps: simulation.steps(),
            dt: simulation.dt(),
            finished: simulation.finished(),
        }
    }
}

/// When samples are taken, besides the end.
#[derive(Clone, Copy)]
pub(super) enum Cadence {
    /// At the start, and after each multiple of this many steps.
    Steps(u64),
    /// At the start, and at each multiple of this time.
    Interval(f64),
    EndOnly,
}

impl Cadence {
    pub fn of_frames(case: &Case) -> Self {
        case.output().interval.map_or(Self::EndOnly, Self::Interval)
    }
}

/// Times that differ by this fraction of an interval are the same time.
const SAME: f64 = 1e-9;

/// How many whole intervals have passed.
pub(super) fn ticks(time: f64, interval: f64) -> u64 {
    (time / interval + SAME) as u64
}

pub(super) struct Sampler<T> {
    cadence: Cadence,
    /// The time at which the current step began.
    start: f64,
    /// The value then, if it was known or seemed likely to be needed.
    at_start: Option<T>,
}

impl<T: Blend> Sampler<T> {
    pub fn new(cadence: Cadence, clock: Clock) -> Self {
        Self { cadence, start: clock.time, at_start: None }
    }

    pub fn includes_start(&self) -> bool {
        !matches!(self.cadence, Cadence::EndOnly)
    }

    /// Keeps the present value if a sample may fall in the coming step, even if that step grows.
    pub fn before_step(&mut self, clock: Clock, read: impl FnOnce() -> T) {
        let soon = |every| ticks(clock.time + 2.0 * clock.dt, every) > ticks(clock.time, every);
        self.at_start = match self.cadence {
            Cadence::Interval(every) if soon(every) => {
                self.at_start.take().or_else(|| Some(read()))
            }
            _ => None,
        };
    }

    /// Passes each sample that fell in the step to `emit`, with its time.
    pub fn after_step<E>(
        &mut self,
        clock: Clock,
        read: impl FnOnce() -> T,
        mut emit: impl FnMut(f64, &T) -> Result<(), E>,
    ) -> Result<(), E> {
        let times = self.times_in_step(clock);
        let (start, at_start) =
            (std::mem::replace(&mut self.start, clock.time), self.at_start.take());
        if times.is_empty() {
            return Ok(());
        }
        let at_end = self.at_start.insert(read());
        for time in times {
            let weight = (time - start) / (clock.time - start);
            match &at_start {
                Some(at_start) if weight < 1.0 - SAME => {
                    let mut value = at_start.clone();
                    value.blend(at_end, weight);
                    emit(time, &value)?;
                }
                None if weight < 1.0 - SAME => return emit(clock.time, at_end),
                _ => emit(time, at_end)?,
            }
        }
        Ok(())
    }

    fn times_in_step(&self, clock: Clock) -> Vec<f64> {
        match self.cadence {
            Cadence::Interval(every) => {
                let due = ticks(self.start, every) + 1..=ticks(clock.time, every);
                // Rounded, so that three times 0.1 is written as 0.3.
                let mut times: Vec<_> = due.map(|tick| rounded(tick as f64 * every, 14)).collect();
                if clock.finished {
                    times.pop_if(|last| (clock.time - *last).abs() <= SAME * every);
                    times.push(clock.time);
                }
                times
            }
            Cadence::Steps(count) if clock.steps.is_multiple_of(count) => vec![clock.time],
            _ if clock.finished => vec![clock.time],
            _ => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Samples 2t over the steps that end at `times`.
    fn sample(cadence: Cadence, times: &[f64]) -> Vec<[f64; 2]> {
        let mut clock = Clock { time: 0.0, steps: 0, dt: 0.0, finished: false };
        let (mut sampler, mut samples) = (Sampler::new(cadence, clock), Vec::new());
        for &time in times {
            clock.dt = time - clock.time;
            sampler.before_step(clock, || vec![2.0 * clock.time]);
            clock.steps += 1;
            clock = Clock { time, finished: Some(&time) == times.last(), ..clock };
            let emit = |time, value: &Vec<f64>| -> Result<(), ()> {
                samples.push([time, value[0]]);
                Ok(())
            };
            sampler.after_step(clock, || vec![2.0 * time], emit).unwrap();
        }
        samples
    }

    #[test]
    fn any_steps_give_each_multiple_once_and_are_exact_for_a_line() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let mut times: Vec<_> = (0..random.usize(0..40)).map(|_| 0.6 * random.f64()).collect();
            times.extend([0.1 + 0.2, 0.6]);
            times.sort_by(f64::total_cmp);
            let samples = sample(Cadence::Interval(0.1), &times);
            let found: Vec<_> = samples.iter().map(|[time, _]| *time).collect();
            assert_eq!(found, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
            assert!(samples.iter().all(|[time, value]| (value - 2.0 * time).abs() < 1e-14));
        }
    }

    #[test]
    fn the_end_is_always_sampled() {
        let times = [1.0, 2.0, 3.0];
        assert_eq!(sample(Cadence::Interval(2.5), &times), [[2.5, 5.0], [3.0, 6.0]]);
        assert_eq!(sample(Cadence::Steps(2), &times), [[2.0, 4.0], [3.0, 6.0]]);
        assert_eq!(sample(Cadence::EndOnly, &times), [[3.0, 6.0]]);
    }
}
