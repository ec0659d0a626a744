//! The stresses in the channel, in either set of equations.

use ndarray::Array2;

use super::Channel;
use super::lattice::Lattice;
use crate::grid::tensor::{add_scaled, dot, scaled, trace};
use crate::linalg::Vector;
use crate::mesh::plane::{Tensor, stress};
use crate::rivals::options::Equations;

impl Channel {
    pub(super) fn stress(&self, mu: f64, lambda: f64, gradient: Tensor) -> Tensor {
        match self.equations {
            Equations::Elastic => stress(mu, gradient, lambda * trace(gradient)),
            Equations::Laplacian => gradient.map(|row| scaled(row, mu)),
        }
    }

    /// C:∇u on a lattice, or σ₀ + C:∇(u − u₀) if the solid is prestressed.
    pub(super) fn solid_stresses(
        &self,
        lattice: &Lattice,
        displacement: &Vector,
    ) -> Array2<Tensor> {
        let (spec, material) = (&self.solid_spec, self.solid_spec.material);
        let initial = spec.initial_stress.as_ref().filter(|_| spec.prestressed);
        let strained = displacement - &self.initial_displacement * f64::from(initial.is_some());
        let slopes = [0, 1].map(|m| [0, 1].map(|axis| lattice.values(&strained, (m, Some(axis)))));
        let mut stresses = lattice.tabulate(|x| initial.map_or([[0.0; 2]; 2], |data| data(x, 0.0)));
        for (point, given) in stresses.indexed_iter_mut() {
            let gradient = [0, 1].map(|m| [0, 1].map(|axis| slopes[m][axis][point]));
            let hooke = self.stress(material.mu, material.lambda, gradient);
            *given = [0, 1].map(|m| add_scaled(given[m], 1.0, hooke[m]));
        }
        stresses
    }

    pub(super) fn integrate_prestress(&mut self) {
        let (volume, material) = (&self.solid.volume, self.solid_spec.material);
        let stresses = self.solid_stresses(volume, &self.zeros());
        for (m, axis) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let component = stresses.map(|stress| stress[m][axis]);
            volume.add_work(&mut self.prestress.force, (m, Some(axis)), &component);
        }
        let densities = stresses.map(|&[top, bottom]| match self.equations {
            Equations::Elastic => material.energy_density([top, bottom]),
            Equations::Laplacian => 0.5 * (dot(top, top) + dot(bottom, bottom)) / material.mu,
        });
        self.prestress.energy = volume.weighted(&densities).sum();
    }
}
