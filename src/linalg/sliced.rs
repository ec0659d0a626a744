//! A single-precision sparse matrix that multiplies eight rows at a time (sliced ELLPACK).
//!
//! Where the eight rows read eight neighbouring values, as they do inside a structured grid, one
//! vector load replaces the gather. Where a slice repeats the last one, as on a uniform grid, the
//! two share their storage, which then stays in the cache.

use multiversion::multiversion;

use super::sparse::make_room;
use crate::parallel::Pieces;

/// Eight single-precision numbers fill one AVX2 register.
pub(super) const LANES: usize = 8;
pub(super) type Pack = [f32; LANES];

/// A thread takes at most 512 packs, or 4096 rows, at a time. The value is a convention that trades
/// the cost of a hand-over against an even load.
pub(super) const PIECES: Pieces = Pieces { unit: 1, grain: 512 };

/// The entries of a row for which that holds. Fuller rows are shared in smaller pieces.
const USUAL_WIDTH: usize = 6;

#[derive(Clone, Copy, Debug)]
struct Slice {
    first_value: u32,
    first_column: u32,
    width: u32,
    /// The stored columns count from this one.
    origin: u32,
    /// Whether each pack reads eight consecutive columns, so that only the first is stored.
    contiguous: bool,
}

#[derive(Debug, Default)]
pub(super) struct Sliced {
    slices: Vec<Slice>,
    values: Vec<Pack>,
    columns: Vec<u32>,
}

impl Sliced {
    /// Empties the matrix and makes room for its next contents.
    pub fn reserve(&mut self, rows: usize, entries: usize) {
        make_room(&mut self.slices, rows.div_ceil(LANES));
        make_room(&mut self.values, entries.div_ceil(LANES));
        make_room(&mut self.columns, entries);
    }

    /// Replaces the contents. `row(i)` lists the columns and values of row i.
    pub fn fill<I: Iterator<Item = (usize, f64)>>(
        &mut self,
        rows: usize,
        row: impl Fn(usize) -> I,
    ) {
        self.reserve(rows, rows);
        for first_row in (0..rows).step_by(LANES) {
            let (first_value, first_column) = (self.values.len(), self.columns.len());
            for lane in 0..LANES.min(rows - first_row) {
                for (k, (column, value)) in row(first_row + lane).enumerate() {
                    if first_value + k == self.values.len() {
                        self.values.push([0.0; LANES]);
                        self.columns.extend([column as u32; LANES]);
                    }
                    self.values[first_value + k][lane] = value as f32;
                    self.columns[first_column + k * LANES + lane] = column as u32;
                }
            }
            self.end_slice(first_value, first_column);
        }
    }

    fn end_slice(&mut self, first_value: usize, first_column: usize) {
        let width = self.values.len() - first_value;
        let columns = &mut self.columns[first_column..];
        let contiguous =
            columns.chunks(LANES).all(|pack| pack.windows(2).all(|pair| pair[1] == pair[0] + 1));
        if contiguous {
            (0..width).for_each(|k| columns[k] = columns[k * LANES]);
            self.columns.truncate(first_column + width);
        }
        let columns = &mut self.columns[first_column..];
        let origin = columns.iter().copied().min().unwrap_or(0);
        columns.iter_mut().for_each(|column| *column -= origin);
        let last = self.slices.last();
        self.slices.push(Slice {
            first_value: share(&mut self.values, first_value, last.map(|last| last.first_value)),
            first_column: share(
                &mut self.columns,
                first_column,
                last.map(|last| last.first_column),
            ),
            width: width as u32,
            origin,
            contiguous,
        });
    }

    /// Sets each pack of `out` to `finish(its index, its old value, its part of self · x)`.
    pub fn multiply(
        &self,
        x: &[Pack],
        out: &mut [Pack],
        finish: impl Fn(usize, Pack, Pack) -> Pack + Sync,
    ) {
        let width = self.slices.get(self.slices.len() / 2).map_or(0, |slice| slice.width as usize);
        let pieces =
            Pieces { grain: PIECES.grain * USUAL_WIDTH / width.max(USUAL_WIDTH), ..PIECES };
        pieces.for_each(out, &|out, start| {
            multiply_piece(self, x.as_flattened(), out, start, &finish)
        });
    }
}

/// Drops the elements from `first` on if the same ones are already stored at `earlier`. Returns the
/// index at which they are found.
fn share<T: PartialEq>(stored: &mut Vec<T>, first: usize, earlier: Option<u32>) -> u32 {
    let (old, new) = stored.split_at(first);
    let repeat = earlier.filter(|&earlier| old[earlier as usize..].starts_with(new));
    repeat.inspect(|_| stored.truncate(first)).unwrap_or(first as u32)
}

#[multiversion(targets("x86_64+avx2"))]
fn multiply_piece<F: Fn(usize, Pack, Pack) -> Pack>(
    matrix: &Sliced,
    x: &[f32],
    out: &mut [Pack],
    start: usize,
    finish: &F,
) {
    for ((out, slice), index) in out.iter_mut().zip(&matrix.slices[start..]).zip(start..) {
        let values = &matrix.values[slice.first_value as usize..][..slice.width as usize];
        let columns = &matrix.columns[slice.first_column as usize..];
        let (x, mut sum) = (&x[slice.origin as usize..], [0.0; LANES]);
        if slice.contiguous {
            for (values, &column) in values.iter().zip(columns) {
                let x = &x[column as usize..][..LANES];
                sum = pack(|lane| sum[lane] + values[lane] * x[lane]);
            }
        } else {
            sum = gathered_sum(values, columns.as_chunks().0, x);
        }
        *out = finish(index, *out, sum);
    }
}

#[inline(always)]
fn gathered_sum(values: &[Pack], columns: &[[u32; LANES]], x: &[f32]) -> Pack {
    #[cfg(target_arch = "x86_64")]
    if let Some(sum) = crate::grid::avx::gathered_sum(values, columns, x) {
        return sum;
    }
    let add = |sum: Pack, (values, columns): (&Pack, &[u32; LANES])| {
        pack(|lane| sum[lane] + values[lane] * x[columns[lane] as usize])
    };
    values.iter().zip(columns).fold([0.0; LANES], add)
}

#[inline(always)]
pub(super) fn pack(f: impl Fn(usize) -> f32) -> Pack {
    let mut result = [0.0; LANES];
    for lane in 0..LANES {
        result[lane] = f(lane);
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first rows are banded and repeat, the next are banded, and the rest are scattered.
    #[test]
    fn the_packed_product_is_the_one_taken_row_by_row() {
        let (rows, mut random) = (77, fastrand::Rng::with_seed(1));
        let mut row = |i: usize| match i {
            ..24 => vec![(i, 2.0), (i + 3, -1.0)],
            24..48 => vec![(i - 1, random.f64()), (i + 1, random.f64())],
            _ => (0..i % 5).map(|_| (random.usize(..rows), random.f64())).collect(),
        };
        let entries: Vec<_> = (0..rows).map(&mut row).collect();
        let x: Vec<Pack> = (0..10).map(|_| std::array::from_fn(|_| random.f32())).collect();
        let (mut matrix, mut product) = (Sliced::default(), vec![[0.0; LANES]; 10]);
        matrix.fill(rows, |i| entries[i].iter().copied());
        matrix.multiply(&x, &mut product, |_, _, sum| sum);
        for (row, &found) in entries.iter().zip(product.as_flattened()) {
            let terms = row.iter().map(|&(column, value)| value as f32 * x.as_flattened()[column]);
            assert_eq!(found, terms.sum::<f32>());
        }
    }
}
