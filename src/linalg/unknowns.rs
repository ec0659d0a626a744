//! Which combinations of coefficients a solve may change: x = given + P y.

use super::sparse::ABSENT;
use super::{Sparse, Vector};

/// The matrix P. Its columns are orthonormal. A row has at most two entries, as at a node that
/// slides in an oblique plane.
#[derive(Clone)]
pub(crate) struct Unknowns {
    rows: Vec<[Option<(usize, f64)>; 2]>,
    count: usize,
}

impl Unknowns {
    /// `size` coefficients, none of them free.
    pub fn none(size: usize) -> Self {
        Self { rows: vec![[None; 2]; size], count: 0 }
    }

    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        self.rows[row].into_iter().flatten()
    }

    /// Frees each of these coefficients.
    pub fn with(mut self, coefficients: impl IntoIterator<Item = usize>) -> Self {
        coefficients.into_iter().for_each(|index| self.free(index, &[1.0]));
        self
    }

    /// Frees the coefficients from `first` on to move along one unit vector.
    pub fn free(&mut self, first: usize, direction: &[f64]) {
        for (row, &weight) in (first..).zip(direction).filter(|term| *term.1 != 0.0) {
            let slot = self.rows[row].iter_mut().find(|slot| slot.is_none());
            *slot.expect("at most two free directions share a coefficient") =
                Some((self.count, weight));
        }
        self.count += 1;
    }

    /// Pᵀ x.
    pub fn restrict(&self, x: &Vector) -> Vector {
        let mut y = vec![0.0; self.count];
        for (row, value) in x.iter().enumerate() {
            self.row(row).for_each(|(unknown, weight)| y[unknown] += weight * value);
        }
        Vector::from_vec(y)
    }

    /// P y.
    pub fn extend(&self, y: &Vector) -> Vector {
        let value =
            |row| self.row(row).fold(0.0, |sum, (unknown, weight)| sum + weight * y[unknown]);
        (0..self.rows.len()).map(value).collect()
    }

    /// The vector with the free part of `guess` and the rest of `given`.
    pub fn blend(&self, guess: &Vector, given: &Vector) -> Vector {
        self.extend(&self.restrict(&(guess - given))) + given
    }

    /// Pᵀ A P.
    pub fn reduce(&self, matrix: &Sparse) -> Sparse {
        let mut sources: Vec<_> =
            (0..self.rows.len()).flat_map(|row| self.row(row).map(move |own| (own, row))).collect();
        sources.sort_by_key(|((unknown, _), _)| *unknown);
        let (mut reduced, mut slots) =
            (Sparse::with_capacity(self.count, matrix.nonzeros()), vec![ABSENT; self.count]);
        for rows in sources.chunk_by(|a, b| a.0.0 == b.0.0) {
            let terms = rows.iter().flat_map(|&((_, left), row)| {
                matrix.row(row).flat_map(move |(j, value)| {
                    self.row(j).map(move |(j, right)| (j, left * value * right))
                })
            });
            reduced.push_row(&mut slots, terms);
        }
        reduced
    }
}
