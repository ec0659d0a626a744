//! An elastic disk r < R_s in a ring of fluid out to R. Nothing depends on the angle.
//!
//! The piston, with k = ω/c_p, the interface at r_I = R_s + a sin ωt and the flux f = r_I ṙ_I:
//!   u_r = a sin ωt J₁(kr) / J₁(kR_s),   v_r = f/r,
//!   p = −σ_rr(R_s, t) − 2μf/r_I² + ½ρf² (1/r_I² − 1/r²) − ρḟ ln(r/r_I).
//! The shear mode of the linearised equations, with no slip at R; real parts of
//!   u_θ = a e^{iωt} J₁(k_s r) / J₁(k_s R_s),   v_θ = iωa e^{iωt} C₁(r) / C₁(R_s),   p = 0,
//! where k_s = ω/c_s, q = √(iω/ν) and C_m(r) = K_m(qr) I₁(qR) + (−1)^m I_m(qr) K₁(qR).
//! The shear stresses match where, with θ = k_s R_s and ε = μq C₂(R_s) / (z_s C₁(R_s)),
//!   J₂(θ) − iε J₁(θ) = 0.
//! We follow θ from the first zero of J₂ for a heavy solid (|ε| < 1), and of J₁ for a light one.

use std::sync::Arc;

use complex_bessel::{besseli_scaled, besselj, besselk_scaled};
use num_complex::Complex64;

use super::polar::{Reach, bessel};
use super::roots::follow;
use super::{Exact, ExactFluid, Newtonian};
use crate::problem::Material;

/// The first zeros of J₁ and J₂.
const CLAMPED: f64 = 3.831706;
const FREE: f64 = 5.135622;

/// A disk of one medium about the origin, in a ring of the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Radial {
    pub fluid: Newtonian,
    pub solid: Material,
    /// Of the interface, and of the ring's outer edge.
    pub radii: [f64; 2],
    /// The displacement a of the interface.
    pub amplitude: f64,
}

impl Radial {
    /// `None` at a resonance of the solid, where the interface is a node of the standing wave.
    pub fn piston(self, omega: f64, linearised: bool) -> Option<Exact> {
        let Self { fluid, solid, radii: [inner, _], amplitude } = self;
        let k = omega / solid.p_speed();
        let j = move |order, r: f64| bessel(besselj, order, k * r).re;
        let at_interface = Some(j(1, inner)).filter(|j| j.abs() > 1e-8 * (k * inner).min(1.0))?;
        let lift = move |t: f64| amplitude * (omega * t).sin();
        let speed = move |t: f64| amplitude * omega * (omega * t).cos();
        let stress = move |r, _, t| {
            let [j0, j2] = [0, 2].map(|order| k * lift(t) * j(order, r) / at_interface);
            let mean = (solid.lambda + solid.mu) * j0;
            [mean - solid.mu * j2, 0.0, mean + solid.mu * j2]
        };
        let finite = f64::from(!linearised);
        let radius = move |t| inner + finite * lift(t);
        let pressure = move |r: f64, _, t| {
            let (edge, speed) = (radius(t), speed(t));
            let flux_rate = finite * speed * speed - edge * omega * omega * lift(t);
            let bernoulli = 0.5 * finite * speed * speed * (1.0 - (edge / r).powi(2));
            -stress(inner, 0.0, t)[0] - 2.0 * fluid.viscosity * speed / edge
                + fluid.density * (bernoulli - flux_rate * (r / edge).ln())
        };
        let ring = Reach(0.25 * (inner - finite * amplitude.abs()), f64::INFINITY);
        let fluid = ExactFluid {
            velocity: ring.vector(move |r, _, t| [radius(t) * speed(t) / r, 0.0]),
            pressure: ring.scalar(pressure),
            force: None,
        };
        let solid = Reach(0.0, f64::INFINITY).solid(
            move |r, _, t| [lift(t) * j(1, r) / at_interface, 0.0],
            move |r, _, t| [speed(t) * j(1, r) / at_interface, 0.0],
            stress,
        );
        Some(Exact::pair(fluid, solid))
    }

    /// `None` if no frequency is found.
    pub fn shear(self) -> Option<Exact> {
        let Self { solid, radii: [inner, outer], amplitude, .. } = self;
        let omega = self.shear_frequency()?;
        let (k, q, rate) = (omega / solid.s_speed(), self.decay_rate(omega), Complex64::I * omega);
        let twist = move |t: f64| amplitude * (rate * t).exp();
        let at_interface = [bessel(besselj, 1, k * inner), self.layer(1, q, inner)];
        let j = move |order, r: f64| bessel(besselj, order, k * r) / at_interface[0];
        let layer = move |r| self.layer(1, q, r) / at_interface[1];
        let ring = Reach((inner - 2.0 / q.norm()).max(0.25 * inner), outer + 2.0 / q.norm());
        let fluid = ExactFluid {
            velocity: ring.vector(move |r, _, t| [0.0, (rate * twist(t) * layer(r)).re]),
            pressure: Arc::new(|_, _| 0.0),
            force: None,
        };
        let solid = Reach(0.0, f64::INFINITY).solid(
            move |r, _, t| [0.0, (twist(t) * j(1, r)).re],
            move |r, _, t| [0.0, (rate * twist(t) * j(1, r)).re],
            move |r, _, t| [0.0, -solid.mu * (twist(t) * k * j(2, r)).re, 0.0],
        );
        Some(Exact::pair(fluid, solid))
    }

    pub(super) fn shear_frequency(&self) -> Option<Complex64> {
        let inner = self.radii[0];
        let omega = |theta: Complex64| theta * self.solid.s_speed() / inner;
        let ratio = |theta| {
            let q = self.decay_rate(omega(theta));
            self.fluid.viscosity * q * self.layer(2, q, inner).fdiv(self.layer(1, q, inner))
                / self.solid.s_impedance()
        };
        let heavy = ratio(FREE.into()).norm() < 1.0;
        let residual = |theta: Complex64, share: f64| {
            let (j2, i_j1) = (bessel(besselj, 2, theta), Complex64::I * bessel(besselj, 1, theta));
            if heavy { j2 - share * ratio(theta) * i_j1 } else { share * j2 / ratio(theta) - i_j1 }
        };
        follow(Complex64::from(if heavy { FREE } else { CLAMPED }), residual).map(omega)
    }

    /// q, with a real part that is not negative.
    fn decay_rate(&self, omega: Complex64) -> Complex64 {
        (Complex64::I * omega * self.fluid.density / self.fluid.viscosity).sqrt()
    }

    /// C_m(r), over a factor that keeps it in range however thin the boundary layer is.
    fn layer(&self, m: u32, q: Complex64, r: f64) -> Complex64 {
        let [inner, outer] = self.radii;
        let [i, k] = [besseli_scaled, besselk_scaled]
            .map(|function| bessel(function, m, q * r) / bessel(function, 1, q * outer));
        let echo = (q * (inner - outer) + q.re * (r - outer)).exp();
        k * (q * (inner - r)).exp() + (-1f64).powi(m as i32) * i * echo
    }
}
