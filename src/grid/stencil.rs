//! Second-order differences in the grid index, from which every operator is composed.

use std::marker::PhantomData;

use super::Real;
use super::tensor::{for_pairs, matrix, unrolled, vector};

/// One component of a field, seen from one node.
#[derive(Clone, Copy)]
pub(crate) struct Stencil<'a, T, const D: usize> {
    data: &'a [f64],
    centre: usize,
    step: [usize; D],
    number: PhantomData<T>,
    /// The column of `centre` and the width of its row, to check that reads stay in the row.
    #[cfg(debug_assertions)]
    column: usize,
    #[cfg(debug_assertions)]
    width: usize,
}

impl<'a, T: Real, const D: usize> Stencil<'a, T, D> {
    #[inline(always)]
    #[cfg_attr(not(debug_assertions), expect(unused_variables))]
    pub(super) fn new(
        data: &'a [f64],
        centre: usize,
        step: [usize; D],
        column: usize,
        width: usize,
    ) -> Self {
        Self {
            data,
            centre,
            step,
            number: PhantomData,
            #[cfg(debug_assertions)]
            column,
            #[cfg(debug_assertions)]
            width,
        }
    }

    #[inline(always)]
    pub fn value(self) -> T {
        #[cfg(debug_assertions)]
        super::layout::debug_assert_columns(self.column, T::WIDTH, self.width);
        T::load(self.data, self.centre)
    }

    #[inline(always)]
    pub fn shifted(self, axis: usize, by: isize) -> Self {
        // If the compiler knew that step[0] is one, it would shuffle lanes in place of loading them.
        Self {
            centre: self.centre.wrapping_add_signed(by * self.step[axis] as isize),
            #[cfg(debug_assertions)]
            column: self.column.wrapping_add_signed(if axis == 0 { by } else { 0 }),
            ..self
        }
    }

    #[inline(always)]
    pub fn neighbour(self, axis: usize, by: isize) -> T {
        self.shifted(axis, by).value()
    }

    /// ∂/∂r_a, centred.
    #[inline(always)]
    pub fn first(self, a: usize) -> T {
        (self.neighbour(a, 1) - self.neighbour(a, -1)) * 0.5
    }

    /// ∂²/∂r_a∂r_b, centred.
    #[inline(always)]
    pub fn second(self, a: usize, b: usize) -> T {
        if a == b {
            (self.neighbour(a, 1) - self.value()) - (self.value() - self.neighbour(a, -1))
        } else {
            (self.shifted(b, 1).first(a) - self.shifted(b, -1).first(a)) * 0.5
        }
    }

    #[inline(always)]
    pub fn firsts(self) -> [T; D] {
        vector(
            #[inline(always)]
            |a| self.first(a),
        )
    }

    #[inline(always)]
    pub fn seconds(self) -> [[T; D]; D] {
        let mut result = [[T::ZERO; D]; D];
        unrolled! { for a in 0..D { result[a][a] = self.second(a, a); } }
        for_pairs::<D>(
            #[inline(always)]
            |a, b| {
                result[a][b] = self.second(b, a);
                result[b][a] = result[a][b];
            },
        );
        result
    }

    /// Every ∂/∂r_a, leaning away from `ends[a]` as [`difference`] does.
    #[inline(always)]
    pub fn firsts_within(self, ends: [isize; D]) -> [T; D] {
        let mut result = [T::ZERO; D];
        unrolled! { for a in 0..D {
            result[a] = difference(ends[a], #[inline(always)] |k| self.neighbour(a, k));
        } }
        result
    }

    /// Every ∂/∂r_a across the node's own cell, which is cut in half at `ends`.
    pub fn cell_firsts(self, ends: [isize; D]) -> [T; D] {
        vector(|a| short_difference(ends[a], |k| self.neighbour(a, k)))
    }

    /// Every ∂²/∂r_a∂r_b. Only the mixed ones lean, so that no other node's ghost is read.
    ///
    /// They lean to first order, which a side node can afford. The second-order formula weighs the
    /// node itself so heavily that a skewed corner's row loses its diagonal.
    #[inline(always)]
    pub fn seconds_within(self, ends: [isize; D]) -> [[T; D]; D] {
        let mut result = [[T::ZERO; D]; D];
        unrolled! { for a in 0..D { result[a][a] = self.second(a, a); } }
        for_pairs::<D>(
            #[inline(always)]
            |a, b| {
                result[a][b] = short_difference(
                    ends[a],
                    #[inline(always)]
                    |i| {
                        short_difference(
                            ends[b],
                            #[inline(always)]
                            |j| self.shifted(a, i).neighbour(b, j),
                        )
                    },
                );
                result[b][a] = result[a][b];
            },
        );
        result
    }

    /// The same, where all of them lean away from the `ends`, and to second order.
    pub fn seconds_one_sided(self, ends: [isize; D]) -> [[T; D]; D] {
        matrix(|a, b| match ends[a] {
            _ if a != b => {
                difference(ends[a], |i| difference(ends[b], |j| self.shifted(a, i).neighbour(b, j)))
            }
            0 => self.second(a, a),
            end => {
                self.shifted(a, -end).second(a, a) * 2.0 - self.shifted(a, -2 * end).second(a, a)
            }
        })
    }
}

/// The derivative of `f` at 0: centred if `end` is 0, and otherwise without the value at `end`.
#[inline(always)]
fn difference<T: Real>(end: isize, f: impl Fn(isize) -> T) -> T {
    if end == 0 {
        (f(1) - f(-1)) * 0.5
    } else {
        let nearest = f(-end);
        ((f(0) - nearest) * 3.0 - (nearest - f(-2 * end))) * (0.5 * end as f64)
    }
}

/// As [`difference`], from two values.
#[inline(always)]
fn short_difference<T: Real>(end: isize, f: impl Fn(isize) -> T) -> T {
    if end == 0 { (f(1) - f(-1)) * 0.5 } else { (f(0) - f(-end)) * end as f64 }
}
