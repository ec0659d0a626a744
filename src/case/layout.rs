//! The grids of all the media of a case, with the fluid's strips round the solids.

use super::domain::{MediumGrids, MediumLayout};
use super::file::CaseFile;
use super::fluid_side::FluidSideTable;
use super::joined::Joined;
use super::solid_side::SolidSideTable;
use crate::geometry::{MOVING_OVERLAP, STILL_OVERLAP};
use crate::grid::Side;
use crate::input::{Checked, Fault, Key, Scope};
use crate::mesh::NamedMesh;

/// The grids of each medium. If the case has a mesh, the media have no grids.
#[derive(Default)]
pub(super) struct CaseGrids<const D: usize = 2> {
    pub fluid: Option<MediumGrids<FluidSideTable, D>>,
    pub solids: Vec<MediumGrids<SolidSideTable, D>>,
    /// What the fluid has besides, where bodies are joined.
    pub joined: Joined,
    /// In space, each solid without grids that a whole side of the fluid lies on, with that grid and side.
    pub wrapped: Vec<(usize, usize, Side)>,
}

impl CaseFile {
    pub fn lay_out(&self, mesh: Option<&NamedMesh>, scope: &mut Scope) -> Checked<CaseGrids> {
        self.fluid.iter().try_for_each(|fluid| fluid.refuse_boxes())?;
        let mut fluid = self
            .fluid
            .as_ref()
            .map(|fluid| MediumLayout::new(fluid.shape_keys(), mesh, scope))
            .transpose()?;
        let mut solids = Vec::new();
        for (name, key, table) in self.solids() {
            let solid =
                MediumLayout::new(table.shape_keys(name, &key, fluid.is_some()), mesh, scope)?;
            table.refuse_cut(&key)?;
            let wet = solid.outer_boundary().filter(|outer| outer.curve.is_interface);
            let strip_key = key.at("fluid_strip");
            match (wet, &mut fluid) {
                (Some(outer), Some(fluid)) => {
                    fluid.boundaries.push(outer.fluid_side(&table.fluid_strip, strip_key))
                }
                _ if table.fluid_strip.is_some() => {
                    let predicate = "needs an `outline` whose surface meets the fluid";
                    return Err(strip_key.fault(predicate, "remove it"));
                }
                _ => {}
            }
            solids.push(solid);
        }
        let wetted = fluid
            .iter()
            .flat_map(|fluid| &fluid.boundaries)
            .any(|boundary| boundary.curve.is_interface);
        let overlap = if wetted && !self.linearised { MOVING_OVERLAP } else { STILL_OVERLAP };
        let root_cause = |fault: Fault| {
            fluid.as_ref().and_then(|fluid| fluid.contact_behind(&fault)).unwrap_or(fault)
        };
        let solids = solids.into_iter().map(|solid| solid.annulus_or_grids(scope));
        let solids = solids.collect::<Checked<_>>();
        let solids = solids.map_err(root_cause)?;
        let fluid = fluid.as_ref().map(|fluid| fluid.grids(overlap, scope).map_err(root_cause));
        let fluid = fluid.transpose()?;
        Ok(CaseGrids { fluid, solids, ..CaseGrids::default() })
    }
}

impl<const D: usize> CaseGrids<D> {
    /// Each grid's name, and the key to blame for it.
    pub fn grid_keys(&self) -> Vec<(String, Key)> {
        fn keys<T, const D: usize>(
            medium: &MediumGrids<T, D>,
        ) -> impl Iterator<Item = (String, Key)> {
            medium.parts.iter().map(|part| (part.grid.name.clone(), part.key.clone()))
        }
        self.fluid
            .iter()
            .flat_map(keys)
            .chain(self.joined.grid_keys())
            .chain(self.solids.iter().flat_map(keys))
            .collect()
    }

    pub fn check_names(&self) -> Checked<()> {
        let grids = self.grid_keys();
        for (k, (name, key)) in grids.iter().enumerate() {
            if name.is_empty() || grids[..k].iter().any(|(other, _)| other == name) {
                let predicate =
                    format!("makes a grid called \"{name}\", which needs a name of its own");
                return Err(key.fault(predicate, "rename it"));
            }
        }
        Ok(())
    }
}
