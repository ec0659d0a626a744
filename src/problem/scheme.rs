//! The one list of schemes, and AMP's default constants.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::diagnosis::suggest;

/// The paper's constants in the fluid's impedance z_f = C_AM ρh/Δt + C_AD μ/h.
pub(crate) const C_AM: f64 = 1.0;
pub(crate) const C_AD: f64 = 2.0;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scheme {
    /// Added-mass partitioned: for any solid.
    Amp,
    /// AMP with the exact impedance of the model problem, which needs no constants.
    AmpExact,
    /// Traditional partitioned: for heavy solids only.
    Tp,
    /// Anti-traditional partitioned: for light solids only.
    Atp,
    /// Traditional partitioned, with sub-iterations and Aitken relaxation.
    TpIterated,
    /// Xu and Yang's finite elements: one solve for both media.
    Monolithic,
    /// Fernández and Mullaert's explicit finite elements, for linearised cases.
    DisplacementCorrection,
    /// Bukač's explicit finite elements with Robin conditions.
    RobinRobin,
    /// He and Shen's spectral projection method, for a periodic channel.
    PressureCorrection,
}

impl Scheme {
    /// Whether it works on finite elements.
    pub fn is_galerkin(self) -> bool {
        !matches!(self, Self::Amp | Self::AmpExact | Self::Tp | Self::Atp | Self::TpIterated)
    }

    /// What `compare` tries unless it is told otherwise.
    pub const COMPARED: [Self; 7] = [
        Self::Amp,
        Self::Tp,
        Self::TpIterated,
        Self::Monolithic,
        Self::DisplacementCorrection,
        Self::RobinRobin,
        Self::PressureCorrection,
    ];

    /// As files and the command line spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Amp => "amp",
            Self::AmpExact => "amp-exact",
            Self::Tp => "tp",
            Self::Atp => "atp",
            Self::TpIterated => "tp-iterated",
            Self::Monolithic => "monolithic",
            Self::DisplacementCorrection => "displacement-correction",
            Self::RobinRobin => "robin-robin",
            Self::PressureCorrection => "pressure-correction",
        }
    }

    /// Fails with the remedy for an unknown name.
    pub fn parse(name: &str) -> Result<Self, String> {
        let text = serde::de::value::StrDeserializer::<serde::de::value::Error>::new(name);
        Self::deserialize(text).map_err(|_| suggest(name, Self::COMPARED.map(Self::name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_is_read_as_its_scheme() {
        for scheme in Scheme::COMPARED.into_iter().chain([Scheme::AmpExact, Scheme::Atp]) {
            assert_eq!(Scheme::parse(scheme.name()), Ok(scheme));
        }
    }
}
