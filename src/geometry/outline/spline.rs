//! Periodic cubic splines. With knot spacings h and slopes d of the chords, the second derivatives
//! solve h₋ m₋ + 2 (h₋ + h₊) m + h₊ m₊ = 6 (d₊ − d₋).

use crate::geometry::plane::Point;

/// The fewest samples that stand for a curve. The value is a convention that trades set-up time for
/// accuracy: this many chords fall short of a circle's length by (π/2048)²/6, or 4e-7 of it.
pub(super) const SAMPLES: usize = 2048;

/// A function of period 1 with two continuous derivatives.
pub(super) struct PeriodicSpline {
    /// From 0 to 1, both included.
    knots: Vec<f64>,
    values: Vec<f64>,
    /// The second derivatives at the knots.
    moments: Vec<f64>,
}

impl PeriodicSpline {
    /// At least three `knots`, which start at 0 and increase to less than 1.
    pub fn new(knots: &[f64], values: Vec<f64>) -> Self {
        let (n, knots) = (knots.len(), [knots, &[1.0]].concat());
        let width = |k: usize| knots[k % n + 1] - knots[k % n];
        let slope = |k: usize| (values[(k + 1) % n] - values[k % n]) / width(k);
        let row = |k| [width(k - 1), 2.0 * (width(k - 1) + width(k)), width(k)];
        let rows: Vec<_> = (n..2 * n).map(row).collect();
        let moments = solve_cyclic(&rows, (n..2 * n).map(|k| 6.0 * (slope(k) - slope(k - 1))));
        Self { knots, values, moments }
    }

    pub fn at(&self, t: f64) -> f64 {
        let (n, t) = (self.values.len(), t.rem_euclid(1.0));
        let k = self.knots.partition_point(|&knot| knot <= t).clamp(1, n) - 1;
        let width = self.knots[k + 1] - self.knots[k];
        let ahead = (t - self.knots[k]) / width;
        let part = |k: usize, share: f64| {
            share * (self.values[k] + (share * share - 1.0) * self.moments[k] * width * width / 6.0)
        };
        part(k, 1.0 - ahead) + part((k + 1) % n, ahead)
    }
}

/// The natural cubic spline, which is straight at its ends, through values at `knots` from 0 to 1.
/// Less its chord, and continued as an odd function, it is a periodic spline.
pub(super) fn natural_spline(knots: &[f64], values: &[f64]) -> impl Fn(f64) -> f64 + use<> {
    let (last, start, rise) = (knots.len() - 1, values[0], values[values.len() - 1] - values[0]);
    let bulge = |k: usize| values[k] - start - rise * knots[k];
    let there = (0..=last).map(|k| (0.5 * knots[k], bulge(k)));
    let back = (1..last).rev().map(|k| (1.0 - 0.5 * knots[k], -bulge(k)));
    let (knots, bulges): (Vec<_>, _) = there.chain(back).unzip();
    let odd = PeriodicSpline::new(&knots, bulges);
    move |t| start + rise * t + odd.at(0.5 * t)
}

/// One implicit step of diffusion round a closed line: (1 − `strength` δ²) result = `points`.
pub(super) fn diffuse(points: &[Point], strength: impl Fn(usize) -> f64) -> Vec<Point> {
    let rows: Vec<_> = (0..points.len()).map(strength).map(|a| [-a, 1.0 + 2.0 * a, -a]).collect();
    let [x, y] = [0, 1].map(|c| solve_cyclic(&rows, points.iter().map(|point| point[c])));
    x.into_iter().zip(y).map(Point::from).collect()
}

/// Solves a diagonally dominant system whose `rows` multiply the unknown before, its own and the
/// one after, cyclically. The others are eliminated in terms of the last: x = p + q x_last.
fn solve_cyclic(rows: &[[f64; 3]], right: impl Iterator<Item = f64>) -> Vec<f64> {
    let last = rows.len() - 1;
    let (mut p, mut q): (Vec<f64>, _) = (right.collect(), vec![0.0; last]);
    let mut upper = vec![0.0; last];
    let mut before = [0.0, 1.0, 0.0];
    for (k, &[a, b, c]) in rows[..last].iter().enumerate() {
        let pivot = b - a * before[2];
        before = [p[k] - a * before[0], -a * before[1], c].map(|entry| entry / pivot);
        [p[k], q[k], upper[k]] = before;
    }
    let mut after = [0.0, 1.0];
    for k in (0..last).rev() {
        after = [p[k] - upper[k] * after[0], q[k] - upper[k] * after[1]];
        [p[k], q[k]] = after;
    }
    let [a, b, c] = rows[last];
    let x_last = (p[last] - a * p[last - 1] - c * p[0]) / (b + a * q[last - 1] + c * q[0]);
    (0..last).map(|k| p[k] + q[k] * x_last).chain([x_last]).collect()
}
