//! How long a run will take, from the time of its first steps.

use std::time::{Duration, Instant};

use crate::case::Case;
use crate::grid::tensor::norm;
use crate::problem::{FluidSide, Problem, with_problem};
use crate::solver::Numbers;

/// The steps that are timed, unless they take longer than this.
const TRIAL: (usize, Duration) = (12, Duration::from_millis(300));
/// The times at which the inflow is read.
const SAMPLES: u32 = 16;

/// The seconds on this machine, for a run whose step starts at `dt`. It is `None` if the first steps fail.
pub(crate) fn expected_seconds(case: &Case, dt: f64) -> Option<f64> {
    let (mut solver, start, mut seconds) = (case.solver().ok()?, Instant::now(), Vec::new());
    while seconds.is_empty()
        || (seconds.len() < TRIAL.0 && start.elapsed() < TRIAL.1 && !solver.finished())
    {
        let before = Instant::now();
        solver.step().ok()?;
        seconds.push(before.elapsed().as_secs_f64());
    }
    // The first steps also build the solvers.
    seconds.sort_by(f64::total_cmp);
    let advected = solver
        .numbers()
        .and_then(|numbers| with_problem!(case.any_problem(), own => advective_steps(own, &numbers, solver.time())))
        .unwrap_or(0.0);
    Some(seconds[(seconds.len() - 1) / 2] * advected.max(case.time().end / dt))
}

/// The steps if the flow keeps the pattern that it has at `now`, and follows the speed that the sides give.
/// An incompressible flow takes up its pattern at once, so the first steps show where it limits the step.
fn advective_steps<const D: usize>(
    problem: &Problem<D>,
    numbers: &Numbers,
    now: f64,
) -> Option<f64> {
    let fluid =
        problem.fluid.as_ref().filter(|_| !problem.linearised && problem.time.dt.is_none())?;
    let speed = |time: f64| {
        let of_side = fluid.surfaces().filter_map(|(stretch, condition)| {
            let FluidSide::Velocity(Some(velocity)) = condition else { return None };
            let points = fluid.grids[stretch.grid].points(stretch);
            points.into_iter().map(|x| norm(velocity(x, time))).reduce(f64::max)
        });
        of_side.fold(0.0, f64::max)
    };
    let span = problem.time.end / f64::from(SAMPLES);
    let distance: f64 = (0..SAMPLES).map(|k| span * speed((f64::from(k) + 0.5) * span)).sum();
    Some(distance / (speed(now) * numbers.advective_dt)).filter(|steps| steps.is_finite())
}
