//! Classical interpolation: a fine unknown solves its own row for a smooth error e,
//!
//! (a_ii + Σ_weak a_ik) e_i = −Σ_coarse a_ij e_j − Σ_strong-fine a_ik e_k,
//!
//! where each strong fine neighbour e_k is the mean of the coarse e_j that the two share.

use super::coarsen::Coarsening;
use super::dominance::Rows;
use crate::linalg::Sparse;

/// A fine unknown takes no more coarse ones than this; further ones count as weak.
const MAX_SOURCES: usize = 24;

pub(super) fn classical(
    matrix: &Sparse,
    rows: &Rows,
    strong: &Sparse,
    split: &Coarsening,
    out: &mut Sparse,
) {
    out.clear(matrix.rows(), strong.nonzeros() + matrix.rows());
    let mut sources = [(0, 0.0); MAX_SOURCES];
    for row in 0..matrix.rows() {
        if let Some(number) = split.coarse_number(row) {
            out.push(number, 1.0);
        } else {
            let is_coarse = |entry: &(usize, f64)| split.coarse_number(entry.0).is_some();
            let count = sources
                .iter_mut()
                .zip(strong.row(row).filter(is_coarse))
                .map(|(slot, entry)| *slot = entry)
                .count();
            let sources = &mut sources[..count];
            for (fine, value) in strong.row(row).filter(|entry| !is_coarse(entry)) {
                distribute(matrix, fine, value, sources);
            }
            // Whatever no source carries joins the diagonal, but for the zeros at pinned rows.
            let row_sum: f64 =
                matrix.row(row).filter(|entry| !rows.is_pinned(entry.0)).map(|entry| entry.1).sum();
            let carried: f64 = sources.iter().map(|source| source.1).sum();
            let diagonal = (row_sum - carried).max(-0.5 * carried);
            for &(source, value) in sources.iter() {
                out.push(
                    split.coarse_number(source).expect("sources are coarse"),
                    -value / diagonal,
                );
            }
        }
        out.end_row();
    }
}

/// Shares `value` among the sources in proportion to their negative entries in row `fine`.
fn distribute(matrix: &Sparse, fine: usize, value: f64, sources: &mut [(usize, f64)]) {
    let mut shares = [0.0; MAX_SOURCES];
    for (column, entry) in matrix.row(fine).filter(|entry| entry.1 < 0.0) {
        if let Some(place) = sources.iter().position(|source| source.0 == column) {
            shares[place] = entry;
        }
    }
    let total: f64 = shares[..sources.len()].iter().sum();
    if total < 0.0 {
        sources
            .iter_mut()
            .zip(shares)
            .for_each(|(source, share)| source.1 += value * share / total);
    }
}
