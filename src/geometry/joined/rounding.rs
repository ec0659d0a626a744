//! The nodes of a strip's wall, whose corners are rounded and whose spacing follows its curvature.

use std::ops::Range;

use super::path::{Path, runs};
use crate::geometry::plane::{Point, distance};
use crate::grid::tensor::{add_scaled, minus, norm, scaled};

/// The most that the wall turns from one cell to the next, in radians: 21 cells round a circle, or five
/// round a right angle.
const GREATEST_TURN: f64 = 0.3;
/// The share by which a cell may exceed its neighbour. The usual rule of thumb is a fifth.
const GROWTH: f64 = 0.12;
/// In cells: the radius of a corner that juts into the fluid, and the most of each edge that it takes
/// away. Both shrink with the cells, so the solution converges to that of the sharp corner.
const CONVEX: [f64; 2] = [1.0, 1.5];
/// In cells: the radius of a corner that the fluid fills. The flow there is nearly at rest, and a
/// smaller radius would crush the strip, whose lines converge.
const CONCAVE_RADIUS: f64 = 3.0;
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
    let path = rounded(path, &spacing);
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

fn rounded(path: &Path, spacing: &impl Fn(usize) -> f64) -> Path {
    let count = path.owners.len();
    let Some(first) = (0..count).find(|&k| path.is_corner(k)) else { return path.clone() };
    // A closed path is run from a corner, and ends with that corner's arc.
    let path = if path.is_closed() { path.starting_at(first) } else { path.clone() };
    let lengths = path.lengths();
    let stops: Vec<_> =
        (0..=count).filter(|&k| k.is_multiple_of(count) || path.is_corner(k)).collect();
    let stretch = |index: usize| {
        let index = index % (stops.len() - 1);
        lengths[stops[index + 1]] - lengths[stops[index]]
    };
    let setback = |index: usize| {
        let (k, turn) = (stops[index], path.turn(stops[index]));
        let cell =
            spacing(path.owners[k % count]).min(spacing(path.owners[(k + count - 1) % count]));
        let per_radius = (0.5 * turn.abs()).tan();
        let cells = if turn > 0.0 {
            CONCAVE_RADIUS * per_radius
        } else {
            (CONVEX[0] * per_radius).min(CONVEX[1])
        };
        (cells * cell).min(GREATEST_SHARE * stretch(index).min(stretch(index + stops.len() - 2)))
    };
    let edge = |index: usize| {
        let span = [
            lengths[stops[index]] + setback(index),
            lengths[stops[index + 1]] - setback(index + 1),
        ];
        path.part(&lengths, span)
    };
    let edges: Vec<_> = (0..stops.len() - 1).map(edge).collect();
    let mut whole = edges[0].clone();
    for next in &edges[1..] {
        add_arc(&mut whole, next);
        next.points[1..].iter().zip(&next.owners).for_each(|(&x, &owner)| whole.push(x, owner));
    }
    if path.is_closed() {
        add_arc(&mut whole, &edges[0]);
    }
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
