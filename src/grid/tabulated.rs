//! Grids that are given node by node.

use std::sync::Arc;

use super::tensor::add_scaled;
use super::{GridSpec, Mapping};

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

impl GridSpec<3> {
    /// The same for planes of rows. `None` unless they make a block of four nodes or more each way.
    pub fn through_planes(planes: &[Vec<Vec<[f64; 3]>>]) -> Option<Mapping<3>> {
        let (first, planes) = (planes.first()?, planes.to_vec());
        let counts = [first.first()?.len(), first.len(), planes.len()];
        let is_whole = |rows: &Vec<Vec<_>>| {
            rows.len() == counts[1] && rows.iter().all(|row| row.len() == counts[0])
        };
        (counts.iter().all(|&count| count > Self::MIN_CELLS) && planes.iter().all(is_whole))
            .then_some(())?;
        Some(Arc::new(move |r| {
            let [columns, rows, layers] = [0, 1, 2].map(|axis| cubic(r[axis], counts[axis] - 1));
            let lines =
                layers.into_iter().flat_map(|(k, c)| rows.map(|(j, b)| (&planes[k][j], b * c)));
            let terms =
                lines.flat_map(|(line, weight)| columns.map(|(i, a)| (line[i], a * weight)));
            terms.fold([0.0; 3], |sum, (x, weight)| add_scaled(sum, weight, x))
        }))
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
