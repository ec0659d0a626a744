//! Work on a slice, shared among threads so that the result never depends on their number.
//!
//! A sweep over a grid often takes less time than waking a thread does, so within a step threads
//! wait for one another without sleeping.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A waiting thread that finds no work for this long may sleep. That also frees one that waits
/// on top of the very work that it waits for.
const PATIENCE: Duration = Duration::from_micros(500);

/// A step on fewer nodes than this is faster on one thread.
const NODES_WORTH_SHARING: usize = 6000;

thread_local! {
    static WORKS_ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Runs a step on this many nodes: alone, or with the pool's other threads standing by.
pub(crate) fn with_workers<R: Send>(nodes: usize, step: impl FnOnce() -> R + Send) -> R {
    let helpers = (rayon::current_num_threads() - 1).min(nodes / NODES_WORTH_SHARING);
    if helpers == 0 {
        let earlier = WORKS_ALONE.replace(true);
        let result = step();
        WORKS_ALONE.set(earlier);
        return result;
    }
    let (done, mut step, mut result) = (AtomicBool::new(false), Some(step), None);
    with_helpers(helpers, &done, &mut || {
        result = step.take().map(|step| step());
        done.store(true, Ordering::Release);
    });
    result.expect("the step has run")
}

/// The helpers are queued before any work, so idle threads take them first.
fn with_helpers(count: usize, done: &AtomicBool, work: &mut (dyn FnMut() + Send)) {
    match count {
        0 => work(),
        _ => rayon::join(|| with_helpers(count - 1, done, work), || help_until(done)).0,
    }
}

fn help_until(done: &AtomicBool) {
    let mut idle_since = None;
    while !done.load(Ordering::Acquire) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            idle_since = None;
        } else if idle_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
            return;
        } else {
            std::thread::yield_now();
        }
    }
}

/// As [`rayon::join`].
fn join<R: Send>(first: impl FnOnce() -> R + Send, second: impl FnOnce() -> R + Send) -> (R, R) {
    if WORKS_ALONE.get() {
        return (first(), second());
    }
    let done = AtomicBool::new(false);
    let then = |result, action: &dyn Fn()| {
        action();
        result
    };
    rayon::join(
        || then(first(), &|| help_until(&done)),
        || then(second(), &|| done.store(true, Ordering::Release)),
    )
}

/// Calls `work(its index, an item)` for every item.
pub(crate) fn each<A: Send>(items: &mut [A], work: &(dyn Fn(usize, &mut A) + Sync)) {
    each_with::<A, ()>(items, &mut [], 0, &|index, item, _| work(index, item));
}

/// As [`each`], and gives each item the next `share` elements of `data`, as far as they last.
pub(crate) fn each_with<A: Send, B: Send>(
    items: &mut [A],
    data: &mut [B],
    share: usize,
    work: &(impl Fn(usize, &mut A, &mut [B]) + Sync),
) {
    halve_items(items, data, [0, share], work);
}

fn halve_items<A: Send, B: Send>(
    items: &mut [A],
    data: &mut [B],
    [first, share]: [usize; 2],
    work: &(impl Fn(usize, &mut A, &mut [B]) + Sync),
) {
    if items.len() < 2 {
        return items.iter_mut().for_each(|item| work(first, item, data));
    }
    let middle = items.len() / 2;
    let (items, data) =
        (items.split_at_mut(middle), data.split_at_mut(data.len().min(middle * share)));
    join(
        || halve_items(items.0, data.0, [first, share], work),
        || halve_items(items.1, data.1, [first + middle, share], work),
    );
}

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
        let (low, high) = join(
            || self.halve(low, start, work, merge),
            || self.halve(high, start + middle, work, merge),
        );
        merge(low, high)
    }
}
