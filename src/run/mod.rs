//! A case from start to end: its simulation, what is recorded on the way, and the report.

mod charts;
mod claim;
pub(crate) mod comparison;
mod destination;
mod ending;
mod error;
mod forecast;
mod instability;
mod probes;
mod recorder;
mod report;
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

use serde_json::{Value, json};

pub(crate) use claim::claim;
pub(crate) use destination::{Destination, LATER_FRAMES, Resume};
pub(crate) use ending::Ending;
pub(crate) use error::RunError;
pub(crate) use forecast::expected_seconds;
pub use probes::Probe;

use crate::case::Case;
use crate::formats::WriteError;
use crate::input::CaseError;
use crate::solver::{Failure, Solver};
use recorder::Recorder;
use rewind::EarlierStates;
use settling::Settling;

pub(crate) struct Run {
    case: Case,
    simulation: Box<dyn Solver>,
    probes: Vec<Probe>,
    recorder: Option<Recorder>,
    settling: Settling,
    earlier: EarlierStates,
    /// After an instability, the state from before it.
    last_good: Option<Box<dyn Solver>>,
    /// A remedy for growth, if one was found before the run.
    pub remedy: Option<String>,
}

impl Run {
    /// Makes every check that needs no time step, and touches no file.
    pub fn new(case: &Case) -> Result<Self, CaseError> {
        let simulation = case.solver()?;
        let probes = case.place_probes(&*simulation)?;
        let (case, earlier) = (case.clone(), EarlierStates::default());
        Ok(Self {
            settling: Settling::new(tracks::of(&case, &probes), &*simulation),
            case,
            simulation,
            probes,
            recorder: None,
            earlier,
            last_good: None,
            remedy: None,
        })
    }

    pub fn simulation(&self) -> &dyn Solver {
        &*self.simulation
    }

    pub fn probes(&self) -> &[Probe] {
        &self.probes
    }

    /// Starts to record, from a checkpoint if one is asked for and found.
    pub fn record(&mut self, destination: &Destination) -> Result<(), RunError> {
        let (folder, earlier) = resume::open(&self.case, &mut *self.simulation, destination)?;
        let tracks = tracks::of(&self.case, &self.probes);
        self.settling = Settling::new(tracks.clone(), &*self.simulation);
        let recorder = Recorder::open(&self.case, &*self.simulation, folder, tracks, earlier)?;
        self.settling.recall(|track| recorder.rows(track));
        self.recorder = Some(recorder);
        Ok(())
    }

    /// Steps until the end, a failure or `stop`, and calls `watch` after every step.
    pub fn advance(
        &mut self,
        stop: &AtomicBool,
        mut watch: impl FnMut(&dyn Solver),
    ) -> Result<Ending, WriteError> {
        while !self.simulation.finished() && !self.has_settled() {
            if stop.load(Ordering::Relaxed) {
                return Ok(Ending::Interrupted);
            }
            if let Some(recorder) = &mut self.recorder {
                recorder.before_step(&*self.simulation);
            }
            if let Err(failure) = self.simulation.step() {
                return Ok(Ending::Failed(self.go_back(failure, stop)));
            }
            self.settling.after_step(&*self.simulation);
            self.earlier.after_step(&mut *self.simulation);
            if let Some(recorder) = &mut self.recorder {
                recorder.after_step(&mut *self.simulation)?;
            }
            watch(&*self.simulation);
        }
        Ok(Ending::Finished)
    }

    fn has_settled(&self) -> bool {
        self.case.stop().is_some_and(|stop| self.settling.is_reached(stop, self.simulation.steps()))
    }

    /// Finds the cause of a failure, and the last good state.
    fn go_back(&mut self, failure: Failure, stop: &AtomicBool) -> Failure {
        let failure =
            instability::explain(&self.case, &*self.simulation, self.remedy.as_deref(), failure);
        if failure.goes_back() {
            self.last_good = self.earlier.replay(&self.case, failure.last_good_step, stop);
        }
        failure
    }

    /// The state that the results hold.
    pub fn result(&self) -> &dyn Solver {
        self.last_good.as_deref().unwrap_or(&*self.simulation)
    }

    /// The state of the run as `--json` gives it, without any timing.
    pub fn report(&self, ending: &Ending) -> Value {
        let mut report = report::build(&self.case, self.result(), &self.probes, ending);
        report["steps"] = json!(self.simulation.steps());
        report["figures"] = self.simulation.figures().into_iter().collect();
        if let (Some(swings), Ending::Finished) = (self.settling.report(), ending) {
            report["periodic"] = swings;
        }
        if let Some(stop) = self.case.stop().filter(|_| self.has_settled()) {
            report["stopped"] = json!(stop.when);
        }
        report["health"] =
            json!(instability::health(&self.case, self.result(), self.remedy.as_deref()));
        report
    }

    /// Saves the state, draws the pictures and writes the report. Gives the checkpoint's path.
    pub fn save(&mut self, ending: &Ending, report: &Value) -> Result<Option<PathBuf>, WriteError> {
        let Some(recorder) = &mut self.recorder else { return Ok(None) };
        if let Some(good) = &self.last_good {
            recorder.go_back(&*self.simulation, &**good)?;
        }
        let result = self.last_good.as_mut().unwrap_or(&mut self.simulation);
        recorder.close(&mut **result, ending, report).map(Some)
    }
}
