//! A direct solver for a seven-point matrix that is a sum of one-dimensional ones (Lynch, Rice and Thomas, 1964):
//!
//! A = α_j T₀ + T₁ + γ_j T₂,   where T_a acts along axis a alone, and j counts along axis 1.
//!
//! The eigenvectors of T₀ and T₂ take the place of the sines of [`super::Separable`], so the cells may be
//! stretched along every axis. That leaves one tridiagonal system for each pair of modes. The transforms
//! are products of small matrices, which up to some hundreds of nodes a line are faster than an FFT.

use faer::{Mat, Side};
use multiversion::multiversion;
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Array3, ArrayViewMut2, Axis};

use super::{Preconditioner, Slabs};
use crate::parallel::{self, Pieces};

/// The slabs and the planes are shared among threads in pieces of about this many nodes.
const NODES_PER_PIECE: usize = 8192;

/// One row of a one-dimensional matrix: the weights of the node before, of its own, and of the one after.
/// A node whose value is given has none.
pub(crate) type LineWeights = Option<[f64; 3]>;

/// What the matrix has on one plane of constant j: the row of T₁, and the factors α and γ.
#[derive(Clone, Copy, Default)]
pub(crate) struct PlaneWeights {
    pub across: [f64; 3],
    pub factors: [f64; 2],
}

/// The modes of T₀ or T₂. A given node is a mode of its own.
#[derive(Default)]
struct Modes {
    weights: Vec<LineWeights>,
    /// From the nodes to the modes, and back.
    matrices: [Array2<f32>; 2],
    eigenvalues: Vec<f64>,
    /// One for a mode of the unknowns, and zero for a given node.
    is_free: Vec<f64>,
    diagonal: Vec<f32>,
}

#[derive(Default)]
pub(crate) struct Diagonalised {
    modes: [Modes; 2],
    planes: Vec<PlaneWeights>,
    /// Indexed `[k, j, i]`. On several ranks it has this rank's lines of j.
    values: Array3<f32>,
    pub slabs: Option<Slabs>,
}

impl Modes {
    /// The matrix is periodic if its first row has a weight before it. `None` if it has no real modes.
    fn new(weights: Vec<LineWeights>) -> Option<Self> {
        let count = weights.len();
        let free: Vec<_> = (0..count).filter_map(|i| Some((i, weights[i]?))).collect();
        // S T S⁻¹ is symmetric for these scales S.
        let (mut scales, mut symmetric) = (vec![1.0], Mat::<f64>::zeros(free.len(), free.len()));
        for (own, &(_, [_, diagonal, after])) in free.iter().enumerate() {
            let next = (own + 1) % free.len();
            let before = free[next].1[0];
            symmetric[(own, own)] += diagonal;
            if next > 0 || free.len() == count {
                symmetric[(own, next)] -= (after * before).sqrt();
                symmetric[(next, own)] -= (after * before).sqrt();
            }
            scales.push(scales[own] * (after / before).sqrt());
        }
        let eigen = symmetric.self_adjoint_eigen(Side::Lower).ok()?;
        let (mut matrices, mut eigenvalues) =
            ([Array2::eye(count), Array2::eye(count)], vec![0.0; count]);
        for (m, &(mode, _)) in free.iter().enumerate() {
            eigenvalues[mode] = eigen.S()[m].max(0.0);
            for (own, &(node, _)) in free.iter().enumerate() {
                matrices[0][[mode, node]] = (eigen.U()[(own, m)] * scales[own]) as f32;
                matrices[1][[node, mode]] = (eigen.U()[(own, m)] / scales[own]) as f32;
            }
        }
        let is_finite = matrices.iter().flatten().all(|entry| entry.is_finite());
        is_finite.then(|| Self {
            is_free: weights.iter().map(|row| f64::from(row.is_some())).collect(),
            diagonal: weights.iter().map(|row| row.map_or(0.0, |row| row[1] as f32)).collect(),
            weights,
            matrices,
            eigenvalues,
        })
    }

    /// Each given end, with the node beside it and the weight that this has for it.
    fn given_ends(&self) -> impl Iterator<Item = (usize, usize, f32)> {
        let last = self.weights.len() - 1;
        [(0, 1, 0), (last, last - 1, 2)].into_iter().filter_map(|(end, next, slot)| {
            self.weights[end].is_none().then_some((end, next, self.weights[next]?[slot] as f32))
        })
    }
}

/// Takes a slab's j, the slab indexed [k, i], and room for another.
type SlabWork<'a> = dyn Fn(usize, &mut ArrayViewMut2<f32>, &mut Array2<f32>) + Sync + 'a;

impl Diagonalised {
    /// Takes T₀ and T₂, on a grid with `height` nodes along axis 1. Says whether they have modes.
    pub fn set_lines(&mut self, lines: [Vec<LineWeights>; 2], height: usize) -> bool {
        let own = self.slabs.as_ref().map_or(height, |slabs| slabs.lines.len());
        let shape = (lines[1].len(), own, lines[0].len());
        if self.values.dim() != shape || self.planes.len() != height {
            (self.values, self.planes) =
                (Array3::zeros(shape), vec![PlaneWeights::default(); height]);
        }
        let [Some(first), Some(second)] = lines.map(Modes::new) else { return false };
        self.modes = [first, second];
        true
    }

    /// Takes the rest of the matrix. Any row may be scaled at will.
    pub fn set_planes(&mut self, plane: impl Fn(usize) -> PlaneWeights) {
        self.planes.iter_mut().enumerate().for_each(|(j, weights)| *weights = plane(j));
    }

    fn for_each_slab(values: &mut Array3<f32>, work: &SlabWork) {
        let (depth, _, width) = values.dim();
        let count = NODES_PER_PIECE.div_ceil(depth * width);
        let mut pieces: Vec<_> = values.axis_chunks_iter_mut(Axis(1), count).collect();
        parallel::each(&mut pieces, &|piece, slabs| {
            let mut room = Array2::zeros((depth, width));
            for (mut slab, j) in slabs.axis_iter_mut(Axis(1)).zip(piece * count..) {
                work(j, &mut slab, &mut room);
            }
        });
    }

    fn solve(&mut self) {
        let Self { modes: [first, second], planes, values, slabs } = self;
        let (first_line, first_mode) =
            slabs.as_ref().map_or((0, 0), |slabs| (slabs.lines.start, slabs.modes.start));
        slabs.iter().for_each(|slabs| slabs.enter(contiguous(values)));
        let transform = |way: usize, slab: &mut ArrayViewMut2<f32>, room: &mut Array2<f32>| {
            general_mat_mul(1.0, slab, &first.matrices[way].t(), 0.0, room);
            general_mat_mul(1.0, &second.matrices[way], room, 0.0, slab);
        };
        Self::for_each_slab(values, &|j, slab, room| {
            right_side([first, second], planes[first_line + j], slab);
            transform(0, slab, room);
        });
        let unit = planes.len() * first.weights.len();
        let solve_planes = |piece: &mut [f32], start: usize| {
            let mut room = (vec![0.0; unit], vec![0.0; first.weights.len()]);
            for (plane, k) in piece.chunks_exact_mut(unit).zip(first_mode + start / unit..) {
                if second.weights[k].is_some() {
                    substitute(
                        first,
                        second.eigenvalues[k],
                        planes,
                        plane,
                        (&mut room.0, &mut room.1),
                    );
                }
            }
        };
        let solve =
            |all: &mut [f32]| Pieces { unit, grain: NODES_PER_PIECE }.for_each(all, &solve_planes);
        match slabs {
            Some(slabs) => slabs.with_modes(contiguous(values), solve),
            None => solve(contiguous(values)),
        }
        Self::for_each_slab(values, &|_, slab, room| transform(1, slab, room));
        slabs.iter_mut().for_each(|slabs| slabs.leave(contiguous(values)));
    }
}

fn contiguous(values: &mut Array3<f32>) -> &mut [f32] {
    values.as_slice_mut().expect("the values are contiguous")
}

/// Multiplies the rows of the unknowns by their diagonal, and moves the given values to their right-hand sides.
fn right_side([first, second]: [&Modes; 2], plane: PlaneWeights, slab: &mut ArrayViewMut2<f32>) {
    let ([along, deep], width) = (plane.factors.map(|factor| factor as f32), first.weights.len());
    let free = usize::from(first.weights[0].is_none())
        ..width - usize::from(first.weights[width - 1].is_none());
    for (k, mut row) in
        slab.rows_mut().into_iter().enumerate().filter(|row| second.weights[row.0].is_some())
    {
        let (row, rest) = (
            row.as_slice_mut().expect("rows are contiguous"),
            plane.across[1] as f32 + deep * second.diagonal[k],
        );
        for (value, own) in row[free.clone()].iter_mut().zip(&first.diagonal[free.clone()]) {
            *value *= rest + along * own;
        }
        first.given_ends().for_each(|(end, next, weight)| row[next] -= along * weight * row[end]);
    }
    for (end, next, weight) in second.given_ends() {
        free.clone().for_each(|i| slab[[next, i]] -= deep * weight * slab[[end, i]]);
    }
}

/// The Thomas algorithm across the `planes`, for all the `modes` along a row at once and one along axis 2.
/// The longest waves need double precision in the recurrence of their pivots.
#[multiversion(targets("x86_64+avx2"))]
fn substitute(
    modes: &Modes,
    eigenvalue: f64,
    planes: &[PlaneWeights],
    values: &mut [f32],
    (gains, running): (&mut [f32], &mut [f64]),
) {
    let width = running.len();
    let (eigenvalues, is_free) = (&modes.eigenvalues[..width], &modes.is_free[..width]);
    running.fill(0.0);
    for (j, &PlaneWeights { across: [below, own, above], factors: [along, deep] }) in
        planes.iter().enumerate()
    {
        let (earlier, row) = values.split_at_mut(j * width);
        // The first row has no weight below, so any finite values serve there.
        let (gains, row) = (&mut gains[j * width..][..width], &mut row[..width]);
        let last =
            if j == 0 { &modes.diagonal[..width] } else { &earlier[(j - 1) * width..][..width] };
        for i in 0..width {
            let pivot = own + deep * eigenvalue + along * eigenvalues[i] - below * running[i];
            let inverse = 1.0 / (is_free[i] * pivot + (1.0 - is_free[i]));
            running[i] = is_free[i] * above * inverse;
            gains[i] = running[i] as f32;
            row[i] = (row[i] - (is_free[i] * below) as f32 * last[i]) * inverse as f32;
        }
    }
    for j in (0..planes.len() - 1).rev() {
        let (row, next) = values[j * width..].split_at_mut(width);
        for (value, (gain, next)) in row.iter_mut().zip(gains[j * width..].iter().zip(&*next)) {
            *value -= gain * next;
        }
    }
}

/// The caller divides each row of the input by the diagonal entry.
impl Preconditioner<f32> for Diagonalised {
    fn input(&mut self) -> &mut [f32] {
        self.slabs.as_mut().map_or(contiguous(&mut self.values), |slabs| &mut slabs.block)
    }

    fn apply(&mut self) {
        self.solve();
    }

    fn output(&self) -> &[f32] {
        let own = self.values.as_slice().expect("the values are contiguous");
        self.slabs.as_ref().map_or(own, |slabs| &slabs.block)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each end is given or mirrored; with `None` the line is periodic, and then even.
    fn line(
        count: usize,
        given: Option<[bool; 2]>,
        random: &mut fastrand::Rng,
    ) -> Vec<LineWeights> {
        let row = |i: usize| {
            let Some(given) = given else { return Some([-0.3, 0.6, -0.3]) };
            let ends = [i == 0, i + 1 == count];
            let [before, after] = ends.map(|is_end| if is_end { 0.0 } else { -0.1 - random.f64() });
            (0..2).all(|k| !(ends[k] && given[k])).then_some([before, -before - after, after])
        };
        (0..count).map(row).collect()
    }

    #[test]
    fn it_inverts_the_matrix_for_any_ends_and_stretching() {
        let mut random = fastrand::Rng::with_seed(3);
        let kinds =
            [None, Some([true; 2]), Some([false; 2]), Some([true, false]), Some([false, true])];
        for ends in kinds.into_iter().flat_map(|first| kinds.map(|second| [first, second])) {
            let [width, height, depth] = [9, 5, 6];
            let lines = [line(width, ends[0], &mut random), line(depth, ends[1], &mut random)];
            let across = line(height, Some([false; 2]), &mut random).into_iter().flatten();
            let plane = |[below, own, above]: [f64; 3]| PlaneWeights {
                across: [below, own + 0.05, above],
                factors: [0.5 + random.f64(), 0.5 + random.f64()],
            };
            let planes: Vec<_> = across.map(plane).collect();
            let u = Array3::from_shape_fn((depth, height, width), |_| random.f64());
            let row = |(k, j, i): (usize, usize, usize)| {
                let Some((along, deep)) = lines[0][i].zip(lines[1][k]) else {
                    return u[[k, j, i]] as f32;
                };
                let PlaneWeights { across, factors: [alpha, gamma] } = planes[j];
                let term = |slot: usize| {
                    let next = |index: usize, count: usize| (index + count + slot - 1) % count;
                    alpha * along[slot] * u[[k, j, next(i, width)]]
                        + across[slot] * u[[k, next(j, height), i]]
                        + gamma * deep[slot] * u[[next(k, depth), j, i]]
                };
                ((0..3).map(term).sum::<f64>() / (alpha * along[1] + across[1] + gamma * deep[1]))
                    as f32
            };
            let mut solver = Diagonalised::default();
            assert!(solver.set_lines(lines.clone(), height));
            solver.set_planes(|j| planes[j]);
            solver.values = Array3::from_shape_fn(u.dim(), row);
            solver.apply();
            let errors =
                solver.output().iter().zip(&u).map(|(&found, u)| (f64::from(found) - u).abs());
            assert!(errors.clone().all(|error| error < 1e-4), "{ends:?}");
        }
    }
}
