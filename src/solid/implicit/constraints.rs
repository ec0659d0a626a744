//! The sides that give a motion: which nodes they hold, along which directions, and where.

use crate::grid::tensor::{add_scaled, dot, norm, scaled};
use crate::linalg::{Unknowns, Vector};
use crate::problem::{SolidSide, VectorData};
use crate::solid::shape::Shape;

/// A direction adds nothing to those before it if less than this is left once they are taken off.
/// Of D axes that span a space with one direction taken out, enough keep over 1/√D of their length.
const LEAST_REMAINDER: f64 = 0.5;

/// Two normals at a node are of one side if their cosine is above this, or within 25°.
const SAME_SIDE: f64 = 0.9;

pub(super) struct Constraints<const D: usize> {
    pub unknowns: Unknowns,
    /// The nodes whose displacement is given, with their places and data.
    given: Vec<(usize, [f64; D], Option<VectorData<D>>)>,
}

impl<const D: usize> Constraints<D> {
    pub fn new(Shape { mesh, boundaries, .. }: &Shape<D>) -> Self {
        let count = mesh.points.len();
        let (mut data, mut normals) = (vec![None; count], vec![[[0.0; D]; D]; count]);
        for boundary in boundaries {
            for (node, normal) in boundary
                .faces
                .iter()
                .flat_map(|face| mesh.elements[face.element].side_nodes(face.side))
            {
                match &boundary.condition {
                    SolidSide::Displacement(given) => data[node] = Some(given.clone()),
                    // Two elements that share the node each add their normal.
                    SolidSide::Symmetry => {
                        let is_own =
                            |sum: &&mut [f64; D]| dot(**sum, normal) >= SAME_SIDE * norm(**sum);
                        if let Some(sum) = normals[node].iter_mut().find(is_own) {
                            *sum = add_scaled(*sum, 1.0, normal);
                        }
                    }
                    _ => {}
                }
            }
        }
        let (mut unknowns, mut given) = (Unknowns::none(D * count), Vec::new());
        for (node, (data, normals)) in data.into_iter().zip(normals).enumerate() {
            match data {
                Some(data) => given.push((node, mesh.points[node], data)),
                None => free_directions(normals)
                    .iter()
                    .for_each(|direction| unknowns.free(D * node, direction)),
            }
        }
        Self { unknowns, given }
    }

    /// The displacement that is given at `time`, and zero elsewhere.
    pub fn values(&self, time: f64, size: usize) -> Vector {
        let mut values = Vector::zeros(size);
        for (node, x, data) in &self.given {
            let value = data.as_ref().map_or([0.0; D], |data| data(*x, time));
            (0..D).for_each(|k| values[D * node + k] = value[k]);
        }
        values
    }
}

/// Orthonormal directions across all the `normals` that are not zero.
fn free_directions<const D: usize>(normals: [[f64; D]; D]) -> Vec<[f64; D]> {
    let remainder = |frame: &[[f64; D]], start| {
        frame.iter().fold(start, |rest, &unit| add_scaled(rest, -dot(rest, unit), unit))
    };
    let mut frame = Vec::new();
    for normal in normals.into_iter().filter(|&normal| norm(normal) > 0.0) {
        let rest = remainder(&frame, normal);
        frame.push(scaled(rest, norm(rest).recip()));
    }
    let held = frame.len();
    for axis in 0..D {
        let rest = remainder(&frame, std::array::from_fn(|k| f64::from(k == axis)));
        if norm(rest) > LEAST_REMAINDER {
            frame.push(scaled(rest, norm(rest).recip()));
        }
    }
    frame.split_off(held)
}
