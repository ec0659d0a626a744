//! Watches the point probes and the forces, to tell when they are steady or periodic.

use serde_json::{Map, Value, json};

use super::swing::{Swing, range};
use super::tracks::Track;
use crate::case::{Settled, Stop};
use crate::solver::Solver;

/// The share by which the last periods may differ for a run to report them.
const REPORTED: f64 = 0.02;
/// A signal is steady if it has stood still for this share of the time so far.
const STEADY_SHARE: f64 = 0.2;
/// A quantity that changes by less than this share of the largest of its kind is not reported to swing.
const NOISE: f64 = 1e-6;
/// Whether to stop is asked this seldom, since it takes a pass over the signals.
const STEPS_BETWEEN_QUESTIONS: u64 = 50;
/// The older half is dropped once there are so many samples.
const MOST_SAMPLES: usize = 1 << 19;

pub(super) struct Settling(Vec<Signals>);

struct Signals {
    track: Track,
    times: Vec<f64>,
    columns: Vec<Vec<f64>>,
}

/// What a signal does at the end of the run so far.
enum Behaviour {
    Steady,
    Periodic(Swing),
    Unsettled,
}

impl Signals {
    fn add(&mut self, time: f64, values: &[f64]) {
        if self.times.len() == MOST_SAMPLES {
            self.columns
                .iter_mut()
                .chain([&mut self.times])
                .for_each(|list| drop(list.drain(..MOST_SAMPLES / 2)));
        }
        self.times.push(time);
        self.columns
            .iter_mut()
            .enumerate()
            .for_each(|(k, list)| list.push(values.get(k).copied().unwrap_or(f64::NAN)));
    }

    /// Each quantity's name and behaviour. It is steady if it changes by less than the share `still`
    /// of the largest of its kind, such as the larger component of a vector.
    fn behaviours(&self, still: f64, tolerance: f64) -> Vec<(&'static str, Behaviour)> {
        let (names, now) = (self.track.columns(), self.times[self.times.len() - 1]);
        let first = self
            .times
            .partition_point(|&time| time <= (1.0 - STEADY_SHARE) * now)
            .saturating_sub(1);
        let ranges: Vec<_> = self.columns.iter().map(|list| range(&list[first..])).collect();
        let kind = |name: &str| match self.track {
            Track::Force(_) => u8::from(name.starts_with("torque")),
            _ => name.as_bytes()[0],
        };
        let behaviour = |(k, &name): (usize, &&'static str)| {
            let peers = names.iter().zip(&ranges).filter(|other| kind(other.0) == kind(name));
            let size = peers.map(|(_, [low, high])| high.max(-low)).fold(0.0, f64::max);
            let swing = || Swing::of(&self.times, &self.columns[k], tolerance);
            let is_steady = size > 0.0 && ranges[k][1] - ranges[k][0] <= still * size;
            (
                name,
                if is_steady {
                    Behaviour::Steady
                } else {
                    swing().map_or(Behaviour::Unsettled, Behaviour::Periodic)
                },
            )
        };
        names.iter().enumerate().map(behaviour).collect()
    }
}

impl Settling {
    pub fn new(tracks: Vec<Track>, simulation: &dyn Solver) -> Self {
        let of_track = |track: Track| Signals {
            columns: vec![Vec::new(); track.columns().len()],
            times: Vec::new(),
            track,
        };
        let mut settling = Self(
            tracks
                .into_iter()
                .filter(|track| track.signal_name().is_some())
                .map(of_track)
                .collect(),
        );
        settling.after_step(simulation);
        settling
    }

    pub fn after_step(&mut self, simulation: &dyn Solver) {
        for signals in &mut self.0 {
            signals.add(simulation.time(), &signals.track.read(simulation));
        }
    }

    /// After a restart, takes the `rows` that each track's file holds in place of its samples.
    pub fn recall(&mut self, rows: impl Fn(&Track) -> Vec<Vec<f64>>) {
        for signals in &mut self.0 {
            let rows = rows(&signals.track);
            if !rows.is_empty() {
                signals.columns.iter_mut().chain([&mut signals.times]).for_each(Vec::clear);
                rows.iter().for_each(|row| signals.add(row[0], &row[1..]));
            }
        }
    }

    /// Whether all is steady or, if the case waits for that, something is periodic and the rest steady.
    /// A force is judged by its components alone, since its torque may be zero but for noise.
    pub fn is_reached(&self, Stop { when, tolerance }: Stop, steps: u64) -> bool {
        if steps == 0 || !steps.is_multiple_of(STEPS_BETWEEN_QUESTIONS) {
            return false;
        }
        let all = self.0.iter().flat_map(|signals| signals.behaviours(tolerance, tolerance));
        let all: Vec<_> = all
            .filter(|(name, _)| *name != "torque" && !name.contains('_'))
            .map(|pair| pair.1)
            .collect();
        let swings = all.iter().any(|own| matches!(own, Behaviour::Periodic(_)));
        !all.iter().any(|own| matches!(own, Behaviour::Unsettled))
            && swings == (when == Settled::Periodic)
    }

    /// The swings by name and quantity; `None` if there are none.
    pub fn report(&self) -> Option<Value> {
        let mut report = Map::new();
        for signals in &self.0 {
            for (quantity, behaviour) in signals.behaviours(NOISE, REPORTED) {
                if let (Behaviour::Periodic(swing), Some(name)) =
                    (behaviour, signals.track.signal_name())
                {
                    report.entry(name).or_insert(json!({}))[quantity] = json!(swing);
                }
            }
        }
        (!report.is_empty()).then(|| report.into())
    }
}
