//! The materials, as functions of the displacement gradient H = F − I.
//!
//! Each has the energy W = W_μ(F) + ½λθ², where θ measures the change of volume:
//!
//! | law | W_μ | θ |
//! |---|---|---|
//! | linear | μ ε:ε | tr ε |
//! | St Venant-Kirchhoff | μ E:E | tr E |
//! | neo-Hookean | ½μ (F:F − D) − μ ln J | ln J |
//!
//! with ε = ½(H + Hᵀ), E = ½(FᵀF − I) and J = det F. All three agree at small strains. The formulas
//! never subtract I from F, so a small strain keeps its digits.

use crate::grid::tensor::{contract, determinant, inverse, matrix, product, trace, transposed};
use crate::problem::{Law, Material};

pub(crate) type Tensor<const D: usize> = [[f64; D]; D];

/// a + factor b.
pub(super) fn plus<const D: usize>(a: Tensor<D>, factor: f64, b: Tensor<D>) -> Tensor<D> {
    matrix(|i, j| a[i][j] + factor * b[i][j])
}

pub(super) fn times<const D: usize>(factor: f64, a: Tensor<D>) -> Tensor<D> {
    matrix(|i, j| factor * a[i][j])
}

fn symmetric<const D: usize>(a: Tensor<D>) -> Tensor<D> {
    matrix(|i, j| 0.5 * (a[i][j] + a[j][i]))
}

/// The deformation at one point.
pub(crate) struct Kinematics<const D: usize> {
    law: Law,
    gradient: Tensor<D>,
    /// F, F⁻ᵀ and J − 1. A linear solid ignores its change of shape, so has I, I and 0.
    pub f: Tensor<D>,
    inverse_transposed: Tensor<D>,
    expansion: f64,
    /// ε or E.
    pub strain: Tensor<D>,
}

impl<const D: usize> Kinematics<D> {
    pub fn new(law: Law, gradient: Tensor<D>) -> Self {
        let h = if law == Law::Linear { [[0.0; D]; D] } else { gradient };
        let f = matrix(|i, j| f64::from(i == j) + h[i][j]);
        let second_invariant =
            if D == 3 { 0.5 * (trace(h).powi(2) - trace(product(h, h))) } else { 0.0 };
        Self {
            law,
            gradient,
            f,
            inverse_transposed: transposed(inverse(f)),
            expansion: trace(h) + second_invariant + determinant(h),
            strain: plus(symmetric(gradient), 0.5, product(transposed(h), h)),
        }
    }

    /// J.
    pub fn volume_ratio(&self) -> f64 {
        1.0 + self.expansion
    }

    /// θ.
    pub fn dilatation(&self) -> f64 {
        if self.law == Law::NeoHookean { self.expansion.ln_1p() } else { trace(self.strain) }
    }

    /// ∂θ/∂F.
    pub fn dilatation_slope(&self) -> Tensor<D> {
        if self.law == Law::NeoHookean { self.inverse_transposed } else { self.f }
    }

    /// The change of ∂θ/∂F with a change of H.
    pub fn dilatation_slope_change(&self, change: Tensor<D>) -> Tensor<D> {
        match self.law {
            Law::NeoHookean => self.inverse_change(change),
            _ => self.f_change(change),
        }
    }

    /// W_μ/μ.
    pub fn shear_energy(&self) -> f64 {
        match self.law {
            Law::NeoHookean => trace(self.strain) - self.dilatation(),
            _ => contract(self.strain, self.strain),
        }
    }

    /// Its first Piola-Kirchhoff stress: 2FE, or F − F⁻ᵀ = (FFᵀ − I) F⁻ᵀ.
    pub fn shear_stress(&self) -> Tensor<D> {
        let h = self.gradient;
        match self.law {
            Law::NeoHookean => {
                product(plus(product(h, transposed(h)), 2.0, symmetric(h)), self.inverse_transposed)
            }
            _ => times(2.0, product(self.f, self.strain)),
        }
    }

    pub fn shear_stress_change(&self, change: Tensor<D>) -> Tensor<D> {
        match self.law {
            Law::NeoHookean => plus(change, -1.0, self.inverse_change(change)),
            _ => {
                plus(self.viscous_stress(change), 2.0, product(self.f_change(change), self.strain))
            }
        }
    }

    /// 2FĖ for a `rate` of H. It vanishes in a rigid rotation.
    pub fn viscous_stress(&self, rate: Tensor<D>) -> Tensor<D> {
        times(2.0, product(self.f, symmetric(product(transposed(self.f), rate))))
    }

    /// The change of F with one of H.
    pub fn f_change(&self, change: Tensor<D>) -> Tensor<D> {
        if self.law == Law::Linear { [[0.0; D]; D] } else { change }
    }

    /// The change of F⁻ᵀ.
    fn inverse_change(&self, change: Tensor<D>) -> Tensor<D> {
        let left = product(self.inverse_transposed, transposed(self.f_change(change)));
        times(-1.0, product(left, self.inverse_transposed))
    }

    /// The whole energy per volume, with θ as it is at this point.
    pub fn energy(&self, Material { lambda, mu, .. }: Material) -> f64 {
        mu * self.shear_energy() + 0.5 * lambda * self.dilatation().powi(2)
    }

    /// Its first Piola-Kirchhoff stress.
    pub fn stress(&self, Material { lambda, mu, .. }: Material) -> Tensor<D> {
        plus(times(mu, self.shear_stress()), lambda * self.dilatation(), self.dilatation_slope())
    }

    pub fn stress_change(
        &self,
        Material { lambda, mu, .. }: Material,
        change: Tensor<D>,
    ) -> Tensor<D> {
        let swelling = times(contract(self.dilatation_slope(), change), self.dilatation_slope());
        let bulk = plus(swelling, self.dilatation(), self.dilatation_slope_change(change));
        plus(times(mu, self.shear_stress_change(change)), lambda, bulk)
    }

    /// J F⁻ᵀ, which takes an undeformed area to the present one (Nanson's formula).
    pub fn cofactor(&self) -> Tensor<D> {
        times(self.volume_ratio(), self.inverse_transposed)
    }

    pub fn cofactor_change(&self, change: Tensor<D>) -> Tensor<D> {
        let growth = contract(self.inverse_transposed, self.f_change(change));
        times(
            self.volume_ratio(),
            plus(self.inverse_change(change), growth, self.inverse_transposed),
        )
    }

    /// Cauchy's stress P Fᵀ/J, from the first Piola-Kirchhoff stress P.
    pub fn cauchy(&self, piola: Tensor<D>) -> Tensor<D> {
        times(self.volume_ratio().recip(), product(piola, transposed(self.f)))
    }
}
