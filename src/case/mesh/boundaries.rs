//! Gives the regions and the boundaries of a mesh their meaning in a case.

use std::collections::HashSet;

use super::{find_boundary, refusal};
use crate::case::file::CaseFile;
use crate::diagnosis::suggest;
use crate::input::{Checked, Fault, Key, Scope, Short};
use crate::mesh::{Facet, Mesh, NamedMesh, Region, undirected};
use crate::message::{shortened, show_point};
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
        let connected = spec.connect().map_err(|cause| refusal(&Key::new("mesh"), cause))?;
        let of_fluid = self
            .fluid
            .iter()
            .map(|fluid| (Key::new("fluid"), Vec::from_iter(fluid.boundaries.keys())));
        let of_solids = self
            .solids()
            .into_iter()
            .map(|(_, key, solid)| (key, solid.boundaries.keys().collect()));
        for (medium, names) in of_fluid.chain(of_solids) {
            for name in names {
                let key = medium.at("boundaries").at(name);
                let edges = &spec.mesh.boundaries[find_boundary(&spec.mesh, name, &key)?].1;
                check_bounds(&connected, edges, medium.0 == ["fluid"], &key)?;
            }
        }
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
                let remedy = format!(
                    "{}; or give it to one, as in mesh.regions = {{ {} = [\"{}\"] }}",
                    suggest(name, names()),
                    names()
                        .find(|&name| mesh.regions.iter().all(|region| region.0 != name))
                        .unwrap_or("fluid"),
                    shortened(name)
                );
                Key::new("mesh").fault(predicate, remedy)
            })
        };
        let regions = mesh.regions.iter().map(medium).collect::<Checked<Vec<_>>>()?;
        let Some((name, _)) = media.iter().find(|medium| !regions.contains(&medium.1)) else {
            return Ok(regions);
        };
        let remedy = "name a Physical Surface so, give it one in mesh.regions, or give it a point in mesh.inside";
        Err(Key::new("mesh").fault(format!("has no region `{name}`"), remedy))
    }
}

/// Refuses a condition that would be ignored, on edges within a medium or on none of its own.
fn check_bounds(mesh: &Mesh, edges: &[[usize; 2]], is_fluid: bool, key: &Key) -> Checked<()> {
    let ends = |facet: &Facet| undirected(mesh.ends(facet.triangle, facet.side));
    let own = mesh.facets.iter().filter(|facet| mesh.is_fluid(facet.triangle) == is_fluid);
    let [all, own]: [HashSet<_>; 2] =
        [mesh.facets.iter().map(ends).collect(), own.map(ends).collect()];
    if let Some(edge) = edges.iter().find(|&&edge| !all.contains(&undirected(edge))) {
        let predicate = format!(
            "bounds no medium at {}, so its condition cannot hold there",
            show_point(mesh.points[edge[0]])
        );
        let remedy = "give a baffle some thickness or open it with Gmsh's Crack plugin, or take that curve out of the group";
        return Err(key.fault(predicate, remedy));
    }
    match edges.iter().any(|&edge| own.contains(&undirected(edge))) {
        true => Ok(()),
        false => {
            Err(key.fault("bounds only another medium", "move it to that medium's `boundaries`"))
        }
    }
}

fn nodes(mesh: &NamedMesh, label: usize) -> Vec<[f64; 2]> {
    mesh.boundaries[label].1.iter().flatten().map(|&point| mesh.points[point]).collect()
}

fn not_periodic(key: &Key) -> Fault {
    key.fault("cannot be periodic on a mesh", "choose another condition, or use grids")
}
