//! Work on a slice, shared among threads so that the result never depends on their number.

/// A piece of a slice, and the place of its first element in the whole.
type Work<'a, T, R> = &'a (dyn Fn(&mut [T], usize) -> R + Sync);

/// How a slice is cut: at multiples of `unit`, until the pieces hold at most `grain` elements.
#[derive(Clone, Copy)]
pub(crate) struct Pieces {
    pub unit: usize,
    pub grain: usize,
}

impl Pieces {
    pub fn for_each<T: Send>(self, data: &mut [T], work: Work<T, ()>) {
        self.reduce(data, work, |(), ()| ());
    }

    /// The cuts, and so the order of `merge`, follow from the length alone.
    pub fn reduce<T: Send, R: Send>(
        self,
        data: &mut [T],
        work: Work<T, R>,
        merge: fn(R, R) -> R,
    ) -> R {
        self.halve(data, 0, work, merge)
    }

    fn halve<T: Send, R: Send>(
        self,
        data: &mut [T],
        start: usize,
        work: Work<T, R>,
        merge: fn(R, R) -> R,
    ) -> R {
        let middle = data.len() / self.unit / 2 * self.unit;
        if data.len() <= self.grain || middle == 0 {
            return work(data, start);
        }
        let (low, high) = data.split_at_mut(middle);
        let (low, high) = rayon::join(
            || self.halve(low, start, work, merge),
            || self.halve(high, start + middle, work, merge),
        );
        merge(low, high)
    }
}
