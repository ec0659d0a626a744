//! The pictures that a run leaves: its fields, its profiles, its series and the animation.

use std::borrow::Cow;
use std::path::Path;

use rayon::prelude::*;

use super::series::TimeSeries;
use super::tracks::{AXES, Track};
use crate::case::Case;
use crate::formats::{Frames, WriteError, brief, on_first_rank};
use crate::plot::figure::{Axis, Colour, Figure, Panel, Series, extent};
use crate::plot::pictures::{FieldPicture, animate, profile_figure};
use crate::snapshot::Snapshot;

/// Columns that share a unit, and so a panel, under the label of its vertical axis.
type Group = (&'static str, &'static [&'static str]);

const HISTORY: &[Group] = &[
    ("energy", &["energy", "fluid_kinetic", "solid_kinetic", "solid_elastic"]),
    ("largest |∇·v|", &["max_divergence"]),
];
const PROBE: &[Group] = &[
    ("displacement", &["ux", "uy", "uz"]),
    ("velocity", &["vx", "vy", "vz"]),
    ("pressure, stress", &["p", "sxx", "sxy", "syy", "sxz", "syz", "szz"]),
];
const FORCE: &[Group] = &[
    ("force along x", &["x", "pressure_x", "viscous_x"]),
    ("force along y", &["y", "pressure_y", "viscous_y"]),
    ("force along z", &["z", "pressure_z", "viscous_z"]),
];
const CONTROL: &[Group] = &[("value", &["value"])];

/// A sum is a broad pale line, so that a part which equals it still shows.
const TOTAL: Colour = Colour(185, 185, 185);

/// Pixels to a unit of length: enough for a screen, and for print if the user chose the fields.
const QUICK: f64 = 1.0;
const FINE: f64 = 2.0;

/// Beyond these, the CSV files serve better than one picture.
const MOST_PANELS: usize = 18;
const MOST_POINTS: usize = 4000;

/// It is collective, and the first rank writes the files.
pub(super) fn draw(
    case: &Case,
    folder: &Path,
    last: &Snapshot,
    series: &[TimeSeries],
    frames: &Frames,
) -> Result<(), WriteError> {
    if !(case.output().pictures || case.output().animation) {
        return Ok(());
    }
    // The first rank gets a plane whole. In space, all ranks cut it.
    let shown = if case.dimension() == 2 { last.gathered() } else { Some(Cow::Borrowed(last)) };
    let last = shown.as_ref().map(|shown| shown.structured());
    let fields =
        last.as_ref().filter(|_| case.output().pictures).map(|last| field_figure(case, last));
    on_first_rank(case.ranks(), || {
        last.map_or(Ok(()), |last| save(case, folder, (&last, fields), series, frames))
    })
}

fn save(
    case: &Case,
    folder: &Path,
    (last, fields): (&Snapshot, Option<Figure>),
    series: &[TimeSeries],
    frames: &Frames,
) -> Result<(), WriteError> {
    if let Some(fields) = fields {
        let title = title(case, last);
        let mut figures = vec![("fields", fields)];
        if let Some(exact) = case.exact().filter(|_| case.dimension() == 2) {
            figures.push((
                "profiles",
                profile_figure(last, &exact.snapshot(last)).title(&title).density(QUICK),
            ));
        }
        if !series.is_empty() {
            figures.push(("series", series_figure(series)?.title(case.name()).density(QUICK)));
        }
        figures.par_iter().try_for_each(|(name, figure)| figure.save(folder.join(name)))?;
    }
    if case.output().animation {
        animation(case, &folder.join("animation.gif"), last.clone(), frames)?;
    }
    Ok(())
}

/// The fields of a snapshot, or of its slice in space.
pub(super) fn field_figure(case: &Case, snapshot: &Snapshot) -> Figure {
    let chosen = case.output().fluid_field.is_some() || case.output().solid_field.is_some();
    let shown = case.output().pictured(snapshot);
    let picture = FieldPicture::new(case.output(), &shown).cut_from(snapshot);
    picture.draw(&shown, &title(case, snapshot)).density(if chosen { FINE } else { QUICK })
}

fn title(case: &Case, snapshot: &Snapshot) -> String {
    format!("{}, t = {}", case.name(), brief(snapshot.time))
}

/// Reads the frames back twice: to fix the window and the colours, and then to draw.
fn animation(
    case: &Case,
    path: &Path,
    mut frame: Snapshot,
    frames: &Frames,
) -> Result<(), WriteError> {
    let output = case.output();
    let mut picture = FieldPicture::new(output, &output.pictured(&frame)).cut_from(&frame);
    let stored = frames.readable();
    for &index in &stored {
        frames.read(index, &mut frame).map_err(WriteError::at(path))?;
        picture.fit(&output.pictured(&frame));
    }
    animate(path, stored.len().max(1), |number| {
        stored.get(number).map_or(Ok(()), |&index| frames.read(index, &mut frame))?;
        Ok(picture.draw(&output.pictured(&frame), &title(case, &frame)))
    })
}

fn series_figure(series: &[TimeSeries]) -> Result<Figure, WriteError> {
    let mut panels = Vec::new();
    for TimeSeries { track, log, .. } in series {
        if panels.len() < MOST_PANELS {
            panels.extend(track_panels(track, &log.read().map_err(WriteError::at(log.path()))?));
        }
    }
    let columns = if panels.len() == 4 { 2 } else { 3 };
    Ok(Figure::new(panels).columns(columns).panel_size(280, 170))
}

/// Columns against time, or for a line probe against the place at the last time.
fn track_panels(track: &Track, rows: &[Vec<f64>]) -> Vec<Panel> {
    let (mut rows, mut across, mut across_label) = (rows, 0, "time");
    let (title, groups) = match track {
        Track::History => (String::new(), HISTORY),
        Track::Force(force) => (force.name.clone(), FORCE),
        Track::Control(name, _) => (format!("control {name}"), CONTROL),
        Track::Probe(probe) => (format!("probe {}", probe.name), PROBE),
    };
    if let Track::Probe(probe) = track
        && let ([first, .., last], true) = (probe.coordinates().as_slice(), probe.is_line)
    {
        let reach = |axis: usize| (last[axis] - first[axis]).abs();
        let axis =
            (1..first.len()).fold(0, |best, k| if reach(k) > reach(best) { k } else { best });
        (across, across_label) = (1 + axis, AXES[axis]);
        rows = &rows[rows.len().saturating_sub(probe.points.len())..];
    }
    let columns = track.columns();
    let panel = |&(label, names): &Group| {
        let line = |name: &&str| {
            let column = 1 + columns.iter().position(|column| column == name)?;
            let points: Vec<_> = rows.iter().map(|row| [row[across], row[column]]).collect();
            let line = Series::line(thinned(&points));
            Some(match *name {
                "energy" | "x" | "y" | "z" => line.width(3.0).colour(TOTAL).label("total"),
                "max_divergence" | "value" => line,
                _ => line.label(
                    ["_x", "_y", "_z"]
                        .iter()
                        .fold(*name, |name, end| name.trim_end_matches(end))
                        .replace('_', " "),
                ),
            })
        };
        let lines: Vec<_> = names.iter().filter_map(line).collect();
        let shown =
            names.iter().filter_map(|name| columns.iter().position(|column| column == name));
        let shown: Vec<_> = shown.map(|column| 1 + column).collect();
        let axes = match settled_range(rows, &shown).filter(|_| across == 0 && label != "energy") {
            Some([low, high]) => {
                Panel::new(Axis::linear(across_label), Axis::linear(label).range(low, high))
                    .title(format!("{title} (start-up peak cut off)").trim_start())
            }
            None => Panel::new(Axis::linear(across_label), Axis::linear(label)).title(&title),
        };
        (!lines.is_empty()).then(|| lines.into_iter().fold(axes, Panel::series))
    };
    groups.iter().filter_map(panel).collect()
}

/// The range of some columns after the start, if a peak at the start would flatten all the rest.
fn settled_range(rows: &[Vec<f64>], columns: &[usize]) -> Option<[f64; 2]> {
    /// The share of the time that counts as the start.
    const START: f64 = 0.03;
    /// The peak is cut off if it would leave the rest less than a quarter of the panel.
    const FLATTENING: f64 = 4.0;
    /// A series that falls to below this share of its peak has died away, and the peak is all there is.
    const DECAYED: f64 = 1e-6;
    let [first, last] = [rows.first()?[0], rows.last()?[0]];
    let range = |from: f64| {
        let later = rows.iter().filter(|row| row[0] >= from);
        extent(later.flat_map(|row| columns.iter().map(|&column| row[column])))
    };
    let ([low, high], [least, most]) = (range(first + START * (last - first))?, range(first)?);
    let span = (high - low).max(0.2 * high.abs().max(low.abs()));
    let is_flattened = (DECAYED..FLATTENING.recip()).contains(&(span / (most - least)));
    is_flattened.then_some([low - 0.2 * span, high + 0.2 * span])
}

/// The lowest and the highest point of each stretch, which keeps the envelope of an oscillation.
fn thinned(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    if points.len() <= MOST_POINTS {
        return points.to_vec();
    }
    let by_value = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
    let stretches = points.chunks((2 * points.len()).div_ceil(MOST_POINTS));
    let extremes =
        stretches.flat_map(|part| [part.iter().min_by(by_value), part.iter().max_by(by_value)]);
    let mut kept: Vec<_> = extremes.flatten().copied().collect();
    kept.sort_by(|a, b| a[0].total_cmp(&b[0]));
    kept
}
