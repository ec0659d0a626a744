//! The worst value of a check so far.

use serde::{Deserialize, Serialize};

use crate::snapshot::Components;

/// The greatest value so far, with its time and place.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Peak {
    pub value: f64,
    pub time: f64,
    pub place: Option<Components>,
}

impl Peak {
    pub fn update(&mut self, value: f64, time: f64, place: Option<Components>) {
        if value > self.value && value.is_finite() {
            *self = Self { value, time, place };
        }
    }
}

/// a/b, and zero if there is nothing to compare with.
pub(super) fn ratio(a: f64, b: f64) -> f64 {
    if b > 0.0 { a / b } else { 0.0 }
}
