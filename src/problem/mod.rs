//! A problem as the solvers see it: grids, materials, and data as functions of place and time.
//!
//! Case files are validated into this form. Nothing here knows a file or a case by name.

mod fluid;
mod solid;

use std::sync::Arc;

pub(crate) use fluid::{FluidGrid, FluidSide, FluidSpec, Stepper};
pub(crate) use solid::{Material, SolidGrid, SolidSide, SolidSpec};

use crate::coupling::Coupling;
use crate::grid::overlap::{Member, SideRole};
use crate::grid::{GridSpec, Side};

/// A function of position and time. Solid data take the position in the undeformed body.
pub(crate) type Data<T, const D: usize> = Arc<dyn Fn([f64; D], f64) -> T + Send + Sync>;
pub(crate) type ScalarData<const D: usize> = Data<f64, D>;
pub(crate) type VectorData<const D: usize> = Data<[f64; D], D>;
pub(crate) type TensorData<const D: usize> = Data<[[f64; D]; D], D>;

/// A force per area from the undeformed position, the solid's outward normal there, and time.
pub(crate) type SurfaceLoad<const D: usize> =
    Arc<dyn Fn([f64; D], [f64; D], f64) -> [f64; D] + Send + Sync>;

/// Everything that defines a run, which starts at t = 0.
#[derive(Clone)]
pub(crate) struct Problem<const D: usize> {
    pub fluid: Option<FluidSpec<D>>,
    pub solids: Vec<SolidSpec<D>>,
    pub interfaces: Vec<InterfaceSpec<D>>,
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

/// A fluid side and a solid side whose nodes coincide, in the same or the opposite order.
#[derive(Clone)]
pub(crate) struct InterfaceSpec<const D: usize> {
    pub fluid_grid: usize,
    pub fluid_side: Side,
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

impl Member {
    pub(crate) fn new<const D: usize>(
        grid: &GridSpec<D>,
        sides: impl Iterator<Item = SideRole>,
    ) -> Self {
        Self { name: grid.name.clone(), sides: sides.collect() }
    }
}
