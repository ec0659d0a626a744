//! What a case adds to its problem for the Galerkin schemes: a mesh, damping and a mass source.

use super::error::{Checked, Key};
use super::file::CaseFile;
use super::grid::reserve_for_elements;
use super::methods::Galerkin;
use super::scope::Scope;
use super::settings::CheckpointSettings;
use crate::fem::{Additions, NamedMesh};
use crate::problem::{FluidSpec, Stepper};

impl CaseFile {
    /// Also notes the points of each region in the scope.
    pub fn mesh(&self, scope: &mut Scope) -> Checked<Option<NamedMesh>> {
        let Some(table) = &self.mesh else { return Ok(None) };
        if self.exact.is_some() {
            return Err(
                Key::new("exact").fault("does not go with [mesh]", "remove it, or use grids")
            );
        }
        let mesh = table.build(scope, &Key::new("mesh"))?;
        for (name, triangles) in &mesh.regions {
            let points = triangles.iter().map(|corners| mesh.points[corners[0]]);
            scope.mesh_points.insert(name.clone(), points.collect());
        }
        Ok(Some(mesh))
    }

    /// For a Galerkin scheme, warns of the keys that only the finite differences use.
    pub fn warn_of_unused_keys(
        &self,
        fluid: Option<&FluidSpec<2>>,
        checkpoint: &CheckpointSettings,
        scope: &mut Scope,
    ) {
        let keys = [
            ("fluid", "stepper", fluid.is_some_and(|fluid| fluid.stepper != Stepper::Auto)),
            ("fluid", "artificial_viscosity", fluid.is_some_and(|f| f.artificial_viscosity > 0.0)),
            ("checkpoint", "interval", checkpoint.interval.is_some()),
        ];
        for (table, name, _) in keys.into_iter().filter(|key| key.2) {
            scope.warnings.push(self.coupling.scheme.has_no_use_for(&Key::new(table).at(name)));
        }
    }

    pub fn additions(
        &self,
        mesh: Option<NamedMesh>,
        galerkin: Option<Galerkin>,
        scope: &mut Scope,
    ) -> Checked<Additions> {
        if galerkin.is_some() && mesh.is_none() {
            let key = Key::new("coupling").at("scheme");
            reserve_for_elements(
                scope.nodes,
                scope,
                &key,
                "this scheme takes fifty times the memory of AMP",
            )?;
        }
        let source = self.fluid.as_ref().and_then(|fluid| fluid.mass_source.clone());
        let damping = self.solids().into_iter().map(|(_, key, solid)| solid.damping(scope, &key));
        Ok(Additions {
            damping: damping.collect::<Checked<_>>()?,
            mass_source: scope.scalar(&source, &Key::new("fluid").at("mass_source"), &[], None)?,
            domain: mesh.map(|mesh| self.domain(mesh, scope)).transpose()?,
        })
    }
}
