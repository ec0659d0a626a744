//! He and Shen's periodic channel, their section 4.2: a layer of fluid on a layer of solid, each
//! against a wall, in a Fourier-Legendre basis.

mod fields;
mod health;
mod lattice;
mod layout;
mod stress;

pub(super) use lattice::{Lattice, P};

use super::options::{Equations, ProjectionOptions};
use super::prestress::Prestress;
use super::system::{Solves, System};
use crate::linalg::Unknowns;
use crate::linalg::{Sparse, Vector};
use crate::mesh::plane::Point;
use crate::problem::{FluidSpec, Problem, SolidSpec, SurfaceLoad, VectorData};
use crate::solver::Breakdown;
use lattice::{Layer, Operand};

/// One layer, with its matrices.
pub(super) struct Medium {
    pub volume: Lattice,
    /// (u, φ), with no density.
    pub mass: Sparse,
    /// The viscous or the elastic form.
    pub stiffness: Sparse,
    interface: Lattice,
    wall: Lattice,
    /// The wall's velocity in the fluid, and its displacement in the solid.
    wall_data: Option<VectorData<2>>,
    projection: System,
}

pub(super) struct Channel {
    pub fluid: Medium,
    pub solid: Medium,
    pub fluid_spec: FluidSpec<2>,
    pub solid_spec: SolidSpec<2>,
    pub equations: Equations,
    pub linearised: bool,
    pub solves: Solves,
    /// The solid's u₀.
    pub initial_displacement: Vector,
    pub prestress: Prestress,
    interface_load: Option<SurfaceLoad<2>>,
}

impl Channel {
    pub fn new(
        problem: &Problem<2>,
        options: ProjectionOptions,
        solves: &Solves,
    ) -> Result<Self, crate::diagnosis::Diagnosis> {
        let [(fluid_layer, lid), (solid_layer, base)] = layout::layers(problem, options)?;
        let (fluid, solid) =
            (problem.fluid.clone().ok_or(super::model::NO_FLUID)?, problem.solids[0].clone());
        let terms = |mu, lambda, spring| stress_terms(options.equations, mu, lambda, spring);
        let elastic = terms(solid.material.mu, solid.material.lambda, solid.spring);
        let mut medium = Medium::new(solid_layer, &elastic, base, solves);
        let work = medium.work(&solid.initial_displacement, 0.0);
        let mut channel = Self {
            initial_displacement: medium.project(&work)?,
            fluid: Medium::new(fluid_layer, &terms(fluid.viscosity, 0.0, 0.0), lid, solves),
            solid: medium,
            fluid_spec: fluid,
            solid_spec: solid,
            equations: options.equations,
            linearised: problem.linearised,
            solves: solves.clone(),
            prestress: Prestress::none(work.len()),
            interface_load: problem.interfaces[0].load.clone(),
        };
        channel.integrate_prestress();
        Ok(channel)
    }

    pub fn zeros(&self) -> Vector {
        Vector::zeros(self.fluid.mass.rows())
    }

    /// The y component of the normal that points from the solid into the fluid.
    fn upward(&self) -> f64 {
        self.fluid.volume.layer.size[1].signum()
    }

    /// The velocities of both layers, off the walls.
    pub fn velocities(&self) -> Unknowns {
        let fluid = self.fluid.volume.layer.indices(&[0, 1], |j| j != 1);
        let solid = self.solid.volume.layer.indices(&[0, 1], |j| j > 1);
        Unknowns::none(self.fluid.mass.rows()).with(fluid).with(solid)
    }

    /// Those and the pressures.
    pub fn velocities_and_pressures(&self) -> Unknowns {
        let layer = self.fluid.volume.layer;
        self.velocities().with(layer.indices(&[P], |j| j < layer.degree))
    }

    /// The pressures, one degree lower, from function `first` on: from 1, they vanish on the interface.
    pub fn pressures(&self, first: usize) -> Unknowns {
        let layer = self.fluid.volume.layer;
        Unknowns::none(layer.coefficients())
            .with(layer.indices(&[P], |j| (first..layer.degree).contains(&j)))
    }

    /// The work of the body forces, of the prestress and of the load on the interface.
    pub fn load(&self, time: f64) -> Vector {
        let mut load = self.fluid.work(&self.fluid_spec.force, time)
            + self.solid.work(&self.solid_spec.force, time)
            - &self.prestress.force;
        if let Some(data) = &self.interface_load {
            load += &self.solid.interface.work(&|x| data(x, [0.0, self.upward()], time));
        }
        load
    }

    /// ρ(v·∇v, φ) + ½ρ⟨(v·n) v, φ⟩, whose second term makes it do no work.
    pub fn advection(&self, velocity: &Vector) -> Vector {
        let (Medium { volume, interface, .. }, mut load) = (&self.fluid, self.zeros());
        let wind = [0, 1].map(|m| volume.values(velocity, (m, None)));
        let inflow = interface.values(velocity, (1, None)) * self.upward();
        for m in 0..2 {
            let along = |axis: usize| volume.values(velocity, (m, Some(axis))) * &wind[axis];
            volume.add_work(&mut load, (m, None), &(along(0) + along(1)));
            interface.add_work(
                &mut load,
                (m, None),
                &(interface.values(velocity, (m, None)) * &inflow * 0.5),
            );
        }
        load * self.fluid_spec.density
    }

    /// The velocities of the walls. The solid's takes `start` to its data in one `step`.
    pub fn wall_velocities(&self, start: &Vector, step: f64, time: f64) -> Vector {
        let mut base = self.solid.wall_values(time);
        self.solid.wall_indices().into_iter().for_each(|i| base[i] -= start[i]);
        base / step + self.fluid.wall_values(time)
    }
}

impl Medium {
    fn new(
        layer: Layer,
        stiffness: &[(f64, Operand, Operand)],
        wall_data: Option<VectorData<2>>,
        solves: &Solves,
    ) -> Self {
        let line = |s: f64| Lattice::new(layer, [layer.rules()[0].clone(), vec![(s, 1.0)]]);
        let volume = Lattice::new(layer, layer.rules());
        Self {
            mass: volume.form(&[0, 1].map(|m| (1.0, (m, None), (m, None)))),
            stiffness: volume.form(stiffness),
            interface: line(0.0),
            wall: line(1.0),
            wall_data,
            projection: System::new(
                Unknowns::none(layer.coefficients()).with(layer.indices(&[0, 1], |_| true)),
                solves,
            ),
            volume,
        }
    }

    pub fn work(&self, data: &Option<VectorData<2>>, time: f64) -> Vector {
        let work = |data: &VectorData<2>| self.volume.work(&|x: Point| data(x, time));
        data.as_ref().map_or_else(|| Vector::zeros(self.mass.rows()), work)
    }

    /// The vector field u whose (u, φ) is `work`.
    pub fn project(&mut self, work: &Vector) -> Result<Vector, Breakdown> {
        let zero = Vector::zeros(work.len());
        self.projection.solve(&self.mass, work, &zero, &zero)
    }

    fn wall_indices(&self) -> Vec<usize> {
        self.wall.layer.indices(&[0, 1], |j| j == 1)
    }

    /// The Fourier coefficients of the wall's data.
    fn wall_values(&self, time: f64) -> Vector {
        let mut values = Vector::zeros(self.mass.rows());
        if let Some(data) = &self.wall_data {
            let work = self.wall.work(&|x| data(x, time)) / self.wall.layer.size[0];
            for (k, index) in self.wall_indices().into_iter().enumerate() {
                // The mean square of a Fourier function is 1/2, except for the constant.
                values[index] = if k < 2 { work[index] } else { 2.0 * work[index] };
            }
        }
        values
    }
}

/// The terms of (σ(u), ∇φ) + c₀(u, φ).
fn stress_terms(
    equations: Equations,
    mu: f64,
    lambda: f64,
    spring: f64,
) -> Vec<(f64, Operand, Operand)> {
    let mut terms = vec![(spring, (0, None), (0, None)), (spring, (1, None), (1, None))];
    for (m, n) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        terms.push((mu, (m, Some(n)), (m, Some(n))));
        if equations == Equations::Elastic {
            terms.extend([(mu, (m, Some(n)), (n, Some(m))), (lambda, (m, Some(m)), (n, Some(n)))]);
        }
    }
    terms
}
