//! Quadratic, curved quadrilaterals or hexahedra.
//!
//! On a structured grid, an element spans two cells along each axis, so its 3^D nodes are the grid's own. Where a count of
//! cells is odd, the elements are those of one cell more.

use crate::grid::tensor::{
    add_scaled, determinant, dot, inverse, matrix, minus, norm, scaled, times, transposed, vector,
};
use crate::grid::{GridSpec, Side, side_indices};

/// Gauss's three points on [−1, 1], with their weights. They integrate the mass matrix exactly.
pub(crate) const GAUSS: [(f64, f64); 3] =
    [(-0.774_596_669_241_483_4, 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)];

pub(crate) struct TensorCells<const D: usize> {
    pub elements: Vec<TensorCell<D>>,
    /// Where each node lies. The two ends of a periodic axis share theirs.
    pub points: Vec<[f64; D]>,
}

/// One element. Its nodes are numbered with axis 0 running fastest.
pub(crate) struct TensorCell<const D: usize> {
    pub nodes: Vec<usize>,
    pub(super) points: Vec<[f64; D]>,
}

/// An element, and the coordinates ξ in it.
pub(crate) type Place<const D: usize> = (usize, [f64; D]);

/// A side of an element that lies on a boundary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub element: usize,
    pub side: Side,
    /// Whether its coordinate runs against the boundary's parameter.
    pub is_reversed: bool,
}

/// The shape functions at one point of an element.
pub(crate) struct Shapes<const D: usize> {
    pub position: [f64; D],
    pub values: Vec<f64>,
    pub gradients: Vec<[f64; D]>,
    /// The volume that a quadrature point stands for, or on a side the area.
    pub weight: f64,
    /// ∇ξ_a for each of the element's coordinates.
    grad_xi: [[f64; D]; D],
}

/// The digits of `number`, in these bases, least significant first.
fn digits<const D: usize>(mut number: usize, bases: [usize; D]) -> [usize; D] {
    bases.map(|base| {
        let digit = number % base;
        number /= base;
        digit
    })
}

/// The elements along each axis of a grid.
fn counts<const D: usize>(grid: &GridSpec<D>) -> [usize; D] {
    grid.cells.map(|cells| cells.div_ceil(2))
}

fn number<const D: usize>(digits: [usize; D], bases: [usize; D]) -> usize {
    (0..D).rev().fold(0, |total, axis| total * bases[axis] + digits[axis] % bases[axis])
}

impl<const D: usize> TensorCells<D> {
    pub fn new(grid: &GridSpec<D>) -> Self {
        let counts = counts(grid);
        let grid = GridSpec { cells: counts.map(|count| 2 * count), ..grid.clone() };
        let lines = grid.nodes();
        let element = |element| {
            let first = digits(element, counts).map(|index| 2 * index);
            let indices = (0..3_usize.pow(D as u32)).map(|node| {
                let offset = digits(node, [3; D]);
                std::array::from_fn(|axis| first[axis] + offset[axis])
            });
            let (nodes, points) =
                indices.map(|index| (number(index, lines), grid.point(index))).unzip();
            TensorCell { nodes, points }
        };
        Self {
            elements: (0..counts.iter().product()).map(element).collect(),
            points: (0..lines.iter().product())
                .map(|node| grid.point(digits(node, lines)))
                .collect(),
        }
    }

    /// The faces on a side of a grid, in the order of its parameter.
    pub fn along(grid: &GridSpec<D>, side: Side) -> Vec<Face> {
        let counts = counts(grid);
        let face = |index| Face { element: number(index, counts), side, is_reversed: false };
        side_indices(counts.map(|count| count - 1), side).map(face).collect()
    }

    /// The place of a point of a grid's unit cube.
    pub fn find(grid: &GridSpec<D>, r: [f64; D]) -> Place<D> {
        let counts = counts(grid);
        let scaled = vector::<f64, D>(|axis| r[axis] * counts[axis] as f64);
        let index: [usize; D] =
            std::array::from_fn(|axis| (scaled[axis] as usize).min(counts[axis] - 1));
        (number(index, counts), vector(|axis| 2.0 * (scaled[axis] - index[axis] as f64) - 1.0))
    }

    /// The place of a point in space, in the element that holds it or misses it by the least.
    pub fn locate(&self, x: [f64; D]) -> Option<Place<D>> {
        let reach = |(_, xi): &Place<D>| xi.iter().fold(0.0, |most: f64, s| most.max(s.abs()));
        let places = self
            .elements
            .iter()
            .enumerate()
            .filter_map(|(index, element)| Some((index, element.coordinates(x)?)));
        places.min_by(|a, b| reach(a).total_cmp(&reach(b)))
    }
}

impl<const D: usize> TensorCell<D> {
    /// At the coordinates ξ in [−1, 1]. The weight is the volume of a unit step in each.
    pub fn shapes(&self, xi: [f64; D]) -> Shapes<D> {
        let factors = xi.map(|s| [0.5 * s * (s - 1.0), 1.0 - s * s, 0.5 * s * (s + 1.0)]);
        let slopes = xi.map(|s| [s - 0.5, -2.0 * s, s + 0.5]);
        let shape = |node| {
            let offset = digits(node, [3; D]);
            let product =
                |by: Option<usize>| {
                    (0..D)
                        .map(|a| {
                            if by == Some(a) { slopes[a][offset[a]] } else { factors[a][offset[a]] }
                        })
                        .product()
                };
            (product(None), vector::<f64, D>(|axis| product(Some(axis))))
        };
        let (values, slopes): (Vec<f64>, Vec<_>) = (0..self.nodes.len()).map(shape).unzip();
        // Offsets from the first node keep their digits far from the origin.
        let offset = |node: usize, k: usize| self.points[node][k] - self.points[0][k];
        let jacobian = matrix(|k, axis| {
            slopes
                .iter()
                .enumerate()
                .map(|(node, slope)| offset(node, k) * slope[axis])
                .sum::<f64>()
        });
        let grad_xi = inverse(jacobian);
        Shapes {
            position: values
                .iter()
                .zip(&self.points)
                .fold([0.0; D], |sum, (&value, &x)| add_scaled(sum, value, x)),
            gradients: slopes.into_iter().map(|slope| times(transposed(grad_xi), slope)).collect(),
            values,
            weight: determinant(jacobian).abs(),
            grad_xi,
        }
    }

    /// The coordinates of a point in it or just outside, by Newton's method.
    fn coordinates(&self, x: [f64; D]) -> Option<[f64; D]> {
        /// Enough to converge from the centre of any element that is fit for use.
        const ITERATIONS: usize = 8;
        let (last, mut xi) = (self.points.len() - 1, [0.0; D]);
        let square = |a, b| dot(minus(a, b), minus(a, b));
        // The two diagonals through the first two corners bound a quadrilateral's size.
        let size = square(self.points[0], self.points[last])
            .max(square(self.points[2], self.points[last - 2]));
        if square(x, self.points[last / 2]) > size {
            return None;
        }
        for _ in 0..ITERATIONS {
            let shapes = self.shapes(xi);
            let step = times(shapes.grad_xi, minus(x, shapes.position));
            xi = add_scaled(xi, 1.0, step).map(|s| s.clamp(-1.5, 1.5));
            if norm(step) < 1e-7 {
                return Some(xi);
            }
        }
        None
    }

    /// Whether its Jacobian has one sign at all its nodes.
    pub fn is_unfolded(&self) -> bool {
        let sign = |node| {
            determinant(self.shapes(digits(node, [3; D]).map(|k| k as f64 - 1.0)).grad_xi).signum()
        };
        (0..self.nodes.len()).all(|node| sign(node) == sign(0))
    }

    pub fn quadrature(&self) -> Vec<Shapes<D>> {
        let point = |index| {
            let rules = digits(index, [3; D]).map(|k| GAUSS[k]);
            let shapes = self.shapes(rules.map(|rule| rule.0));
            Shapes {
                weight: shapes.weight * rules.iter().map(|rule| rule.1).product::<f64>(),
                ..shapes
            }
        };
        (0..self.nodes.len()).map(point).collect()
    }

    /// The points of a rule on one of its sides, each with the outward normal.
    pub fn side_quadrature(&self, side: Side) -> Vec<(Shapes<D>, [f64; D])> {
        let point = |index: [usize; D]| {
            let mut rules = index.map(|k| GAUSS[k]);
            rules[side.axis] = (side.outward() as f64, 1.0);
            let shapes = self.shapes(rules.map(|rule| rule.0));
            let area = shapes.area(side);
            let normal = shapes.normal(side);
            (
                Shapes {
                    weight: area * rules.iter().map(|rule| rule.1).product::<f64>(),
                    ..shapes
                },
                normal,
            )
        };
        side_indices([2; D], side).map(point).collect()
    }

    /// The nodes on one of its sides, each with the outward normal.
    pub fn side_nodes(&self, side: Side) -> impl Iterator<Item = (usize, [f64; D])> {
        side_indices([2; D], side).map(move |index| {
            (
                self.nodes[number(index, [3; D])],
                self.shapes(index.map(|k| k as f64 - 1.0)).normal(side),
            )
        })
    }
}

impl<const D: usize> Shapes<D> {
    pub fn normal(&self, side: Side) -> [f64; D] {
        scaled(self.grad_xi[side.axis], side.outward() as f64 / norm(self.grad_xi[side.axis]))
    }

    /// The area of a unit step in the coordinates along a side.
    pub fn area(&self, side: Side) -> f64 {
        self.weight * norm(self.grad_xi[side.axis])
    }

    /// The value of a vector with these values at the element's nodes.
    pub fn value(&self, nodal: &[[f64; D]]) -> [f64; D] {
        self.values
            .iter()
            .zip(nodal)
            .fold([0.0; D], |sum, (&shape, &value)| add_scaled(sum, shape, value))
    }

    /// Its gradient ∂u_i/∂x_k.
    pub fn gradient(&self, nodal: &[[f64; D]]) -> [[f64; D]; D] {
        let add = |sum: [[f64; D]; D], (&slope, value): (&[f64; D], &[f64; D])| {
            std::array::from_fn(|i| add_scaled(sum[i], value[i], slope))
        };
        self.gradients.iter().zip(nodal).fold([[0.0; D]; D], add)
    }
}
