//! A solid's prestress s = σ₀ − C:∇u₀, which makes its stress σ = s + C:∇u.

use crate::grid::tensor::{dot, trace};
use crate::linalg::{Sparse, Vector};
use crate::mesh::plane::Tensor;
use crate::problem::Material;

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

/// ½ σ:C⁻¹:σ in plane strain.
pub(super) fn energy_density(Material { lambda, mu, .. }: Material, stress: Tensor) -> f64 {
    let square = dot(stress[0], stress[0]) + dot(stress[1], stress[1]);
    (square - 0.5 * lambda / (lambda + mu) * trace(stress).powi(2)) / (4.0 * mu)
}
