//! The weak forms of a model in a pair of spaces: what the schemes on triangles are made from.

mod ambient;
mod conditions;
mod fluid;
mod motion;
mod nonlinear;
mod solid;
mod volume;

pub(super) use conditions::{Conditions, Media};
pub(super) use fluid::FluidMatrices;
pub(super) use motion::MeshMotion;
pub(super) use solid::SolidMatrices;

use super::model::Model;
use crate::grid::tensor::{add_scaled, dot, scaled};
use crate::linalg::Vector;
use crate::mesh::element::{Cell, Element};
use crate::mesh::plane::{Point, Tensor};
use crate::mesh::space::{Space, pair, set_pair};

pub(super) struct Forms {
    pub model: Model,
    /// Of the fluid's velocity, and of the solid's velocity and displacement.
    pub velocity: Space,
    pub pressure: Space,
    /// One at the coefficients of the solid, and zero at the others.
    pub in_solid: Vector,
    /// The solid's u₀.
    pub initial_displacement: Vector,
}

impl Forms {
    pub fn new(model: Model, [velocity, pressure]: [Element; 2]) -> Self {
        let velocity = Space::vector(&model.mesh, velocity);
        let pressure = Space::pressure(&model.mesh, pressure, velocity.end);
        let mut in_solid = Vector::zeros(pressure.end);
        for (triangle, _) in model.mesh.solid_triangles() {
            velocity.indices(triangle).iter().for_each(|&i| set_pair(&mut in_solid, i, [1.0; 2]));
        }
        let initial_displacement = Vector::zeros(0);
        let mut forms = Self { model, velocity, pressure, in_solid, initial_displacement };
        forms.initial_displacement = forms.interpolate(&forms.solid_cells(), &|cell, x| {
            forms.body(cell).initial_displacement.as_ref().map_or([0.0; 2], |data| data(x, 0.0))
        });
        forms
    }

    /// The length of every vector.
    pub fn size(&self) -> usize {
        self.pressure.end
    }

    pub fn zeros(&self) -> Vector {
        Vector::zeros(self.size())
    }

    /// A triangle in the undeformed geometry.
    pub fn cell(&self, triangle: usize) -> Cell {
        let mesh = &self.model.mesh;
        Cell::new(triangle, mesh.triangles[triangle].vertices.map(|point| mesh.points[point]))
    }

    /// A triangle whose vertices are displaced by `shift`.
    pub fn moved_cell(&self, triangle: usize, shift: &Vector) -> Cell {
        let mesh = &self.model.mesh;
        let moved =
            |point: usize| add_scaled(mesh.points[point], 1.0, pair(shift, 2 * mesh.nodes[point]));
        Cell::new(triangle, mesh.triangles[triangle].vertices.map(moved))
    }

    pub fn fluid_cells(&self, shift: &Vector) -> Vec<Cell> {
        self.model.mesh.fluid_triangles().map(|triangle| self.moved_cell(triangle, shift)).collect()
    }

    pub fn solid_cells(&self) -> Vec<Cell> {
        self.model.mesh.solid_triangles().map(|(triangle, _)| self.cell(triangle)).collect()
    }

    /// The index of the first coefficient of each node of some triangles, once each.
    pub fn nodes(&self, triangles: impl Iterator<Item = usize>) -> Vec<usize> {
        let nodes = triangles.flat_map(|triangle| self.velocity.nodes(triangle));
        let mut indices: Vec<_> = nodes.map(|(index, _)| index).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    /// The field with these values at the nodes of some cells.
    pub fn interpolate(&self, cells: &[Cell], value: &dyn Fn(&Cell, Point) -> Point) -> Vector {
        let (mut field, mut done) = (self.zeros(), vec![false; self.size()]);
        for cell in cells {
            for (index, at) in self.velocity.nodes(cell.triangle) {
                if !std::mem::replace(&mut done[index], true) {
                    set_pair(&mut field, index, value(cell, cell.point(at)));
                }
            }
        }
        field
    }

    /// Adds the work of a force per length, given at each point of one side of a cell.
    pub fn add_traction(
        &self,
        load: &mut Vector,
        cell: &Cell,
        side: usize,
        traction: &dyn Fn([f64; 3]) -> Point,
    ) {
        for (at, weight) in cell.side_quadrature(side) {
            self.velocity.add_force(load, cell, at, scaled(traction(at), weight));
        }
    }
}

/// c I.
pub(super) fn identity(c: f64) -> Tensor {
    [[c, 0.0], [0.0, c]]
}

/// The block of 2μ ε(u):ε(φ) + λ ∇·u ∇·φ, from the gradients of the test and the trial shape.
#[inline]
pub(super) fn lame(mu: f64, lambda: f64, test: Point, trial: Point) -> Tensor {
    let inner = dot(test, trial);
    let entry = |m: usize, n: usize| mu * test[n] * trial[m] + lambda * test[m] * trial[n];
    [[entry(0, 0) + mu * inner, entry(0, 1)], [entry(1, 0), entry(1, 1) + mu * inner]]
}
