//! Square sparse matrices in compressed rows, built from lists of entries.

use std::ops::Mul;

use super::Vector;

/// `(row, column, value)`; entries at one place add up.
pub(in crate::fem) type Entries = Vec<(usize, usize, f64)>;

/// The columns of a row are distinct, in no particular order.
#[derive(Clone, Debug)]
pub(in crate::fem) struct Sparse {
    starts: Vec<usize>,
    terms: Vec<(usize, f64)>,
}

impl Sparse {
    pub fn new(size: usize, entries: &[(usize, usize, f64)]) -> Self {
        let mut ends = vec![0; size + 1];
        entries.iter().for_each(|&(row, ..)| ends[row + 1] += 1);
        (0..size).for_each(|row| ends[row + 1] += ends[row]);
        let mut terms = vec![(0, 0.0); entries.len()];
        for &(row, column, value) in entries {
            terms[ends[row]] = (column, value);
            ends[row] += 1;
        }
        Self::merged(&ends[..size], terms)
    }

    /// Adds up, in place, the terms of each row that share a column.
    fn merged(ends: &[usize], mut terms: Vec<(usize, f64)>) -> Self {
        let mut slots = vec![usize::MAX; ends.len()];
        let mut starts = vec![0];
        let (mut read, mut kept) = (0, 0);
        for &end in ends {
            let start = kept;
            for index in read..end {
                let (column, value) = terms[index];
                if (start..kept).contains(&slots[column]) {
                    terms[slots[column]].1 += value;
                } else {
                    (slots[column], terms[kept]) = (kept, (column, value));
                    kept += 1;
                }
            }
            read = end;
            starts.push(kept);
        }
        terms.truncate(kept);
        Self { starts, terms }
    }

    pub fn from_diagonal(diagonal: &Vector) -> Self {
        let entries = diagonal.iter().enumerate().map(|(i, &value)| (i, i, value));
        Self::new(diagonal.len(), &entries.filter(|entry| entry.2 != 0.0).collect::<Entries>())
    }

    /// The linear combination Σ c A of at least one matrix.
    pub fn sum(parts: &[(f64, &Sparse)]) -> Self {
        let mut terms = Vec::with_capacity(parts.iter().map(|part| part.1.terms.len()).sum());
        let mut ends = Vec::new();
        for row in 0..parts[0].1.size() {
            for &(factor, matrix) in parts.iter().filter(|part| part.0 != 0.0) {
                terms.extend(matrix.row(row).iter().map(|&(j, value)| (j, factor * value)));
            }
            ends.push(terms.len());
        }
        Self::merged(&ends, terms)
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
        self.map(self.size(), |i, j, value| Some((j, i, value)))
    }

    /// Aᵀ diag(weights) A.
    pub fn gram(&self, weights: &Vector) -> Self {
        let mut entries = Entries::new();
        for (row, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            for &(i, left) in self.row(row) {
                entries
                    .extend(self.row(row).iter().map(|&(j, right)| (i, j, left * weight * right)));
            }
        }
        Self::new(self.size(), &entries)
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// `(column, value)` for each entry of a row.
    pub fn row(&self, row: usize) -> &[(usize, f64)] {
        &self.terms[self.starts[row]..self.starts[row + 1]]
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.size()).flat_map(|i| self.row(i).iter().map(move |&(j, value)| (i, j, value)))
    }

    pub fn diagonal(&self) -> Vector {
        let entry = |i| self.row(i).iter().find(|term| term.0 == i).map_or(0.0, |term| term.1);
        (0..self.size()).map(entry).collect()
    }

    pub fn row_sums(&self) -> Vector {
        self * &Vector::ones(self.size())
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
        let term = |&(j, value): &(usize, f64)| value * x[j];
        let product = |i| {
            // Four terms at a time shorten the chain of additions, which sets the speed.
            let (fours, rest) = self.row(i).as_chunks();
            let sums = fours.iter().map(|[a, b, c, d]| (term(a) + term(b)) + (term(c) + term(d)));
            sums.sum::<f64>() + rest.iter().map(term).sum::<f64>()
        };
        Vector::from_vec((0..self.size()).map(product).collect())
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
