//! What can be read off the implicit solid's current level.

use super::body::ImplicitSolid;
use super::element::Element;
use crate::grid::tensor::{contract, dot, product};
use crate::linalg::Vector;
use crate::mesh::{Place, Shapes};
use crate::problem::{Law, Material};
use crate::snapshot::Components;
use crate::solid::kinematics::plus;
use crate::solver::SolidSample;
use crate::solver::health::Deformation;

/// The solution at a quadrature point.
pub(super) struct Densities<const D: usize> {
    pub position: [f64; D],
    pub volume: f64,
    pub velocity: [f64; D],
    /// The kinetic and the elastic energy per undeformed volume, the spring's included.
    pub energies: [f64; 2],
}

impl<const D: usize> ImplicitSolid<D> {
    /// The displacement and the velocity at an element's nodes.
    fn on(&self, element: &Element<D>) -> [Vec<[f64; D]>; 2] {
        let now = &self.levels[1];
        [&now.displacement, &now.velocity]
            .map(|field: &Vector| element.gather(field.as_slice().expect("vectors are contiguous")))
    }

    /// The stress is Cauchy's, without its viscous part.
    pub(super) fn at(&self, (index, xi): Place<D>) -> SolidSample {
        let (element, shapes) =
            (&self.form.elements[index], &self.form.shape.mesh.elements[index].shapes(xi));
        let [u, w] = self.on(element);
        let at = self.form.kinematics(shapes, &u);
        let piola = plus(
            self.form.elastic_stress(element, shapes, &u),
            1.0,
            product(at.f, self.form.prestress_at(element, shapes)),
        );
        SolidSample {
            displacement: shapes.value(&u).into(),
            velocity: shapes.value(&w).into(),
            stress: Components::of_symmetric(at.cauchy(piola)),
        }
    }

    pub(super) fn for_each_point(&self, mut visit: impl FnMut(Densities<D>)) {
        let (spec, material @ Material { density, lambda, mu }) =
            (&self.form.spec, self.form.spec.material);
        for (index, element) in self.form.elements.iter().enumerate() {
            let [u, w] = self.on(element);
            let dilatation = self.form.dilatation(element, &u);
            for (k, shapes @ &Shapes { position, weight: volume, .. }) in
                element.points.iter().enumerate()
            {
                let (at, displacement, velocity) =
                    (self.form.kinematics(shapes, &u), shapes.value(&u), shapes.value(&w));
                let prestressed = self.form.prestress.get(index).map_or(0.0, |stresses| {
                    contract(stresses[k], at.strain) + material.energy_density(stresses[k])
                });
                let squares = lambda * dot(dilatation, element.basis_at(position)).powi(2)
                    + spec.spring * dot(displacement, displacement);
                let energies = [
                    0.5 * density * dot(velocity, velocity),
                    mu * at.shear_energy() + 0.5 * squares + prestressed,
                ];
                visit(Densities { position, volume, velocity, energies });
            }
        }
    }

    /// Nothing for a nonlinear material, which holds at any strain and rotation.
    pub(super) fn linear_range(&self) -> Deformation {
        let mut deformation = Deformation::default();
        for element in self.form.elements.iter().filter(|_| self.form.spec.law == Law::Linear) {
            let [u, _] = self.on(element);
            element.points.iter().for_each(|shapes| {
                deformation.add(shapes.position, shapes.weight, shapes.gradient(&u))
            });
        }
        deformation
    }
}
