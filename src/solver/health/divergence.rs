//! The error in the velocity that its divergence causes, which the balance of the whole volume may not show.
//!
//! The fractional step damps ∇·v at the rate 1/(4Δt), while viscosity spreads it. So a corner's error
//! reaches over ℓ = √(4νΔt), and changes the velocity by about ℓ times the mean of |∇·v|.

use serde::{Deserialize, Serialize};

use super::peak::{Peak, ratio};
use crate::snapshot::Components;

/// In a shallow cavity, estimates near this go with true errors of 2 to 9% of the lid's speed.
pub(super) const LIMIT: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Divergence {
    /// The mean of |∇·v|, and where most of it is.
    pub mean: f64,
    pub place: Option<Components>,
    /// ℓ, or the size of the fluid if that is less, and the step that gives this length.
    pub reach: f64,
    pub step: f64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct DivergenceRecord {
    /// The greatest speed so far.
    speed: f64,
    error: Peak,
    /// The step that went with that error, which is about in proportion to it.
    pub step: f64,
}

impl DivergenceRecord {
    pub fn sample(&mut self, divergence: Divergence, speed: f64, time: f64) {
        self.speed = self.speed.max(speed);
        self.error.update(divergence.reach * divergence.mean, time, divergence.place);
        if self.error.time == time {
            self.step = divergence.step;
        }
    }

    /// The worst error over the greatest speed, if any was sampled.
    pub fn relative(&self) -> Option<Peak> {
        (self.speed > 0.0)
            .then(|| Peak { value: ratio(self.error.value, self.speed), ..self.error })
    }
}
