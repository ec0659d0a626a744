//! What a nonlinear material adds to the linear solid's forms, with the implicit solid's laws.
//!
//! The extra force is G(u) = (P(∇u) − σ(u), ∇φ), less what a pressure gains by following the surface.
//! A step takes G(u*) + G′(u*)(u − u*) about its predicted displacement u*, which leaves O(Δt⁴).

use super::Forms;
use crate::grid::tensor::{add_scaled, matrix, minus, scaled, times};
use crate::linalg::{Entries, Sparse, Vector};
use crate::mesh::element::{Barycentric, Cell};
use crate::mesh::space::{pair, set_pair};
use crate::problem::{Law, SolidSide};
use crate::solid::Kinematics;
use crate::solver::{Breakdown, FailureKind};

impl Forms {
    /// The deformation at a point by the body's own law, and by the linear one.
    pub(super) fn kinematics(
        &self,
        u: &Vector,
        cell: &Cell,
        at: Barycentric,
    ) -> [Kinematics<2>; 2] {
        let gradient = self.velocity.vector_at(u, cell, at).1;
        [self.body(cell).law, Law::Linear].map(|law| Kinematics::new(law, gradient))
    }

    fn nonlinear<'a>(&self, cells: &'a [Cell]) -> impl Iterator<Item = &'a Cell> {
        cells.iter().filter(|cell| self.body(cell).law != Law::Linear)
    }

    /// G and G′; `None` if all the solids are linear.
    pub fn nonlinear_terms(
        &self,
        cells: &[Cell],
        u: &Vector,
        time: f64,
    ) -> Result<Option<(Vector, Sparse)>, Breakdown> {
        if self.nonlinear(cells).next().is_none() {
            return Ok(None);
        }
        let (mut force, mut entries) = (self.follower_force(u, time), Entries::new());
        for cell in self.nonlinear(cells) {
            let (material, points) = (self.body(cell).material, cell.quadrature());
            let mut tangents = Vec::new();
            for &(at, weight) in &points {
                let [own, linear] = self.kinematics(u, cell, at);
                if own.volume_ratio() <= 0.0 {
                    let diagnosis = [
                        "the load is too great for the material",
                        "lessen it, or shorten the step",
                    ];
                    return Err(Breakdown::new(
                        FailureKind::Folded,
                        "a solid turns inside out",
                        diagnosis,
                    )
                    .at(&cell.point(at)));
                }
                let difference = |[a, b]: [[[f64; 2]; 2]; 2]| [0, 1].map(|m| minus(a[m], b[m]));
                let stress = difference([&own, &linear].map(|law| law.stress(material)));
                for (index, shape) in self.velocity.basis(cell, at) {
                    let sum =
                        add_scaled(pair(&force, index), weight, times(stress, shape.gradient));
                    set_pair(&mut force, index, sum);
                }
                // The change of the stress with each entry of ∇u.
                tangents.push([0, 1].map(|n| {
                    [0, 1].map(|k| {
                        let unit = matrix(|i, j| f64::from((i, j) == (n, k)));
                        difference([&own, &linear].map(|law| law.stress_change(material, unit)))
                    })
                }));
            }
            self.velocity.integrate(&mut entries, cell, &points, |point, test, trial| {
                let columns = tangents[point].map(|by| {
                    add_scaled(
                        scaled(times(by[0], test.gradient), trial.gradient[0]),
                        trial.gradient[1],
                        times(by[1], test.gradient),
                    )
                });
                matrix(|m, n| columns[n][m])
            });
        }
        Ok(Some((force, Sparse::new(self.size(), &entries))))
    }

    fn follower_force(&self, u: &Vector, time: f64) -> Vector {
        let (mesh, mut force) = (&self.model.mesh, self.zeros());
        for facet in mesh.facets.iter().filter(|facet| !mesh.is_fluid(facet.triangle)) {
            let Some(boundary) = facet.label.map(|label| &self.model.boundaries[label]) else {
                continue;
            };
            let cell = self.cell(facet.triangle);
            let resisting = |at| {
                let (x, normal) = (cell.point(at), cell.normal(facet.side));
                let present = times(self.kinematics(u, &cell, at)[0].cofactor(), normal);
                match (&boundary.load, &boundary.solid) {
                    (Some(load), _) => minus(load(x, normal, time), load(x, present, time)),
                    (_, Some(SolidSide::Follower { pressure, traction })) => {
                        let pull = traction.as_ref().map_or([0.0; 2], |traction| traction(x, time));
                        minus(scaled(present, pressure(x, time)), pull)
                    }
                    _ => [0.0; 2],
                }
            };
            self.add_traction(&mut force, &cell, facet.side, &resisting);
        }
        force
    }

    /// The elastic energy beyond the linear solid's.
    pub fn nonlinear_energy(&self, cells: &[Cell], u: &Vector) -> f64 {
        let of_cell = |cell: &Cell| {
            let at_point = |(at, weight): (Barycentric, f64)| {
                let [own, linear] =
                    self.kinematics(u, cell, at).map(|law| law.energy(self.body(cell).material));
                weight * (own - linear)
            };
            cell.quadrature().into_iter().map(at_point).sum::<f64>()
        };
        self.nonlinear(cells).map(of_cell).sum()
    }
}
