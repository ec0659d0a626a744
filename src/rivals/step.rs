//! One time step, and what its choice needs to know of the level that it reaches.

use crate::linalg::Vector;
use crate::mesh::plane::Point;

/// The step to be taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    /// The time at its end.
    pub time: f64,
    pub dt: f64,
    /// `dt` over the step before.
    pub ratio: f64,
    /// There is no earlier level to use. `before` is a copy of `now`, but for the solid's velocity
    /// at an impulsive start, which is the one before the impulse.
    pub first: bool,
}

/// What the start and the choice of the step need to know of a time level.
pub(super) struct Motion {
    /// The components of the velocity at the nodes of the fluid, and then of the solids.
    pub velocities: Vector,
    /// The fluid's largest speed.
    pub speed: f64,
    /// Smaller velocities may be the error of a linear solve.
    pub noise: f64,
}

impl Motion {
    /// `response` is Δt p/(ρh): the speed that the largest pressure could give to one cell in the
    /// step. A solve leaves about 10⁻¹⁰ of that where the pressure is balanced.
    pub fn new(fluid: Vec<Point>, solid: Vec<Point>, response: f64) -> Self {
        let squares = fluid.iter().map(|[x, y]| x * x + y * y);
        let speed = squares.fold(0.0, f64::max).sqrt();
        let velocities = fluid.into_iter().chain(solid).flatten().collect();
        Self { velocities, speed, noise: 1e-10 * response }
    }
}
