//! `[forces]`: the force of the fluid on some of its sides.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::error::{Checked, Key, shortened};
use super::mesh::find_boundary;
use super::scope::Scope;
use super::value::Formula;
use crate::expression::suggest;
use crate::fem::NamedMesh;
use crate::grid::Side;
use crate::problem::FluidSpec;
use crate::simulation::Surface;

/// The force of the fluid on some of its sides, recorded through the run.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ForceTable {
    /// Any of "left", "right", "bottom" and "top", or boundaries of the mesh; their forces are added.
    sides: Vec<String>,
    /// Multiplies the force, to give a coefficient; by default 1.
    scale: Option<Formula>,
}

#[derive(Clone, Debug)]
pub(crate) struct Force {
    pub name: String,
    pub sides: Vec<Surface>,
    pub scale: f64,
}

impl ForceTable {
    pub fn build(
        &self,
        name: &str,
        fluid: Option<&FluidSpec<2>>,
        mesh: Option<&NamedMesh>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Force> {
        let fluid = fluid.ok_or_else(|| key.fault("needs a fluid", "remove it, or add [fluid]"))?;
        if self.sides.is_empty() {
            return Err(key.at("sides").fault("is empty", "name a side, as in sides = [\"top\"]"));
        }
        let mut sides = Vec::new();
        for (k, name) in self.sides.iter().enumerate() {
            let key = key.at("sides").at(k);
            let side = match mesh {
                Some(mesh) => Surface::Named(find_boundary(mesh, name, &key)?),
                None => find_side(name, fluid, &key)?,
            };
            if sides.contains(&side) {
                return Err(key.fault("names a side for the second time", "remove it"));
            }
            sides.push(side);
        }
        let scale = scope.number_or(&self.scale, &key.at("scale"), 1.0)?;
        Ok(Force { name: name.into(), sides, scale })
    }
}

/// The side called `SIDE` on the first grid, or `GRID.SIDE`.
fn find_side(name: &str, fluid: &FluidSpec<2>, key: &Key) -> Checked<Surface> {
    let (grid, side_name) = name.rsplit_once('.').unwrap_or((&fluid.grids[0].grid.name, name));
    let grid = fluid.grids.iter().position(|part| part.grid.name == grid);
    let Some((grid, side)) = grid.zip(Side::all::<2>().find(|side| side.name() == side_name))
    else {
        let remedy = suggest(side_name, Side::all::<2>().map(Side::name));
        return Err(key.fault(format!("cannot be \"{}\"", shortened(name)), remedy));
    };
    if fluid.grids[grid].grid.periodic[side.axis] {
        return Err(key.fault("is a periodic side, on which nothing pushes", "name another side"));
    }
    Ok(Surface::Side(grid, side))
}
