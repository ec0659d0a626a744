//! Tuning for a case: the model problem proposes, and the real solver confirms.

use serde_json::{Value, json};

use super::region::{conclude, search};
use crate::Case;
use crate::cli::context::Context;
use crate::cli::stability::measure::{Measurement, Request};
use crate::cli::table::align;
use crate::error::Error;
use crate::formats::{number, write_csv};
use crate::plot::figure::{Figure, Panel};
use crate::plot::stability::{error_panel, margin_panel};
use crate::stability::local::BLIND_SPOTS;
use crate::stability::model_box::model_box;
use crate::stability::{Samples, Tuning};

const DEFAULT: [f64; 2] = [1.0, 2.0];
/// The error is sampled from this factor below the default constants to this factor above.
const ERROR_SPAN: f64 = 100.0;

pub(super) fn tune_case(
    case: &Case,
    error_samples: usize,
    context: &Context,
) -> Result<Value, Error> {
    let problem = case.in_plane(
        "tuning",
        "tune a case in the plane with the same materials and spacing, and copy its constants",
    )?;
    let numbers = case.simulation()?.numbers();
    let sweep = model_box(problem, &numbers).ok_or_else(|| {
        Error::input(format!(
            "{} has no interface, so no coupling to tune; name a case with a fluid and a solid",
            case.name()
        ))
    })?;
    let (tuning, mut report) = search(&sweep, [Tuning::CONSTANTS; 2], context)?;
    let (best, spectra) = confirm(case, &tuning, context)?;
    report["spectra"] = spectra;
    if best.is_none() {
        advise(&with_constants(case, DEFAULT)?, context)?;
    }
    let mut panels = vec![margin_panel(&tuning, best)];
    if case.exact().is_some() && error_samples > 0 {
        let (panel, errors) = map_errors(case, error_samples, best, context)?;
        panels.push(panel);
        report["errors"] = errors;
    }
    conclude(case.name(), &tuning, Figure::new(panels), best, report, context)
}

fn with_constants(case: &Case, [c_am, c_ad]: [f64; 2]) -> Result<Case, Error> {
    let settings = [
        "coupling.scheme=amp".into(),
        format!("coupling.c_am={c_am:e}"),
        format!("coupling.c_ad={c_ad:e}"),
    ];
    case.set_all(&settings).map_err(Error::diagnostic)
}

/// The model's pair, or else the default, whichever the real step is first not unstable with.
fn confirm(
    case: &Case,
    tuning: &Tuning,
    context: &Context,
) -> Result<(Option<[f64; 2]>, Value), Error> {
    let proposed = tuning.recommendation().map(|best| [best.c_am, best.c_ad]);
    let mut reports = Vec::new();
    for pair @ [c_am, c_ad] in proposed.filter(|&pair| pair != DEFAULT).into_iter().chain([DEFAULT])
    {
        let progress = context.progress("spectrum");
        let update = |done| progress.update(done, String::new);
        let found = Measurement::of(&with_constants(case, pair)?, Request::Automatic, &update)?;
        drop(progress);
        let spectrum = &found.spectrum;
        context.say(format_args!(
            "the real step with ({c_am}, {c_ad}) is {}: its growth is {:.9}",
            found.verdict(),
            spectrum.growth()
        ));
        if found.local.is_some() {
            context.say(format_args!("a local verdict cannot see {BLIND_SPOTS}"));
        }
        let mut report = found.summary();
        (report["c_am"], report["c_ad"]) = (json!(c_am), json!(c_ad));
        reports.push(report);
        if spectrum.is_stable().is_none() {
            context.warn("the spectrum is undecided, so the pair is not confirmed; lower n");
        }
        if spectrum.is_stable() != Some(false) {
            return Ok((Some(pair), reports.into()));
        }
    }
    Ok((None, reports.into()))
}

/// Says what else would help a case that is unstable with any constants.
fn advise(case: &Case, context: &Context) -> Result<(), Error> {
    let verdict = case.local_verdict(&case.simulation()?.numbers())?;
    if let Some(verdict) = verdict.filter(|verdict| !verdict.is_stable()) {
        context.warn(verdict.warning(verdict.remedy().as_deref()));
    }
    Ok(())
}

/// The largest error of any field relative to its size, or `None` if the run fails.
fn relative_error(case: &Case, watch: impl Fn(f64)) -> Option<f64> {
    let mut simulation = case.simulation().ok()?;
    while !simulation.finished() {
        simulation.step().ok()?;
        watch(simulation.time() / simulation.end_time());
    }
    let accuracy = case.accuracy(&simulation)?;
    let fields = accuracy.errors.values().into_iter().zip(accuracy.scales.values());
    fields.filter(|(_, scale)| *scale > 0.0).map(|(error, scale)| error / scale).reduce(f64::max)
}

fn map_errors(
    case: &Case,
    samples: usize,
    best: Option<[f64; 2]>,
    context: &Context,
) -> Result<(Panel, Value), Error> {
    let span = if samples == 1 { 1.0 } else { ERROR_SPAN };
    let [x, y] = DEFAULT.map(|centre| {
        Samples::log(1.0 / span, span, samples)
            .values()
            .into_iter()
            .map(|factor| centre * factor)
            .collect::<Vec<_>>()
    });
    let pairs: Vec<_> =
        x.iter().flat_map(|&c_am| y.iter().map(move |&c_ad| [c_am, c_ad])).chain(best).collect();
    let progress = context.progress("errors");
    let run = |(index, &pair)| {
        let watch = |part| progress.update((index as f64 + part) / pairs.len() as f64, String::new);
        Ok(relative_error(&with_constants(case, pair)?, watch))
    };
    let errors = pairs.iter().enumerate().map(run).collect::<Result<Vec<_>, Error>>()?;
    drop(progress);

    let cell = |error: Option<f64>| error.map_or("blew up".into(), |error| format!("{error:.2e}"));
    let line = |first: String, rest: Vec<String>| [vec![first], rest].concat();
    let mut rows =
        vec![line("c_am \\ c_ad".into(), y.iter().map(|c_ad| format!("{c_ad:.1e}")).collect())];
    rows.extend(x.iter().zip(errors.chunks(samples)).map(|(c_am, errors)| {
        line(format!("{c_am:.1e}"), errors.iter().copied().map(cell).collect())
    }));
    context
        .say(format_args!("\nthe largest relative error at the end of the run:\n{}", align(&rows)));
    if let Some(([c_am, c_ad], &error)) = best.zip(errors.last()) {
        context.say(format_args!("with ({c_am}, {c_ad}) it is {}", cell(error)));
    }
    let results = || pairs.iter().zip(&errors);
    let table = results().map(|(pair, error)| {
        vec![number(pair[0]), number(pair[1]), error.map(number).unwrap_or_default()]
    });
    if let Some(folder) = context.output(case.name()) {
        write_csv(&folder.join("tuning-errors.csv"), &["c_am", "c_ad", "relative_error"], table)?;
    }
    let report = results().map(
        |([c_am, c_ad], error)| json!({ "c_am": c_am, "c_ad": c_ad, "relative_error": error }),
    );
    Ok((error_panel([&x, &y], &errors, best), report.collect()))
}
