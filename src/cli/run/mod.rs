//! `ampfsi run`.

mod summary;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use serde_json::{Value, json};

use super::context::Context;
use super::error::Error;
use super::options::CaseArgs;
use super::{check, signals};
use crate::formats::{WriteError, brief};
use crate::plot::pictures::failure_figure;
use crate::run::{Destination, Ending, LATER_FRAMES, Resume, Run};
use crate::solver::{Failure, Solver};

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
    let case = args.case.load()?;
    let mut run = Run::new(&case)?;
    let (mut warnings, remedy) = check::warn(&case, run.simulation(), context);
    run.remedy = remedy;
    let folder = case.output().enabled.then(|| context.folder(case.name()));
    let stop = signals::defer();
    record(&mut run, folder.as_deref(), &args, context)?;
    let set_up = start.elapsed().as_secs_f64();

    let ending = advance(&mut run, case.name(), stop, context)?;
    let mut report = run.report(&ending);
    for warning in summary::health_warnings(&report) {
        context.warn(warning);
        warnings.push(warning.to_owned());
    }
    let checkpoint = run.save(&ending, &report).inspect_err(|_| {
        if let Ending::Failed(failure) = &ending {
            context.note(format_args!("error: {failure}"));
        }
    })?;

    if let (Ending::Failed(failure), Some(folder)) = (&ending, &folder)
        && failure.concerns_grids()
        && let &[x, y] = &failure.place[..]
    {
        let stem = folder.join("failure");
        failure_figure(&run.simulation().snapshot().structured().blocks, [x, y])
            .title(case.name())
            .save(&stem)?;
        report["picture"] = json!(stem.with_extension("png").display().to_string());
    }

    if let (Ending::Failed(failure), Some(folder)) = (&ending, &folder)
        && failure.goes_back()
        && folder.join(LATER_FRAMES).exists()
    {
        report["later_frames"] = json!(folder.join(LATER_FRAMES).display().to_string());
    }

    let seconds = start.elapsed().as_secs_f64();
    report["seconds"] = json!(seconds);
    report["warnings"] = json!(warnings);
    report["folder"] = json!(folder.map(|folder| folder.display().to_string()));
    report["checkpoint"] = json!(checkpoint.as_ref().map(|path| path.display().to_string()));
    match run.simulation().timings() {
        Some(timings) if args.timings => {
            report["timings"] = summary::timings(timings, run.simulation().nodes(), set_up, seconds)
        }
        None if args.timings => {
            context.warn("only the finite-difference schemes time their stages")
        }
        _ => {}
    }
    match stopped(&ending, run.result(), checkpoint, &report) {
        Some(error) => Err(error.with_details(report)),
        None => {
            context.say(summary::text(&report));
            Ok(report)
        }
    }
}

fn record(
    run: &mut Run,
    folder: Option<&Path>,
    args: &Args,
    context: &Context,
) -> Result<(), Error> {
    let resume =
        args.resume_from.clone().map(Resume::From).or(args.resume.then_some(Resume::Newest));
    match folder {
        Some(folder) => {
            let note = &|text| context.note(text);
            Ok(run.record(&Destination { folder, resume, overwrite: args.overwrite, note })?)
        }
        None if resume.is_none() => Ok(()),
        None => Err(Error::input("a run without output cannot resume; set output.enabled = true")),
    }
}

fn advance(
    run: &mut Run,
    name: &str,
    stop: &AtomicBool,
    context: &Context,
) -> Result<Ending, WriteError> {
    let (progress, first) = (context.progress(name), run.simulation().time());
    run.advance(stop, |simulation| {
        let (time, steps) = (simulation.time(), simulation.steps());
        let detail =
            || format!("step {steps}, t = {}, dt = {}", brief(time), brief(simulation.dt()));
        progress.update((time - first) / (simulation.end_time() - first), detail);
    })
}

/// Which state the results of a failed run hold, and why.
fn kept(failure: &Failure, result: &dyn Solver) -> String {
    let (time, steps) = (brief(result.time()), result.steps());
    if steps > failure.last_good_step {
        format!("\nThe way back to a good state was cut short. That at t = {time} is in the report")
    } else if failure.goes_back() {
        format!(
            "\nThe last good state is that at t = {time}, after {steps} steps, from before the \
             growth began. It is in the report"
        )
    } else {
        format!("\nThe last good state, at t = {time}, is in the report")
    }
}

/// The error of a run that did not reach its end.
fn stopped(
    ending: &Ending,
    result: &dyn Solver,
    checkpoint: Option<PathBuf>,
    report: &Value,
) -> Option<Error> {
    let saved = |text: String| {
        checkpoint.as_ref().map_or(String::new(), |path| format!("{text} {}", path.display()))
    };
    let time = brief(result.time());
    match ending {
        Ending::Finished => None,
        Ending::Failed(failure) => {
            let saved = kept(failure, result) + &saved(", the last frame and".to_owned());
            let later = report["later_frames"].as_str().map_or(String::new(), |path| {
                format!("\nThe frames that show the growth are in {path}")
            });
            let picture = report["picture"].as_str();
            let marked =
                picture.map_or(String::new(), |path| format!("\nThe place is marked in {path}"));
            Some(Error::failed(format!("{failure}{saved}{later}{marked}")))
        }
        Ending::Interrupted => {
            let saved = saved("; add --resume to carry on from".to_owned());
            Some(Error::interrupted(format!("interrupted at t = {time}{saved}")))
        }
    }
}
