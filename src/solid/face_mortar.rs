//! The mortar means of [`super::surface`] on a side of a solid's grid in space.
//!
//! Each ψ_i is a product of the hat or dual functions along the two directions of the fluid's side.

use super::body::{Port, SurfacePoint};
use super::shape::Shape;
use super::surface::WetSurface;
use crate::grid::tensor::add_scaled;
use crate::grid::{Side, SideNodes};
use crate::linalg::Sparse;
use crate::mesh::{GAUSS, QuadraticCells, Shapes};
use crate::problem::{SolidGrid, SolidSide};

/// Shape functions below this are zero but for the rounding of a node's parameters.
const NEGLIGIBLE: f64 = 1e-9;

impl<const D: usize> WetSurface<D> {
    /// The quadrature is exact if the fluid's grid lines include the edges of the elements.
    pub(super) fn on_face(
        part: &SolidGrid<D>,
        shape: &Shape<D>,
        side: Side,
        wet: &SideNodes<D>,
    ) -> Self {
        let grid = shape.grid.as_ref().expect("a wetted side in space is that of one grid");
        let at = |r: [f64; D]| {
            let (element, xi) = QuadraticCells::find(grid, r);
            (&shape.mesh.elements[element].nodes, shape.mesh.elements[element].shapes(xi))
        };
        let terms = |nodes: &[usize], shapes: &Shapes<D>| -> Vec<(usize, f64)> {
            let all = nodes.iter().copied().zip(shapes.values.iter().copied());
            all.filter(|term| term.1.abs() > NEGLIGIBLE).collect()
        };
        let is_held = |r: [f64; D]| {
            let mut ends = Side::all::<D>().filter(|end| end.axis != side.axis);
            ends.any(|end| {
                r[end.axis] == f64::from(end.high)
                    && matches!(part.sides[end.index()], SolidSide::Displacement(_))
            })
        };
        let [columns, rows] = wet.cells;
        let takes_hats = [0, 1].map(|k| {
            let ends = [[0, rows / 2], [columns, rows / 2], [columns / 2, 0], [columns / 2, rows]];
            wet.periodic[k] || ends[2 * k..][..2].iter().all(|&end| is_held(wet.parameters(end)))
        });
        let elements = grid.cells.map(|cells| 0.5 * cells as f64);

        let count = wet.distinct().count();
        let (mut integrals, mut areas) = (vec![Vec::new(); count], vec![0.0; count]);
        for (i, j) in (0..rows).flat_map(|j| (0..columns).map(move |i| (i, j))) {
            let corners = [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]];
            let places = corners.map(|corner| wet.parameters(corner));
            let blend = |weights: [f64; 4]| {
                (0..4).fold([0.0; D], |sum, k| add_scaled(sum, weights[k], places[k]))
            };
            for ((a, first), (b, second)) in GAUSS.into_iter().flat_map(|a| GAUSS.map(|b| (a, b))) {
                let (s, t) = (0.5 * (a + 1.0), 0.5 * (b + 1.0));
                let mut r = blend([(1.0 - s) * (1.0 - t), s * (1.0 - t), (1.0 - s) * t, s * t]);
                r[side.axis] = f64::from(side.high);
                let [along, up] = [[t - 1.0, 1.0 - t, -t, t], [s - 1.0, -s, 1.0 - s, s]].map(blend);
                let [p, q] = [1, 2].map(|k| (side.axis + k) % D);
                let jacobian =
                    (along[p] * up[q] - along[q] * up[p]).abs() * elements[p] * elements[q];
                let (nodes, shapes) = at(r);
                let (area, terms) =
                    (first * second * jacobian * shapes.area(side), terms(nodes, &shapes));
                for (k, corner) in corners.into_iter().enumerate() {
                    let hats = [[1.0 - s, s][k % 2], [1.0 - t, t][k / 2]];
                    let psi =
                        [0, 1].map(|k| if takes_hats[k] { hats[k] } else { 3.0 * hats[k] - 1.0 });
                    let (point, share) = (wet.ordinal(corner), area * psi[0] * psi[1]);
                    areas[point] += share;
                    integrals[point]
                        .extend(terms.iter().map(|&(node, value)| (node, share * value)));
                }
            }
        }

        let (mut points, mut values, mut means) =
            (Vec::new(), Sparse::default(), Sparse::default());
        for ((index, integral), area) in wet.distinct().zip(integrals).zip(&areas) {
            let (r, (nodes, shapes)) = (wet.parameters(index), at(wet.parameters(index)));
            let (position, normal) = (shapes.position, shapes.normal(side));
            points.push(SurfacePoint {
                position,
                normal,
                is_held: is_held(r),
                mass: f64::INFINITY,
            });
            terms(nodes, &shapes).into_iter().for_each(|(node, value)| values.add(node, value));
            integral.into_iter().for_each(|(node, value)| means.add(node, value / area));
            values.end_row();
            means.end_row();
        }
        Self { points, values, means, port: Port::new(areas) }
    }
}
