//! Points of the plane, and the angles of closed lines through them.

use crate::grid::tensor::{dot, minus};

pub(crate) type Point = [f64; 2];

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Linear interpolation that is exact at both ends.
pub(crate) fn between([start, end]: [f64; 2], fraction: f64) -> f64 {
    (1.0 - fraction) * start + fraction * end
}

/// The point this `fraction` of the way along a segment. A coordinate that is the same at both ends
/// is kept exactly, so that a horizontal or a vertical line stays so.
pub(crate) fn on_segment([from, to]: [Point; 2], fraction: f64) -> Point {
    [0, 1].map(|c| if from[c] == to[c] { to[c] } else { between([from[c], to[c]], fraction) })
}

pub(super) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The vector turned a quarter of a turn counter-clockwise.
pub(super) fn left_of([x, y]: Point) -> Point {
    [-y, x]
}

/// The points before and after the `k`th of a closed line.
pub(super) fn neighbours(line: &[Point], k: usize) -> [Point; 2] {
    [line[(k + line.len() - 1) % line.len()], line[(k + 1) % line.len()]]
}

/// The angle by which a closed line turns to the left at its `k`th point.
pub(super) fn turn(line: &[Point], k: usize) -> f64 {
    let [before, after] = neighbours(line, k);
    let (into, out) = (minus(line[k], before), minus(after, line[k]));
    cross(into, out).atan2(dot(into, out))
}
