//! Whether the grid at a wall is fine enough for the force on it.
//!
//! Across the wall, hτ/(μU) is the first cell's share of the thickness μU/τ of the boundary layer.
//! Along it, the angle between successive edges shows how well they follow the outline. Both are
//! means weighted by the shear τ, so that each part counts as it does in the force.

use serde::{Deserialize, Serialize};

use super::peak::{Peak, ratio};
use crate::grid::tensor::dot;
use crate::parallel::Ranks;
use crate::snapshot::Components;

/// The drag of an aerofoil is wrong by about 2% at a share of 0.2, and by 6% at this one;
/// `docs/health.md` has the figures.
pub(super) const LAYER_LIMIT: f64 = 0.3;
/// In radians: 18 cells round a circle, whose drag is then wrong by about 4%.
pub(super) const TURN_LIMIT: f64 = 0.35;
/// Second-order differences are exact for a parabolic profile, however thick the cells. It counts as
/// one if doubling the spacing changes the shear by less than this; at the limit above, a Blasius
/// layer's changes by 12%.
const PARABOLIC: f64 = 0.03;
/// The layer of a sudden start is √(πνt) thick, and so thinner than any cell at first. It is judged
/// after νt/h² has reached this, which is half the limit above, or the flow has passed the wall.
const DIFFUSED: f64 = 14.0;

/// A point of a wall.
pub(crate) struct WallPoint {
    pub place: Components,
    /// The length that it stands for.
    pub length: f64,
    /// The distance to the next node off the wall.
    pub spacing: f64,
    /// τ/μ.
    pub shear_rate: f64,
    /// The relative change of the shear when the spacing is doubled; 1 if unknown.
    pub sensitivity: f64,
    /// The angle between the edges that meet here.
    pub turn: f64,
}

impl WallPoint {
    /// The angle between two vectors.
    pub fn angle<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
        let minors = (0..D).flat_map(|i| (0..i).map(move |j| a[j] * b[i] - a[i] * b[j]));
        minors.fold(0.0, f64::hypot).atan2(dot(a, b))
    }
}

/// Integrals over a wall.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WallSums {
    length: f64,
    spacing: f64,
    shear: f64,
    /// Weighted by the shear: the speed hτ/μ at the first node, the sensitivity and the turn.
    slip: f64,
    sensitivity: f64,
    turn: f64,
    /// The greatest terms of `slip` and of `turn`.
    greatest: [Peak; 2],
}

impl WallSums {
    /// From each rank's share.
    pub fn of_all(mut self, ranks: Ranks) -> Self {
        let Self { length, spacing, shear, slip, sensitivity, turn, greatest } = &mut self;
        ranks.add_up([length, spacing, shear, slip, sensitivity, turn]);
        for Peak { value, place, .. } in greatest {
            (*value, *place) = Components::of_greatest(ranks, (*value, *place));
        }
        self
    }

    pub fn add(&mut self, point: WallPoint) {
        let shear = point.length * point.shear_rate;
        if !shear.is_finite() {
            return;
        }
        let terms = [shear * point.spacing * point.shear_rate, shear * point.turn];
        self.length += point.length;
        self.spacing += point.length * point.spacing;
        self.shear += shear;
        self.slip += terms[0];
        self.sensitivity += shear * point.sensitivity.min(1.0);
        self.turn += terms[1];
        (0..2).for_each(|k| self.greatest[k].update(terms[k], 0.0, Some(point.place)));
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct WallRecord {
    time: f64,
    /// ∫ U dt, for the fluid's greatest speed U.
    distance: f64,
    /// The greatest U and the greatest mean hτ/μ since the start died away.
    speed: f64,
    slip: Peak,
    /// The turn when that slip was greatest.
    pub turn: Peak,
}

impl WallRecord {
    pub fn sample(&mut self, sums: &WallSums, speed: f64, diffusivity: f64, time: f64) {
        self.distance += speed * (time - std::mem::replace(&mut self.time, time));
        let has_passed = self.distance > 0.5 * sums.length;
        if !has_passed && diffusivity * time < DIFFUSED * ratio(sums.spacing, sums.length).powi(2) {
            return;
        }
        self.speed = self.speed.max(speed);
        let [slip, sensitivity, turn] =
            [sums.slip, sums.sensitivity, sums.turn].map(|sum| ratio(sum, sums.shear));
        if sensitivity > PARABOLIC && slip > self.slip.value {
            self.slip = Peak { value: slip, time, ..sums.greatest[0] };
            self.turn = Peak { value: turn, time, ..sums.greatest[1] };
        }
    }

    pub fn layer(&self) -> Peak {
        Peak { value: ratio(self.slip.value, self.speed), ..self.slip }
    }
}
