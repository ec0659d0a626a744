//! The schemes of He and Shen, "Unconditionally stable pressure-correction schemes for a nonlinear
//! fluid-structure interaction model" (2019): (3.8)-(3.9) and, at second order, (3.13)-(3.14).
//!
//! With ẋ = (x − x̄)/s, a step finds
//!
//! 1. one velocity ṽ over the fluid and the solid, from the old pressure and, as in (4.8),
//!    explicit advection;
//! 2. φ from (∇φ, ∇q) = −(ρ/s)(∇·ṽ, q), with φ = 0 on the interface;
//! 3. v = ṽ − (s/ρ)∇φ and p = pⁿ + φ − λμ∇·ṽ, where the standard form has λ = 0.

use serde_json::{Value, json};

use crate::linalg::{Sparse, Vector};
use crate::rivals::backward::{Backward, extrapolate};
use crate::rivals::channel::{Channel, P};
use crate::rivals::options::{ProjectionForm, ProjectionOptions};
use crate::rivals::start;
use crate::rivals::step::Step;
use crate::rivals::system::System;
use crate::solver::{Breakdown, Misfit, State};

/// One time level.
#[derive(Clone)]
pub(crate) struct Level {
    pub flow: Vector,
    pub pressure: Vector,
    /// q, the sum of the rotational corrections, (3.15).
    corrections: Vector,
    pub displacement: Vector,
    pub velocity: Vector,
}

impl Level {
    /// Every array, by the name that a checkpoint gives it.
    fn arrays(&mut self) -> [(&'static str, &mut Vector); 5] {
        let Self { flow, pressure, corrections, displacement, velocity } = self;
        [
            ("flow", flow),
            ("pressure", pressure),
            ("corrections", corrections),
            ("displacement", displacement),
            ("velocity", velocity),
        ]
    }
}

pub(crate) struct PressureCorrection {
    pub channel: Channel,
    pub now: Level,
    before: Level,
    second_order: bool,
    /// λμ.
    rotational: f64,
    /// (∇·v, q), its transpose, and (∇q, φ).
    divergence: Sparse,
    pressure_work: Sparse,
    gradient: Sparse,
    /// The step s that the velocity's matrix was made for.
    step: f64,
    coupled: (Sparse, System),
    poisson: (Sparse, System),
    pressure_mass: (Sparse, System),
    /// The discrete energy after the last step, and its largest relative change in one step.
    energy: Option<f64>,
    energy_change: Option<f64>,
}

impl PressureCorrection {
    pub fn new(mut channel: Channel, options: ProjectionOptions) -> Result<Self, Breakdown> {
        let Channel { fluid, solid, fluid_spec, solid_spec, .. } = &mut channel;
        let flow = fluid.project(&fluid.work(&fluid_spec.initial_velocity, 0.0))?;
        let velocity = solid.project(&solid.work(&solid_spec.initial_velocity, 0.0))?;
        let displacement = channel.initial_displacement.clone();

        let (volume, zero) = (&channel.fluid.volume, channel.zeros());
        let system = |unknowns| System::new(unknowns, &channel.solves);
        let mut pressure_mass =
            (volume.form(&[(1.0, (P, None), (P, None))]), system(channel.pressures(0)));
        let mut work = zero.clone();
        if let Some(data) = &channel.fluid_spec.initial_pressure {
            volume.add_work(&mut work, (P, None), &volume.tabulate(|x| data(x, 0.0)));
        }
        let pressure = solve(&mut pressure_mass, &work)?;
        let now = Level { flow, pressure, corrections: zero, displacement, velocity };
        let divergence = volume.form(&[0, 1].map(|m| (1.0, (P, None), (m, Some(m)))));
        let laplacian = volume.form(&[0, 1].map(|m| (1.0, (P, Some(m)), (P, Some(m)))));
        let lambda = if options.form == ProjectionForm::Rotational { options.lambda } else { 0.0 };
        Ok(Self {
            before: now.clone(),
            now,
            second_order: options.second_order,
            rotational: lambda * channel.fluid_spec.viscosity,
            pressure_work: divergence.transposed(),
            gradient: volume.form(&[0, 1].map(|m| (1.0, (m, None), (P, Some(m))))),
            step: 0.0,
            coupled: (Sparse::new(divergence.rows(), &[]), system(channel.velocities())),
            divergence,
            poisson: (laplacian, system(channel.pressures(1))),
            pressure_mass,
            energy: None,
            energy_change: None,
            channel,
        })
    }

    /// The next time level.
    pub fn next(&mut self, step: Step) -> Result<Level, Breakdown> {
        let backward = Backward::new(self.second_order, step);
        let (s, density) = (backward.step, self.channel.fluid_spec.density);
        let start = backward.start(&self.now.displacement, &self.before.displacement);
        let velocity = self.coupled_velocity(backward, &start, step.time)?;

        let divergence = &self.divergence * &velocity;
        let increment = solve(&mut self.poisson, &(-density / s * &divergence))?;
        let correction = if self.rotational > 0.0 {
            solve(&mut self.pressure_mass, &(divergence * self.rotational))?
        } else {
            self.channel.zeros()
        };
        let gradient = self.channel.fluid.project(&(&self.gradient * &increment))?;
        Ok(Level {
            flow: &velocity - s / density * gradient,
            pressure: increment + &self.now.pressure - &correction,
            corrections: correction + &self.now.corrections,
            displacement: start + s * &velocity,
            velocity,
        })
    }

    /// Step 1, in the form (4.4). The solid's displacement is `start` + s ṽ.
    fn coupled_velocity(
        &mut self,
        backward: Backward,
        start: &Vector,
        time: f64,
    ) -> Result<Vector, Breakdown> {
        let s = backward.step;
        let load = self.load(backward, [&self.now, &self.before], start, time)
            + &self.pressure_work * &self.now.pressure;
        let walls = self.channel.wall_velocities(start, s, time);
        if self.step != s {
            (self.coupled.0, self.step) = (self.matrix(s), s);
            self.coupled.1.discard_factors();
        }
        self.coupled.1.solve(&self.coupled.0, &load, &self.now.velocity, &walls)
    }

    /// The matrix of step 1.
    fn matrix(&self, s: f64) -> Sparse {
        let Channel { fluid, solid, fluid_spec, solid_spec, .. } = &self.channel;
        let damping = solid_spec.damping;
        Sparse::sum(&[
            (fluid_spec.density / s, &fluid.mass),
            (1.0, &fluid.stiffness),
            (solid_spec.material.density / s + damping.alpha, &solid.mass),
            (s + damping.beta, &solid.stiffness),
        ])
    }

    /// Its load, without the pressure.
    fn load(
        &self,
        backward: Backward,
        [now, before]: [&Level; 2],
        start: &Vector,
        time: f64,
    ) -> Vector {
        let (channel, s) = (&self.channel, backward.step);
        let Channel { fluid, solid, .. } = channel;
        let inertia = [channel.fluid_spec.density / s, channel.solid_spec.material.density / s];
        let mut load = &fluid.mass * &backward.start(&now.flow, &before.flow) * inertia[0]
            + &solid.mass * &backward.start(&now.velocity, &before.velocity) * inertia[1]
            - &solid.stiffness * start
            + channel.load(time);
        if !channel.linearised {
            load -= &channel.advection(&backward.estimate(&now.flow, &before.flow));
        }
        load
    }

    /// The short steps of the start, which solve for the velocity and the pressure together.
    pub fn short_steps(&self, dt: f64) -> Result<[Level; 2], Breakdown> {
        let parts =
            [(1.0, &self.matrix(dt)), (-1.0, &self.pressure_work), (-1.0, &self.divergence)];
        let matrix = Sparse::sum(&parts);
        let mut system = System::new(self.channel.velocities_and_pressures(), &self.channel.solves);
        let pressures = self.channel.pressures(0);
        start::short_steps(&self.now, dt, |now, step| {
            let start = &now.displacement;
            let load = self.load(Backward::new(false, step), [now, now], start, step.time);
            let walls = self.channel.wall_velocities(start, dt, step.time);
            let solution = system.solve(&matrix, &load, &now.velocity, &walls)?;
            let pressure = pressures.extend(&pressures.restrict(&solution));
            let velocity = solution - &pressure;
            Ok(Level {
                flow: velocity.clone(),
                pressure,
                corrections: self.channel.zeros(),
                displacement: dt * &velocity + start,
                velocity,
            })
        })
    }

    /// Takes the initial pressure from those steps unless it is given, and the velocities if they
    /// have `jumped`.
    pub fn restart(&mut self, later: [Level; 2], jumped: bool) {
        if jumped {
            self.now.velocity = start::at_zero(&later, |level| &level.velocity);
            self.now.flow = self.now.velocity.clone();
        }
        if self.channel.fluid_spec.initial_pressure.is_none() {
            let [_, third] = later;
            self.now.pressure = third.pressure;
        }
        self.before = self.now.clone();
    }

    pub fn commit(&mut self, next: Level, dt: f64) {
        self.before = std::mem::replace(&mut self.now, next);
        let energy = self.discrete_energy(dt);
        if let Some(last) = self.energy.replace(energy).filter(|last| *last > 0.0) {
            let change = energy / last - 1.0;
            self.energy_change = Some(self.energy_change.map_or(change, |most| most.max(change)));
        }
    }

    /// Equations (3.4) and (3.16), with the weight 1/(λμ) that the proof gives to ‖q‖².
    fn discrete_energy(&self, dt: f64) -> f64 {
        let Channel { fluid, solid, fluid_spec, solid_spec, prestress, .. } = &self.channel;
        let mechanical = |reach: f64| {
            let level = |field: fn(&Level) -> &Vector| {
                extrapolate(reach, field(&self.now), field(&self.before))
            };
            fluid_spec.density * fluid.mass.square(&level(|level| &level.flow))
                + solid_spec.material.density * solid.mass.square(&level(|level| &level.velocity))
                + 2.0
                    * prestress
                        .elastic_energy(&solid.stiffness, &level(|level| &level.displacement))
        };
        let q = &self.now.corrections;
        let slope = dt * dt / fluid_spec.density * self.poisson.0.square(&(q + &self.now.pressure));
        let size = if self.rotational > 0.0 {
            dt / self.rotational * self.pressure_mass.0.square(q)
        } else {
            0.0
        };
        if self.second_order {
            mechanical(0.0) + mechanical(1.0) + 4.0 / 3.0 * slope + 2.0 * size
        } else {
            mechanical(0.0) + slope + size
        }
    }

    pub fn save_levels(&self, state: &mut State) -> Value {
        state.put_level(0, self.now.clone().arrays());
        state.put_level(1, self.before.clone().arrays());
        json!([self.energy, self.energy_change])
    }

    pub fn restore_levels(&mut self, state: &State, numbers: &Value) -> Result<(), Misfit> {
        (self.energy, self.energy_change) = (numbers[0].as_f64(), numbers[1].as_f64());
        state.read_level(0, self.now.arrays())?;
        state.read_level(1, self.before.arrays())
    }

    pub fn energies(&self) -> Vec<(&'static str, f64)> {
        let figures =
            [("discrete_energy", self.energy), ("largest_energy_change", self.energy_change)];
        figures.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }
}

fn solve((matrix, system): &mut (Sparse, System), load: &Vector) -> Result<Vector, Breakdown> {
    let zero = Vector::zeros(load.len());
    system.solve(matrix, load, &zero, &zero)
}
