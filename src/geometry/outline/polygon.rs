//! Polygons with rounded corners.
//!
//! A circular arc replaces each corner. The curvature would jump at its ends and spoil second-order
//! differences, so the line is then diffused over a quarter of the radius.

use super::spline::diffuse;
use super::{Flaw, Point, SAMPLES, left_of, neighbours, turn};
use crate::grid::tensor::{add_scaled, minus, norm, scaled};

/// The standard deviation of the diffusion, over the radius.
const EASING: f64 = 0.25;
const PASSES: usize = 4;
/// The default radius, over the largest that fits.
const DEFAULT_SHARE: f64 = 0.8;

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
    let radius = radius.unwrap_or(DEFAULT_SHARE * most);
    if radius > most * (1.0 + 1e-6) {
        return Err(Flaw::Rounding { edge, most });
    }
    let pieces: Vec<_> = (0..corners.len()).flat_map(|k| pieces(corners, k, radius)).collect();
    let length: f64 = pieces.iter().map(|piece| piece.length).sum();
    let count = ((16.0 * length / radius) as usize).clamp(SAMPLES, 8 * SAMPLES);
    let step = length / count as f64;
    let (mut points, mut start) = (Vec::new(), 0.0);
    for piece in &pieces {
        while points.len() < count && points.len() as f64 * step < start + piece.length {
            points.push(piece.at(points.len() as f64 * step - start));
        }
        start += piece.length;
    }
    let strength = (EASING * radius / step).max(1.0).powi(2) / (2 * PASSES) as f64;
    Ok((0..PASSES).fold(points, |points, _| diffuse(&points, |_| strength)))
}

/// How much of each edge at a corner an arc of unit radius takes.
fn reach(corners: &[Point], k: usize) -> f64 {
    (0.5 * turn(corners, k % corners.len())).abs().tan()
}

/// The largest radius that fits, and the edge that limits it.
fn tightest_edge(corners: &[Point]) -> (f64, [Point; 2]) {
    let room = |k: usize| {
        let edge = [corners[k], neighbours(corners, k)[1]];
        (norm(minus(edge[1], edge[0])) / (reach(corners, k) + reach(corners, k + 1)), edge)
    };
    (1..corners.len()).map(room).fold(room(0), |a, b| if b.0 < a.0 { b } else { a })
}

/// The arc at a corner, and the straight line after it.
fn pieces(corners: &[Point], k: usize, radius: f64) -> [Piece; 2] {
    let ([before, after], corner) = (neighbours(corners, k), corners[k]);
    let [into, out] = [minus(corner, before), minus(after, corner)];
    let [cut, next_cut] = [k, k + 1].map(|k| radius * reach(corners, k));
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
