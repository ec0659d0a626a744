//! The backward differences of first and second order, in one form: ẋ = (x − x̄)/s.

use super::step::Step;
use crate::linalg::Vector;

#[derive(Clone, Copy, Debug)]
pub(super) struct Backward {
    /// r: the step over the one before at second order, and zero at first order.
    ratio: f64,
    /// s = Δt (1 + r)/(1 + 2r), which is 2Δt/3 for equal steps of second order.
    pub step: f64,
}

impl Backward {
    /// The first step of a run is of first order.
    pub fn new(second_order: bool, step: Step) -> Self {
        let ratio = if second_order && !step.first { step.ratio } else { 0.0 };
        Self { ratio, step: step.dt * (1.0 + ratio) / (1.0 + 2.0 * ratio) }
    }

    /// x̄ = xⁿ + r²/(1 + 2r) (xⁿ − xⁿ⁻¹).
    pub fn start(self, now: &Vector, before: &Vector) -> Vector {
        extrapolate(self.ratio.powi(2) / (1.0 + 2.0 * self.ratio), now, before)
    }

    /// The estimate xⁿ + r (xⁿ − xⁿ⁻¹) of xⁿ⁺¹, which keeps the order.
    pub fn estimate(self, now: &Vector, before: &Vector) -> Vector {
        extrapolate(self.ratio, now, before)
    }
}

/// xⁿ + c (xⁿ − xⁿ⁻¹).
pub(super) fn extrapolate(c: f64, now: &Vector, before: &Vector) -> Vector {
    (now - before) * c + now
}
