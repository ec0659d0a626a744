//! Writes a run's frames, series and checkpoints as it goes.
//!
//! A checkpoint notes how much output came before it. Resuming cuts the output back to that point,
//! so nothing is missing or repeated however the run was stopped.
//!
//! Every rank has a recorder, and calls it alike. The first one writes all but the pieces of the frames.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::destination::LATER_FRAMES;
use super::sampler::{Cadence, Clock, Sampler, ticks};
use super::series::TimeSeries;
use super::tracks::Track;
use super::{Ending, charts};
use crate::case::Case;
use crate::formats::checkpoint::{Checkpoints, Header};
use crate::formats::{Folder, Frames, VERSION, WriteError, on_first_rank, written_by_all};
use crate::snapshot::Snapshot;
use crate::solver::Solver;

/// How long rows may wait in memory before someone watching the files sees them.
const FLUSH_PAUSE: Duration = Duration::from_secs(1);

pub(super) struct Recorder {
    case: Case,
    folder: Folder,
    frames: Frames,
    frame_sampler: Sampler<Snapshot>,
    series: Vec<TimeSeries>,
    flushed: Instant,
    /// The wall-clock and the simulated time of the last checkpoint.
    saved: (Instant, f64),
    /// The time to which the run has gone back, beyond which no checkpoint counts on the series.
    cut: Option<f64>,
}

impl Recorder {
    /// Starts the output afresh, or carries on from where it stood at the `earlier` checkpoint.
    pub fn open(
        case: &Case,
        simulation: &dyn Solver,
        folder: Folder,
        tracks: Vec<Track>,
        earlier: Option<Header>,
    ) -> Result<Self, WriteError> {
        let (output, ranks) = (case.output(), case.ranks());
        on_first_rank(ranks, || {
            // Later checkpoints go first, since they count on output that is about to be cut.
            Checkpoints::of(folder.path()).discard_after(simulation.steps())?;
            folder.begin(case.name(), case.resolved())
        })?;

        let times = earlier.as_ref().map(|header| header.frames.clone()).unwrap_or_default();
        let mut frames = Frames::open(
            ranks,
            folder.path(),
            [output.vtk, output.npz || output.animation],
            times,
        )?;
        let frame_sampler = Sampler::new(Cadence::of_frames(case), Clock::of(simulation));
        if earlier.is_none() && frame_sampler.includes_start() {
            frames.add(&simulation.snapshot())?;
        }

        let open = |track| TimeSeries::open(track, case, simulation, &folder, earlier.as_ref());
        let series = tracks.into_iter().map(open).collect::<Result<_, _>>()?;
        let (flushed, saved) = (Instant::now(), (Instant::now(), simulation.time()));
        Ok(Self {
            case: case.clone(),
            folder,
            frames,
            frame_sampler,
            series,
            flushed,
            saved,
            cut: None,
        })
    }

    /// The rows that a track's file holds.
    pub fn rows(&self, track: &Track) -> Vec<Vec<f64>> {
        let series = self.series.iter().find(|series| series.track.file() == track.file());
        let own = series
            .filter(|_| self.case.ranks().is_first())
            .and_then(|series| series.log.read().ok());
        let (rows, ranks) = (own.unwrap_or_default(), self.case.ranks());
        let width = ranks.max(rows.first().map_or(1, Vec::len) as f64) as usize;
        ranks.gather_uneven(rows.concat()).chunks(width).map(<[f64]>::to_vec).collect()
    }

    pub fn before_step(&mut self, simulation: &dyn Solver) {
        self.frame_sampler.before_step(Clock::of(simulation), || simulation.snapshot());
        for TimeSeries { track, sampler, .. } in &mut self.series {
            sampler.before_step(Clock::of(simulation), || track.read(simulation));
        }
    }

    pub fn after_step(&mut self, simulation: &mut dyn Solver) -> Result<(), WriteError> {
        let ranks = self.case.ranks();
        for TimeSeries { track, log, sampler } in &mut self.series {
            let add = |time, rows: &Vec<f64>| on_first_rank(ranks, || log.add_rows(time, rows));
            sampler.after_step(Clock::of(simulation), || track.read(simulation), add)?;
        }
        let add = |time, fields: &Snapshot| self.frames.add(&Snapshot { time, ..fields.clone() });
        self.frame_sampler.after_step(Clock::of(simulation), || simulation.snapshot(), add)?;

        // The ranks' clocks differ.
        let due = [self.checkpoint_is_due(simulation), self.flushed.elapsed() >= FLUSH_PAUSE];
        let [saves, flushes] = ranks.maxima(due.map(f64::from)).map(|due| due > 0.0);
        if saves {
            self.checkpoint(simulation)?;
        } else if flushes {
            self.flush()?;
        }
        Ok(())
    }

    /// Makes an earlier, `good` state the end of the output. Later checkpoints go and later frames
    /// are set aside, with one of the `last` state. The series keep their rows, which show the growth.
    pub fn go_back(&mut self, last: &dyn Solver, good: &dyn Solver) -> Result<(), WriteError> {
        // The times of output are rounded.
        let time = *self.cut.insert(good.time() + 1e-6 * good.dt());
        on_first_rank(self.case.ranks(), || {
            Checkpoints::of(self.folder.path()).discard_after(good.steps())
        })?;
        self.add_last_frame(&last.snapshot())?;
        self.frames.set_aside_after(time, &self.folder.path().join(LATER_FRAMES))
    }

    fn add_last_frame(&mut self, snapshot: &Snapshot) -> Result<(), WriteError> {
        let is_new = self.frames.times().last().is_none_or(|&last| last < snapshot.time);
        if is_new { self.frames.add(snapshot) } else { Ok(()) }
    }

    /// Writes what is left, the most valuable first, and gives the path of the checkpoint.
    pub fn close(
        &mut self,
        simulation: &mut dyn Solver,
        ending: &Ending,
        report: &Value,
    ) -> Result<PathBuf, WriteError> {
        let checkpoint = self.checkpoint(simulation)?;
        if *ending != Ending::Interrupted {
            let snapshot = simulation.snapshot();
            self.add_last_frame(&snapshot)?;
            charts::draw(&self.case, self.folder.path(), &snapshot, &self.series, &self.frames)?;
        }
        on_first_rank(self.case.ranks(), || self.folder.summarise(report))?;
        Ok(checkpoint)
    }

    fn checkpoint_is_due(&self, simulation: &dyn Solver) -> bool {
        let (settings, (instant, time)) = (self.case.checkpoint(), self.saved);
        let passed = |every| ticks(simulation.time(), every) > ticks(time, every);
        let waited = instant.elapsed().as_secs_f64() >= 60.0 * settings.minutes;
        !simulation.finished() && (waited || settings.interval.is_some_and(passed))
    }

    pub fn checkpoint(&mut self, simulation: &mut dyn Solver) -> Result<PathBuf, WriteError> {
        self.flush()?;
        self.saved = (Instant::now(), simulation.time());
        let ranks = self.case.ranks();
        if !simulation.finished() && ranks.is_first() {
            self.folder.sync();
        }
        let mark = |TimeSeries { track, log, .. }: &TimeSeries| {
            Ok((track.file(), self.cut.map_or(Ok(log.mark()), |time| log.mark_at(time))?))
        };
        let marks = self.series.iter().filter(|_| ranks.is_first()).map(mark).collect();
        let controls = self.case.controls().iter();
        let header = Header {
            version: VERSION.to_owned(),
            case: self.case.resolved().to_owned(),
            time: simulation.time(),
            steps: simulation.steps(),
            frames: self.frames.times().to_vec(),
            series: written_by_all(ranks, marks)?,
            controls: controls
                .map(|(name, own)| (name.clone(), own.save(simulation.time())))
                .collect(),
        };
        Checkpoints::of(self.folder.path()).add(
            ranks,
            (&header, &simulation.save()),
            self.case.checkpoint().keep,
        )
    }

    pub fn flush(&mut self) -> Result<(), WriteError> {
        self.flushed = Instant::now();
        on_first_rank(self.case.ranks(), || {
            self.series.iter_mut().try_for_each(|series| series.log.flush())
        })
    }
}
