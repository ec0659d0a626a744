//! A direct solver for a five-point matrix whose weights are the same all along each row of a grid.
//!
//! A transform along the rows leaves one tridiagonal system for each mode. Like multigrid, it works
//! in single precision and serves as a preconditioner, so the grid need only be nearly separable.

use std::ops::Range;

use super::hartley::{End, Hartley, Scratch};
use super::{Preconditioner, Slabs};
use crate::parallel;

/// The rows are shared among threads in at most this many bands, each with its own scratch space.
/// The value is a convention that trades that memory against the number of threads kept busy.
const MAX_BANDS: usize = 16;
/// The fewest nodes in a band. The value is a convention that trades the cost of a hand-over to
/// another thread against an even load.
const NODES_PER_BAND: usize = 4096;

/// u + `along` (u_left + u_right) + `below` u_below + `above` u_above.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RowWeights {
    pub along: f64,
    pub below: f64,
    pub above: f64,
}

pub(crate) struct Separable {
    width: usize,
    transform: Hartley,
    weights: Vec<RowWeights>,
    /// The columns that hold the modes for which this rank solves.
    modes: Range<usize>,
    /// One over the pivots of each row's modes.
    inverse_pivots: Vec<f32>,
    /// The inverse pivots of the current row. The longest waves need double precision in their
    /// recurrence.
    running: Vec<f64>,
    /// This rank's rows.
    values: Vec<f32>,
    scratch: Vec<Scratch>,
    slabs: Option<Slabs>,
}

impl Separable {
    /// For `height` rows of `width` nodes, which are periodic if they have no `ends`.
    pub fn new([width, height]: [usize; 2], ends: Option<[End; 2]>, slabs: Option<Slabs>) -> Self {
        let transform = Hartley::new(width, ends);
        let (rows, columns) =
            slabs.as_ref().map_or((height, 0..width), |own| (own.lines.len(), own.modes.clone()));
        let unknowns = transform.unknowns();
        let first = columns.start.max(unknowns.start).min(unknowns.end);
        let (modes, bands) =
            (first..columns.end.min(unknowns.end).max(first), width * rows / NODES_PER_BAND);
        Self {
            width,
            weights: vec![RowWeights { along: f64::NAN, below: 0.0, above: 0.0 }; height],
            inverse_pivots: vec![0.0; height * modes.len()],
            running: vec![0.0; modes.len()],
            modes,
            values: vec![0.0; rows * width],
            slabs,
            scratch: (0..1 << bands.clamp(1, MAX_BANDS).ilog2())
                .map(|_| transform.scratch())
                .collect(),
            transform,
        }
    }

    /// Factorises the matrix, unless it is unchanged since the last call.
    pub fn set_up(&mut self, row: impl Fn(usize) -> RowWeights) {
        let mut has_changed = false;
        for (j, weights) in self.weights.iter_mut().enumerate() {
            let earlier = std::mem::replace(weights, row(j));
            has_changed |= earlier != *weights;
        }
        if !has_changed || self.modes.is_empty() {
            return;
        }
        let first = self.modes.start - self.transform.unknowns().start;
        let (cosines, mut above) = (&self.transform.cosines()[first..][..self.modes.len()], 0.0);
        self.running.fill(0.0);
        for (row, stored) in self.weights.iter().zip(self.inverse_pivots.chunks_mut(cosines.len()))
        {
            let coupling = row.below * std::mem::replace(&mut above, row.above);
            for ((inverse, stored), cosine) in self.running.iter_mut().zip(stored).zip(cosines) {
                *inverse = 1.0 / (1.0 + 2.0 * row.along * cosine - coupling * *inverse);
                *stored = *inverse as f32;
            }
        }
    }

    fn solve(&mut self) {
        let unknowns = self.transform.unknowns();
        self.slabs.iter().for_each(|slabs| slabs.enter(&mut self.values));
        let weights = &self.weights[self.slabs.as_ref().map_or(0, |slabs| slabs.lines.start)..];
        for (row, weights) in self.values.chunks_mut(self.width).zip(weights) {
            if unknowns.start > 0 {
                row[1] -= weights.along as f32 * row[0];
            }
            if unknowns.end < self.width {
                row[unknowns.end - 1] -= weights.along as f32 * row[unknowns.end];
            }
        }
        self.transform_rows(Hartley::forward);
        let Self { weights, inverse_pivots, modes, values, slabs, .. } = self;
        let first = slabs.as_ref().map_or(0, |slabs| slabs.modes.start);
        let solve = |values: &mut [f32]| {
            if modes.start < modes.end {
                substitute(weights, inverse_pivots, modes.start - first..modes.end - first, values);
            }
        };
        match slabs {
            Some(slabs) => slabs.with_modes(values, solve),
            None => solve(values),
        }
        self.transform_rows(Hartley::backward);
        self.slabs.iter_mut().for_each(|slabs| slabs.leave(&self.values));
    }

    fn transform_rows(&mut self, direction: fn(&Hartley, &mut [f32], &mut Scratch)) {
        let pairs = (self.values.len() / self.width).div_ceil(2).div_ceil(self.scratch.len());
        let (transform, pair) = (&self.transform, 2 * self.width);
        parallel::each_with(
            &mut self.scratch,
            &mut self.values,
            pairs * pair,
            &|_, scratch, band| {
                band.chunks_mut(pair).for_each(|rows| direction(transform, rows, scratch))
            },
        );
    }
}

/// The Thomas algorithm, for all the `modes` at once, which are columns of the `values`.
fn substitute(
    weights: &[RowWeights],
    inverse_pivots: &[f32],
    modes: Range<usize>,
    values: &mut [f32],
) {
    let (width, height) = (values.len() / weights.len(), weights.len());
    let pivots = |j: usize| &inverse_pivots[j * modes.len()..][..modes.len()];
    values[modes.clone()].iter_mut().zip(pivots(0)).for_each(|(u, pivot)| *u *= pivot);
    for j in 1..height {
        let (last, row) = values[(j - 1) * width..].split_at_mut(width);
        let below = weights[j].below as f32;
        let terms = last[modes.clone()].iter().zip(pivots(j));
        for (u, (last, pivot)) in row[modes.clone()].iter_mut().zip(terms) {
            *u = (*u - below * last) * pivot;
        }
    }
    for j in (0..height - 1).rev() {
        let (row, next) = values[j * width..].split_at_mut(width);
        let above = weights[j].above as f32;
        let terms = next[modes.clone()].iter().zip(pivots(j));
        for (u, (next, pivot)) in row[modes.clone()].iter_mut().zip(terms) {
            *u -= above * pivot * next;
        }
    }
}

/// The input and the output lie row after row, in the same storage.
impl Preconditioner<f32> for Separable {
    fn input(&mut self) -> &mut [f32] {
        self.slabs.as_mut().map_or(&mut self.values, |slabs| &mut slabs.block)
    }

    fn apply(&mut self) {
        self.solve();
    }

    fn output(&self) -> &[f32] {
        self.slabs.as_ref().map_or(&self.values, |slabs| &slabs.block)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The matrix times `u`, straight from its definition.
    fn apply(u: &[f64], width: usize, ends: Option<[End; 2]>, rows: &[RowWeights]) -> Vec<f64> {
        let at = |index: usize| {
            let (i, j, last) = (index % width, index / width, width - 1);
            let (left, right) = match (ends, i) {
                (None, _) => ((i + last) % width, (i + 1) % width),
                (Some([End::Given, _]), 0) => return u[index],
                (Some([_, End::Given]), _) if i == last => return u[index],
                _ => (i.abs_diff(1), last - last.abs_diff(i + 1)),
            };
            let other = |index: usize| u.get(index).copied().unwrap_or(0.0);
            u[index]
                + rows[j].along * (u[j * width + left] + u[j * width + right])
                + rows[j].below * other(index.wrapping_sub(width))
                + rows[j].above * other(index + width)
        };
        (0..u.len()).map(at).collect()
    }

    #[test]
    fn it_inverts_the_matrix_for_any_ends_and_size() {
        use End::*;
        let mut random = fastrand::Rng::with_seed(5);
        let pairs = [[Given, Given], [Given, Mirror], [Mirror, Given], [Mirror, Mirror]];
        for ends in pairs.map(Some).into_iter().chain([None]) {
            for [width, height] in [[4, 4], [13, 7], [24, 10], [129, 131]] {
                let mut weight = || -0.24 * random.f64();
                let rows = Vec::from_iter((0..height).map(|_| RowWeights {
                    along: weight(),
                    below: weight(),
                    above: weight(),
                }));
                let u = Vec::from_iter((0..width * height).map(|_| random.f64()));
                let mut solver = Separable::new([width, height], ends, None);
                solver.set_up(|j| rows[j]);
                let rhs = apply(&u, width, ends, &rows);
                solver.input().iter_mut().zip(rhs).for_each(|(out, rhs)| *out = rhs as f32);
                solver.solve();
                let errors = solver.output().iter().zip(&u).map(|(&a, b)| (f64::from(a) - b).abs());
                assert!(errors.clone().all(|error| error < 1e-5), "{ends:?}, {width} × {height}");
            }
        }
    }
}
