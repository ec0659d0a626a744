//! Where a run stands in time.

use serde::{Deserialize, Serialize};

use super::{Misfit, State};
use crate::problem::TimeSpec;

const STORED: &str = "clock";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub spec: TimeSpec,
    pub time: f64,
    pub steps: u64,
    /// The last two steps, latest first; zero where there was none.
    pub earlier: [f64; 2],
}

/// A count of steps, and the time that they reached.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Moment {
    pub steps: u64,
    pub time: f64,
}

impl Clock {
    pub fn new(spec: TimeSpec) -> Self {
        Self { spec, time: 0.0, steps: 0, earlier: [0.0; 2] }
    }

    pub fn now(&self) -> Moment {
        Moment { steps: self.steps, time: self.time }
    }

    pub fn finished(&self) -> bool {
        self.time >= self.spec.end
    }

    /// The longest step, up to `wanted`, of which a whole number reach the end.
    pub fn fitted(&self, wanted: f64) -> f64 {
        /// Keeps rounding from adding a step where `wanted` divides the time exactly.
        const SLACK: f64 = 1e-10;
        if self.finished() {
            return wanted;
        }
        let remaining = self.spec.end - self.time;
        remaining / (remaining / wanted * (1.0 - SLACK)).ceil().max(1.0)
    }

    /// Counts a step of `dt` that has reached `time`.
    pub fn advance(&mut self, time: f64, dt: f64) {
        (self.time, self.earlier) = (time, [dt, self.earlier[0]]);
        self.steps += 1;
    }

    pub fn save(&self, state: &mut State) {
        state.put_list(STORED, &[self.time, self.steps as f64, self.earlier[0], self.earlier[1]]);
    }

    pub fn restore(&mut self, state: &State) -> Result<(), Misfit> {
        let mut values = [0.0; 4];
        state.read_list(STORED, &mut values)?;
        (self.time, self.steps, self.earlier) =
            (values[0], values[1] as u64, [values[2], values[3]]);
        Ok(())
    }
}
