//! Error against cost, and the profiles of each scheme's finest run over the true ones.

use crate::case::Case;
use crate::formats::brief;
use crate::plot::figure::{Axis, Figure, GREY, Marker, PALETTE, Panel, Series};
use crate::run::comparison::{Comparison, FIELDS, JobResult};

pub(super) fn figure(case: &Case, comparison: &Comparison) -> Figure {
    let sound: Vec<&JobResult> = comparison.levels().filter(|row| row.failure.is_none()).collect();
    let schemes: Vec<&[&JobResult]> = sound.chunk_by(|a, b| a.scheme == b.scheme).collect();
    let field = comparison.leading_field();
    let mut panels = vec![
        costs(&schemes, field, "seconds", |row| row.seconds),
        costs(&schemes, field, "nodes", |row| row.nodes as f64),
    ];
    for line in 0..comparison.lines.len() {
        panels.extend([0, 1].map(|quantity| profiles(comparison, &schemes, line, quantity)));
    }
    let title = format!("{}, t = {}", case.name(), brief(case.time().end));
    Figure::new(panels).columns(2).panel_size(380, 240).title(title)
}

fn costs(
    schemes: &[&[&JobResult]],
    field: usize,
    label: &str,
    cost: fn(&JobResult) -> f64,
) -> Panel {
    let panel =
        Panel::new(Axis::log(label), Axis::log(format!("relative error in {}", FIELDS[field])));
    schemes.iter().enumerate().fold(panel, |panel, (index, rows)| {
        let points = rows.iter().filter_map(|row| Some([cost(row), row.errors[field]?]));
        let series = Series::line(points).marker(Marker::CYCLE[index % Marker::CYCLE.len()]);
        panel.series(series.colour(PALETTE[index % PALETTE.len()]).label(rows[0].scheme.name()))
    })
}

fn profiles(
    comparison: &Comparison,
    schemes: &[&[&JobResult]],
    index: usize,
    quantity: usize,
) -> Panel {
    let line = &comparison.lines[index];
    let curve = |values: &mut dyn Iterator<Item = f64>| {
        Series::line(line.distances().zip(values).map(<[f64; 2]>::from))
    };
    let truth = curve(&mut line.truth.iter().map(|values| values[quantity]));
    let panel = Panel::new(Axis::linear("distance"), Axis::linear(line.quantities()[quantity]))
        .title(&line.name)
        .series(truth.colour(GREY).width(4.0).label("reference"));
    schemes.iter().enumerate().fold(panel, |panel, (colour, rows)| {
        let finest = curve(&mut rows[rows.len() - 1].profile(index, quantity));
        panel.series(finest.colour(PALETTE[colour % PALETTE.len()]).width(1.2))
    })
}
