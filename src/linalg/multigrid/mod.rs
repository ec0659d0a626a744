//! Classical (Ruge-Stüben) algebraic multigrid, as a single-precision preconditioner.
//!
//! The coarse levels are chosen from the matrix alone, so one method serves any number of cells,
//! stretched and skewed cells, and any dimension. Each level is scaled to a unit diagonal, which
//! makes it independent of the problem's units.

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

pub(crate) struct Multigrid {
    levels: Vec<MultigridLevel>,
    /// The number of levels in use.
    depth: usize,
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
    pub fn new() -> Self {
        Self { levels: (0..MAX_LEVELS).map(|_| MultigridLevel::default()).collect(), depth: 0 }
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
        let mut expected = matrix.rows();
        for level in &mut self.levels {
            level.reserve(expected);
            expected = expected * EXPECTED_COARSENING[0] / EXPECTED_COARSENING[1];
        }
        for (level, depth) in self.levels.iter_mut().zip(1..) {
            self.depth = depth;
            dominance.measure(matrix);
            level.set_operator(matrix, dominance);
            if depth == MAX_LEVELS
                || dominance.radius.iter().all(|&radius| radius < SOLVED_BY_SMOOTHING)
            {
                break;
            }
            coarsen::strong_connections(matrix, dominance, first);
            second.transpose_of(first, matrix.rows());
            let coarse = coarsening.split(first, second);
            if coarse == 0 || coarse == matrix.rows() {
                break;
            }
            interpolate::classical(matrix, dominance, first, coarsening, interpolation);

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
        level::cycle(&mut self.levels[..self.depth]);
    }

    fn output(&self) -> &[f32] {
        self.levels[0].solution.as_flattened()
    }
}
