//! A mesh that stands in place of the grids, with a medium or a condition for each of its groups.

use std::collections::HashMap;

use super::{FluidSide, SolidSide, SurfaceLoad};
use crate::diagnosis::Diagnosis;
use crate::mesh::{Facet, Mesh, NamedMesh, Region, Triangle, undirected};

/// A mesh with a meaning for each of its groups, in their order.
#[derive(Clone)]
pub(crate) struct MeshSpec<const D: usize> {
    pub mesh: NamedMesh,
    pub regions: Vec<Region>,
    pub boundaries: Vec<Boundary<D>>,
}

/// What holds on a group of edges, for each medium that ends there.
#[derive(Clone, Default)]
pub(crate) struct Boundary<const D: usize> {
    pub fluid: Option<FluidSide<D>>,
    pub solid: Option<SolidSide<D>>,
    /// On an interface, what acts on the solid besides the fluid.
    pub load: Option<SurfaceLoad<D>>,
}

impl<const D: usize> MeshSpec<D> {
    /// Fails unless the triangles fit together and every outer edge has one condition.
    pub fn connect(&self) -> Result<Mesh, Diagnosis> {
        let groups = self.mesh.regions.iter().zip(&self.regions);
        let triangles = groups.flat_map(|((_, triangles), &region)| {
            triangles.iter().map(move |&vertices| Triangle { vertices, region })
        });
        let nodes = (0..self.mesh.points.len()).collect();
        let mesh =
            Mesh::new(self.mesh.points.clone(), nodes, triangles.collect(), &self.labels()?)?;
        mesh.facets.iter().try_for_each(|facet| self.check_facet(&mesh, facet))?;
        Ok(mesh)
    }

    /// The group of each edge. Of several, the one that has a condition counts.
    fn labels(&self) -> Result<HashMap<[usize; 2], usize>, Diagnosis> {
        let active = |label: usize| {
            let Boundary { fluid, solid, load } = &self.boundaries[label];
            fluid.is_some() || solid.is_some() || load.is_some()
        };
        let mut labels = HashMap::new();
        for (label, (name, edges)) in self.mesh.boundaries.iter().enumerate() {
            for &edge in edges {
                let held = labels.entry(undirected(edge)).or_insert(label);
                if active(label) && active(*held) && *held != label {
                    let other = &self.mesh.boundaries[*held].0;
                    let cause =
                        format!("`{other}` and `{name}` share an edge, and both have a condition");
                    return Err(Diagnosis::new(cause, "remove one of the conditions"));
                } else if active(label) {
                    *held = label;
                }
            }
        }
        Ok(labels)
    }

    fn check_facet(&self, mesh: &Mesh, facet: &Facet) -> Result<(), Diagnosis> {
        let is_fluid = mesh.is_fluid(facet.triangle);
        let medium = if is_fluid { "fluid" } else { "solid" };
        let given = facet.label.is_some_and(|label| {
            let Boundary { fluid, solid, .. } = &self.boundaries[label];
            if is_fluid { fluid.is_some() } else { solid.is_some() }
        });
        if given != facet.across.is_some() {
            return Ok(());
        }
        let place = mesh.place(facet.triangle, facet.side);
        if mesh.is_unmerged(facet) {
            let cause = format!(
                "the fluid and the solid meet at {place}, but each has nodes of its own there"
            );
            let remedy =
                "let both surfaces share one curve, with Coherence or BooleanFragments in Gmsh";
            return Err(Diagnosis::new(cause, remedy));
        }
        Err(match facet.label.map(|label| &self.mesh.boundaries[label].0) {
            None => Diagnosis::new(
                format!("the {medium} ends at {place} on an edge that is in no named boundary"),
                "name that edge, and give it a condition",
            ),
            Some(name) if given => Diagnosis::new(
                format!("`{name}` is an interface at {place}, so it takes no {medium} condition"),
                "remove the condition",
            ),
            Some(name) => Diagnosis::new(
                format!("the {medium} ends on `{name}` at {place}, and has no condition there"),
                format!("give it one among the {medium}'s boundaries"),
            ),
        })
    }
}
