//! The region between four curves, by transfinite interpolation (a Coons patch):
//!   x(r, s) = (1 − s) B(r) + s T(r) + (1 − r) L(s) + r R(s) − (the corners, bilinearly).

use std::sync::Arc;

use super::{between, distance};
use crate::case::error::{Checked, Key};
use crate::case::scope::{Scope, place};
use crate::case::value::Pair;
use crate::expression::Program;
use crate::grid::{Mapping, Side};

type Point = [f64; 2];
/// In the order of [`Side::all`]. A side without a curve is straight.
type Curves = [Option<Program<2>>; 4];

pub(super) fn build(
    sides: [&Option<Pair>; 4],
    scope: &mut Scope,
    key: &Key,
) -> Checked<Mapping<2>> {
    let mut curves = Curves::default();
    for side in Side::all::<2>() {
        if let Some(pair) = sides[side.index()] {
            curves[side.index()] = Some(scope.curve(pair, &key.at(side.name()))?);
        }
    }
    let corner = |right, top| corner(&curves, right, top, key);
    let [low_left, low_right] = [corner(false, false)?, corner(true, false)?];
    let [top_left, top_right] = [corner(false, true)?, corner(true, true)?];
    let chords = [
        [low_left, top_left],
        [low_right, top_right],
        [low_left, low_right],
        [top_left, top_right],
    ];
    Ok(Arc::new(move |[r, s]| {
        let side = |k: usize, s| on_curve(&curves, k, s).unwrap_or_else(|| mix(chords[k], s));
        let upward = mix([side(2, r), side(3, r)], s);
        let across = mix([side(0, s), side(1, s)], r);
        let corners = mix([mix(chords[2], r), mix(chords[3], r)], s);
        [0, 1].map(|c| upward[c] + (across[c] - corners[c]))
    }))
}

fn on_curve(curves: &Curves, side: usize, s: f64) -> Option<Point> {
    curves[side].as_ref().map(|curve| curve.evaluate([s, 0.0], 0.0))
}

fn mix([start, end]: [Point; 2], fraction: f64) -> Point {
    [0, 1].map(|c| between([start[c], end[c]], fraction))
}

/// Where the left or `right` side meets the bottom or the `top`.
fn corner(curves: &Curves, right: bool, top: bool, key: &Key) -> Checked<Point> {
    let (upright, level) = (Side { axis: 0, high: right }, Side { axis: 1, high: top });
    let at = |side: Side, s: f64| on_curve(curves, side.index(), s);
    let key = key.at(upright.name());
    match (at(upright, top.into()), at(level, right.into())) {
        (Some(a), Some(b)) => {
            let size = at(level, 0.5).map_or(0.0, |middle| distance(middle, b));
            if distance(a, b) <= 1e-9 * size {
                return Ok(b);
            }
            let predicate =
                format!("ends at {}, but `{}` ends at {}", place(a), level.name(), place(b));
            let remedy = "make the curves meet: as s goes from 0 to 1, `left` and `right` run \
                          upward and `bottom` and `top` run from left to right";
            Err(key.fault(predicate, remedy))
        }
        (a, b) => a.or(b).ok_or_else(|| {
            let remedy = "give a curve for one of them, as in bottom = [\"2*s\", \"0.1*s^2\"]";
            key.fault(format!("and `{}` are both missing", level.name()), remedy)
        }),
    }
}
