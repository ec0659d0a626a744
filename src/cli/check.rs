//! `ampfsi check`.

use serde_json::{Value, json};

use super::context::Context;
use super::grid::GridReport;
use super::options::CaseArgs;
use super::table;
use crate::case::Case;
use crate::digits::rounded;
use crate::error::Error;
use crate::formats::brief;
use crate::problem::with_problem;
use crate::run::{Doubts, Run, expected_seconds};
use crate::simulation::step_with_implicit_solids;
use crate::solver::{InterfaceNumbers, Numbers, Solver};
use crate::stability::local::{BLIND_SPOTS, Verdict};

/// Validate a case, and show its grids, time step, run time, impedances, memory, stability and warnings
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    case: CaseArgs,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let case = context.case(&args.case)?;
    let run = Run::set_up(&case)?;
    let (simulation, problem) = (run.simulation(), case.any_problem());
    let (numbers, survey) =
        (simulation.numbers(), with_problem!(problem, own => GridReport::of(own.grids())));
    let interfaces = numbers.as_ref().map_or(&[][..], |numbers| &numbers.interfaces);
    let dt = numbers.as_ref().map_or(simulation.dt(), |numbers| numbers.settled_dt);
    let seconds = expected_seconds(&case, dt);
    let geometry = case.mesh().map_or_else(|| survey.table(), super::mesh::table);

    let colon = if case.description().is_empty() { "" } else { ": " };
    context.say(format_args!("{}{colon}{}", case.name(), case.description()));
    let read = || case.readings().iter().map(|(file, reading)| (file, &reading.summary));
    read().for_each(|(file, summary)| context.say(format_args!("read {file}: {summary}")));
    context.say(format_args!(
        "\n{}\n\n{}",
        geometry,
        overview(&case, &run, (dt, seconds), numbers.as_ref())
    ));
    if !interfaces.is_empty() {
        context.say(format_args!("\n{}", impedances(&case, interfaces)));
    }
    let advice = numbers.as_ref().and_then(|numbers| advice(&case, numbers));
    advice.iter().for_each(|advice| context.say(format_args!("\n{advice}")));
    let measured = numbers.as_ref().map_or(Ok(None), |numbers| case.local_verdict(numbers));
    let Doubts { warnings, remedy } = Doubts::new(&case, simulation, &measured);
    let verdict = measured.ok().flatten();
    verdict.iter().for_each(|verdict| context.say(format_args!("\n{}", stability(verdict))));
    if case.dimension() == 3 && problem.has_interfaces() {
        context.say("\nIn three dimensions, `ampfsi stability spectrum` measures the stability on a coarse grid.");
    }
    warnings.iter().for_each(|warning| context.warn(warning));
    context.say(match warnings.len() {
        _ if verdict.as_ref().is_some_and(|verdict| !verdict.is_stable()) => {
            "\nThe case is valid, but unstable.".to_owned()
        }
        0 => "\nReady to run.".to_owned(),
        1 => "\nReady to run, with a warning.".to_owned(),
        count => format!("\nReady to run, with {count} warnings."),
    });

    let entries = interfaces.iter().map(|numbers| figures(numbers).into_iter().collect::<Value>());
    Ok(json!({
        "case": case.name(),
        "status": "ok",
        "files": read().map(|(file, summary)| json!({ "file": file, "read": summary })).collect::<Value>(),
        "grids": survey.json(),
        "nodes": simulation.nodes(),
        "memory": case.memory(),
        "dt": dt,
        "steps": steps(simulation, dt),
        "expected_seconds": seconds,
        "limit": numbers.as_ref().map(|numbers| numbers.limit),
        "advice": advice,
        "stepper": numbers.as_ref().filter(|_| problem.has_fluid()).map(|numbers| numbers.stepper.name()),
        "viscous_cfl": numbers.as_ref().map(|numbers| numbers.viscous_cfl),
        "z_f": interfaces.first().map(|interface| interface.z_f),
        "interfaces": entries.collect::<Value>(),
        "stability": verdict.map(|verdict| stability_json(&verdict, remedy)),
        "warnings": warnings,
    }))
}

/// Names the implicit solid where it would save many steps.
fn advice(case: &Case, numbers: &Numbers) -> Option<String> {
    /// An implicit step costs several explicit ones, so a smaller gain saves no time.
    const LEAST_GAIN: f64 = 5.0;
    let gain = with_problem!(case.any_problem(), own => step_with_implicit_solids(own, numbers))?
        / numbers.settled_dt;
    (gain >= LEAST_GAIN).then(|| {
        format!("Solids with method = \"implicit\" could take steps up to {gain:.0} times as long.")
    })
}

fn stability(verdict: &Verdict) -> String {
    let word = if verdict.is_stable() { "stable" } else { "unstable" };
    format!(
        "locally {word}: the largest growth a step is {:.7}, {}\n\
         a local verdict cannot see {BLIND_SPOTS}",
        verdict.growth(),
        verdict.whereabouts()
    )
}

fn stability_json(verdict: &Verdict, remedy: Option<String>) -> Value {
    json!({
        "growth": verdict.growth(),
        "stable": verdict.is_stable(),
        "solid": verdict.solid(),
        "at": verdict.place(),
        "wavelength": verdict.wavelength(),
        "places": verdict.section_count(),
        "remedy": remedy,
    })
}

/// The steps to the end if the flow stays as slow as it starts.
fn steps(simulation: &dyn Solver, dt: f64) -> u64 {
    (simulation.end_time() / dt).round() as u64
}

fn overview(
    case: &Case,
    run: &Run,
    (dt, seconds): (f64, Option<f64>),
    numbers: Option<&Numbers>,
) -> String {
    let (simulation, problem) = (run.simulation(), case.any_problem());
    let parameters =
        case.parameters().iter().map(|(name, &value)| format!("{name} = {}", brief(value)));
    let probes = run
        .probes()
        .iter()
        .map(|probe| format!("{} ({})", probe.name, probe.quantities().join(" ")));
    let (steps, [dt, end]) = (steps(simulation, dt), [dt, simulation.end_time()].map(brief));
    let viscous = |numbers: &Numbers| {
        format!("{}, viscous CFL number {}", numbers.stepper.name(), brief(numbers.viscous_cfl))
    };
    let is_plain = numbers.is_some() && !problem.has_interfaces();
    let megabytes = case.memory().div_ceil(1_000_000);
    let rows = [
        ("parameters", parameters.collect::<Vec<_>>().join(", ")),
        ("time step", format!("dt = {dt}, about {steps} steps to t = {end}")),
        ("limited by", numbers.map_or("", |numbers| numbers.limit).to_owned()),
        ("run time", seconds.map(duration).unwrap_or_default()),
        ("viscous term", numbers.filter(|_| problem.has_fluid()).map(viscous).unwrap_or_default()),
        ("coupling", if is_plain { String::new() } else { case.scheme_name().into() }),
        ("memory", format!("{megabytes} MB for {} nodes", simulation.nodes())),
        ("probes", probes.collect::<Vec<_>>().join(", ")),
    ];
    let rows = rows.into_iter().filter(|(_, text)| !text.is_empty());
    table::align(&rows.map(|(label, text)| vec![label.to_owned(), text]).collect::<Vec<_>>())
}

/// To one digit, since it comes from the first steps alone.
fn duration(seconds: f64) -> String {
    let units = [("days", 86_400.0), ("hours", 3600.0), ("minutes", 60.0)];
    let (unit, size) =
        units.into_iter().find(|unit| seconds >= 2.0 * unit.1).unwrap_or(("seconds", 1.0));
    let count = brief(rounded(seconds / size, 1)).to_string();
    let unit = if count == "1" { "second" } else { unit };
    format!("roughly {count} {unit} on this machine, without output")
}

fn impedances(case: &Case, interfaces: &[InterfaceNumbers]) -> String {
    let solids = case.any_problem().solid_names();
    let header = ["interface with", "z_f", "z_p", "z_s", "h across", "h along"];
    let mut rows = vec![header.map(String::from).to_vec()];
    for interface in interfaces {
        let values = figures(interface).map(|(_, value)| brief(value));
        rows.push([solids[interface.solid].to_owned()].into_iter().chain(values).collect());
    }
    table::align(&rows)
}

fn figures(interface: &InterfaceNumbers) -> [(&'static str, f64); 5] {
    [
        ("z_f", interface.z_f),
        ("z_p", interface.z_p),
        ("z_s", interface.z_s),
        ("normal_spacing", interface.normal_spacing),
        ("tangential_spacing", interface.tangential_spacing),
    ]
}
