//! How the pressure loads a linear solid.
//!
//! The weak form puts the fluid's traction on the deformed normal n and area J. A linear solid has
//! no geometric stiffness to answer that, so a uniform pressure would bend and turn it. An ambient
//! pressure P on each body therefore acts on the undeformed normal N, which adds the load
//! P ⟨N − J n, φ⟩ with both normals pointing out of the fluid.
//!
//! P is the outlet's pressure, so the schemes are their papers' where that is zero. It is kept
//! within ½ρ|v|² of the body's mean pressure. What then stays on the deformed normal is no more than
//! the flow's own stresses, whose geometric stiffness a linear solid neglects anyway.

use super::Forms;
use crate::grid::tensor::{add_scaled, dot, scaled};
use crate::linalg::Vector;
use crate::mesh::Facet;
use crate::mesh::space::pair;
use crate::problem::{FluidSide, Law, SolidSpec, ambient_pressure};

impl Forms {
    /// The facets of the interface, each with the index of the body that it wets.
    fn wetted(&self) -> impl Iterator<Item = (&Facet, usize)> {
        let facets = self.model.mesh.interface();
        facets.filter_map(|facet| Some((facet, self.body_index(facet.across?.0))))
    }

    /// P for each body.
    pub fn ambient_pressures(&self, flow: &Vector) -> Vector {
        let is_open = |side: &FluidSide<2>| {
            matches!(side, FluidSide::Pressure { .. } | FluidSide::Outflow { .. })
        };
        let open = self.model.fluid_sides().filter(|(_, side)| is_open(side));
        let at_middle = |facet: &Facet| {
            self.pressure.scalar_at(flow, &self.cell(facet.triangle), [1.0 / 3.0; 3])
        };
        let means = self.mean_pressures(flow);
        let outlet = open.map(|(facet, _)| at_middle(facet)).reduce(f64::min);
        let speeds = (0..self.velocity.end).step_by(2).map(|index| pair(flow, index));
        let dynamic =
            0.5 * self.model.fluid.density * speeds.map(|v| dot(v, v)).fold(0.0, f64::max);
        // A nonlinear solid has the geometric stiffness, and needs none.
        let of_body = |(&mean, solid): (&f64, &SolidSpec<2>)| {
            if solid.law == Law::Linear { ambient_pressure(mean, outlet, dynamic) } else { 0.0 }
        };
        means.iter().zip(&self.model.solids).map(of_body).collect()
    }

    /// The mean pressure on each body, weighted by the undeformed area; zero for a dry body.
    fn mean_pressures(&self, flow: &Vector) -> Vector {
        let mut sums = vec![[0.0; 2]; self.model.solids.len()];
        for (facet, body) in self.wetted() {
            let cell = self.cell(facet.triangle);
            for (at, weight) in cell.side_quadrature(facet.side) {
                let pressure = self.pressure.scalar_at(flow, &cell, at);
                sums[body] = add_scaled(sums[body], weight, [pressure, 1.0]);
            }
        }
        sums.into_iter().map(|[force, area]| if area > 0.0 { force / area } else { 0.0 }).collect()
    }

    /// P ⟨N − J n, φ⟩ on the mesh displaced by `shift`.
    pub fn ambient_pressure_load(&self, pressures: &Vector, shift: &Vector) -> Vector {
        let mut load = self.zeros();
        for (&Facet { triangle, side, .. }, body) in self.wetted() {
            let (cell, moved) = (self.cell(triangle), self.moved_cell(triangle, shift));
            let stretch = moved.length(side) / cell.length(side);
            let turn = add_scaled(cell.normal(side), -stretch, moved.normal(side));
            self.add_traction(&mut load, &cell, side, &|_| scaled(turn, pressures[body]));
        }
        load
    }
}
