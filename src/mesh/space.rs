//! Finite-element spaces: the numbering of shape functions, and fields made from them.
//!
//! Every vector of a run has one layout: two coefficients for each velocity node of the whole
//! mesh, then the pressures. The fluid and the solid thus share indices on the interface, and
//! each solve frees the part that is its own.

use std::collections::HashMap;

use super::element::{Barycentric, Cell, Element, Shape, on_side};
use super::plane::{Point, Tensor};
use super::{Facet, Mesh};
use crate::grid::tensor::add_scaled;
use crate::linalg::{Entries, Sparse, Vector};

pub(crate) struct Space {
    pub element: Element,
    /// For each triangle, the index of the first coefficient of each of its shape functions.
    indices: Vec<Vec<usize>>,
    /// One past the last coefficient.
    pub end: usize,
}

/// A test or trial function at a point: the index of its first coefficient, and its shape.
pub(crate) type Basis = (usize, Shape);

impl Space {
    /// Vector fields on the whole mesh, with bubbles in the fluid only. The vertices come first,
    /// so they have the same indices for every element.
    pub fn vector(mesh: &Mesh, element: Element) -> Self {
        let mut count = mesh.nodes.iter().max().map_or(0, |last| last + 1);
        let mut extra = HashMap::new();
        let mut node = |key: [usize; 2]| {
            *extra.entry(key).or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let indices = (0..mesh.triangles.len()).map(|triangle| {
            let [a, b, c] = mesh.triangles[triangle].vertices.map(|point| mesh.nodes[point]);
            let mut nodes = vec![a, b, c];
            if element == Element::P2 {
                nodes.extend([(a, b), (b, c), (c, a)].map(|(i, j)| node([i.min(j), i.max(j)])));
            } else if element == Element::P1Bubble && mesh.is_fluid(triangle) {
                nodes.push(node([triangle; 2]));
            }
            nodes.iter().map(|node| 2 * node).collect()
        });
        Self { element, indices: indices.collect(), end: 2 * count }
    }

    /// P0 or P1 scalar fields in the fluid, numbered from `start`.
    pub fn pressure(mesh: &Mesh, element: Element, start: usize) -> Self {
        let mut numbers = HashMap::new();
        let mut indices = vec![Vec::new(); mesh.triangles.len()];
        for triangle in mesh.fluid_triangles() {
            let nodes = mesh.triangles[triangle].vertices.map(|point| mesh.nodes[point]);
            for &key in
                if element == Element::P0 { std::slice::from_ref(&triangle) } else { &nodes }
            {
                let next = start + numbers.len();
                indices[triangle].push(*numbers.entry(key).or_insert(next));
            }
        }
        Self { element, indices, end: start + numbers.len() }
    }

    pub fn indices(&self, triangle: usize) -> &[usize] {
        &self.indices[triangle]
    }

    /// The functions that do not vanish on a cell.
    pub fn basis(&self, cell: &Cell, at: Barycentric) -> impl Iterator<Item = Basis> + Clone {
        self.indices(cell.triangle).iter().copied().zip(cell.shapes(self.element, at))
    }

    /// The index and the place of each node of a triangle at which a coefficient is a value.
    pub fn nodes(&self, triangle: usize) -> impl Iterator<Item = (usize, Barycentric)> {
        let count = if self.element == Element::P2 { 6 } else { 3 };
        let place = |k: usize| on_side(k % 3, if k < 3 { 0.0 } else { 0.5 });
        self.indices(triangle).iter().take(count).enumerate().map(move |(k, &i)| (i, place(k)))
    }

    /// Those of [`Space::nodes`] that lie on a facet.
    pub fn facet_nodes(&self, facet: &Facet) -> impl Iterator<Item = (usize, Barycentric)> {
        self.nodes(facet.triangle).filter(|(_, at)| at[(facet.side + 2) % 3] == 0.0)
    }

    pub fn scalar_at(&self, field: &Vector, cell: &Cell, at: Barycentric) -> f64 {
        self.basis(cell, at).map(|(index, shape)| field[index] * shape.value).sum()
    }

    /// The value and the gradient of a vector field.
    pub fn vector_at(&self, field: &Vector, cell: &Cell, at: Barycentric) -> (Point, Tensor) {
        let (mut value, mut gradient) = ([0.0; 2], [[0.0; 2]; 2]);
        for (index, shape) in self.basis(cell, at) {
            let nodal = pair(field, index);
            value = add_scaled(value, shape.value, nodal);
            (0..2).for_each(|m| gradient[m] = add_scaled(gradient[m], nodal[m], shape.gradient));
        }
        (value, gradient)
    }

    /// Adds the work of a force at one point to a load.
    pub fn add_force(&self, load: &mut Vector, cell: &Cell, at: Barycentric, force: Point) {
        for (index, shape) in self.basis(cell, at) {
            set_pair(load, index, add_scaled(pair(load, index), shape.value, force));
        }
    }

    /// Adds the integral of a form between vector fields over some points of a cell. The form
    /// takes the number of the point, the test and the trial shape, and gives `[test][trial]`.
    pub fn integrate(
        &self,
        entries: &mut Entries,
        cell: &Cell,
        points: &[(Barycentric, f64)],
        form: impl Fn(usize, Shape, Shape) -> Tensor,
    ) {
        let indices = self.indices(cell.triangle);
        let mut local = [[0.0; 12]; 12];
        for (point, &(at, weight)) in points.iter().enumerate() {
            let shapes = &cell.shapes(self.element, at)[..indices.len()];
            for (&test, rows) in shapes.iter().zip(local.chunks_exact_mut(2)) {
                for (b, &trial) in shapes.iter().enumerate() {
                    let block = form(point, test, trial);
                    for m in 0..2 {
                        rows[m][2 * b] += weight * block[m][0];
                        rows[m][2 * b + 1] += weight * block[m][1];
                    }
                }
            }
        }
        let global = |k: usize| indices[k / 2] + k % 2;
        for (i, row) in local[..2 * indices.len()].iter().enumerate() {
            for (j, &value) in row.iter().enumerate().filter(|(_, value)| **value != 0.0) {
                entries.push((global(i), global(j), value));
            }
        }
    }

    /// The matrix of a form over some cells.
    pub fn assemble(
        &self,
        size: usize,
        cells: &[Cell],
        form: impl Fn(&Cell, Shape, Shape) -> Tensor,
    ) -> Sparse {
        let mut entries = Entries::new();
        for cell in cells {
            self.integrate(&mut entries, cell, &cell.quadrature(), |_, a, b| form(cell, a, b));
        }
        Sparse::new(size, &entries)
    }
}

/// The two coefficients of a node.
pub(crate) fn pair(field: &Vector, index: usize) -> Point {
    [field[index], field[index + 1]]
}

pub(crate) fn set_pair(field: &mut Vector, index: usize, value: Point) {
    (field[index], field[index + 1]) = (value[0], value[1]);
}
