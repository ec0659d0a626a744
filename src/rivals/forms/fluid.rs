//! The fluid's forms, on the mesh displaced by `shift`:
//!
//! ρ(v̇ + a·∇v, φ) + 2μ(ε(v), ε(φ)) − (p, ∇·φ) − (∇·v − s, q) = (f, φ) + ⟨σn, φ⟩.

use super::{Forms, identity, lame};
use crate::grid::tensor::{dot, scaled, times};
use crate::linalg::{Entries, Sparse, Vector};
use crate::mesh::element::{Barycentric, Cell, Element, Shape};
use crate::mesh::plane::{Tensor, stress, turned};
use crate::problem::FluidSide;

pub(crate) struct FluidMatrices {
    pub cells: Vec<Cell>,
    /// ρ(v, φ).
    pub mass: Sparse,
    /// 2μ(ε(v), ε(φ)) − (p, ∇·φ) − (∇·v, q).
    pub stokes: Sparse,
}

impl Forms {
    pub fn fluid_matrices(&self, shift: &Vector) -> FluidMatrices {
        let (fluid, cells) = (&self.model.fluid, self.fluid_cells(shift));
        let inertia = |_: &Cell, a: Shape, b: Shape| identity(fluid.density * a.value * b.value);
        let viscous = |_, a: Shape, b: Shape| lame(fluid.viscosity, 0.0, a.gradient, b.gradient);
        let mut entries = Entries::new();
        for cell in &cells {
            self.velocity.integrate(&mut entries, cell, &cell.quadrature(), viscous);
            self.add_divergence(&mut entries, cell);
        }
        let mass = self.velocity.assemble(self.size(), &cells, inertia);
        FluidMatrices { cells, mass, stokes: Sparse::new(self.size(), &entries) }
    }

    fn add_divergence(&self, entries: &mut Entries, cell: &Cell) {
        let mut local = [[[0.0; 2]; 6]; 3];
        for (at, weight) in cell.quadrature() {
            let shapes = cell.shapes(self.velocity.element, at);
            for (row, (_, q)) in local.iter_mut().zip(self.pressure.basis(cell, at)) {
                for (sum, v) in row.iter_mut().zip(&shapes) {
                    (0..2).for_each(|m| sum[m] -= weight * q.value * v.gradient[m]);
                }
            }
        }
        for (&i, row) in self.pressure.indices(cell.triangle).iter().zip(local) {
            for (&j, [x, y]) in self.velocity.indices(cell.triangle).iter().zip(row) {
                entries.extend([(i, j, x), (j, i, x), (i, j + 1, y), (j + 1, i, y)]);
            }
        }
    }

    /// ρ(a·∇v, φ) as a matrix, for the wind a.
    pub fn advection(&self, cells: &[Cell], wind: &Vector) -> Sparse {
        let (density, mut entries) = (self.model.fluid.density, Entries::new());
        for cell in cells {
            let points = cell.quadrature();
            let winds = points.map(|(at, _)| self.velocity.vector_at(wind, cell, at).0);
            self.velocity.integrate(&mut entries, cell, &points, |point, test, trial| {
                identity(density * test.value * dot(winds[point], trial.gradient))
            });
        }
        Sparse::new(self.size(), &entries)
    }

    /// ρ⟨|a·n| v·τ, φ·τ⟩ where the wind a enters through an outflow side; nothing if it nowhere does.
    /// Such fluid then brings no momentum along the side, which would otherwise feed eddies there
    /// without bound.
    pub fn backflow(&self, wind: &Vector, shift: &Vector) -> Option<Sparse> {
        let mut entries = Entries::new();
        let is_open = |side: &FluidSide<2>| matches!(side, FluidSide::Outflow { .. });
        let sides = self.model.fluid_sides().filter(|_| !self.model.linearised);
        for (facet, _) in sides.filter(|(_, side)| is_open(side)) {
            let cell = self.moved_cell(facet.triangle, shift);
            let (normal, points) = (cell.normal(facet.side), cell.side_quadrature(facet.side));
            let inflow = |at| (-dot(self.velocity.vector_at(wind, &cell, at).0, normal)).max(0.0);
            let (fluxes, tangent) =
                (points.map(|(at, _)| self.model.fluid.density * inflow(at)), turned(normal));
            self.velocity.integrate(&mut entries, &cell, &points, |point, test, trial| {
                tangent.map(|t| scaled(tangent, t * fluxes[point] * test.value * trial.value))
            });
        }
        (!entries.is_empty()).then(|| Sparse::new(self.size(), &entries))
    }

    /// ρ(a·∇v, φ) as a load, for the wind a and a known v.
    pub fn advected(&self, cells: &[Cell], wind: &Vector, velocity: &Vector) -> Vector {
        let (space, mut load) = (&self.velocity, self.zeros());
        for cell in cells {
            for (at, weight) in cell.quadrature() {
                let rate =
                    times(space.vector_at(velocity, cell, at).1, space.vector_at(wind, cell, at).0);
                space.add_force(
                    &mut load,
                    cell,
                    at,
                    scaled(rate, weight * self.model.fluid.density),
                );
            }
        }
        load
    }

    /// Σ γh²/μ (∇p, ∇q) for P1 pressures, with h² twice the area of a triangle.
    pub fn stabilisation(&self, cells: &[Cell], gamma: f64) -> Sparse {
        let mut entries = Entries::new();
        for cell in cells {
            let weight = gamma * 2.0 * cell.area * cell.area / self.model.fluid.viscosity;
            let basis = self.pressure.basis(cell, [1.0 / 3.0; 3]);
            for (i, q) in basis.clone() {
                entries.extend(
                    basis.clone().map(|(j, p)| (i, j, weight * dot(q.gradient, p.gradient))),
                );
            }
        }
        Sparse::new(self.size(), &entries)
    }

    /// The lumped mass matrix of the pressure, which for P0 is the exact one.
    pub fn pressure_weights(&self, cells: &[Cell]) -> Vector {
        let mut weights = self.zeros();
        for cell in cells {
            let indices = self.pressure.indices(cell.triangle);
            indices.iter().for_each(|&i| weights[i] += cell.area / indices.len() as f64);
        }
        weights
    }

    /// The pressure with these values at its nodes.
    pub fn interpolate_pressure(&self, cells: &[Cell], value: &dyn Fn([f64; 2]) -> f64) -> Vector {
        let (mut field, mut done) = (self.zeros(), vec![false; self.size()]);
        for cell in cells {
            let constant = self.pressure.element == Element::P0;
            let places = if constant { [cell.point([1.0 / 3.0; 3]); 3] } else { cell.corners };
            for (&index, x) in self.pressure.indices(cell.triangle).iter().zip(places) {
                if !std::mem::replace(&mut done[index], true) {
                    field[index] = value(x);
                }
            }
        }
        field
    }

    /// ρ(`rate`, φ) and the work of the data. `flow` estimates the velocity at that time.
    pub fn fluid_load(
        &self,
        fluid: &FluidMatrices,
        rate: Vector,
        flow: &Vector,
        shift: &Vector,
        time: f64,
    ) -> Vector {
        let (spec, mut rate) = (&self.model.fluid, rate);
        if let Some(force) = &spec.force {
            rate.scaled_add(
                1.0 / spec.density,
                &self.interpolate(&fluid.cells, &|_, x| force(x, time)),
            );
        }
        let mut load = &fluid.mass * &rate;
        if let Some(source) = &self.model.fluid.mass_source {
            self.add_source(&mut load, &fluid.cells, &|x| source(x, time));
        }
        self.add_pressures(&mut load, flow, shift, time);
        load
    }

    fn add_source(&self, load: &mut Vector, cells: &[Cell], source: &dyn Fn([f64; 2]) -> f64) {
        let source = self.interpolate_pressure(cells, source);
        for cell in cells {
            for (at, weight) in cell.quadrature() {
                let value = weight * self.pressure.scalar_at(&source, cell, at);
                self.pressure.basis(cell, at).for_each(|(i, q)| load[i] -= value * q.value);
            }
        }
    }

    /// An outflow has σn = −pn. A side that gives p itself has n·σn = −p − 2μ τ·∂v/∂τ, as ∇·v = 0.
    fn add_pressures(&self, load: &mut Vector, flow: &Vector, shift: &Vector, time: f64) {
        for (facet, side) in self.model.fluid_sides() {
            let (pressure, viscosity) = match side {
                FluidSide::Pressure { pressure, .. } => (pressure, self.model.fluid.viscosity),
                FluidSide::Outflow { pressure } => (pressure, 0.0),
                _ => continue,
            };
            let cell = self.moved_cell(facet.triangle, shift);
            let normal = cell.normal(facet.side);
            self.add_traction(load, &cell, facet.side, &|at| {
                let gradient = self.velocity.vector_at(flow, &cell, at).1;
                let stretching = dot(turned(normal), times(gradient, turned(normal)));
                let pressure = pressure.as_ref().map_or(0.0, |data| data(cell.point(at), time));
                scaled(normal, -pressure - 2.0 * viscosity * stretching)
            });
        }
    }

    pub fn fluid_stress(&self, flow: &Vector, cell: &Cell, at: Barycentric) -> Tensor {
        let gradient = self.velocity.vector_at(flow, cell, at).1;
        stress(self.model.fluid.viscosity, gradient, -self.pressure.scalar_at(flow, cell, at))
    }
}
