//! Gives the regions and the boundaries of a mesh their meaning in a case.

use super::{find_boundary, refusal};
use crate::case::file::CaseFile;
use crate::diagnosis::suggest;
use crate::input::{Checked, Fault, Key, Scope, Short};
use crate::mesh::{NamedMesh, Region};
use crate::message::shortened;
use crate::problem::{Boundary, FluidSide, MeshSpec, SolidSide};

impl CaseFile {
    pub(in crate::case) fn mesh_spec(
        &self,
        mesh: NamedMesh,
        scope: &mut Scope,
    ) -> Checked<MeshSpec<2>> {
        let mut boundaries = vec![Boundary::default(); mesh.boundaries.len()];
        for (name, Short(side)) in self.fluid.iter().flat_map(|fluid| &fluid.boundaries) {
            let key = Key::new("fluid").at("boundaries").at(name);
            let label = find_boundary(&mesh, name, &key)?;
            boundaries[label].fluid = match side.build(&nodes(&mesh, label), None, scope, &key)? {
                FluidSide::Periodic => return Err(not_periodic(&key)),
                FluidSide::Interface => None,
                condition => Some(condition),
            };
        }
        for (_, key, solid) in self.solids() {
            for (name, Short(side)) in &solid.boundaries {
                let key = key.at("boundaries").at(name);
                let label = find_boundary(&mesh, name, &key)?;
                let boundary = &mut boundaries[label];
                if boundary.solid.is_some() || boundary.load.is_some() {
                    return Err(key.fault(
                        "has a condition from another solid",
                        "give each solid boundaries of its own",
                    ));
                }
                (boundary.solid, boundary.load) =
                    match side.on_mesh(&nodes(&mesh, label), scope, &key)? {
                        (SolidSide::Periodic, _) => return Err(not_periodic(&key)),
                        (SolidSide::Interface, load) => (None, load),
                        (condition, load) => (Some(condition), load),
                    };
            }
        }
        let spec = MeshSpec { regions: self.regions(&mesh)?, mesh, boundaries };
        spec.connect().map_err(|cause| refusal(&Key::new("mesh"), cause))?;
        Ok(spec)
    }

    /// The medium of each region. Every medium must have one.
    fn regions(&self, mesh: &NamedMesh) -> Checked<Vec<Region>> {
        let solids = self
            .solids()
            .into_iter()
            .enumerate()
            .map(|(body, (name, ..))| (name, Region::Solid(body)));
        let media: Vec<_> =
            self.fluid.iter().map(|_| ("fluid", Region::Fluid)).chain(solids).collect();
        let names = || media.iter().map(|medium| medium.0);
        let medium = |(name, _): &(String, _)| {
            media.iter().find(|medium| medium.0 == name).map(|medium| medium.1).ok_or_else(|| {
                let predicate = format!(
                    "has a region `{}`, and the case has no medium of that name",
                    shortened(name)
                );
                Key::new("mesh").fault(predicate, suggest(name, names()))
            })
        };
        let regions = mesh.regions.iter().map(medium).collect::<Checked<Vec<_>>>()?;
        let Some((name, _)) = media.iter().find(|medium| !regions.contains(&medium.1)) else {
            return Ok(regions);
        };
        let remedy = "name a Physical Surface so, or give it a point in mesh.inside";
        Err(Key::new("mesh").fault(format!("has no region `{name}`"), remedy))
    }
}

fn nodes(mesh: &NamedMesh, label: usize) -> Vec<[f64; 2]> {
    mesh.boundaries[label].1.iter().flatten().map(|&point| mesh.points[point]).collect()
}

fn not_periodic(key: &Key) -> Fault {
    key.fault("cannot be periodic on a mesh", "choose another condition, or use grids")
}
