//! One element with its quadrature, and the projection that keeps it from locking.
//!
//! A nearly incompressible solid would lock if θ = 0 held at every quadrature point. The volume term
//! is therefore ½λ(Πθ)², where Π projects onto the linear functions on the element. That is the mixed
//! Q2-P1 element with its pressure eliminated, which is stable and of full order for any λ. On a
//! tetrahedron Π changes nothing, so that element is too stiff where λ is hundreds of times μ.

use crate::grid::tensor::{minus, sum};
use crate::mesh::{QuadraticCell, Shapes};

pub(super) struct Element<const D: usize> {
    pub nodes: Vec<usize>,
    pub points: Vec<Shapes<D>>,
    centre: [f64; D],
    /// An orthonormal basis of the linear functions: each one's value at the centre, and its gradient.
    basis: Vec<(f64, [f64; D])>,
}

/// The coefficients of a linear function in an element's basis. The plane leaves the last at zero.
pub(super) type Linear = [f64; 4];

impl<const D: usize> Element<D> {
    pub fn new(cell: &QuadraticCell<D>) -> Self {
        let points = cell.quadrature();
        let centre = points[points.len() / 2].position;
        let mut element = Self { nodes: cell.nodes.clone(), points, centre, basis: Vec::new() };
        // Gram-Schmidt on 1, x, y and z.
        for k in 0..=D {
            let mut next =
                (f64::from(k == 0), std::array::from_fn(|axis| f64::from(k == axis + 1)));
            let overlaps = element.project(|_, x| element.at(next, x));
            for (overlap, (value, gradient)) in overlaps.into_iter().zip(&element.basis) {
                next = (
                    next.0 - overlap * value,
                    std::array::from_fn(|a| next.1[a] - overlap * gradient[a]),
                );
            }
            let squares = element
                .points
                .iter()
                .map(|point| point.weight * element.at(next, point.position).powi(2));
            let scale = squares.sum::<f64>().sqrt().recip();
            element.basis.push((scale * next.0, next.1.map(|slope| scale * slope)));
        }
        element
    }

    fn at(&self, (value, gradient): (f64, [f64; D]), x: [f64; D]) -> f64 {
        let offset = minus(x, self.centre);
        value + sum::<f64, D>(|axis| gradient[axis] * offset[axis])
    }

    /// The value of each basis function at a place.
    pub fn basis_at(&self, x: [f64; D]) -> Linear {
        std::array::from_fn(|k| self.basis.get(k).map_or(0.0, |&function| self.at(function, x)))
    }

    /// Π of the function with this `value` at each quadrature point, by its index and its place.
    pub fn project(&self, value: impl Fn(usize, [f64; D]) -> f64) -> Linear {
        let mut coefficients = [0.0; 4];
        for (index, point) in self.points.iter().enumerate() {
            let weighted = point.weight * value(index, point.position);
            let basis = self.basis_at(point.position);
            (0..=D).for_each(|k| coefficients[k] += weighted * basis[k]);
        }
        coefficients
    }

    /// The values at its nodes of a vector field over the whole body.
    pub fn gather(&self, field: &[f64]) -> Vec<[f64; D]> {
        self.nodes.iter().map(|&node| field.as_chunks().0[node]).collect()
    }
}
