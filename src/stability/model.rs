//! The parameters of the model problem (section 5), for a mode with wave number k.
//!
//! ```text
//! Λ = ν k² Δt,   Z = μ k / z_s,   λx = c k Δt,   λy = c Δt / Δy
//! ```

use super::StabilityError;
use super::error::{Limits, within};
use crate::coupling::exact_impedance;
use crate::problem::{self, C_AD, C_AM};

pub(super) const FLUID_LIMITS: Limits = [1e-12, 1e12];
pub(super) const WAVE_LIMITS: Limits = [1e-6, 1e3];
pub(super) const CONSTANT_LIMITS: Limits = [0.0, 1e12];

/// A coupling of the model problem (section 5.3).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scheme {
    /// AMP with z_f = C_AM ρ/(k Δt) + C_AD μ k, equation (4.10).
    Amp {
        /// The added-mass constant.
        c_am: f64,
        /// The added-damping constant.
        c_ad: f64,
    },
    /// AMP with the exact impedance (4.9).
    AmpExact,
    /// TP: the solid gives the velocity and the fluid the traction.
    Traditional,
    /// ATP: the fluid gives the velocity and the solid the traction.
    AntiTraditional,
}

impl Scheme {
    /// AMP with the paper's constants.
    pub const AMP: Self = Self::Amp { c_am: C_AM, c_ad: C_AD };

    /// Every scheme, the paper's three first. AMP takes the paper's constants unless given others.
    pub(crate) fn all(c_am: Option<f64>, c_ad: Option<f64>) -> [Self; 4] {
        let amp = Self::Amp { c_am: c_am.unwrap_or(C_AM), c_ad: c_ad.unwrap_or(C_AD) };
        [amp, Self::Traditional, Self::AntiTraditional, Self::AmpExact]
    }

    /// The scheme of this [name](Scheme::name), in any case of letters, with the paper's constants.
    pub fn named(name: &str) -> Option<Self> {
        Self::all(None, None).into_iter().find(|scheme| scheme.name().eq_ignore_ascii_case(name))
    }

    /// The name that files and the command line use.
    pub fn name(self) -> &'static str {
        let scheme = match self {
            Self::Amp { .. } => problem::Scheme::Amp,
            Self::AmpExact => problem::Scheme::AmpExact,
            Self::Traditional => problem::Scheme::Tp,
            Self::AntiTraditional => problem::Scheme::Atp,
        };
        scheme.name()
    }

    /// z_f/(μ k) at (Λ, Z), for the schemes that use a fluid impedance.
    pub fn fluid_impedance(self, viscous_cfl: f64, impedance_ratio: f64) -> Option<f64> {
        match self {
            Self::Amp { c_am, c_ad } => Some(c_am / viscous_cfl + c_ad),
            Self::AmpExact => Some(exact_impedance(viscous_cfl, impedance_ratio)),
            Self::Traditional | Self::AntiTraditional => None,
        }
    }

    pub(crate) fn validate(self) -> Result<(), StabilityError> {
        let Self::Amp { c_am, c_ad } = self else { return Ok(()) };
        within("c_am", c_am, CONSTANT_LIMITS)?;
        within("c_ad", c_ad, CONSTANT_LIMITS)?;
        if c_am + c_ad == 0.0 {
            let allowed = "positive when c_ad is 0, or the fluid has no impedance".into();
            return Err(StabilityError::Parameter { name: "c_am", value: c_am, allowed });
        }
        Ok(())
    }
}

impl std::fmt::Display for Scheme {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match *self {
            Self::Amp { c_am, c_ad } if *self != Self::AMP => write!(f, "AMP ({c_am}, {c_ad})"),
            Self::AmpExact => f.write_str("AMP, exact impedance"),
            _ => f.write_str(&self.name().to_uppercase()),
        }
    }
}

/// One set of parameters (Λ, Z, λx, λy).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub(super) fluid: Fluid,
    pub(super) wave: Wave,
}

impl Point {
    /// The point with viscous CFL number Λ, impedance ratio Z and solid CFL numbers λx and λy.
    pub fn new(
        viscous_cfl: f64,
        impedance_ratio: f64,
        lambda_x: f64,
        lambda_y: f64,
    ) -> Result<Self, StabilityError> {
        within("viscous_cfl", viscous_cfl, FLUID_LIMITS)?;
        within("impedance_ratio", impedance_ratio, FLUID_LIMITS)?;
        within("lambda_x", lambda_x, WAVE_LIMITS)?;
        within("lambda_y", lambda_y, WAVE_LIMITS)?;
        let wave = Wave { lambda_x, lambda_y };
        Ok(Self { fluid: Fluid { viscous_cfl, impedance_ratio }, wave })
    }

    /// The largest |A| of the solid's own scheme without a boundary. Above 1, no coupling is stable.
    pub fn solid_growth(self) -> f64 {
        self.wave.cauchy_growth()
    }
}

/// (Λ, Z): all that the fluid and the interface conditions depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fluid {
    pub viscous_cfl: f64,
    pub impedance_ratio: f64,
}

/// (λx, λy): all that the solid's scheme depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wave {
    pub lambda_x: f64,
    pub lambda_y: f64,
}

impl Wave {
    /// The largest |A| of the solid's travelling modes without a boundary.
    ///
    /// With φ = e^{iθ}, (5.18) has conjugate roots with
    /// |A|² = (1 − 2λy (1 − λy)(1 − cos θ))/(1 + λx²), which is largest at θ = 0 or π.
    pub fn cauchy_growth(self) -> f64 {
        (2.0 * self.lambda_y - 1.0).max(1.0) / self.lambda_x.hypot(1.0)
    }

    /// The edge of the Cauchy-stable region.
    pub fn largest_lambda_y(lambda_x: f64) -> f64 {
        0.5 * (1.0 + lambda_x.hypot(1.0))
    }

    pub fn is_cauchy_stable(self) -> bool {
        self.lambda_y <= Self::largest_lambda_y(self.lambda_x)
    }
}
