//! A run's watch on its own health: what it can measure that makes its answer doubtful.
//!
//! The flows through the boundary are read after every step. All else takes a pass over the grids,
//! and is sampled at steps that depend on the solution alone, so a resumed run repeats them.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::divergence::{Divergence, DivergenceRecord};
use super::energy::{Budget, EnergyBalance, GAPS, Growth};
use super::layer::{WallRecord, WallSums};
use super::mass::{Flows, MassBalance, Swept};
use super::peak::Peak;
use super::strain::{self, Deformation};
use crate::problem::{Problem, Surface};
use crate::snapshot::Components;
use crate::solver::Moment;

/// A sample is also taken when a speed passes this multiple of its greatest at any earlier sample.
/// That resolves a fast blow-up, and a load that comes and goes between two regular samples.
const SURGE: f64 = 2.0;

/// What a scheme measures on its present state for the watch.
pub(crate) trait Watched {
    /// Called after every step, so it reads only the boundary.
    fn flows(&self) -> Flows;
    fn swept(&self) -> Swept;
    /// Where the fluid gains or loses the most volume.
    fn leak(&self) -> Option<Components>;
    /// Only a fractional step has any to speak of.
    fn divergence(&self) -> Option<Divergence> {
        None
    }
    fn budget(&self, time: f64) -> Budget;
    fn deformation(&self, body: usize) -> Deformation;
    /// Empty unless the fluid sticks to the surface.
    fn wall(&self, surface: Surface) -> WallSums;
}

pub(crate) struct Watch {
    /// The fluid's density and viscosity.
    pub(super) fluid: Option<[f64; 2]>,
    /// The names of the solids that must stay in the linear range.
    pub(super) solids: Vec<String>,
    /// The surfaces whose forces matter, with their names.
    pub(super) walls: Vec<(String, Surface)>,
    pub(super) record: Record,
}

/// All that the watch remembers, and so all that a checkpoint must hold of it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Record {
    samples: u64,
    next_sample: u64,
    greatest_speeds: [f64; 2],
    pub(super) mass: MassBalance,
    #[serde(default)]
    pub(super) divergence: DivergenceRecord,
    pub(super) energy: EnergyBalance,
    pub(super) strains: Vec<Peak>,
    pub(super) walls: Vec<WallRecord>,
}

impl Record {
    fn sample_strains(&mut self, scheme: &dyn Watched, time: f64) {
        for (body, peak) in self.strains.iter_mut().enumerate() {
            scheme.deformation(body).update_peak(peak, time);
        }
    }
}

impl Watch {
    /// Call [`Watch::begin`] before the first step.
    pub fn new<const D: usize>(problem: &Problem<D>) -> Self {
        // A linearised problem holds at any amplitude.
        let solids = problem.solids.iter().filter(|_| !problem.linearised);
        Self {
            fluid: problem.fluid.as_ref().map(|fluid| [fluid.density, fluid.viscosity]),
            solids: solids.map(|solid| solid.name.clone()).collect(),
            walls: Vec::new(),
            record: Record::default(),
        }
    }

    /// Also judges the resolution of this surface.
    pub fn add_wall(&mut self, name: &str, surface: Surface) {
        if self.walls.iter().all(|wall| wall.1 != surface) {
            self.walls.push((name.to_owned(), surface));
            self.record.walls.push(WallRecord::default());
        }
    }

    /// Takes linear elasticity as the problem to be solved, whatever the strain.
    pub fn allow_any_strain(&mut self) {
        self.solids.clear();
        self.record.strains.clear();
    }

    /// Forgets the past, and opens the balances at the present state.
    pub fn begin(&mut self, scheme: &dyn Watched, now: Moment) {
        let flows = scheme.flows();
        self.record = Record {
            samples: 0,
            next_sample: now.steps + GAPS[0],
            greatest_speeds: flows.speeds,
            mass: MassBalance::new(&flows, scheme.swept(), now.time),
            divergence: DivergenceRecord::default(),
            energy: EnergyBalance::new(&scheme.budget(now.time), now),
            strains: vec![Peak::default(); self.solids.len()],
            walls: vec![WallRecord::default(); self.walls.len()],
        };
        self.record.sample_strains(scheme, now.time);
    }

    pub fn after_step(&mut self, scheme: &dyn Watched, now: Moment, is_last: bool) {
        let (flows, record) = (scheme.flows(), &mut self.record);
        record.mass.step(&flows, now.time);
        record.energy.step(flows.power, now.time);
        let surges = (0..2).any(|k| flows.speeds[k] > SURGE * record.greatest_speeds[k]);
        if !(surges || is_last || now.steps >= record.next_sample) {
            return;
        }
        record.greatest_speeds = [0, 1].map(|k| record.greatest_speeds[k].max(flows.speeds[k]));
        record.samples += 1;

        record.sample_strains(scheme, now.time);
        let is_overloaded = record.strains.iter().any(|peak| peak.value > strain::LIMIT);
        let budget = Budget { is_overloaded, ..scheme.budget(now.time) };
        record.energy.sample(&budget, now);
        record.next_sample = now.steps + record.energy.gap(now.steps, record.samples);
        if let Some([density, viscosity]) = self.fluid {
            record.mass.sample(scheme.swept(), &budget, density, || scheme.leak());
            if let Some(divergence) = scheme.divergence() {
                record.divergence.sample(divergence, budget.speed, now.time);
            }
            for ((_, surface), wall) in self.walls.iter().zip(&mut record.walls) {
                wall.sample(&scheme.wall(*surface), budget.speed, viscosity / density, now.time);
            }
        }
    }

    /// The growth with no source that has led to the present state, if any.
    pub fn growth(&self, scheme: &dyn Watched, now: Moment) -> Option<Growth> {
        let mut balance = self.record.energy;
        balance.sample(&scheme.budget(now.time), now);
        balance.growth()
    }

    /// The step over its stable limit, before any growth showed.
    pub fn courant(&self) -> f64 {
        self.record.energy.courant()
    }

    pub fn save(&self) -> Value {
        serde_json::to_value(&self.record).expect("the record is plain data")
    }

    /// Takes what a watch of the same case saved, or else begins afresh.
    pub fn restore(&mut self, saved: &Value, scheme: &dyn Watched, now: Moment) {
        let fits = |record: &Record| {
            (record.strains.len(), record.walls.len()) == (self.solids.len(), self.walls.len())
        };
        match Record::deserialize(saved).ok().filter(fits) {
            Some(record) => self.record = record,
            None => self.begin(scheme, now),
        }
    }
}
