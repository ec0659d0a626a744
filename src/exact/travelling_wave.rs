//! A wave that runs round an elastic ring, free outside, and the disk of fluid within it. The
//! equations are linearised, and every field carries the factor e^{i(nθ − ωt)}.
//!
//! The solid's displacement and the fluid's velocity are each (U, iV) in polar components, with
//!   U = f′ − ng/r,   V = nf/r − g′.
//! In the solid, the potentials f and g combine J_n and Y_n of ωr/c_p and of ωr/c_s. In the fluid
//! f = rⁿ, p = iωρf and g = J_n(r √(iω/ν)). The fluid's two amplitudes follow from the velocity of
//! the interface. The tractions there and outside then leave a 4 × 4 determinant in ω.
//!
//! We follow ω from the second mode of the empty ring, which stretches it, if the solid's shear
//! impedance exceeds the fluid's, and otherwise from the first mode of the ring clamped inside.

use complex_bessel::{besselj, besselj_scaled, bessely};
use num_complex::Complex64;

use super::polar::{Reach, bessel};
use super::roots::follow;
use super::{Exact, ExactFluid, Radial};

const I: Complex64 = Complex64::I;

/// The radial profiles U, V, σ_rr, σ_rθ/i and σ_θθ.
type Profiles = [Complex64; 5];

#[derive(Clone, Copy)]
struct Wave {
    media: Radial,
    n: u32,
    omega: Complex64,
}

/// A solution of Bessel's equation of wavenumber k at one radius.
#[derive(Clone, Copy, Default)]
struct Potential {
    value: Complex64,
    slope: Complex64,
    k: Complex64,
}

impl Radial {
    /// With `n` waves round the ring. `None` if no frequency is found.
    pub fn travelling_wave(self, n: u32) -> Option<Exact> {
        let [inner, outer] = self.radii;
        let wave = Wave { media: self, n, omega: self.wave_frequency(n)? };
        let mode = null_vector(&wave.conditions(1.0, 1.0));
        let [u, v, ..] = mix(mode, wave.solid(inner));
        let larger = if u.norm() > v.norm() { u } else { v };
        let solid = mode.map(|amplitude| amplitude.fdiv(larger) * self.amplitude);
        let fluid = wave.driven_by(mix(solid, wave.solid(inner)));

        let rate = -I * wave.omega;
        let phase = move |theta: f64, t: f64| (I * f64::from(n) * theta + rate * t).exp();
        let vector = |[u, v, ..]: Profiles, phase: Complex64| [(u * phase).re, (I * v * phase).re];
        let disk = Reach(1e-9 * inner, inner + (2.0 / wave.viscous_wavenumber().norm()).min(inner));
        let fluid = ExactFluid {
            velocity: disk.vector(move |r, a, t| vector(mix(fluid, wave.fluid(r)), phase(a, t))),
            pressure: disk.scalar(move |r, a, t| (fluid[0] * wave.pressure(r) * phase(a, t)).re),
            force: None,
        };
        let at = move |r| mix(solid, wave.solid(r));
        let solid = Reach(0.5 * inner, 2.0 * outer).solid(
            move |r, theta, t| vector(at(r), phase(theta, t)),
            move |r, theta, t| vector(at(r), rate * phase(theta, t)),
            move |r, theta, t| {
                let [.., rr, rt, tt] = at(r);
                [rr, I * rt, tt].map(|stress| (stress * phase(theta, t)).re)
            },
        );
        Some(Exact::pair(fluid, solid))
    }

    pub(super) fn wave_frequency(&self, n: u32) -> Option<Complex64> {
        let unit = self.solid.s_speed() / self.radii[1];
        let residual = |z: Complex64, solid, fluid| {
            determinant(&Wave { media: *self, n, omega: z * unit }.conditions(solid, fluid))
        };
        let empty = real_root(1, |z| residual(z.into(), 1.0, 0.0).re)?;
        let shear_impedance = (empty * unit * self.fluid.density * self.fluid.viscosity).sqrt();
        let root = if shear_impedance < self.solid.s_impedance() {
            follow(empty.into(), |z, share| residual(z, 1.0, share.powi(3)))
        } else {
            let clamped = real_root(0, |z| {
                let wave = Wave { media: *self, n, omega: (z * unit).into() };
                determinant(&wave.with_free_edge(wave.solid(self.radii[0]).map(|p| [p[0], p[1]])))
                    .re
            })?;
            follow(clamped.into(), |z, share| residual(z, share.powi(3), 1.0))
        };
        root.map(|z| z * unit)
    }
}

impl Wave {
    /// The conditions on the solid's amplitudes, with weights on the two tractions at the interface.
    fn conditions(&self, solid: f64, fluid: f64) -> Vec<Vec<Complex64>> {
        let inner = self.media.radii[0];
        let flow = self.fluid(inner);
        self.with_free_edge(self.solid(inner).map(|own| {
            let driven = mix(self.driven_by(own), flow);
            [2, 3].map(|c| solid * own[c] - fluid * driven[c])
        }))
    }

    /// Two conditions at the interface for each amplitude, and those of the free edge.
    fn with_free_edge(&self, interface: [[Complex64; 2]; 4]) -> Vec<Vec<Complex64>> {
        let edge = self.solid(self.media.radii[1]).map(|profiles| [profiles[2], profiles[3]]);
        let rows =
            [interface, edge].into_iter().flat_map(|pairs| [0, 1].map(|c| pairs.map(|p| p[c])));
        rows.map(Vec::from).collect()
    }

    /// The fluid's amplitudes when the interface is displaced by (U, iV).
    fn driven_by(&self, [u, v, ..]: Profiles) -> [Complex64; 2] {
        let [a, b] = self.fluid(self.media.radii[0]);
        let scale = -I * self.omega / (a[0] * b[1] - a[1] * b[0]);
        [u * b[1] - v * b[0], v * a[0] - u * a[1]].map(|amplitude| scale * amplitude)
    }

    /// For each of f = J_n, f = Y_n, g = J_n and g = Y_n.
    fn solid(&self, r: f64) -> [Profiles; 4] {
        let (material, none) = (self.media.solid, Potential::default());
        let potentials = |speed: f64| {
            let k = self.omega / speed;
            [besselj, bessely].map(|kind| self.potential(k, r, |order| bessel(kind, order, k * r)))
        };
        let [a, b] = potentials(material.p_speed()).map(|f| {
            self.profiles([f, none], -material.lambda * f.k * f.k * f.value, material.mu, r)
        });
        let [c, d] = potentials(material.s_speed())
            .map(|g| self.profiles([none, g], Complex64::ZERO, material.mu, r));
        [a, b, c, d]
    }

    /// For each of f and g, which are scaled to one at the interface.
    fn fluid(&self, r: f64) -> [Profiles; 2] {
        let (inner, mu) = (self.media.radii[0], self.media.fluid.viscosity);
        let (k, none) = (self.viscous_wavenumber(), Potential::default());
        let value = Complex64::from((r / inner).powi(self.n as i32));
        let f = Potential { value, slope: value * f64::from(self.n) / r, ..none };
        let (growth, edge) = (k.im.abs() * (r - inner), bessel(besselj_scaled, self.n, k * inner));
        let j = |order| growth.exp() * bessel(besselj_scaled, order, k * r).fdiv(edge);
        [
            self.profiles([f, none], -self.pressure(r), mu, r),
            self.profiles([none, self.potential(k, r, j)], Complex64::ZERO, mu, r),
        ]
    }

    fn pressure(&self, r: f64) -> Complex64 {
        I * self.omega * self.media.fluid.density * (r / self.media.radii[0]).powi(self.n as i32)
    }

    fn viscous_wavenumber(&self) -> Complex64 {
        (I * self.omega * self.media.fluid.density / self.media.fluid.viscosity).sqrt()
    }

    /// From a cylinder function of kr, by its order.
    fn potential(&self, k: Complex64, r: f64, of_order: impl Fn(u32) -> Complex64) -> Potential {
        let value = of_order(self.n);
        Potential { value, slope: f64::from(self.n) / r * value - k * of_order(self.n + 1), k }
    }

    /// The stress is `tension` I + `modulus` (∇w + ∇wᵀ), where w = (U, iV).
    fn profiles(
        &self,
        [f, g]: [Potential; 2],
        tension: Complex64,
        modulus: f64,
        r: f64,
    ) -> Profiles {
        let m = f64::from(self.n) / r;
        let second = |p: Potential| (m * m - p.k * p.k) * p.value - p.slope / r;
        let (u, v) = (f.slope - m * g.value, m * f.value - g.slope);
        let du = second(f) - m * (g.slope - g.value / r);
        let dv = m * (f.slope - f.value / r) - second(g);
        let [rr, tt] = [du, u / r - m * v].map(|strain| tension + 2.0 * modulus * strain);
        [u, v, rr, modulus * (dv - v / r + m * u), tt]
    }
}

fn mix<const N: usize>(amplitudes: [Complex64; N], parts: [Profiles; N]) -> Profiles {
    std::array::from_fn(|c| (0..N).map(|k| amplitudes[k] * parts[k][c]).sum())
}

/// Near the positive root that has so many others `below` it.
fn real_root(below: usize, f: impl Fn(f64) -> f64) -> Option<f64> {
    let samples = (0..3000).map(|k| 0.02 * 1.004f64.powi(k));
    let mut sign = f(0.02) > 0.0;
    samples.filter(|&z| std::mem::replace(&mut sign, f(z) > 0.0) != sign).nth(below)
}

fn cofactor(rows: &[Vec<Complex64>], column: usize) -> Complex64 {
    let without = |row: &Vec<Complex64>| [&row[..column], &row[column + 1..]].concat();
    determinant(&rows[1..].iter().map(without).collect::<Vec<_>>()) * (-1f64).powi(column as i32)
}

fn determinant(rows: &[Vec<Complex64>]) -> Complex64 {
    let Some(first) = rows.first() else { return Complex64::ONE };
    first.iter().enumerate().map(|(column, entry)| entry * cofactor(rows, column)).sum()
}

/// The cofactors of the first row, to which the other rows are orthogonal.
fn null_vector(rows: &[Vec<Complex64>]) -> [Complex64; 4] {
    std::array::from_fn(|column| cofactor(rows, column))
}
