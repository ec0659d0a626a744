//! Going back to a state from before an instability began to grow.
//!
//! A run repeats itself, so any earlier state follows from one before it, or from the start.
//! A few are kept in memory, to make that quick.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::case::Case;
use crate::solver::{Solver, State};

/// Keeping a state costs about a step, and is done once in this many.
const STEPS_BETWEEN_STATES: u64 = 256;
/// The most states that are kept, and the most bytes.
const MAX_STATES: usize = 6;
const MAX_BYTES: usize = 64 << 20;

struct Kept {
    steps: u64,
    time: f64,
    state: State,
}

/// Oldest first.
#[derive(Default)]
pub(super) struct EarlierStates {
    kept: Vec<Kept>,
    /// One state alone has more than [`MAX_BYTES`].
    are_too_large: bool,
}

impl EarlierStates {
    pub fn after_step(&mut self, solver: &mut dyn Solver) {
        let steps = solver.steps();
        let is_due = steps.is_multiple_of(STEPS_BETWEEN_STATES) && !self.are_too_large;
        if !is_due {
            return;
        }
        let state = solver.save();
        let room = MAX_STATES.min(MAX_BYTES / solver.ranks().max(state.bytes() as f64) as usize);
        self.are_too_large = room == 0;
        self.kept.push(Kept { steps, time: solver.time(), state });
        if self.kept.len() > room {
            self.kept.remove(least_useful(self.kept.iter().map(|kept| kept.steps).collect()));
        }
    }

    /// A new solver of the case after so many `steps`; `None` if `stop` comes first.
    pub fn replay(&self, case: &Case, steps: u64, stop: &AtomicBool) -> Option<Box<dyn Solver>> {
        // Each step sees the controls as it did the first time.
        let show = |time| case.controls().values().for_each(|control| control.hide_after(time));
        show(f64::NEG_INFINITY);
        let mut solver = case.solver().ok()?;
        let nearest = self.kept.iter().rfind(|kept| kept.steps <= steps);
        if let Some(kept) = nearest {
            show(kept.time.next_down());
            solver.restore(&kept.state).ok()?;
        }
        while solver.steps() < steps {
            (!solver.ranks().any(stop.load(Ordering::Relaxed)) && !solver.finished())
                .then_some(())?;
            show(solver.time());
            solver.step().ok()?;
        }
        Some(solver)
    }
}

/// The index of the state whose loss leaves the least gap for its age, so that the ages of the rest
/// grow geometrically.
fn least_useful(steps: Vec<u64>) -> usize {
    let newest = steps[steps.len() - 1];
    let gap = |k: usize| {
        let before = if k == 0 { 0 } else { steps[k - 1] };
        (steps[k + 1] - before) as f64 / (newest - steps[k]) as f64
    };
    (0..steps.len() - 1).min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
}
