//! What a run shows of itself, at any step.

use std::path::Path;

use serde_json::{Value, json};

use super::results::{Frame, Results, Series};
use super::tracks::{self, Source};
use super::{Ending, Probe, Run, instability, report};
use crate::case::Case;
use crate::error::Error;
use crate::formats::stored_frames;
use crate::snapshot::Fields;
use crate::solver::Solver;

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The time of the current state.
    pub time: f64,
    /// The steps since t = 0.
    pub steps: u64,
    /// The length of the next step; at the end, that of the last.
    pub dt: f64,
    /// The case's `time.end`.
    pub end_time: f64,
}

impl Progress {
    pub(super) fn of(solver: &dyn Solver) -> Self {
        let (time, steps) = (solver.time(), solver.steps());
        Self { time, steps, dt: solver.dt(), end_time: solver.end_time() }
    }
}

impl Run {
    /// The case that it runs.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The doubts that were found before the first step. Those on its health are in the report.
    pub fn warnings(&self) -> &[String] {
        &self.doubts.warnings
    }

    /// Why it last stopped stepping.
    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    /// The time and the step of the state that it holds.
    pub fn progress(&self) -> Progress {
        Progress::of(self.result())
    }

    /// The present fields; after a failure, those of the last good state.
    pub fn fields(&self) -> Fields {
        Fields::of(&self.result().snapshot())
    }

    /// The present values of the probes, the forces, the controls or the history, as in the report.
    pub fn readings(&self, source: Source) -> Value {
        report::readings(&self.case, self.result(), &self.probes, source)
    }

    /// The object that `ampfsi run --json` prints, for the state that the run holds.
    pub fn report(&self) -> Value {
        self.closing_report.clone().unwrap_or_else(|| self.with_circumstances(self.state(), None))
    }

    /// The report, the fields and the series so far. Series come from the result folder, or else
    /// from memory if [`Run::keep`] was called.
    pub fn results(&mut self) -> Result<Results, Error> {
        self.recorder.iter_mut().try_for_each(|recorder| recorder.flush())?;
        let mut series = Vec::new();
        for track in tracks::of(&self.case, &self.probes) {
            let kept = self.memory.as_ref().and_then(|memory| memory.rows(&track));
            if let Some(folder) = &self.folder {
                series.extend(Series::read(track.source(), track.name(), folder)?);
            } else if let Some(rows) = kept {
                series.push(Series::new(&track, rows.to_vec()));
            }
        }
        let fields = self.fields();
        let kept = self.memory.iter().flat_map(|memory| memory.frames());
        let is_good = |frame: &&Fields| self.last_good.is_none() || frame.time <= fields.time;
        let mut frames: Vec<_> = kept.filter(is_good).cloned().map(Frame::Kept).collect();
        if let (true, Some(folder)) = (frames.is_empty(), &self.folder) {
            frames.extend(stored_frames(folder).into_iter().map(Frame::Stored));
        }
        let resolved_case = self.case.resolved().into();
        Ok(Results { report: self.report(), resolved_case, fields, series, frames })
    }

    pub(crate) fn simulation(&self) -> &dyn Solver {
        &*self.simulation
    }

    pub(crate) fn probes(&self) -> &[Probe] {
        &self.probes
    }

    /// The state that the results hold.
    pub(super) fn result(&self) -> &dyn Solver {
        self.last_good.as_deref().unwrap_or(&*self.simulation)
    }

    /// The part of the report that a second run would repeat.
    pub(super) fn state(&self) -> Value {
        let mut report = report::build(&self.case, self.result(), &self.probes, &self.ending);
        report["steps"] = json!(self.simulation.steps());
        report["figures"] = self.simulation.figures().into_iter().collect();
        if let (Some(swings), Ending::Finished) = (self.settling.report(), &self.ending) {
            report["periodic"] = swings;
        }
        if let Some(stop) = self.case.stop().filter(|_| self.has_settled()) {
            report["stopped"] = json!(stop.when);
        }
        let health = instability::health(&self.case, self.result(), self.doubts.remedy.as_deref());
        report["health"] = json!(health);
        report["warnings"] = json!([self.warnings(), &health.warnings].concat());
        report
    }

    pub(super) fn with_circumstances(&self, mut report: Value, checkpoint: Option<&Path>) -> Value {
        let shown = |path: Option<&Path>| json!(path.map(|path| path.display().to_string()));
        report["seconds"] = json!(self.started.elapsed().as_secs_f64());
        report["folder"] = shown(self.folder.as_deref());
        report["checkpoint"] = shown(checkpoint);
        report
    }
}
