//! What the scheme in the channel measures for the watch on its health.

use ndarray::Array2;

use super::{Channel, Lattice, P};
use crate::grid::tensor::{add_scaled, dot, norm, times};
use crate::linalg::Vector;
use crate::mesh::plane::{Point, Tensor};
use crate::problem::Surface;
use crate::rivals::schemes::PressureCorrection;
use crate::rivals::solution::Solution;
use crate::solver::health::{Budget, Deformation, Flows, Swept, WallSums, Watched};

impl Lattice {
    /// Each point with its weight, and the value of a vector field there.
    fn points(&self, field: &Vector) -> Vec<(Point, f64, Point)> {
        let [x, y] = [0, 1].map(|m| self.values(field, (m, None)));
        let (places, weights) = (self.tabulate(|x| x), self.weighted(&Array2::ones(x.dim())));
        places.indexed_iter().map(|(at, &place)| (place, weights[at], [x[at], y[at]])).collect()
    }

    /// The gradients at those points.
    fn gradients(&self, field: &Vector) -> Vec<Tensor> {
        let slopes = [0, 1].map(|m| [0, 1].map(|axis| self.values(field, (m, Some(axis)))));
        let gradient = |(at, _)| [0, 1].map(|m| [0, 1].map(|axis| slopes[m][axis][at]));
        slopes[0][0].indexed_iter().map(gradient).collect()
    }
}

impl Watched for PressureCorrection {
    fn flows(&self) -> Flows {
        let (channel, mut flows) = (&self.channel, Flows::default());
        if channel.fluid.wall_data.is_some() {
            for (_, length, v) in channel.fluid.wall.points(&self.now.flow) {
                flows.add_inflow(-channel.upward() * length * v[1]);
            }
        }
        for (_, length, v) in channel.solid.interface.points(&self.now.velocity) {
            flows.add_interface(v, [0.0, -channel.upward() * length]);
        }
        flows
    }

    fn swept(&self) -> Swept {
        let (channel, mut swept) = (&self.channel, Swept::default());
        for (_, length, u) in channel.solid.interface.points(&self.now.displacement) {
            swept.add(u, [0.0, -channel.upward() * length]);
        }
        swept
    }

    /// A spectral method's error has no one place.
    fn leak(&self) -> Option<crate::snapshot::Components> {
        None
    }

    fn budget(&self, time: f64) -> Budget {
        let (channel, now, mut budget) = (&self.channel, &self.now, Budget::of(self.diagnostics()));
        let Channel { fluid, solid, fluid_spec, solid_spec, .. } = channel;
        let (material, up) = (solid_spec.material, [0.0, channel.upward()]);
        for (medium, field, density, force) in [
            (fluid, &now.flow, fluid_spec.density, &fluid_spec.force),
            (solid, &now.velocity, material.density, &solid_spec.force),
        ] {
            for (x, volume, v) in medium.volume.points(field) {
                budget.speed = budget.speed.max(norm(v));
                budget.note_density(0.5 * density * dot(v, v), || x);
                force.iter().for_each(|force| budget.add_power(volume * dot(force(x, time), v)));
            }
        }
        for (x, length, v) in solid.interface.points(&now.velocity) {
            let load = channel.interface_load.as_ref().map(|load| load(x, up, time));
            budget.add_power(length * dot(load.unwrap_or_default(), v));
        }

        let pressures = fluid.wall.values(&now.pressure, (P, None));
        let lid = fluid.wall.points(&now.flow).into_iter().zip(fluid.wall.gradients(&now.flow));
        for (((_, length, v), gradient), &p) in lid.zip(&pressures) {
            let friction = times(channel.stress(fluid_spec.viscosity, 0.0, gradient), up);
            let carried = if channel.linearised { 0.0 } else { 0.5 * fluid_spec.density };
            budget.add_power(length * dot(add_scaled(friction, -p - carried * dot(v, v), up), v));
            budget.pressure = budget.pressure.max(p.abs());
        }
        let base = solid.wall.points(&now.velocity).into_iter();
        for ((_, length, v), stress) in
            base.zip(channel.solid_stresses(&solid.wall, &now.displacement))
        {
            budget.add_power(-length * dot(times(stress, up), v));
        }
        budget
    }

    fn deformation(&self, _: usize) -> Deformation {
        let (volume, u) = (&self.channel.solid.volume, &self.now.displacement);
        let mut deformation = Deformation::default();
        for ((x, weight, _), gradient) in volume.points(u).into_iter().zip(volume.gradients(u)) {
            deformation.add(x, weight, gradient);
        }
        deformation
    }

    /// Polynomials across the layer have no first cell to measure.
    fn wall(&self, _: Surface) -> WallSums {
        WallSums::default()
    }
}
