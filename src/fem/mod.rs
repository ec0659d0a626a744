//! The four Galerkin schemes that AMP is compared with.
//!
//! They take the same problem as the finite-difference solver and share none of its numerics.
//! `mesh`, `element` and `space` make the finite-element spaces, `forms` the matrices and loads,
//! and `algebra` solves them. `channel` does the same in a spectral basis. Each file of `schemes`
//! is one paper's algorithm, and [`Run`] steps any of them through time.

mod advice;
mod algebra;
mod backward;
mod channel;
mod element;
mod forms;
mod mesh;
mod model;
pub(crate) mod options;
mod picture;
mod plane;
mod run;
mod schemes;
mod space;
mod triangles;

pub(crate) use mesh::{NamedMesh, Outline, Region, read_gmsh, triangulate};
pub(crate) use model::{Additions, Boundary, Domain, Rayleigh};
pub(crate) use plane::bounds;
pub(crate) use run::Run;

use crate::simulation::health::Watched;
use crate::simulation::{Diagnostics, SideIntegrals, SolidSample};
use plane::{Point, Tensor};

/// Why a step could not be taken.
#[derive(Clone, Debug)]
struct Breakdown {
    symptom: String,
    /// The likely cause if the scheme has been stable, and what to do about it.
    cause: &'static str,
    place: Option<Point>,
}

impl Breakdown {
    fn new(symptom: impl Into<String>, cause: &'static str) -> Self {
        Self { symptom: symptom.into(), cause, place: None }
    }

    fn blow_up() -> Self {
        let cause = "a load far beyond linear elasticity; lessen it, or stiffen the solid";
        Self::new("the solution blows up", cause)
    }

    fn singular(symptom: impl Into<String>) -> Self {
        Self::new(
            symptom,
            "side conditions that contradict one another, or extreme constants; check them",
        )
    }

    fn at(self, place: Point) -> Self {
        Self { place: Some(place), ..self }
    }
}

/// A scheme with its discretisation and its solution.
trait Solution: Watched + Send + Sync {
    /// Takes a step, or leaves the solution as it was.
    fn advance(&mut self, step: schemes::Step) -> Result<(), Breakdown>;

    /// The fluid at a point of the undeformed geometry, or of the current one.
    fn fluid_at(&self, x: Point, undeformed: bool) -> Option<FluidPoint>;

    /// The solid at a point of the undeformed geometry.
    fn solid_at(&self, x: Point) -> Option<SolidSample>;

    /// The force on one of the model's boundaries, and the flow out through it.
    fn boundary_integrals(&self, label: usize) -> SideIntegrals;

    fn diagnostics(&self) -> Diagnostics;

    /// The number of nodes, or of scalar basis functions.
    fn nodes(&self) -> usize;

    /// Figures of the scheme's own, by name.
    fn figures(&self) -> Vec<(&'static str, f64)>;

    /// The solution on its own triangles, if it has any.
    fn triangle_blocks(&self) -> Vec<crate::snapshot::Block> {
        Vec::new()
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct FluidPoint {
    /// Where the point lies now.
    position: Point,
    velocity: Point,
    gradient: Tensor,
    pressure: f64,
}
