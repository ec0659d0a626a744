//! Where lines made of straight edges meet.

use crate::geometry::plane::{Point, cross};
use crate::grid::tensor::{add_scaled, dot, minus, norm};

pub(crate) type Segment = [Point; 2];

/// The edges of a closed line.
pub(crate) fn edges(line: &[Point]) -> impl Iterator<Item = Segment> {
    (0..line.len()).map(|k| [line[k], line[(k + 1) % line.len()]])
}

/// The lower left and the upper right corner of the box round some points.
pub(crate) fn bounds(points: &[Point]) -> [Point; 2] {
    let extreme = |pick: fn(f64, f64) -> f64| {
        [0, 1].map(|c| points.iter().map(|x| x[c]).reduce(pick).unwrap_or_default())
    };
    [extreme(f64::min), extreme(f64::max)]
}

/// Whether a point lies inside a closed line.
pub(crate) fn encloses(line: &[Point], x: Point) -> bool {
    let passes_right = |[a, b]: &Segment| {
        (a[1] > x[1]) != (b[1] > x[1])
            && (cross(minus(*b, *a), minus(x, *a)) > 0.0) == (b[1] > a[1])
    };
    edges(line).filter(passes_right).count() % 2 == 1
}

/// A place where a closed line crosses or touches itself.
pub(crate) fn self_crossing(line: &[Point]) -> Option<Point> {
    let [low, high] = bounds(line);
    let apart = |i: usize, j: usize| (2..line.len() - 1).contains(&i.abs_diff(j));
    closest_pair(&edges(line).collect::<Vec<_>>(), 1e-12 * norm(minus(high, low)), apart)
}

/// The place where a closed line comes closest to `others`, if that is within `margin`.
pub(crate) fn approach(line: &[Point], others: &[Segment], margin: f64) -> Option<Point> {
    let all: Vec<_> = edges(line).chain(others.iter().copied()).collect();
    closest_pair(&all, margin, |i, j| (i < line.len()) != (j < line.len()))
}

/// The point midway between the closest two segments within `margin` of each other, among the pairs
/// of indices that `counts` accepts. A sweep along x compares only those whose extents overlap.
fn closest_pair(
    segments: &[Segment],
    margin: f64,
    counts: impl Fn(usize, usize) -> bool,
) -> Option<Point> {
    let mut boxes: Vec<_> = segments.iter().map(|segment| bounds(segment)).zip(0..).collect();
    boxes.sort_by(|a, b| a.0[0][0].total_cmp(&b.0[0][0]));
    let (mut least, mut place) = (margin, None);
    for (k, &([low, high], i)) in boxes.iter().enumerate() {
        let beside = boxes[k + 1..].iter().take_while(|(other, _)| other[0][0] <= high[0] + margin);
        for &([other_low, other_high], j) in beside {
            if other_low[1] <= high[1] + margin && low[1] <= other_high[1] + margin && counts(i, j)
            {
                match separation(segments[i], segments[j]) {
                    (0.0, x) => return Some(x),
                    (gap, x) if gap <= least => (least, place) = (gap, Some(x)),
                    _ => {}
                }
            }
        }
    }
    place
}

/// The distance between two segments, and the point midway.
fn separation([a, b]: Segment, [c, d]: Segment) -> (f64, Point) {
    let (first, second, offset) = (minus(b, a), minus(d, c), minus(c, a));
    let sine = cross(first, second);
    let [s, t] = [second, first].map(|edge| cross(offset, edge) / sine);
    let skew = sine.abs() > 1e-9 * norm(first) * norm(second);
    if skew && (0.0..=1.0).contains(&s) && (0.0..=1.0).contains(&t) {
        return (0.0, add_scaled(a, s, first));
    }
    let to_edge = |(x, start, edge): (Point, Point, Point)| {
        let share = dot(minus(x, start), edge) / dot(edge, edge).max(f64::MIN_POSITIVE);
        let gap = minus(add_scaled(start, share.clamp(0.0, 1.0), edge), x);
        (norm(gap), add_scaled(x, 0.5, gap))
    };
    let ends = [(a, c, second), (b, c, second), (c, a, first), (d, a, first)].map(to_edge);
    ends.into_iter().fold(ends[0], |best, end| if end.0 < best.0 { end } else { best })
}
