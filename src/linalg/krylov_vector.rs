//! The vectors on which GCR works: fields on grids, plain lists, or the two side by side.

use super::vectors::{self, Vector};
use crate::grid::Field;

/// Each a weight and a vector.
pub(crate) trait Terms<'a, V: 'a>: Iterator<Item = (f64, &'a V)> + Clone + Sync {}
impl<'a, V: 'a, I: Iterator<Item = (f64, &'a V)> + Clone + Sync> Terms<'a, V> for I {}

/// On several ranks, each method takes only this rank's part.
pub(crate) trait KrylovVector: Clone + Sync + 'static {
    fn inner(&self, other: &Self) -> f64;

    fn max_norm(&self) -> f64;

    /// Adds Σ weight · term, and in the same pass takes the result's inner product with each of
    /// `others`, where `None` stands for the result itself.
    fn add_then_dot<'a, const N: usize>(
        &mut self,
        terms: impl Terms<'a, Self>,
        others: [Option<&Self>; N],
    ) -> [f64; N];
}

/// One field for each component grid.
impl<const D: usize> KrylovVector for Vec<Field<D>> {
    fn inner(&self, other: &Self) -> f64 {
        vectors::inner(self, other)
    }

    fn max_norm(&self) -> f64 {
        vectors::own_reach(self).into_iter().fold(0.0, f64::max)
    }

    fn add_then_dot<'a, const N: usize>(
        &mut self,
        terms: impl Terms<'a, Self>,
        others: [Option<&Self>; N],
    ) -> [f64; N] {
        let terms = terms.map(|(weight, term)| (weight, &term[..]));
        vectors::combine_then_dot(self, 1.0, terms, others.map(|other| other.map(Vec::as_slice)))
    }
}

impl KrylovVector for Vector {
    fn inner(&self, other: &Self) -> f64 {
        self.dot(other)
    }

    fn max_norm(&self) -> f64 {
        self.fold(0.0, |largest, value| value.abs().max(largest))
    }

    fn add_then_dot<'a, const N: usize>(
        &mut self,
        terms: impl Terms<'a, Self>,
        others: [Option<&Self>; N],
    ) -> [f64; N] {
        terms.for_each(|(weight, term)| self.scaled_add(weight, term));
        others.map(|other| self.dot(other.unwrap_or(self)))
    }
}

/// Fields with extra unknowns beside them, such as the velocities of a rigid body.
impl<A: KrylovVector, B: KrylovVector> KrylovVector for (A, B) {
    fn inner(&self, other: &Self) -> f64 {
        self.0.inner(&other.0) + self.1.inner(&other.1)
    }

    fn max_norm(&self) -> f64 {
        self.0.max_norm().max(self.1.max_norm())
    }

    fn add_then_dot<'a, const N: usize>(
        &mut self,
        terms: impl Terms<'a, Self>,
        others: [Option<&Self>; N],
    ) -> [f64; N] {
        let first = self.0.add_then_dot(
            terms.clone().map(|(weight, term)| (weight, &term.0)),
            others.map(|other| other.map(|other| &other.0)),
        );
        let second = self.1.add_then_dot(
            terms.map(|(weight, term)| (weight, &term.1)),
            others.map(|other| other.map(|other| &other.1)),
        );
        std::array::from_fn(|k| first[k] + second[k])
    }
}
