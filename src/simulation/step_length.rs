//! The choice of the time step.
//!
//! Equal steps reach the end exactly. They are kept until the limit falls below them or leaves much
//! room, so the step seldom changes, and it never depends on when output is wanted.

use crate::solver::Clock;

/// A step is at most this many times the one before. The quadratic guess of each solve, and the
/// Adams-Bashforth predictor, then stay about as good as for equal steps.
const GROWTH: f64 = 1.25;
/// The room left under the flow's limit when the step is changed, for the flow to speed up.
const HEADROOM: f64 = 0.92;
/// The last step is kept unless one this many times longer is allowed. Each change of the step
/// changes the divergence damping, which disturbs the solution more than a tenth more steps cost.
const WORTHWHILE_GAIN: f64 = 1.1;
/// The share of a step by which rounding may have moved the time, summed over a long run.
const DRIFT: f64 = 1e-4;

/// The steps that the problem allows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    /// The limit from the elastic waves and the data, which seldom changes.
    pub steady: f64,
    /// The limit from advection and from the error, which changes with the flow.
    pub flow: f64,
    /// The limit on the first step.
    pub first: f64,
}

pub(super) fn next_step(clock: &Clock, limits: Limits) -> f64 {
    let (last, flow) = (clock.earlier[0], limits.flow);
    let steady = limits.steady.min(clock.spec.max_dt.unwrap_or(f64::INFINITY));
    let (greatest, wanted) = match clock.spec.dt {
        // A step that had to be shortened grows back no faster than BDF2 can bear.
        Some(dt) if last > 0.0 => (dt, dt.min(2.0 * last)),
        Some(dt) => (dt, dt),
        None if last == 0.0 => (0.0, steady.min(HEADROOM * flow).min(limits.first)),
        None => (steady.min(flow), steady.min(HEADROOM * flow).min(GROWTH * last)),
    };
    if clock.finished() {
        return if last > 0.0 { last.min(greatest) } else { wanted };
    }
    let remaining = clock.spec.end - clock.time;
    let count = remaining / last;
    let still_fits =
        (count - count.round()).abs() < DRIFT && count > 0.5 && last <= greatest * (1.0 + 1e-9);
    let fitted = clock.fitted(wanted);
    if still_fits && fitted < WORTHWHILE_GAIN * last { last } else { fitted }
}

/// The step that a fresh start would take, were its first step not limited.
pub(super) fn settled_step(clock: &Clock, limits: Limits) -> f64 {
    next_step(&Clock::new(clock.spec), Limits { first: f64::INFINITY, ..limits })
}

/// The time after a step of `dt`: the end itself, if only the drift of rounding would be left.
pub(super) fn time_after(clock: &Clock, dt: f64) -> f64 {
    let arrives = !clock.finished() && clock.spec.end - clock.time < (1.0 + 10.0 * DRIFT) * dt;
    if arrives { clock.spec.end } else { clock.time + dt }
}
