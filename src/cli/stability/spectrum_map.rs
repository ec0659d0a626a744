//! `ampfsi stability spectrum --sweep`: the stability map of the real solver.

use std::str::FromStr;

use serde_json::{Value, json};

use super::measure::{Measurement, Request};
use crate::Case;
use crate::cli::context::Context;
use crate::cli::table::align;
use crate::digits::rounded;
use crate::error::Error;
use crate::formats::{number, write_csv};
use crate::plot::stability::spectrum_map_figure;
use crate::stability::{Samples, at_most};

const MAX_POINTS: usize = 2500;

/// Values of one parameter of a case, with a constant ratio.
#[derive(Clone)]
pub(super) struct ParameterSweep {
    name: String,
    samples: Samples,
}

impl FromStr for ParameterSweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |range: &str| {
            let [from, to, count] = range.split(':').map(str::trim).collect::<Vec<_>>()[..] else {
                return None;
            };
            Some(Samples::log(from.parse().ok()?, to.parse().ok()?, count.parse().ok()?))
        };
        let (name, samples) = match text.split_once('=') {
            Some((name, range)) => (name.trim(), parse(range)),
            None if text == "delta" => (text, Some(Samples::log(1e-3, 1e3, 7))),
            None if text == "mu" => (text, Some(Samples::log(1e-4, 1e2, 7))),
            None => (text, None),
        };
        let samples = samples.ok_or("write NAME=FROM:TO:COUNT, as in delta=1e-3:1e3:7")?;
        samples.validate("the parameter", [1e-100, 1e100]).map_err(|error| error.to_string())?;
        Ok(Self { name: name.into(), samples })
    }
}

impl ParameterSweep {
    fn values(&self) -> Vec<f64> {
        self.samples.values().into_iter().map(|value| rounded(value, 10)).collect()
    }
}

pub(super) fn execute(
    case: &Case,
    sweeps: &[ParameterSweep],
    request: Request,
    context: &Context,
) -> Result<Value, Error> {
    if sweeps.len() > 2 || matches!(sweeps, [a, b] if a.name == b.name) {
        return Err(Error::input(
            "--sweep takes one parameter or two different ones; drop the others",
        ));
    }
    at_most(
        &sweeps.iter().map(|sweep| sweep.samples.count).collect::<Vec<_>>(),
        "points",
        MAX_POINTS,
    )?;
    let axes: Vec<_> = sweeps.iter().map(|sweep| (sweep.name.clone(), sweep.values())).collect();
    let points = product(&axes);
    let case_at = |point: &Vec<f64>| {
        let settings = axes.iter().zip(point).map(|((name, _), value)| format!("{name}={value:e}"));
        case.set_all(&settings.collect::<Vec<_>>()).map_err(Error::diagnostic)
    };
    points.iter().try_for_each(|point| case_at(point).map(drop))?;

    let names = axes.iter().map(|(name, _)| name.clone());
    let header: Vec<_> = names
        .chain(["growth", "verdict", "stepper", "viscous_cfl", "residual"].map(String::from))
        .collect();
    let (folder, progress) = (context.output(case.name()), context.progress("spectra"));
    let (mut rows, mut growths, mut reports) = (Vec::new(), Vec::new(), Vec::new());
    for (index, point) in points.iter().enumerate() {
        let update =
            |part: f64| progress.update((index as f64 + part) / points.len() as f64, String::new);
        let found = Measurement::of(&case_at(point)?, request, &update)?;
        rows.push(row(point, &found));
        // Written after every point, so that an interrupted sweep loses nothing.
        if let Some(folder) = &folder {
            write_csv(&folder.join("spectrum-map.csv"), &header, rows.clone())?;
        }
        growths.push(found.spectrum.growth());
        let mut report = found.summary();
        report["parameters"] =
            axes.iter().zip(point).map(|((name, _), &value)| (name, value)).collect();
        reports.push(report);
    }
    drop(progress);
    let title = format!("{}, {}", case.name(), case.scheme_name().to_uppercase());
    context.show(
        spectrum_map_figure(&axes, &growths, &title),
        "spectrum-map",
        folder.as_deref(),
    )?;
    context.say(align(&[vec![header], rows].concat()));
    let mut report =
        json!({ "growth": growths.into_iter().fold(0.0, f64::max), "points": reports });
    context.point_to(folder.as_deref(), "the map and its table", &mut report);
    Ok(report)
}

/// Every combination of values, with the last axis running fastest.
fn product(axes: &[(String, Vec<f64>)]) -> Vec<Vec<f64>> {
    axes.iter().fold(vec![Vec::new()], |points, (_, values)| {
        points
            .iter()
            .flat_map(|point| values.iter().map(move |&v| [&point[..], &[v]].concat()))
            .collect()
    })
}

fn row(point: &[f64], found: &Measurement) -> Vec<String> {
    let spectrum = &found.spectrum;
    let results = [
        format!("{:.9}", spectrum.growth()),
        found.verdict().into(),
        spectrum.numbers.stepper.name().into(),
        format!("{:.3e}", spectrum.numbers.viscous_cfl),
        format!("{:.1e}", spectrum.residual),
    ];
    point.iter().copied().map(number).chain(results).collect()
}
