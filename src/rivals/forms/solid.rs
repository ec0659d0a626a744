//! The solid's forms, on the undeformed mesh: M ü + C u̇ + K u = loads, where
//!
//! K = (σ(u), ε(φ)) + c₀(u, φ),  C = α M/ρ + β K,
//!
//! and a prestress counts among the loads.

use super::{Forms, identity, lame};
use crate::grid::tensor::{add_scaled, minus, scaled, times, trace};
use crate::linalg::{Sparse, Vector};
use crate::mesh::Region;
use crate::mesh::element::{Barycentric, Cell, Shape};
use crate::mesh::plane::{Tensor, stress};
use crate::mesh::space::{pair, set_pair};
use crate::problem::{Law, Material, SolidSide, SolidSpec};
use crate::rivals::prestress::Prestress;

pub(crate) struct SolidMatrices {
    pub cells: Vec<Cell>,
    pub mass: Sparse,
    pub damping: Sparse,
    pub stiffness: Sparse,
    pub prestress: Prestress,
}

impl SolidMatrices {
    /// M/s + C + s K: the matrix of the velocity v in a backward step with u = ū + s v.
    pub fn step_matrix(&self, step: f64) -> Sparse {
        Sparse::sum(&[(1.0 / step, &self.mass), (1.0, &self.damping), (step, &self.stiffness)])
    }
}

impl Forms {
    /// The index of the body that a solid triangle belongs to.
    pub(super) fn body_index(&self, triangle: usize) -> usize {
        match self.model.mesh.triangles[triangle].region {
            Region::Solid(body) => body,
            Region::Fluid => unreachable!("only solid cells have a body"),
        }
    }

    pub fn body(&self, cell: &Cell) -> &SolidSpec<2> {
        &self.model.solids[self.body_index(cell.triangle)]
    }

    pub fn solid_matrices(&self, lumped: bool) -> SolidMatrices {
        let (cells, size) = (self.solid_cells(), self.size());
        let damping = |cell: &Cell| self.body(cell).damping;
        let mass = |weight: &dyn Fn(&Cell) -> f64| {
            let form = |cell: &Cell, a: Shape, b: Shape| identity(weight(cell) * a.value * b.value);
            let mass = self.velocity.assemble(size, &cells, form);
            if lumped { Sparse::from_diagonal(&mass.row_sums()) } else { mass }
        };
        let stiffness = |weight: &dyn Fn(&Cell) -> f64| {
            self.velocity.assemble(size, &cells, |cell, a, b| {
                let SolidSpec { material, spring, .. } = self.body(cell);
                let elastic = lame(material.mu, material.lambda, a.gradient, b.gradient);
                let spring = identity(spring * a.value * b.value);
                [0, 1].map(|m| scaled(add_scaled(elastic[m], 1.0, spring[m]), weight(cell)))
            })
        };
        let (friction, viscous) = (mass(&|c| damping(c).alpha), stiffness(&|c| damping(c).beta));
        SolidMatrices {
            mass: mass(&|cell| self.body(cell).material.density),
            damping: Sparse::sum(&[(1.0, &friction), (1.0, &viscous)]),
            stiffness: stiffness(&|_| 1.0),
            prestress: self.prestress(&cells),
            cells,
        }
    }

    fn prestress(&self, cells: &[Cell]) -> Prestress {
        let Prestress { mut force, mut energy } = Prestress::none(self.size());
        let undeformed = self.zeros();
        for cell in cells.iter().filter(|cell| self.body(cell).prestressed) {
            for (at, weight) in cell.quadrature() {
                let stress = self.solid_stress(&undeformed, cell, at);
                energy += weight * self.body(cell).material.energy_density(stress);
                for (index, shape) in self.velocity.basis(cell, at) {
                    let sum =
                        add_scaled(pair(&force, index), weight, times(stress, shape.gradient));
                    set_pair(&mut force, index, sum);
                }
            }
        }
        Prestress { force, energy }
    }

    /// M `rate` and the work of the prestress, the body forces, the tractions and the loads on the
    /// interface.
    pub fn solid_load(&self, solid: &SolidMatrices, mut rate: Vector, time: f64) -> Vector {
        if self.model.solids.iter().any(|body| body.force.is_some()) {
            rate += &self.interpolate(&solid.cells, &|cell, x| {
                let SolidSpec { force, material, .. } = self.body(cell);
                force
                    .as_ref()
                    .map_or([0.0; 2], |data| scaled(data(x, time), 1.0 / material.density))
            });
        }
        let mut load = &solid.mass * &rate - &solid.prestress.force;
        for (facet, side) in self.model.solid_sides() {
            if let SolidSide::Traction(Some(data)) = side {
                let cell = self.cell(facet.triangle);
                self.add_traction(&mut load, &cell, facet.side, &|at| data(cell.point(at), time));
            }
        }
        for facet in self.model.mesh.facets.iter().filter(|f| !self.model.mesh.is_fluid(f.triangle))
        {
            if let Some(data) =
                facet.label.and_then(|label| self.model.boundaries[label].load.as_ref())
            {
                let cell = self.cell(facet.triangle);
                let traction = |at| data(cell.point(at), cell.normal(facet.side), time);
                self.add_traction(&mut load, &cell, facet.side, &traction);
            }
        }
        load
    }

    /// Cauchy's stress. In a linear body it is C:∇u, or σ₀ + C:∇(u − u₀) with a prestress.
    pub fn solid_stress(&self, displacement: &Vector, cell: &Cell, at: Barycentric) -> Tensor {
        let body = self.body(cell);
        if body.law != Law::Linear {
            let [own, _] = self.kinematics(displacement, cell, at);
            return own.cauchy(own.stress(body.material));
        }
        let hooke = |field| {
            let Material { lambda, mu, .. } = body.material;
            let gradient = self.velocity.vector_at(field, cell, at).1;
            stress(mu, gradient, lambda * trace(gradient))
        };
        let Some(initial) = body.initial_stress.as_ref().filter(|_| body.prestressed) else {
            return hooke(displacement);
        };
        let given = initial(cell.point(at), 0.0);
        let (now, then) = (hooke(displacement), hooke(&self.initial_displacement));
        [0, 1].map(|m| add_scaled(given[m], 1.0, minus(now[m], then[m])))
    }
}
