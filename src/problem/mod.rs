//! A problem as the solvers see it: grids, materials, and data as functions of place and time.
//!
//! Case files are validated into this form. Nothing here knows a file or a case by name.

mod coupling;
mod data;
mod fluid;
mod mesh;
mod scheme;
mod solid;

use std::sync::Arc;

pub(crate) use coupling::{CoupledSolve, ambient_pressure};
pub use coupling::{Coupling, FluidScales, Impedances, Trace};
pub(crate) use data::{Data, ScalarData, SurfaceLoad, TensorData, VectorData};
pub(crate) use fluid::{FluidGrid, FluidSide, FluidSpec, Outlet, Piece, Stepper, Stretch};
pub(crate) use mesh::{Boundary, MeshSpec};
pub(crate) use scheme::{C_AD, C_AM, Scheme};
pub(crate) use solid::{
    Freedom, Law, Material, MeshBoundary, Rayleigh, SolidCells, SolidGrid, SolidMesh, SolidSide,
    SolidSpec,
};

use crate::diagnosis::Diagnosis;
use crate::grid::{GridSpec, Pairing, Side, SideNodes, parameters_along};

/// Everything that defines a run, which starts at t = 0.
#[derive(Clone)]
pub(crate) struct Problem<const D: usize> {
    pub fluid: Option<FluidSpec<D>>,
    pub solids: Vec<SolidSpec<D>>,
    pub interfaces: Vec<InterfaceSpec<D>>,
    /// Takes the place of the grids and the interfaces.
    pub mesh: Option<MeshSpec<D>>,
    pub coupling: Arc<dyn Coupling>,
    /// Iterates the traditional coupling within each step.
    pub sub_iterations: Option<SubIterations>,
    pub time: TimeSpec,
    /// Stokes flow on the undeformed domain: no advection and no grid motion.
    pub linearised: bool,
    /// The initial data also hold for t < 0, and supply the time level before the first step.
    pub initial_history: bool,
    pub noise: Option<Noise>,
    /// The error left by a linear solve, relative to the largest value of its solution.
    /// `None` ties it to the truncation error.
    pub solver_tolerance: Option<f64>,
}

/// A problem in the plane or in space.
#[derive(Clone)]
pub(crate) enum AnyProblem {
    Plane(Problem<2>),
    Space(Problem<3>),
}

/// Evaluates an expression for the problem within an [`AnyProblem`], whichever its dimension.
macro_rules! with_problem {
    ($any:expr, $problem:pat => $body:expr) => {
        match $any {
            $crate::problem::AnyProblem::Plane($problem) => $body,
            $crate::problem::AnyProblem::Space($problem) => $body,
        }
    };
}
pub(crate) use with_problem;

impl From<Problem<2>> for AnyProblem {
    fn from(problem: Problem<2>) -> Self {
        Self::Plane(problem)
    }
}

impl From<Problem<3>> for AnyProblem {
    fn from(problem: Problem<3>) -> Self {
        Self::Space(problem)
    }
}

impl AnyProblem {
    pub fn plane(&self) -> Option<&Problem<2>> {
        if let Self::Plane(problem) = self { Some(problem) } else { None }
    }

    pub fn dimension(&self) -> usize {
        self.plane().map_or(3, |_| 2)
    }

    pub fn time(&self) -> TimeSpec {
        with_problem!(self, problem => problem.time)
    }

    pub fn has_fluid(&self) -> bool {
        with_problem!(self, problem => problem.fluid.is_some())
    }

    pub fn has_interfaces(&self) -> bool {
        with_problem!(self, problem => !problem.interfaces.is_empty())
    }

    pub fn solid_names(&self) -> Vec<&str> {
        with_problem!(self, problem => problem.solids.iter().map(|solid| solid.name.as_str()).collect())
    }
}

impl<const D: usize> Problem<D> {
    /// The fluid's grids, then each solid's.
    pub fn grids(&self) -> impl Iterator<Item = &GridSpec<D>> {
        let fluid = self.fluid.iter().flat_map(|fluid| &fluid.grids).map(|part| &part.grid);
        fluid.chain(self.solids.iter().flat_map(|solid| &solid.grids).map(|part| &part.grid))
    }

    /// The fluid's and the solid's side of an interface.
    fn sides(&self, interface: &InterfaceSpec<D>) -> [(&GridSpec<D>, Side); 2] {
        let fluid = self.fluid.as_ref().expect("an interface has a fluid");
        [
            (&fluid.grids[interface.fluid.grid].grid, interface.fluid.side),
            (&self.solids[interface.solid].grids[interface.solid_grid].grid, interface.solid_side),
        ]
    }

    fn mismatch(&self, interface: &InterfaceSpec<D>, what: &str, remedy: &str) -> Diagnosis {
        let [wet, dry] =
            self.sides(interface).map(|(grid, side)| format!("{}.{}", grid.name, side.name()));
        Diagnosis::new(
            format!("sides {wet} and {dry} form an interface, but {what} do not coincide"),
            remedy,
        )
    }

    /// Which nodes of the solid's side lie at those of the fluid's.
    pub fn pairing(&self, interface: &InterfaceSpec<D>) -> Result<Pairing<D>, Diagnosis> {
        let ([wet, dry], remedy) =
            (self.sides(interface), "give both the same curve and the same cells along it");
        Pairing::new(wet, dry).map_err(|_| self.mismatch(interface, "their nodes", remedy))
    }

    /// In space, where the fluid's nodes lie on the solid's side, whose nodes need not match them.
    pub fn side_nodes(&self, interface: &InterfaceSpec<D>) -> Result<SideNodes<D>, Diagnosis> {
        let [wet, dry] = self.sides(interface);
        SideNodes::new(wet, dry)
            .map_err(|_| self.mismatch(interface, "they", "give both the same surface"))
    }

    /// Where the fluid's nodes lie along the solid's side, whose nodes need not match them.
    pub fn parameters_along(&self, interface: &InterfaceSpec<D>) -> Result<Vec<f64>, Diagnosis> {
        let [wet, dry] = self.sides(interface);
        parameters_along(wet, dry)
            .map_err(|_| self.mismatch(interface, "they", "give both the same curve"))
    }
}

/// A part of the fluid's boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Surface {
    Side(Stretch),
    /// The boundary of a mesh with this index.
    Named(usize),
}

/// Where the fluid meets a solid. A whole side of the fluid runs along one side of the solid, in the
/// same or the opposite order. A piece of a side meets an implicit solid wherever its nodes lie, and
/// then `solid_grid` and `solid_side` only say whose `load` it bears.
#[derive(Clone)]
pub(crate) struct InterfaceSpec<const D: usize> {
    pub fluid: Stretch,
    pub solid: usize,
    pub solid_grid: usize,
    pub solid_side: Side,
    /// What acts on the solid besides the fluid: σ_s n_s + σ n = load, both normals outward.
    pub load: Option<SurfaceLoad<D>>,
    /// Whether σ n in that balance is multiplied by the deformed over the undeformed area.
    pub area_factor: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeSpec {
    pub end: f64,
    /// The fraction of the elastic and the advective limit that a step takes.
    pub cfl: f64,
    /// A fixed step in place of the limits, shortened so that whole steps reach `end`.
    pub dt: Option<f64>,
    /// A cap on the step that the limits give.
    pub max_dt: Option<f64>,
    /// The fewest steps in half a period of the data or of the solution, at a `cfl` of 1.
    pub resolution: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SubIterations {
    /// The mismatch of the tractions at which a step ends, relative to the solid's waves.
    pub tolerance: f64,
    /// The share of the first mismatch that the solid takes.
    pub relaxation: f64,
    pub limit: usize,
}

/// Seeded uniform noise in ±`amplitude` on the initial velocities, and in ±z_p `amplitude` on
/// the initial stress.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Noise {
    pub amplitude: f64,
    pub seed: u64,
}
