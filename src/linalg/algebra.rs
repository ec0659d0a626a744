//! Sums, products and transposes of square sparse matrices, as finite elements assemble them.

use std::ops::Mul;

use super::sparse::{ABSENT, Sparse};
use super::vectors::Vector;

/// `(row, column, value)`; entries at one position add up.
pub(crate) type Entries = Vec<(usize, usize, f64)>;

impl Sparse {
    pub fn new(size: usize, entries: &[(usize, usize, f64)]) -> Self {
        // A counting sort by row, which keeps the order within each.
        let mut ends = vec![0; size + 1];
        entries.iter().for_each(|&(row, ..)| ends[row + 1] += 1);
        (0..size).for_each(|row| ends[row + 1] += ends[row]);
        let mut terms = vec![(0, 0.0); entries.len()];
        for &(row, column, value) in entries {
            terms[ends[row]] = (column, value);
            ends[row] += 1;
        }
        let (mut matrix, mut slots) =
            (Self::with_capacity(size, entries.len()), vec![ABSENT; size]);
        let mut start = 0;
        for &end in &ends[..size] {
            matrix.push_row(&mut slots, terms[start..end].iter().copied());
            start = end;
        }
        matrix
    }

    pub fn from_diagonal(diagonal: &Vector) -> Self {
        let entries = diagonal.iter().enumerate().map(|(i, &value)| (i, i, value));
        Self::new(diagonal.len(), &entries.filter(|entry| entry.2 != 0.0).collect::<Entries>())
    }

    /// The linear combination Σ c A of at least one matrix.
    pub fn sum(parts: &[(f64, &Sparse)]) -> Self {
        let (size, entries) = (parts[0].1.rows(), parts.iter().map(|part| part.1.nonzeros()).sum());
        let (mut sum, mut slots) = (Self::with_capacity(size, entries), vec![ABSENT; size]);
        for row in 0..size {
            let terms = parts.iter().filter(|part| part.0 != 0.0).flat_map(|&(factor, matrix)| {
                matrix.row(row).map(move |(column, value)| (column, factor * value))
            });
            sum.push_row(&mut slots, terms);
        }
        sum
    }

    /// The matrix of the given size whose entries are the images of this one's.
    pub fn map(
        &self,
        size: usize,
        image: impl Fn(usize, usize, f64) -> Option<(usize, usize, f64)>,
    ) -> Self {
        let images = self.entries().filter_map(|(i, j, value)| image(i, j, value));
        Self::new(size, &images.collect::<Entries>())
    }

    pub fn transposed(&self) -> Self {
        self.map(self.rows(), |i, j, value| Some((j, i, value)))
    }

    /// Aᵀ diag(weights) A.
    pub fn gram(&self, weights: &Vector) -> Self {
        let mut entries = Entries::new();
        for (row, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            for (i, left) in self.row(row) {
                entries.extend(self.row(row).map(|(j, right)| (i, j, left * weight * right)));
            }
        }
        Self::new(self.rows(), &entries)
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.rows()).flat_map(|i| self.row(i).map(move |(j, value)| (i, j, value)))
    }

    pub fn diagonal(&self) -> Vector {
        let entry = |i| self.row(i).find(|term| term.0 == i).map_or(0.0, |term| term.1);
        (0..self.rows()).map(entry).collect()
    }

    pub fn row_sums(&self) -> Vector {
        self * &Vector::ones(self.rows())
    }

    /// xᵀ A x.
    pub fn square(&self, x: &Vector) -> f64 {
        x.dot(&(self * x))
    }
}

impl Mul<&Vector> for &Sparse {
    type Output = Vector;

    fn mul(self, x: &Vector) -> Vector {
        let x = x.as_slice().expect("vectors are contiguous");
        let product = |i| {
            let (columns, values) = self.row_slices(i);
            let ((columns, last_columns), (values, last_values)) =
                (columns.as_chunks::<4>(), values.as_chunks::<4>());
            // Four terms at a time shorten the chain of additions, which sets the speed.
            let four = |(columns, values): (&[u32; 4], &[f64; 4])| {
                let term = |k: usize| values[k] * x[columns[k] as usize];
                (term(0) + term(1)) + (term(2) + term(3))
            };
            let rest =
                last_columns.iter().zip(last_values).map(|(&j, value)| value * x[j as usize]);
            columns.iter().zip(values).map(four).sum::<f64>() + rest.sum::<f64>()
        };
        Vector::from_vec((0..self.rows()).map(product).collect())
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn entries_add_up_and_products_match_dense_algebra() {
        let a = Sparse::new(2, &[(1, 0, 3.0), (0, 1, 2.0), (0, 0, 0.5), (0, 0, 0.5), (1, 1, 4.0)]);
        let x = array![1.0, -1.0];
        assert_eq!(&a * &x, array![-1.0, -1.0]);
        assert_eq!(&Sparse::sum(&[(2.0, &a), (1.0, &a.transposed())]) * &x, array![-4.0, -4.0]);
        assert_eq!(a.gram(&array![1.0, 2.0]).diagonal(), array![19.0, 36.0]);
    }
}
