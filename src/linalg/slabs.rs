//! The transposes that let several ranks share a solve by transforms.
//!
//! The transforms need whole lines along every axis but 1, so each rank takes a slab of lines along that.
//! The tridiagonal systems need whole lines along axis 1, so each rank then takes a slab of the modes.

use std::ops::Range;

use crate::grid::Layout;
use crate::parallel::{Redistribution, Span};

pub(crate) struct Slabs {
    /// The values on this rank's block.
    pub(super) block: Vec<f32>,
    /// Its lines along axis 1, and its modes along axis 0 in the plane or axis 2 in space.
    pub(super) lines: Range<usize>,
    pub(super) modes: Range<usize>,
    turned: Vec<f32>,
    /// From the block to the lines, on to the modes, back to the lines, and back to the block.
    moves: [Redistribution; 4],
}

impl Slabs {
    /// `None` on one rank. It is collective.
    pub fn new<const D: usize>(layout: &Layout<D>) -> Option<Self> {
        let ranks = Some(layout.ranks).filter(|ranks| ranks.are_several())?;
        let share = |axis: usize| {
            let end = |rank: usize| rank * layout.whole[axis] / ranks.count();
            end(ranks.own())..end(ranks.own() + 1)
        };
        let slab = |axis: usize| {
            let lines = |a: usize| if a == axis { share(a) } else { 0..layout.whole[a] };
            Span::of_axes::<D>(std::array::from_fn(lines))
        };
        let own = |axis: usize| layout.lines(axis).start as usize..layout.lines(axis).end as usize;
        let across = if D == 2 { 0 } else { 2 };
        let (block, lines, modes) =
            (Span::of_axes::<D>(std::array::from_fn(own)), slab(1), slab(across));
        let steps = [(&block, &lines), (&lines, &modes), (&modes, &lines), (&lines, &block)];
        Some(Self {
            block: vec![0.0; block.count()],
            lines: share(1),
            modes: share(across),
            turned: vec![0.0; modes.count()],
            moves: steps.map(|(from, to)| Redistribution::new(ranks, [from, from], to)),
        })
    }

    pub(super) fn enter(&self, lines: &mut [f32]) {
        self.moves[0].apply(&self.block, lines);
    }

    /// Lets `solve` change this rank's modes of the transformed `lines`.
    pub(super) fn with_modes(&mut self, lines: &mut [f32], solve: impl FnOnce(&mut [f32])) {
        self.moves[1].apply(lines, &mut self.turned);
        solve(&mut self.turned);
        self.moves[2].apply(&self.turned, lines);
    }

    pub(super) fn leave(&mut self, lines: &[f32]) {
        self.moves[3].apply(lines, &mut self.block);
    }
}
