//! A list, such as the nodes of a surface, of whose items each rank holds some.

use super::ranks::Ranks;

#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    pub ranks: Ranks,
    /// The place in the whole list of each of this rank's items.
    pub own: Vec<usize>,
    /// The length of the whole list.
    pub count: usize,
}

impl Places {
    /// Adds another list to the end.
    pub fn append(&mut self, other: &Self) {
        self.own.extend(other.own.iter().map(|place| self.count + place));
        (self.ranks, self.count) = (other.ranks, self.count + other.count);
    }

    /// The whole list on every rank, from `width` values for each of its own items.
    pub fn gather(&self, values: impl IntoIterator<Item = f64>, width: usize) -> Vec<f64> {
        let mut whole = vec![0.0; self.count * width];
        let slots = self.own.iter().flat_map(|place| place * width..(place + 1) * width);
        slots.zip(values).for_each(|(slot, value)| whole[slot] = value);
        self.ranks.merge(&mut whole);
        whole
    }

    /// The same for one array an item.
    pub fn table<const N: usize>(&self, own: impl IntoIterator<Item = [f64; N]>) -> Vec<[f64; N]> {
        self.gather(own.into_iter().flatten(), N).as_chunks().0.to_vec()
    }

    /// This rank's values in the whole list.
    pub fn pick(&self, whole: &[f64]) -> impl Iterator<Item = f64> {
        let width = whole.len() / self.count.max(1);
        self.own.iter().flat_map(move |place| &whole[place * width..][..width]).copied()
    }

    /// Completes a whole list in which each rank has set its own items.
    pub fn complete(&self, whole: &mut [f64]) {
        if self.ranks.are_several() {
            let completed = self.gather(self.pick(whole), whole.len() / self.count.max(1));
            whole.copy_from_slice(&completed);
        }
    }
}
