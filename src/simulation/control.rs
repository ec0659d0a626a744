//! What limits the time step: stability, the pace of the data, and an estimate of the error.
//!
//! The corrected velocity differs from the one that the last two levels predict by Δt² ∂²v/∂t². Over
//! the size of v, that is (ωΔt)² for a flow of frequency ω, and the scheme's error is a share of it.
//! So the step is held to ωΔt ≤ π/N, as for the data. Without an explicit solid N follows the grid's cell
//! count, so the error in time falls with that in space.
//!
//! A third difference would be mostly noise: each change of the step changes the divergence damping.

use std::f64::consts::PI;

use super::SetupError;
use super::step_length::Limits;
use crate::fluid::{Fluid, Weights};
use crate::problem::Problem;
use crate::solid::Solid;
use crate::solver::{Numbers, Pace, SHORTEST_PULSE, Stride};

/// νΔt/h² of a step that resolves all that the grid can hold: the shortest wave decays by e in it.
const RESOLVING_VISCOUS_CFL: f64 = 0.25;
/// The elastic limit resolves the solids' waves. The error is estimated too if that step exceeds
/// this share of the time in which viscosity acts across the fluid.
const VISCOUS_SHARE: f64 = 0.05;
/// The error is measured against the flow's size, or this share of its peak while it passes zero.
const PEAK_SHARE: f64 = 0.25;
/// Beside an implicit solid, that size is at least this share of the greatest speed that the sides will
/// give, which spares the foot of a ramp hundreds of steps. The flow from a narrow inlet still reaches it.
const SHARE_OF_GIVEN_SPEED: f64 = 0.05;
/// The times at which that speed is read. Missing its peak only costs steps.
const SPEED_SAMPLES: u32 = 13;
/// A step is taken again if it turns out this many times too long for the error. The flow seldom
/// changes so fast, so next to no work is lost.
const ERROR_EXCESS: f64 = 3.0;
/// Or if the flow ends it this far past the advective limit, as when it starts from rest.
const ADVECTIVE_EXCESS: f64 = 1.5;

/// An implicit solid takes this many times the steps of a fluid alone. It may ring for many periods,
/// over which BDF2's damping, π(ωΔt)³/2 a period, and its lag add up. Four make them 0.02% and 0.06%.
const ELASTIC_REFINEMENT: f64 = 4.0;

/// At that refinement a recut, a new donor or a change of the step passes for an error in time, and a
/// shorter step would only add to it. So ω may rise by this factor in a step, and not at all after a recut
/// or a change, unless the step is too long even for a fluid alone. A true ω changes far more slowly.
const GREATEST_RISE: f64 = 1.1;

/// A flow that grows from rest as t^p shows the frequency √(p(p − 1))/t, though nothing rings. It is
/// told from a ringing, which grows as t at most, by an exponent above the first of these. The second
/// bounds ωt, and so the exponent of a smooth ramp's response.
const START_UP: [f64; 2] = [1.5, 6.0];

pub(super) const ELASTIC_WAVES: &str = "the elastic waves";

/// N where no elastic waves limit the step.
fn sweep_steps<const D: usize>(problem: &Problem<D>) -> f64 {
    let on_grid = problem.grids().map(|grid| grid.cells.iter().product::<usize>());
    // A triangle holds three elements of four cells each.
    let meshes = problem.solids.iter().flat_map(|solid| &solid.mesh);
    let in_space =
        problem.solids.iter().flat_map(|solid| &solid.cells).map(|cells| cells.mesh.points.len());
    let count = on_grid
        .chain(meshes.map(|mesh| 12 * mesh.triangles.len()))
        .chain(in_space)
        .next()
        .unwrap_or(1);
    let cells = (count as f64).powf(1.0 / D as f64);
    (problem.time.resolution / problem.time.cfl.min(1.0)).max(cells / problem.time.cfl)
}

/// The step to expect if a problem's explicit solids were implicit; `None` if they cannot be, or if
/// their waves do not set the step. The flow may yet ask for a shorter one.
pub(crate) fn step_with_implicit_solids<const D: usize>(
    problem: &Problem<D>,
    numbers: &Numbers,
) -> Option<f64> {
    let mut changed = problem.clone();
    changed.solids.iter_mut().for_each(|solid| solid.is_implicit = true);
    let is_possible = problem.solids.iter().all(|solid| solid.takes_elements())
        && SetupError::check_supported(&changed).is_ok();
    if numbers.limit != ELASTIC_WAVES || !is_possible {
        return None;
    }
    let (time, sweep_steps) = (problem.time, ELASTIC_REFINEMENT * sweep_steps(problem));
    let longest =
        numbers.advective_dt.min(time.end / sweep_steps).min(time.max_dt.unwrap_or(time.end));
    Some(Pace::new(problem, Stride { sweep_steps, longest, at_jump: longest }).limit(0.0))
}

pub(super) struct Control {
    pace: Pace,
    stride: Stride,
    cfl: f64,
    /// How many times the steps of a fluid alone are taken.
    refinement: f64,
    /// N where the advective limit is nearly as short.
    least_sweep_steps: f64,
    /// The least step that the error may ask for; infinite where it is not estimated.
    least: f64,
    /// The same while the flow grows from rest, when the solid's stiffness has no say.
    least_at_start: f64,
    first: f64,
    /// The least size against which the error is measured.
    least_size: f64,
    /// The limit from the data at the current time.
    paced: f64,
    /// The frequency ω that the last step showed, and the flow's greatest size so far.
    pub history: [f64; 2],
}

impl Control {
    pub fn new<const D: usize>(
        problem: &Problem<D>,
        fluid: Option<&Fluid<D>>,
        solids: &[Box<dyn Solid<D>>],
    ) -> Self {
        let cfl = problem.time.cfl;
        let wave_rate = solids.iter().map(|solid| solid.limiting_rate()).fold(0.0, f64::max);
        let longest =
            (cfl / wave_rate).min(cfl * fluid.map_or(f64::INFINITY, |fluid| fluid.corner_step));
        let mut stride = Stride {
            sweep_steps: problem.time.resolution / cfl.min(1.0),
            longest,
            at_jump: longest,
        };
        // The longest step that resolves all that the grids can hold, where the error is estimated.
        let resolving_rate =
            solids.iter().filter_map(|solid| solid.resolving_rate()).reduce(f64::max);
        // It is the first step too, which is of first order, and so must be a small part of the run.
        let start = problem.time.end / (ELASTIC_REFINEMENT * sweep_steps(problem));
        let mut least =
            resolving_rate.map_or(f64::INFINITY, |rate| longest.min(cfl / rate).min(start));
        let mut least_at_start = 0.0;
        if let Some(fluid) = fluid {
            let viscous_time =
                (fluid.width() / PI).powi(2) * fluid.spec.density / fluid.spec.viscosity;
            if longest > VISCOUS_SHARE * viscous_time || least.is_finite() {
                let resolving = longest.min(cfl * RESOLVING_VISCOUS_CFL / fluid.viscous_cfl(1.0));
                least = least.min(resolving);
                least_at_start = resolving_rate.map_or(0.0, |_| resolving.min(start));
            }
        }
        if least.is_finite() {
            let halvings = (least / (SHORTEST_PULSE * problem.time.end)).log2().ceil();
            stride.at_jump = least / halvings.max(0.0).exp2();
        }
        // Static solids alone have no time scale but the run's.
        stride.at_jump = if stride.at_jump.is_finite() {
            stride.at_jump
        } else {
            problem.time.end / problem.time.resolution
        };
        let refinement = if resolving_rate.is_some() { ELASTIC_REFINEMENT } else { 1.0 };
        if wave_rate == 0.0 {
            stride.sweep_steps = sweep_steps(problem) * refinement;
        }
        let first = if problem.initial_history && wave_rate > 0.0 { longest } else { least };
        let least_size = fluid.filter(|_| refinement > 1.0).map_or(0.0, |fluid| {
            let times = (1..=SPEED_SAMPLES)
                .map(|k| problem.time.end * f64::from(k) / f64::from(SPEED_SAMPLES));
            let speed = times.map(|time| fluid.given_speed(time)).fold(0.0, f64::max);
            SHARE_OF_GIVEN_SPEED * speed * (fluid.overlap.used() as f64).sqrt()
        });
        let (pace, paced) = (Pace::new(problem, stride), longest);
        Self {
            pace,
            stride,
            cfl,
            refinement,
            least_sweep_steps: refinement * problem.time.resolution / cfl,
            least,
            least_at_start,
            first,
            least_size,
            paced,
            history: [0.0; 2],
        }
    }

    /// Reads the data ahead of `time`.
    pub fn look_ahead(&mut self, time: f64) {
        self.paced = self.pace.limit(time);
    }

    /// `advection_rate` is the most cells that the flow crosses in unit time.
    pub fn limits(&self, advection_rate: f64) -> Limits {
        let advective = self.cfl / advection_rate;
        let flow = advective.min(self.accurate(self.history[0], advective));
        Limits { steady: self.paced, flow, first: self.first }
    }

    /// The limits to expect, before the flow is known. A fluid alone is taken to change once over the
    /// run, which ends at `end`.
    pub fn expected_limits(&self, advection_rate: f64, end: f64) -> Limits {
        let limits = self.limits(advection_rate);
        let once =
            if self.stride.longest.is_finite() { end } else { end / self.stride.sweep_steps };
        Limits { steady: limits.steady.min(once), ..limits }
    }

    /// The longest step for a solution of this frequency.
    fn accurate(&self, frequency: f64, advective: f64) -> f64 {
        let [coarse, fine] =
            [self.least_sweep_steps, self.stride.sweep_steps].map(|steps| PI / (steps * frequency));
        // The advective limit falls with the spacing too, so it decides where it is nearly enough.
        fine.max(coarse * (coarse / advective).min(1.0)).max(self.least)
    }

    /// Judges the next level. Fails with the step to take in its place.
    pub fn judge<const D: usize>(
        &mut self,
        fluid: Option<&mut Fluid<D>>,
        solids: &[Box<dyn Solid<D>>],
        time: f64,
        weights: &Weights,
    ) -> Result<(), f64> {
        if self.least.is_infinite() {
            return Ok(());
        }
        let (dt, advective) = (
            weights.dt,
            self.cfl / fluid.as_ref().map_or(0.0, |fluid| fluid.next_advection_rate()),
        );
        if dt > ADVECTIVE_EXCESS * advective {
            // From rest the speed grows with the step, so the Courant number does with its square.
            return Err(0.5 * (dt * advective).sqrt());
        }
        let is_recut = fluid.as_ref().is_some_and(|fluid| fluid.is_disturbed());
        let [mut frequency, mut peak] = [0.0, self.history[1]];
        if dt > 0.5 * self.least && weights.earlier[0] > 0.0 {
            let own = fluid.map_or([0.0; 2], |fluid| fluid.second_derivative(weights));
            let norms = solids.iter().map(|solid| solid.second_derivative());
            let [second_derivative, size] =
                norms.fold(own, |sum, norms| [0, 1].map(|k| sum[k].hypot(norms[k])));
            peak = peak.max(size);
            frequency = (second_derivative / size.max(PEAK_SHARE * peak).max(self.least_size))
                .sqrt()
                .max(0.0);
            let is_starting = size > self.history[1] * (1.0 + dt / time).powf(START_UP[0])
                && frequency * time < START_UP[1];
            if self.refinement > 1.0 && self.history[0] > 0.0 {
                let is_even =
                    weights.earlier[..2].iter().all(|last| (last / dt - 1.0).abs() < 1e-6);
                let rise = if is_even && !is_recut { GREATEST_RISE } else { 1.0 };
                frequency = frequency.min(rise * self.history[0]).max(frequency / self.refinement);
            }
            if is_starting {
                frequency = frequency.min(PI / (self.stride.sweep_steps * self.least_at_start));
            }
        }
        let accurate = self.accurate(frequency, advective);
        if dt > ERROR_EXCESS * accurate {
            return Err(accurate);
        }
        self.history = [frequency, peak];
        Ok(())
    }
}
