//! A solid's displacement at points on its boundary or near it, such as those of a rounded corner.
//!
//! Beyond the body the field goes on linearly. A rigid motion is thus exact at any point, and a load
//! there reaches the solid with its force and its torque.

use super::shape::Shape;
use crate::grid::Side;
use crate::grid::tensor::{add_scaled, dot, minus, vector};
use crate::mesh::{Place, QuadraticCell};
use crate::problem::SolidSide;

/// The intervals of a face between the points from which the nearest is taken.
const INTERVALS: u8 = 8;
/// A weight below this is what the rounding of a point's place leaves of zero. Without those, a point
/// on a side depends on that side's nodes alone.
const NEGLIGIBLE: f64 = 1e-5;

pub(super) struct Extension<'a, const D: usize> {
    shape: &'a Shape<D>,
    /// Points along the boundary, with their places.
    rim: Vec<([f64; D], Place<D>)>,
    /// Whether each node's displacement is given.
    is_given: Vec<bool>,
}

/// The nodes of a side, drawn toward its centre so that no other element shares them.
fn within_side<const D: usize>(element: &QuadraticCell<D>, side: Side) -> Vec<[f64; D]> {
    let nodes: Vec<_> =
        element.own_side_nodes(side).map(|own| element.node_coordinates(own)).collect();
    let centre =
        nodes.iter().fold([0.0; D], |sum, &xi| add_scaled(sum, (nodes.len() as f64).recip(), xi));
    nodes.into_iter().map(|xi| add_scaled(centre, 2.0 / 3.0, minus(xi, centre))).collect()
}

impl<'a, const D: usize> Extension<'a, D> {
    pub fn new(shape: &'a Shape<D>) -> Self {
        let (mut rim, mut is_given) = (Vec::new(), vec![false; shape.mesh.points.len()]);
        for boundary in &shape.boundaries {
            for face in &boundary.faces {
                let element = &shape.mesh.elements[face.element];
                let along =
                    (0..=INTERVALS).map(|k| {
                        let along = 2.0 * f64::from(k) / f64::from(INTERVALS) - 1.0;
                        vector(|axis| {
                            if axis == face.side.axis { face.side.outward() as f64 } else { along }
                        })
                    });
                let places: Vec<_> =
                    if D == 2 { along.collect() } else { within_side(element, face.side) };
                rim.extend(
                    places.into_iter().map(|xi| (element.shapes(xi).position, (face.element, xi))),
                );
                if matches!(boundary.condition, SolidSide::Displacement(_)) {
                    element.side_nodes(face.side).for_each(|(node, _)| is_given[node] = true);
                }
            }
        }
        Self { shape, rim, is_given }
    }

    /// The nodes and the weights that give a field's value at a point.
    pub fn weights(&self, x: [f64; D]) -> Vec<(usize, f64)> {
        let gap = |point: &&([f64; D], Place<D>)| dot(minus(point.0, x), minus(point.0, x));
        let nearest = || {
            self.rim
                .iter()
                .min_by(|a, b| gap(a).total_cmp(&gap(b)))
                .expect("a body has a boundary")
                .1
        };
        let foot = || {
            let (index, xi) = nearest();
            // In space the rim is coarse.
            (index, if D == 2 { xi } else { self.shape.mesh.elements[index].nearest(x, xi) })
        };
        let (index, xi) = self.shape.within(x).unwrap_or_else(foot);
        let element = &self.shape.mesh.elements[index];
        let shapes = element.shapes(xi);
        let offset = minus(x, shapes.position);
        let terms = shapes.values.iter().zip(&shapes.gradients);
        let weights = terms.map(|(value, &gradient)| value + dot(gradient, offset));
        let mut terms: Vec<_> = element.nodes.iter().copied().zip(weights).collect();
        terms.retain(|term| term.1.abs() > NEGLIGIBLE);
        let total: f64 = terms.iter().map(|term| term.1).sum();
        terms.into_iter().map(|(node, weight)| (node, weight / total)).collect()
    }

    /// Whether a point with these weights moves only as given.
    pub fn is_held(&self, weights: &[(usize, f64)]) -> bool {
        weights.iter().all(|&(node, _)| self.is_given[node])
    }
}
