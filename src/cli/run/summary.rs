//! The report of a finished run, as text.

use serde_json::{Value, json};

use crate::cli::table::align;
use crate::formats::brief;
use crate::parallel::{Ranks, Traffic};
use crate::plot::figure::extent;
use crate::solver::Timings;

/// Where `total` seconds went, of which `set_up` came before the first step.
pub(super) fn timings(timings: &Timings, nodes: usize, set_up: f64, total: f64) -> Value {
    let stepping: f64 = timings.stages().map(|(_, seconds)| seconds).sum();
    let others = [("set-up", set_up), ("output", total - set_up - stepping)];
    json!({
        "seconds": timings.stages().chain(others).collect::<Value>(),
        "steps": timings.steps,
        "ns_per_node_step": 1e9 * stepping / (timings.steps as f64 * nodes as f64),
        "velocity_iterations": timings.velocity_iterations,
        "pressure_iterations": timings.pressure_iterations,
        "multigrid_setups": timings.multigrid_setups,
    })
}

/// The most that any rank has sent since then; `None` on one rank.
pub(super) fn traffic_since(earlier: [usize; 4], ranks: Ranks) -> Option<Value> {
    let own = Traffic::so_far();
    let counts = ranks.maxima([0, 1, 2, 3].map(|k| (own[k] - earlier[k]) as f64));
    let counts = Traffic::NAMES.into_iter().zip(counts.map(|count| count as usize));
    ranks.are_several().then(|| [("ranks", ranks.count())].into_iter().chain(counts).collect())
}

/// The report of a run as `ampfsi run` prints it for people.
pub fn describe_run(report: &Value) -> String {
    let headline = format!(
        "{}: reached t = {} in {} steps on {} nodes, in {:.2} s",
        report["case"].as_str().unwrap_or_default(),
        shown(&report["time"]),
        report["steps"],
        report["nodes"],
        number(&report["seconds"]),
    );
    let folder = report["folder"].as_str().map(|folder| format!("Results are in {folder}"));
    let tables = [errors(report), readings(report), stages(report)];
    let parts = [&[headline][..], &tables, &[health(report), folder.unwrap_or_default()]].concat();
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

pub(super) fn health_warnings(report: &Value) -> impl Iterator<Item = &str> {
    report["health"]["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str)
}

/// The checks that are beyond their limits; empty if there are none.
fn health(report: &Value) -> String {
    let failed = entries(&report["health"])
        .filter(|(_, found)| number(&found["value"]) > number(&found["limit"]));
    let row = |(check, found): (&String, &Value)| {
        let numbers = ["value", "limit", "time"].map(|key| shown(&found[key]));
        [check.replace('_', " ")].into_iter().chain(numbers).collect()
    };
    match table(&["check", "worst", "limit", "at t"], failed.map(row)) {
        table if table.is_empty() => table,
        table => {
            format!("This answer should not be trusted. The warnings say what to do.\n{table}")
        }
    }
}

fn errors(report: &Value) -> String {
    let row = |(field, error): (&String, &Value)| {
        let [error, scale] =
            [error, &report["scales"][field]].map(|v| format!("{:.2e}", number(v)));
        vec![field.clone(), error, scale]
    };
    table(&["field", "max error", "max exact"], entries(&report["errors"]).map(row))
}

fn readings(report: &Value) -> String {
    let mut rows = Vec::new();
    for (name, probe) in entries(&report["probes"]) {
        let quantities =
            entries(probe).filter(|(quantity, _)| !["x", "y", "z"].contains(&quantity.as_str()));
        for (index, (quantity, value)) in quantities.enumerate() {
            let label = if index == 0 { format!("probe {name}") } else { String::new() };
            rows.push(vec![label, format!("{quantity} = {}", shown(value))]);
        }
    }
    for (name, force) in entries(&report["forces"]) {
        let parts = ["x", "y", "z", "torque", "torque_x", "torque_y", "torque_z"].into_iter();
        let parts: Vec<_> = parts
            .filter_map(|part| Some(format!("{part} = {}", shown(force.get(part)?))))
            .collect();
        rows.push(vec![format!("force {name}"), parts.join(", ")]);
    }
    for (name, signals) in entries(&report["periodic"]) {
        for (quantity, swing) in entries(signals).filter(|signal| !signal.0.contains('_')) {
            let [mean, amplitude, frequency] =
                ["mean", "amplitude", "frequency"].map(|part| shown(&swing[part]));
            rows.push(vec![
                format!("periodic {name}"),
                format!("{quantity} = {mean} ± {amplitude} at frequency {frequency}"),
            ]);
        }
    }
    if let Some(state) = report["stopped"].as_str() {
        rows.push(vec![
            "stopped".into(),
            format!("early, since the probes and forces are {state}"),
        ]);
    }
    for (name, value) in entries(&report["figures"]).filter(|figure| figure.0 != "solves_per_step")
    {
        rows.push(vec![name.replace('_', " "), shown(value)]);
    }
    align(&rows)
}

fn stages(report: &Value) -> String {
    let Some(timings) = report.get("timings") else { return String::new() };
    let row = |(stage, seconds): (&String, &Value)| {
        let share = 100.0 * number(seconds) / number(&report["seconds"]);
        vec![stage.clone(), format!("{:.3}", number(seconds)), format!("{share:.1}")]
    };
    let per_step = |count: &Value| number(count) / number(&timings["steps"]).max(1.0);
    let traffic = timings.get("traffic").map_or(String::new(), |traffic| {
        format!(
            "\n{} ranks; each takes up to {:.0} messages and {:.0} reductions a step, besides hypre's",
            traffic["ranks"],
            per_step(&traffic["messages"]),
            per_step(&traffic["reductions"]),
        )
    });
    format!(
        "{}\n\n{} ns per node and step; {:.1} velocity and {:.1} pressure iterations a step{traffic}",
        table(&["stage", "seconds", "%"], entries(&timings["seconds"]).map(row)),
        shown(&timings["ns_per_node_step"]),
        per_step(&timings["velocity_iterations"]),
        per_step(&timings["pressure_iterations"]),
    )
}

/// Empty if there are no rows.
fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let header = header.iter().map(|&cell| cell.to_owned()).collect();
    let rows: Vec<_> = std::iter::once(header).chain(rows).collect();
    if rows.len() > 1 { align(&rows) } else { String::new() }
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

/// A number, or the range of a list.
fn shown(value: &Value) -> String {
    match value.as_array().and_then(|list| extent(list.iter().map(number))) {
        Some([low, high]) => format!("{} to {}", brief(low), brief(high)),
        None => brief(number(value)),
    }
}
