//! Pictures of a sweep of the model problem.

use std::f64::consts::FRAC_PI_2;

use super::{PALE, cells, log_scale, shade};
use crate::plot::figure::{
    Axis, BLACK, Colour, ColourMap, Figure, Heatmap, Marker, PALETTE, Panel, Series,
};
use crate::stability::{Samples, Scheme, StabilityMap, Sweep, Wave};

const VISCOUS_CFL: &str = "viscous CFL number Λ";
const GROWTH: &str = "growth a step, |A| − 1";
const SIDE: u32 = 300;

fn plane() -> Panel {
    Panel::new(Axis::log(VISCOUS_CFL), Axis::log("impedance ratio Z"))
}

fn over_plane(sweep: &Sweep, value: impl Fn(usize, usize) -> f64) -> Heatmap {
    cells(&sweep.viscous_cfl.values(), &sweep.impedance_ratio.values(), value)
}

/// The paper's Figure 2: the stable points of each AMP, and the regions of TP and ATP together.
pub(crate) fn regions_figure(sweep: &Sweep, maps: &[StabilityMap]) -> Figure {
    let (classical, amp): (Vec<_>, Vec<_>) = maps
        .iter()
        .partition(|map| matches!(map.scheme(), Scheme::Traditional | Scheme::AntiTraditional));
    let mut panels: Vec<_> = amp.into_iter().map(|map| stable_points(sweep, map)).collect();
    if !classical.is_empty() {
        panels.push(stable_regions(sweep, &classical));
    }
    Figure::new(panels).panel_size(SIDE, SIDE)
}

fn stable_points(sweep: &Sweep, map: &StabilityMap) -> Panel {
    let [x, y, ..] = sweep.axes();
    let points = |stable: bool| {
        let pairs = ndarray::indices((x.len(), y.len())).into_iter();
        let chosen = pairs.filter(|&(i, j)| map.is_stable(i, j) == stable);
        Series::markers(chosen.map(|(i, j)| [x[i], y[j]]))
    };
    let title =
        format!("{}: stable at {} of {}", map.scheme(), map.stable_points(), x.len() * y.len());
    plane()
        .title(title)
        .series(points(true).marker(Marker::Ring).colour(PALETTE[2]))
        .series(points(false).marker(Marker::Cross).colour(BLACK))
}

fn stable_regions(sweep: &Sweep, maps: &[&StabilityMap]) -> Panel {
    let colour = |scheme| if scheme == Scheme::Traditional { PALETTE[1] } else { PALETTE[0] };
    let mut classes = vec![(if maps.len() == 1 { "unstable" } else { "neither" }.to_owned(), PALE)];
    classes.extend(maps.iter().map(|map| (map.scheme().to_string(), colour(map.scheme()))));
    classes.extend((maps.len() == 2).then(|| ("both".into(), PALETTE[4])));
    // Each scheme is one bit of the class.
    let class =
        |i, j| maps.iter().rev().fold(0, |bits, map| 2 * bits + u8::from(map.is_stable(i, j)));
    let names: Vec<_> = maps.iter().map(|map| map.scheme().to_string()).collect();
    plane()
        .title(format!("{}: stable regions", names.join(" and ")))
        .regions(over_plane(sweep, |i, j| class(i, j).into()), classes)
}

/// The worst growth over (λx, λy) at each (Λ, Z), on one scale for all schemes.
pub(crate) fn growth_figure(sweep: &Sweep, maps: &[StabilityMap]) -> Figure {
    let growth = |map: &StabilityMap| {
        over_plane(sweep, |i, j| map.largest_modulus(i, j).map_or(f64::NAN, |a| a - 1.0))
    };
    let growths: Vec<_> = maps.iter().map(growth).collect();
    let values = growths.iter().flat_map(|cells| &cells.values).copied();
    let scale = log_scale(GROWTH, ColourMap::Plasma, values);
    let panel = |(map, cells): (&StabilityMap, _)| {
        shade(plane().title(map.scheme().to_string()), cells, scale.clone(), "no growth")
    };
    Figure::new(maps.iter().zip(growths).map(panel).collect()).panel_size(260, 260)
}

/// Where the solid's own scheme is stable, and the pairs (λx, λy) that the sweep takes.
pub(crate) fn cfl_figure(sweep: &Sweep) -> Figure {
    const CELLS: usize = 300;
    let [width, height] = [sweep.lambda_x.to, sweep.lambda_y.to].map(|end| 1.5f64.max(1.1 * end));
    let centres = |end: f64| Samples::linear(0.5 * end / CELLS as f64, end, CELLS).values();
    let (x, y) = (centres(width), centres(height));
    let class =
        |i: usize, j: usize| Wave { lambda_x: x[i], lambda_y: y[j] }.is_cauchy_stable().into();
    let classes = vec![("solid unstable", PALE), ("solid stable", Colour(190, 228, 214))];
    let circle =
        Samples::linear(0.0, FRAC_PI_2, 91).values().into_iter().map(|a| [a.cos(), a.sin()]);
    let taken = sweep.waves().into_iter().filter(|&wave| sweep.region.contains(wave));
    let taken = Series::markers(taken.map(|wave| [wave.lambda_x, wave.lambda_y]));
    let panel = Panel::new(
        Axis::linear("λ_{x}").range(0.0, width),
        Axis::linear("λ_{y}").range(0.0, height),
    )
    .title("CFL region: (2λ_{y} − 1)^{2} ≤ 1 + λ_{x}^{2}")
    .regions(cells(&x, &y, class), classes)
    .series(Series::line(circle).colour(BLACK).label("λ_{x}^{2} + λ_{y}^{2} = 1"))
    .series(taken.colour(PALETTE[0]).label("swept"));
    Figure::new(vec![panel]).panel_size(380, 380)
}

/// The exact impedance (4.9) over its approximation (4.10).
pub(crate) fn impedance_figure() -> Figure {
    let ratio = |cfl, z| {
        let [exact, approximate] =
            [Scheme::AmpExact, Scheme::AMP].map(|s| s.fluid_impedance(cfl, z));
        exact.zip(approximate).map_or(f64::NAN, |(exact, approximate)| exact / approximate)
    };
    let cfl = Samples::log(1e-4, 1e4, 161).values();
    let curve = |z: f64| {
        Series::line(cfl.iter().map(|&cfl| [cfl, ratio(cfl, z)])).label(format!("Z = {z}"))
    };
    let panel = Panel::new(Axis::log(VISCOUS_CFL), Axis::linear("exact z_{f} / approximate z_{f}"));
    let panel = [0.0, 0.1, 1.0, 10.0, 1000.0].map(curve).into_iter().fold(panel, Panel::series);
    Figure::new(vec![panel.title("Fluid impedance: (4.9) over (4.10)")])
}
