//! `ampfsi stability spectrum`.

use std::path::Path;

use serde_json::{Value, json};

use super::complex;
use super::spectrum_map::{self, ParameterSweep};
use crate::Case;
use crate::case::{FluidField, OutputSettings, SolidField};
use crate::cli::table::align;
use crate::cli::{CaseArgs, Context, Error};
use crate::output::pictures::FieldPicture;
use crate::output::stability::spectrum_figure;
use crate::output::{number, write_csv};
use crate::stability::spectrum::{Factor, Method, Options, Spectrum, SpectrumError};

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
    /// The steps after which the Arnoldi method gives up
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT.max_steps as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(100..), allow_negative_numbers = true)]
    max_steps: u32,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// All factors, for a case that is uniform along a periodic axis
    Fourier,
    /// All factors, for a small case
    Dense,
    /// The leading factors, for any case
    Arnoldi,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let case = args.case.load()?;
    let method = args.method.map(|name| match name {
        MethodName::Fourier => Method::Fourier,
        MethodName::Dense => Method::Dense,
        MethodName::Arnoldi => Method::Arnoldi,
    });
    let options = Options { method, max_steps: args.max_steps as usize, waves: None };
    if !args.sweep.is_empty() {
        return spectrum_map::execute(&case, &args.sweep, options, context);
    }
    let spectrum = measure(&case, options, context)?;
    let folder = context.folder(case.name());
    describe(&spectrum, context);
    save(&case, &spectrum, &folder)?;
    context.say(format_args!("\nfigures and all factors are in {}", folder.display()));
    let mut report = summary(&spectrum);
    report["factors"] = spectrum.distinct_factors().iter().take(LISTED).map(factor_json).collect();
    report["folder"] = json!(folder.to_string_lossy());
    Ok(report)
}

pub(in crate::cli) fn measure(
    case: &Case,
    options: Options,
    context: &Context,
) -> Result<Spectrum, Error> {
    let progress = context.progress("spectrum");
    Ok(Spectrum::of(case.linear_step_problem()?, options, &|fraction| {
        progress.update(fraction, String::new)
    })?)
}

impl From<SpectrumError> for Error {
    fn from(error: SpectrumError) -> Self {
        match error {
            SpectrumError::Setup(_) | SpectrumError::Unsuitable(_) => Self::input(error),
            SpectrumError::Step(_) | SpectrumError::Breakdown => Self::failed(error),
        }
    }
}

pub(in crate::cli) fn verdict(spectrum: &Spectrum) -> &'static str {
    spectrum.is_stable().map_or("undecided", |stable| if stable { "stable" } else { "unstable" })
}

fn method_name(spectrum: &Spectrum) -> String {
    format!("{:?}", spectrum.method).to_lowercase()
}

pub(in crate::cli) fn summary(spectrum: &Spectrum) -> Value {
    let peak = spectrum.peak().map(|(grid, at)| json!({ "grid": grid, "at": at }));
    json!({
        "growth": spectrum.growth(),
        "stable": spectrum.is_stable(),
        "converged": spectrum.converged,
        "residual": spectrum.residual,
        "method": method_name(spectrum),
        "unknowns": spectrum.unknowns,
        "steps": spectrum.steps,
        "dt": spectrum.numbers.settled_dt,
        "stepper": spectrum.numbers.stepper.name(),
        "viscous_cfl": spectrum.numbers.viscous_cfl,
        "peak": peak,
    })
}

fn factor_json(factor: &Factor) -> Value {
    let Factor { value, waves } = factor;
    json!({ "re": value.re, "im": value.im, "modulus": value.norm(), "waves": waves })
}

fn describe(spectrum: &Spectrum, context: &Context) {
    let Spectrum { numbers, unknowns, steps, residual, .. } = spectrum;
    let (growth, dt) = (spectrum.growth(), numbers.settled_dt);
    context.say(format_args!("{}: the growth a step is {growth:.9}", verdict(spectrum)));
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
        method_name(spectrum)
    ));
    if let Some((grid, [x, y])) = spectrum.peak() {
        context.say(format_args!(
            "the leading mode is fastest at ({x:.4}, {y:.4}) on grid \"{grid}\""
        ));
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

fn save(case: &Case, spectrum: &Spectrum, folder: &Path) -> Result<(), Error> {
    let row = |Factor { value, waves }: &Factor| {
        let waves = waves.map(|waves| waves.to_string()).unwrap_or_default();
        [value.norm(), value.re, value.im].map(number).into_iter().chain([waves]).collect()
    };
    let header = ["modulus", "re", "im", "waves"];
    write_csv(&folder.join("spectrum.csv"), &header, spectrum.factors.iter().map(row))?;
    let title = format!("{}: growth {:.7} a step", case.name(), spectrum.growth());
    spectrum_figure(spectrum, &title).save(folder.join("spectrum"))?;

    let settings = OutputSettings {
        fluid_field: Some(FluidField::Speed),
        solid_field: Some(SolidField::Speed),
        fluid_range: None,
        solid_range: None,
        ..case.output().clone()
    };
    let modulus = spectrum.factors.first().map_or(0.0, |factor| factor.value.norm());
    let title = format!("{}: the leading mode, |A| = {modulus:.7}", case.name());
    let picture = FieldPicture::new(&settings, &spectrum.mode).draw(&spectrum.mode, &title);
    Ok(picture.save(folder.join("mode"))?)
}
