//! `ampfsi run`.

pub(super) mod summary;

use std::path::PathBuf;
use std::time::Instant;

use serde_json::{Value, json};

use super::context::Context;
use super::options::CaseArgs;
use crate::error::{Error, ErrorKind};
use crate::formats::brief;
use crate::parallel::Traffic;
use crate::run::{Destination, Ending, Progress, Resume, Run, Until};

/// Run a case and write its results
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// Carry on from the newest checkpoint in the result folder
    #[arg(long)]
    resume: bool,
    /// Carry on from this checkpoint
    #[arg(long, value_name = "FILE")]
    resume_from: Option<PathBuf>,
    /// Delete the results that the folder already holds, whichever case they belong to
    #[arg(long, conflicts_with = "resume")]
    overwrite: bool,
    /// Show where the time went, stage by stage
    #[arg(long)]
    timings: bool,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let start = Instant::now();
    let case = context.case(&args.case)?;
    let mut run = Run::new(&case)?;
    run.warnings().iter().for_each(|warning| context.warn(warning));
    let stop = context.defer_signals();
    record(&mut run, &args, context)?;
    // The solves of the start are already counted in their stages.
    let stages = run.simulation().timings().into_iter().flat_map(|timings| timings.stages());
    let set_up = start.elapsed().as_secs_f64() - stages.map(|stage| stage.1).sum::<f64>();

    let (progress, first) = (context.progress(case.name()), run.progress().time);
    let traffic = Traffic::so_far();
    let ending = run.advance(Until::End, &stop, |Progress { time, steps, dt, end_time }| {
        let detail = || format!("step {steps}, t = {}, dt = {}", brief(time), brief(dt));
        progress.update((time - first) / (end_time - first), detail);
    })?;
    drop(progress);
    let traffic = summary::traffic_since(traffic, case.ranks());

    let mut outcome = run.finish();
    let report = match &mut outcome {
        Ok(report) => report,
        Err(error) if error.kind() != ErrorKind::Io => &mut *error.details,
        Err(_) => {
            if let Ending::Failed(failure) = ending {
                context.note(format_args!("error: {failure}"));
            }
            return outcome;
        }
    };
    summary::health_warnings(report).for_each(|warning| context.warn(warning));
    let seconds = start.elapsed().as_secs_f64();
    report["seconds"] = json!(seconds);
    match run.simulation().timings() {
        Some(timings) if args.timings => {
            report["timings"] =
                summary::timings(timings, run.simulation().nodes(), set_up, seconds);
            traffic.into_iter().for_each(|traffic| report["timings"]["traffic"] = traffic);
        }
        None if args.timings => {
            context.warn("only the finite-difference schemes time their stages")
        }
        _ => {}
    }
    outcome.inspect(|report| context.say(summary::describe_run(report)))
}

fn record(run: &mut Run, args: &Args, context: &Context) -> Result<(), Error> {
    let resume =
        args.resume_from.clone().map(Resume::From).or(args.resume.then_some(Resume::Newest));
    match context.output(run.case().name()).filter(|_| run.case().output().enabled) {
        Some(folder) => {
            let destination = Destination { folder, resume, overwrite: args.overwrite };
            run.record(&destination, |text| context.note(text))
        }
        None if resume.is_none() => Ok(()),
        None => Err(Error::input("a run without output cannot resume; set output.enabled = true")),
    }
}
