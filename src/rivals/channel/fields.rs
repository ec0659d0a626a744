//! What can be measured from a solution in the channel.

use ndarray::Array2;
use serde_json::Value;

use super::lattice::{Lattice, Layer};
use super::{Channel, P};
use crate::linalg::Vector;
use crate::mesh::plane::{Point, Tensor};
use crate::rivals::schemes::{Level, PressureCorrection};
use crate::rivals::solution::FluidPoint;
use crate::rivals::solution::Solution;
use crate::rivals::start;
use crate::rivals::step::Motion;
use crate::rivals::step_control::StepControl;
use crate::snapshot::Components;
use crate::solver::Breakdown;
use crate::solver::Moments;
use crate::solver::{Diagnostics, Misfit, SideIntegrals, SolidSample, State};

impl Layer {
    /// A lattice of one point, if that lies in the layer.
    fn at(self, x: Point) -> Option<Lattice> {
        let place = [0, 1].map(|m| (x[m] - self.origin[m]) / self.size[m]);
        let inside = place.iter().all(|s| (-1e-9..=1.0 + 1e-9).contains(s));
        inside.then(|| Lattice::new(self, place.map(|s| vec![(s, 1.0)])))
    }
}

impl Lattice {
    fn integral(&self, field: &Vector, component: usize, derivative: Option<usize>) -> f64 {
        self.weighted(&self.values(field, (component, derivative))).sum()
    }

    /// The integrals of a vector field and of its gradient; for one point, their values.
    fn vector(&self, field: &Vector) -> (Point, Tensor) {
        let gradient = [0, 1].map(|m| [0, 1].map(|axis| self.integral(field, m, Some(axis))));
        ([0, 1].map(|m| self.integral(field, m, None)), gradient)
    }
}

impl PressureCorrection {
    /// Of a level that a step of `dt` has reached.
    fn motion(&self, level: &Level, dt: f64) -> Motion {
        let Channel { fluid, solid, fluid_spec, .. } = &self.channel;
        let velocities = |lattice: &Lattice, field| {
            let [x, y] = [0, 1].map(|m| lattice.values(field, (m, None)));
            x.into_iter().zip(y).map(Point::from).collect()
        };
        let pressures = fluid.volume.values(&level.pressure, (P, None));
        let layer = fluid.volume.layer;
        let inertia = fluid_spec.density * layer.size[1].abs() / layer.degree as f64;
        Motion::new(
            velocities(&fluid.volume, &level.flow),
            velocities(&solid.volume, &level.velocity),
            pressures.fold(0.0, |most, p| p.abs().max(most)) * dt / inertia,
        )
    }
}

impl Solution for PressureCorrection {
    fn start(&mut self, dt: f64) -> Result<Option<f64>, Breakdown> {
        let later = self.short_steps(dt)?;
        let motions = later.each_ref().map(|level| self.motion(level, dt));
        let jump = start::jump(&self.initial_motion(), &motions);
        self.restart(later, jump.is_some());
        Ok(jump)
    }

    fn advance(&mut self, control: &mut StepControl) -> Result<(), Breakdown> {
        let step = control.next_step();
        let next = self.next(step)?;
        if control.accepts(step, self.motion(&next, step.dt)) {
            self.commit(next, step.dt);
        }
        Ok(())
    }

    fn save(&self, state: &mut State) -> Value {
        self.save_levels(state)
    }

    fn restore(&mut self, state: &State, numbers: &Value) -> Result<(), Misfit> {
        self.restore_levels(state, numbers)
    }

    fn initial_motion(&self) -> Motion {
        self.motion(&self.now, 0.0)
    }

    fn fluid_at(&self, x: Point, _: bool) -> Option<FluidPoint> {
        let point = self.channel.fluid.volume.layer.at(x)?;
        let (velocity, gradient) = point.vector(&self.now.flow);
        Some(FluidPoint {
            position: x,
            velocity,
            gradient,
            pressure: point.integral(&self.now.pressure, P, None),
        })
    }

    fn solid_at(&self, x: Point) -> Option<SolidSample> {
        let point = self.channel.solid.volume.layer.at(x)?;
        let stress = self.channel.solid_stresses(&point, &self.now.displacement)[[0, 0]];
        Some(SolidSample {
            displacement: point.vector(&self.now.displacement).0.into(),
            velocity: point.vector(&self.now.velocity).0.into(),
            stress: Components::of_symmetric(stress),
        })
    }

    /// The periodic sides are no boundaries, and give zero.
    fn boundary_integrals(&self, label: usize) -> SideIntegrals {
        let (channel, normal) = (&self.channel, [0.0, 0.0, -1.0, 1.0][label]);
        let line =
            if normal == channel.upward() { &channel.fluid.wall } else { &channel.fluid.interface };
        let (velocity, gradient) = line.vector(&self.now.flow);
        let integrals = SideIntegrals::new(
            [0.0, normal * line.integral(&self.now.pressure, P, None)],
            channel.stress(channel.fluid_spec.viscosity, 0.0, gradient).map(|row| -normal * row[1]),
            normal * velocity[1],
        );
        // A periodic side has no ends, so its torque would depend on where the period is cut.
        SideIntegrals { moments: Moments::unknown(), ..integrals }
    }

    fn diagnostics(&self) -> Diagnostics {
        let (Channel { fluid, solid, fluid_spec, solid_spec, prestress, .. }, now) =
            (&self.channel, &self.now);
        let divergence: Array2<f64> = fluid.volume.values(&now.flow, (0, Some(0)))
            + fluid.volume.values(&now.flow, (1, Some(1)));
        let [length, depth] = fluid.volume.layer.size;
        Diagnostics {
            fluid_kinetic: 0.5 * fluid_spec.density * fluid.mass.square(&now.flow),
            solid_kinetic: 0.5 * solid_spec.material.density * solid.mass.square(&now.velocity),
            solid_elastic: prestress.elastic_energy(&solid.stiffness, &now.displacement),
            max_divergence: divergence.fold(0.0, |most, value| value.abs().max(most)),
            fluid_volume: length * depth.abs(),
            net_inflow: -self.channel.upward() * fluid.wall.integral(&now.flow, 1, None),
        }
    }

    fn nodes(&self) -> usize {
        self.now.flow.len() / 3
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        self.energies()
    }
}
