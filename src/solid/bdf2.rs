//! The second-order backward difference for unequal steps.

/// dy/dt = `rate` (y − ȳ) at the next level, with ȳ = now + `history` (now − before).
#[derive(Clone, Copy)]
pub(super) struct Bdf2 {
    pub rate: f64,
    pub history: f64,
    /// This step over the last.
    pub ratio: f64,
}

impl Bdf2 {
    /// It is backward Euler if there was no `last` step.
    pub fn new(dt: f64, last: f64) -> Self {
        let ratio = if last > 0.0 { dt / last } else { 0.0 };
        Self {
            rate: (1.0 + 2.0 * ratio) / ((1.0 + ratio) * dt),
            history: ratio * ratio / (1.0 + 2.0 * ratio),
            ratio,
        }
    }
}
