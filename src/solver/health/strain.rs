//! The range of linear elasticity.
//!
//! With H = ∇u, the strain is ½(H + Hᵀ) + ½HᵀH, and a linear solid drops the last term. That changes
//! H, and so the displacement, by the share ∫ |½HᵀH| / ∫ |H|, which is θ/2 for a turn by θ or a
//! stretch by θ. The integrals give no weight to a singular corner.

use super::peak::{Peak, ratio};
use crate::grid::tensor::{dot, sum};
use crate::parallel::Ranks;
use crate::snapshot::Components;

/// An error of 5%, as from a rotation of 0.1 rad or a strain of 10% throughout the body.
pub(super) const LIMIT: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deformation {
    linear: f64,
    quadratic: f64,
    /// The greatest |H|, and its place in the undeformed body.
    greatest: (f64, Components),
}

impl Deformation {
    /// Adds a point with the displacement gradient ∂u_i/∂x_k, which stands for some `volume`.
    pub fn add<const D: usize>(&mut self, place: [f64; D], volume: f64, rows: [[f64; D]; D]) {
        // HᵀH has the norm of HHᵀ, whose entries are the products of the rows.
        let square =
            |(i, j): (usize, usize)| dot(rows[i], rows[j]).powi(2) * if i == j { 1.0 } else { 2.0 };
        let squares = (0..D).flat_map(|i| (i..D).map(move |j| (i, j))).map(square);
        let size = sum::<f64, D>(|i| dot(rows[i], rows[i])).sqrt();
        self.linear += volume * size;
        self.quadratic += volume * 0.5 * squares.sum::<f64>().sqrt();
        if size > self.greatest.0 {
            self.greatest = (size, place.into());
        }
    }

    /// From each rank's share.
    pub fn of_all(self, ranks: Ranks) -> Self {
        let [linear, quadratic] = ranks.sums([self.linear, self.quadratic]);
        let (size, place) =
            Components::of_greatest(ranks, (self.greatest.0, Some(self.greatest.1)));
        Self { linear, quadratic, greatest: (size, place.unwrap_or_default()) }
    }

    pub(super) fn update_peak(&self, peak: &mut Peak, time: f64) {
        peak.update(ratio(self.quadratic, self.linear), time, Some(self.greatest.1));
    }
}
