//! Finds the trailing edge among the points of an aerofoil.

use crate::geometry::plane::{Point, distance, turn};

/// A line that turns back by more than this many radians makes a wedge, whose angle is then below 48°.
pub(in crate::geometry) const WEDGE: f64 = 2.3;
/// A trailing edge turns this many times more than the points beside it do, unlike a coarse round end.
const ABRUPTNESS: f64 = 4.0;
/// The base of an open trailing edge is at most this share of the chord.
const WIDEST_BASE: f64 = 0.1;
/// Fewer points than this make a sketch of a smooth shape, not a table of a section.
const FEWEST_POINTS: usize = 10;
/// The most points on a base, with its two corners. Some files close the base at its middle.
const BASE_POINTS: usize = 3;

/// The first and the last point of the trailing edge of a counter-clockwise loop, the last perhaps
/// beyond the loop's length. If both ends of the section are sharp, this is the sharper.
pub(super) fn trailing_edge(points: &[Point]) -> Option<[usize; 2]> {
    let count = Some(points.len()).filter(|&count| count >= FEWEST_POINTS)?;
    let (at, turn) = (|k: usize| points[k % count], |k: usize| turn(points, k % count));
    let abruptness = |[first, last]: [usize; 2]| {
        let total: f64 = (first..=last).map(turn).sum();
        let beside = turn(first + count - 1).abs() + turn(last + 1).abs();
        let is_corner = |k: usize| turn(k) > beside.max(0.1 * total);
        let chord = || points.iter().map(|&x| distance(x, at(first))).fold(0.0, f64::max);
        let is_edge = total > WEDGE.max(ABRUPTNESS * beside)
            && is_corner(first)
            && is_corner(last)
            && distance(at(first), at(last)) < WIDEST_BASE * chord();
        is_edge.then_some(total - beside)
    };
    let candidates =
        (0..count).flat_map(|first| (0..BASE_POINTS).map(move |more| [first, first + more]));
    let found = candidates.filter_map(|ends| Some((abruptness(ends)?, ends)));
    found.max_by(|a, b| a.0.total_cmp(&b.0)).map(|found| found.1)
}
