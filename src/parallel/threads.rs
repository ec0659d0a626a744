//! Fork-join parallelism over slices, with results that do not depend on the number of threads.
//!
//! A sweep over a grid often takes less time than waking a sleeping thread. Within a time step,
//! idle threads therefore spin and steal work instead of sleeping.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A thread stops spinning when it has found no work for this long, and rayon may then put it to
/// sleep. The timeout also prevents a deadlock: a thread can steal a spinning job while the work
/// that this job waits for lies unfinished lower on the thread's own stack.
///
/// The value is a convention that trades wasted processor time against the delay of waking.
const SPIN_TIMEOUT: Duration = Duration::from_micros(500);

/// A step gets one helper thread for each this many nodes, so a smaller step runs serially. The
/// value is a convention that trades the cost of synchronising against the work that is shared.
const NODES_PER_HELPER: usize = 6000;

thread_local! {
    /// While this is set, [`join`] runs both of its closures on the calling thread.
    static IS_SERIAL: Cell<bool> = const { Cell::new(false) };
}

/// Runs a time step on a problem with this many nodes. If the problem is large enough, other
/// threads of the pool spin meanwhile, ready to take work.
pub(crate) fn with_workers<R: Send>(nodes: usize, step: impl FnOnce() -> R + Send) -> R {
    let helpers = (rayon::current_num_threads() - 1).min(nodes / NODES_PER_HELPER);
    if helpers == 0 {
        let earlier = IS_SERIAL.replace(true);
        let result = step();
        IS_SERIAL.set(earlier);
        return result;
    }
    let (done, mut step, mut result) = (AtomicBool::new(false), Some(step), None);
    with_helpers(helpers, &done, &mut || {
        result = step.take().map(|step| step());
        done.store(true, Ordering::Release);
    });
    result.expect("the step has run")
}

/// Runs `work` while `count` other threads spin until `done` is set. The spinning jobs are queued
/// before any work, so idle threads steal them first.
fn with_helpers(count: usize, done: &AtomicBool, work: &mut (dyn FnMut() + Send)) {
    match count {
        0 => work(),
        _ => rayon::join(|| with_helpers(count - 1, done, work), || spin_until(done)).0,
    }
}

/// Runs the pool's pending jobs until `done` is set, or until [`SPIN_TIMEOUT`] passes without a
/// job.
fn spin_until(done: &AtomicBool) {
    let mut idle_since = None;
    while !done.load(Ordering::Acquire) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            idle_since = None;
        } else if idle_since.get_or_insert_with(Instant::now).elapsed() > SPIN_TIMEOUT {
            return;
        } else {
            std::thread::yield_now();
        }
    }
}

/// As [`rayon::join`], but the thread that runs `first` then spins, instead of sleeping, until
/// `second` is done.
fn join<R: Send>(first: impl FnOnce() -> R + Send, second: impl FnOnce() -> R + Send) -> (R, R) {
    if IS_SERIAL.get() {
        return (first(), second());
    }
    let done = AtomicBool::new(false);
    let then = |result, action: &dyn Fn()| {
        action();
        result
    };
    rayon::join(
        || then(first(), &|| spin_until(&done)),
        || then(second(), &|| done.store(true, Ordering::Release)),
    )
}

/// Calls `work(index, item)` for every item, in parallel.
pub(crate) fn each<A: Send>(items: &mut [A], work: &(dyn Fn(usize, &mut A) + Sync)) {
    each_with::<A, ()>(items, &mut [], 0, &|index, item, _| work(index, item));
}

/// As [`each`], and also gives each item its own `chunk` consecutive elements of `data`. The last
/// items get fewer, or none, if `data` runs out.
pub(crate) fn each_with<A: Send, B: Send>(
    items: &mut [A],
    data: &mut [B],
    chunk: usize,
    work: &(impl Fn(usize, &mut A, &mut [B]) + Sync),
) {
    bisect_items(items, data, [0, chunk], work);
}

fn bisect_items<A: Send, B: Send>(
    items: &mut [A],
    data: &mut [B],
    [first, chunk]: [usize; 2],
    work: &(impl Fn(usize, &mut A, &mut [B]) + Sync),
) {
    if items.len() < 2 {
        return items.iter_mut().for_each(|item| work(first, item, data));
    }
    let middle = items.len() / 2;
    let (items, data) =
        (items.split_at_mut(middle), data.split_at_mut(data.len().min(middle * chunk)));
    join(
        || bisect_items(items.0, data.0, [first, chunk], work),
        || bisect_items(items.1, data.1, [first + middle, chunk], work),
    );
}

/// For each item, `write`s to the `state` what `read` makes of it. With a `grain`, a longer list is read
/// in parallel pieces of that size before any is written, so no item may read what another writes.
#[inline]
pub(crate) fn read_then_write<A: Sync, S: Sync + ?Sized, R: Send + Copy>(
    (items, grain): (&[A], Option<usize>),
    state: &mut S,
    read: impl Fn(&A, &S) -> R + Sync,
    mut write: impl FnMut(&A, R, &mut S),
) {
    let Some(grain) = grain.filter(|&grain| items.len() > grain && !IS_SERIAL.get()) else {
        return items.iter().for_each(|item| write(item, read(item, state), state));
    };
    let mut results = vec![read(&items[0], state); items.len()];
    Pieces { unit: 1, grain }.for_each(&mut results, &|results, start| {
        results
            .iter_mut()
            .zip(&items[start..])
            .for_each(|(result, item)| *result = read(item, state))
    });
    items.iter().zip(results).for_each(|(item, result)| write(item, result, state));
}

/// A function of one piece of a slice, and of the index in the whole slice at which the piece
/// starts.
type Work<'a, T, R> = &'a (dyn Fn(&mut [T], usize) -> R + Sync);

/// How a slice is divided among threads. It is halved at multiples of `unit` until each piece holds
/// at most `grain` elements, or cannot be halved.
#[derive(Clone, Copy)]
pub(crate) struct Pieces {
    pub unit: usize,
    pub grain: usize,
}

impl Pieces {
    pub fn for_each<T: Send>(self, data: &mut [T], work: Work<T, ()>) {
        self.reduce(data, work, |(), ()| ());
    }

    /// Applies `work` to each piece, and merges the results pairwise. The pieces and the order of
    /// merging depend only on the length of `data`, so the rounding is the same on any number of
    /// threads.
    pub fn reduce<T: Send, R: Send>(
        self,
        data: &mut [T],
        work: Work<T, R>,
        merge: fn(R, R) -> R,
    ) -> R {
        self.bisect(data, 0, work, merge)
    }

    fn bisect<T: Send, R: Send>(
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
        let (low, high) = join(
            || self.bisect(low, start, work, merge),
            || self.bisect(high, start + middle, work, merge),
        );
        merge(low, high)
    }
}
