//! `[exact]`: a known solution, which supplies the data that a case leaves out.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::error::{Checked, Key};
use super::scope::{Scope, check_size};
use super::value::{Formula, Pair, only_keys, required};
use crate::exact::{Exact, Manufactured, Newtonian, Piston, Rotation};
use crate::problem::Material;

/// A known solution. It gives the initial, boundary and force data that the case leaves out, and
/// a run reports its errors.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ExactTable {
    /// Which one.
    solution: Solution,
    /// The displacement of a piston's interface; by default 0.1.
    amplitude: Option<Formula>,
    /// The angular frequency of the longitudinal piston; by default 2π.
    omega: Option<Formula>,
    /// A piston's fluid fills 0 < y < depth; by default 1.
    depth: Option<Formula>,
    /// A piston's solid fills −thickness < y < 0; by default 0.5.
    thickness: Option<Formula>,
    /// The angle in degrees by which a piston's grids are turned.
    rotate: Option<Formula>,
    /// The manufactured velocity of the fluid, free of divergence.
    velocity: Option<Pair>,
    /// The manufactured pressure.
    pressure: Option<Formula>,
    /// The manufactured displacement of the solids.
    displacement: Option<Pair>,
    /// Set to false if the formulas solve the case as it stands, with no derived forces or loads.
    forcing: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Solution {
    /// A standing pressure wave in the solid lifts the fluid.
    LongitudinalPiston,
    /// A standing shear wave in the solid drags the fluid and decays.
    TransversePiston,
    /// Formulas, made a solution by the forces and interface loads derived from them.
    Manufactured,
}

/// What the rest of the case says about the equations.
pub(super) struct Media {
    pub fluid: Option<Newtonian>,
    /// Each solid's material and spring constant.
    pub solids: Vec<(Material, f64)>,
    pub linearised: bool,
    pub has_mass_source: bool,
}

impl ExactTable {
    pub fn build(&self, media: &Media, scope: &mut Scope, key: &Key) -> Checked<Exact> {
        let piston_keys = ["amplitude", "depth", "thickness", "rotate", "omega"];
        match self.solution {
            Solution::LongitudinalPiston => {
                only_keys(self, key, "solution", &piston_keys)?;
                let omega = scope.optional_positive(&self.omega, &key.at("omega"))?.unwrap_or(TAU);
                self.piston(media, scope, key)?.longitudinal(omega, media.linearised).ok_or_else(
                    || {
                        key.at("omega")
                            .fault("is a resonance of the solid", "choose another `omega`")
                    },
                )
            }
            Solution::TransversePiston => {
                only_keys(self, key, "solution", &piston_keys[..4])?;
                self.piston(media, scope, key)?.transverse().ok_or_else(|| {
                    let remedy = "change the viscosity or the solid's material a little";
                    key.at("solution").fault("has no frequency that could be found", remedy)
                })
            }
            Solution::Manufactured => self.manufactured(media, scope, key),
        }
    }

    fn piston(&self, media: &Media, scope: &mut Scope, key: &Key) -> Checked<Piston> {
        let (Some(fluid), &[(solid, 0.0)]) = (media.fluid, media.solids.as_slice()) else {
            let predicate = "needs a fluid and one solid without a spring";
            return Err(key
                .at("solution")
                .fault(predicate, "remove [exact] to run another problem"));
        };
        Ok(Piston {
            fluid,
            solid,
            depth: scope.optional_positive(&self.depth, &key.at("depth"))?.unwrap_or(1.0),
            thickness: scope
                .optional_positive(&self.thickness, &key.at("thickness"))?
                .unwrap_or(0.5),
            amplitude: scope.number_or(&self.amplitude, &key.at("amplitude"), 0.1)?,
            rotation: Rotation::by_degrees(scope.number_or(
                &self.rotate,
                &key.at("rotate"),
                0.0,
            )?),
        })
    }

    fn manufactured(&self, media: &Media, scope: &mut Scope, key: &Key) -> Checked<Exact> {
        only_keys(self, key, "solution", &["velocity", "pressure", "displacement", "forcing"])?;
        let mut vector = |pair: &Option<Pair>, name: &str| {
            let example = format!("{name} = [\"y*sin(t)\", 0]");
            scope.field(required(pair, &key.at(name), &example)?, &key.at(name), &[])
        };
        let velocity = media.fluid.map(|_| vector(&self.velocity, "velocity")).transpose()?;
        let displacement =
            media.solids.first().map(|_| vector(&self.displacement, "displacement")).transpose()?;
        let pressure = self.pressure.as_ref().unwrap_or(&Formula::Number(0.0));
        let pressure = scope.parse(pressure, &key.at("pressure"))?;

        let mut derive = Manufactured::new(&mut scope.graph, media.linearised);
        let fluid = media
            .fluid
            .zip(velocity)
            .map(|(fluid, v)| derive.fluid(fluid, v, pressure, media.has_mass_source));
        let solids = media.solids.iter().zip(displacement.iter().cycle());
        let solids = solids.map(|(&(material, spring), &u)| derive.solid(material, spring, u));
        let exact = Exact { fluid, solids: solids.collect(), floating_pressure: false };
        check_size(&scope.graph, key)?;
        Ok(if self.forcing == Some(false) { exact.unforced() } else { exact })
    }
}
