//! The backward differences of first and second order, in one form: ẋ = (x − x̄)/s.

use super::algebra::Vector;

#[derive(Clone, Copy, Debug)]
pub(super) struct Backward {
    pub second_order: bool,
    /// s: Δt, or 2Δt/3 at second order.
    pub step: f64,
}

impl Backward {
    pub fn new(second_order: bool, dt: f64) -> Self {
        Self { second_order, step: if second_order { 2.0 * dt / 3.0 } else { dt } }
    }

    /// x̄: xⁿ, or (4xⁿ − xⁿ⁻¹)/3.
    pub fn start(self, now: &Vector, before: &Vector) -> Vector {
        extrapolate(if self.second_order { 1.0 / 3.0 } else { 0.0 }, now, before)
    }

    /// The estimate of xⁿ⁺¹ that keeps the order: xⁿ, or 2xⁿ − xⁿ⁻¹.
    pub fn estimate(self, now: &Vector, before: &Vector) -> Vector {
        extrapolate(f64::from(u8::from(self.second_order)), now, before)
    }
}

/// xⁿ + c (xⁿ − xⁿ⁻¹).
pub(super) fn extrapolate(c: f64, now: &Vector, before: &Vector) -> Vector {
    (now - before) * c + now
}
