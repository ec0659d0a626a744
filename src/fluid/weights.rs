//! The weights of one time step, for steps of unequal length.
//!
//! With N the explicit terms and L = νΔ, a stage solves v − `implicit`·L v = base + Σ weight·N:
//!
//! | | base | predictor | corrector |
//! |---|---|---|---|
//! | Crank-Nicolson | vⁿ + ½Δt L vⁿ | Adams-Bashforth | trapezoidal |
//! | BDF2 | (4vⁿ − vⁿ⁻¹)/3 | ⅔Δt (2Nⁿ − Nⁿ⁻¹) | ⅔Δt Nᵖ |
//!
//! With no earlier level, these fall back to their one-step forms.

/// The share of the divergence that a step removes. A damping that falls with the viscosity would
/// let long surface waves grow.
pub(super) const DAMPING_PER_STEP: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
    pub dt: f64,
    pub bdf2: bool,
    /// The two steps before this one, latest first; zero where there was none.
    pub earlier: [f64; 2],
}

impl Weights {
    /// BDF2 after a step of `last`, or backward Euler if that is zero.
    pub fn backward(dt: f64, last: f64) -> Self {
        Self { dt, bdf2: true, earlier: [last, 0.0] }
    }

    /// This step over the last; zero if there was none.
    pub fn ratio(&self) -> f64 {
        if self.earlier[0] > 0.0 { self.dt / self.earlier[0] } else { 0.0 }
    }

    /// τ in the backward difference v_t = (v − Σ history·level)/τ; ⅔Δt for equal steps.
    pub fn backward_span(&self) -> f64 {
        self.dt * (1.0 + self.ratio()) / (1.0 + 2.0 * self.ratio())
    }

    /// The weights of vⁿ and vⁿ⁻¹ in that difference.
    pub fn history(&self) -> [f64; 2] {
        let older = self.ratio().powi(2) / (1.0 + 2.0 * self.ratio());
        [1.0 + older, -older]
    }

    pub fn implicit(&self) -> f64 {
        if self.bdf2 { self.backward_span() } else { 0.5 * self.dt }
    }

    /// The weights of Nⁿ and Nⁿ⁻¹.
    pub fn predictor(&self) -> [f64; 2] {
        let (span, reach) = if self.bdf2 {
            (self.backward_span(), self.ratio())
        } else {
            (self.dt, 0.5 * self.ratio())
        };
        [span * (1.0 + reach), -span * reach]
    }

    /// The weights of Nᵖ and Nⁿ.
    pub fn corrector(&self) -> [f64; 2] {
        if self.bdf2 { [self.backward_span(), 0.0] } else { [0.5 * self.dt; 2] }
    }

    /// The weights of the last three levels in the polynomial through them, at the new time.
    pub fn extrapolation(&self) -> [f64; 3] {
        let ([last, before], ratio) = (self.earlier, self.ratio());
        if before == 0.0 {
            return [1.0 + ratio, -ratio, 0.0];
        }
        let oldest = self.dt * (self.dt + last) / (before * (last + before));
        let middle = -ratio * (self.dt + last + before) / before;
        [1.0 - middle - oldest, middle, oldest]
    }
}
