//! `ampfsi converge`.

mod results;

use serde_json::{Value, json};

use super::context::Context;
use super::options::CaseArgs;
use crate::case::Case;
use crate::error::Error;
use crate::exact::Norms;
use crate::formats::{Folder, Layout, brief};
use crate::run::study::{Stop, Study, StudyLevel, orders};
use crate::run::{Destination, claim};
use results::Results;

static LAYOUT: Layout = Layout {
    summary: "convergence.json",
    case: "convergence.toml",
    results: &["convergence.csv", "convergence.tex", "convergence.png", "convergence.svg"],
};

/// Run a case at several resolutions, and report its errors and orders
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// Values of the parameter n [default: 20,40,80,160; with no exact solution, n,2n,4n]
    #[arg(long, value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    levels: Vec<u32>,
    /// Delete the study that the folder already holds, whichever case it belongs to
    #[arg(long)]
    overwrite: bool,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let case = context.case(&args.case)?;
    let resolutions = resolutions(&case, args.levels)?;
    let mut study = Study::new(&case, &resolutions)?;
    case.warnings().iter().for_each(|warning| context.warn(warning));
    let folder = context.output(case.name()).filter(|_| case.output().enabled);
    let destination =
        folder.map(|folder| Destination { folder, resume: None, overwrite: args.overwrite });
    let folder = destination.map(|own| open(&study, &resolutions, &own, context)).transpose()?;

    let outcome = run(&mut study, &resolutions, context);
    study.warnings.iter().for_each(|warning| context.warn(warning));
    let mut report = report(&case, &study, outcome.is_ok());
    let results = Results::new(&case, &study);
    if !study.levels.is_empty() {
        context.say(results.text());
    }
    context.show(results.figure(), "convergence", folder.as_ref().map(Folder::path))?;
    if let Some(folder) = folder {
        results.save(folder.path())?;
        folder.summarise(&report)?;
        report["folder"] = json!(folder.path().display().to_string());
        context.say(format_args!(
            "\nTable and plot: {}.{{csv,tex,png,svg}}",
            folder.path().join("convergence").display()
        ));
    }
    match outcome {
        Ok(()) => Ok(report),
        Err(Stop::Refused(error)) => Err(error.into()),
        Err(Stop::Failed(n, failure)) => {
            Err(Error::failed(format!("at n = {n}, {failure}")).with_details(report))
        }
    }
}

/// The values of `n`, distinct and increasing.
fn resolutions(case: &Case, mut levels: Vec<u32>) -> Result<Vec<u32>, Error> {
    let Some(n) = case.parameter("n") else {
        return Err(Error::input(format!(
            "{} has no parameter n to refine; add one under [parameters], and give the grids' cells in terms of it",
            case.name()
        )));
    };
    if levels.is_empty() {
        levels = match case.exact() {
            Some(_) => vec![20, 40, 80, 160],
            None => [1.0, 2.0, 4.0].map(|times| (times * n.round()) as u32).to_vec(),
        };
    }
    levels.sort();
    levels.dedup();
    if levels.len() < 2 {
        return Err(Error::input(
            "a study needs two different levels or more, as in --levels 20,40",
        ));
    }
    Ok(levels)
}

fn open(
    study: &Study,
    resolutions: &[u32],
    destination: &Destination,
    context: &Context,
) -> Result<Folder, Error> {
    let (case, note) = (study.finest(), &|text| context.note(text));
    let levels: Vec<_> = resolutions.iter().map(u32::to_string).collect();
    let resolved = format!("# ampfsi converge --levels {}\n{}", levels.join(","), case.resolved());
    let folder = claim(case.name(), &resolved, destination, note, &LAYOUT)?;
    folder.begin(case.name(), &resolved)?;
    Ok(folder)
}

fn run(study: &mut Study, resolutions: &[u32], context: &Context) -> Result<(), Stop> {
    // The nodes grow as n², and the steps as n.
    let work = |n: u32| f64::from(n).powi(3);
    let work_below = |n: u32| resolutions.iter().filter(|&&m| m < n).map(|&m| work(m)).sum::<f64>();
    let progress = context.progress(study.finest().name());
    study.run(|n, simulation| {
        let done = work_below(n) + work(n) * simulation.time() / simulation.end_time();
        progress.update(done / work_below(u32::MAX), || {
            format!("n = {n}, t = {}", brief(simulation.time()))
        });
    })
}

fn report(case: &Case, study: &Study, complete: bool) -> Value {
    let by_field =
        |values: [Option<f64>; 5]| Norms::NAMES.into_iter().zip(values).collect::<Value>();
    let level = |StudyLevel { n, steps, dt, nodes, accuracy }: &StudyLevel| json!({ "n": n, "errors": accuracy.errors, "scales": accuracy.scales, "steps": steps, "dt": dt, "nodes": nodes });
    json!({
        "case": case.name(),
        "status": if complete { "ok" } else { "failed" },
        "reference": if case.exact().is_some() { "exact" } else { "next level" },
        "stepper": study.stepper.map(|stepper| stepper.name()),
        "levels": study.levels.iter().map(level).collect::<Value>(),
        "orders": by_field(study.finest_orders()),
        "fitted_orders": by_field(orders(&study.levels)),
        "warnings": case.warnings().iter().chain(&study.warnings).collect::<Vec<_>>(),
    })
}
