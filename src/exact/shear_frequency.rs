//! The complex frequency of the transverse piston.
//!
//! The shear stresses match where μ_s k_s cot k_sH_s + iωμ k_f coth k_fH = 0. With θ = k_sH_s and
//! the fluid's impedance over the solid's, ε = μ k_f coth(k_fH)/z_s, that is
//!   cos θ + iε sin θ = 0.
//! A heavy solid (|ε| < 1) rings as if its top were free, near θ = π/2, and a light one as if it
//! were clamped, near θ = π. We follow the root from that limit to the true ε.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::Piston;
use super::roots::follow;

impl Piston {
    pub(super) fn shear_frequency(&self) -> Option<Complex64> {
        let omega = |theta: Complex64| theta * self.solid.s_speed() / self.thickness;
        let ratio = |theta| self.shear_impedance(omega(theta)) / self.solid.s_impedance();
        let heavy = ratio(FRAC_PI_2.into()).norm() < 1.0;
        let residual = |theta: Complex64, share: f64| {
            let (cos, i_sin) = (theta.cos(), Complex64::I * theta.sin());
            if heavy {
                cos + share * ratio(theta) * i_sin
            } else {
                share * cos / ratio(theta) + i_sin
            }
        };
        let limit = Complex64::from(if heavy { FRAC_PI_2 } else { PI });
        let theta = follow(limit, residual)?;
        // Roots come in pairs ω and −conj ω, which describe the same motion.
        Some(omega(Complex64::new(theta.re.abs(), theta.im)))
    }

    /// k_f, with a real part that is not negative.
    pub(super) fn viscous_wavenumber(&self, omega: Complex64) -> Complex64 {
        (Complex64::I * omega * self.fluid.density / self.fluid.viscosity).sqrt()
    }

    /// μ k_f coth k_fH: the shear stress with which the fluid resists a unit velocity.
    fn shear_impedance(&self, omega: Complex64) -> Complex64 {
        let k = self.viscous_wavenumber(omega);
        let echo = (-2.0 * self.depth * k).exp();
        self.fluid.viscosity * k * (1.0 + echo) / (1.0 - echo)
    }
}
