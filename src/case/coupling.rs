//! `[coupling]`: how the fluid and the solids exchange data.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::methods::{
    DisplacementTable, Galerkin, IteratedTable, MonolithicTable, OptionReader, ProjectionTable,
    RobinTable,
};
use crate::coupling::{Amp, AmpExact, AntiTraditional, Coupling, Traditional};
use crate::input::{Checked, Formula, Key, Scope};
use crate::problem::{C_AD, C_AM, Scheme, SubIterations};

/// How the fluid and the solids exchange data.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CouplingTable {
    /// The scheme that `run` and `converge` use.
    pub scheme: Scheme,
    /// The added-mass constant in AMP's fluid impedance z_f = c_am ρh/Δt + c_ad μ/h.
    c_am: Formula,
    /// The added-damping constant in that impedance.
    c_ad: Formula,
    /// Match the forces on a stretched interface, as the finite elements do, and not the tractions.
    pub area_factor: bool,
    #[serde(rename = "tp-iterated")]
    iterated: Option<IteratedTable>,
    monolithic: Option<MonolithicTable>,
    #[serde(rename = "displacement-correction")]
    displacement: Option<DisplacementTable>,
    #[serde(rename = "robin-robin")]
    robin: Option<RobinTable>,
    #[serde(rename = "pressure-correction")]
    projection: Option<ProjectionTable>,
}

impl Default for CouplingTable {
    fn default() -> Self {
        Self {
            scheme: Scheme::Amp,
            c_am: C_AM.into(),
            c_ad: C_AD.into(),
            area_factor: false,
            iterated: None,
            monolithic: None,
            displacement: None,
            robin: None,
            projection: None,
        }
    }
}

/// The warning for a key that a scheme ignores. Such a key is not refused, since `compare` runs one
/// file under every scheme.
pub(super) fn has_no_effect(scheme: Scheme, key: &Key) -> String {
    let name = scheme.name();
    format!("{key} has no effect with the scheme \"{name}\"; remove it, or use \"amp\"")
}

/// What the chosen scheme needs.
pub(super) struct ChosenScheme {
    pub coupling: Arc<dyn Coupling>,
    pub sub_iterations: Option<SubIterations>,
    pub galerkin: Option<Galerkin>,
}

impl CouplingTable {
    pub fn build(&self, end: f64, scope: &mut Scope, key: &Key) -> Checked<ChosenScheme> {
        let c_am = scope.not_negative(&self.c_am, &key.at("c_am"))?;
        let c_ad = scope.not_negative(&self.c_ad, &key.at("c_ad"))?;
        let read = OptionReader { scope, key: key.at(Scheme::TpIterated.name()), end };
        let iterations = self.iterated.clone().unwrap_or_default().build(read)?;
        let mut galerkin = None;
        for scheme in Scheme::COMPARED {
            let built =
                self.galerkin(scheme, OptionReader { scope, key: key.at(scheme.name()), end })?;
            galerkin = galerkin.or(built.filter(|_| scheme == self.scheme));
        }
        if galerkin.is_some() {
            let changed = [("c_am", c_am != C_AM), ("c_ad", c_ad != C_AD)];
            for (name, _) in changed.into_iter().filter(|constant| constant.1) {
                scope.warnings.push(has_no_effect(self.scheme, &key.at(name)));
            }
        }
        let coupling: Arc<dyn Coupling> = match self.scheme {
            Scheme::Tp | Scheme::TpIterated => Arc::new(Traditional),
            Scheme::AmpExact => Arc::new(AmpExact),
            Scheme::Atp => Arc::new(AntiTraditional),
            _ => Arc::new(Amp::new(c_am, c_ad)),
        };
        let sub_iterations = (self.scheme == Scheme::TpIterated).then_some(iterations);
        Ok(ChosenScheme { coupling, sub_iterations, galerkin })
    }

    /// Refuses the keys that a coupling from outside would override.
    pub fn check_is_default(&self, key: &Key) -> Checked<()> {
        let changed = [
            ("scheme", self.scheme != Scheme::Amp),
            ("c_am", self.c_am != C_AM.into()),
            ("c_ad", self.c_ad != C_AD.into()),
        ];
        changed.into_iter().find(|entry| entry.1).map_or(Ok(()), |(name, _)| {
            Err(key.at(name).fault("does not go with a coupling of your own", "remove it"))
        })
    }

    fn galerkin(&self, scheme: Scheme, read: OptionReader) -> Checked<Option<Galerkin>> {
        Ok(Some(match scheme {
            Scheme::Monolithic => self.monolithic.clone().unwrap_or_default().build(read)?,
            Scheme::DisplacementCorrection => {
                self.displacement.clone().unwrap_or_default().build(read)?
            }
            Scheme::RobinRobin => self.robin.clone().unwrap_or_default().build(read)?,
            Scheme::PressureCorrection => {
                self.projection.clone().unwrap_or_default().build(read)?
            }
            _ => return Ok(None),
        }))
    }
}
