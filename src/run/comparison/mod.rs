//! Several schemes on one case at a few resolutions: what is run, and what comes of it.

mod fields;
mod plan;

use std::panic::resume_unwind;
use std::sync::Mutex;
use std::time::Instant;

pub(crate) use fields::{FIELDS, Line};
pub(crate) use plan::{Job, JobPurpose, Plan};

use crate::case::Case;
use crate::problem::Scheme;
use crate::solver::{Failure, Solver};
use fields::{Readings, Source};
use plan::TRIAL_STEPS;

/// A run whose error is this many times the solution has diverged, even if it reached the end.
const DIVERGED: f64 = 10.0;

/// What became of one job.
pub(crate) struct JobResult {
    pub scheme: Scheme,
    pub n: u32,
    pub purpose: JobPurpose,
    pub steps: u64,
    pub nodes: usize,
    /// The time of the set-up and the steps, on one thread.
    pub seconds: f64,
    pub figures: Vec<(&'static str, f64)>,
    /// Why it diverged.
    pub failure: Option<String>,
    /// About its health, if it reached the end.
    pub warnings: Vec<String>,
    /// Relative L² errors in the order of [`FIELDS`]; none for a field that is absent or zero.
    pub errors: [Option<f64>; 4],
    /// The orders of those errors from the level before.
    pub orders: [Option<f64>; 4],
    readings: Readings,
}

pub(crate) struct Comparison {
    /// In the order of the plan's jobs.
    pub rows: Vec<JobResult>,
    /// The case's lines, with the true values on them.
    pub lines: Vec<Line>,
}

impl JobResult {
    pub fn figure(&self, name: &str) -> Option<f64> {
        self.figures.iter().find(|figure| figure.0 == name).map(|figure| figure.1)
    }

    /// One of the quantities of a line, against the distance along it.
    pub fn profile(&self, line: usize, quantity: usize) -> impl Iterator<Item = f64> {
        self.readings.lines[line].iter().map(move |values| values[quantity])
    }
}

impl Comparison {
    /// Runs the jobs side by side, each on one thread, and calls `watch` with the share that is
    /// done. The error is the failure of the reference run.
    pub fn run(
        case: &Case,
        plan: &Plan,
        watch: &(dyn Fn(f64, &Job) + Sync),
    ) -> Result<Self, String> {
        let mut lines = fields::lines(case);
        let mut ended = run_all(plan, &lines, watch);
        let reference = ended.iter_mut().find(|(row, _)| row.purpose == JobPurpose::Reference);
        let (solver, failure) =
            reference.map_or((None, None), |(row, solver)| (solver.take(), row.failure.clone()));
        let truth = match (failure, &solver, case.plane_exact()) {
            (None, Some(solver), _) => Source::Computed(&**solver),
            (None, None, Some(exact)) => Source::Exact(exact, case.time().end),
            (failure, ..) => return Err(failure.unwrap_or_default()),
        };
        lines.iter_mut().for_each(|line| line.truth = line.read(&truth));
        let mut rows: Vec<JobResult> = ended.into_iter().map(|(row, _)| row).collect();
        for index in 0..rows.len() {
            let (earlier, rest) = rows.split_at_mut(index);
            if rest[0].purpose == JobPurpose::Level && rest[0].failure.is_none() {
                rest[0].judge(&truth, earlier.last());
            }
        }
        Ok(Self { rows, lines })
    }

    /// The warnings of every run that has not diverged, with its scheme and level.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.rows.iter().filter(|row| row.failure.is_none()).flat_map(|row| {
            let run = format!("with {} at n = {}", row.scheme.name(), row.n);
            row.warnings.iter().map(move |warning| format!("{run}, {warning}"))
        })
    }

    pub fn levels(&self) -> impl Iterator<Item = &JobResult> + Clone {
        self.rows.iter().filter(|row| row.purpose == JobPurpose::Level)
    }

    /// The index in [`FIELDS`] of the field that orders the schemes: the first with an error.
    pub fn leading_field(&self) -> usize {
        let measured = |&field: &usize| self.levels().any(|row| row.errors[field].is_some());
        (0..FIELDS.len()).find(measured).unwrap_or(0)
    }
}

impl JobResult {
    fn judge(&mut self, truth: &Source, previous: Option<&JobResult>) {
        let errors = self.readings.errors(truth);
        let leading = errors.into_iter().flatten().next().unwrap_or(0.0);
        if leading.is_nan() || leading > DIVERGED {
            self.failure = Some(format!("the error has grown to {leading:.1e} times the solution"));
            return;
        }
        self.errors = errors;
        if let Some(coarse) =
            previous.filter(|row| row.scheme == self.scheme && row.purpose == JobPurpose::Level)
        {
            let refinement = (f64::from(self.n) / f64::from(coarse.n)).ln();
            self.orders =
                std::array::from_fn(|k| Some((coarse.errors[k]? / errors[k]?).ln() / refinement));
        }
    }
}

type Ended = (JobResult, Option<Box<dyn Solver>>);

/// Each thread of the pool takes the largest job that is left.
fn run_all(plan: &Plan, lines: &[Line], watch: &(dyn Fn(f64, &Job) + Sync)) -> Vec<Ended> {
    let mut order: Vec<usize> = (0..plan.jobs.len()).collect();
    order.sort_by(|&a, &b| plan.jobs[a].work.total_cmp(&plan.jobs[b].work));
    let total: f64 = plan.jobs.iter().map(|job| job.work).sum();
    let (waiting, done) = (Mutex::new(order), Mutex::new(0.0));
    let next = || waiting.lock().expect("no job panics while it holds the queue").pop();
    let work = |index: usize| {
        let job = &plan.jobs[index];
        let advance = |share: f64| {
            let mut done = done.lock().expect("no job panics while it reports");
            *done += share * job.work;
            let share = *done / total;
            drop(done);
            watch(share, job);
        };
        let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build();
        (index, alone.expect("one more thread can start").install(|| run_one(job, lines, &advance)))
    };
    let mut ended: Vec<_> = std::thread::scope(|scope| {
        let worker = |_| scope.spawn(|| std::iter::from_fn(next).map(work).collect::<Vec<_>>());
        let workers: Vec<_> = (0..rayon::current_num_threads()).map(worker).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|cause| resume_unwind(cause)))
            .collect()
    });
    ended.sort_by_key(|(index, _)| *index);
    ended.into_iter().map(|(_, ended)| ended).collect()
}

/// Calls `advance` with the share of the job that each step has done. Keeps a reference's solver.
fn run_one(job: &Job, lines: &[Line], advance: &dyn Fn(f64)) -> Ended {
    let start = Instant::now();
    let mut solver = job.case.solver().expect("the plan has started this case before");
    let limit = if let JobPurpose::Density(_) = job.purpose { TRIAL_STEPS } else { u64::MAX };
    let (mut failure, mut share): (Option<Failure>, f64) = (None, 0.0);
    while !solver.finished() && solver.steps() < limit && failure.is_none() {
        failure = solver.step().err();
        let reached = (solver.time() / solver.end_time()).max(solver.steps() as f64 / limit as f64);
        advance(reached - std::mem::replace(&mut share, reached));
    }
    advance(1.0 - share);
    let seconds = start.elapsed().as_secs_f64();
    let measured = job.purpose == JobPurpose::Level && failure.is_none();
    let is_whole = solver.finished() && !matches!(job.purpose, JobPurpose::Density(_));
    let row = JobResult {
        scheme: job.case.scheme(),
        n: job.n,
        purpose: job.purpose,
        steps: solver.steps(),
        nodes: solver.nodes(),
        seconds,
        figures: solver.figures(),
        warnings: if is_whole { solver.watch().health(&solver.advice()).warnings } else { vec![] },
        failure: failure.map(|failure| failure.to_string()),
        errors: [None; 4],
        orders: [None; 4],
        readings: if measured { Readings::of(&*solver, lines) } else { Readings::default() },
    };
    (row, (job.purpose == JobPurpose::Reference).then_some(solver))
}
