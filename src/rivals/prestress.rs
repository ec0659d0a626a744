//! A solid's prestress s = σ₀ − C:∇u₀, which makes its stress σ = s + C:∇u.

use crate::linalg::{Sparse, Vector};

/// What the prestress adds to the weak form and to the energy.
pub(super) struct Prestress {
    /// (s, ∇φ).
    pub force: Vector,
    /// ½ ∫ s:C⁻¹:s.
    pub energy: f64,
}

impl Prestress {
    pub fn none(size: usize) -> Self {
        Self { force: Vector::zeros(size), energy: 0.0 }
    }

    /// ½ ∫ σ:C⁻¹:σ of the whole stress, and the energy of any spring in the `stiffness`.
    pub fn elastic_energy(&self, stiffness: &Sparse, displacement: &Vector) -> f64 {
        self.energy + self.force.dot(displacement) + 0.5 * stiffness.square(displacement)
    }
}
