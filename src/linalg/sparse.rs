//! The sparse matrix, in compressed rows.
//!
//! The operations here write into storage that they reuse, so multigrid can be set up again without
//! allocating. `algebra` has those that return a new matrix.

/// Marks a column that the current row does not hold yet.
pub(super) const ABSENT: u32 = u32::MAX;

/// The columns of a row are distinct, in no particular order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sparse {
    /// One past the last entry of each finished row.
    ends: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

/// Empties a buffer and sizes it anew, with room to spare so that a later use need not grow it.
pub(super) fn reset<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    make_room(buffer, length);
    buffer.resize(length, value);
}

/// Empties a buffer and makes sure that it has room for `length` elements.
pub(super) fn make_room<T>(buffer: &mut Vec<T>, length: usize) {
    buffer.clear();
    if buffer.capacity() < length {
        // A coarse level's size varies by a factor of two or so as the grid moves, and more on the
        // smallest levels. Pages that are never touched cost no memory.
        buffer.reserve_exact(3 * length + 256);
    }
}

impl Sparse {
    /// An empty matrix with room for just so many rows and entries.
    pub(super) fn with_capacity(rows: usize, entries: usize) -> Self {
        Self {
            ends: Vec::with_capacity(rows),
            columns: Vec::with_capacity(entries),
            values: Vec::with_capacity(entries),
        }
    }

    /// Empties the matrix and makes room for its next contents.
    pub fn clear(&mut self, rows: usize, entries: usize) {
        make_room(&mut self.ends, rows);
        make_room(&mut self.columns, entries);
        make_room(&mut self.values, entries);
    }

    pub fn rows(&self) -> usize {
        self.ends.len()
    }

    pub fn nonzeros(&self) -> usize {
        self.columns.len()
    }

    /// Appends an entry to the open row, which must not hold that column yet.
    #[inline]
    pub fn push(&mut self, column: usize, value: f64) {
        self.columns.push(column as u32);
        self.values.push(value);
    }

    /// Adds to an entry of the open row.
    pub fn add(&mut self, column: usize, value: f64) {
        let start = self.start(self.rows());
        match self.columns[start..].iter().position(|&held| held as usize == column) {
            Some(slot) => self.values[start + slot] += value,
            None => self.push(column, value),
        }
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.ends.push(self.columns.len() as u32);
    }

    #[inline]
    fn start(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let (columns, values) = self.row_slices(row);
        columns.iter().zip(values).map(|(&column, &value)| (column as usize, value))
    }

    #[inline]
    pub(super) fn row_slices(&self, row: usize) -> (&[u32], &[f64]) {
        let range = self.start(row)..self.ends[row] as usize;
        (&self.columns[range.clone()], &self.values[range])
    }

    /// Appends a row, adding up the terms that share a column. `slots` has an element for each
    /// column, which starts as [`ABSENT`] and is kept from row to row.
    #[inline]
    pub(super) fn push_row(
        &mut self,
        slots: &mut [u32],
        terms: impl Iterator<Item = (usize, f64)>,
    ) {
        let start = self.nonzeros() as u32;
        terms.for_each(|(column, value)| {
            if slots[column] == ABSENT || slots[column] < start {
                slots[column] = self.nonzeros() as u32;
                self.push(column, value);
            } else {
                self.values[slots[column] as usize] += value;
            }
        });
        self.end_row();
    }

    /// Drops the entries below a `share` of their row's greatest, and scales the rest to keep its sum.
    pub(super) fn truncate_rows(&mut self, share: f64) {
        let (mut start, mut kept) = (0, 0);
        for row in 0..self.rows() {
            let (end, first) = (self.ends[row] as usize, kept);
            let values = self.values[start..end].iter();
            let (sum, least) = (
                values.clone().sum::<f64>(),
                share * values.fold(0.0, |most, value| value.abs().max(most)),
            );
            for slot in start..end {
                (self.columns[kept], self.values[kept]) = (self.columns[slot], self.values[slot]);
                kept += usize::from(self.values[kept].abs() >= least);
            }
            let values = &mut self.values[first..kept];
            let scale = sum / values.iter().sum::<f64>();
            values.iter_mut().filter(|_| scale.is_finite()).for_each(|value| *value *= scale);
            (start, self.ends[row]) = (end, kept as u32);
        }
        self.columns.truncate(kept);
        self.values.truncate(kept);
    }

    /// Drops the entries beyond these columns, and counts the rest from the first of them.
    pub fn keep_columns(&mut self, own: std::ops::Range<usize>) {
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.ends {
            for slot in start..*end as usize {
                if own.contains(&(self.columns[slot] as usize)) {
                    self.columns[kept] = self.columns[slot] - own.start as u32;
                    self.values[kept] = self.values[slot];
                    kept += 1;
                }
            }
            start = std::mem::replace(end, kept as u32) as usize;
        }
        self.columns.truncate(kept);
        self.values.truncate(kept);
    }

    /// self = matrixᵀ, where `matrix` has `columns` columns.
    pub(super) fn transpose_of(&mut self, matrix: &Sparse, columns: usize) {
        reset(&mut self.ends, columns, 0);
        reset(&mut self.columns, matrix.nonzeros(), 0);
        reset(&mut self.values, matrix.nonzeros(), 0.0);
        matrix.columns.iter().for_each(|&column| self.ends[column as usize] += 1);
        // Each row's count becomes its start, and moves on to its end as the row fills.
        let mut start = 0;
        for end in &mut self.ends {
            start += std::mem::replace(end, start);
        }
        for row in 0..matrix.rows() {
            for (column, value) in matrix.row(row) {
                let slot = self.ends[column] as usize;
                (self.columns[slot], self.values[slot]) = (row as u32, value);
                self.ends[column] += 1;
            }
        }
    }

    /// self = left · right, where `right` has `columns` columns.
    pub(super) fn product_of(
        &mut self,
        left: &Sparse,
        right: &Sparse,
        columns: usize,
        slots: &mut Vec<u32>,
    ) {
        self.clear(left.rows(), left.nonzeros() + right.nonzeros());
        reset(slots, columns, ABSENT);
        for row in 0..left.rows() {
            let terms = left.row(row).flat_map(|(middle, factor)| {
                right.row(middle).map(move |(column, value)| (column, factor * value))
            });
            self.push_row(slots, terms);
        }
    }
}
