//! `ampfsi compare`.

mod picture;
mod tables;

use std::path::PathBuf;

use serde_json::{Value, json};

use super::context::Context;
use super::options::CaseArgs;
use crate::case::Case;
use crate::error::Error;
use crate::formats::{Folder, Layout};
use crate::problem::Scheme;
use crate::run::comparison::{Comparison, FIELDS, JobPurpose, JobResult, Plan};
use crate::run::{Destination, claim};

static LAYOUT: Layout = Layout {
    summary: "comparison.json",
    case: "comparison.toml",
    results: &["comparison.csv", "comparison.png", "comparison.svg"],
};

/// Run several coupling schemes on one case, and set their errors against their costs
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// Values of coupling.scheme [default: amp, tp, tp-iterated and the four Galerkin schemes]
    #[arg(long, value_delimiter = ',', value_parser = Scheme::parse)]
    schemes: Vec<Scheme>,
    /// Values of the parameter n [default: those of the case's compare table, or n/4,n/2,n]
    #[arg(long, value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..))]
    levels: Vec<u32>,
    /// Delete the comparison that the folder already holds, whichever case it belongs to
    #[arg(long)]
    overwrite: bool,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let case = context.case(&args.case)?;
    let schemes = distinct(if args.schemes.is_empty() { &Scheme::COMPARED } else { &args.schemes });
    let plan = Plan::new(&case, &schemes, &args.levels)?;
    case.warnings().iter().for_each(|warning| context.warn(warning));
    let folder = context.output(case.name()).filter(|_| case.output().enabled);
    let folder = folder.map(|path| open(&case, &schemes, &args, path, context)).transpose()?;

    let progress = context.progress(case.name());
    let comparison = Comparison::run(&case, &plan, &|done, job| {
        progress.update(done, || format!("{}, n = {}", job.case.scheme().name(), job.n));
    });
    drop(progress);
    let comparison =
        comparison.map_err(|cause| Error::failed(format!("the reference run failed: {cause}")))?;

    comparison.warnings().for_each(|warning| context.warn(warning));
    let mut report = report(&case, &plan, &comparison);
    context.say(tables::text(&case, &plan, &comparison));
    let figure = picture::figure(&case, &comparison);
    context.show(figure, "comparison", folder.as_ref().map(Folder::path))?;
    if let Some(folder) = folder {
        let stem = folder.path().join("comparison");
        tables::save(&comparison, &stem.with_extension("csv"))?;
        folder.summarise(&report)?;
        report["folder"] = json!(folder.path().display().to_string());
        context.say(format_args!("\nTable and plot: {}.{{csv,png,svg}}", stem.display()));
    }
    Ok(report)
}

fn distinct(schemes: &[Scheme]) -> Vec<Scheme> {
    let first = |&(index, scheme): &(usize, &Scheme)| !schemes[..index].contains(scheme);
    schemes.iter().enumerate().filter(first).map(|(_, &scheme)| scheme).collect()
}

fn open(
    case: &Case,
    schemes: &[Scheme],
    args: &Args,
    folder: PathBuf,
    context: &Context,
) -> Result<Folder, Error> {
    let names: Vec<_> = schemes.iter().map(|scheme| scheme.name()).collect();
    let resolved =
        format!("# Compared: {}; --levels {:?}\n{}", names.join(","), args.levels, case.resolved());
    let destination = Destination { folder, resume: None, overwrite: args.overwrite };
    let folder = claim(case.name(), &resolved, &destination, &|text| context.note(text), &LAYOUT)?;
    folder.begin(case.name(), &resolved)?;
    Ok(folder)
}

fn report(case: &Case, plan: &Plan, comparison: &Comparison) -> Value {
    let rows = |wanted: fn(JobPurpose) -> bool| {
        comparison.rows.iter().filter(move |row| wanted(row.purpose)).map(entry)
    };
    let refused = plan.refused.iter().map(|(scheme, cause)| (scheme.name(), cause.to_string()));
    json!({
        "case": case.name(),
        "status": "ok",
        "reference": rows(|purpose| purpose == JobPurpose::Reference).next().unwrap_or(json!("exact")),
        "runs": rows(|purpose| purpose == JobPurpose::Level).collect::<Value>(),
        "densities": rows(|purpose| matches!(purpose, JobPurpose::Density(_))).collect::<Value>(),
        "refused": refused.collect::<Value>(),
        "warnings": case.warnings().iter().cloned().chain(comparison.warnings()).collect::<Value>(),
    })
}

fn entry(row: &JobResult) -> Value {
    let mut entry = json!({
        "scheme": row.scheme.name(),
        "n": row.n,
        "status": if row.failure.is_some() { "diverged" } else { "ok" },
        "cause": row.failure,
        "warnings": row.warnings,
        "steps": row.steps,
        "nodes": row.nodes,
        "seconds": row.seconds,
        "figures": row.figures.iter().copied().collect::<Value>(),
    });
    match row.purpose {
        JobPurpose::Level => {
            entry["errors"] = FIELDS.into_iter().zip(row.errors).collect();
            entry["orders"] = FIELDS.into_iter().zip(row.orders).collect();
        }
        JobPurpose::Density(density) => entry["density"] = json!(density),
        JobPurpose::Reference => {}
    }
    entry
}
