//! `ampfsi tune`.

mod confirm;

use std::path::PathBuf;

use serde_json::{Value, json};

use super::table::align;
use super::{Context, Error, Settings};
use crate::Case;
use crate::case::SweepFile;
use crate::formats::{number, write_csv};
use crate::plot::figure::Figure;
use crate::plot::stability::margin_panel;
use crate::stability::{Recommendation, Samples, Scheme, Sweep, Tuning};

/// Find the constants C_AM and C_AD that keep AMP furthest from instability
#[derive(clap::Args)]
pub(super) struct Args {
    /// A sweep or a case: a file or a built-in name
    #[arg(default_value = "paper")]
    sweep_or_case: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// For a case with an exact solution: values of each constant to run with; 0 for no runs
    #[arg(long, value_name = "N", default_value_t = 5, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=25))]
    error_samples: u8,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let Args { sweep_or_case: path, settings, error_samples } = args;
    if SweepFile::is_named_by(&path) {
        tune_sweep(&SweepFile::load(&path, &settings.set)?, context)
    } else {
        let case = Case::load_with(&path, &settings.set)?;
        confirm::tune_case(&case, error_samples.into(), context)
    }
}

fn tune_sweep(file: &SweepFile, context: &Context) -> Result<Value, Error> {
    let (tuning, mut report) = search(&file.sweep, file.constants, context)?;
    report["candidates"] = judge(&file.sweep, &tuning, &file.candidates, context)?;
    let best = tuning.recommendation().map(|best| [best.c_am, best.c_ad]);
    let figure = Figure::new(vec![margin_panel(&tuning, best)]);
    conclude(&file.name, &tuning, figure, best, report, context)
}

/// Tunes on the model problem, and reports the box and the best pair.
fn search(
    sweep: &Sweep,
    [c_am, c_ad]: [Samples; 2],
    context: &Context,
) -> Result<(Tuning, Value), Error> {
    let progress = context.progress("tuning");
    let tuning = Tuning::new(sweep, c_am, c_ad, &|done| progress.update(done, String::new))?;
    drop(progress);
    let [cfl, ratio] =
        [sweep.viscous_cfl, sweep.impedance_ratio].map(|range| [range.from, range.to]);
    context.say(format_args!(
        "model problem: Λ from {:.2e} to {:.2e}, Z from {:.2e} to {:.2e}",
        cfl[0], cfl[1], ratio[0], ratio[1]
    ));
    if let Some(Recommendation { c_am, c_ad, margin }) = tuning.recommendation() {
        context.say(format_args!(
            "({c_am}, {c_ad}) is furthest from the edge: either constant, or both, may be wrong by \
             a factor of {margin:.1}"
        ));
    }
    Ok((tuning, json!({ "viscous_cfl": cfl, "impedance_ratio": ratio })))
}

/// Sweeps with each pair, which may lie outside the searched range.
fn judge(
    sweep: &Sweep,
    tuning: &Tuning,
    pairs: &[[f64; 2]],
    context: &Context,
) -> Result<Value, Error> {
    let mut rows =
        vec![["c_am", "c_ad", "verdict", "stable (Λ, Z)", "margin"].map(String::from).to_vec()];
    let (mut reports, points) = (Vec::new(), sweep.viscous_cfl.count * sweep.impedance_ratio.count);
    for &[c_am, c_ad] in pairs {
        let stable_points = sweep.count(Scheme::Amp { c_am, c_ad })?.stable_points();
        let stable = stable_points == points;
        let margin = tuning.margin(c_am, c_ad).filter(|_| stable);
        rows.push(vec![
            number(c_am),
            number(c_ad),
            if stable { "stable" } else { "unstable" }.into(),
            format!("{stable_points} of {points}"),
            margin.map_or("-".into(), |margin| format!("{margin:.1}")),
        ]);
        reports.push(json!({ "c_am": c_am, "c_ad": c_ad, "stable": stable, "margin": margin }));
    }
    if !pairs.is_empty() {
        context.say(format_args!("\n{}", align(&rows)));
    }
    Ok(reports.into())
}

/// Writes the region, and prints the lines to paste.
fn conclude(
    name: &str,
    tuning: &Tuning,
    figure: Figure,
    best: Option<[f64; 2]>,
    mut report: Value,
    context: &Context,
) -> Result<Value, Error> {
    let folder = context.folder(name);
    figure.panel_size(320, 320).save(folder.join("tuning"))?;
    let [x, y] = tuning.axes();
    let row = |c_am, c_ad| {
        vec![number(c_am), number(c_ad), tuning.margin(c_am, c_ad).map(number).unwrap_or_default()]
    };
    let rows = x.iter().flat_map(|&c_am| y.iter().map(move |&c_ad| row(c_am, c_ad)));
    write_csv(&folder.join("tuning.csv"), &["c_am", "c_ad", "margin"], rows)?;
    context.say(format_args!("\nthe figure and its table are in {}", folder.display()));
    report["folder"] = json!(folder.to_string_lossy());
    report["recommended"] = Value::Null;
    if let Some([c_am, c_ad]) = best {
        let toml = format!("[coupling]\nscheme = \"amp\"\nc_am = {c_am}\nc_ad = {c_ad}");
        context.say(format_args!("\n{toml}"));
        report["recommended"] =
            json!({ "c_am": c_am, "c_ad": c_ad, "margin": tuning.margin(c_am, c_ad) });
        report["toml"] = json!(toml);
    } else {
        context.say("\nno pair that was tried is stable, so none is recommended");
    }
    Ok(report)
}
