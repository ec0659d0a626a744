//! What only the Galerkin schemes need: a mesh, and checks of their memory and their keys.

use super::coupling::has_no_effect;
use super::file::CaseFile;
use crate::formats::Gmsh;
use crate::input::{Checked, Key, Scope, reserve_for_elements};
use crate::mesh::NamedMesh;
use crate::problem::{FluidSpec, Stepper};

impl CaseFile {
    /// The mesh that stands in place of grids, if the case has one.
    pub fn mesh(&self, scope: &mut Scope) -> Checked<Option<NamedMesh>> {
        Ok(if let Some(Gmsh::Plane(mesh)) = self.any_mesh(scope)? { Some(mesh) } else { None })
    }

    /// The same, or one of volumes.
    pub fn any_mesh(&self, scope: &mut Scope) -> Checked<Option<Gmsh>> {
        let Some(table) = &self.mesh else { return Ok(None) };
        if self.exact.is_some() {
            return Err(
                Key::new("exact").fault("does not go with [mesh]", "remove it, or use grids")
            );
        }
        let solids = self.solids().into_iter().map(|solid| solid.0);
        let media: Vec<_> = self.fluid.iter().map(|_| "fluid").chain(solids).collect();
        table.build(&media, scope, &Key::new("mesh")).map(Some)
    }

    /// For a Galerkin scheme, warns of the keys that only the finite differences use.
    pub fn warn_of_unused_keys<const D: usize>(
        &self,
        fluid: Option<&FluidSpec<D>>,
        scope: &mut Scope,
    ) {
        let keys = [
            ("fluid", "stepper", fluid.is_some_and(|fluid| fluid.stepper != Stepper::Auto)),
            ("fluid", "artificial_viscosity", fluid.is_some_and(|f| f.artificial_viscosity > 0.0)),
        ];
        for (table, name, _) in keys.into_iter().filter(|key| key.2) {
            scope.warnings.push(has_no_effect(self.coupling.scheme, &Key::new(table).at(name)));
        }
    }

    /// Refuses grids whose cells, cut into triangles, would not fit in memory.
    pub fn reserve_for_split_cells(&self, scope: &mut Scope) -> Checked<()> {
        let (key, remedy) =
            (Key::new("coupling").at("scheme"), "this scheme takes fifty times the memory of AMP");
        reserve_for_elements(scope.nodes, scope, &key, remedy)
    }
}
