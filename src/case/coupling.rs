//! `[coupling]`: how the fluid and the solids exchange data.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::error::{Checked, Key};
use super::scope::Scope;
use super::value::Formula;
use crate::coupling::{Amp, AmpExact, AntiTraditional, Coupling, Traditional};

/// How the fluid and the solids exchange data.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CouplingTable {
    /// The partitioned scheme.
    pub scheme: Scheme,
    /// The added-mass constant in AMP's fluid impedance z_f = c_am ρh/Δt + c_ad μ/h.
    c_am: Formula,
    /// The added-damping constant in that impedance.
    c_ad: Formula,
}

impl Default for CouplingTable {
    fn default() -> Self {
        Self { scheme: Scheme::Amp, c_am: 1.0.into(), c_ad: 2.0.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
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
}

impl CouplingTable {
    pub fn build(&self, scope: &mut Scope, key: &Key) -> Checked<Arc<dyn Coupling>> {
        let c_am = scope.not_negative(&self.c_am, &key.at("c_am"))?;
        let c_ad = scope.not_negative(&self.c_ad, &key.at("c_ad"))?;
        Ok(match self.scheme {
            Scheme::Amp => Arc::new(Amp::new(c_am, c_ad)),
            Scheme::AmpExact => Arc::new(AmpExact),
            Scheme::Tp => Arc::new(Traditional),
            Scheme::Atp => Arc::new(AntiTraditional),
        })
    }
}
