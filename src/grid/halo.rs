//! The values of a field that cross from rank to rank: halos, and windows onto other ranks' blocks.

use std::borrow::Cow;
use std::ops::Range;

use super::layout::GHOSTS;
use super::{Field, Layout, Side};
use crate::parallel::{Redistribution, Span};

impl<const D: usize> Layout<D> {
    /// The rank whose block lies a `step` of at most one away along each axis, if there is one.
    fn neighbour(&self, step: [isize; D]) -> Option<usize> {
        let mut seat = self.seat;
        for axis in (0..D).filter(|&axis| step[axis] != 0) {
            self.has_halo(Side { axis, high: step[axis] > 0 }).then_some(())?;
            let place = seat.place[axis] as isize + step[axis];
            seat.place[axis] = place.rem_euclid(seat.counts[axis] as isize) as u32;
        }
        (seat != self.seat).then(|| seat.rank(self.ranks))
    }

    /// The lines along an axis that go to the neighbour a `step` away, or with `is_halo` come from it.
    fn exchanged_lines(&self, axis: usize, step: isize, is_halo: bool) -> Range<usize> {
        let [held, _] = self.padded_lines(axis);
        let inset = if is_halo { 0 } else { GHOSTS };
        let halo = |high| GHOSTS * usize::from(self.has_halo(Side { axis, high }));
        match step {
            0 => held.start + halo(false)..held.end - halo(true),
            1 => held.end - inset - GHOSTS..held.end - inset,
            _ => held.start + inset..held.start + inset + GHOSTS,
        }
    }
}

impl<const D: usize> Field<D> {
    /// All components on these lines of each axis, in the order of the field's memory.
    fn span(&self, lines: impl Fn(usize) -> Range<usize>) -> Span {
        Span([if D == 3 { lines(2) } else { 0..1 }, lines(1), 0..self.components(), lines(0)])
    }

    fn held(&self) -> Span {
        self.span(|axis| self.layout.padded_lines(axis)[0].clone())
    }

    /// Fills the halos, edges and corners included. `meanwhile` sees the field while they travel.
    pub(super) fn exchange_halos(&mut self, meanwhile: impl FnOnce(&Self)) {
        let (layout, held) = (self.layout, self.held());
        let (mut sends, mut receives, mut halos) = (Vec::new(), Vec::new(), Vec::new());
        for code in 0..3_isize.pow(D as u32) {
            let step: [isize; D] =
                std::array::from_fn(|axis| code / 3_isize.pow(axis as u32) % 3 - 1);
            if let Some(rank) = layout.neighbour(step) {
                let rim = self.span(|axis| layout.exchanged_lines(axis, step[axis], false));
                sends.push((rank, held.pack(self.data(), &rim)));
            }
            // What a neighbour sends along this step arrives from the opposite direction.
            if let Some(rank) = layout.neighbour(step.map(|by| -by)) {
                let halo = self.span(|axis| layout.exchanged_lines(axis, -step[axis], true));
                receives.push((rank, vec![0.0; halo.count()]));
                halos.push(halo);
            }
        }
        layout.ranks.exchange(&sends, &mut receives, || meanwhile(self));
        for (halo, (_, values)) in halos.iter().zip(receives) {
            held.unpack(self.data_mut(), halo, &values);
        }
    }

    /// The values on a [window](Layout::window) and its ghosts. Every rank calls it, with its own window.
    pub fn window(&self, window: Layout<D>) -> Self {
        let mut values = Self::new(window, self.components());
        let owned = self.span(|axis| self.layout.padded_lines(axis)[1].clone());
        let wanted = if window.is_empty() { Span::default() } else { values.held() };
        Redistribution::new(self.layout.ranks, [&self.held(), &owned], &wanted)
            .apply(self.data(), values.data_mut());
        values
    }

    /// The field on the whole grid, on every rank. It is for grids in the plane.
    pub fn gathered(&self) -> Cow<'_, Self> {
        match self.layout.ranks.are_several() {
            true => Cow::Owned(self.window(self.layout.of_whole_grid())),
            false => Cow::Borrowed(self),
        }
    }

    /// One block's part of a field on the whole grid.
    pub(super) fn restricted(&self, block: Layout<D>) -> Self {
        let mut values = Self::new(block, self.components());
        let part = self.held().pack(self.data(), &values.held());
        values.data_mut().copy_from_slice(&part);
        values
    }
}
