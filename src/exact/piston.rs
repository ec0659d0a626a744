//! The elastic pistons of section 6: fluid in 0 < y < H over a solid in −H_s < y < 0 that is
//! clamped below. Nothing depends on x.
//!
//! Longitudinal, with k = ω/c_p and the interface at y_I = a sin ωt:
//!   u₂ = y_I sin k(y + H_s) / sin kH_s,   v₂ = ẏ_I,   p = −σ₂₂(0, t) − ρ ÿ_I (y − y_I).
//! Transverse, under a no-slip top, with k_s = ω/c_s, k_f = √(iω/ν) and p = 0; real parts of
//!   u₁ = a e^{iωt} sin k_s(y + H_s) / sin k_sH_s,   v₁ = iωa e^{iωt} sinh k_f(H − y) / sinh k_fH.

use std::sync::Arc;

use num_complex::Complex64;

use super::{Exact, ExactFluid, ExactSolid, Newtonian, Rotation};
use crate::problem::{Data, Material, VectorData};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Piston {
    pub fluid: Newtonian,
    pub solid: Material,
    /// H.
    pub depth: f64,
    /// H_s.
    pub thickness: f64,
    /// The displacement a of the interface.
    pub amplitude: f64,
    /// Turns the whole piston.
    pub rotation: Rotation,
}

impl Piston {
    /// `None` at a resonance of the solid, where the interface is a node of the standing wave.
    pub fn longitudinal(self, omega: f64, linearised: bool) -> Option<Exact> {
        let Self { fluid, solid, thickness, amplitude, .. } = self;
        let k = omega / solid.p_speed();
        let at_interface = (k * thickness).sin();
        if at_interface.abs() < 1e-8 * (k * thickness).min(1.0) {
            return None;
        }
        let lift = move |t: f64| amplitude * (omega * t).sin();
        let speed = move |t: f64| amplitude * omega * (omega * t).cos();
        let shape = move |y: f64| (k * (y + thickness)).sin() / at_interface;
        let strain = move |y: f64, t| lift(t) * k * (k * (y + thickness)).cos() / at_interface;
        let pressure = move |y: f64, t| {
            let height = if linearised { y } else { y - lift(t) };
            -solid.p_modulus() * strain(0.0, t) + fluid.density * omega * omega * lift(t) * height
        };
        let fluid = ExactFluid {
            velocity: self.vector(move |_, t| [0.0, speed(t)]),
            pressure: self.field(pressure),
            force: None,
        };
        Some(self.assemble(
            fluid,
            move |y, t| [0.0, lift(t) * shape(y)],
            move |y, t| [0.0, speed(t) * shape(y)],
            move |y, t| [solid.lambda, 0.0, solid.p_modulus()].map(|c| c * strain(y, t)),
        ))
    }

    /// `None` if no frequency is found.
    pub fn transverse(self) -> Option<Exact> {
        let Self { solid, depth, thickness, amplitude, .. } = self;
        let omega = self.shear_frequency()?;
        let (k_s, k_f) = (omega / solid.s_speed(), self.viscous_wavenumber(omega));
        let rate = Complex64::I * omega;
        let slide = move |t: f64| amplitude * (rate * t).exp();
        let scale = (k_s * thickness).sin().inv();
        let shape = move |y: f64| scale * (k_s * (y + thickness)).sin();
        let strain = move |y: f64| scale * k_s * (k_s * (y + thickness)).cos();
        // Decaying exponentials cannot overflow; the growth below the interface is cut short.
        let layer = move |y: f64| {
            let y = y.max(-2.0 / k_f.norm());
            ((-k_f * y).exp() - (k_f * (y - 2.0 * depth)).exp())
                / (1.0 - (-2.0 * depth * k_f).exp())
        };
        let fluid = ExactFluid {
            velocity: self.vector(move |y, t| [(rate * slide(t) * layer(y)).re, 0.0]),
            pressure: Arc::new(|_, _| 0.0),
            force: None,
        };
        Some(self.assemble(
            fluid,
            move |y, t| [(slide(t) * shape(y)).re, 0.0],
            move |y, t| [(rate * slide(t) * shape(y)).re, 0.0],
            move |y, t| [0.0, solid.mu * (slide(t) * strain(y)).re, 0.0],
        ))
    }

    /// Adds the solid's profiles; `stress` gives the xx, xy and yy components.
    fn assemble(
        self,
        fluid: ExactFluid,
        displacement: impl Profile<[f64; 2]>,
        velocity: impl Profile<[f64; 2]>,
        stress: impl Profile<[f64; 3]>,
    ) -> Exact {
        let solid = ExactSolid {
            displacement: self.vector(displacement),
            velocity: self.vector(velocity),
            stress: self.field(move |y, t| {
                let [xx, xy, yy] = stress(y, t);
                self.rotation.tensor([[xx, xy], [xy, yy]])
            }),
            force: None,
            load: None,
        };
        Exact::pair(fluid, solid)
    }

    fn field<T>(self, profile: impl Profile<T>) -> Data<T, 2> {
        let upright = self.rotation.inverse();
        Arc::new(move |x, t| profile(upright.vector(x)[1], t))
    }

    fn vector(self, profile: impl Profile<[f64; 2]>) -> VectorData<2> {
        self.field(move |y, t| self.rotation.vector(profile(y, t)))
    }
}

/// A function of y and t in the frame of the upright piston.
trait Profile<T>: Fn(f64, f64) -> T + Send + Sync + 'static {}

impl<T, F: Fn(f64, f64) -> T + Send + Sync + 'static> Profile<T> for F {}
