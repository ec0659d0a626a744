//! The smooth wall of a strip, and its nodes, whose spacing follows its curvature.
//!
//! A corner that juts into the fluid is cut off by an arc. Then a ball is rolled along the wall within
//! the fluid, and what it cannot reach is filled. Both radii shrink with the cells, so the solution
//! converges to that of the sharp corners.

use std::ops::Range;

use super::path::{Path, runs};
use crate::geometry::outline::contact::bounds;
use crate::geometry::plane::{Point, distance, left_of, on_segment};
use crate::grid::tensor::{add_scaled, minus, norm, scaled};

/// The most that the wall turns from one cell to the next, in radians: 21 cells round a circle, or five
/// round a right angle.
const GREATEST_TURN: f64 = 0.3;
/// The share by which a cell may exceed its neighbour. The usual rule of thumb is a fifth.
const GROWTH: f64 = 0.12;
/// In cells: the radius of a corner that juts into the fluid, and the most of each edge that it takes
/// away.
const CONVEX: [f64; 2] = [1.0, 1.5];
/// In cells: the radius of the ball. The flow in a hollow is nearly at rest, and a smaller radius would
/// crush the strip, whose lines converge there.
const BALL: f64 = 3.0;
/// A hollow is a slot if its walls are this many radii long in all, as in a wedge of 22°. A right angle has two.
const DEEP: f64 = 10.0;
/// The places in a cell at which the ball is tried.
const TRIALS: f64 = 8.0;
/// The ball may cut this share of its radius into the wall, which is made of straight edges.
const SLACK: f64 = 2e-3;
/// A corner takes at most this share of the way to the next one.
const GREATEST_SHARE: f64 = 0.48;
/// The edges that stand for a rounded corner.
const ARC_EDGES: usize = 64;
/// The fewest cells along a wall, as round any outline.
const FEWEST_CELLS: usize = 16;

/// The nodes along a path, and the ranges of them that have one owner. `spacing` gives each owner's.
/// A closed path's first node is not repeated.
pub(crate) fn wall_nodes(
    path: &Path,
    spacing: impl Fn(usize) -> f64,
) -> (Vec<Point>, Vec<(usize, Range<usize>)>) {
    let (lengths, last) = (path.lengths(), path.owners.len());
    let size = |(k, radius): (usize, f64)| {
        spacing(path.owners[k.min(last - 1)]).min(GREATEST_TURN * radius)
    };
    let sizes: Vec<_> = path.radii().into_iter().enumerate().map(size).collect();
    let mut places = path.divide(&sizes, GROWTH, FEWEST_CELLS);
    places.truncate(places.len() - usize::from(path.is_closed()));
    let (mut owners, mut nodes): (Vec<_>, Vec<_>) = places
        .into_iter()
        .map(|s| path.at(&lengths, s))
        .map(|(edge, x)| (path.owners[edge], x))
        .unzip();
    if path.is_closed()
        && let Some(change) = owners.iter().position(|&owner| owner != owners[owners.len() - 1])
    {
        owners.rotate_left(change);
        nodes.rotate_left(change);
    }
    (nodes, runs(&owners))
}

/// A closed boundary with the corners of its bodies rounded. `spacing` gives each body's, and `None` for
/// a wall. Also gives the bottom of each deep slot that has been filled.
pub(crate) fn rounded(path: &Path, spacing: impl Fn(usize) -> Option<f64>) -> (Path, Vec<Point>) {
    match path.owners.iter().filter_map(|&owner| spacing(owner)).reduce(f64::min) {
        Some(least) => filled(&blunted(path, &spacing), least, |owner| spacing(owner).is_some()),
        None => (path.clone(), Vec::new()),
    }
}

fn blunted(path: &Path, spacing: &impl Fn(usize) -> Option<f64>) -> Path {
    let count = path.owners.len();
    let Some(first) = (0..count).find(|&k| path.is_corner(k)) else { return path.clone() };
    let path = path.starting_at(first);
    let lengths = path.lengths();
    let stops: Vec<_> = (0..=count).filter(|&k| path.is_corner(k)).collect();
    let stretch = |index: usize| {
        let index = index % (stops.len() - 1);
        lengths[stops[index + 1]] - lengths[stops[index]]
    };
    let setback = |index: usize| {
        let (k, turn) = (stops[index], path.turn(stops[index]));
        let cell = [k, k + count - 1]
            .into_iter()
            .filter_map(|edge| spacing(path.owners[edge % count]))
            .reduce(f64::min);
        let wanted = cell.unwrap_or(0.0) * (CONVEX[0] * (-0.5 * turn).tan()).clamp(0.0, CONVEX[1]);
        wanted.min(GREATEST_SHARE * stretch(index).min(stretch(index + stops.len() - 2)))
    };
    let part = |index: usize| {
        path.part(
            &lengths,
            [
                lengths[stops[index]] + setback(index),
                lengths[stops[index + 1]] - setback(index + 1),
            ],
        )
    };
    joined(&Vec::from_iter((0..stops.len() - 1).map(part)))
}

/// Fills the hollows beside the bodies that a ball of a few cells does not fit.
fn filled(path: &Path, cell: f64, is_body: impl Fn(usize) -> bool) -> (Path, Vec<Point>) {
    let radius = BALL * cell;
    let edges = || path.points.windows(2).zip(&path.owners);
    let on_bodies: Vec<_> =
        edges().filter(|edge| is_body(*edge.1)).flat_map(|edge| edge.0).copied().collect();
    let [low, high] = bounds(&on_bodies);
    let is_near = |a: Point, b: Point| {
        (0..2).all(|c| {
            a[c].max(b[c]) > low[c] - 2.0 * radius && a[c].min(b[c]) < high[c] + 2.0 * radius
        })
    };
    let mut fine = Path { points: vec![path.points[0]], owners: Vec::new() };
    for (ends, &owner) in edges() {
        let parts = if is_near(ends[0], ends[1]) {
            (TRIALS * distance(ends[0], ends[1]) / cell).ceil()
        } else {
            1.0
        };
        (1..=parts as usize)
            .for_each(|k| fine.push(on_segment([ends[0], ends[1]], k as f64 / parts), owner));
    }
    let count = fine.owners.len();
    fine.points[count] = fine.points[0];
    let centre = |path: &Path, edge: usize| {
        let [a, b] = [edge, edge + 1].map(|k| path.points[k]);
        add_scaled(on_segment([a, b], 0.5), radius / distance(a, b), left_of(minus(b, a)))
    };
    let mut sorted: Vec<_> =
        fine.points.iter().zip(&fine.owners).map(|(&x, &owner)| (x, is_body(owner))).collect();
    sorted.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    // A wall's edge is blocked only by a body, so the corners between walls stay.
    let is_blocked = |edge: usize| {
        let (x, is_own) = (centre(&fine, edge), is_body(fine.owners[edge]));
        let beside = sorted[sorted.partition_point(|point| point.0[0] < x[0] - radius)..].iter();
        let mut beside = beside.take_while(|point| point.0[0] < x[0] + radius);
        beside.any(|&(point, is_other)| {
            (is_own || is_other) && norm(minus(point, x)) < (1.0 - SLACK) * radius
        })
    };
    let mut blocked: Vec<_> = (0..count).map(is_blocked).map(usize::from).collect();
    let Some(first) = (0..count).find(|&edge| blocked[edge] < blocked[(edge + count - 1) % count])
    else {
        return (path.clone(), Vec::new());
    };
    blocked.rotate_left(first);
    let fine = fine.starting_at(first);

    // The ball stands in one place at both ends of a hollow. Elsewhere it has met another part of the wall.
    let is_hollow = |edges: &Range<usize>| {
        distance(centre(&fine, edges.start - 1), centre(&fine, edges.end % count)) < 0.5 * radius
    };
    let hollows = runs(&blocked).into_iter().filter(|run| run.0 == 1 && is_hollow(&run.1));
    let (mut parts, mut start, mut slots, lengths) = (Vec::new(), 0, Vec::new(), fine.lengths());
    for edges in hollows.map(|run| run.1).chain(std::iter::once(count..count)) {
        if edges.start > start {
            parts.push(Path {
                points: fine.points[start..=edges.start].into(),
                owners: fine.owners[start..edges.start].into(),
            });
        }
        if lengths[edges.end] - lengths[edges.start] > DEEP * radius {
            slots.push(fine.points[edges.start.midpoint(edges.end)]);
        }
        start = edges.end;
    }
    (joined(&parts), slots)
}

/// The closed path through all the parts, with an arc wherever one ends short of the next.
fn joined(parts: &[Path]) -> Path {
    let mut whole = Path { points: vec![parts[0].points[0]], owners: Vec::new() };
    for (index, part) in parts.iter().enumerate() {
        part.points[1..].iter().zip(&part.owners).for_each(|(&x, &owner)| whole.push(x, owner));
        add_arc(&mut whole, &parts[(index + 1) % parts.len()]);
    }
    whole.points[whole.owners.len()] = whole.points[0];
    whole
}

/// Continues a path smoothly to the start of the `next`, by the cubic that is nearest a circular arc.
/// Each half goes to the owner at its end.
fn add_arc(path: &mut Path, next: &Path) {
    let unit = |from: Point, to: Point| scaled(minus(to, from), distance(from, to).recip());
    let last = path.owners.len();
    let (start, end) = (path.points[last], next.points[0]);
    let (out, into) = (unit(path.points[last - 1], start), unit(end, next.points[1]));
    // For a turn α the handles are 4/3 tan(α/4) radii, or 2/(3 + 3 cos ½α) chords.
    let half_cosine = 0.5 * norm(add_scaled(out, 1.0, into));
    let handle = distance(start, end) * 2.0 / (3.0 + 3.0 * half_cosine);
    let controls = [start, add_scaled(start, handle, out), add_scaled(end, -handle, into), end];
    let owners = [path.owners[last - 1], next.owners[0]];
    for k in 1..=ARC_EDGES {
        let (t, u) = (k as f64 / ARC_EDGES as f64, 1.0 - k as f64 / ARC_EDGES as f64);
        let terms =
            controls.into_iter().zip([u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t]);
        let x = terms.fold([0.0; 2], |sum, (x, weight)| add_scaled(sum, weight, x));
        path.push(x, owners[usize::from(2 * k > ARC_EDGES)]);
    }
}
