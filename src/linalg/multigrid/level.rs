//! One level of the hierarchy, and the V-cycle.
//!
//! The smoother is two weighted Jacobi sweeps. The weights are those of Chebyshev iteration on the
//! upper part of each row's Gershgorin interval. Unlike Gauss-Seidel it vectorises, and its result
//! does not depend on the order of the rows.

use std::f64::consts::FRAC_1_SQRT_2;

use super::dominance::{Dominance, diagonal};
use crate::linalg::Sparse;
use crate::linalg::sliced::{LANES, PIECES, Pack, Sliced, pack};
use crate::linalg::sparse::{make_room, reset};

/// Rough guesses at the entries in a row of the operator and of a transfer, and a margin of rows
/// for the smallest levels. They affect only how often a later set-up allocates.
const OPERATOR_ENTRIES: usize = 5;
const TRANSFER_ENTRIES: usize = 2;
const SPARE_ROWS: usize = 4 * LANES;

#[derive(Default)]
pub(super) struct MultigridLevel {
    /// The scaled matrix is I + `off_diagonal`.
    off_diagonal: Sliced,
    /// Each row's Jacobi weight, for each of the two sweeps.
    weights: [Vec<Pack>; 2],
    interpolation: Sliced,
    restriction: Sliced,
    pub rhs: Vec<Pack>,
    pub solution: Vec<Pack>,
    scratch: Vec<Pack>,
    /// Whether it only hands the residual down and the correction up.
    is_skipped: bool,
}

impl MultigridLevel {
    fn vectors(&mut self) -> [&mut Vec<Pack>; 5] {
        let [first, second] = &mut self.weights;
        [first, second, &mut self.rhs, &mut self.solution, &mut self.scratch]
    }

    /// Reserves storage for `rows` unknowns, so that a later set-up with more levels need not
    /// allocate.
    pub fn reserve(&mut self, rows: usize) {
        let rows = rows + SPARE_ROWS;
        self.vectors().into_iter().for_each(|vector| make_room(vector, rows / LANES));
        self.off_diagonal.reserve(rows, OPERATOR_ENTRIES * rows);
        self.interpolation.reserve(rows, TRANSFER_ENTRIES * rows);
        self.restriction.reserve(rows, TRANSFER_ENTRIES * rows);
    }

    /// Stores the matrix scaled to a unit diagonal, and computes the smoother's weights.
    pub fn set_operator(&mut self, matrix: &Sparse, dominance: &Dominance, smoothed_from: f64) {
        self.is_skipped = false;
        self.off_diagonal.fill(matrix.rows(), |row| {
            let scale = 1.0 / dominance.diagonal[row];
            matrix
                .row(row)
                .filter(move |entry| entry.0 != row)
                .map(move |(column, value)| (column, scale * value))
        });
        self.vectors()
            .into_iter()
            .for_each(|vector| reset(vector, matrix.rows().div_ceil(LANES), [0.0; LANES]));
        for (row, radius) in dominance.radius.iter().enumerate() {
            let high = 1.0 + radius;
            let low = (1.0 - radius).max(smoothed_from * high);
            for (weights, node) in self.weights.iter_mut().zip([FRAC_1_SQRT_2, -FRAC_1_SQRT_2]) {
                weights[row / LANES][row % LANES] =
                    (2.0 / (high + low + node * (high - low))) as f32;
            }
        }
    }

    /// Makes it a level of so many rows that is not smoothed.
    pub fn pass_through(&mut self, rows: usize) {
        self.is_skipped = true;
        for vector in [&mut self.rhs, &mut self.solution] {
            reset(vector, rows.div_ceil(LANES), [0.0; LANES]);
        }
    }

    /// Stores the interpolation and the restriction. The restriction also undoes this level's row
    /// scaling, and applies that of the `coarse` matrix.
    pub fn set_transfers(
        &mut self,
        interpolation: &Sparse,
        restriction: &Sparse,
        dominance: &Dominance,
        coarse: &Sparse,
    ) {
        self.interpolation.fill(interpolation.rows(), |row| interpolation.row(row));
        self.restriction.fill(restriction.rows(), |row| {
            let scale = 1.0 / diagonal(coarse, row);
            restriction
                .row(row)
                .map(move |(fine, value)| (fine, scale * value * dominance.diagonal[fine]))
        });
    }

    /// One Jacobi sweep: out = x + weights (rhs − A x).
    fn relax(matrix: &Sliced, weights: &[Pack], rhs: &[Pack], x: &[Pack], out: &mut [Pack]) {
        matrix.multiply(
            x,
            out,
            #[inline(always)]
            |i, _, others| {
                let (weights, rhs, x) = (weights[i], rhs[i], x[i]);
                pack(|lane| x[lane] + weights[lane] * (rhs[lane] - x[lane] - others[lane]))
            },
        );
    }

    /// Pre-smoothing. The guess is zero, so the first sweep needs no product with the matrix.
    fn smooth_from_zero(&mut self) {
        PIECES.for_each(&mut self.scratch, &|piece, start| {
            for (x, (weights, rhs)) in
                piece.iter_mut().zip(self.weights[0][start..].iter().zip(&self.rhs[start..]))
            {
                *x = pack(|lane| weights[lane] * rhs[lane]);
            }
        });
        Self::relax(
            &self.off_diagonal,
            &self.weights[1],
            &self.rhs,
            &self.scratch,
            &mut self.solution,
        );
    }

    /// Post-smoothing, with the weights in reverse order.
    fn smooth(&mut self) {
        Self::relax(
            &self.off_diagonal,
            &self.weights[1],
            &self.rhs,
            &self.solution,
            &mut self.scratch,
        );
        Self::relax(
            &self.off_diagonal,
            &self.weights[0],
            &self.rhs,
            &self.scratch,
            &mut self.solution,
        );
    }

    fn restrict_residual(&mut self, coarse: &mut MultigridLevel) {
        self.off_diagonal.multiply(
            &self.solution,
            &mut self.scratch,
            #[inline(always)]
            |i, _, others| {
                let (rhs, x) = (self.rhs[i], self.solution[i]);
                pack(|lane| rhs[lane] - x[lane] - others[lane])
            },
        );
        self.restriction.multiply(&self.scratch, &mut coarse.rhs, |_, _, residual| residual);
    }

    fn correct(&mut self, coarse: &MultigridLevel) {
        let add = |_, x: Pack, correction: Pack| pack(|lane| x[lane] + correction[lane]);
        self.interpolation.multiply(&coarse.solution, &mut self.solution, add);
    }
}

/// One V-cycle from a zero guess. The coarsest level is only smoothed.
pub(super) fn cycle(levels: &mut [MultigridLevel]) {
    let Some((level, coarser)) = levels.split_first_mut() else { return };
    if level.is_skipped {
        level.restriction.multiply(&level.rhs, &mut coarser[0].rhs, |_, _, residual| residual);
        cycle(coarser);
        return level.interpolation.multiply(
            &coarser[0].solution,
            &mut level.solution,
            |_, _, sum| sum,
        );
    }
    level.smooth_from_zero();
    if !coarser.is_empty() {
        level.restrict_residual(&mut coarser[0]);
        cycle(coarser);
        level.correct(&coarser[0]);
    }
    level.smooth();
}
