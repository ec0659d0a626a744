//! The edges of the triangles along a boundary, which keeps its corners.

use super::path::Path;
use crate::geometry::plane::{Point, between, left_of};
use crate::grid::tensor::{add_scaled, minus};

/// The share by which an edge may exceed its neighbour, as within the mesh.
const GROWTH: f64 = 0.25;

/// A smooth part of a boundary with one owner, divided into edges.
#[derive(Clone)]
pub(crate) struct SmoothPart {
    pub owner: usize,
    path: Path,
    lengths: Vec<f64>,
    /// The lengths along it at which its edges end.
    stops: Vec<f64>,
}

impl SmoothPart {
    /// The ends of its edges.
    pub fn points(&self) -> Vec<Point> {
        self.stops.iter().map(|&s| self.path.at(&self.lengths, s).1).collect()
    }

    /// A point just off its first edge, on the left or else on the right.
    pub fn beside(&self, is_left: bool) -> Point {
        let points = self.points();
        let edge = minus(points[1], points[0]);
        add_scaled(
            add_scaled(points[0], 0.5, edge),
            if is_left { 1e-5 } else { -1e-5 },
            left_of(edge),
        )
    }

    /// Its point at a parameter from 0 to 1, of which each edge has an equal span.
    pub fn at(&self, parameter: f64) -> Point {
        let scaled = parameter * (self.stops.len() - 1) as f64;
        let edge = (scaled as usize).min(self.stops.len() - 2);
        let s = between([self.stops[edge], self.stops[edge + 1]], scaled - edge as f64);
        self.path.at(&self.lengths, s).1
    }
}

/// The smooth parts of a closed boundary. An edge is no longer than the `size` for its owner and its place,
/// and turns by at most `turn` radians.
pub(crate) fn smooth_parts(
    boundary: &Path,
    size: impl Fn(usize, Point) -> f64,
    turn: f64,
) -> Vec<SmoothPart> {
    /// A long straight edge is looked at in this many places, since the size may vary along it.
    const PLACES: f64 = 256.0;
    let count = boundary.owners.len();
    let is_stop = |path: &Path, k: usize| {
        path.is_corner(k) || path.owners[k % count] != path.owners[(k + count - 1) % count]
    };
    let whole = boundary.starting_at((0..count).find(|&k| is_stop(boundary, k)).unwrap_or(0));
    let stops: Vec<_> =
        (0..=count).filter(|&k| k.is_multiple_of(count) || is_stop(&whole, k)).collect();
    let (radii, whole_lengths) = (whole.radii(), whole.lengths());
    let arc = |ends: &[usize]| {
        let (owner, start) = (whole.owners[ends[0]], whole.points[ends[0]]);
        let mut path = Path { points: vec![start], owners: Vec::new() };
        let mut sizes = vec![size(owner, start)];
        for edge in ends[0]..ends[1] {
            let share = (whole_lengths[edge + 1] - whole_lengths[edge]) / whole_lengths[count];
            let (parts, [a, b]) =
                ((PLACES * share).ceil(), [edge, edge + 1].map(|k| whole.points[k]));
            for part in 1..=parts as usize {
                let x = [0, 1].map(|c| between([a[c], b[c]], part as f64 / parts));
                path.points.push(x);
                path.owners.push(owner);
                sizes.push(
                    size(owner, x).min(turn * if x == b { radii[edge + 1] } else { f64::INFINITY }),
                );
            }
        }
        SmoothPart { owner, stops: path.divide(&sizes, GROWTH, 1), lengths: path.lengths(), path }
    };
    stops.windows(2).map(arc).collect()
}
