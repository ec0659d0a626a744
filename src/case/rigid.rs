//! `[solid.motion]`: what a rigid body may do.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::input::{Abbreviated, Checked, Formula, Key, Scope, Short, only_keys, required};
use crate::problem::Freedom;

/// The freedoms of a rigid body. Each is free unless it is given here.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MotionTable {
    /// The motion of its centroid along x.
    x: Option<Short<FreedomTable>>,
    /// The motion of its centroid along y.
    y: Option<Short<FreedomTable>>,
    /// Its turn about its centroid, counter-clockwise and in radians.
    rotation: Option<Short<FreedomTable>>,
}

/// One freedom of a rigid body.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct FreedomTable {
    /// The kind of motion.
    #[serde(rename = "type")]
    kind: FreedomKind,
    /// On a "free" one, the restoring force or torque for a unit displacement or angle.
    spring: Option<Formula>,
    /// On a "free" one, the resisting force or torque for a unit velocity.
    damper: Option<Formula>,
    /// The given displacement or angle, as a formula in t.
    displacement: Option<Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum FreedomKind {
    /// It follows the forces.
    Free,
    /// It stays at zero.
    Held,
    /// The `displacement` is given.
    Displacement,
}

impl Abbreviated for FreedomTable {
    const KEY: &str = "type";
    type Word = FreedomKind;
}

impl MotionTable {
    pub fn build(&self, scope: &mut Scope, key: &Key) -> Checked<Vec<Freedom<2>>> {
        let freedoms = [("x", &self.x), ("y", &self.y), ("rotation", &self.rotation)];
        let build = |(name, table): (&str, &Option<Short<FreedomTable>>)| match table {
            Some(Short(table)) => table.build(scope, &key.at(name)),
            None => Ok(Freedom::Free { spring: 0.0, damper: 0.0 }),
        };
        freedoms.into_iter().map(build).collect()
    }
}

impl FreedomTable {
    fn build(&self, scope: &mut Scope, key: &Key) -> Checked<Freedom<2>> {
        match self.kind {
            FreedomKind::Free => {
                only_keys(self, key, "type", &["spring", "damper"])?;
                let mut constant = |given: &Option<Formula>, name| {
                    scope.not_negative(
                        given.as_ref().unwrap_or(&Formula::Number(0.0)),
                        &key.at(name),
                    )
                };
                Ok(Freedom::Free {
                    spring: constant(&self.spring, "spring")?,
                    damper: constant(&self.damper, "damper")?,
                })
            }
            FreedomKind::Held => only_keys(self, key, "type", &[]).map(|()| Freedom::Given(None)),
            FreedomKind::Displacement => {
                only_keys(self, key, "type", &["displacement"])?;
                let key = key.at("displacement");
                required(&self.displacement, &key, "displacement = \"0.1*sin(t)^2\"")?;
                scope.scalar(&self.displacement, &key, &[[0.0; 2]], None).map(Freedom::Given)
            }
        }
    }
}
