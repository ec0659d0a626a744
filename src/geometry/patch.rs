//! The region between four curves, by transfinite interpolation (a Coons patch):
//!   x(r, s) = (1 − s) B(r) + s T(r) + (1 − r) L(s) + r R(s) − (the corners, bilinearly).

use std::sync::Arc;

use super::edge::COINCIDENCE;
use super::plane::{Point, between, distance};
use crate::diagnosis::Diagnosis;
use crate::grid::{Mapping, Side};
use crate::message::show_point;

/// The patch between four curves, which are in the order of [`Side::all`] and have a parameter from
/// 0 to 1. A side without a curve is straight.
///
/// An error comes with the side that is the subject of its cause.
pub(crate) fn coons_patch(
    curves: [Option<impl Fn(f64) -> Point + Send + Sync + 'static>; 4],
) -> Result<Mapping<2>, (Side, Diagnosis)> {
    let corner = |right, top| corner(&curves, right, top);
    let [low_left, low_right] = [corner(false, false)?, corner(true, false)?];
    let [top_left, top_right] = [corner(false, true)?, corner(true, true)?];
    let chords = [
        [low_left, top_left],
        [low_right, top_right],
        [low_left, low_right],
        [top_left, top_right],
    ];
    Ok(Arc::new(move |[r, s]| {
        let side =
            |k: usize, s| curves[k].as_ref().map_or_else(|| mix(chords[k], s), |curve| curve(s));
        let upward = mix([side(2, r), side(3, r)], s);
        let across = mix([side(0, s), side(1, s)], r);
        let corners = mix([mix(chords[2], r), mix(chords[3], r)], s);
        [0, 1].map(|c| upward[c] + (across[c] - corners[c]))
    }))
}

fn mix([start, end]: [Point; 2], fraction: f64) -> Point {
    [0, 1].map(|c| between([start[c], end[c]], fraction))
}

/// Where the left or `right` side meets the bottom or the `top`.
fn corner(
    curves: &[Option<impl Fn(f64) -> Point>; 4],
    right: bool,
    top: bool,
) -> Result<Point, (Side, Diagnosis)> {
    let (vertical, horizontal) = (Side { axis: 0, high: right }, Side { axis: 1, high: top });
    let at = |side: Side, s: f64| curves[side.index()].as_ref().map(|curve| curve(s));
    match (at(vertical, top.into()), at(horizontal, right.into())) {
        (Some(a), Some(b)) => {
            let size = at(horizontal, 0.5).map_or(0.0, |middle| distance(middle, b));
            if distance(a, b) <= COINCIDENCE * size {
                return Ok(b);
            }
            let predicate = format!(
                "ends at {}, but `{}` ends at {}",
                show_point(a),
                horizontal.name(),
                show_point(b)
            );
            let remedy = "make the curves meet: as s goes from 0 to 1, `left` and `right` run \
                          upward and `bottom` and `top` run from left to right";
            Err((vertical, Diagnosis::new(predicate, remedy)))
        }
        (a, b) => a.or(b).ok_or_else(|| {
            let remedy = "give a curve for one of them, as in bottom = [\"2*s\", \"0.1*s^2\"]";
            (
                vertical,
                Diagnosis::new(format!("and `{}` are both missing", horizontal.name()), remedy),
            )
        }),
    }
}
