//! The torque on a surface, and the surface's centre.

use crate::grid::tensor::{
    add_scaled, cross, dot, matrix, minus, norm, resized, scaled, trace, vector,
};

/// A surface is closed if its area vectors add up to less than this share of its area, and their
/// first moments are as near to those of a volume. The rule on a coarse outline leaves about 1e-3.
const OPENNESS: f64 = 0.01;

type Point = [f64; 3];

/// Integrals over a surface. A point of the plane has z = 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moments {
    /// Of the force t, and of x × t.
    force: Point,
    torque: Point,
    /// Of 1, x, n, x ⊗ n and x (x·n).
    area: f64,
    place: Point,
    normal: Point,
    spread: [Point; 3],
    weighted_place: Point,
}

impl Moments {
    /// For a scheme that cannot tell the torque, which is then reported as missing.
    pub fn unknown() -> Self {
        Self { torque: [f64::NAN; 3], ..Self::default() }
    }

    pub fn add_area<const D: usize>(&mut self, x: [f64; D], normal: [f64; D], area: f64) {
        let (x, normal) = (resized(x), scaled(resized(normal), area));
        let spread = matrix(|i, j| x[i] * normal[j]);
        let (place, weighted_place) = (scaled(x, area), scaled(x, dot(x, normal)));
        self.add(&Self { area, place, normal, spread, weighted_place, ..Self::default() });
    }

    pub fn add_force<const D: usize>(&mut self, x: [f64; D], force: [f64; D]) {
        self.force = add_scaled(self.force, 1.0, resized(force));
        self.torque = add_scaled(self.torque, 1.0, cross(resized(x), resized(force)));
    }

    /// A torque about z with no force.
    pub fn add_couple(&mut self, torque: f64) {
        self.torque[2] += torque;
    }

    pub fn add(&mut self, other: &Self) {
        let sum = |a, b| add_scaled(a, 1.0, b);
        *self = Self {
            force: sum(self.force, other.force),
            torque: sum(self.torque, other.torque),
            area: self.area + other.area,
            place: sum(self.place, other.place),
            normal: sum(self.normal, other.normal),
            spread: [0, 1, 2].map(|i| sum(self.spread[i], other.spread[i])),
            weighted_place: sum(self.weighted_place, other.weighted_place),
        };
    }

    /// Every integral, so that ranks can add theirs up.
    pub fn terms(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { force, torque, area, place, normal, spread, weighted_place } = self;
        let vectors = [force, torque, place, normal, weighted_place].into_iter().chain(spread);
        vectors.flatten().chain([area])
    }

    /// The centroid of what it encloses, by the divergence theorem; its own if it is not closed.
    pub fn centre<const D: usize>(&self) -> [f64; D] {
        let own = scaled(self.place, self.area.recip());
        let spread: [Point; 3] = matrix(|i, j| self.spread[i][j] - own[i] * self.normal[j]);
        let volume = trace(spread) / D as f64;
        let is_closed = norm(self.normal) < OPENNESS * self.area
            && (0..D * D).map(|k| (k / D, k % D)).all(|(i, j)| {
                (spread[i][j] - f64::from(i == j) * volume).abs() < OPENNESS * volume.abs()
            });
        // ∮ y (y·n) = (D + 1) V ȳ, for y measured from the surface's own centroid.
        let shift = |k: usize| {
            let moment = self.weighted_place[k] - dot(self.spread[k], own) - own[k] * trace(spread);
            moment / ((D + 1) as f64 * volume)
        };
        vector(|k| own[k] + if is_closed { shift(k) } else { 0.0 })
    }

    pub fn torque<const D: usize>(&self, about: [f64; D]) -> Point {
        minus(self.torque, cross(resized(about), self.force))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A triangle's centroid is not that of its perimeter.
    #[test]
    fn a_closed_line_has_the_centroid_of_its_area_and_an_open_one_its_own() {
        let (corners, mut moments) =
            ([[5.0, 1.0], [9.0, 1.0], [5.0, 4.0], [5.0, 1.0]], Moments::default());
        for (index, ends) in corners.windows(2).enumerate() {
            let edge = minus(ends[1], ends[0]);
            let normal = scaled([edge[1], -edge[0]], norm(edge).recip());
            for (xi, weight) in crate::mesh::GAUSS {
                moments.add_area(
                    add_scaled(ends[0], 0.5 * (1.0 + xi), edge),
                    normal,
                    0.5 * weight * norm(edge),
                );
            }
            if index == 0 {
                assert!(norm(minus(moments.centre(), [7.0, 1.0])) < 1e-12);
            }
        }
        assert!(norm(minus(moments.centre(), [19.0 / 3.0, 2.0])) < 1e-12);
    }
}
