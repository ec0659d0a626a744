//! The range of linear elasticity.
//!
//! With H = ∇u, the strain is ½(H + Hᵀ) + ½HᵀH, and a linear solid drops the last term. That changes
//! H, and so the displacement, by the share ∫ |½HᵀH| / ∫ |H|, which is θ/2 for a turn by θ or a
//! stretch by θ. The integrals give no weight to a singular corner.

use super::{Peak, Point, ratio};
use crate::grid::tensor::dot;

/// An error of 5%, as from a rotation of 0.1 rad or a strain of 10% throughout the body.
pub(super) const LIMIT: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deformation {
    linear: f64,
    quadratic: f64,
    /// The greatest |H|, and its place in the undeformed body.
    greatest: (f64, Point),
}

impl Deformation {
    /// Adds a point with the displacement gradient ∂u_i/∂x_k, which stands for some `volume`.
    pub fn add(&mut self, place: Point, volume: f64, [a, b]: [Point; 2]) {
        // HᵀH has the norm of HHᵀ, whose entries are the products of the rows.
        let (aa, ab, bb) = (dot(a, a), dot(a, b), dot(b, b));
        let size = (aa + bb).sqrt();
        self.linear += volume * size;
        self.quadratic += volume * 0.5 * (aa * aa + 2.0 * ab * ab + bb * bb).sqrt();
        if size > self.greatest.0 {
            self.greatest = (size, place);
        }
    }

    pub(super) fn offer_to(&self, peak: &mut Peak, time: f64) {
        peak.offer(ratio(self.quadratic, self.linear), time, Some(self.greatest.1));
    }
}
