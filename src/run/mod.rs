//! A case from start to end: its simulation, what is recorded on the way, and the report.

mod charts;
mod claim;
pub(crate) mod comparison;
mod destination;
mod doubts;
mod ending;
mod forecast;
mod instability;
mod limits;
mod memory;
mod probes;
mod reading;
mod recorder;
mod report;
mod results;
mod resume;
mod rewind;
mod sampler;
mod series;
mod settling;
mod start;
pub(crate) mod study;
mod swing;
mod tracks;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use serde_json::{Value, json};

pub(crate) use claim::claim;
pub use destination::{Destination, Resume};
pub(crate) use doubts::Doubts;
pub use ending::Ending;
pub(crate) use forecast::expected_seconds;
pub use probes::Probe;
pub use reading::Progress;
pub use results::{Frame, Results, Series};
pub use tracks::Source;

use crate::case::Case;
use crate::diagnosis::suggest;
use crate::error::Error;
use crate::formats::{WriteError, on_first_rank};
use crate::input::{CaseError, Key};
use crate::message::shortened;
use crate::plot::pictures::failure_figure;
use crate::solver::{Failure, Solver};
use destination::LATER_FRAMES;
use memory::Memory;
use recorder::Recorder;
use rewind::EarlierStates;
use settling::Settling;

/// A case on its way from start to end, with whichever scheme it names. `ampfsi run` is one of these.
///
/// It writes no file unless it is told to [record](Run::record). Its steps use the current rayon pool,
/// and give the same bits for any number of threads.
///
/// ```
/// use std::sync::atomic::AtomicBool;
/// use ampfsi::{Case, Keep, Run, Source, Until};
///
/// let mut run = Run::new(&Case::load("longitudinal-piston")?.set("n", 20)?)?;
/// run.keep(Keep::Series);
/// run.advance(Until::End, &AtomicBool::new(false), |_| ())?;
/// let report = run.finish()?;
/// assert!(report["errors"]["v"].as_f64() < Some(1e-3));
/// let results = run.results()?;
/// let history = results.series(Source::History, "history").expect("it is on by default");
/// assert_eq!(history.column("time").and_then(|times| times.last().copied()), Some(0.6));
/// assert_eq!(results.fields.grids[0].arrays["pressure"].shape(), [21, 21]);
/// # Ok::<(), ampfsi::Error>(())
/// ```
pub struct Run {
    case: Case,
    simulation: Box<dyn Solver>,
    probes: Vec<Probe>,
    doubts: Doubts,
    recorder: Option<Recorder>,
    /// The result folder, which outlasts the recorder and its lock.
    folder: Option<PathBuf>,
    memory: Option<Memory>,
    settling: Settling,
    earlier: EarlierStates,
    /// After an instability, the state from before it.
    last_good: Option<Box<dyn Solver>>,
    ending: Ending,
    /// Set by [`Run::finish`].
    closing_report: Option<Value>,
    started: Instant,
}

/// How far [`Run::advance`] goes. It never passes the end, and never changes a step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Until {
    /// To the case's end.
    End,
    /// This many more steps.
    Steps(u64),
    /// To the first step that reaches this time.
    Time(f64),
}

/// What a run holds in memory for [`Run::results`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// The history, the probes, the forces and the controls.
    Series,
    /// Those, and the fields at each multiple of `output.interval`.
    SeriesAndFrames,
}

impl Run {
    /// The case at t = 0. It makes every check that needs no time step, and touches no file.
    pub fn new(case: &Case) -> Result<Self, CaseError> {
        let mut run = Self::set_up(case)?;
        run.doubts = Doubts::before_run(&run.case, &*run.simulation);
        Ok(run)
    }

    /// As [`Run::new`], without the search for growth.
    pub(crate) fn set_up(case: &Case) -> Result<Self, CaseError> {
        let (started, case) = (Instant::now(), case.with_fresh_controls()?);
        limits::check(&case)?;
        let simulation = case.solver()?;
        let probes = case.place_probes(&*simulation)?;
        if case.output().slice.is_some()
            && case.output().pictured(&simulation.snapshot()).blocks.is_empty()
        {
            let key = Key::new("output").at("slice");
            return Err(
                case.explain(key.fault("misses every grid", "move it inside, or remove it"))
            );
        }
        Ok(Self {
            settling: Settling::new(tracks::of(&case, &probes), &*simulation),
            case,
            simulation,
            probes,
            doubts: Doubts::default(),
            recorder: None,
            folder: None,
            memory: None,
            earlier: EarlierStates::default(),
            last_good: None,
            ending: Ending::Paused,
            closing_report: None,
            started,
        })
    }

    /// Starts to write a result folder, from a checkpoint if one is asked for and found. `note` is
    /// told what was done with the folder. It must come before the first step.
    pub fn record(
        &mut self,
        destination: &Destination,
        note: impl Fn(String),
    ) -> Result<(), Error> {
        if self.simulation.steps() > 0 || self.folder.is_some() {
            return Err(Error::input(
                "the run has begun; name its folder once, before its first step",
            ));
        } else if !self.case.output().enabled {
            return Err(Error::input("the case turns its output off; set output.enabled = true"));
        }
        let (folder, earlier) =
            resume::open(&self.case, &mut *self.simulation, destination, &note)?;
        let tracks = tracks::of(&self.case, &self.probes);
        self.settling = Settling::new(tracks.clone(), &*self.simulation);
        let recorder = Recorder::open(&self.case, &*self.simulation, folder, tracks, earlier)?;
        self.settling.recall(|track| recorder.rows(track));
        (self.recorder, self.folder) = (Some(recorder), Some(destination.folder.clone()));
        Ok(())
    }

    /// From now on, holds its output in memory. A run that is to record must do so first.
    pub fn keep(&mut self, what: Keep) {
        let tracks = self.folder.is_none().then(|| tracks::of(&self.case, &self.probes));
        let (tracks, frames) = (tracks.unwrap_or_default(), what == Keep::SeriesAndFrames);
        self.memory = Some(Memory::new(&self.case, &*self.simulation, tracks, frames));
    }

    /// Changes a parameter that the case lists under `controls`. It moves to the `value` along a
    /// straight line during the next step, and then stays there.
    pub fn set_control(&mut self, name: &str, value: f64) -> Result<(), CaseError> {
        let (controls, shown) = (self.case.controls(), shortened(name));
        let Some(control) = controls.get(name) else {
            let remedy = match controls.is_empty() || self.case.parameter(name).is_some() {
                true => "list it under the case's `controls` before the run starts".into(),
                false => suggest(name, controls.keys().map(String::as_str)),
            };
            return Err(CaseError::new(format!("`{shown}` is not a control"), remedy));
        };
        if !value.is_finite() {
            return Err(CaseError::new(
                format!("the control `{shown}` is {value}"),
                "give a finite number",
            ));
        }
        control.aim_at(value);
        Ok(())
    }

    /// Steps as far as asked, unless a step fails or `stop` is raised, and calls `watch` after every
    /// step. The error is that of the output; a failed step is an [`Ending`].
    pub fn advance(
        &mut self,
        until: Until,
        stop: &AtomicBool,
        mut watch: impl FnMut(Progress),
    ) -> Result<Ending, Error> {
        /// The share of a step by which rounding may leave the time short of one that it has reached.
        const DRIFT: f64 = 1e-6;
        let first = self.simulation.steps();
        let is_there = |now: &dyn Solver| match until {
            Until::End => false,
            Until::Steps(count) => now.steps() - first >= count,
            Until::Time(time) => now.time() >= time - DRIFT * now.dt(),
        };
        if let Ending::Failed(_) | Ending::Finished = self.ending {
            return Ok(self.ending.clone());
        } else if self.closing_report.is_some() {
            return Err(Error::input("the run has been closed; start another, or resume it"));
        }
        self.ending = loop {
            if self.simulation.finished() || self.has_settled() {
                break Ending::Finished;
            } else if is_there(&*self.simulation) {
                break Ending::Paused;
            } else if self.case.ranks().any(stop.load(Ordering::Relaxed)) {
                break Ending::Interrupted;
            } else if let Err(failure) = self.step()? {
                break Ending::Failed(self.go_back(failure, stop));
            }
            watch(Progress::of(&*self.simulation));
        };
        Ok(self.ending.clone())
    }

    fn step(&mut self) -> Result<Result<(), Failure>, WriteError> {
        let simulation = &mut *self.simulation;
        for control in self.case.controls().values() {
            control.before_step(simulation.time(), simulation.dt());
        }
        self.recorder.iter_mut().for_each(|recorder| recorder.before_step(simulation));
        self.memory.iter_mut().for_each(|memory| memory.before_step(simulation));
        if let Err(failure) = simulation.step() {
            return Ok(Err(failure));
        }
        self.settling.after_step(simulation);
        self.earlier.after_step(simulation);
        self.memory.iter_mut().for_each(|memory| memory.after_step(simulation));
        self.recorder.iter_mut().try_for_each(|recorder| recorder.after_step(simulation)).map(Ok)
    }

    fn has_settled(&self) -> bool {
        self.case.stop().is_some_and(|stop| self.settling.is_reached(stop, self.simulation.steps()))
    }

    /// Finds the cause of a failure, and the last good state.
    fn go_back(&mut self, failure: Failure, stop: &AtomicBool) -> Failure {
        let remedy = self.doubts.remedy.as_deref();
        let failure = instability::explain(&self.case, &*self.simulation, remedy, failure);
        if failure.goes_back() {
            self.last_good = self.earlier.replay(&self.case, failure.last_good_step, stop);
        }
        failure
    }

    /// Writes a checkpoint now, and gives its path.
    pub fn checkpoint(&mut self) -> Result<PathBuf, Error> {
        let unrecorded =
            || Error::input("the run has no open result folder; give it one at its start");
        let recorder = self.recorder.as_mut().ok_or_else(unrecorded)?;
        Ok(recorder.checkpoint(&mut **self.last_good.as_mut().unwrap_or(&mut self.simulation))?)
    }

    /// Ends the run where it stands, and gives its report. A result folder gets its checkpoint, its
    /// pictures and the report, and is released. A run that failed or was interrupted gives an
    /// error with the report; its [results](Run::results) can still be read.
    pub fn finish(&mut self) -> Result<Value, Error> {
        if self.closing_report.is_none() {
            let mut report = self.state();
            let checkpoint = self.save(&mut report)?;
            self.closing_report = Some(self.with_circumstances(report, checkpoint.as_deref()));
            self.recorder = None;
        }
        let report = self.report();
        match self.ending.error(self.result(), &report) {
            Some(error) => Err(error.with_details(report)),
            None => Ok(report),
        }
    }

    /// Completes the result folder, adds what it drew to the report, and gives the checkpoint's path.
    fn save(&mut self, report: &mut Value) -> Result<Option<PathBuf>, WriteError> {
        let (Some(recorder), Some(folder)) = (&mut self.recorder, &self.folder) else {
            return Ok(None);
        };
        if let Some(good) = &self.last_good {
            recorder.go_back(&*self.simulation, &**good)?;
        }
        let result = self.last_good.as_mut().unwrap_or(&mut self.simulation);
        let checkpoint = recorder.close(&mut **result, &self.ending, report)?;
        let Ending::Failed(failure) = &self.ending else { return Ok(Some(checkpoint)) };
        if let (true, &[x, y]) = (failure.concerns_grids(), &failure.place[..]) {
            let stem = folder.join("failure");
            let snapshot = self.simulation.snapshot();
            let figure =
                snapshot.gathered().map(|whole| failure_figure(&whole.structured().blocks, [x, y]));
            let save =
                || figure.map_or(Ok(()), |figure| figure.title(self.case.name()).save(&stem));
            on_first_rank(self.case.ranks(), save)?;
            report["picture"] = json!(stem.with_extension("png").display().to_string());
        }
        if failure.goes_back() && folder.join(LATER_FRAMES).exists() {
            report["later_frames"] = json!(folder.join(LATER_FRAMES).display().to_string());
        }
        Ok(Some(checkpoint))
    }
}
