//! Classical (Ruge-Stüben) algebraic multigrid, as a single-precision preconditioner.
//!
//! It picks its coarse grids from the matrix, so one method serves any count of cells, stretched
//! and skewed cells, and any dimension. Each level is scaled to a unit diagonal, which frees it
//! of the problem's units.

mod coarsen;
mod dominance;
mod interpolate;
mod level;

use super::{Preconditioner, Sparse};
use coarsen::Coarsening;
use dominance::Rows;
use level::Level;

const MAX_LEVELS: usize = 40;

/// Where off-diagonal entries sum to less than this share of the diagonal, smoothing alone solves.
const SOLVED_BY_SMOOTHING: f64 = 0.62;

pub(crate) struct Multigrid {
    levels: Vec<Level>,
    depth: usize,
}

/// The storage that a set-up needs, which several hierarchies can share.
#[derive(Default)]
pub(crate) struct Workspace {
    /// The matrix to set up for, near to symmetric and with a positive diagonal. Set-up consumes it.
    pub matrix: Sparse,
    /// Rows and columns that a row depends on strongly, then A P, then the coarse matrix.
    scratch: [Sparse; 2],
    interpolation: Sparse,
    coarsening: Coarsening,
    rows: Rows,
    places: Vec<u32>,
}

impl Multigrid {
    pub fn new() -> Self {
        Self { levels: (0..MAX_LEVELS).map(|_| Level::default()).collect(), depth: 0 }
    }

    /// Builds the levels for `workspace.matrix`, in the storage of the previous ones.
    pub fn set_up(&mut self, workspace: &mut Workspace) {
        let Workspace { matrix, scratch: [first, second], interpolation, coarsening, rows, places } =
            workspace;
        let mut expected = matrix.rows();
        for level in &mut self.levels {
            level.reserve(expected);
            expected = expected * 5 / 9;
        }
        for (level, depth) in self.levels.iter_mut().zip(1..) {
            self.depth = depth;
            rows.measure(matrix);
            level.set_operator(matrix, rows);
            if depth == MAX_LEVELS || rows.spread.iter().all(|&spread| spread < SOLVED_BY_SMOOTHING)
            {
                break;
            }
            coarsen::strong_connections(matrix, rows, first);
            second.transpose_of(first, matrix.rows());
            let coarse = coarsening.split(first, second);
            if coarse == 0 || coarse == matrix.rows() {
                break;
            }
            interpolate::classical(matrix, rows, first, coarsening, interpolation);

            // Galerkin's coarse matrix Pᵀ A P.
            let restriction = &mut *second;
            restriction.transpose_of(interpolation, coarse);
            first.product_of(matrix, interpolation, coarse, places);
            matrix.product_of(restriction, first, coarse, places);
            level.set_transfers(interpolation, restriction, rows, matrix);
        }
    }
}

/// One V-cycle from a zero guess. Each row of the input is divided by the matrix's diagonal.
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
