//! AMP with the fluid impedance of the variational problem, in place of its approximation (4.10).
//!
//! ```text
//! z_f = μ k R,   R = 2γ + (γ − 1)(γ + Z (γ² + 1)) / (1 + Z (γ + 1)),   γ = √(1 + 1/Λ)     (4.9)
//! ```
//!
//! with Λ = ν k² Δt and Z = μ k / z_s. This form follows from the paper's by Λ(γ − 1) = 1/(γ + 1),
//! and loses no digits at large Λ.

use super::{Amp, Coupling, FluidScales, Impedances, Trace};

/// R = z_f/(μ k) of equation (4.9).
pub(crate) fn exact_impedance(viscous_cfl: f64, impedance_ratio: f64) -> f64 {
    let z = impedance_ratio;
    let gamma = (1.0 + 1.0 / viscous_cfl).sqrt();
    let gamma_minus_one = 1.0 / (viscous_cfl * (gamma + 1.0));
    2.0 * gamma + gamma_minus_one * (gamma + z * (gamma * gamma + 1.0)) / (1.0 + z * (gamma + 1.0))
}

/// The added-mass partitioned coupling with z_f from (4.9) at k = 1/h. It has no constants.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AmpExact;

impl Coupling for AmpExact {
    fn name(&self) -> &str {
        crate::problem::Scheme::AmpExact.name()
    }

    fn fluid_impedance(&self, scales: FluidScales) -> f64 {
        let FluidScales { density, viscosity, spacing, dt, shear_impedance, .. } = scales;
        let damping = viscosity / spacing;
        damping * exact_impedance(damping * dt / (density * spacing), damping / shear_impedance)
    }

    fn robin_coefficient(&self, z: Impedances) -> f64 {
        Amp::default().robin_coefficient(z)
    }

    fn project(&self, z: Impedances, fluid: Trace, solid: Trace) -> Trace {
        Amp::default().project(z, fluid, solid)
    }

    fn finish(&self, z: Impedances, fluid: Trace, solid: Trace) -> Trace {
        Amp::default().finish(z, fluid, solid)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn log_uniform(rng: &mut fastrand::Rng, decades: f64) -> f64 {
        10f64.powf(decades * (2.0 * rng.f64() - 1.0))
    }

    #[test]
    fn the_approximation_is_at_most_21_percent_low() {
        let mut rng = fastrand::Rng::with_seed(49);
        let mut largest = 0f64;
        for _ in 0..20_000 {
            let mut draw = || log_uniform(&mut rng, 8.0);
            let (density, viscosity, spacing, dt) = (draw(), draw(), draw(), draw());
            let scales = FluidScales { density, viscosity, spacing, dt, shear_impedance: draw() };
            let ratio = AmpExact.fluid_impedance(scales) / Amp::default().fluid_impedance(scales);
            assert!((1.0 - 8.0 * f64::EPSILON..=1.21).contains(&ratio), "{ratio} at {scales:?}");
            largest = crate::grid::samples::larger(largest, ratio);
        }
        assert!((largest - (2f64.sqrt() + 1.0) / 2.0).abs() < 1e-4, "{largest}");
    }

    /// (z_f + z_p)⁻¹ = −a₂₂/(a₁₁a₂₂ − a₁₂a₂₁) from (4.8), with μ k = 1 and a factor i removed.
    #[test]
    fn the_formula_solves_the_variational_problem() {
        let mut rng = fastrand::Rng::with_seed(48);
        for _ in 0..1000 {
            let [cfl, z_p, z_s] = [(); 3].map(|()| log_uniform(&mut rng, 2.0));
            let gamma = (1.0 + 1.0 / cfl).sqrt();
            let (a11, a12) = (-(2.0 * gamma + z_p), -1.0 + 2.0 * cfl * (gamma - 1.0));
            let a21 = gamma * gamma + 1.0 + gamma * z_s;
            let a22 = -(1.0 + cfl * (gamma - 1.0) * z_s);
            let expected = -(a11 * a22 - a12 * a21) / a22 - z_p;
            assert!((exact_impedance(cfl, 1.0 / z_s) / expected - 1.0).abs() < 1e-10);
        }
    }
}
