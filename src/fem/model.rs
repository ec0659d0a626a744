//! A problem on a mesh, with the data that only these schemes take.

use std::collections::HashMap;

use super::algebra::Solves;
use super::mesh::{Facet, Mesh, NamedMesh, Region, Triangle, area, from_grids};
use crate::problem::{
    FluidSide, FluidSpec, Problem, ScalarData, SolidSide, SolidSpec, SurfaceLoad,
};

/// What a case may add to a [`Problem`] for these schemes.
#[derive(Clone, Default)]
pub(crate) struct Additions {
    /// Takes the place of the problem's grids.
    pub domain: Option<Domain>,
    /// For each solid; solids past the end are undamped.
    pub damping: Vec<Rayleigh>,
    /// s in ∇·v = s.
    pub mass_source: Option<ScalarData<2>>,
}

impl Additions {
    /// What the first of them is called, if there is any.
    pub fn first(&self) -> Option<&'static str> {
        let damped = self.damping.iter().any(|damping| *damping != Rayleigh::default());
        let given = [
            ("mesh", self.domain.is_some()),
            ("damping", damped),
            ("mass source", self.mass_source.is_some()),
        ];
        given.into_iter().find(|entry| entry.1).map(|entry| entry.0)
    }
}

/// The damping force α u̇ + β (c₀ u̇ − ∇·σ(u̇)).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rayleigh {
    pub alpha: f64,
    pub beta: f64,
}

/// A mesh with a meaning for each of its groups, in their order.
#[derive(Clone)]
pub(crate) struct Domain {
    pub mesh: NamedMesh,
    pub regions: Vec<Region>,
    pub boundaries: Vec<Boundary>,
}

/// What holds on a group of edges, for each medium that ends there.
#[derive(Clone, Default)]
pub(crate) struct Boundary {
    pub fluid: Option<FluidSide<2>>,
    pub solid: Option<SolidSide<2>>,
    /// On an interface, what acts on the solid besides the fluid.
    pub load: Option<SurfaceLoad<2>>,
}

#[derive(Clone)]
pub(super) struct Model {
    pub mesh: Mesh,
    pub boundaries: Vec<Boundary>,
    pub fluid: FluidSpec<2>,
    pub solids: Vec<SolidSpec<2>>,
    pub damping: Vec<Rayleigh>,
    pub mass_source: Option<ScalarData<2>>,
    pub linearised: bool,
    pub solves: Solves,
}

impl Model {
    pub fn new(problem: &Problem<2>, additions: &Additions) -> Result<Self, String> {
        let fluid = problem.fluid.clone().ok_or("the case has no fluid")?;
        let (mesh, boundaries) = match &additions.domain {
            Some(domain) => (domain.connect()?, domain.boundaries.clone()),
            None => from_grids(problem)?,
        };
        let mut damping = additions.damping.clone();
        damping.resize(problem.solids.len(), Rayleigh::default());
        let (solids, mass_source) = (problem.solids.clone(), additions.mass_source.clone());
        Ok(Self {
            mesh,
            boundaries,
            fluid,
            solids,
            damping,
            mass_source,
            linearised: problem.linearised,
            solves: Solves::new(problem.solver_tolerance),
        })
    }

    /// The fluid's mean spacing h: a triangle has the area h²/2 on average.
    pub fn fluid_spacing(&self) -> f64 {
        let mesh = &self.mesh;
        let size = |t: usize| area(mesh.triangles[t].vertices.map(|point| mesh.points[point]));
        let total: f64 = mesh.fluid_triangles().map(size).sum();
        (2.0 * total / mesh.fluid_triangles().count() as f64).sqrt()
    }

    /// The fluid's mesh follows an interface.
    pub fn moves(&self) -> bool {
        !self.linearised && self.mesh.interface().next().is_some()
    }

    /// The fluid's facets off the interface, with their conditions.
    pub fn fluid_sides(&self) -> impl Iterator<Item = (&Facet, &FluidSide<2>)> {
        self.outer(true).filter_map(|(facet, boundary)| Some((facet, boundary.fluid.as_ref()?)))
    }

    /// The solids' facets off the interface, with their conditions.
    pub fn solid_sides(&self) -> impl Iterator<Item = (&Facet, &SolidSide<2>)> {
        self.outer(false).filter_map(|(facet, boundary)| Some((facet, boundary.solid.as_ref()?)))
    }

    fn outer(&self, fluid: bool) -> impl Iterator<Item = (&Facet, &Boundary)> {
        let facets = self.mesh.facets.iter().filter(|facet| facet.across.is_none());
        facets
            .filter(move |facet| self.mesh.is_fluid(facet.triangle) == fluid)
            .filter_map(|facet| Some((facet, &self.boundaries[facet.label?])))
    }

    /// Nothing sets the level of the pressure.
    pub fn is_closed(&self) -> bool {
        let closed =
            |side: &FluidSide<2>| matches!(side, FluidSide::Velocity(_) | FluidSide::Symmetry);
        self.mesh.interface().next().is_none() && self.fluid_sides().all(|(_, side)| closed(side))
    }
}

impl Domain {
    /// Checks that the triangles fit together and that every outer edge has one condition.
    pub fn check(&self) -> Result<(), String> {
        self.connect().map(drop)
    }

    fn connect(&self) -> Result<Mesh, String> {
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
    fn labels(&self) -> Result<HashMap<[usize; 2], usize>, String> {
        let active = |label: usize| {
            self.boundaries[label].fluid.is_some() || self.boundaries[label].solid.is_some()
        };
        let mut labels = HashMap::new();
        for (label, (name, edges)) in self.mesh.boundaries.iter().enumerate() {
            for &[a, b] in edges {
                let held = labels.entry([a.min(b), a.max(b)]).or_insert(label);
                if active(label) && active(*held) && *held != label {
                    let other = &self.mesh.boundaries[*held].0;
                    return Err(format!(
                        "`{other}` and `{name}` share an edge, and both have a condition"
                    ));
                } else if active(label) {
                    *held = label;
                }
            }
        }
        Ok(labels)
    }

    fn check_facet(&self, mesh: &Mesh, facet: &Facet) -> Result<(), String> {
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
        Err(match facet.label.map(|label| &self.mesh.boundaries[label].0) {
            None => format!("the {medium} ends at {place} on an edge that is in no named boundary"),
            Some(name) if given => {
                format!("`{name}` is an interface at {place}, so it takes no {medium} condition")
            }
            Some(name) => {
                format!("the {medium} ends on `{name}` at {place}, and has no condition there")
            }
        })
    }
}
