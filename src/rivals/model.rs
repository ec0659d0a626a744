//! A problem on a mesh.

use std::collections::HashSet;

use super::split_cells::from_grids;
use super::system::Solves;
use crate::diagnosis::Diagnosis;
use crate::mesh::{Facet, Mesh, area, undirected};
use crate::problem::{Boundary, FluidSide, FluidSpec, Problem, SolidSide, SolidSpec, Surface};

pub(super) const NO_FLUID: [&str; 2] = ["the case has no fluid", "choose another scheme"];

#[derive(Clone)]
pub(super) struct Model {
    pub mesh: Mesh,
    pub boundaries: Vec<Boundary<2>>,
    /// The edges of each boundary of a given mesh. An edge may be in several, though it has one label.
    groups: Vec<HashSet<[usize; 2]>>,
    pub fluid: FluidSpec<2>,
    pub solids: Vec<SolidSpec<2>>,
    pub linearised: bool,
    pub solves: Solves,
}

impl Model {
    pub fn new(problem: &Problem<2>) -> Result<Self, Diagnosis> {
        let fluid = problem.fluid.clone().ok_or(NO_FLUID)?;
        let (mesh, boundaries) = match &problem.mesh {
            Some(spec) => (spec.connect()?, spec.boundaries.clone()),
            None => from_grids(problem)?,
        };
        let named = problem.mesh.iter().flat_map(|spec| &spec.mesh.boundaries);
        Ok(Self {
            groups: named
                .map(|(_, edges)| edges.iter().copied().map(undirected).collect())
                .collect(),
            mesh,
            boundaries,
            fluid,
            solids: problem.solids.clone(),
            linearised: problem.linearised,
            solves: Solves::new(problem.solver_tolerance),
        })
    }

    /// Whether a facet lies on the boundary with this label.
    pub fn is_on(&self, facet: &Facet, label: usize) -> bool {
        let edge = || undirected(self.mesh.ends(facet.triangle, facet.side));
        facet.label == Some(label)
            || self.groups.get(label).is_some_and(|group| group.contains(&edge()))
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

    fn outer(&self, fluid: bool) -> impl Iterator<Item = (&Facet, &Boundary<2>)> {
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

/// The index of a surface among the model's boundaries, which come from one fluid grid or a mesh.
pub(super) fn label(surface: Surface) -> usize {
    match surface {
        Surface::Side(stretch) => stretch.side.index(),
        Surface::Named(label) => label,
    }
}
