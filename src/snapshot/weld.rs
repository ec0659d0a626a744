//! Joins the cells of an unstructured block, each of which has nodes of its own.

use std::collections::HashMap;

use ndarray::{Array2, ArrayD, ArrayViewD, Axis};

use super::Block;

/// One point for all the nodes that coincide, both undeformed and now.
pub(crate) struct Weld {
    point_of_node: Vec<usize>,
    pub points: usize,
}

impl Weld {
    pub fn new(block: &Block) -> Self {
        let mut points = HashMap::new();
        let places = block.reference.rows().into_iter().zip(block.position.rows());
        let point_of_node = places
            .map(|(reference, position)| {
                // Adding zero turns −0 into 0.
                let bits = reference.iter().chain(position).map(|x| (x + 0.0).to_bits());
                let next = points.len();
                *points.entry(Vec::from_iter(bits)).or_insert(next)
            })
            .collect();
        Self { point_of_node, points: points.len() }
    }

    pub fn corners(&self, of_nodes: &Array2<usize>) -> Array2<usize> {
        of_nodes.mapv(|node| self.point_of_node[node])
    }

    /// A field's mean over the nodes of each point. A running mean leaves equal values exact.
    pub fn mean(&self, field: &ArrayViewD<f64>) -> ArrayD<f64> {
        let mut shape = field.shape().to_vec();
        shape[0] = self.points;
        let (mut means, mut seen) = (ArrayD::<f64>::zeros(shape), vec![0.0; self.points]);
        for (values, &point) in field.outer_iter().zip(&self.point_of_node) {
            seen[point] += 1.0;
            let mut mean = means.index_axis_mut(Axis(0), point);
            mean.zip_mut_with(&values, |mean, value| *mean += (value - *mean) / seen[point]);
        }
        means
    }
}
