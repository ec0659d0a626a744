//! A side of an implicit or rigid solid that the fluid wets, at the fluid's own nodes.
//!
//! A load with the values t_i at those nodes is the function Σ t_i ψ_i along the side, and the
//! velocity at a node is the mean W_i w = ∫ ψ_i w / ∫ ψ_i. So loads pass by the transpose of W, and
//! force and work are the same on both sides, however the nodes lie. This is a mortar method.
//!
//! On a side that is closed, or held at both ends, the ψ_i are hat functions. Other sides take
//! Wohlmuth's dual ones, 2ψ_a − ψ_b on each edge. Their means are exact for a linear w at the end nodes
//! too, but they give waves along the side a greater error in their speed.

use super::body::{Port, SurfacePoint, WetPoint, Wetting};
use super::extension::Extension;
use super::shape::Shape;
use crate::grid::Side;
use crate::grid::tensor::{add_scaled, dot, minus, norm};
use crate::linalg::{Sparse, Vector};
use crate::mesh::{GAUSS, Shapes};
use crate::problem::{SolidSide, SolidSpec, SurfaceLoad};
use crate::solver::health::Budget;

pub(super) struct WetSurface<const D: usize> {
    pub points: Vec<SurfacePoint<D>>,
    /// Each has a row for each point, and a column for each node of the solid: the value at the
    /// point, and W.
    pub values: Sparse,
    pub means: Sparse,
    pub port: Port<D>,
}

/// One row of such a matrix times a vector field at the solid's nodes.
pub(super) fn row_times<const D: usize>(matrix: &Sparse, row: usize, field: &Vector) -> [f64; D] {
    let at = |node: usize| std::array::from_fn(|k| field[D * node + k]);
    matrix.row(row).fold([0.0; D], |sum, (node, weight)| add_scaled(sum, weight, at(node)))
}

impl<const D: usize> WetSurface<D> {
    /// The surface must be a curve.
    pub fn new(spec: &SolidSpec<D>, shape: &Shape<D>, wetting: Wetting<D>) -> Self {
        match wetting {
            Wetting::Side { grid, side, parameters } => {
                Self::along(spec, shape, (grid, side), &parameters)
            }
            Wetting::Points(points, is_closed) => Self::through(shape, &points, is_closed),
        }
    }

    /// The fluid's own edges carry the means, by Simpson's rule, and its own areas the loads.
    fn through(shape: &Shape<D>, wet: &[WetPoint<D>], is_closed: bool) -> Self {
        let (extension, count) = (Extension::new(shape), wet.len());
        let at_nodes: Vec<_> = wet.iter().map(|point| extension.weights(point.position)).collect();
        let edge = |k: usize| {
            let [a, b] = [k, (k + 1) % count].map(|k| wet[k].position);
            (norm(minus(b, a)), extension.weights(add_scaled(a, 0.5, minus(b, a))))
        };
        let edges: Vec<_> = (0..count - usize::from(!is_closed)).map(edge).collect();
        let (mut values, mut means, mut points) =
            (Sparse::default(), Sparse::default(), Vec::new());
        for (k, (own, &WetPoint { position, normal, .. })) in at_nodes.iter().zip(wet).enumerate() {
            let beside: Vec<_> =
                [(k + count - 1) % count, k].iter().filter_map(|&k| edges.get(k)).collect();
            let total: f64 = beside.iter().map(|edge| edge.0).sum();
            // An end has no mean about it.
            let own_share = if beside.len() == 2 { 1.0 / 3.0 } else { 1.0 };
            for &(node, weight) in own {
                values.add(node, weight);
                means.add(node, own_share * weight);
            }
            for (length, middle) in beside {
                let share = (1.0 - own_share) * length / total;
                middle.iter().for_each(|&(node, weight)| means.add(node, share * weight));
            }
            values.end_row();
            means.end_row();
            points.push(SurfacePoint {
                position,
                normal,
                is_held: extension.is_held(own),
                mass: f64::INFINITY,
            });
        }
        Self {
            points,
            values,
            means,
            port: Port::new(wet.iter().map(|point| point.area).collect()),
        }
    }

    fn along(
        spec: &SolidSpec<D>,
        shape: &Shape<D>,
        (grid, side): (usize, Side),
        parameters: &[f64],
    ) -> Self {
        let (part, axis, boundary) =
            (&spec.grids[grid], (side.axis + 1) % D, shape.boundary(grid, side));
        let is_closed = part.grid.periodic[axis];
        let (edges, elements) = (parameters.len() - 1, boundary.faces.len() as f64);
        let count = edges + usize::from(!is_closed);
        let at = |s: f64| {
            let (face, shapes) = shape.on_curve(boundary, s);
            (&shape.mesh.elements[face.element].nodes, face.side, shapes)
        };
        let terms = |nodes: &[usize], shapes: &Shapes<D>, factor: f64| -> Vec<(usize, f64)> {
            nodes
                .iter()
                .zip(&shapes.values)
                .filter(|term| *term.1 != 0.0)
                .map(|(&node, value)| (node, factor * value))
                .collect()
        };

        let is_held = |s: f64| {
            let end = Side { axis, high: s == 1.0 };
            (s == 0.0 || s == 1.0) && matches!(part.sides[end.index()], SolidSide::Displacement(_))
        };
        let takes_hats = is_closed || (is_held(0.0) && is_held(1.0));

        let (mut integrals, mut areas) = (vec![Vec::new(); count], vec![0.0; count]);
        for (edge, ends) in parameters.windows(2).enumerate() {
            // The integrand is smooth only within an element, so the edge is cut where those meet.
            let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
            let inner = ((low * elements) as usize + 1..)
                .map(|k| k as f64 / elements)
                .take_while(|&s| s < high);
            let cuts: Vec<_> = [low].into_iter().chain(inner).chain([high]).collect();
            for (piece, (xi, weight)) in
                cuts.windows(2).flat_map(|piece| GAUSS.map(|point| (piece, point)))
            {
                let s = piece[0] + 0.5 * (xi + 1.0) * (piece[1] - piece[0]);
                let ((nodes, side, shapes), hat) = (at(s), (s - ends[0]) / (ends[1] - ends[0]));
                let length = weight * shapes.area(side) * (piece[1] - piece[0]) * elements;
                for (point, hat) in [(edge, 1.0 - hat), ((edge + 1) % count, hat)] {
                    let share = length * if takes_hats { hat } else { 3.0 * hat - 1.0 };
                    areas[point] += share;
                    integrals[point].extend(terms(nodes, &shapes, share));
                }
            }
        }

        let (mut points, mut values, mut means) =
            (Vec::new(), Sparse::default(), Sparse::default());
        for ((&s, integral), area) in parameters.iter().zip(integrals).zip(&areas) {
            let (nodes, side, shapes) = at(s);
            points.push(SurfacePoint {
                position: shapes.position,
                normal: shapes.normal(side),
                is_held: is_held(s),
                mass: f64::INFINITY,
            });
            terms(nodes, &shapes, 1.0)
                .into_iter()
                .for_each(|(node, value)| values.add(node, value));
            integral.into_iter().for_each(|(node, value)| means.add(node, value / area));
            values.end_row();
            means.end_row();
        }
        Self { points, values, means, port: Port::new(areas) }
    }

    /// Adds the power of a load, where each point has this `velocity`.
    pub fn add_power(
        &self,
        budget: &mut Budget,
        (load, time): (&SurfaceLoad<D>, f64),
        velocity: impl Fn(usize) -> [f64; D],
    ) {
        for (index, (point, area)) in self.points.iter().zip(&self.port.areas).enumerate() {
            budget.add_power(area * dot(load(point.position, point.normal, time), velocity(index)));
        }
    }

    /// The velocity that the fluid sees at a point: the mean, unless the point is held.
    pub fn velocity(&self, point: usize, velocity: &Vector) -> [f64; D] {
        row_times(
            if self.points[point].is_held { &self.values } else { &self.means },
            point,
            velocity,
        )
    }
}
