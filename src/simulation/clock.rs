//! The choice of the time step.
//!
//! Equal steps reach the end exactly. They are kept until the limit falls below them or leaves much
//! room, so the step seldom changes, and it never depends on when output is wanted.

use crate::problem::TimeSpec;

/// A step is at most this many times the one before.
const GROWTH: f64 = 1.25;
/// The room left under the flow's limit when the step is changed, for the flow to speed up.
const HEADROOM: f64 = 0.92;

#[derive(Clone, Copy, Debug)]
pub(super) struct Clock {
    pub spec: TimeSpec,
    pub time: f64,
    pub steps: u64,
    /// The last two steps, latest first; zero where there was none.
    pub earlier: [f64; 2],
}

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

impl Clock {
    pub fn new(spec: TimeSpec) -> Self {
        Self { spec, time: 0.0, steps: 0, earlier: [0.0; 2] }
    }

    pub fn finished(&self) -> bool {
        self.time >= self.spec.end
    }

    pub fn next_step(&self, limits: Limits) -> f64 {
        let (last, flow) = (self.earlier[0], limits.flow);
        let steady = limits.steady.min(self.spec.max_dt.unwrap_or(f64::INFINITY));
        let (greatest, wanted) = match self.spec.dt {
            Some(dt) => (dt, dt),
            None if last == 0.0 => (0.0, steady.min(HEADROOM * flow).min(limits.first)),
            None => (steady.min(flow), steady.min(HEADROOM * flow).min(GROWTH * last)),
        };
        if self.finished() {
            return if last > 0.0 { last.min(greatest) } else { wanted };
        }
        let remaining = self.spec.end - self.time;
        let count = remaining / last;
        let still_fits =
            (count - count.round()).abs() < 1e-4 && count > 0.5 && last <= greatest * (1.0 + 1e-9);
        let fitted = self.fitted(wanted);
        if still_fits && fitted < 1.1 * last { last } else { fitted }
    }

    /// The longest step, up to `wanted`, of which a whole number reach the end.
    pub fn fitted(&self, wanted: f64) -> f64 {
        let remaining = self.spec.end - self.time;
        if self.finished() {
            return wanted;
        }
        remaining / (remaining / wanted * (1.0 - 1e-10)).ceil().max(1.0)
    }

    /// The step that a fresh start would take, were its first step not limited.
    pub fn settled_step(&self, limits: Limits) -> f64 {
        Self::new(self.spec).next_step(Limits { first: f64::INFINITY, ..limits })
    }

    pub fn advance(&mut self, dt: f64) {
        let arrives = !self.finished() && self.spec.end - self.time < 1.001 * dt;
        self.time = if arrives { self.spec.end } else { self.time + dt };
        self.steps += 1;
        self.earlier = [dt, self.earlier[0]];
    }
}
