//! `[exact]`: a known solution, which supplies the data that a case leaves out.

use std::f64::consts::{FRAC_PI_2, TAU};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::exact::{Elastic, Exact, Manufactured, Newtonian, Piston, Radial, Rotation};
use crate::grid_file::turn_about;
use crate::input::{
    Checked, Fault, Formula, Key, Pair, Scope, Tuple, check_size, only_keys, required,
};
use crate::problem::{Law, Material};

/// A known solution. It gives the initial, boundary and force data that the case leaves out, and
/// a run reports its errors.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ExactTable {
    /// Which one.
    solution: Solution,
    /// The displacement of the interface; by default 0.1, or 0.05 about a centre.
    amplitude: Option<Formula>,
    /// The angular frequency of the longitudinal piston, by default 2π, or of the radial one.
    omega: Option<Formula>,
    /// A piston's fluid fills 0 < y < depth; by default 1.
    depth: Option<Formula>,
    /// A piston's solid fills −thickness < y < 0; by default 0.5.
    thickness: Option<Formula>,
    /// The angle in degrees by which a piston's grids are turned.
    rotate: Option<Formula>,
    /// In space, the axis of that turn; by default z.
    axis: Option<Tuple>,
    /// About a centre, the radius of the interface and that of the ring's outer edge.
    radii: Option<Pair>,
    /// How many waves go round the ring of the travelling wave; by default 3.
    waves: Option<Formula>,
    /// The manufactured velocity of the fluid, free of divergence.
    velocity: Option<Tuple>,
    /// The manufactured pressure.
    pressure: Option<Formula>,
    /// The manufactured displacement of the solids.
    displacement: Option<Tuple>,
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
    /// A disk swells and shrinks in a ring of fluid.
    RadialPiston,
    /// A disk twists in a ring of fluid, and its motion decays.
    RadialShear,
    /// A wave runs round an elastic ring that holds the fluid.
    TravellingWave,
    /// Formulas, made a solution by the forces and interface loads derived from them.
    Manufactured,
}

/// What the rest of the case says about the equations.
pub(super) struct Media {
    pub fluid: Option<Newtonian>,
    pub solids: Vec<Elastic>,
    pub linearised: bool,
    pub has_mass_source: bool,
}

impl Media {
    /// The fluid and the one solid of the solution at `key`.
    fn pair(&self, key: &Key) -> Checked<(Newtonian, Material)> {
        let (Some(fluid), &[Elastic { material: solid, law: Law::Linear, spring: 0.0 }]) =
            (self.fluid, self.solids.as_slice())
        else {
            let predicate = "needs a fluid and one linear solid without a spring";
            return Err(key
                .at("solution")
                .fault(predicate, "remove [exact] to run another problem"));
        };
        Ok((fluid, solid))
    }
}

fn resonance(key: &Key) -> Fault {
    key.at("omega").fault("is a resonance of the solid", "choose another `omega`")
}

fn no_frequency(key: &Key) -> Fault {
    let remedy = "change the viscosity or the solid's material a little";
    key.at("solution").fault("has no frequency that could be found", remedy)
}

impl ExactTable {
    pub fn build(&self, media: &Media, scope: &mut Scope, key: &Key) -> Checked<Exact> {
        let piston_keys = ["amplitude", "depth", "thickness", "rotate", "omega"];
        match self.solution {
            Solution::LongitudinalPiston => {
                only_keys(self, key, "solution", &piston_keys)?;
                let omega = scope.optional_positive(&self.omega, &key.at("omega"))?.unwrap_or(TAU);
                let piston = self.piston(media, scope, key)?;
                piston.longitudinal(omega, media.linearised).ok_or_else(|| resonance(key))
            }
            Solution::TransversePiston => {
                only_keys(self, key, "solution", &piston_keys[..4])?;
                self.piston(media, scope, key)?.transverse().ok_or_else(|| no_frequency(key))
            }
            Solution::RadialPiston => {
                only_keys(self, key, "solution", &["amplitude", "radii", "omega"])?;
                let disk = self.radial([0.5, 1.0], media, scope, key)?;
                let default = FRAC_PI_2 * disk.solid.p_speed() / disk.radii[0];
                let omega =
                    scope.optional_positive(&self.omega, &key.at("omega"))?.unwrap_or(default);
                disk.piston(omega, media.linearised).ok_or_else(|| resonance(key))
            }
            Solution::RadialShear => {
                only_keys(self, key, "solution", &["amplitude", "radii"])?;
                self.radial([0.5, 1.0], media, scope, key)?.shear().ok_or_else(|| no_frequency(key))
            }
            Solution::TravellingWave => {
                only_keys(self, key, "solution", &["amplitude", "radii", "waves"])?;
                let waves = self.waves.as_ref().unwrap_or(&Formula::Number(3.0));
                let waves = scope.whole(waves, &key.at("waves"), [2, 12])?;
                let ring = self.radial([1.0, 1.2], media, scope, key)?;
                ring.travelling_wave(waves).ok_or_else(|| no_frequency(key))
            }
            Solution::Manufactured => self.manufactured(media, scope, key),
        }
    }

    /// Any solution but a manufactured one is that of the plane, drawn out along z.
    pub fn in_space(&self, media: &Media, scope: &mut Scope, key: &Key) -> Checked<Exact<3>> {
        if self.is_manufactured() {
            return self.manufactured(media, scope, key);
        }
        let upright = Self { rotate: None, axis: None, ..self.clone() }.build(media, scope, key)?;
        Ok(upright.embedded(&media.solids, turn_about((&self.rotate, &self.axis), scope, key)?))
    }

    pub fn is_manufactured(&self) -> bool {
        self.solution == Solution::Manufactured
    }

    fn radial(
        &self,
        default_radii: [f64; 2],
        media: &Media,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Radial> {
        let (fluid, solid) = media.pair(key)?;
        let mut radii = default_radii;
        if let Some(given) = &self.radii {
            scope.positive(&given[0], &key.at("radii").at(0))?;
            radii = scope.interval(given, &key.at("radii"))?;
        }
        if !media.linearised && self.solution != Solution::RadialPiston {
            let doubt = "the exact solution is one of the linearised equations, so the errors will \
                         not converge; set linearised = true";
            scope.warnings.push(doubt.into());
        }
        let amplitude = scope.number_or(&self.amplitude, &key.at("amplitude"), 0.05)?;
        Ok(Radial { fluid, solid, radii, amplitude })
    }

    fn piston(&self, media: &Media, scope: &mut Scope, key: &Key) -> Checked<Piston> {
        let (fluid, solid) = media.pair(key)?;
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

    fn manufactured<const D: usize>(
        &self,
        media: &Media,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Exact<D>> {
        only_keys(self, key, "solution", &["velocity", "pressure", "displacement", "forcing"])?;
        let mut vector = |pair: &Option<Tuple>, name: &str| {
            let example = format!("{name} = [\"y*sin(t)\", 0]");
            let key = key.at(name);
            scope.field::<D, D>(&required(pair, &key, &example)?.sized(&key)?, &key, &[])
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
        if self.forcing != Some(false) && media.solids.iter().any(|solid| solid.law == Law::Rigid) {
            return Err(key.fault(
                "cannot derive the forces on a rigid body",
                "set forcing = false, or remove [exact]",
            ));
        }
        let solids = media.solids.iter().zip(displacement.iter().cycle());
        let solids = solids.map(|(&solid, &u)| derive.solid(solid, u));
        let exact = Exact { fluid, solids: solids.collect(), floating_pressure: false };
        check_size(&scope.graph, key)?;
        Ok(if self.forcing == Some(false) { exact.unforced() } else { exact })
    }
}
