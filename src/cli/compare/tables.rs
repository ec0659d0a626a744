//! A comparison as text and as CSV.

use std::path::Path;

use crate::case::Case;
use crate::cli::table::align;
use crate::formats::{WriteError, brief, number, write_csv};
use crate::run::comparison::{Comparison, FIELDS, JobPurpose, JobResult, Plan};

pub(super) fn text(case: &Case, plan: &Plan, comparison: &Comparison) -> String {
    let reference = comparison.rows.iter().find(|row| row.purpose == JobPurpose::Reference);
    let truth = reference.map_or("the exact solution".to_owned(), |row| {
        format!("second-order monolithic at n = {}", row.n)
    });
    let heading = format!(
        "{}, t = {}\nRelative L2 errors against {truth}. Each run has one thread.",
        case.name(),
        brief(case.time().end)
    );
    let mut failures: Vec<&JobResult> =
        comparison.levels().filter(|row| row.failure.is_some()).collect();
    failures.dedup_by_key(|row| row.scheme);
    let failures = failures.iter().map(|row| {
        format!(
            "{} diverges at n = {}: {}",
            row.scheme.name(),
            row.n,
            row.failure.as_deref().unwrap_or_default()
        )
    });
    let refusals = plan
        .refused
        .iter()
        .map(|(scheme, cause)| format!("{} is left out: {cause}", scheme.name()));
    let notes = failures.chain(refusals).collect::<Vec<_>>().join("\n");
    let parts = [heading, levels(comparison), notes, densities(comparison)];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

fn levels(comparison: &Comparison) -> String {
    // The leading field, and the fluid's velocity beside it.
    let mut fields = vec![comparison.leading_field(), 2];
    fields.dedup();
    let line = |start: [String; 4], errors: &dyn Fn(usize) -> [String; 2], end: [String; 2]| {
        start.into_iter().chain(fields.iter().flat_map(|&field| errors(field))).chain(end).collect()
    };
    let titles = |field: usize| [format!("E({})", FIELDS[field]), "order".into()];
    let mut rows = vec![line(
        ["scheme", "n", "nodes", "steps"].map(String::from),
        &titles,
        ["solves/step", "seconds"].map(String::from),
    )];
    for row in comparison.levels() {
        let errors = |field: usize| {
            let missing = if row.failure.is_some() { "diverged" } else { "-" };
            let error =
                row.errors[field].map_or(missing.to_owned(), |error| format!("{error:.2e}"));
            [error, row.orders[field].map_or(String::new(), |order| format!("{order:.2}"))]
        };
        let start = [
            row.scheme.name().to_owned(),
            row.n.to_string(),
            row.nodes.to_string(),
            row.steps.to_string(),
        ];
        rows.push(line(
            start,
            &errors,
            [format!("{:.1}", solves(row)), format!("{:.2}", row.seconds)],
        ));
    }
    align(&rows)
}

/// The rows come in pairs: `tp-iterated`, and then AMP.
fn densities(comparison: &Comparison) -> String {
    let trials: Vec<_> = comparison
        .rows
        .iter()
        .filter_map(|row| match row.purpose {
            JobPurpose::Density(density) => Some((density, row)),
            _ => None,
        })
        .collect();
    let Some((_, first)) = trials.first() else { return String::new() };
    let count = |row: &JobResult| match row.failure {
        Some(_) => "failed".to_owned(),
        None => format!("{:.1}", row.figure("sub_iterations").unwrap_or(0.0)),
    };
    let mut rows = vec![["solid density", "tp-iterated", "amp"].map(String::from).to_vec()];
    rows.extend(
        trials.chunks(2).map(|pair| vec![brief(pair[0].0), count(pair[0].1), count(pair[1].1)]),
    );
    format!(
        "Sub-iterations a step as the solid gets lighter, at the start of a run with n = {}:\n\n{}",
        first.n,
        align(&rows)
    )
}

fn solves(row: &JobResult) -> f64 {
    row.figure("solves_per_step").unwrap_or(f64::NAN)
}

pub(super) fn save(comparison: &Comparison, path: &Path) -> Result<(), WriteError> {
    let columns =
        ["scheme", "n", "status", "nodes", "steps", "solves_per_step", "seconds"].map(String::from);
    let by_field =
        FIELDS.iter().flat_map(|field| [format!("error_{field}"), format!("order_{field}")]);
    let header: Vec<_> = columns.into_iter().chain(by_field).collect();
    let line = |row: &JobResult| {
        let status = if row.failure.is_some() { "diverged" } else { "ok" };
        let start = [
            row.scheme.name().to_owned(),
            row.n.to_string(),
            status.to_owned(),
            row.nodes.to_string(),
            row.steps.to_string(),
        ];
        let measured =
            row.errors.into_iter().zip(row.orders).flat_map(|(error, order)| [error, order]);
        let numbers = [Some(solves(row)), Some(row.seconds)].into_iter().chain(measured);
        start
            .into_iter()
            .chain(numbers.map(|value| value.map(number).unwrap_or_default()))
            .collect()
    };
    write_csv(path, &header, comparison.levels().map(line))
}
