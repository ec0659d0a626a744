//! One level of the hierarchy, and the V-cycle.
//!
//! The smoother is two Jacobi sweeps whose weights are Chebyshev's for the upper part of each
//! row's Gershgorin interval. Unlike Gauss-Seidel it vectorises, and has no order of visiting.

use std::f64::consts::FRAC_1_SQRT_2;

use super::dominance::{Rows, diagonal};
use crate::linalg::Sparse;
use crate::linalg::sliced::{LANES, PIECES, Pack, Sliced, pack};
use crate::linalg::sparse::{make_room, reset};

/// The smoother damps eigenvalues from this share of the largest upward.
const ROUGH: f64 = 0.25;

#[derive(Default)]
pub(super) struct Level {
    /// The scaled matrix is I + `off_diagonal`.
    off_diagonal: Sliced,
    weights: [Vec<Pack>; 2],
    interpolation: Sliced,
    restriction: Sliced,
    pub rhs: Vec<Pack>,
    pub solution: Vec<Pack>,
    scratch: Vec<Pack>,
}

impl Level {
    fn vectors(&mut self) -> [&mut Vec<Pack>; 5] {
        let [first, second] = &mut self.weights;
        [first, second, &mut self.rhs, &mut self.solution, &mut self.scratch]
    }

    /// Makes room for `rows` unknowns, so that a later, deeper hierarchy need not allocate.
    pub fn reserve(&mut self, rows: usize) {
        let rows = rows + 4 * LANES;
        self.vectors().into_iter().for_each(|vector| make_room(vector, rows / LANES));
        self.off_diagonal.reserve(rows, 5 * rows);
        self.interpolation.reserve(rows, 2 * rows);
        self.restriction.reserve(rows, 2 * rows);
    }

    pub fn set_operator(&mut self, matrix: &Sparse, rows: &Rows) {
        self.off_diagonal.fill(matrix.rows(), |row| {
            let scale = 1.0 / rows.diagonal[row];
            matrix
                .row(row)
                .filter(move |entry| entry.0 != row)
                .map(move |(column, value)| (column, scale * value))
        });
        self.vectors()
            .into_iter()
            .for_each(|vector| reset(vector, matrix.rows().div_ceil(LANES), [0.0; LANES]));
        for (row, spread) in rows.spread.iter().enumerate() {
            let high = 1.0 + spread;
            let low = (1.0 - spread).max(ROUGH * high);
            for (weights, node) in self.weights.iter_mut().zip([FRAC_1_SQRT_2, -FRAC_1_SQRT_2]) {
                weights[row / LANES][row % LANES] =
                    (2.0 / (high + low + node * (high - low))) as f32;
            }
        }
    }

    /// The restriction also undoes this level's row scaling and applies the next one's.
    pub fn set_transfers(
        &mut self,
        interpolation: &Sparse,
        restriction: &Sparse,
        rows: &Rows,
        coarse: &Sparse,
    ) {
        self.interpolation.fill(interpolation.rows(), |row| interpolation.row(row));
        self.restriction.fill(restriction.rows(), |row| {
            let scale = 1.0 / diagonal(coarse, row);
            restriction
                .row(row)
                .map(move |(fine, value)| (fine, scale * value * rows.diagonal[fine]))
        });
    }

    /// out = x + weights (rhs − A x).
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

    fn restrict_residual(&mut self, coarse: &mut Level) {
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

    fn correct(&mut self, coarse: &Level) {
        let add = |_, x: Pack, correction: Pack| pack(|lane| x[lane] + correction[lane]);
        self.interpolation.multiply(&coarse.solution, &mut self.solution, add);
    }
}

pub(super) fn cycle(levels: &mut [Level]) {
    let Some((level, coarser)) = levels.split_first_mut() else { return };
    level.smooth_from_zero();
    if !coarser.is_empty() {
        level.restrict_residual(&mut coarser[0]);
        cycle(coarser);
        level.correct(&coarser[0]);
    }
    level.smooth();
}
