//! The state of a run as JSON.

use serde_json::{Value, json};

use super::Ending;
use super::Probe;
use super::tracks::{Source, Track};
use crate::case::{Case, Force};
use crate::expression::TimeFunction;
use crate::solver::Solver;

pub(super) fn build(
    case: &Case,
    simulation: &dyn Solver,
    probes: &[Probe],
    ending: &Ending,
) -> Value {
    let mut report = json!({
        "case": case.name(),
        "status": ending.status(),
        "scheme": case.scheme_name(),
        "time": simulation.time(),
        "steps": simulation.steps(),
        "dt": simulation.dt(),
        "nodes": simulation.nodes(),
        "parameters": case.parameters(),
        "figures": simulation.figures().into_iter().collect::<Value>(),
    });
    if let Ending::Failed(failure) = ending {
        report["failure"] = json!({
            "step": failure.step,
            "time": failure.time,
            "place": failure.place,
            "kind": failure.kind,
            "remedy": failure.remedy(),
            "unstable": failure.unstable,
            "last_good_step": failure.last_good_step,
        });
        report["error"] = json!(failure.to_string());
    }
    if let Some(exact) = case.exact() {
        let accuracy = exact.accuracy(&simulation.snapshot());
        report["errors"] = json!(accuracy.errors);
        report["scales"] = json!(accuracy.scales);
    }
    let controls = (!case.controls().is_empty()).then_some(Source::Control);
    for source in [Source::Probe, Source::Force, Source::History].into_iter().chain(controls) {
        report[source.key()] = readings(case, simulation, probes, source);
    }
    report
}

/// The present values of all that a source measures.
pub(super) fn readings(
    case: &Case,
    simulation: &dyn Solver,
    probes: &[Probe],
    source: Source,
) -> Value {
    let force = |force: &Force| row(Track::Force(force.clone()), simulation);
    let (controls, time) = (case.controls().iter(), simulation.time());
    match source {
        Source::History => row(Track::History, simulation),
        Source::Probe => probes.iter().map(|own| (&own.name, of_probe(own, simulation))).collect(),
        Source::Force => case.forces().iter().map(|own| (&own.name, force(own))).collect(),
        Source::Control => controls.map(|(name, own)| (name, own.value(time))).collect(),
    }
}

fn row(track: Track, simulation: &dyn Solver) -> Value {
    track.columns().into_iter().zip(track.read(simulation)).collect()
}

/// A number for each quantity of a point probe, and a list for each of a line probe.
fn of_probe(probe: &Probe, simulation: &dyn Solver) -> Value {
    let track = Track::Probe(probe.clone());
    if !probe.is_line {
        return row(track, simulation);
    }
    let (columns, rows) = (track.columns(), track.read(simulation));
    let list = |index| rows.chunks(columns.len()).map(|row| row[index]).collect::<Value>();
    columns.iter().enumerate().map(|(index, &name)| (name, list(index))).collect()
}
