//! Pictures over the plane of (C_AM, C_AD).

use super::{cells, log_scale, shade};
use crate::plot::figure::{Axis, BLACK, ColourMap, Heatmap, Marker, PALETTE, Panel, Series};
use crate::stability::Tuning;

/// The stable region, coloured by the margin.
pub(crate) fn margin_panel(tuning: &Tuning, recommended: Option<[f64; 2]>) -> Panel {
    let [x, y] = tuning.axes();
    let margins = cells(&x, &y, |i, j| tuning.margin(x[i], y[j]).unwrap_or(f64::NAN));
    let title = "Stable constants of the model problem";
    constants_panel(margins, "margin, as a factor", "unstable", recommended).title(title)
}

/// `errors[i * y.len() + j]` belongs to `(x[i], y[j])`, and is `None` where the run failed.
pub(crate) fn error_panel(
    [x, y]: [&[f64]; 2],
    errors: &[Option<f64>],
    recommended: Option<[f64; 2]>,
) -> Panel {
    let errors = cells(x, y, |i, j| errors[i * y.len() + j].unwrap_or(f64::NAN));
    constants_panel(errors, "largest relative error", "blew up", recommended)
        .title("Error of the run")
}

fn constants_panel(
    cells: Heatmap,
    label: &str,
    blank: &str,
    recommended: Option<[f64; 2]>,
) -> Panel {
    let scale = log_scale(label, ColourMap::Viridis, cells.values.iter().copied());
    let panel = shade(Panel::new(Axis::log("C_{AM}"), Axis::log("C_{AD}")), cells, scale, blank);
    let panel = panel.series(Series::markers([[1.0, 2.0]]).colour(BLACK).label("default"));
    match recommended {
        Some(pair) => panel.series(
            Series::markers([pair]).marker(Marker::Diamond).colour(PALETTE[1]).label("recommended"),
        ),
        None => panel,
    }
}
