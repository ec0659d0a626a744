//! The inflow of a given rate through a side in space: Poiseuille's profile over a rectangle or a bore.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::geometry::Edge;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled};
use crate::grid::{GridSpec, Side};
use crate::problem::{ScalarData, VectorData};

/// A side has its nominal shape if it strays from that by less than this share of its size.
const TRUE_TO_SHAPE: f64 = 1e-6;

/// Poiseuille's profile across a channel, with a mean of one. At an end that `slips` it is level.
pub(super) fn parabola(slips: [bool; 2], s: f64) -> f64 {
    match slips {
        [false, false] => 6.0 * s * (1.0 - s),
        [true, false] => 1.5 * (1.0 - s * s),
        [false, true] => 1.5 * s * (2.0 - s),
        [true, true] => 1.0,
    }
}

/// The product of two parabolas. `None` unless the side is a rectangle.
pub(super) fn over_rectangle(
    edge: Edge<3>,
    slips: impl Fn(Side) -> bool,
    rate: ScalarData<3>,
) -> Option<VectorData<3>> {
    let axes = [1, 2].map(|k| (edge.side.axis + k) % 3);
    let (corner, normal) = (edge.point([0.0; 3]), edge.normal_at([0.5; 3]));
    let spans =
        axes.map(|axis| minus(edge.point(std::array::from_fn(|k| f64::from(k == axis))), corner));
    let shares = move |x| spans.map(|span| dot(minus(x, corner), span) / dot(span, span));
    let is_within = |x: [f64; 3]| {
        let [s, t] = shares(x);
        let off = minus(x, add_scaled(add_scaled(corner, s, spans[0]), t, spans[1]));
        norm(off) < TRUE_TO_SHAPE * norm(spans[0])
            && [s, t].iter().all(|s| (s - 0.5).abs() < 0.5 + TRUE_TO_SHAPE)
    };
    let is_on_rim = |end: Side| {
        let mut r = [0.5; 3];
        r[end.axis] = f64::from(end.high);
        (shares(edge.point(r))[usize::from(end.axis == axes[1])] - r[end.axis]).abs()
            < TRUE_TO_SHAPE
    };
    let mut rims = Side::all::<3>().filter(|end| end.axis != edge.side.axis);
    (edge.nodes().into_iter().all(is_within) && rims.all(is_on_rim)).then_some(())?;
    let (area, slips) = (
        norm(spans[0]) * norm(spans[1]),
        axes.map(|axis| [false, true].map(|high| slips(Side { axis, high }))),
    );
    Some(Arc::new(move |x, t| {
        let [a, b] = shares(x);
        scaled(normal, -rate(corner, t) / area * parabola(slips[0], a) * parabola(slips[1], b))
    }))
}

/// Over an end of the tube with this shell. `None` unless that end is a circle.
pub(super) fn over_bore(
    shell: &GridSpec<3>,
    side: Side,
    slips: bool,
    rate: ScalarData<3>,
) -> Option<VectorData<3>> {
    let edge = Edge { grid: shell, side };
    let wall = |turn: f64| edge.point([turn, 1.0, 0.0]);
    let (centre, normal) =
        (scaled(add_scaled(wall(0.0), 1.0, wall(0.5)), 0.5), edge.normal_at([0.5; 3]));
    let radius = norm(minus(wall(0.0), centre));
    let is_round =
        |k| (norm(minus(wall(f64::from(k) / 7.0), centre)) / radius - 1.0).abs() < TRUE_TO_SHAPE;
    (side.axis == 2 && (0..7).all(is_round)).then_some(())?;
    Some(Arc::new(move |x, t| {
        let share = (norm(minus(x, centre)) / radius).powi(2);
        let profile = if slips { 1.0 } else { 2.0 * (1.0 - share) };
        scaled(normal, -rate(centre, t) * profile / (PI * radius * radius))
    }))
}
