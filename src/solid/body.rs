//! All that the coupling and the time step know of a solid.
//!
//! A solid holds two levels. A step predicts the next one from the current one, changes it as the
//! fluid answers, and commits it. Until then the current level stays as it is, so a step that fails
//! or is too long can be taken again.

use crate::fluid::Course;
use crate::grid::stored::{StateRole, Stored};
use crate::grid::{Side, SideNodes};
use crate::problem::{CoupledSolve, SolidSpec, SurfaceLoad};
use crate::snapshot::Block;
use crate::solver::health::{Budget, Deformation};
use crate::solver::{Diagnostics, SolidSample};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Now,
    Next,
}

/// A point of a wetted surface, in the undeformed body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SurfacePoint<const D: usize> {
    pub position: [f64; D],
    /// Out of the solid.
    pub normal: [f64; D],
    /// Whether another side gives its motion, so that it cannot yield to the fluid.
    pub is_held: bool,
    /// The mass per area that an impulse on it moves; infinite if a sudden start leaves it alone.
    pub mass: f64,
}

/// The solution at such a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SurfaceTrace<const D: usize> {
    pub displacement: [f64; D],
    pub velocity: [f64; D],
    /// σN, with N the point's normal. An implicit solid takes the fluid's, and leaves this at zero.
    pub traction: [f64; D],
}

/// What the coupling adds to the velocity and the traction there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SurfaceChange<const D: usize> {
    pub velocity: [f64; D],
    pub traction: [f64; D],
}

/// How an explicit solid's surface yields within one step: a change δσ of the traction moves it by
/// δv = δσ/z, at that point alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Response {
    /// z along the normal, and along a tangent.
    pub normal: f64,
    pub shear: f64,
    /// The speed of the slowest waves that the surface carries.
    pub wave_speed: f64,
}

/// What passes between the coupling and an implicit solid, at each point of a surface.
pub(crate) struct Port<const D: usize> {
    /// The undeformed area that the point stands for.
    pub areas: Vec<f64>,
    /// The dashpots K that stand for the fluid in each of the two solves: a force per velocity.
    pub dashpots: [Vec<[[f64; D]; D]>; 2],
    /// The forces q that the solid is to answer, and its answer: the velocity at the step's end.
    pub forces: Vec<[f64; D]>,
    pub velocities: Vec<[f64; D]>,
}

impl<const D: usize> Port<D> {
    pub(super) fn new(areas: Vec<f64>) -> Self {
        let (zeros, dashpots) = (vec![[0.0; D]; areas.len()], vec![[[0.0; D]; D]; areas.len()]);
        Self {
            areas,
            dashpots: [dashpots.clone(), dashpots],
            forces: zeros.clone(),
            velocities: zeros,
        }
    }
}

/// How an implicit solid yields within one step: as a whole. Its new velocity w solves
///
/// (Z + Wᵀ K W) w = load + Wᵀ q,   Z = M/τ + C + τ ∂F/∂u,
///
/// where W gives the velocity at the points of its surfaces.
pub(crate) trait Admittance<const D: usize> {
    fn port(&mut self, surface: usize) -> &mut Port<D>;

    /// Factorises the matrix with the ports' dashpots for a solve. Says whether it had changed.
    fn factorise(&mut self, solve: CoupledSolve) -> Result<bool, SolidFault<D>>;

    /// Sets the ports' velocities from their forces, and from the load if it is wanted.
    fn respond(&mut self, solve: CoupledSolve, with_load: bool);

    /// Makes the last response with the load the next level, and linearises the material about it.
    fn adopt_response(&mut self) -> Result<(), SolidFault<D>>;
}

/// Where the fluid's nodes lie on a solid.
pub(crate) enum Wetting<const D: usize> {
    /// Along a side of one of its grids. An implicit solid is told the side's parameter at each of
    /// them, both ends included.
    Side { grid: usize, side: Side, parameters: Vec<f64> },
    /// In space, on a side of an implicit solid's one grid.
    Face(Side, SideNodes<D>),
    /// On an implicit solid's boundary, or within a cell of it, with the directions along which they lie.
    Points(Vec<WetPoint<D>>, Vec<Course>),
}

pub(crate) struct WetPoint<const D: usize> {
    pub position: [f64; D],
    /// Out of the solid.
    pub normal: [f64; D],
    pub area: f64,
}

/// Why a solid's next level is of no use, and the undeformed place of the fault.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SolidFault<const D: usize> {
    NotFinite([f64; D]),
    TooFast {
        limit: f64,
        place: [f64; D],
    },
    /// An element has turned inside out.
    Inverted([f64; D]),
    /// Newton's method has failed, with its largest correction there.
    Unconverged([f64; D]),
}

/// The stored arrays of an implicit or rigid solid's levels, latest first. Each level has its
/// displacement, its velocity, and its step with its power.
pub(super) fn stored_levels<'a, const D: usize>(
    owner: &str,
    role: StateRole,
    levels: impl Iterator<Item = [&'a mut [f64]; 3]>,
) -> Vec<Stored<'a, D>> {
    let kinds = [("displacement", role), ("velocity", role), ("step-and-power", StateRole::Solver)];
    let of_level = |(age, lists): (usize, [_; 3])| {
        lists.into_iter().zip(kinds).map(move |(list, (name, role))| Stored {
            role,
            ..Stored::solver_list(format!("{owner}/{name}-{age}"), list)
        })
    };
    levels.enumerate().flat_map(of_level).collect()
}

/// A `surface` is a number that [`Solid::wet`] gave. Lists of values on it follow its points.
pub(crate) trait Solid<const D: usize>: Send + Sync {
    fn spec(&self) -> &SolidSpec<D>;

    fn nodes(&self) -> usize;

    /// One over the longest stable step; zero if any step is stable.
    fn limiting_rate(&self) -> f64;

    /// One over the step that resolves its shortest waves, if its step follows its error and not
    /// its stability.
    fn resolving_rate(&self) -> Option<f64> {
        None
    }

    /// For that error: the 2-norms over its nodes of ∂²v/∂t² and of v, at the next level. They are
    /// zero where the fluid's own estimate, or the stable step, covers it.
    fn second_derivative(&self) -> [f64; 2] {
        [0.0; 2]
    }

    /// Sets the current level to the initial data at `time`, with `noise()` on each velocity
    /// component. Fails with a place where the data are not finite.
    fn initialise(&mut self, time: f64, noise: &mut dyn FnMut() -> f64) -> Result<(), [f64; D]>;

    /// Step 1: computes the next level from the current one, which is at `time`.
    fn predict(&mut self, time: f64, dt: f64) -> Result<(), SolidFault<D>>;

    /// Makes the next level, which is at `time`, the current one.
    fn commit(&mut self, time: f64);

    /// Makes a side of one of its grids a wetted surface. The points of an explicit solid's surface
    /// are its own nodes, and those of an implicit solid's are the fluid's.
    fn wet(&mut self, wetting: Wetting<D>) -> usize;

    fn points(&self, surface: usize) -> &[SurfacePoint<D>];

    fn trace(&self, surface: usize, level: Level, out: &mut [SurfaceTrace<D>]);

    /// Its response, if that is an operator. It then needs none of the next four methods.
    fn admittance(&mut self) -> Option<&mut dyn Admittance<D>> {
        None
    }

    /// Its response, if that is a number at each point.
    fn response(&self, _surface: usize) -> Option<Response> {
        None
    }

    /// Steps 5 and 9: takes what the coupling has changed in the next level's trace.
    fn accept(&mut self, _surface: usize, _changes: &[SurfaceChange<D>]) {}

    /// Makes the surface's next displacement the integral of its velocity over a step. `earlier` is
    /// the interface's velocity a time `age` before the current level.
    fn integrate_velocity(&mut self, _surface: usize, _earlier: &[[f64; D]], _age: f64, _dt: f64) {}

    /// Changes the current velocity of each point that is not held, as a sudden start does.
    fn take_impulse(&mut self, _surface: usize, _changes: &[[f64; D]]) {}

    /// The arrays on which the next step depends, with names that start with `owner`.
    fn stored(&mut self, owner: &str) -> Vec<Stored<'_, D>>;

    /// Fills what follows from the current level's unknowns, after those were changed from outside.
    fn complete_level(&mut self);

    /// At a point of the undeformed body.
    fn sample(&self, x: [f64; D]) -> Option<SolidSample>;

    /// Its part of a snapshot, as the problem's solid number `body`.
    fn blocks(&self, body: usize) -> Vec<Block>;

    /// Adds its kinetic and its elastic energy.
    fn add_energies(&self, total: &mut Diagnostics);

    /// Adds a quicker estimate of its energy, and the power of its body force.
    fn add_budget(&self, budget: &mut Budget, time: f64);

    /// Adds the power of the sides that have data. It reads only the boundary.
    fn add_side_power(&self, budget: &mut Budget, time: f64);

    /// Adds the power of a load that acts on a wetted surface besides the fluid.
    fn add_load_power(&self, budget: &mut Budget, surface: usize, load: &SurfaceLoad<D>, time: f64);

    fn deformation(&self) -> Deformation;
}
