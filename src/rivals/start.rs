//! An initial state that meets ∇·v = 0 and the conditions on the sides and the interface.
//!
//! Three very short monolithic steps find it. The first makes the jump that an impulsive start
//! needs, which projects the velocities in the norm of the kinetic energy. The others follow the
//! smooth motion after it. They give the velocities just after t = 0, and the pressure.

use super::backward::extrapolate;
use super::step::Motion;
use super::step::Step;
use crate::linalg::{Vector, root_mean_square};
use crate::solver::Breakdown;

/// The short step over the shortest time scale of the mesh, so that nothing moves during it.
pub(super) const SHORT: f64 = 1e-3;
/// A smaller relative jump is an error of interpolation, which the first step removes.
const LEAST_JUMP: f64 = 0.01;
/// Extrapolating a smooth start such as t² or t⁵ back to zero misses by under twice the change in
/// one short step. A jump stands well clear of that.
const LEAST_JUMP_IN_STEPS: f64 = 10.0;

/// The levels after the second and the third short step.
pub(super) fn short_steps<Level>(
    given: &Level,
    dt: f64,
    mut advance: impl FnMut(&Level, Step) -> Result<Level, Breakdown>,
) -> Result<[Level; 2], Breakdown> {
    let step = |count: f64| Step { time: count * dt, dt, ratio: 1.0, first: true };
    let first = advance(given, step(1.0))?;
    let second = advance(&first, step(2.0))?;
    let third = advance(&second, step(3.0))?;
    Ok([second, third])
}

/// A field of those two levels, extrapolated back to t = 0.
pub(super) fn at_zero<Level>([second, third]: &[Level; 2], field: fn(&Level) -> &Vector) -> Vector {
    extrapolate(-3.0, field(third), field(second))
}

/// The relative size of the jump from the `given` velocities, if there is one.
pub(super) fn jump(given: &Motion, later: &[Motion; 2]) -> Option<f64> {
    let after = at_zero(later, |motion| &motion.velocities);
    let jump = root_mean_square(&(&after - &given.velocities));
    let size = root_mean_square(&after).max(root_mean_square(&given.velocities));
    let change = root_mean_square(&(&later[1].velocities - &later[0].velocities));
    let least = (LEAST_JUMP * size).max(LEAST_JUMP_IN_STEPS * change).max(later[1].noise);
    (jump > least).then_some(jump / size)
}
