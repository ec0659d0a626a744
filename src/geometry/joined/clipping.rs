//! What is left of a region once others are cut out of it, by the crate i_overlay.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;

use super::path::Path;
use crate::geometry::outline::contact::{bounds, edges};
use crate::geometry::plane::{Point, cross, distance};
use crate::grid::tensor::{add_scaled, dot, minus};

/// Clipping rounds to about 1e-9 of the extent. A point within this share of it lies on a line.
const ON_LINE: f64 = 2e-8;
/// A search skips this many edges at once if their box is far. It affects only speed.
const EDGES_PER_BOX: usize = 32;

/// A wall or an outline. A closed one ends at its first point.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub points: Vec<Point>,
}

/// The connected parts of what lies within all the closed lines `kept` and within none of `removed`.
/// Each has its outer boundary first. An edge is owned by the first of the `lines` that it lies on.
pub(crate) fn clip(kept: &[&[Point]], removed: &[&[Point]], lines: &[&Line]) -> Vec<Vec<Path>> {
    let mut parts = vec![vec![counter_clockwise(kept[0], true)]];
    let others = kept[1..].iter().map(|line| (line, OverlayRule::Intersect));
    for (line, rule) in others {
        parts = parts.overlay(&counter_clockwise(line, true), rule, FillRule::NonZero);
    }
    let removed: Vec<_> = removed.iter().map(|line| counter_clockwise(line, true)).collect();
    let parts = parts.overlay(&removed, OverlayRule::Difference, FillRule::NonZero);

    let all: Vec<_> = kept.iter().copied().flatten().copied().collect();
    let [low, high] = bounds(&all);
    let finder = Finder::new(lines, ON_LINE * distance(low, high));
    let of_part = |loops: &Vec<Vec<Point>>| {
        let loops = loops.iter().enumerate();
        loops.map(|(k, line)| finder.owned(&counter_clockwise(line, k == 0))).collect()
    };
    parts.iter().map(of_part).collect()
}

/// The closed line, run the `wanted` way round and without its first point repeated.
fn counter_clockwise(line: &[Point], wanted: bool) -> Vec<Point> {
    let mut line = line.strip_suffix(&line[..1]).unwrap_or(line).to_vec();
    let area: f64 = edges(&line).map(|[a, b]| cross(minus(a, line[0]), minus(b, line[0]))).sum();
    if (area > 0.0) != wanted {
        line.reverse();
    }
    line
}

/// The share of the way along a segment of the point nearest to `x`, and its distance.
fn nearest([a, b]: [Point; 2], x: Point) -> (f64, f64) {
    let edge = minus(b, a);
    let share = (dot(minus(x, a), edge) / dot(edge, edge).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (share, distance(add_scaled(a, share, edge), x))
}

struct Finder<'a> {
    /// Short stretches of the lines: the line's index, the stretch's box, and its points.
    stretches: Vec<(usize, [Point; 2], &'a [Point])>,
    /// The ends and the corners of the lines, where the owner may change along a straight edge.
    corners: Vec<Point>,
    tolerance: f64,
}

impl<'a> Finder<'a> {
    fn new(lines: &[&'a Line], tolerance: f64) -> Self {
        let (mut stretches, mut corners) = (Vec::new(), Vec::new());
        for (index, Line { points }) in lines.iter().enumerate() {
            for start in (0..points.len() - 1).step_by(EDGES_PER_BOX) {
                let stretch = &points[start..points.len().min(start + EDGES_PER_BOX + 1)];
                stretches.push((index, bounds(stretch), stretch));
            }
            let path = Path { points: points.clone(), owners: vec![index; points.len() - 1] };
            let is_end = |k: usize| k.is_multiple_of(points.len() - 1) && !path.is_closed();
            corners.extend(
                (0..points.len()).filter(|&k| is_end(k) || path.is_corner(k)).map(|k| points[k]),
            );
        }
        Self { stretches, corners, tolerance }
    }

    fn owner(&self, x: Point) -> usize {
        let mut best = (f64::INFINITY, 0);
        for (index, [low, high], points) in &self.stretches {
            let outside = (0..2).map(|c| (low[c] - x[c]).max(x[c] - high[c])).fold(0.0, f64::max);
            for ends in points.windows(2).take_while(|_| outside < best.0).collect::<Vec<_>>() {
                let gap = nearest([ends[0], ends[1]], x).1;
                if gap <= self.tolerance {
                    return *index;
                }
                best = if gap < best.0 { (gap, *index) } else { best };
            }
        }
        best.1
    }

    /// The closed path, which starts where its owner changes, or else at its rightmost point.
    fn owned(&self, line: &[Point]) -> Path {
        let mut path = Path { points: vec![line[0]], owners: Vec::new() };
        for [a, b] in edges(line) {
            let on_edge = self.corners.iter().map(|&x| (nearest([a, b], x), x));
            let mut stops: Vec<_> = on_edge.filter(|stop| stop.0.1 <= self.tolerance).collect();
            stops.sort_by(|first, second| first.0.0.total_cmp(&second.0.0));
            for (x, is_corner) in stops.into_iter().map(|stop| (stop.1, true)).chain([(b, false)]) {
                let last = path.points[path.owners.len()];
                if distance(last, x) > SHORTEST_EDGE * self.tolerance {
                    path.push(x, self.owner(add_scaled(last, 0.5, minus(x, last))));
                } else if is_corner {
                    path.points[path.owners.len()] = x;
                }
            }
        }
        let count = path.owners.len();
        path.points[count] = path.points[0];
        let change = (0..count).find(|&k| path.owners[k] != path.owners[(k + count - 1) % count]);
        let rightmost =
            (0..count).reduce(|best, k| if path.points[k] > path.points[best] { k } else { best });
        path.starting_at(change.or(rightmost).unwrap_or(0))
    }
}

/// In tolerances. The direction of a shorter edge would be mostly rounding error.
const SHORTEST_EDGE: f64 = 50.0;
