//! The figures and tables of the stability commands.

mod maps;
mod spectrum;
mod tables;
mod tuning;

pub(crate) use maps::{cfl_figure, growth_figure, impedance_figure, regions_figure};
pub(crate) use spectrum::{spectrum_figure, spectrum_map_figure};
pub(crate) use tables::{map_arrays, write_maps};
pub(crate) use tuning::{error_panel, margin_panel};

use ndarray::Array2;

use super::figure::{Colour, ColourMap, ColourScale, Heatmap, Panel, extent};

/// The background of cells that have no value to show.
const PALE: Colour = Colour(228, 228, 228);

/// Cells whose value is `value(i, j)` at `(x[i], y[j])`.
fn cells(x: &[f64], y: &[f64], value: impl Fn(usize, usize) -> f64) -> Heatmap {
    let values = Array2::from_shape_fn((y.len(), x.len()), |(j, i)| value(i, j));
    Heatmap { x: x.to_vec(), y: y.to_vec(), values }
}

/// A logarithmic scale over the positive `values`, if there are any.
fn log_scale(
    label: &str,
    map: ColourMap,
    values: impl IntoIterator<Item = f64>,
) -> Option<ColourScale> {
    let [low, high] = extent(values.into_iter().filter(|&value| value > 0.0))?;
    Some(ColourScale::new(label, map, [low, high.max(2.0 * low)]).log())
}

/// Colours the cells that have a value, and shows the others as a pale region named `blank`.
fn shade(mut panel: Panel, cells: Heatmap, scale: Option<ColourScale>, blank: &str) -> Panel {
    if cells.values.iter().any(|value| value.is_nan()) {
        let values = cells.values.mapv(|value| if value.is_nan() { 0.0 } else { f64::NAN });
        let region = Heatmap { x: cells.x.clone(), y: cells.y.clone(), values };
        panel = panel.regions(region, vec![(blank, PALE)]);
    }
    match scale.filter(|_| cells.values.iter().any(|value| !value.is_nan())) {
        Some(scale) => panel.heatmap(cells, scale),
        None => panel,
    }
}
