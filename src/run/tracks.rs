//! The time series of a case: its history, its probes, its forces and its controls.

use std::sync::Arc;

use super::Probe;
use super::sampler::Cadence;
use crate::case::{Case, Force};
use crate::expression::{Control, TimeFunction};
use crate::formats::file_name;
use crate::solver::{Moments, Solver};

/// What one CSV file records.
#[derive(Clone)]
pub(super) enum Track {
    History,
    Probe(Probe),
    Force(Force),
    Control(String, Arc<Control>),
}

/// What a series measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// The energies, the divergence and the volume.
    History,
    /// A point probe or a line probe.
    Probe,
    /// The fluid's force on some sides.
    Force,
    /// A parameter that a program changes between steps.
    Control,
}

impl Source {
    /// Every source, in the order of a run's series.
    pub const ALL: &[Self] = &[Self::History, Self::Probe, Self::Force, Self::Control];

    /// Its key in the report.
    pub fn key(self) -> &'static str {
        match self {
            Self::History => "diagnostics",
            Self::Probe => "probes",
            Self::Force => "forces",
            Self::Control => "controls",
        }
    }

    /// The path of the series with this name inside the result folder.
    pub(super) fn file(self, name: &str) -> String {
        match self {
            Self::History => "history.csv".to_owned(),
            Self::Probe | Self::Control => format!("probes/{}.csv", file_name(name)),
            Self::Force => format!("forces/{}.csv", file_name(name)),
        }
    }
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
pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
/// A force's columns: the whole, the pressure's and the viscous part, and the torque.
const PLANE_FORCE: &[&str] =
    &["x", "y", "pressure_x", "pressure_y", "viscous_x", "viscous_y", "torque"];
const SPACE_FORCE: &[&str] = &[
    "x",
    "y",
    "z",
    "pressure_x",
    "pressure_y",
    "pressure_z",
    "viscous_x",
    "viscous_y",
    "viscous_z",
    "torque_x",
    "torque_y",
    "torque_z",
];

pub(super) fn of(case: &Case, probes: &[Probe]) -> Vec<Track> {
    let history = case.output().history.then_some(Track::History);
    let probes = probes.iter().cloned().map(Track::Probe);
    let forces = case.forces().iter().cloned().map(Track::Force);
    let controls =
        case.controls().iter().map(|(name, own)| Track::Control(name.clone(), own.clone()));
    history.into_iter().chain(probes).chain(forces).chain(controls).collect()
}

impl Track {
    pub fn source(&self) -> Source {
        match self {
            Self::History => Source::History,
            Self::Probe(_) => Source::Probe,
            Self::Force(_) => Source::Force,
            Self::Control(..) => Source::Control,
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::History => "history",
            Self::Probe(Probe { name, .. })
            | Self::Force(Force { name, .. })
            | Self::Control(name, _) => name,
        }
    }

    /// The path inside the result folder.
    pub fn file(&self) -> String {
        self.source().file(self.name())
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
            Self::Probe(probe) if probe.is_line => {
                [&AXES[..probe.dimension()], &probe.quantities()].concat()
            }
            Self::Probe(probe) => probe.quantities(),
            Self::Force(force) if force.dimension == 2 => PLANE_FORCE.to_vec(),
            Self::Force(_) => SPACE_FORCE.to_vec(),
            Self::Control(..) => vec!["value"],
        }
    }

    pub fn cadence(&self, case: &Case) -> Cadence {
        let output = case.output();
        match (output.series_interval, self) {
            (Some(interval), _) => Cadence::Interval(interval),
            (None, Self::History) => Cadence::Steps(HISTORY_STEPS),
            (None, Self::Probe(probe)) if probe.is_line => Cadence::of_frames(case),
            (None, _) => Cadence::Steps(1),
        }
    }

    /// The present values, row after row: one row, or one for each point of a line probe.
    pub fn read(&self, simulation: &dyn Solver) -> Vec<f64> {
        match self {
            Self::History => history(simulation).to_vec(),
            Self::Probe(probe) => {
                let quantities = probe.read(simulation);
                let row = |(index, place): (usize, Vec<f64>)| {
                    let place = probe.is_line.then_some(place).into_iter().flatten();
                    place.chain(quantities.iter().map(move |values| values[index]))
                };
                probe.coordinates().into_iter().enumerate().flat_map(row).collect()
            }
            Self::Force(force) => force_parts(force, simulation),
            Self::Control(_, control) => vec![control.value(simulation.time())],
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

fn force_parts(force: &Force, simulation: &dyn Solver) -> Vec<f64> {
    let (mut pressure, mut viscous, mut moments) =
        (vec![0.0; force.dimension], vec![0.0; force.dimension], Moments::default());
    for &surface in &force.sides {
        let integrals = simulation.integrals(surface);
        moments.add(&integrals.moments);
        for axis in 0..force.dimension {
            pressure[axis] += force.scale * integrals.pressure_force[axis];
            viscous[axis] += force.scale * integrals.viscous_force[axis];
        }
    }
    let whole = pressure.iter().zip(&viscous).map(|(p, v)| p + v).collect();
    let torque = moments.torque(force.about.unwrap_or_else(|| moments.centre()));
    let about_axes = torque[if force.dimension == 2 { 2.. } else { 0.. }].iter();
    [whole, pressure, viscous, about_axes.map(|part| force.scale * part).collect()].concat()
}
