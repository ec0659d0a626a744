//! The mean, the amplitude and the frequency of a signal that has become periodic.
//!
//! The signal's rises through the middle of its range mark its periods. Its swings may differ and
//! repeat only in groups, as the drag's do behind a body that is not quite symmetric.

use serde::Serialize;

/// The last so many periods must agree.
const PERIODS: usize = 3;
/// The most rises in a period.
const MOST_RISES: usize = 4;
/// A rise counts once the signal has been this share of its range below the middle, so that noise adds none.
const HYSTERESIS: f64 = 0.1;
/// A small swing about a high level, as a drag's, carries ripples from moving grids. Its extremes are
/// judged against this share of the level, but against no more than so many amplitudes.
const SHARE_OF_LEVEL: f64 = 0.1;
const MOST_AMPLITUDES: f64 = 2.0;
/// With fewer samples in a period, a swing is the scheme's noise, or too coarse to measure.
const LEAST_SAMPLES: usize = 8;

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Swing {
    /// Over time.
    mean: f64,
    /// Half the range.
    amplitude: f64,
    /// That of its rises.
    frequency: f64,
}

pub(super) fn range(values: &[f64]) -> [f64; 2] {
    values
        .iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &y| [low.min(y), high.max(y)])
}

impl Swing {
    /// Over the last periods, if their lengths and their extremes agree to this share of a period and
    /// of the amplitude.
    pub fn of(times: &[f64], values: &[f64], tolerance: f64) -> Option<Self> {
        // The middle is taken from ever longer ends of the signal, since its start is no guide to it.
        let windows = (0..usize::BITS).rev().map(|halvings| values.len() >> halvings);
        windows.filter(|&count| count > PERIODS * LEAST_SAMPLES).find_map(|count| {
            let (times, values) = (&times[times.len() - count..], &values[values.len() - count..]);
            let rises = rises(times, values, range(&values[count / 2..]));
            (1..=MOST_RISES)
                .find_map(|group| Self::between(times, values, &rises, group, tolerance))
        })
    }

    fn between(
        times: &[f64],
        values: &[f64],
        rises: &[(usize, f64)],
        group: usize,
        tolerance: f64,
    ) -> Option<Self> {
        let marks: Vec<_> =
            rises[rises.len().checked_sub(PERIODS * group + 1)?..].iter().step_by(group).collect();
        let (&(first, start), &(last, end)) = (marks[0], marks[PERIODS]);
        let extremes =
            Vec::from_iter(marks.windows(2).map(|ends| range(&values[ends[0].0..ends[1].0])));
        let [lows, highs] = [0, 1].map(|k| Vec::from_iter(extremes.iter().map(|pair| pair[k])));
        let lengths = Vec::from_iter(marks.windows(2).map(|ends| ends[1].1 - ends[0].1));
        let period = (end - start) / PERIODS as f64;
        let amplitude =
            0.5 * (highs.iter().sum::<f64>() - lows.iter().sum::<f64>()) / PERIODS as f64;
        let agree = |list: &[f64], size: f64| range(list)[1] - range(list)[0] <= tolerance * size;
        let size = amplitude.max(SHARE_OF_LEVEL * highs[0].abs()).min(MOST_AMPLITUDES * amplitude);
        let is_periodic = agree(&lows, size)
            && agree(&highs, size)
            && agree(&lengths, period)
            && last - first >= PERIODS * LEAST_SAMPLES
            && times[times.len() - 1] - end <= (1.0 + tolerance) * period;
        let area: f64 = (first..last)
            .map(|k| 0.5 * (values[k] + values[k + 1]) * (times[k + 1] - times[k]))
            .sum();
        is_periodic.then(|| Self {
            mean: area / (times[last] - times[first]),
            amplitude,
            frequency: group as f64 / period,
        })
    }
}

/// The sample after each rise through the middle of a range, and the time of the rise.
fn rises(times: &[f64], values: &[f64], [low, high]: [f64; 2]) -> Vec<(usize, f64)> {
    let (middle, mut is_below, mut rises) = (0.5 * (low + high), false, Vec::new());
    for (k, &value) in values.iter().enumerate() {
        if is_below && value >= middle {
            let share = (value - middle) / (value - values[k - 1]);
            rises.push((k, times[k] - share * (times[k] - times[k - 1])));
        }
        is_below = value < middle && (is_below || value < middle - HYSTERESIS * (high - low));
    }
    rises
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn swing(signal: impl Fn(f64) -> f64) -> Option<Swing> {
        let times: Vec<_> = (0..4000).map(|k| f64::from(k) * 0.005).collect();
        Swing::of(&times, &times.iter().map(|&t| signal(t)).collect::<Vec<_>>(), 0.01)
    }

    #[test]
    fn a_settled_signal_gives_its_numbers_and_an_unsettled_one_none() {
        let found = swing(|t| 3.0 + 5.0 * (-t).exp() + 2.0 * (TAU * 0.7 * t).sin()).unwrap();
        let errors = [found.mean - 3.0, found.amplitude - 2.0, found.frequency - 0.7];
        assert!(errors.iter().all(|error| error.abs() < 1e-3), "{found:?}");
        let uneven = swing(|t| (2.0 * TAU * t).sin() + 0.2 * (TAU * t).sin()).unwrap();
        assert!((uneven.frequency - 2.0).abs() < 1e-3, "{uneven:?}");
        assert!(swing(|t| (-0.05 * t).exp() * (TAU * t).sin()).is_none());
        assert!(swing(|t| t).is_none() && swing(|_| 1.0).is_none());
    }
}
