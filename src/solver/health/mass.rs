//! The balance of the fluid's volume: dV/dt = Q, the net inflow with any source.
//!
//! V changes only by what the interfaces sweep, so both sides are integrals over the boundary, and
//! no error of quadrature comes from the overlap of grids. A linearised problem, whose grid stands
//! still, has the linear part of that volume.

use serde::{Deserialize, Serialize};

use super::energy::Budget;
use super::peak::{Peak, ratio};
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled, sum};
use crate::parallel::Ranks;
use crate::snapshot::Components;

/// The limit of |Q − dV/dt| over the flow, and of |ΔV − ∫ Q dt| over the volume that has moved.
/// Flows and displacements are then wrong by about as much.
pub(super) const LIMIT: f64 = 0.03;
/// The steps over which the imbalance is averaged: a fractional step needs a few to absorb a jump
/// in its data.
const SMOOTHING: f64 = 8.0;
/// The flow is at least this share of (∫ v² dV)^½, so that a fluid which only circulates has one.
const CIRCULATING: f64 = 0.05;
/// Flows below this share of p t/ρ, which the pressure would drive if nothing balanced it, are the
/// errors of the linear solves.
const SOLVER_ERROR: f64 = 1e-9;

/// What crosses the boundary in unit time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Flows {
    /// Q, and the sum of the magnitudes of its terms.
    inflow: [f64; 2],
    /// The same for dV/dt.
    expansion: [f64; 2],
    /// Any measures of the greatest speed of the interfaces, and of the fluid.
    pub speeds: [f64; 2],
    /// The part of the power that is cheap to read: that of pressures and tractions on the sides.
    pub power: f64,
}

impl Flows {
    /// From each rank's share.
    pub fn of_all(mut self, ranks: Ranks) -> Self {
        ranks.add_up(self.inflow.iter_mut().chain(&mut self.expansion).chain([&mut self.power]));
        Self { speeds: ranks.maxima(self.speeds), ..self }
    }

    #[inline]
    pub fn add_inflow(&mut self, flow: f64) {
        self.inflow = add_scaled(self.inflow, 1.0, [flow, flow.abs()]);
    }

    /// A part of an interface, whose `area` points out of the fluid.
    #[inline]
    pub fn add_interface<const D: usize>(&mut self, velocity: [f64; D], area: [f64; D]) {
        let flow = dot(velocity, area);
        self.expansion = add_scaled(self.expansion, 1.0, [flow, flow.abs()]);
        self.speeds[0] = self.speeds[0].max(sum::<f64, D>(|k| velocity[k].abs()));
    }
}

/// What the interfaces have swept since they were undeformed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Swept {
    volume: f64,
    /// ∫ |u| ds.
    gross: f64,
}

impl Swept {
    /// From each rank's share.
    pub fn of_all(self, ranks: Ranks) -> Self {
        let [volume, gross] = ranks.sums([self.volume, self.gross]);
        Self { volume, gross }
    }

    /// A part of an interface, with the mean of its undeformed and its present `area`.
    pub fn add<const D: usize>(&mut self, displacement: [f64; D], area: [f64; D]) {
        self.volume += dot(displacement, area);
        self.gross += norm(displacement) * norm(area);
    }

    /// A straight edge whose ends are displaced. Its present `area` points out of the fluid, and is
    /// `turn` times its vector turned clockwise. Exact for a polygon, if the interface `moves`.
    pub fn add_edge(&mut self, [a, b]: [[f64; 2]; 2], area: [f64; 2], turn: f64, moves: bool) {
        let [dx, dy] = minus(b, a);
        let mean_area = add_scaled(area, if moves { -0.5 * turn } else { 0.0 }, [dy, -dx]);
        self.add(scaled(add_scaled(a, 1.0, b), 0.5), mean_area);
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct MassBalance {
    time: f64,
    inflow: f64,
    /// The swept volume that the inflow accounts for.
    expected: f64,
    /// The greatest Δt |Q|, which bounds the difference between two rules for ∫ Q dt.
    rule_error: f64,
    smoothed: f64,
    /// The greatest flow, the volume that has passed through, and the greatest ∫ |u| ds.
    flow: f64,
    throughput: f64,
    travel: f64,
    /// The greatest flow that is only the error of the solves.
    noise: f64,
    imbalance: Peak,
    drift: Peak,
}

impl MassBalance {
    pub fn new(flows: &Flows, swept: Swept, time: f64) -> Self {
        let (inflow, expected) = (flows.inflow[0], swept.volume);
        Self { time, inflow, expected, travel: swept.gross, ..Self::default() }
    }

    pub fn step(&mut self, flows: &Flows, time: f64) {
        let (Flows { inflow, expansion, .. }, dt) = (flows, time - self.time);
        self.expected += 0.5 * dt * (self.inflow + inflow[0]);
        self.rule_error = self.rule_error.max(dt * inflow[0].abs());
        self.throughput += 0.5 * dt * inflow[1];
        self.flow = self.flow.max(0.5 * (inflow[1] + expansion[1]));
        self.smoothed += (inflow[0] - expansion[0] - self.smoothed) / SMOOTHING;
        self.imbalance.update(self.smoothed.abs(), time, None);
        (self.time, self.inflow) = (time, inflow[0]);
    }

    /// `leak` finds where the fluid gains or loses the most volume.
    pub fn sample(
        &mut self,
        swept: Swept,
        budget: &Budget,
        density: f64,
        leak: impl Fn() -> Option<Components>,
    ) {
        self.noise = self.noise.max(SOLVER_ERROR * budget.pressure * self.time / density);
        let circulating = CIRCULATING * (2.0 * budget.fluid_energy / density).sqrt();
        self.flow = self.flow.max(circulating).max(self.noise);
        self.travel = self.travel.max(swept.gross);
        self.drift.update((swept.volume - self.expected).abs() - self.rule_error, self.time, None);

        // The search for the place is a pass over the grids, which a sound run never needs.
        let [imbalance, drift] = self.relative();
        for (peak, value) in [(&mut self.imbalance, imbalance), (&mut self.drift, drift)] {
            if value.value > LIMIT && peak.place.is_none() {
                peak.place = leak();
            }
        }
    }

    /// The worst imbalance and the worst drift, each over its scale.
    pub fn relative(&self) -> [Peak; 2] {
        // Where no interface moves, the drift only sums the imbalance.
        let least = self.time * if self.travel > 0.0 { self.noise } else { self.flow };
        let moved = self.throughput.max(self.travel).max(least);
        [(self.imbalance, self.flow), (self.drift, moved)]
            .map(|(peak, scale)| Peak { value: ratio(peak.value, scale), ..peak })
    }

    /// The worst drift as a volume.
    pub fn drift(&self) -> f64 {
        self.drift.value + self.rule_error
    }
}
