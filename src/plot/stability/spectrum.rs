//! Pictures of the real step's growth factors.

use std::f64::consts::TAU;

use super::{cells, log_scale, shade};
use crate::plot::figure::{Axis, ColourMap, Figure, GREY, PALETTE, Panel, Series};
use crate::stability::Samples;
use crate::stability::spectrum::{NEUTRAL, Spectrum};

/// More markers than this only swell the SVG.
const MAX_MARKERS: usize = 3000;

/// The largest factors in the complex plane, and the largest of each Fourier mode.
pub(crate) fn spectrum_figure(spectrum: &Spectrum, title: &str) -> Figure {
    let steady = spectrum.factors.iter().find(|factor| factor.is_steady());
    let shown = spectrum.factors.iter().take(MAX_MARKERS).chain(steady);
    let (growing, bounded): (Vec<_>, Vec<_>) = shown
        .flat_map(|factor| [factor.value, factor.value.conj()])
        .map(|value| [value.re, value.im])
        .partition(|[re, im]| re.hypot(*im) > 1.0 + NEUTRAL);
    let circle = Samples::linear(0.0, TAU, 241).values().into_iter().map(|a| [a.cos(), a.sin()]);
    let plane = Panel::new(Axis::linear("Re A"), Axis::linear("Im A"))
        .title("The largest growth factors")
        .equal_aspect()
        .series(Series::markers(bounded).colour(PALETTE[0]))
        .series(Series::markers(growing).colour(PALETTE[1]))
        .series(Series::line(circle).colour(GREY).width(1.0));
    let panels = [Some(plane), by_mode(spectrum)].into_iter().flatten().collect();
    Figure::new(panels).panel_size(340, 300).title(title)
}

fn by_mode(spectrum: &Spectrum) -> Option<Panel> {
    let last = spectrum.factors.iter().filter_map(|factor| factor.waves).max()?;
    let worst = |waves| {
        let factor = spectrum.factors.iter().find(|factor| factor.waves == Some(waves))?;
        Some([waves as f64, factor.value.norm()])
    };
    let panel =
        Panel::new(Axis::linear("waves along the periodic axis"), Axis::linear("largest |A|"))
            .title("By Fourier mode, without states of rest")
            .series(Series::line_and_markers((0..=last).filter_map(worst)))
            .series(Series::line([[0.0, 1.0], [last as f64, 1.0]]).colour(GREY).dashed());
    Some(panel)
}

/// The growth over one or two named parameters, with the last running fastest in `growths`.
pub(crate) fn spectrum_map_figure(
    axes: &[(String, Vec<f64>)],
    growths: &[f64],
    title: &str,
) -> Figure {
    const LABEL: &str = "growth a step, |A| − 1";
    let (name, x) = &axes[0];
    let panel = if let Some((other, y)) = axes.get(1) {
        let excess = |growth: f64| if growth > 1.0 + NEUTRAL { growth - 1.0 } else { f64::NAN };
        let cells = cells(x, y, |i, j| excess(growths[i * y.len() + j]));
        let scale = log_scale(LABEL, ColourMap::Plasma, cells.values.iter().copied());
        shade(Panel::new(Axis::log(name), Axis::log(other)), cells, scale, "no growth")
    } else {
        let points = x.iter().zip(growths).map(|(&x, growth)| [x, (growth - 1.0).max(NEUTRAL)]);
        let floor = Series::line([x[0], x[x.len() - 1]].map(|x| [x, NEUTRAL]));
        Panel::new(Axis::log(name), Axis::log(LABEL))
            .series(Series::line_and_markers(points))
            .series(floor.colour(GREY).dashed().label("no growth"))
    };
    Figure::new(vec![panel.title(title)])
}
