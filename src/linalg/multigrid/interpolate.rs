//! Classical interpolation: for a smooth error e, the row of a fine unknown i gives
//!
//! (a_ii + Σ_weak a_ik) e_i = −Σ_coarse a_ij e_j − Σ_strong-fine a_ik e_k,
//!
//! where each strong fine neighbour e_k is the mean of the coarse e_j that the two share.

use super::coarsen::Coarsening;
use super::dominance::Dominance;
use crate::linalg::Sparse;

/// A fine unknown is interpolated from at most this many coarse ones, and further ones count as
/// weak. The bound lets the set live on the stack. Its value is a convention, three times the
/// neighbours of a nine-point stencil.
const MAX_COARSE_SET: usize = 24;
/// The lumped diagonal is at least this share of the coarse entries' sum, in magnitude. A row's
/// weights then sum to at most 2, even if its entries sum to less than zero. The value is a
/// convention; a row that sums to zero has a share of 1.
const LEAST_DIAGONAL: f64 = 0.5;

/// Sets `out` to the interpolation matrix P, from the coarse unknowns to all of them.
pub(super) fn classical(
    matrix: &Sparse,
    dominance: &Dominance,
    strong: &Sparse,
    split: &Coarsening,
    out: &mut Sparse,
) {
    out.clear(matrix.rows(), strong.nonzeros() + matrix.rows());
    let mut coarse_set = [(0, 0.0); MAX_COARSE_SET];
    for row in 0..matrix.rows() {
        if let Some(number) = split.coarse_number(row) {
            out.push(number, 1.0);
        } else {
            let is_coarse = |entry: &(usize, f64)| split.coarse_number(entry.0).is_some();
            let count = coarse_set
                .iter_mut()
                .zip(strong.row(row).filter(is_coarse))
                .map(|(slot, entry)| *slot = entry)
                .count();
            let coarse_set = &mut coarse_set[..count];
            for (fine, value) in strong.row(row).filter(|entry| !is_coarse(entry)) {
                distribute(matrix, fine, value, coarse_set);
            }
            // Entries that were not distributed to the coarse set are lumped into the diagonal.
            // Those of dominant rows are left out, since the error there is taken as zero.
            let row_sum: f64 = matrix
                .row(row)
                .filter(|entry| !dominance.is_dominant(entry.0))
                .map(|entry| entry.1)
                .sum();
            let coarse_sum: f64 = coarse_set.iter().map(|coarse| coarse.1).sum();
            let diagonal = (row_sum - coarse_sum).max(-LEAST_DIAGONAL * coarse_sum);
            for &(coarse, value) in coarse_set.iter() {
                out.push(
                    split.coarse_number(coarse).expect("sources are coarse"),
                    -value / diagonal,
                );
            }
        }
        out.end_row();
    }
}

/// Distributes `value` over the coarse set, in proportion to the negative entries of row `fine`.
fn distribute(matrix: &Sparse, fine: usize, value: f64, coarse_set: &mut [(usize, f64)]) {
    let mut shares = [0.0; MAX_COARSE_SET];
    for (column, entry) in matrix.row(fine).filter(|entry| entry.1 < 0.0) {
        if let Some(slot) = coarse_set.iter().position(|coarse| coarse.0 == column) {
            shares[slot] = entry;
        }
    }
    let total: f64 = shares[..coarse_set.len()].iter().sum();
    if total < 0.0 {
        coarse_set
            .iter_mut()
            .zip(shares)
            .for_each(|(coarse, share)| coarse.1 += value * share / total);
    }
}
