//! Quadratic, curved quadrilaterals, hexahedra and tetrahedra.
//!
//! On a structured grid, an element spans two cells along each axis, so its 3^D nodes are the grid's
//! own. Where a count of cells is odd, the elements are those of one cell more.

use std::collections::HashMap;

use super::tetrahedron;
use crate::grid::tensor::{
    add_scaled, determinant, dot, inverse, matrix, minus, norm, scaled, times, transposed, vector,
};
use crate::grid::{GridSpec, Side, side_indices};

/// Gauss's three points on [−1, 1], with their weights. They integrate the mass matrix exactly.
pub(crate) const GAUSS: [(f64, f64); 3] =
    [(-0.774_596_669_241_483_4, 5.0 / 9.0), (0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)];

pub(crate) struct QuadraticCells<const D: usize> {
    pub elements: Vec<QuadraticCell<D>>,
    /// Where each node lies. The two ends of a periodic axis share theirs.
    pub points: Vec<[f64; D]>,
}

/// One element. Its nodes are numbered with axis 0 running fastest, or as [`tetrahedron`] says.
pub(crate) struct QuadraticCell<const D: usize> {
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

impl<const D: usize> QuadraticCells<D> {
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
            QuadraticCell { nodes, points }
        };
        Self {
            elements: (0..counts.iter().product()).map(element).collect(),
            points: (0..lines.iter().product())
                .map(|node| grid.point(digits(node, lines)))
                .collect(),
        }
    }

    /// Blocks whose nodes coincide where they touch, as one mesh.
    pub fn joined(blocks: Vec<Self>) -> Self {
        /// Nodes are the same within this share of the mesh's size, along each axis.
        const SAME: f64 = 1e-6;
        let (mut whole, mut numbers) =
            (Self { elements: Vec::new(), points: Vec::new() }, HashMap::new());
        let all = || blocks.iter().flat_map(|block| &block.points);
        let origin = blocks[0].points[0];
        let size = all().map(|&x| norm(minus(x, origin))).fold(0.0, f64::max);
        // The offset keeps round coordinates away from the edges of the bins.
        let bin = |x: [f64; D]| {
            minus(x, origin).map(|part| (part / (SAME * size) + 0.382).floor() as i64)
        };
        for mut element in blocks.into_iter().flat_map(|block| block.elements) {
            for (node, &x) in element.nodes.iter_mut().zip(&element.points) {
                *node = *numbers.entry(bin(x)).or_insert_with(|| {
                    whole.points.push(x);
                    whole.points.len() - 1
                });
            }
            whole.elements.push(element);
        }
        whole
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
        let places = self
            .elements
            .iter()
            .enumerate()
            .filter_map(|(index, element)| Some((index, element.coordinates(x)?)));
        places.min_by(|&a, &b| self.reach(a).total_cmp(&self.reach(b)))
    }

    /// Where the nodes of these faces lie.
    pub fn points_on(&self, faces: &[Face]) -> Vec<[f64; D]> {
        let of_face = |face: &Face| {
            let element = &self.elements[face.element];
            element.own_side_nodes(face.side).map(|own| element.points[own])
        };
        faces.iter().flat_map(of_face).collect()
    }

    /// At most one within the element, and more the further the place lies outside it.
    pub fn reach(&self, (element, xi): Place<D>) -> f64 {
        match self.elements[element].is_tetrahedron() {
            true => tetrahedron::reach(xi),
            false => xi.iter().fold(0.0, |most: f64, s| most.max(s.abs())),
        }
    }
}

impl QuadraticCells<2> {
    /// Hexahedra between planes of nodes at these `heights`, of which there are an odd number. The
    /// elements are numbered layer after layer. With `is_periodic`, the two end planes share their nodes.
    pub fn drawn_out(&self, heights: &[f64], is_periodic: bool) -> QuadraticCells<3> {
        let (count, planes) = (self.points.len(), heights.len() - usize::from(is_periodic));
        let lifted = |points: &[[f64; 2]], heights: &[f64]| -> Vec<_> {
            heights.iter().flat_map(|&z| points.iter().map(move |&[x, y]| [x, y, z])).collect()
        };
        let layer = |first: usize| {
            self.elements.iter().map(move |base| QuadraticCell {
                nodes: (first..first + 3)
                    .flat_map(|plane| base.nodes.iter().map(move |k| plane % planes * count + k))
                    .collect(),
                points: lifted(&base.points, &heights[first..first + 3]),
            })
        };
        QuadraticCells {
            elements: (0..heights.len() - 1).step_by(2).flat_map(layer).collect(),
            points: lifted(&self.points, &heights[..planes]),
        }
    }
}

impl<const D: usize> QuadraticCell<D> {
    pub fn is_tetrahedron(&self) -> bool {
        self.nodes.len() == tetrahedron::NODES
    }

    /// Where one of its nodes lies.
    pub fn point(&self, node: usize) -> [f64; D] {
        self.points[node]
    }

    /// The coordinates of one of its nodes.
    pub fn node_coordinates(&self, node: usize) -> [f64; D] {
        match self.is_tetrahedron() {
            true => tetrahedron::node_coordinates(node),
            false => digits(node, [3; D]).map(|k| k as f64 - 1.0),
        }
    }

    /// The coordinates in it that are about the nearest to ξ.
    pub fn clamped(&self, xi: [f64; D]) -> [f64; D] {
        if self.is_tetrahedron() {
            tetrahedron::clamped(xi)
        } else {
            xi.map(|s| s.clamp(-1.0, 1.0))
        }
    }

    /// The coordinates of its point that is nearest to `x`, by descent along each axis in turn from ξ.
    pub fn nearest(&self, x: [f64; D], mut xi: [f64; D]) -> [f64; D] {
        /// Each sweep cuts the error by the squared cosine of the element's angles, which is seldom above ½.
        const SWEEPS: usize = 12;
        for axis in (0..SWEEPS).flat_map(|_| 0..D) {
            let shapes = self.shapes(xi);
            let tangent = transposed(inverse(shapes.grad_xi))[axis];
            xi[axis] += dot(tangent, minus(x, shapes.position)) / dot(tangent, tangent);
            xi = self.clamped(xi);
        }
        xi
    }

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
        let (values, slopes): (Vec<f64>, Vec<_>) = match self.is_tetrahedron() {
            true => tetrahedron::shapes(xi).into_iter().unzip(),
            false => (0..self.nodes.len()).map(shape).unzip(),
        };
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
        if !self.is_near(x) {
            return None;
        }
        let mut xi = [if self.is_tetrahedron() { tetrahedron::CENTROID } else { 0.0 }; D];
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

    /// Rules out most points that it does not hold.
    fn is_near(&self, x: [f64; D]) -> bool {
        /// The share of its extent by which the box round its nodes is widened, for its sides to bulge.
        const MARGIN: f64 = 0.15;
        if D == 2 {
            let square = |a, b| dot(minus(a, b), minus(a, b));
            // The two diagonals bound a quadrilateral's size.
            let [first, second] =
                [[0, 8], [2, 6]].map(|[a, b]| square(self.points[a], self.points[b]));
            return square(x, self.points[4]) <= first.max(second);
        }
        (0..D).all(|axis| {
            let ends = (f64::INFINITY, f64::NEG_INFINITY);
            let (low, high) = self
                .points
                .iter()
                .fold(ends, |(low, high), x| (low.min(x[axis]), high.max(x[axis])));
            (x[axis] - 0.5 * (low + high)).abs() <= (0.5 + MARGIN) * (high - low)
        })
    }

    /// Whether its Jacobian has one sign at all its nodes.
    pub fn is_unfolded(&self) -> bool {
        let sign = |node| determinant(self.shapes(self.node_coordinates(node)).grad_xi).signum();
        (0..self.nodes.len()).all(|node| sign(node) == sign(0))
    }

    pub fn quadrature(&self) -> Vec<Shapes<D>> {
        let point = |(xi, weight): ([f64; D], f64)| {
            let shapes = self.shapes(xi);
            Shapes { weight: shapes.weight * weight, ..shapes }
        };
        let of_gauss = |index| {
            let rules = digits(index, [3; D]).map(|k| GAUSS[k]);
            (rules.map(|rule| rule.0), rules.iter().map(|rule| rule.1).product())
        };
        match self.is_tetrahedron() {
            true => tetrahedron::quadrature().map(point).collect(),
            false => (0..self.nodes.len()).map(of_gauss).map(point).collect(),
        }
    }

    /// The area of a unit step in the coordinates along one of its sides, and the outward normal.
    fn side_metric(&self, shapes: &Shapes<D>, side: Side) -> (f64, [f64; D]) {
        if !(self.is_tetrahedron() && side.high) {
            return (shapes.area(side), shapes.normal(side));
        }
        let across = times(transposed(shapes.grad_xi), [1.0; D]);
        (shapes.weight * norm(across), scaled(across, norm(across).recip()))
    }

    /// The points of a rule on one of its sides, each with the outward normal.
    pub fn side_quadrature(&self, side: Side) -> Vec<(Shapes<D>, [f64; D])> {
        let point = |(xi, weight): ([f64; D], f64)| {
            let shapes = self.shapes(xi);
            let (area, normal) = self.side_metric(&shapes, side);
            (Shapes { weight: area * weight, ..shapes }, normal)
        };
        let of_gauss = |index: [usize; D]| {
            let mut rules = index.map(|k| GAUSS[k]);
            rules[side.axis] = (side.outward() as f64, 1.0);
            (rules.map(|rule| rule.0), rules.iter().map(|rule| rule.1).product())
        };
        match self.is_tetrahedron() {
            true => tetrahedron::side_quadrature(side).map(point).collect(),
            false => side_indices([2; D], side).map(of_gauss).map(point).collect(),
        }
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> + use<D> {
        let is_tetrahedron = self.is_tetrahedron();
        Side::all::<D>().filter(move |side| !(is_tetrahedron && side.high && side.axis > 0))
    }

    /// Which of its own nodes lie on one of its sides.
    pub fn own_side_nodes(&self, side: Side) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(move |&node| match self.is_tetrahedron() {
            true => tetrahedron::is_on_side(node, side),
            false => digits(node, [3; D])[side.axis] == 2 * usize::from(side.high),
        })
    }

    /// The nodes on one of its sides, each with the outward normal.
    pub fn side_nodes(&self, side: Side) -> impl Iterator<Item = (usize, [f64; D])> {
        self.own_side_nodes(side).map(move |own| {
            (self.nodes[own], self.side_metric(&self.shapes(self.node_coordinates(own)), side).1)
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
