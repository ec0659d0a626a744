//! Classical (Ruge-Stüben) algebraic multigrid, as a single-precision preconditioner.
//!
//! The coarse levels are chosen from the matrix alone, so one method serves any number of cells,
//! stretched and skewed cells, and any dimension. Each level is scaled to a unit diagonal, which
//! makes it independent of the problem's units.
//!
//! In space the classical coarse levels hold several times the entries of the matrix itself. There the
//! coarsening is aggressive: a cycle then costs a quarter as much, and a solve takes twice as many.

mod coarsen;
mod dominance;
mod interpolate;
mod level;

use super::{Preconditioner, Sparse};
use coarsen::Coarsening;
use dominance::Dominance;
use level::MultigridLevel;

/// A bound that only stalled coarsening reaches: 40 halvings would reduce 10¹² unknowns to one.
const MAX_LEVELS: usize = 40;

/// Coarsening stops at a level whose Gershgorin radii are all below this. Jacobi iteration then
/// converges by at least this factor a sweep, so smoothing alone serves as the coarsest solve. The
/// value is a convention that trades the accuracy of that solve against further levels.
const SOLVED_BY_SMOOTHING: f64 = 0.62;
/// Storage is reserved as if each level had this fraction of the unknowns of the one before. A
/// five-point stencil coarsens by a half, and 5/9 adds a conventional margin. It affects only how
/// often a later set-up allocates.
const EXPECTED_COARSENING: [usize; 2] = [5, 9];

/// The smoother damps the eigenvalues above this share of the largest, and leaves the rest to the coarse
/// levels. The Laplacian's modes that a grid of twice the spacing cannot hold start at a quarter of it in
/// the plane, and at a sixth in space.
const SMOOTHED_FROM: [f64; 2] = [0.25, 0.18];
/// Counted from one, the level that aggressive coarsening does not smooth. It is the half of the nodes
/// that a chequerboard leaves, and has three times the entries in a row.
const SKIPPED: usize = 2;
/// Its second pass of coarsening waits for this level, where the unknowns that it adds cost little.
const FIRST_WITH_SECOND_PASS: usize = 4;
/// And it drops interpolation weights below this share of their row's greatest, the usual value.
const LEAST_WEIGHT: f64 = 0.2;

pub(crate) struct Multigrid {
    levels: Vec<MultigridLevel>,
    /// The number of levels in use.
    depth: usize,
    is_aggressive: bool,
}

/// Work space for the set-up, which several hierarchies can share.
#[derive(Default)]
pub(crate) struct Workspace {
    /// The input of the set-up, which overwrites it. It must be nearly symmetric, with a positive
    /// diagonal.
    pub matrix: Sparse,
    /// First the strong connections and their transpose; then A P and the restriction Pᵀ.
    scratch: [Sparse; 2],
    interpolation: Sparse,
    coarsening: Coarsening,
    dominance: Dominance,
    /// Work space for the sparse products.
    slots: Vec<u32>,
}

impl Multigrid {
    /// For a grid of this dimension.
    pub fn new(dimension: usize) -> Self {
        let levels = (0..MAX_LEVELS).map(|_| MultigridLevel::default()).collect();
        Self { levels, depth: 0, is_aggressive: dimension == 3 }
    }

    /// Builds the hierarchy for `workspace.matrix`, and reuses the storage of the previous one.
    pub fn set_up(&mut self, workspace: &mut Workspace) {
        let Workspace {
            matrix,
            scratch: [first, second],
            interpolation,
            coarsening,
            dominance,
            slots,
        } = workspace;
        // A rank may have no rows.
        if matrix.rows() == 0 {
            return self.depth = 0;
        }
        let mut expected = matrix.rows();
        for level in &mut self.levels {
            level.reserve(expected);
            expected = expected * EXPECTED_COARSENING[0] / EXPECTED_COARSENING[1];
        }
        for (level, depth) in self.levels.iter_mut().zip(1..) {
            self.depth = depth;
            dominance.measure(matrix);
            let mut coarse = 0;
            if depth < MAX_LEVELS
                && dominance.radius.iter().any(|&radius| radius >= SOLVED_BY_SMOOTHING)
            {
                coarsen::strong_connections(matrix, dominance, first);
                second.transpose_of(first, matrix.rows());
                coarse = coarsening.split(
                    first,
                    second,
                    !self.is_aggressive || depth >= FIRST_WITH_SECOND_PASS,
                );
            }
            let is_last = coarse == 0 || coarse == matrix.rows();
            match self.is_aggressive && depth == SKIPPED && !is_last {
                true => level.pass_through(matrix.rows()),
                false => level.set_operator(
                    matrix,
                    dominance,
                    SMOOTHED_FROM[usize::from(self.is_aggressive)],
                ),
            }
            if is_last {
                break;
            }
            interpolate::classical(matrix, dominance, first, coarsening, interpolation);
            if self.is_aggressive {
                interpolation.truncate_rows(LEAST_WEIGHT);
            }

            // Galerkin's coarse matrix Pᵀ A P.
            let restriction = &mut *second;
            restriction.transpose_of(interpolation, coarse);
            first.product_of(matrix, interpolation, coarse, slots);
            matrix.product_of(restriction, first, coarse, slots);
            level.set_transfers(interpolation, restriction, dominance, matrix);
        }
    }
}

/// One V-cycle from a zero guess. The caller divides each row of the input by the diagonal entry.
impl Preconditioner<f32> for Multigrid {
    fn input(&mut self) -> &mut [f32] {
        self.levels[0].rhs.as_flattened_mut()
    }

    fn apply(&mut self) {
        if self.depth > 0 {
            level::cycle(&mut self.levels[..self.depth]);
        }
    }

    fn output(&self) -> &[f32] {
        self.levels[0].solution.as_flattened()
    }
}
