//! Boxes sorted into a uniform array of bins, to find those near a point quickly.

use std::ops::Range;

use crate::grid::tensor::vector;

/// The value is a convention that affects only speed: more bins hold fewer boxes each, but take
/// longer to fill.
const BINS_PER_BOX: f64 = 2.0;

/// An axis-aligned bounding box. The default is empty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds<const D: usize> {
    pub low: [f64; D],
    pub high: [f64; D],
}

impl<const D: usize> Default for Bounds<D> {
    fn default() -> Self {
        Self { low: [f64::INFINITY; D], high: [f64::NEG_INFINITY; D] }
    }
}

impl<const D: usize> Bounds<D> {
    #[inline]
    pub fn around(points: impl IntoIterator<Item = [f64; D]>) -> Self {
        points.into_iter().fold(Self::default(), |Self { low, high }, point| Self {
            low: vector(|k| if point[k] < low[k] { point[k] } else { low[k] }),
            high: vector(|k| if point[k] > high[k] { point[k] } else { high[k] }),
        })
    }

    pub fn centre(&self) -> [f64; D] {
        vector(|k| 0.5 * (self.low[k] + self.high[k]))
    }

    /// Wider on every side by a share of its size.
    pub fn padded(self, share: f64) -> Self {
        let pad = |k: usize| share * (self.high[k] - self.low[k]);
        Self { low: vector(|k| self.low[k] - pad(k)), high: vector(|k| self.high[k] + pad(k)) }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..D).all(|k| self.low[k] <= other.high[k] && other.low[k] <= self.high[k])
    }

    #[inline]
    pub fn holds(&self, point: [f64; D]) -> bool {
        self.meets(&Self { low: point, high: point })
    }
}

/// A spatial index of boxes. Fill `boxes`, and call [`Bins::sort`] before any query.
#[derive(Default)]
pub(super) struct Bins<const D: usize> {
    pub boxes: Vec<Bounds<D>>,
    pub bounds: Bounds<D>,
    /// Bins along each axis.
    count: usize,
    /// Bins to a unit of length, along each axis.
    density: Vec<f64>,
    /// Where each bin's boxes begin in `entries`.
    starts: Vec<usize>,
    entries: Vec<usize>,
}

impl<const D: usize> Bins<D> {
    pub fn sort(&mut self) {
        let bounds = Bounds::around(self.boxes.iter().flat_map(|item| [item.low, item.high]));
        self.bounds = bounds;
        self.count = (BINS_PER_BOX * self.boxes.len() as f64).powf(1.0 / D as f64) as usize + 1;
        self.density.clear();
        self.density.extend((0..D).map(|k| self.count as f64 / (bounds.high[k] - bounds.low[k])));
        self.starts.clear();
        self.starts.resize(self.count.pow(D as u32) + 1, 0);
        for item in 0..self.boxes.len() {
            self.bins_under(&self.boxes[item]).for_each(|bin| self.starts[bin] += 1);
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(total, 0);
        for item in 0..self.boxes.len() {
            for bin in self.bins_under(&self.boxes[item]) {
                self.starts[bin] -= 1;
                self.entries[self.starts[bin]] = item;
            }
        }
    }

    /// The index along axis `k` of the bin that holds a point.
    #[inline]
    fn bin_along(&self, point: [f64; D], k: usize) -> usize {
        (((point[k] - self.bounds.low[k]) * self.density[k]) as usize).min(self.count - 1)
    }

    fn bins_under(&self, item: &Bounds<D>) -> impl Iterator<Item = usize> + use<D> {
        let count = self.count;
        let spans: [Range<usize>; D] =
            std::array::from_fn(|k| self.bin_along(item.low, k)..self.bin_along(item.high, k) + 1);
        (0..spans.iter().map(Range::len).product()).map(move |mut code: usize| {
            spans.iter().fold(0, |bin, span| {
                let index = span.start + code % span.len();
                code /= span.len();
                bin * count + index
            })
        })
    }

    #[inline]
    fn entries_in(&self, bin: usize) -> &[usize] {
        &self.entries[self.starts[bin]..self.starts[bin + 1]]
    }

    /// The boxes that hold a point.
    #[inline]
    pub fn holding(&self, point: [f64; D]) -> impl Iterator<Item = usize> {
        let entries = match self.bounds.holds(point) {
            true => self
                .entries_in((0..D).fold(0, |bin, k| bin * self.count + self.bin_along(point, k))),
            false => &[],
        };
        entries.iter().copied().filter(move |&item| self.boxes[item].holds(point))
    }

    /// The boxes that meet another, some of them more than once.
    pub fn meeting(&self, other: Bounds<D>) -> impl Iterator<Item = usize> {
        let bins = self.bounds.meets(&other).then(|| self.bins_under(&other));
        let entries = bins.into_iter().flatten().flat_map(|bin| self.entries_in(bin));
        entries.copied().filter(move |&item| self.boxes[item].meets(&other))
    }
}
