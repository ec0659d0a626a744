//! The smooth wall of a strip, and its nodes, whose spacing follows its curvature.
//!
//! A corner that juts into the fluid is cut off by an arc. That would shorten a thin wedge, which is
//! instead thickened a little and given a round tip. Then a ball is rolled along the wall within
//! the fluid, and what it cannot reach is filled. Both radii shrink with the cells, so the solution
//! converges to that of the sharp corners.

use std::ops::Range;

use super::path::{Path, runs};
use crate::geometry::outline::WEDGE;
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
/// In cells: the radius of the tip of a wedge, which keeps the wall within a tenth of a cell of the
/// outline; and the length over which the wedge is thickened to it, so gently that it shows no bulb.
const TIP: [f64; 2] = [0.08, 10.0];
/// The base of a wedge is an open trailing edge if it is shorter than this share of the surfaces beside it,
/// unlike the tip of a usual flap. Its corners then take only so many cells, and are cut by under a tenth of one.
const OPEN_EDGE: [f64; 2] = [0.02, 0.2];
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
    let corners = stops.len() - 1;
    let turn = |index: usize| path.turn(stops[index % corners]);
    let cell = |index: usize| {
        let edges = [0, count - 1].map(|back| (stops[index % corners] + back) % count);
        edges
            .into_iter()
            .filter_map(|edge| spacing(path.owners[edge]))
            .reduce(f64::min)
            .unwrap_or(0.0)
    };
    // The base of a wedge that is thinner than its round tip. It may have a corner in its middle.
    let base = |index: usize| {
        let is_short = |&index: &usize| stretch(index) < 2.0 * TIP[0] * cell(index);
        let before = (1..corners).map(|back| index + corners - back).take_while(is_short).count();
        let after = (index..index + corners - 1).take_while(is_short).count();
        let first = index + corners - before;
        let width: f64 = (first..first + before + after).map(stretch).sum();
        let total: f64 = (first..=first + before + after).map(turn).sum();
        (total < -WEDGE && width < 2.0 * TIP[0] * cell(index)).then_some((width, after))
    };
    let is_trailing_edge = |index: usize| {
        turn(index) + turn(index + 1) < -WEDGE
            && stretch(index) < OPEN_EDGE[0] * stretch(index + 1).min(stretch(index + corners - 1))
    };
    // How much of the stretch `own` a corner takes away, and by how much it thickens the body there.
    let end = |index: usize, own: usize| match base(index) {
        Some((width, _)) => {
            let radius = TIP[0] * cell(index);
            (radius.min(GREATEST_SHARE * stretch(own)), radius - 0.5 * width)
        }
        None => {
            let wanted =
                cell(index) * (CONVEX[0] * (-0.5 * turn(index)).tan()).clamp(0.0, CONVEX[1]);
            let is_open = [index, index + corners - 1].into_iter().any(is_trailing_edge);
            let wanted = if is_open { wanted.min(OPEN_EDGE[1] * cell(index)) } else { wanted };
            (wanted.min(GREATEST_SHARE * stretch(index).min(stretch(index + corners - 1))), 0.0)
        }
    };
    let part = |index: usize| {
        let ends = [end(index, index), end(index + 1, index)];
        let span = [lengths[stops[index]] + ends[0].0, lengths[stops[index + 1]] - ends[1].0];
        let reach = TIP[1] * cell(index);
        thickened(path.part(&lengths, span), ends.map(|end| end.1), reach)
    };
    let is_kept = |&index: &usize| corners == 1 || base(index).is_none_or(|(_, after)| after == 0);
    joined(&Vec::from_iter((0..corners).filter(is_kept).map(part)))
}

/// Moves each end of an open path into the fluid by its `offset`, which fades over the length `reach`.
fn thickened(mut path: Path, offsets: [f64; 2], reach: f64) -> Path {
    let (lengths, last) = (path.lengths(), path.owners.len());
    let reach = reach.min(lengths[last]);
    for (offset, end, next) in [(offsets[0], 0, 1), (offsets[1], last, last - 1)] {
        let along = minus(path.points[end.max(next)], path.points[end.min(next)]);
        let shift = scaled(left_of(along), offset / norm(along));
        for (x, s) in path.points.iter_mut().zip(&lengths).filter(|_| offset > 0.0) {
            *x = add_scaled(*x, (1.0 - (s - lengths[end]).abs() / reach).max(0.0).powi(2), shift);
        }
    }
    path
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
