//! The time step: equal steps of a given length, or steps that follow the solution and the data.
//!
//! The error estimate is the departure of the new velocities from the line through the last two
//! levels. For a motion of frequency ω that is (ωΔt)² of its size, and the step keeps the angle ωΔt
//! small. It changes seldom, since each change costs a factorisation. The end time only shortens
//! the last two steps.

use super::backward::extrapolate;
use super::model::Model;
use super::step::Motion;
use super::step::Step;
use crate::linalg::{Vector, root_mean_square};
use crate::mesh::element::Cell;
use crate::problem::TimeSpec;
use crate::solver::{Clock, Misfit, Moment, Pace, State, Stride};

/// ωΔt at cfl = 1 for a scheme of first and of second order. A forced motion then lags by
/// ωΔt/2 = 1.5%, or errs by (ωΔt)²/3 = 0.3%.
const ANGLE: [f64; 2] = [0.03, 0.1];
/// A start from rest or a jump looks equally rough at any step, so the estimate may shorten the
/// step only to this share of the shortest time scale of the mesh and the data.
const LEAST_SHARE: f64 = 0.125;
/// A step is taken again if it is this many times too long.
const REJECTED: f64 = 1.5;
/// A new step is this share of the allowed one, so that it lasts.
const HEADROOM: f64 = 0.8;
/// The most that a step grows at once. BDF2 is stable for ratios up to 1 + √2.
const GROWTH: f64 = 1.5;
/// The share of the estimated ω that is remembered after a step. It bridges the moments at which
/// an oscillation has no curvature, for the hundred steps of half a period.
const MEMORY: f64 = 0.99;
/// No run can afford steps of this share of the time that has passed.
const STALLED: f64 = 1e-12;

/// The time scales of the mesh; infinite where there is no such process.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scales {
    /// The least time in which an elastic wave crosses a triangle.
    elastic: f64,
    /// The time in which viscosity spreads over half a triangle of the mean size.
    viscous: f64,
    /// Half the least height of a triangle through which the flow carries momentum.
    advective_length: f64,
}

impl Scales {
    pub fn of(model: &Model) -> Self {
        let (mesh, fluid) = (&model.mesh, &model.fluid);
        let cell = |t: usize| Cell::new(t, mesh.triangles[t].vertices.map(|k| mesh.points[k]));
        let crossing =
            |(t, body): (usize, usize)| cell(t).height() / model.solids[body].material.p_speed();
        let heights =
            mesh.fluid_triangles().filter(|_| !model.linearised).map(|t| cell(t).height());
        Self {
            elastic: mesh.solid_triangles().map(crossing).fold(f64::INFINITY, f64::min),
            viscous: (0.5 * model.fluid_spacing()).powi(2) * fluid.density / fluid.viscosity,
            advective_length: 0.5 * heights.fold(f64::INFINITY, f64::min),
        }
    }

    /// What the data's pace needs to know of the steps.
    pub fn stride(&self, TimeSpec { cfl, resolution, .. }: TimeSpec) -> Stride {
        Stride {
            sweep_steps: resolution / cfl.min(1.0),
            longest: cfl * self.elastic,
            at_jump: cfl * self.elastic.min(self.viscous),
        }
    }

    pub fn shortest(&self, motion: &Motion) -> f64 {
        self.longest_step(motion).min(self.viscous)
    }

    /// The viscous term is implicit, and sets no limit.
    fn longest_step(&self, motion: &Motion) -> f64 {
        self.elastic.min(self.advective_length / motion.speed)
    }
}

/// The clock, and the choice of its next step.
pub(super) struct StepControl {
    pub clock: Clock,
    /// The step to be taken, unless the end is near.
    pub dt: f64,
    /// The step that was planned at the start.
    first: f64,
    /// Where the present run of equal steps began.
    origin: Moment,
    /// Nothing if the step is given.
    control: Option<Control>,
}

struct Control {
    scales: Scales,
    /// The allowed ωΔt.
    angle: f64,
    pace: Pace,
    /// The velocities of the last level and of the one before.
    levels: [Vector; 2],
    /// The largest size that they have had.
    size: f64,
    /// The estimate of ω, with the memory of earlier ones.
    frequency: f64,
    /// The least and the greatest step from the last level on.
    bounds: [f64; 2],
}

impl StepControl {
    /// Whole steps of about `dt` lead to the end.
    pub fn fixed(spec: TimeSpec, dt: f64) -> Self {
        let clock = Clock::new(spec);
        let dt = clock.fitted(dt);
        Self { clock, dt, first: dt, origin: clock.now(), control: None }
    }

    pub fn adaptive(
        spec: TimeSpec,
        scales: Scales,
        second_order: bool,
        pace: Pace,
        initial: Motion,
    ) -> Self {
        let mut control = Control {
            scales,
            angle: spec.cfl * ANGLE[usize::from(second_order)],
            pace,
            levels: [initial.velocities.clone(), initial.velocities.clone()],
            size: root_mean_square(&initial.velocities),
            frequency: 0.0,
            bounds: [0.0; 2],
        };
        control.bounds = control.bounds(spec, 0.0, &initial);
        let dt = control.bounds[0] / LEAST_SHARE;
        Self {
            clock: Clock::new(spec),
            dt,
            first: dt,
            origin: Moment::default(),
            control: Some(control),
        }
    }

    /// The flow has become so fast that the run would never end.
    pub fn has_stalled(&self) -> bool {
        self.control.is_some() && self.dt < STALLED * self.clock.time
    }

    pub fn next_step(&self) -> Step {
        let (Clock { spec, time: now, steps, earlier: [last, _] }, origin) =
            (self.clock, self.origin);
        let (time, dt) = match spec.end - now {
            _ if self.control.is_none() => {
                let span = spec.end - origin.time;
                let share = (steps + 1 - origin.steps) as f64 / (span / self.dt).round();
                (if share == 1.0 { spec.end } else { origin.time + span * share }, self.dt)
            }
            left if left <= self.dt * (1.0 + 1e-9) => (spec.end, left),
            left if left < 2.0 * self.dt => (now + 0.5 * left, 0.5 * left),
            _ => (now + self.dt, self.dt),
        };
        Step { time, dt, ratio: dt / if steps == 0 { self.first } else { last }, first: steps == 0 }
    }

    pub fn save(&self, state: &mut State) {
        self.clock.save(state);
        state.put_list(
            "step",
            &[self.dt, self.clock.spec.end, self.origin.time, self.origin.steps as f64],
        );
        if let Some(Control { levels, size, frequency, bounds, .. }) = &self.control {
            state.put_list("step-control", &[*size, *frequency, bounds[0], bounds[1]]);
            for (age, level) in levels.iter().enumerate() {
                state.put(format!("step-control/velocity-{age}"), level.view().into_dyn());
            }
        }
    }

    /// With another end time, equal steps start afresh from the present.
    pub fn restore(&mut self, state: &State) -> Result<(), Misfit> {
        let (mut step, mut numbers) = ([0.0; 4], [0.0; 4]);
        self.clock.restore(state)?;
        state.read_list("step", &mut step)?;
        (self.dt, self.origin) = (step[0], Moment { time: step[2], steps: step[3] as u64 });
        let Some(control) = &mut self.control else {
            if let Some(dt) = self.clock.spec.dt.filter(|_| step[1] != self.clock.spec.end) {
                (self.dt, self.origin) = (self.clock.fitted(dt), self.clock.now());
            }
            return Ok(());
        };
        state.read_list("step-control", &mut numbers)?;
        (control.size, control.frequency, control.bounds) =
            (numbers[0], numbers[1], [numbers[2], numbers[3]]);
        let mut levels = control.levels.iter_mut().enumerate();
        levels.try_for_each(|(age, level)| {
            state.read(&format!("step-control/velocity-{age}"), level.view_mut().into_dyn())
        })
    }

    /// Moves on if the step that led to `motion` was short enough, and plans the next one.
    pub fn accepts(&mut self, step: Step, motion: Motion) -> bool {
        if let Some(control) = &mut self.control {
            let size = control.size.max(root_mean_square(&motion.velocities));
            let frequency = control.frequency(step, &motion, size);
            let advective = self.clock.spec.cfl * control.scales.longest_step(&motion);
            let least = control.bounds[0].min(LEAST_SHARE * advective);
            let allowed = (control.angle / frequency).max(least).min(advective);
            if step.dt > REJECTED * allowed {
                // The estimate of a step that is far too long says little about the right one.
                self.dt = (HEADROOM * allowed).max(LEAST_SHARE * step.dt).max(least);
                return false;
            }
            control.bounds = control.bounds(self.clock.spec, step.time, &motion);
            control.remember(motion.velocities, size, frequency);
            self.dt = control.next_dt(self.dt);
        }
        self.clock.advance(step.time, step.dt);
        true
    }
}

impl Control {
    fn bounds(&mut self, spec: TimeSpec, time: f64, motion: &Motion) -> [f64; 2] {
        let cap = self.pace.limit(time).min(spec.max_dt.unwrap_or(f64::INFINITY));
        let least = LEAST_SHARE * cap.min(spec.cfl * self.scales.shortest(motion));
        [least, cap.min(spec.cfl * self.scales.longest_step(motion))]
    }

    /// ω from |v̈| = ω² `size`, where v departs from the line by ½ Δt (Δt + Δt_before) v̈.
    fn frequency(&self, step: Step, motion: &Motion, size: f64) -> f64 {
        let line = extrapolate(step.ratio, &self.levels[0], &self.levels[1]);
        let departure = root_mean_square(&(line - &motion.velocities));
        let scale = size.max(motion.noise / self.angle.powi(2)).max(f64::MIN_POSITIVE);
        (2.0 * departure / scale / (1.0 + step.ratio.recip())).sqrt() / step.dt
    }

    fn remember(&mut self, velocities: Vector, size: f64, frequency: f64) {
        self.levels[1] = std::mem::replace(&mut self.levels[0], velocities);
        (self.size, self.frequency) = (size, frequency.max(MEMORY * self.frequency));
    }

    /// Keeps `dt` while it is allowed and there is no room for a much longer step.
    fn next_dt(&self, dt: f64) -> f64 {
        let [least, greatest] = self.bounds;
        let allowed = (self.angle / self.frequency).max(least).min(greatest);
        if dt > allowed {
            HEADROOM * allowed
        } else if GROWTH * dt < HEADROOM * allowed {
            GROWTH * dt
        } else {
            dt
        }
    }
}
