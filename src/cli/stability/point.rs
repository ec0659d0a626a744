//! `ampfsi stability point`.

use serde_json::{Value, json};

use super::format::complex;
use crate::cli::context::Context;
use crate::cli::table::align;
use crate::error::Error;
use crate::stability::{NormalModes, Point, Scheme, StabilityError, normal_modes};

/// Count and locate the growing modes of the model problem at one point
#[derive(clap::Args)]
pub(super) struct Args {
    /// The coupling; amp-exact takes the exact fluid impedance (4.9)
    #[arg(long, default_value = "amp", ignore_case = true)]
    #[arg(value_parser = Scheme::all(None, None).map(Scheme::name))]
    scheme: String,
    /// Λ = ν k² Δt
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    viscous_cfl: f64,
    /// Z = μ k / z_s, which is large for a light solid
    #[arg(long, value_name = "Z", allow_hyphen_values = true)]
    impedance_ratio: f64,
    /// λx = c k Δt
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    lambda_x: f64,
    /// λy = c Δt / Δy
    #[arg(long, value_name = "Y", allow_hyphen_values = true)]
    lambda_y: f64,
    /// AMP's added-mass constant [default: 1]
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    c_am: Option<f64>,
    /// AMP's added-damping constant [default: 2]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    c_ad: Option<f64>,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let point = Point::new(args.viscous_cfl, args.impedance_ratio, args.lambda_x, args.lambda_y)?;
    let schemes = Scheme::all(args.c_am, args.c_ad);
    schemes[0].validate()?;
    let named = schemes.into_iter().find(|scheme| scheme.name().eq_ignore_ascii_case(&args.scheme));
    let scheme = named.expect("the parser admits only the schemes' names");
    if scheme != schemes[0] && schemes[0] != Scheme::AMP {
        context.warn(format_args!("--c-am and --c-ad have no effect on {}", scheme.name()));
    }
    let mut report = match normal_modes(scheme, point) {
        Ok(modes) => describe(scheme, &modes, context),
        Err(error @ StabilityError::SolidUnstable { growth, .. }) => {
            context.say(&error);
            json!({
                "stable": false, "solid_stable": false, "unstable_roots": null,
                "largest_modulus": growth, "message": error.to_string(),
            })
        }
        Err(error) => return Err(error.into()),
    };
    report["scheme"] = json!(scheme.name());
    report["scaled_impedance"] =
        json!(scheme.fluid_impedance(args.viscous_cfl, args.impedance_ratio));
    Ok(report)
}

fn describe(scheme: Scheme, modes: &NormalModes, context: &Context) -> Value {
    context.say(match modes.largest_modulus() {
        Some(modulus) => format!("{scheme} is unstable: the largest |A| is {modulus:.8}"),
        None => format!("{scheme} is stable: no root has |A| > 1"),
    });
    context.say(format_args!(
        "integral P = {:.8} on {} points, so there are P + 2 = {} unstable roots",
        modes.integral,
        modes.contour_points,
        modes.roots.len()
    ));
    if !modes.roots.is_empty() {
        let roots =
            modes.roots.iter().map(|&root| vec![format!("{:.8}", root.norm()), complex(root)]);
        let rows: Vec<_> = [vec!["|A|".into(), "A".into()]].into_iter().chain(roots).collect();
        context.say(format_args!("\n{}", align(&rows)));
    }
    let root = |a: &num_complex::Complex64| json!({ "re": a.re, "im": a.im, "modulus": a.norm() });
    json!({
        "stable": modes.roots.is_empty(),
        "solid_stable": true,
        "unstable_roots": modes.roots.len(),
        "largest_modulus": modes.largest_modulus(),
        "integral": modes.integral,
        "roots": modes.roots.iter().map(root).collect::<Vec<_>>(),
        "contour_points": modes.contour_points,
    })
}
