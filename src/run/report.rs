//! The state of a run as JSON.

use serde_json::{Value, json};

use super::Ending;
use super::Probe;
use super::tracks::Track;
use crate::case::Case;
use crate::solver::Solver;

pub(super) fn build(
    case: &Case,
    simulation: &dyn Solver,
    probes: &[Probe],
    ending: &Ending,
) -> Value {
    let status = match ending {
        Ending::Finished => "ok",
        Ending::Failed(_) => "failed",
        Ending::Interrupted => "interrupted",
    };
    let mut report = json!({
        "case": case.name(),
        "status": status,
        "scheme": case.scheme().name(),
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
    let forces = case.forces().iter();
    let forces = forces.map(|force| (&force.name, row(Track::Force(force.clone()), simulation)));
    report["probes"] =
        probes.iter().map(|probe| (&probe.name, readings(probe, simulation))).collect();
    report["forces"] = forces.collect();
    report["diagnostics"] = row(Track::History, simulation);
    report
}

fn row(track: Track, simulation: &dyn Solver) -> Value {
    track.columns().into_iter().zip(track.read(simulation)).collect()
}

/// A number for each quantity of a point probe, and a list for each of a line probe.
fn readings(probe: &Probe, simulation: &dyn Solver) -> Value {
    let track = Track::Probe(probe.clone());
    if !probe.is_line {
        return row(track, simulation);
    }
    let (columns, rows) = (track.columns(), track.read(simulation));
    let list = |index| rows.chunks(columns.len()).map(|row| row[index]).collect::<Value>();
    columns.iter().enumerate().map(|(index, &name)| (name, list(index))).collect()
}
