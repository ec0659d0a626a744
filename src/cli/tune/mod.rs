//! `ampfsi tune`.

mod confirm;
mod region;

use std::path::PathBuf;

use serde_json::{Value, json};

use super::context::Context;
use super::options::{CaseArgs, Settings};
use super::table::align;
use crate::error::Error;
use crate::formats::number;
use crate::plot::figure::Figure;
use crate::plot::stability::margin_panel;
use crate::stability::{Scheme, Sweep, Tuning};
use crate::sweep_file::SweepFile;
use region::{conclude, search};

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
    if context.given_case().is_none() && SweepFile::is_named_by(&path) {
        tune_sweep(&SweepFile::load(&path, &settings.set)?, context)
    } else {
        let case = context.case(&CaseArgs { case: path, settings })?;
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
