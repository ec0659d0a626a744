//! `ampfsi stability spectrum`.

use std::path::Path;

use ndarray::Array1;
use serde_json::{Value, json};

use super::format::complex;
use super::measure::{LEAST_STEPS, Measurement, Request};
use super::spectrum_map::{self, ParameterSweep};
use crate::Case;
use crate::case::{FluidField, OutputSettings, SolidField};
use crate::cli::context::Context;
use crate::cli::options::CaseArgs;
use crate::cli::table::align;
use crate::error::Error;
use crate::formats::{number, write_csv};
use crate::plot::pictures::FieldPicture;
use crate::plot::stability::spectrum_figure;
use crate::stability::local::BLIND_SPOTS;
use crate::stability::spectrum::{Factor, Method, Options, Spectrum};

/// How many factors the report lists.
const LISTED: usize = 8;

/// Find the growth a step of the real solver on a case, linearised about rest
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// Map the growth over one or two parameters; `delta` and `mu` have default ranges
    #[arg(long, value_name = "NAME[=FROM:TO:COUNT]")]
    sweep: Vec<ParameterSweep>,
    /// How to find the factors [default: the first that suits the case]
    #[arg(long)]
    method: Option<MethodName>,
    /// The steps after which the Arnoldi method gives up [default: 20000 with `--method arnoldi`]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(i64::from(LEAST_STEPS)..))]
    max_steps: Option<u32>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// All factors, for a case that is uniform along a periodic axis
    Fourier,
    /// All factors, for a small case
    Dense,
    /// The leading factors, for any case
    Arnoldi,
    /// The factors of the worst part, frozen into a periodic strip, for any case with a solid
    Local,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let case = context.case(&args.case)?;
    let max_steps = args.max_steps.map_or(Options::DEFAULT.max_steps, |steps| steps as usize);
    let whole = |method| Request::Whole(Options { method, max_steps, ..Options::DEFAULT });
    let request = match args.method {
        Some(MethodName::Fourier) => whole(Some(Method::Fourier)),
        Some(MethodName::Dense) => whole(Some(Method::Dense)),
        Some(MethodName::Arnoldi) => whole(Some(Method::Arnoldi)),
        Some(MethodName::Local) => Request::Local,
        None if args.max_steps.is_some() => whole(None),
        None => Request::Automatic,
    };
    if !args.sweep.is_empty() {
        return spectrum_map::execute(&case, &args.sweep, request, context);
    }
    let progress = context.progress("spectrum");
    let found = Measurement::of(&case, request, &|done| progress.update(done, String::new))?;
    drop(progress);
    let folder = context.output(case.name());
    describe(&found, context);
    show(&case, &found, folder.as_deref(), context)?;
    let (mut report, factors) = (found.summary(), found.spectrum.distinct_factors());
    report["factors"] = factors.iter().take(LISTED).map(factor_json).collect();
    context.point_to(folder.as_deref(), "figures and all factors", &mut report);
    Ok(report)
}

fn factor_json(factor: &Factor) -> Value {
    let Factor { value, waves } = factor;
    json!({ "re": value.re, "im": value.im, "modulus": value.norm(), "waves": waves })
}

fn describe(found: &Measurement, context: &Context) {
    let spectrum @ Spectrum { numbers, unknowns, steps, residual, .. } = &found.spectrum;
    let (growth, dt) = (spectrum.growth(), numbers.settled_dt);
    context.say(format_args!("{}: the growth a step is {growth:.9}", found.verdict()));
    if spectrum.is_stable() == Some(false) {
        let doubling = 2f64.ln() / growth.ln();
        context.say(format_args!(
            "a disturbance doubles in {doubling:.1} steps, a time of {:.3e}",
            doubling * dt
        ));
    }
    context.say(format_args!(
        "dt {dt:.4e}, {}, viscous CFL number {:.3e}",
        numbers.stepper.name(),
        numbers.viscous_cfl
    ));
    context.say(format_args!(
        "{} method, {unknowns} unknowns, {steps} steps, residual {residual:.1e}",
        found.method()
    ));
    if let Some(verdict) = &found.local {
        context.say(format_args!(
            "the factors are those of the grid frozen {}\n\
             a local verdict cannot see {BLIND_SPOTS}; --method arnoldi takes the whole grid",
            verdict.whereabouts()
        ));
    } else if let Some((grid, at)) = spectrum.peak() {
        let at = at.iter().map(|x| format!("{x:.4}")).collect::<Vec<_>>().join(", ");
        context.say(format_args!("the leading mode is fastest at ({at}) on grid \"{grid}\""));
    }
    let mut rows = vec![["|A|", "A", "waves"].map(String::from).to_vec()];
    rows.extend(spectrum.distinct_factors().iter().take(LISTED).map(|factor| {
        let waves = factor.waves.map_or("-".into(), |waves| waves.to_string());
        vec![format!("{:.9}", factor.value.norm()), complex(factor.value), waves]
    }));
    context.say(format_args!("\n{}", align(&rows)));
    if spectrum.factors.iter().any(Factor::is_steady) {
        context.say("A = 1 also occurs, for states of rest such as a uniform pressure");
    }
    if !spectrum.converged {
        context.warn("the iteration has not converged, so the growth is an estimate; raise --max-steps or lower n");
    } else if spectrum.is_stable().is_none() {
        context.warn("the linear solves are too inexact here to tell this growth from none");
    }
}

fn show(
    case: &Case,
    found: &Measurement,
    folder: Option<&Path>,
    context: &Context,
) -> Result<(), Error> {
    let (spectrum, is_local) = (&found.spectrum, found.local.is_some());
    let name = format!("{}{}", case.name(), if is_local { ", frozen" } else { "" });
    let row = |Factor { value, waves }: &Factor| {
        let waves = waves.map(|waves| waves.to_string()).unwrap_or_default();
        [value.norm(), value.re, value.im].map(number).into_iter().chain([waves]).collect()
    };
    let header = ["modulus", "re", "im", "waves"];
    if let Some(folder) = folder {
        write_csv(&folder.join("spectrum.csv"), &header, spectrum.factors.iter().map(row))?;
    }
    let column =
        |part: fn(&Factor) -> f64| Array1::from_iter(spectrum.factors.iter().map(part)).into_dyn();
    context.hand_over(|| {
        let waves = column(|factor| factor.waves.map_or(f64::NAN, |waves| waves as f64));
        [("re", column(|own| own.value.re)), ("im", column(|own| own.value.im)), ("waves", waves)]
    });
    let title = format!("{name}: growth {:.7} a step", spectrum.growth());
    context.show(spectrum_figure(spectrum, &title), "spectrum", folder)?;

    let settings = OutputSettings {
        fluid_field: Some(FluidField::Speed),
        solid_field: Some(SolidField::Speed),
        fluid_range: None,
        solid_range: None,
        window: case.output().window.filter(|_| !is_local),
        ..case.output().clone()
    };
    let modulus = spectrum.factors.first().map_or(0.0, |factor| factor.value.norm());
    let title = format!("{name}: the leading mode, |A| = {modulus:.7}");
    let mode = settings.pictured(&spectrum.mode);
    let picture = FieldPicture::new(&settings, &mode).cut_from(&spectrum.mode).draw(&mode, &title);
    Ok(context.show(picture, "mode", folder)?)
}
