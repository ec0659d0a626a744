//! The volume that crosses the interface, as the solid sweeps it and as the fluid carries it.
//!
//! Both are tested with the pressure's shape functions q, as the continuity equation is. They are
//! positive out of the fluid.

use super::Forms;
use crate::grid::tensor::{add_scaled, dot, times};
use crate::linalg::Vector;
use crate::mesh::element::{Barycentric, Cell};
use crate::mesh::plane::{Point, turned};

impl Forms {
    /// ⟨(b − a)·J n, q⟩ between two displacements a and b of the solid. J n is linear in the
    /// displacement, so its value halfway makes the volume exact.
    pub fn swept_volume(&self, from: &Vector, to: &Vector) -> Vector {
        self.over_interface(&self.zeros(), &|cell, at, normal| {
            let [a, b] = [from, to].map(|field| self.velocity.vector_at(field, cell, at));
            let stretch = |gradient| turned(times(gradient, turned(normal)));
            let weight = if self.model.moves() { -0.5 } else { 0.0 };
            let halfway =
                add_scaled(add_scaled(normal, weight, stretch(a.1)), weight, stretch(b.1));
            dot(b.0, halfway) - dot(a.0, halfway)
        })
    }

    /// ⟨v·n, q⟩ on the mesh displaced by `shift`.
    pub fn interface_flux(&self, flow: &Vector, shift: &Vector) -> Vector {
        self.over_interface(shift, &|cell, at, normal| {
            dot(self.velocity.vector_at(flow, cell, at).0, normal)
        })
    }

    /// ⟨f, q⟩, where f takes a cell, a point of its side and the normal there.
    fn over_interface(
        &self,
        shift: &Vector,
        f: &dyn Fn(&Cell, Barycentric, Point) -> f64,
    ) -> Vector {
        let mut integrals = self.zeros();
        for facet in self.model.mesh.interface() {
            let cell = self.moved_cell(facet.triangle, shift);
            for (at, weight) in cell.side_quadrature(facet.side) {
                let value = weight * f(&cell, at, cell.normal(facet.side));
                self.pressure.basis(&cell, at).for_each(|(i, q)| integrals[i] += value * q.value);
            }
        }
        integrals
    }
}
