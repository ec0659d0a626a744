//! A run, and the results of earlier ones.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, Receiver, Sender};

use ampfsi::{Destination, Error, Fields, Keep, Results, Resume, Source, Until};
use pyo3::prelude::*;

use crate::case::Case;
use crate::convert::{Grid, Object, Picture, from_fields, from_json, from_results, to_fields};
use crate::coupling::Raised;
use crate::errors::{internal, raise, refuse};
use crate::workers::{Workers, alone, receive};

const SPOILT: &str = "an earlier one has spoilt this run";

#[pyclass(frozen, module = "ampfsi._core")]
pub struct Run {
    /// The run waits here between calls. Work that was interrupted keeps it to the end of its step.
    /// A lock would not do: a thread that held it could steal the next call's job, and wait for itself.
    shelf: (Sender<Option<ampfsi::Run>>, Mutex<Receiver<Option<ampfsi::Run>>>),
    workers: Workers,
    raised: Raised,
    /// What was done with the result folder.
    #[pyo3(get)]
    notes: Vec<String>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

/// The result folder, whether to resume, from which checkpoint, and whether to overwrite.
type Output = (PathBuf, bool, Option<PathBuf>, bool);

/// The run, taken off its shelf. It goes back when this is dropped, unless a panic has spoilt it.
struct Loan(Option<ampfsi::Run>, Sender<Option<ampfsi::Run>>);

impl Drop for Loan {
    fn drop(&mut self) {
        drop(self.1.send(self.0.take().filter(|_| !std::thread::panicking())));
    }
}

impl Run {
    fn borrow_run(&self, py: Python) -> PyResult<Loan> {
        self.workers.pool(py)?;
        Ok(Loan(receive(py, &self.shelf.1, &Raised::default())?, self.shelf.0.clone()))
    }

    /// For what takes no time and no threads.
    fn at_once<T>(&self, py: Python, work: impl FnOnce(&mut ampfsi::Run) -> T) -> PyResult<T> {
        self.borrow_run(py)?.0.as_mut().map(work).ok_or_else(|| internal(py, SPOILT))
    }

    fn work<T: Send + 'static>(
        &self,
        py: Python,
        raised: &Raised,
        work: impl FnOnce(&mut ampfsi::Run, &AtomicBool) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let loan = self.borrow_run(py)?;
        let outcome = self.workers.run(py, raised, move |stop| {
            let mut loan = loan;
            loan.0.as_mut().map(|run| work(run, &stop))
        })?;
        let outcome = outcome.ok_or_else(|| internal(py, SPOILT))?;
        outcome.map_err(|error| raise(py, error))
    }

    /// For work that takes no step, and so is still possible after a coupling's exception.
    fn with<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&mut ampfsi::Run) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        self.work(py, &Raised::default(), |run, _| work(run))
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        py: Python,
        case: &Case,
        coupling: Option<Bound<PyAny>>,
        output: Option<Output>,
        frames: bool,
        threads: Option<i64>,
    ) -> PyResult<Self> {
        let (workers, raised) = (Workers::new(py, threads)?, Raised::default());
        let case = case.coupled(coupling, &raised)?;
        let made = workers.run(py, &raised, move |_| ampfsi::Run::new(&case))?;
        let made = made.map_err(|error| raise(py, error))?;
        let (warnings, (sender, receiver)) = (made.warnings().to_vec(), mpsc::channel());
        drop(Loan(Some(made), sender.clone()));
        let shelf = (sender, Mutex::new(receiver));
        let mut own = Self { shelf, workers, raised, notes: Vec::new(), warnings };
        own.notes = own.with(py, move |run| {
            let notes = RefCell::new(Vec::new());
            if let Some((folder, resume, checkpoint, overwrite)) = output {
                let mut destination = Destination::new(folder);
                destination.resume =
                    checkpoint.map(Resume::From).or(resume.then_some(Resume::Newest));
                destination.overwrite = overwrite;
                run.record(&destination, |note| notes.borrow_mut().push(note))?;
            }
            run.keep(if frames { Keep::SeriesAndFrames } else { Keep::Series });
            Ok(notes.take())
        })?;
        Ok(own)
    }

    /// Gives the status.
    fn advance(&self, py: Python, steps: Option<u64>, time: Option<f64>) -> PyResult<&'static str> {
        let until = steps.map(Until::Steps).or(time.map(Until::Time)).unwrap_or(Until::End);
        self.work(py, &self.raised, move |run, stop| Ok(run.advance(until, stop, |_| ())?.status()))
    }

    /// The status, the time, the steps, the next step and the end time.
    fn progress(&self, py: Python) -> PyResult<(&'static str, f64, u64, f64, f64)> {
        self.at_once(py, |run| {
            let now = run.progress();
            (run.ending().status(), now.time, now.steps, now.dt, now.end_time)
        })
    }

    fn set_controls(&self, py: Python, values: Vec<(String, f64)>) -> PyResult<()> {
        let set = |run: &mut ampfsi::Run| {
            values.iter().try_for_each(|(name, value)| run.set_control(name, *value))
        };
        self.at_once(py, set)?.map_err(|error| raise(py, error))
    }

    fn readings<'py>(&self, py: Python<'py>, key: &str) -> Object<'py> {
        let source = Source::ALL.iter().find(|source| source.key() == key);
        let source =
            source.ok_or_else(|| refuse(py, "there are no such readings", "use probes"))?;
        from_json(py, &self.with(py, |run| Ok(run.readings(*source)))?)
    }

    fn report<'py>(&self, py: Python<'py>) -> Object<'py> {
        from_json(py, &self.with(py, |run| Ok(run.report()))?)
    }

    fn fields<'py>(&self, py: Python<'py>) -> Object<'py> {
        from_fields(py, self.with(py, |run| Ok(run.fields()))?)
    }

    fn results<'py>(&self, py: Python<'py>) -> Object<'py> {
        from_results(py, self.with(py, ampfsi::Run::results)?)
    }

    fn checkpoint(&self, py: Python) -> PyResult<PathBuf> {
        self.with(py, ampfsi::Run::checkpoint)
    }

    fn finish(&self, py: Python) -> PyResult<()> {
        self.with(py, |run| match run.finish() {
            Err(error) if error.kind() != ampfsi::ErrorKind::Interrupted => Err(error),
            _ => Ok(()),
        })
    }
}

#[pyfunction]
pub fn load(py: Python, folder: PathBuf) -> Object {
    from_results(py, alone(py, || Results::load(folder))?.map_err(|error| raise(py, error))?)
}

#[pyfunction]
pub fn read_frame(py: Python, path: PathBuf) -> Object {
    from_fields(py, alone(py, || Fields::read(path))?.map_err(|error| raise(py, error))?)
}

#[pyfunction]
pub fn draw(py: Python, case: &Case, fields: (f64, Vec<Grid>)) -> PyResult<Picture> {
    let (case, fields) = (case.0.clone(), to_fields(fields));
    let picture = alone(py, move || fields.picture(&case))?;
    Ok(Picture(picture.map_err(|error| raise(py, error))?.into()))
}

/// A run's report, given as JSON, as the command prints it.
#[pyfunction]
pub fn describe(report: &str) -> String {
    ampfsi::cli::describe_run(&serde_json::from_str(report).unwrap_or_default())
}
