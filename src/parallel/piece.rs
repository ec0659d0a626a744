//! One rank's piece of an array of nodes that a file holds whole.

use bytemuck::Pod;

use super::ranks::Ranks;
use super::span::{Redistribution, Span};

/// The first rank takes as many planes at a time as fit in this many bytes, and at least one.
const BYTES_AT_A_TIME: usize = 4 << 20;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Piece {
    pub ranks: Ranks,
    /// The nodes of the whole array, those that this rank's array has, and those that it answers for.
    pub whole: Span,
    pub held: Span,
    pub owned: Span,
}

impl Piece {
    /// The shape of the whole array, from that of this rank's. Its first axes are the grid's.
    pub fn whole_shape(&self, own: &[usize], axes: usize) -> Vec<usize> {
        let grid = self.whole.0[4 - axes..].iter().map(ExactSizeIterator::len);
        grid.chain(own[axes..].iter().copied()).collect()
    }

    /// Whether this rank answers for the node with this ordinal in its array.
    pub fn owns(&self, mut ordinal: usize) -> bool {
        self.held.0.iter().zip(&self.owned.0).rev().all(|(held, owned)| {
            let index = held.start + ordinal % held.len();
            ordinal /= held.len();
            owned.contains(&index)
        })
    }

    /// Passes the whole array, with `width` values a node, to the first rank's `sink`, a few planes
    /// at a time. It is collective.
    pub fn stream<T: Pod>(&self, values: &[T], width: usize, sink: &mut dyn FnMut(&[T])) {
        let [whole, held, owned] = [&self.whole, &self.held, &self.owned].map(|s| s.widened(width));
        let planes = whole.0[1].len();
        let step = (BYTES_AT_A_TIME * planes / (size_of::<T>() * whole.count()).max(1)).max(1);
        for first in (0..planes).step_by(step) {
            let mut wanted = if self.ranks.is_first() { whole.clone() } else { Span::default() };
            wanted.0[1] = first..planes.min(first + step);
            let mut part = vec![T::zeroed(); wanted.count()];
            Redistribution::new(self.ranks, [&held, &owned], &wanted).apply(values, &mut part);
            sink(&part);
        }
    }
}
