//! The diagonal dominance of each row, which guides both the smoother and the coarsening.

use crate::linalg::Sparse;
use crate::linalg::sparse::reset;

/// What set-up needs to know of each row.
#[derive(Default)]
pub(super) struct Rows {
    pub diagonal: Vec<f64>,
    /// Σ|off-diagonal entries| / diagonal.
    pub spread: Vec<f64>,
}

impl Rows {
    pub fn measure(&mut self, matrix: &Sparse) {
        reset(&mut self.diagonal, matrix.rows(), 0.0);
        reset(&mut self.spread, matrix.rows(), 0.0);
        for row in 0..matrix.rows() {
            self.diagonal[row] = diagonal(matrix, row);
            let others: f64 =
                matrix.row(row).filter(|entry| entry.0 != row).map(|entry| entry.1.abs()).sum();
            self.spread[row] = others / self.diagonal[row].abs();
        }
    }

    /// Whether a row's diagonal is so dominant that no error is left there after smoothing.
    pub fn is_pinned(&self, row: usize) -> bool {
        self.spread[row] < 0.48
    }
}

pub(super) fn diagonal(matrix: &Sparse, row: usize) -> f64 {
    matrix.row(row).find(|entry| entry.0 == row).map_or(1.0, |entry| entry.1)
}
