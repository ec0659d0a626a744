//! The ranks that share a problem, and what they agree on.
//!
//! Every method that speaks of several ranks is collective: all of them must call it, in the same order.
//! On one rank each gives back its argument at no cost, so the solver has one path for both.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{threads, transport};

/// The ranks on this machine, and on all.
static ON_MACHINE: OnceLock<[usize; 2]> = OnceLock::new();

/// The number of ranks on this machine, and their share of all the ranks.
pub(crate) fn share_of_machine() -> (f64, f64) {
    let [here, all] = ON_MACHINE.get().unwrap_or(&[1; 2]).map(|count| count as f64);
    (here, here / all)
}

/// This process's part in an MPI job, which ends when this is dropped.
pub(crate) struct Job {
    pub ranks: Ranks,
    _session: transport::Session,
}

impl Job {
    /// `None` in a build without MPI.
    pub fn join() -> Option<Self> {
        let session = transport::Session::start()?;
        let [own, count, here] = session.ranks();
        ON_MACHINE.get_or_init(|| [here, count]);
        Some(Self { ranks: Ranks::new(own, count), _session: session })
    }

    /// Ends every rank at once, for a fault on which they cannot agree.
    pub fn abort(status: i32) -> ! {
        transport::abort(status)
    }
}

/// What this rank has sent so far. hypre's own messages are not counted.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Traffic {
    Messages,
    MessageBytes,
    Reductions,
    ReducedBytes,
}

static TRAFFIC: [AtomicUsize; 4] = [const { AtomicUsize::new(0) }; 4];

impl Traffic {
    pub const NAMES: [&str; 4] = ["messages", "message_bytes", "reductions", "reduced_bytes"];

    /// In the order of [`Traffic::NAMES`].
    pub fn so_far() -> [usize; 4] {
        TRAFFIC.each_ref().map(|count| count.load(Ordering::Relaxed))
    }

    fn add(self, count: usize) {
        TRAFFIC[self as usize].fetch_add(count, Ordering::Relaxed);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ranks {
    own: u32,
    count: u32,
}

impl Default for Ranks {
    fn default() -> Self {
        Self::ONE
    }
}

impl Ranks {
    /// For a problem that this process holds whole, even within a job.
    pub const ONE: Self = Self { own: 0, count: 1 };

    pub fn new(own: usize, count: usize) -> Self {
        Self { own: own as u32, count: count as u32 }
    }

    pub fn own(self) -> usize {
        self.own as usize
    }

    pub fn count(self) -> usize {
        self.count as usize
    }

    /// Whether there are several. Without MPI this is a constant, and the compiler drops what it guards.
    #[inline(always)]
    pub fn are_several(self) -> bool {
        cfg!(feature = "mpi") && self.count > 1
    }

    /// Whether this is the rank that prints, and writes the files that all share.
    pub fn is_first(self) -> bool {
        self.own == 0
    }

    #[inline(always)]
    fn reduce<T>(self, values: &mut [T], operation: fn(&mut [T])) {
        if self.are_several() {
            Traffic::Reductions.add(1);
            Traffic::ReducedBytes.add(size_of_val(values));
            operation(values);
        }
    }

    /// Replaces each value by its sum over the ranks.
    #[inline]
    pub fn sum_each(self, values: &mut [f64]) {
        self.reduce(values, transport::sum);
    }

    /// Replaces each value by the greatest of the ranks. NaN counts as infinite.
    #[inline]
    pub fn max_each(self, values: &mut [f64]) {
        self.reduce(values, |values| {
            values.iter_mut().filter(|value| value.is_nan()).for_each(|nan| *nan = f64::INFINITY);
            transport::max(values);
        });
    }

    #[inline]
    pub fn sums<const N: usize>(self, mut values: [f64; N]) -> [f64; N] {
        self.sum_each(&mut values);
        values
    }

    #[inline]
    pub fn maxima<const N: usize>(self, mut values: [f64; N]) -> [f64; N] {
        self.max_each(&mut values);
        values
    }

    #[inline]
    pub fn sum(self, value: f64) -> f64 {
        self.sums([value])[0]
    }

    #[inline]
    pub fn max(self, value: f64) -> f64 {
        self.maxima([value])[0]
    }

    #[inline]
    pub fn min(self, value: f64) -> f64 {
        -self.max(-value)
    }

    #[inline]
    pub fn any(self, holds: bool) -> bool {
        self.max(f64::from(holds)) > 0.0
    }

    #[inline]
    pub fn all(self, holds: bool) -> bool {
        !self.any(!holds)
    }

    /// Sums the numbers that are lent, in one reduction.
    #[inline]
    pub fn add_up<'a>(self, terms: impl IntoIterator<Item = &'a mut f64>) {
        if self.are_several() {
            let terms: Vec<_> = terms.into_iter().collect();
            let mut sums: Vec<f64> = terms.iter().map(|term| **term).collect();
            self.sum_each(&mut sums);
            terms.into_iter().zip(sums).for_each(|(term, sum)| *term = sum);
        }
    }

    /// The bitwise OR over the ranks. A value that one rank has set, and the others left zero, is exact.
    #[inline]
    pub fn merge<T: Pod>(self, values: &mut [T]) {
        self.reduce(cast_slice_mut(values), transport::or);
    }

    /// A list for every rank, of which each `entry` is known to one.
    pub fn table<const N: usize>(
        self,
        count: usize,
        mut entry: impl FnMut(usize) -> Option<[f64; N]>,
    ) -> Vec<[f64; N]> {
        let mut table: Vec<_> = (0..count).map(|k| entry(k).unwrap_or([0.0; N])).collect();
        self.merge(table.as_flattened_mut());
        table
    }

    /// Every rank's list, one after another, if their `lengths` are known.
    fn concatenate<T: Pod>(self, own: &[T], lengths: impl Iterator<Item = usize>) -> Vec<T> {
        let lengths: Vec<_> = lengths.map(|length| length * size_of::<T>()).collect();
        let bytes = transport::all_gather(cast_slice(own), &lengths);
        Traffic::Reductions.add(1);
        Traffic::ReducedBytes.add(bytes.len());
        bytes.chunks(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
    }

    /// One list of the same length from each rank, one after another.
    pub fn gather<T: Pod>(self, own: &[T]) -> Vec<T> {
        match self.are_several() {
            true => self.concatenate(own, (0..self.count).map(|_| own.len())),
            false => own.to_vec(),
        }
    }

    /// As [`Ranks::gather`], for lists of any lengths.
    pub fn gather_uneven<T: Pod>(self, own: Vec<T>) -> Vec<T> {
        match self.are_several() {
            true => self.concatenate(&own, self.gather(&[own.len()]).into_iter()),
            false => own,
        }
    }

    /// Of the ranks' findings, the one with the greatest key. Of equals it takes the lowest rank's.
    #[inline]
    pub fn best<const N: usize>(self, own: Option<(f64, [f64; N])>) -> Option<(f64, [f64; N])> {
        if !self.are_several() {
            return own;
        }
        let (key, values) = own.unwrap_or((0.0, [0.0; N]));
        let rows = self.gather(&[&[f64::from(own.is_some()), key], &values[..]].concat());
        let found = rows.chunks(N + 2).filter(|row| row[0] > 0.0).rev();
        let best = found.max_by(|a, b| a[1].total_cmp(&b[1]))?;
        Some((best[1], std::array::from_fn(|k| best[2 + k])))
    }

    /// The finding of the lowest rank that has one.
    #[inline]
    pub fn first<const N: usize>(self, own: Option<[f64; N]>) -> Option<[f64; N]> {
        self.any(own.is_some()).then(|| Some(self.best(own.map(|own| (0.0, own)))?.1))?
    }

    /// The same for any plain data without NaN, such as an error's message.
    pub fn first_message<T: Serialize + DeserializeOwned>(self, own: Option<T>) -> Option<T> {
        if !self.are_several() {
            return own;
        }
        let speaker = self.min(if own.is_some() { self.own.into() } else { f64::INFINITY });
        if speaker.is_infinite() {
            return None;
        }
        let text =
            own.filter(|_| speaker == f64::from(self.own)).map(|own| serde_json::to_vec(&own));
        let text = self.gather_uneven(text.map_or(Vec::new(), |text| text.expect("plain data")));
        Some(serde_json::from_slice(&text).expect("every rank runs the same program"))
    }

    /// Sends and receives lists, each with its rank, and runs `meanwhile` while they travel. Those
    /// between two ranks pair up in the order in which they are listed.
    pub fn exchange<T: Pod>(
        self,
        sends: &[(usize, Vec<T>)],
        receives: &mut [(usize, Vec<T>)],
        meanwhile: impl FnOnce(),
    ) {
        let sends: Vec<(_, &[u8])> =
            sends.iter().map(|(rank, list)| (*rank, cast_slice(list))).collect();
        Traffic::Messages.add(sends.len());
        Traffic::MessageBytes.add(sends.iter().map(|send| send.1.len()).sum());
        let receives = receives.iter_mut().map(|(rank, list)| (*rank, cast_slice_mut(list)));
        transport::exchange(sends, receives.collect(), meanwhile);
    }

    /// As [`threads::each`], for `work` that is collective. Several ranks take the items in turn.
    pub fn each<A: Send>(self, items: &mut [A], work: &(dyn Fn(usize, &mut A) + Sync)) {
        match self.are_several() {
            true => items.iter_mut().enumerate().for_each(|(index, item)| work(index, item)),
            false => threads::each(items, work),
        }
    }

    /// The same for the items of two lists, side by side.
    pub fn each_pair<A: Send, B: Send>(
        self,
        (items, others): (&mut [A], &mut [B]),
        work: &(impl Fn(usize, &mut A, &mut B) + Sync),
    ) {
        if !self.are_several() {
            return threads::each_with(items, others, 1, &|k, item, other| {
                work(k, item, &mut other[0])
            });
        }
        items
            .iter_mut()
            .zip(others)
            .enumerate()
            .for_each(|(k, (item, other))| work(k, item, other));
    }
}
