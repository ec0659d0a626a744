//! Keeps a run's series, and perhaps its frames, in memory, sampled as its files would be.

use std::convert::Infallible;

use super::sampler::{Cadence, Clock, Sampler};
use super::tracks::Track;
use crate::case::Case;
use crate::snapshot::{Fields, Snapshot};
use crate::solver::Solver;

pub(super) struct Memory {
    series: Vec<Rows>,
    frame_sampler: Option<Sampler<Snapshot>>,
    frames: Vec<Fields>,
}

struct Rows {
    track: Track,
    sampler: Sampler<Vec<f64>>,
    /// The columns that follow the time.
    width: usize,
    values: Vec<f64>,
}

fn append(rows: &mut Vec<f64>, width: usize, time: f64, values: &[f64]) {
    for row in values.chunks(width) {
        rows.push(time);
        rows.extend(row);
    }
}

impl Memory {
    pub fn new(case: &Case, simulation: &dyn Solver, tracks: Vec<Track>, frames: bool) -> Self {
        let clock = Clock::of(simulation);
        let start = |track: Track| {
            let (sampler, width) =
                (Sampler::new(track.cadence(case), clock), track.columns().len());
            let mut values = Vec::new();
            if sampler.includes_start() {
                append(&mut values, width, clock.time, &track.read(simulation));
            }
            Rows { track, sampler, width, values }
        };
        let frame_sampler = frames.then(|| Sampler::new(Cadence::of_frames(case), clock));
        let first = frame_sampler.iter().filter(|sampler| sampler.includes_start());
        Self {
            series: tracks.into_iter().map(start).collect(),
            frames: first.map(|_| Fields::of(&simulation.snapshot())).collect(),
            frame_sampler,
        }
    }

    pub fn before_step(&mut self, simulation: &dyn Solver) {
        let clock = Clock::of(simulation);
        for Rows { track, sampler, .. } in &mut self.series {
            sampler.before_step(clock, || track.read(simulation));
        }
        if let Some(sampler) = &mut self.frame_sampler {
            sampler.before_step(clock, || simulation.snapshot());
        }
    }

    pub fn after_step(&mut self, simulation: &dyn Solver) {
        let clock = Clock::of(simulation);
        for Rows { track, sampler, width, values } in &mut self.series {
            let add = |time, rows: &Vec<f64>| {
                append(values, *width, time, rows);
                Ok::<_, Infallible>(())
            };
            let Ok(()) = sampler.after_step(clock, || track.read(simulation), add);
        }
        if let Some(sampler) = &mut self.frame_sampler {
            let add = |time, snapshot: &Snapshot| {
                self.frames.push(Fields { time, ..Fields::of(snapshot) });
                Ok::<_, Infallible>(())
            };
            let Ok(()) = sampler.after_step(clock, || simulation.snapshot(), add);
        }
    }

    /// A track's rows one after another, each with its time first.
    pub fn rows(&self, track: &Track) -> Option<&[f64]> {
        let found = self.series.iter().find(|rows| rows.track.file() == track.file());
        found.map(|rows| &rows.values[..])
    }

    pub fn frames(&self) -> &[Fields] {
        &self.frames
    }
}
