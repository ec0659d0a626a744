//! How the pressure loads a linear solid.
//!
//! The weak form puts the fluid's traction on the deformed normal n and area J. A linear solid has
//! no geometric stiffness to answer that, so a uniform pressure would bend and turn it. The mean
//! pressure P on each body therefore acts on the undeformed normal N, which adds the load
//! P ⟨N − J n, φ⟩ with both normals pointing out of the fluid.

use super::Forms;
use crate::fem::algebra::Vector;
use crate::fem::mesh::Facet;
use crate::grid::tensor::{along, scaled};

impl Forms {
    /// The facets of the interface, each with the index of the body that it wets.
    fn wetted(&self) -> impl Iterator<Item = (&Facet, usize)> {
        let facets = self.model.mesh.interface();
        facets.filter_map(|facet| Some((facet, self.body_index(facet.across?.0))))
    }

    /// P for each body, weighted by the undeformed area; zero for a dry body.
    pub fn mean_pressures(&self, flow: &Vector) -> Vector {
        let mut sums = vec![[0.0; 2]; self.model.solids.len()];
        for (facet, body) in self.wetted() {
            let cell = self.cell(facet.triangle);
            for (at, weight) in cell.side_quadrature(facet.side) {
                let pressure = self.pressure.scalar_at(flow, &cell, at);
                sums[body] = along(sums[body], weight, [pressure, 1.0]);
            }
        }
        sums.into_iter().map(|[force, area]| if area > 0.0 { force / area } else { 0.0 }).collect()
    }

    /// P ⟨N − J n, φ⟩ on the mesh displaced by `shift`.
    pub fn mean_pressure_load(&self, pressures: &Vector, shift: &Vector) -> Vector {
        let mut load = self.zeros();
        for (&Facet { triangle, side, .. }, body) in self.wetted() {
            let (cell, moved) = (self.cell(triangle), self.moved_cell(triangle, shift));
            let stretch = moved.length(side) / cell.length(side);
            let turn = along(cell.normal(side), -stretch, moved.normal(side));
            self.add_traction(&mut load, &cell, side, &|_| scaled(turn, pressures[body]));
        }
        load
    }
}
