//! What can be measured from a solution in the channel.

use ndarray::Array2;

use super::lattice::{Lattice, Layer};
use super::{Channel, P};
use crate::fem::algebra::Vector;
use crate::fem::options::Equations;
use crate::fem::plane::{Point, Tensor, stress};
use crate::fem::schemes::{PressureCorrection, Step};
use crate::fem::{Breakdown, FluidPoint, Solution};
use crate::grid::tensor::{scaled, trace};
use crate::simulation::{Diagnostics, SideIntegrals, SolidSample};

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

impl Channel {
    pub(super) fn stress(&self, mu: f64, lambda: f64, gradient: Tensor) -> Tensor {
        match self.equations {
            Equations::Elastic => stress(mu, gradient, lambda * trace(gradient)),
            Equations::Laplacian => gradient.map(|row| scaled(row, mu)),
        }
    }
}

impl Solution for PressureCorrection {
    fn advance(&mut self, step: Step) -> Result<(), Breakdown> {
        let next = self.next(step)?;
        self.commit(next, step.dt);
        Ok(())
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
        let (point, material) =
            (self.channel.solid.volume.layer.at(x)?, self.channel.solid_spec.material);
        let (displacement, gradient) = point.vector(&self.now.displacement);
        let [[xx, xy], [_, yy]] = self.channel.stress(material.mu, material.lambda, gradient);
        Some(SolidSample {
            displacement,
            velocity: point.vector(&self.now.velocity).0,
            stress: [xx, xy, yy],
        })
    }

    /// The periodic sides are no boundaries, and give zero.
    fn boundary_integrals(&self, label: usize) -> SideIntegrals {
        let (channel, normal) = (&self.channel, [0.0, 0.0, -1.0, 1.0][label]);
        let line =
            if normal == channel.upward() { &channel.fluid.wall } else { &channel.fluid.interface };
        let (velocity, gradient) = line.vector(&self.now.flow);
        SideIntegrals {
            pressure_force: [0.0, normal * line.integral(&self.now.pressure, P, None)],
            viscous_force: channel
                .stress(channel.fluid_spec.viscosity, 0.0, gradient)
                .map(|row| -normal * row[1]),
            outflow: normal * velocity[1],
        }
    }

    fn diagnostics(&self) -> Diagnostics {
        let (Channel { fluid, solid, fluid_spec, solid_spec, .. }, now) =
            (&self.channel, &self.now);
        let divergence: Array2<f64> = fluid.volume.values(&now.flow, (0, Some(0)))
            + fluid.volume.values(&now.flow, (1, Some(1)));
        let [length, depth] = fluid.volume.layer.size;
        Diagnostics {
            fluid_kinetic: 0.5 * fluid_spec.density * fluid.mass.square(&now.flow),
            solid_kinetic: 0.5 * solid_spec.material.density * solid.mass.square(&now.velocity),
            solid_elastic: 0.5 * solid.stiffness.square(&now.displacement),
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
