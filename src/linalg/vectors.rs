//! Vector operations on a list of fields, one for each component grid.
//!
//! Norms and extremes are those over all ranks. Inner products are over this rank's blocks.

use multiversion::multiversion;

use crate::grid::{Field, Layout, Real, largest_of_rows};
use crate::parallel::{Pieces, Ranks};

/// Coefficients of a discrete field, or a load.
pub(crate) type Vector = ndarray::Array1<f64>;

pub(crate) fn root_mean_square(values: &Vector) -> f64 {
    (values.dot(values) / values.len() as f64).sqrt()
}

/// Pieces start on a cache line, and 128 kB is enough work to be worth handing to another thread.
const PIECES: Pieces = Pieces { unit: 8, grain: 16384 };

/// Stays in the first-level cache while several terms are added to it.
const BLOCK: usize = 1024;

/// A zero field with `components` on each layout.
pub(crate) fn zeros<const D: usize>(layouts: &[Layout<D>], components: usize) -> Vec<Field<D>> {
    layouts.iter().map(|&layout| Field::new(layout, components)).collect()
}

/// out = keep · out + Σ weight · term. A zero weight ignores its term, even where that is NaN.
pub(crate) fn combine<const D: usize>(
    out: &mut [Field<D>],
    keep: f64,
    terms: &[(f64, &[Field<D>])],
) {
    combine_then_dot(out, keep, terms.iter().copied(), []);
}

/// As [`combine`], and returns the new `out`'s inner product with each of `others`, where `None`
/// stands for `out` itself.
pub(crate) fn combine_then_dot<'a, const N: usize, const D: usize>(
    out: &mut [Field<D>],
    keep: f64,
    terms: impl Iterator<Item = (f64, &'a [Field<D>])> + Clone + Sync,
    others: [Option<&[Field<D>]>; N],
) -> [f64; N] {
    let add = |a: [f64; N], b: [f64; N]| std::array::from_fn(|k| a[k] + b[k]);
    let on_grid = |(grid, out): (usize, &mut Field<D>)| {
        let work = |piece: &mut [f64], start: usize| {
            let on_block = |(block, start): (&mut [f64], usize)| {
                let mut keep = keep;
                for (weight, term) in terms.clone().filter(|(weight, _)| *weight != 0.0) {
                    scale_and_add(block, keep, weight, &term[grid].data()[start..]);
                    keep = 1.0;
                }
                if keep != 1.0 {
                    block
                        .iter_mut()
                        .for_each(|out| *out = if keep == 0.0 { 0.0 } else { keep * *out });
                }
                others.map(|other| {
                    dot(block, other.map_or(block, |other| &other[grid].data()[start..]))
                })
            };
            piece.chunks_mut(BLOCK).zip((start..).step_by(BLOCK)).map(on_block).fold([0.0; N], add)
        };
        PIECES.reduce(out.data_mut(), &work, add)
    };
    out.iter_mut().enumerate().map(on_grid).fold([0.0; N], add)
}

/// The inner product of two vectors.
pub(crate) fn inner<const D: usize>(a: &[Field<D>], b: &[Field<D>]) -> f64 {
    let on_grid = |(a, b): (&Field<D>, &Field<D>)| {
        let work = |piece: &mut [()], start: usize| {
            dot(&a.data()[start..][..piece.len()], &b.data()[start..])
        };
        PIECES.reduce(&mut vec![(); a.data().len()], &work, |a, b| a + b)
    };
    a.iter().zip(b).map(on_grid).sum()
}

/// The largest magnitude of any component, off the ghosts. NaN is passed over.
pub(crate) fn max_norm<const D: usize>(fields: &[Field<D>]) -> f64 {
    let [low, high] = extremes(fields);
    high.max(-low).max(0.0)
}

/// The least and the greatest component, off the ghosts. NaN is passed over.
pub(crate) fn extremes<const D: usize>(fields: &[Field<D>]) -> [f64; 2] {
    let [below, above] = ranks_of(fields).maxima(own_reach(fields));
    [-below, above]
}

pub(crate) fn ranks_of<const D: usize>(fields: &[Field<D>]) -> Ranks {
    fields.first().map_or(Ranks::ONE, |field| field.layout.ranks)
}

/// The largest of this rank's negated components, and of its components.
pub(super) fn own_reach<const D: usize>(fields: &[Field<D>]) -> [f64; 2] {
    let larger = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].max(b[1])];
    let on_grid = |field: &Field<D>| {
        let on_row = |start| {
            let rows = (0..field.components()).map(|k| field.row(start, k));
            rows.map(reach).fold([f64::NEG_INFINITY; 2], larger)
        };
        largest_of_rows(&field.layout, &on_row)
    };
    fields.iter().map(on_grid).fold([f64::NEG_INFINITY; 2], larger)
}

#[multiversion(targets("x86_64+avx2"))]
fn scale_and_add(out: &mut [f64], keep: f64, weight: f64, term: &[f64]) {
    if keep == 0.0 {
        out.iter_mut().zip(term).for_each(|(out, term)| *out = weight * term);
    } else {
        out.iter_mut().zip(term).for_each(|(out, term)| *out = keep * *out + weight * term);
    }
}

/// Sixteen running sums let the loop use vector registers, and fix the order of rounding.
#[multiversion(targets("x86_64+avx2"))]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b[..a.len()].as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        for k in 0..16 {
            sums[k] += a[k] * b[k];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The largest of the negated values, and of the values.
#[multiversion(targets("x86_64+avx2"))]
fn reach(values: &[f64]) -> [f64; 2] {
    let (chunks, rest) = values.as_chunks::<8>();
    let [mut below, mut above] = [[f64::NEG_INFINITY; 8]; 2];
    for chunk in chunks {
        for k in 0..8 {
            (below[k], above[k]) = (below[k].larger(-chunk[k]), above[k].larger(chunk[k]));
        }
    }
    let largest = |best: [f64; 8]| {
        let quarters: [f64; 4] = std::array::from_fn(|k| best[k].larger(best[k + 4]));
        quarters[0].larger(quarters[2]).larger(quarters[1].larger(quarters[3]))
    };
    rest.iter().fold([largest(below), largest(above)], |[below, above], &value| {
        [below.larger(-value), above.larger(value)]
    })
}

/// The 2-norm off the ghosts. NaN is passed over.
pub(crate) fn node_norm<const D: usize>(fields: &[Field<D>]) -> f64 {
    let on_grid = |field: &Field<D>| {
        let on_row = |start| (0..field.components()).map(move |k| field.row(start, k));
        field.layout.row_starts().flat_map(on_row).map(sum_of_powers::<2>).sum::<f64>()
    };
    ranks_of(fields).sum(fields.iter().map(on_grid).sum()).sqrt()
}

/// The sum of the `P`th powers of the values that are not NaN.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn sum_of_powers<const P: i32>(values: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    for chunk in values.chunks(8) {
        sums.iter_mut()
            .zip(chunk)
            .for_each(|(sum, &value)| *sum += if value.is_nan() { 0.0 } else { value.powi(P) });
    }
    sums.iter().sum()
}
