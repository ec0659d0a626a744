//! Polygons with rounded corners.
//!
//! A circular arc replaces each corner. The curvature would jump at its ends and spoil second-order
//! differences, so the line is then diffused over a quarter of the radius.

use super::flaw::Flaw;
use super::spline::{SAMPLES, diffuse};
use crate::geometry::plane::{Point, left_of, neighbours, turn};
use crate::grid::tensor::{add_scaled, minus, norm, scaled};

/// The standard deviation of the smoothing, as a fraction of the radius. It is a convention: more
/// makes the curvature vary more gently, and moves the line further from the arcs asked for.
const SMOOTHING_WIDTH: f64 = 0.25;
/// The implicit steps of diffusion that make up the smoothing. The kernel of one step has a kink;
/// each further step adds two continuous derivatives and brings it nearer to a Gaussian.
const SMOOTHING_STEPS: usize = 4;
/// The default radius, as a fraction of the largest that fits. It is a convention: wide corners
/// allow a coarse grid, and a fraction below one leaves a part of every edge between its arcs.
const DEFAULT_ROUNDING: f64 = 0.8;
/// Samples along a length of one radius, which puts four in a standard deviation of the smoothing.
const SAMPLES_PER_RADIUS: f64 = 16.0;
/// This limits the work for a very small radius, whose corners are then sampled more coarsely.
const MOST_SAMPLES: usize = 8 * SAMPLES;

/// An arc or a straight line.
struct Piece {
    start: Point,
    tangent: Point,
    curvature: f64,
    length: f64,
}

impl Piece {
    fn at(&self, s: f64) -> Point {
        if self.curvature == 0.0 {
            return add_scaled(self.start, s, self.tangent);
        }
        let (sin, cos) = (self.curvature * s).sin_cos();
        add_scaled(self.start, 1.0 / self.curvature, {
            add_scaled(scaled(self.tangent, sin), 1.0 - cos, left_of(self.tangent))
        })
    }
}

/// Closely and evenly spaced points on the rounded polygon.
pub(super) fn rounded(corners: &[Point], radius: Option<f64>) -> Result<Vec<Point>, Flaw> {
    let (most, edge) = tightest_edge(corners);
    let radius = radius.unwrap_or(DEFAULT_ROUNDING * most);
    if radius > most * (1.0 + 1e-6) {
        return Err(Flaw::Rounding { edge, most });
    }
    let pieces: Vec<_> = (0..corners.len()).flat_map(|k| pieces(corners, k, radius)).collect();
    let length: f64 = pieces.iter().map(|piece| piece.length).sum();
    let count = ((SAMPLES_PER_RADIUS * length / radius) as usize).clamp(SAMPLES, MOST_SAMPLES);
    let step = length / count as f64;
    let (mut points, mut start) = (Vec::new(), 0.0);
    for piece in &pieces {
        while points.len() < count && points.len() as f64 * step < start + piece.length {
            points.push(piece.at(points.len() as f64 * step - start));
        }
        start += piece.length;
    }
    let strength =
        (SMOOTHING_WIDTH * radius / step).max(1.0).powi(2) / (2 * SMOOTHING_STEPS) as f64;
    Ok((0..SMOOTHING_STEPS).fold(points, |points, _| diffuse(&points, |_| strength)))
}

/// The distance from the `k`th corner to the points where an arc of unit radius touches its edges.
fn tangent_length(corners: &[Point], k: usize) -> f64 {
    (0.5 * turn(corners, k % corners.len())).abs().tan()
}

/// The largest radius that fits, and the edge that limits it.
fn tightest_edge(corners: &[Point]) -> (f64, [Point; 2]) {
    let room = |k: usize| {
        let edge = [corners[k], neighbours(corners, k)[1]];
        (
            norm(minus(edge[1], edge[0]))
                / (tangent_length(corners, k) + tangent_length(corners, k + 1)),
            edge,
        )
    };
    (1..corners.len()).map(room).fold(room(0), |a, b| if b.0 < a.0 { b } else { a })
}

/// The arc at a corner, and the straight line after it.
fn pieces(corners: &[Point], k: usize, radius: f64) -> [Piece; 2] {
    let ([before, after], corner) = (neighbours(corners, k), corners[k]);
    let [into, out] = [minus(corner, before), minus(after, corner)];
    let [cut, next_cut] = [k, k + 1].map(|k| radius * tangent_length(corners, k));
    let edge = norm(out);
    let [into, out] = [into, out].map(|edge| scaled(edge, 1.0 / norm(edge)));
    let angle = turn(corners, k);
    let arc = Piece {
        start: add_scaled(corner, -cut, into),
        tangent: into,
        curvature: if radius > 0.0 { angle.signum() / radius } else { 0.0 },
        length: radius * angle.abs(),
    };
    let length = (edge - cut - next_cut).max(0.0);
    [arc, Piece { start: add_scaled(corner, cut, out), tangent: out, curvature: 0.0, length }]
}
