//! The region of stable constants on the model problem: the search for it, and its report.

use ndarray::{Array2, arr1};
use serde_json::{Value, json};

use crate::cli::context::Context;
use crate::error::Error;
use crate::formats::{number, write_csv};
use crate::plot::figure::Figure;
use crate::stability::{Recommendation, Samples, Sweep, Tuning};

/// Tunes on the model problem, and reports the box and the best pair.
pub(super) fn search(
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

/// Writes the region, and prints the lines to paste.
pub(super) fn conclude(
    name: &str,
    tuning: &Tuning,
    figure: Figure,
    best: Option<[f64; 2]>,
    mut report: Value,
    context: &Context,
) -> Result<Value, Error> {
    let (folder, [x, y]) = (context.output(name), tuning.axes());
    context.show(figure.panel_size(320, 320), "tuning", folder.as_deref())?;
    let row = |c_am, c_ad| {
        vec![number(c_am), number(c_ad), tuning.margin(c_am, c_ad).map(number).unwrap_or_default()]
    };
    if let Some(folder) = &folder {
        let rows = x.iter().flat_map(|&c_am| y.iter().map(move |&c_ad| row(c_am, c_ad)));
        write_csv(&folder.join("tuning.csv"), &["c_am", "c_ad", "margin"], rows)?;
    }
    context.hand_over(|| {
        let margin = |(i, j)| tuning.margin(x[i], y[j]).unwrap_or(f64::NAN);
        let margins = Array2::from_shape_fn((x.len(), y.len()), margin).into_dyn();
        [("c_am", arr1(&x).into_dyn()), ("c_ad", arr1(&y).into_dyn()), ("margin", margins)]
    });
    context.point_to(folder.as_deref(), "the figure and its table", &mut report);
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
