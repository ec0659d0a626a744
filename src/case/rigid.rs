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
    /// In space, the motion of its centroid along z.
    z: Option<Short<FreedomTable>>,
    /// Its turn about its centroid, counter-clockwise and in radians. In space it stands for each of
    /// the next three that is not given.
    rotation: Option<Short<FreedomTable>>,
    /// In space, its turn about the x axis.
    rotation_x: Option<Short<FreedomTable>>,
    /// In space, its turn about the y axis.
    rotation_y: Option<Short<FreedomTable>>,
    /// In space, its turn about the z axis.
    rotation_z: Option<Short<FreedomTable>>,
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
    pub fn build<const D: usize>(&self, scope: &mut Scope, key: &Key) -> Checked<Vec<Freedom<D>>> {
        let whole = ("rotation", &self.rotation);
        let turns = [
            ("rotation_x", &self.rotation_x),
            ("rotation_y", &self.rotation_y),
            ("rotation_z", &self.rotation_z),
        ];
        let mut freedoms = vec![("x", &self.x), ("y", &self.y)];
        if D == 3 {
            freedoms.push(("z", &self.z));
            freedoms.extend(turns.map(|own| if own.1.is_some() { own } else { whole }));
        } else if let Some((name, _)) =
            turns.into_iter().chain([("z", &self.z)]).find(|own| own.1.is_some())
        {
            return Err(key
                .at(name)
                .fault("is a freedom in space, but the case has two dimensions", "remove it"));
        } else {
            freedoms.push(whole);
        }
        if D == 3
            && self.rotation.as_ref().is_some_and(|own| own.0.kind == FreedomKind::Displacement)
        {
            let remedy = "give `rotation_x`, `rotation_y` or `rotation_z`";
            return Err(key.at("rotation").fault("is an angle without an axis", remedy));
        }
        let build = |(name, table): (&str, &Option<Short<FreedomTable>>)| match table {
            Some(Short(table)) => table.build(scope, &key.at(name)),
            None => Ok(Freedom::Free { spring: 0.0, damper: 0.0 }),
        };
        freedoms.into_iter().map(build).collect()
    }
}

impl FreedomTable {
    fn build<const D: usize>(&self, scope: &mut Scope, key: &Key) -> Checked<Freedom<D>> {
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
                scope.scalar(&self.displacement, &key, &[[0.0; D]], None).map(Freedom::Given)
            }
        }
    }
}
