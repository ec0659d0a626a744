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
mod clock;
mod element;
mod forms;
mod mesh;
mod model;
pub(crate) mod options;
mod pace;
mod picture;
mod plane;
mod prestress;
mod run;
mod schemes;
mod space;
mod start;
mod triangles;

pub(crate) use mesh::{NamedMesh, Outline, Region, read_gmsh, triangulate};
pub(crate) use model::{Additions, Boundary, Domain, Rayleigh};
pub(crate) use plane::bounds;
pub(crate) use run::Run;

use crate::simulation::health::Watched;
use crate::simulation::{Diagnostics, SideIntegrals, SolidSample};
use algebra::Vector;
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

    /// As a refusal, in the form "cause; remedy".
    fn into_text(self) -> String {
        format!("{}; {}", self.symptom, self.cause)
    }

    fn at(self, place: Point) -> Self {
        Self { place: Some(place), ..self }
    }
}

/// A scheme with its discretisation and its solution.
trait Solution: Watched + Send + Sync {
    /// Makes the initial state consistent, by steps of length `dt`. Gives the relative change of
    /// the velocities, if they had to change.
    fn start(&mut self, dt: f64) -> Result<Option<f64>, Breakdown>;

    /// Tries a step and keeps it if the `clock` accepts it. A failure changes nothing.
    fn advance(&mut self, clock: &mut clock::Clock) -> Result<(), Breakdown>;

    /// The motion before the first step.
    fn initial_motion(&self) -> Motion;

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

/// What the start and the choice of the step need to know of a time level.
struct Motion {
    /// The components of the velocity at the nodes of the fluid, and then of the solids.
    velocities: Vector,
    /// The fluid's largest speed.
    speed: f64,
    /// Smaller velocities may be the error of a linear solve.
    noise: f64,
}

impl Motion {
    /// `response` is Δt p/(ρh): the speed that the largest pressure could give to one cell in the
    /// step. A solve leaves about 10⁻¹⁰ of that where the pressure is balanced.
    fn new(fluid: Vec<Point>, solid: Vec<Point>, response: f64) -> Self {
        let squares = fluid.iter().map(|[x, y]| x * x + y * y);
        let speed = squares.fold(0.0, f64::max).sqrt();
        let velocities = fluid.into_iter().chain(solid).flatten().collect();
        Self { velocities, speed, noise: 1e-10 * response }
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
