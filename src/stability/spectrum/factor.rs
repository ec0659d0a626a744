//! Amplification factors, the eigenvalues of the step: which count as growth, and their order.

use crate::stability::Complex;

/// Growth of less than this a step counts as none. The value is a convention: it lies above the
/// rounding error of a double eigenvalue (see [`STEADY`]), and amounts to 1% in 10,000 steps.
pub(crate) const NEUTRAL: f64 = 1e-6;
/// A factor this close to 1 belongs to a state of rest, such as a rigid shift. That is a double
/// eigenvalue, which rounding splits by about 10⁻⁸.
pub(super) const STEADY: f64 = 1e-7;

/// An eigenvalue of the step. Of a conjugate pair, one stands for both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Factor {
    pub value: Complex,
    /// The mode's number of waves along the periodic axis, where the method tells.
    pub waves: Option<usize>,
}

impl Factor {
    pub fn is_steady(&self) -> bool {
        is_steady(self.value)
    }
}

pub(super) fn is_steady(value: Complex) -> bool {
    (value - 1.0).norm() < STEADY
}

/// Orders factors by falling modulus, with the states of rest last.
pub(super) fn worse_first(a: Complex, b: Complex) -> std::cmp::Ordering {
    is_steady(a).cmp(&is_steady(b)).then(b.norm().total_cmp(&a.norm()))
}

/// What a method finds.
pub(super) struct Eigenpairs {
    pub factors: Vec<Factor>,
    /// The first factor in the order of [`worse_first`], and its eigenvector.
    pub worst: (Complex, Vec<Complex>),
    pub converged: bool,
}
