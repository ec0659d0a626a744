//! Compressed sparse rows, for setting up multigrid. Every operation reuses its output's storage.

/// Marks a column that the current row does not hold yet.
pub(super) const ABSENT: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct Csr {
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
        buffer.reserve_exact(3 * length + 256);
    }
}

impl Csr {
    /// Empties the matrix and makes room for its next contents.
    pub fn clear(&mut self, rows: usize, entries: usize) {
        make_room(&mut self.ends, rows);
        make_room(&mut self.columns, entries);
        make_room(&mut self.values, entries);
    }

    pub fn rows(&self) -> usize {
        self.ends.len()
    }

    pub fn entries(&self) -> usize {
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
            Some(place) => self.values[start + place] += value,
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
        let range = self.start(row)..self.ends[row] as usize;
        self.columns[range.clone()]
            .iter()
            .zip(&self.values[range])
            .map(|(&column, &value)| (column as usize, value))
    }

    /// self = matrixᵀ, where `matrix` has `columns` columns.
    pub(super) fn transpose_of(&mut self, matrix: &Csr, columns: usize) {
        reset(&mut self.ends, columns, 0);
        reset(&mut self.columns, matrix.entries(), 0);
        reset(&mut self.values, matrix.entries(), 0.0);
        matrix.columns.iter().for_each(|&column| self.ends[column as usize] += 1);
        // Each row's count becomes its start, and moves on to its end as the row fills.
        let mut start = 0;
        for end in &mut self.ends {
            start += std::mem::replace(end, start);
        }
        for row in 0..matrix.rows() {
            for (column, value) in matrix.row(row) {
                let place = self.ends[column] as usize;
                (self.columns[place], self.values[place]) = (row as u32, value);
                self.ends[column] += 1;
            }
        }
    }

    /// self = left · right, where `right` has `columns` columns.
    pub(super) fn product_of(
        &mut self,
        left: &Csr,
        right: &Csr,
        columns: usize,
        places: &mut Vec<u32>,
    ) {
        self.clear(left.rows(), left.entries() + right.entries());
        reset(places, columns, ABSENT);
        for row in 0..left.rows() {
            let start = self.entries() as u32;
            for (middle, factor) in left.row(row) {
                for (column, value) in right.row(middle) {
                    if places[column] == ABSENT || places[column] < start {
                        places[column] = self.entries() as u32;
                        self.push(column, factor * value);
                    } else {
                        self.values[places[column] as usize] += factor * value;
                    }
                }
            }
            self.end_row();
        }
    }
}
