//! The function G(ζ) whose zeros in the unit disk are the growing modes, A = 1/ζ (section 5.4).
//!
//! Lengths are in units of 1/k and stresses in units of z_s times a velocity, so that μ = Z and
//! ρ/Δt = Z/Λ. Tangential components carry a factor i, which makes every coefficient real and
//! G(conj ζ) = conj G(ζ).
//!
//! The five unknowns are the fluid's v₁, v₂ and p on the interface, and the solid's incoming
//! characteristics g₁ and g₂ at the ghost point. The bounded solutions of (5.3) give the solid's
//! characteristics on the interface as
//!
//! ```text
//! a₁ = ψ g₁,   a₂ = ψ g₂,   b₁ = s g₂,   b₂ = s g₁,   ψ = 1/φ,   s = ψ λx A / η(ψ)
//! ```
//!
//! The determinant of the five interface conditions is therefore a quadratic in (ψ, s). Those two
//! depend only on (ζ, λx, λy) and its coefficients only on (ζ, Λ, Z), so a sweep computes each once.
//! G is analytic in the disk. The paper's unknowns are a₁ and a₂, so its determinant is φ² G, with
//! a double pole at ζ = 0.

use std::ops::{Add, Mul, Sub};

use super::model::{Fluid, Wave};
use super::{Complex, Scheme};

/// ζ together with 1 − ζ, which subtraction would not give accurately on the circle near 1.
#[derive(Clone, Copy)]
pub(super) struct Zeta {
    value: Complex,
    complement: Complex,
}

impl Zeta {
    pub fn new(value: Complex) -> Self {
        Self { value, complement: 1.0 - value }
    }

    pub fn on_circle(angle: f64) -> Self {
        let (sin, cos) = (0.5 * angle).sin_cos();
        let complement = Complex::new(2.0 * sin * sin, -2.0 * sin * cos);
        Self { value: 1.0 - complement, complement }
    }
}

/// G(ζ).
pub(super) fn determinant(scheme: Scheme, fluid: Fluid, wave: Wave, zeta: Zeta) -> Complex {
    combine(coefficients(scheme, fluid, zeta), solid_response(wave, zeta))
}

#[inline(always)]
pub(super) fn combine(c: [Complex; 6], [psi, s]: [Complex; 2]) -> Complex {
    c[0] + psi * (c[1] + psi * c[3] + s * c[4]) + s * (c[2] + s * c[5])
}

/// ψ and s. With e = 1 − (1 − λy) ζ, (5.18) is e ζ λy (φ + ψ) = e² + (λy ζ)² + λx².
pub(super) fn solid_response(wave: Wave, zeta: Zeta) -> [Complex; 2] {
    let (x2, y) = (wave.lambda_x * wave.lambda_x, wave.lambda_y * zeta.value);
    let (w, e) = (zeta.complement, zeta.complement + y);
    let b = e * e + y * y + x2;
    let root = sqrt((w * w + x2) * ((e + y) * (e + y) + x2));
    // The sign that gives |ψ| < 1.
    let root = if (root * b.conj()).re < 0.0 { -root } else { root };
    [2.0 * e * y / (b + root), -2.0 * wave.lambda_x * y / (w * (e + y) + x2 + root)]
}

/// The coefficients of 1, ψ, s, ψ², ψs and s² in G.
pub(super) fn coefficients(scheme: Scheme, fluid: Fluid, zeta: Zeta) -> [Complex; 6] {
    let mut rows = interface_conditions(scheme, fluid, zeta);
    let pivots = eliminate_fluid(&mut rows);
    let [.., Form(upper), Form(lower)] = rows;
    let minor = |i: usize, j: usize| upper[i] * lower[j] - lower[i] * upper[j];
    // The column of g₁ is G1 + ψ A1 + s B2, and that of g₂ is G2 + ψ A2 + s B1.
    [
        minor(G1, G2),
        minor(A1, G2) + minor(G1, A2),
        minor(B2, G2) + minor(G1, B1),
        minor(A1, A2),
        minor(A1, B1) + minor(B2, A2),
        minor(B2, B1),
    ]
    .map(|coefficient| pivots * coefficient)
}

/// Three conditions for the fluid and two for the solid's ghost values, each equal to zero.
fn interface_conditions(scheme: Scheme, fluid: Fluid, zeta: Zeta) -> [Form; 5] {
    let Fluid { viscous_cfl: cfl, impedance_ratio: mu } = fluid;
    let [v1, v2, p, a1, a2, b1, b2, g1, g2] = std::array::from_fn(Form::unknown);
    let (solid_v1, solid_v2) = ((a1 - b1) * 0.5, (a2 - b2) * 0.5);
    let (solid_s12, solid_s22) = ((a1 + b1) * 0.5, (a2 + b2) * 0.5);

    // Derivatives of (5.16) at y = 0, where (γ − 1)/(γ² − 1) has been cancelled.
    let gamma = sqrt(1.0 + zeta.complement / cfl);
    let forced = p * (zeta.value / (mu * (gamma + 1.0)));
    let (dy_v1, dy_v2) = (forced - v1 * gamma, forced - v2 * gamma);
    let (s12, s22) = ((dy_v1 - v2) * mu, dy_v2 * (2.0 * mu) - p);
    let divergence = v1 + dy_v2;
    // Δt times the normal momentum equation with the solid's acceleration, (5.10).
    let momentum = solid_v2 * zeta.complement + (v2 + dy_v1) * cfl - p * (cfl / mu);

    if let Some(scaled) = scheme.fluid_impedance(cfl, mu) {
        let z_f = mu * scaled;
        // (5.9) with the projections (5.8), whose jumps are fluid minus solid since n = −e_y.
        let ghost = |v: Form, s: Form, b: Form| {
            ((s + v * z_f) * 2.0 + b * (z_f - 1.0)) * (1.0 / (z_f + 1.0))
        };
        [
            s12 - v1 - b1,                                      // (5.4)
            divergence * (gamma * (z_f * cfl)) + solid_v2 - v2, // (5.5): V − v₂ = Λγ ∇·v
            momentum - p - v1 * (2.0 * mu) - solid_s22,         // (5.7)
            g1 - ghost(v1, s12, b1),
            g2 - ghost(v2, s22, b2),
        ]
    } else if scheme == Scheme::Traditional {
        [v1 - solid_v1, v2 - solid_v2, momentum, g1 - s12 - solid_v1, g2 - s22 - solid_v2]
    } else {
        // (5.11), (5.13) and (5.14)
        [s12 - solid_s12, divergence, s22 - solid_s22, g1 - solid_s12 - v1, g2 - solid_s22 - v2]
    }
}

/// Gaussian elimination of the fluid's three unknowns. Returns the signed product of the pivots.
fn eliminate_fluid(rows: &mut [Form; 5]) -> Complex {
    let mut product = Complex::ONE;
    for k in 0..3 {
        let size = |row: usize| rows[row].0[k].l1_norm();
        let best = (k..5).fold(k, |best, row| if size(row) > size(best) { row } else { best });
        rows.swap(k, best);
        let Form(pivot) = rows[k];
        product *= if best == k { pivot[k] } else { -pivot[k] };
        let inverse = pivot[k].inv();
        for Form(row) in &mut rows[k + 1..] {
            let factor = row[k] * inverse;
            for column in k + 1..UNKNOWNS {
                row[column] -= factor * pivot[column];
            }
        }
    }
    product
}

/// The principal root, without the trigonometry of `Complex::sqrt`.
pub(super) fn sqrt(z: Complex) -> Complex {
    let large = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt();
    let small = if large > 0.0 { 0.5 * z.im / large } else { 0.0 };
    if z.re >= 0.0 {
        Complex::new(large, small)
    } else {
        Complex::new(small.abs(), large.copysign(z.im))
    }
}

const UNKNOWNS: usize = 9;
const A1: usize = 3;
const A2: usize = 4;
const B1: usize = 5;
const B2: usize = 6;
const G1: usize = 7;
const G2: usize = 8;

/// A linear combination of v₁, v₂, p, a₁, a₂, b₁, b₂, g₁ and g₂.
#[derive(Clone, Copy)]
struct Form([Complex; UNKNOWNS]);

impl Form {
    #[inline(always)]
    fn from_fn(coefficient: impl Fn(usize) -> Complex) -> Self {
        let mut form = [Complex::ZERO; UNKNOWNS];
        for i in 0..UNKNOWNS {
            form[i] = coefficient(i);
        }
        Self(form)
    }

    fn unknown(index: usize) -> Self {
        Self::from_fn(|i| if i == index { Complex::ONE } else { Complex::ZERO })
    }
}

impl Add for Form {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::from_fn(|i| self.0[i] + other.0[i])
    }
}

impl Sub for Form {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::from_fn(|i| self.0[i] - other.0[i])
    }
}

impl<Scalar: Copy> Mul<Scalar> for Form
where
    Complex: Mul<Scalar, Output = Complex>,
{
    type Output = Self;
    fn mul(self, factor: Scalar) -> Self {
        Self::from_fn(|i| self.0[i] * factor)
    }
}
