//! The time series of a case: its history, its probes and its forces.

use super::Probe;
use super::sampler::Cadence;
use crate::case::{Case, Force};
use crate::formats::file_name;
use crate::solver::{Moments, Solver};

/// What one CSV file records.
#[derive(Clone)]
pub(super) enum Track {
    History,
    Probe(Probe),
    Force(Force),
}

/// The history takes a pass over every grid, so by default it skips most steps.
const HISTORY_STEPS: u64 = 10;

const HISTORY: [&str; 7] = [
    "energy",
    "fluid_kinetic",
    "solid_kinetic",
    "solid_elastic",
    "max_divergence",
    "fluid_volume",
    "net_inflow",
];
const FORCE: [&str; 7] = ["x", "y", "pressure_x", "pressure_y", "viscous_x", "viscous_y", "torque"];

pub(super) fn of(case: &Case, probes: &[Probe]) -> Vec<Track> {
    let history = case.output().history.then_some(Track::History);
    let probes = probes.iter().cloned().map(Track::Probe);
    let forces = case.forces().iter().cloned().map(Track::Force);
    history.into_iter().chain(probes).chain(forces).collect()
}

impl Track {
    /// The path inside the result folder.
    pub fn file(&self) -> String {
        match self {
            Self::History => "history.csv".to_owned(),
            Self::Probe(probe) => format!("probes/{}.csv", file_name(&probe.name)),
            Self::Force(force) => format!("forces/{}.csv", file_name(&force.name)),
        }
    }

    /// The name of a point probe or a force, which have one value of each quantity at a time.
    pub fn signal_name(&self) -> Option<&str> {
        match self {
            Self::Probe(probe) if !probe.is_line => Some(&probe.name),
            Self::Force(force) => Some(&force.name),
            _ => None,
        }
    }

    /// The columns that follow the time.
    pub fn columns(&self) -> Vec<&'static str> {
        match self {
            Self::History => HISTORY.to_vec(),
            Self::Probe(probe) if probe.is_line => [vec!["x", "y"], probe.quantities()].concat(),
            Self::Probe(probe) => probe.quantities(),
            Self::Force(_) => FORCE.to_vec(),
        }
    }

    pub fn cadence(&self, case: &Case) -> Cadence {
        let output = case.output();
        match (output.series_interval, self) {
            (Some(interval), _) => Cadence::Interval(interval),
            (None, Self::History) => Cadence::Steps(HISTORY_STEPS),
            (None, Self::Probe(probe)) if probe.is_line => {
                output.interval.map_or(Cadence::EndOnly, Cadence::Interval)
            }
            (None, _) => Cadence::Steps(1),
        }
    }

    /// The present values, row after row: one row, or one for each point of a line probe.
    pub fn read(&self, simulation: &dyn Solver) -> Vec<f64> {
        match self {
            Self::History => history(simulation).to_vec(),
            Self::Probe(probe) => {
                let quantities = probe.read(simulation);
                let row = |(index, place): (usize, &[f64; 2])| {
                    let place = probe.is_line.then_some(*place).into_iter().flatten();
                    place.chain(quantities.iter().map(move |values| values[index]))
                };
                probe.points.iter().enumerate().flat_map(row).collect()
            }
            Self::Force(force) => force_parts(force, simulation).to_vec(),
        }
    }
}

fn history(simulation: &dyn Solver) -> [f64; HISTORY.len()] {
    let now = simulation.diagnostics();
    [
        now.fluid_kinetic + now.solid_kinetic + now.solid_elastic,
        now.fluid_kinetic,
        now.solid_kinetic,
        now.solid_elastic,
        now.max_divergence,
        now.fluid_volume,
        now.net_inflow,
    ]
}

fn force_parts(force: &Force, simulation: &dyn Solver) -> [f64; FORCE.len()] {
    let (mut pressure, mut viscous, mut moments) = ([0.0; 2], [0.0; 2], Moments::default());
    for &surface in &force.sides {
        let integrals = simulation.integrals(surface);
        moments.add(&integrals.moments);
        for axis in 0..2 {
            pressure[axis] += force.scale * integrals.pressure_force[axis];
            viscous[axis] += force.scale * integrals.viscous_force[axis];
        }
    }
    let ([px, py], [vx, vy]) = (pressure, viscous);
    let torque = moments.torque(force.about.unwrap_or_else(|| moments.centre()))[2];
    [px + vx, py + vy, px, py, vx, vy, force.scale * torque]
}
