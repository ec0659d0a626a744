//! A side of an implicit or rigid solid that the fluid wets, at the fluid's own nodes.
//!
//! A load with the values t_i at those nodes is the function Σ t_i ψ_i along the side, and the
//! velocity at a node is the mean W_i w = ∫ ψ_i w / ∫ ψ_i. So loads pass by the transpose of W, and
//! force and work are the same on both sides, however the nodes lie. This is a mortar method.
//!
//! On a side that is closed, or held at both ends, the ψ_i are hat functions. Other sides take
//! Wohlmuth's dual ones, 2ψ_a − ψ_b on each edge. Their means are exact for a linear w at the end nodes
//! too, but they give waves along the side a greater error in their speed.

use rayon::prelude::*;

use super::body::{Port, SurfacePoint, WetPoint, Wetting};
use super::extension::Extension;
use super::shape::Shape;
use crate::fluid::Course;
use crate::grid::Side;
use crate::grid::tensor::{add_scaled, dot, minus, norm, resized};
use crate::linalg::{Sparse, Vector};
use crate::mesh::{GAUSS, Shapes};
use crate::problem::{Law, SolidSide, SolidSpec, SurfaceLoad};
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

/// The step to each neighbour of a point along a course, and the share of its edge in the mean about the
/// point. An end has no such mean, unless a plane of symmetry completes it.
fn simpson<const D: usize>(
    course: &Course,
    point: usize,
    wet: &[WetPoint<D>],
) -> Vec<(isize, f64)> {
    let (line, last) = (course.line(point), course.nodes - 1);
    let steps = [(line == 0, -1), (line == last, 1)].map(|(is_end, by)| match is_end {
        true => course.is_closed.then_some(-by * (last * course.stride) as isize),
        false => Some(by * course.stride as isize),
    });
    if (0..2).any(|end| steps[end].is_none() && !course.mirrors[end]) {
        return Vec::new();
    }
    let length = |step| {
        let middle =
            amid(wet, std::slice::from_ref(course), &[point, point.wrapping_add_signed(step)]);
        norm(minus(middle, wet[point.max(point.wrapping_add_signed(step))].position))
    };
    let total: f64 = steps.into_iter().flatten().map(length).sum();
    steps.into_iter().flatten().map(|step| (step, length(step) / total)).collect()
}

/// The mean place of neighbouring points. Across the seam of a periodic course it lies after the last line.
fn amid<const D: usize>(wet: &[WetPoint<D>], courses: &[Course], points: &[usize]) -> [f64; D] {
    let (first, share) = (wet[points[0]].position, (points.len() as f64).recip());
    let mean =
        points.iter().fold(first, |x, &k| add_scaled(x, share, minus(wet[k].position, first)));
    courses.iter().fold(mean, |x, course| {
        let crosses = points.iter().any(|&k| course.line(k).abs_diff(course.line(points[0])) > 1);
        if crosses { add_scaled(x, 0.5, resized(course.period)) } else { x }
    })
}

impl<const D: usize> WetSurface<D> {
    pub fn new(spec: &SolidSpec<D>, shape: &Shape<D>, wetting: Wetting<D>) -> Self {
        match wetting {
            Wetting::Side { grid, side, parameters } => {
                Self::along(spec, shape, (grid, side), &parameters)
            }
            Wetting::Face(side, nodes) => Self::on_face(&spec.grids[0], shape, side, &nodes),
            Wetting::Points(points, _) if D == 3 && spec.law == Law::Rigid => Self::at(&points),
            Wetting::Points(points, courses) => Self::through(shape, &points, &courses),
        }
    }

    /// With no rows, which a rigid body does not need.
    fn at(wet: &[WetPoint<D>]) -> Self {
        let point = |&WetPoint { position, normal, .. }| SurfacePoint {
            position,
            normal,
            is_held: false,
            mass: f64::INFINITY,
        };
        Self {
            points: wet.iter().map(point).collect(),
            values: Sparse::default(),
            means: Sparse::default(),
            port: Port::new(wet.iter().map(|point| point.area).collect()),
        }
    }

    /// The fluid's own cells carry the means, by Simpson's rule along each of the `courses`, and its own
    /// areas the loads.
    fn through(shape: &Shape<D>, wet: &[WetPoint<D>], courses: &[Course]) -> Self {
        let extension = Extension::new(shape);
        let rows = |point: usize| {
            // Each term is a weight, and the nodes amid which it takes its value.
            let mut terms = vec![(1.0, vec![point])];
            for course in courses {
                let beside = simpson(course, point, wet);
                let own_share = if beside.is_empty() { 1.0 } else { 1.0 / 3.0 };
                let spread = |(weight, nodes): (f64, Vec<usize>)| {
                    let toward = |&(step, share): &(isize, f64)| {
                        let next = nodes.iter().map(|node| node.wrapping_add_signed(step));
                        (
                            weight * (1.0 - own_share) * share,
                            nodes.iter().copied().chain(next).collect(),
                        )
                    };
                    let middles: Vec<_> = beside.iter().map(toward).collect();
                    [(weight * own_share, nodes)].into_iter().chain(middles)
                };
                terms = terms.into_iter().flat_map(spread).collect();
            }
            let value = |(weight, nodes): (f64, Vec<usize>)| {
                (weight, extension.weights(amid(wet, courses, &nodes)))
            };
            terms.into_iter().map(value).collect::<Vec<_>>()
        };
        let rows: Vec<_> = (0..wet.len()).into_par_iter().map(rows).collect();
        let mut surface = Self::at(wet);
        for (point, terms) in surface.points.iter_mut().zip(rows) {
            point.is_held = extension.is_held(&terms[0].1);
            terms[0].1.iter().for_each(|&(node, weight)| surface.values.add(node, weight));
            for (share, weights) in terms {
                weights
                    .into_iter()
                    .for_each(|(node, weight)| surface.means.add(node, share * weight));
            }
            surface.values.end_row();
            surface.means.end_row();
        }
        surface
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
