//! The diagonal dominance of each row, which guides both the smoother and the coarsening.

use crate::linalg::Sparse;
use crate::linalg::sparse::reset;

/// A row whose Gershgorin radius is below this is left to the smoother. The value is a convention:
/// a Jacobi sweep leaves such a row less than half of the largest error around it. A larger value
/// makes the coarse levels smaller, and leaves more to the smoother.
const DOMINANT_RADIUS: f64 = 0.48;

/// The diagonal entry and the Gershgorin radius of each row of a matrix.
#[derive(Default)]
pub(super) struct Dominance {
    pub diagonal: Vec<f64>,
    /// Σ|off-diagonal entries| / |diagonal entry|: the radius once the row has a unit diagonal.
    pub radius: Vec<f64>,
}

impl Dominance {
    pub fn measure(&mut self, matrix: &Sparse) {
        reset(&mut self.diagonal, matrix.rows(), 0.0);
        reset(&mut self.radius, matrix.rows(), 0.0);
        for row in 0..matrix.rows() {
            self.diagonal[row] = diagonal(matrix, row);
            let others: f64 =
                matrix.row(row).filter(|entry| entry.0 != row).map(|entry| entry.1.abs()).sum();
            self.radius[row] = others / self.diagonal[row].abs();
        }
    }

    /// Whether a row is so diagonally dominant that smoothing alone removes its error. Such a row
    /// takes no part in coarsening or interpolation.
    pub fn is_dominant(&self, row: usize) -> bool {
        self.radius[row] < DOMINANT_RADIUS
    }
}

/// A row's diagonal entry, or one if none is stored.
pub(super) fn diagonal(matrix: &Sparse, row: usize) -> f64 {
    matrix.row(row).find(|entry| entry.0 == row).map_or(1.0, |entry| entry.1)
}
