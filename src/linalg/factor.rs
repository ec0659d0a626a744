//! Sparse factorisations, from faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::solvers::SolveCore;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw,
    factorize_symbolic_cholesky,
};
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams};
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};

use super::{Preconditioner, Sparse, supernodes};

/// Supernodes merge into one of up to so many columns while less than this share of it is zeros. These are
/// faer's values, but for 0.2 in place of 0.8, since each factorisation serves many solves.
const MERGED_SUPERNODES: [(usize, f64); 4] = [(4, 1.0), (16, 0.2), (48, 0.1), (usize::MAX, 0.05)];

/// A matrix that cannot be factorised, with faer's reason.
#[derive(Clone, Debug)]
pub(crate) struct Singular(pub String);

pub(crate) struct Factor {
    factors: Factors,
    /// The right-hand side, and then the solution.
    values: Vec<f64>,
    room: Vec<f64>,
}

enum Factors {
    Ldlt(Box<Ordering>, Vec<f64>),
    Lu(Box<Lu<usize, f64>>),
}

/// A matrix's pattern, with the ordering and the pattern of its factors.
struct Ordering {
    of: SymbolicSparseColMat<usize>,
    pattern: SymbolicCholesky<usize>,
}

impl Factor {
    /// L D Lᵀ without pivoting, of a definite or quasi-definite symmetric matrix.
    pub fn symmetric(matrix: &Sparse) -> Result<Self, Singular> {
        Self::symmetric_after(matrix, None)
    }

    /// The same factors, found sooner if the `last` matrix had the same pattern.
    pub fn symmetric_after(matrix: &Sparse, last: Option<Self>) -> Result<Self, Singular> {
        let matrix = by_columns(matrix);
        let own = matrix.symbolic();
        let ordering = match last.map(|last| last.factors) {
            Some(Factors::Ldlt(last, _))
                if last.of.col_ptr() == own.col_ptr() && last.of.row_idx() == own.row_idx() =>
            {
                last
            }
            _ => {
                let tuning = CholeskySymbolicParams {
                    supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
                    supernodal_params: SymbolicSupernodalParams { relax: Some(&MERGED_SUPERNODES) },
                    ..Default::default()
                };
                let pattern =
                    factorize_symbolic_cholesky(own, Side::Upper, Default::default(), tuning);
                let of = own.to_owned().map_err(failed)?;
                Box::new(Ordering { of, pattern: pattern.map_err(failed)? })
            }
        };
        let pattern = &ordering.pattern;
        let mut values = vec![0.0; pattern.len_val()];
        let scratch = pattern.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        pattern
            .factorize_numeric_ldlt(
                &mut values,
                matrix.as_ref(),
                Side::Upper,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut MemBuffer::new(scratch)),
                Default::default(),
            )
            .map_err(failed)?;
        Ok(Self::of(Factors::Ldlt(ordering, values), matrix.nrows()))
    }

    /// L U with partial pivoting.
    pub fn general(matrix: &Sparse) -> Result<Self, Singular> {
        let factors = Factors::Lu(Box::new(by_columns(matrix).sp_lu().map_err(failed)?));
        Ok(Self::of(factors, matrix.rows()))
    }

    fn of(factors: Factors, size: usize) -> Self {
        Self { factors, values: vec![0.0; size], room: vec![0.0; size] }
    }
}

impl Preconditioner<f64> for Factor {
    fn input(&mut self) -> &mut [f64] {
        &mut self.values
    }

    fn apply(&mut self) {
        if let Factors::Ldlt(ordering, values) = &self.factors
            && let SymbolicCholeskyRaw::Supernodal(pattern) = ordering.pattern.raw()
            && let Some((order, places)) = ordering.pattern.perm().map(|order| order.arrays())
        {
            self.room.iter_mut().zip(order).for_each(|(own, &row)| *own = self.values[row]);
            supernodes::solve(pattern, values, &mut self.room, &mut self.values);
            return self
                .values
                .iter_mut()
                .zip(places)
                .for_each(|(own, &row)| *own = self.room[row]);
        }
        let size = self.values.len();
        let column = MatMut::from_column_major_slice_mut(&mut self.values, size, 1);
        match &self.factors {
            Factors::Ldlt(ordering, values) => {
                let pattern = &ordering.pattern;
                let mut scratch =
                    MemBuffer::new(pattern.solve_in_place_scratch::<f64>(1, Par::Seq));
                let stack = MemStack::new(&mut scratch);
                LdltRef::new(pattern, values).solve_in_place_with_conj(
                    Conj::No,
                    column,
                    Par::Seq,
                    stack,
                );
            }
            Factors::Lu(lu) => lu.solve_in_place_with_conj(Conj::No, column),
        }
    }

    fn output(&self) -> &[f64] {
        &self.values
    }
}

fn by_columns(matrix: &Sparse) -> SparseColMat<usize, f64> {
    // Transposing visits the rows in order, which sorts each column.
    let (mut columns, size) = (Sparse::default(), matrix.rows());
    columns.transpose_of(matrix, size);
    let mut starts = vec![0];
    (0..size).for_each(|j| starts.push(starts[j] + columns.row(j).len()));
    let (rows, values) = columns.entries().map(|(_, i, value)| (i, value)).unzip();
    SparseColMat::new(SymbolicSparseColMat::new_checked(size, size, starts, None, rows), values)
}

fn failed(error: impl std::fmt::Display) -> Singular {
    Singular(error.to_string())
}
