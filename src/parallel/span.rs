//! Boxes within an array, and their movement from rank to rank.

use std::ops::Range;

use bytemuck::Pod;

use super::ranks::Ranks;

/// A box of indices along four axes. An array that fills it lies in C order, with the last running fastest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span(pub [Range<usize>; 4]);

impl Span {
    /// From the ranges of a grid's axes, of which the first runs fastest.
    pub fn of_axes<const D: usize>(ranges: [Range<usize>; D]) -> Self {
        Self([3, 2, 1, 0].map(|axis| ranges.get(axis).cloned().unwrap_or(0..1)))
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(ExactSizeIterator::len).product()
    }

    /// What lies in both.
    pub fn meet(&self, other: &Self) -> Self {
        let [a, b] = [&self.0, &other.0];
        Self(std::array::from_fn(|k| a[k].start.max(b[k].start)..a[k].end.min(b[k].end)))
    }

    /// With `width` values in place of each one.
    pub fn widened(&self, width: usize) -> Self {
        let [a, b, c, d] = self.0.clone();
        Self([a, b, c, d.start * width..d.end * width])
    }

    /// Where the rows of a `part` lie in an array that fills this box.
    pub fn rows(&self, part: &Self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (own, [a, b, c, d]) = (self.0.clone(), part.0.clone());
        let a = if part.count() == 0 { 0..0 } else { a };
        let planes = a.flat_map(move |i| b.clone().map(move |j| (i, j)));
        planes.flat_map(move |(i, j)| c.clone().map(move |k| [i, j, k, d.start])).map(
            move |index| {
                let start = (0..4).fold(0, |at, k| at * own[k].len() + index[k] - own[k].start);
                start..start + d.end - d.start
            },
        )
    }

    /// The values of a `part`, from an array that fills this box.
    pub fn pack<T: Copy>(&self, array: &[T], part: &Self) -> Vec<T> {
        let mut values = Vec::with_capacity(part.count());
        self.rows(part).for_each(|row| values.extend_from_slice(&array[row]));
        values
    }

    pub fn unpack<T: Copy>(&self, array: &mut [T], part: &Self, values: &[T]) {
        let rows = self.rows(part).zip(values.chunks(part.0[3].len().max(1)));
        rows.for_each(|(row, values)| array[row].copy_from_slice(values));
    }
}

/// The messages that give each rank the box that it wants, of an array whose boxes the ranks own.
pub(crate) struct Redistribution {
    ranks: Ranks,
    /// The box that the source array fills, which may reach beyond what this rank owns, and the target's.
    held: Span,
    wanted: Span,
    kept: Span,
    sends: Vec<(usize, Span)>,
    receives: Vec<(usize, Span)>,
}

impl Redistribution {
    /// It is collective.
    pub fn new(ranks: Ranks, [held, owned]: [&Span; 2], wanted: &Span) -> Self {
        let ends = [owned, wanted].into_iter().flat_map(|span| &span.0);
        let all = ranks.gather(&Vec::from_iter(ends.flat_map(|range| [range.start, range.end])));
        let span = |rank: usize, which: usize| {
            let ends = &all[16 * rank + 8 * which..];
            Span(std::array::from_fn(|k| ends[2 * k]..ends[2 * k + 1]))
        };
        let messages = |own: &Span, which: usize| {
            let others = (0..ranks.count()).filter(|&rank| rank != ranks.own());
            let parts = others.map(|rank| (rank, own.meet(&span(rank, which))));
            parts.filter(|part| part.1.count() > 0).collect()
        };
        let (sends, receives, kept) = (messages(owned, 1), messages(wanted, 0), owned.meet(wanted));
        Self { ranks, held: held.clone(), wanted: wanted.clone(), kept, sends, receives }
    }

    pub fn apply<T: Pod>(&self, source: &[T], target: &mut [T]) {
        let pack = |(rank, part): &(usize, Span)| (*rank, self.held.pack(source, part));
        let room = |(rank, part): &(usize, Span)| (*rank, vec![T::zeroed(); part.count()]);
        let sends: Vec<_> = self.sends.iter().map(pack).collect();
        let mut receives: Vec<_> = self.receives.iter().map(room).collect();
        self.ranks.exchange(&sends, &mut receives, || {
            let rows = self.held.rows(&self.kept).zip(self.wanted.rows(&self.kept));
            rows.for_each(|(from, to)| target[to].copy_from_slice(&source[from]));
        });
        for ((_, part), (_, values)) in self.receives.iter().zip(receives) {
            self.wanted.unpack(target, part, &values);
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array4, s};

    use super::*;

    #[test]
    fn a_part_is_packed_as_ndarray_slices_it_and_is_put_back() {
        let (whole, part) = (Span([1..3, 2..6, 0..3, 4..9]), Span([2..3, 3..5, 1..3, 5..8]));
        let array = Array4::from_shape_vec((2, 4, 3, 5), (1..=120).collect()).unwrap();
        let packed = whole.pack(array.as_slice().unwrap(), &part);
        assert!(packed.iter().eq(array.slice(s![1..2, 1..3, 1..3, 1..4])));

        let mut emptied = vec![0; whole.count()];
        whole.unpack(&mut emptied, &part, &packed);
        assert!(emptied.iter().filter(|&&value| value != 0).eq(&packed));
        assert!(emptied.iter().zip(&array).all(|(&put, &own)| put == 0 || put == own));
        assert_eq!(whole.rows(&whole.meet(&Span([0..9, 0..9, 0..9, 0..2]))).count(), 0);
    }
}
