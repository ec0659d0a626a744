//! Grids that are given node by node.

use std::sync::Arc;

use super::GridSpec;
use super::tensor::add_scaled;

impl GridSpec<2> {
    /// The grid with these rows of nodes: at least four, all of one length that is at least four.
    /// Between the nodes its mapping is cubic along each axis.
    pub fn through_nodes(name: &str, rows: Vec<Vec<[f64; 2]>>) -> Self {
        let cells = [rows[0].len() - 1, rows.len() - 1];
        let mapping = Arc::new(move |r: [f64; 2]| {
            let [columns, lines] = [0, 1].map(|axis| cubic(r[axis], cells[axis]));
            let terms = lines.into_iter().flat_map(|(j, b)| columns.map(|(i, a)| (i, j, a * b)));
            terms.fold([0.0; 2], |sum, (i, j, weight)| add_scaled(sum, weight, rows[j][i]))
        });
        Self { name: name.into(), mapping, cells, periodic: [false; 2] }
    }
}

/// The four nodes nearest to `r`, with their Lagrange weights. A node is reproduced exactly.
fn cubic(r: f64, cells: usize) -> [(usize, f64); 4] {
    let index = r * cells as f64;
    let index = if (index - index.round()).abs() < 1e-9 { index.round() } else { index };
    let first = (index as usize).saturating_sub(1).min(cells - 3);
    let nodes = [0, 1, 2, 3].map(|k| first + k);
    nodes.map(|node| {
        let factor = |&other: &usize| (index - other as f64) / (node as f64 - other as f64);
        (node, nodes.iter().filter(|&&other| other != node).map(factor).product())
    })
}
