//! The threads that do all the work, while the calling thread waits and watches for Ctrl-C.
//!
//! Python handles signals only on its main thread, so that thread must not be the one that computes.
//! rayon's global pool is never used: its threads would be missing from a forked process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::coupling::Raised;
use crate::errors::{internal, refuse};

/// Too short for a user to notice, and long enough that waking costs the workers nothing.
const SIGNAL_PAUSE: Duration = Duration::from_millis(50);
/// As for the command's `--threads`.
const MOST_THREADS: i64 = 1024;

pub struct Workers {
    /// `None` only while it is dropped.
    pool: Option<ThreadPool>,
    /// The process in which its threads live.
    process: u32,
}

impl Workers {
    /// By default, one thread for each core.
    pub fn new(py: Python, threads: Option<i64>) -> PyResult<Self> {
        if let Some(count) = threads.filter(|count| !(1..=MOST_THREADS).contains(count)) {
            let remedy = format!("give 1 to {MOST_THREADS}, or None for all cores");
            return Err(refuse(py, &format!("threads is {count}"), &remedy));
        }
        let pool = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0) as usize).build();
        let refusal =
            |cause| refuse(py, &format!("cannot start threads: {cause}"), "ask for fewer");
        Ok(Self { pool: Some(pool.map_err(refusal)?), process: std::process::id() })
    }

    /// Does the `work` without Python's lock. An exception from a signal handler or from a coupling
    /// is raised at once. The work is then told to stop by its flag, and is left to do so.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python,
        raised: &Raised,
        work: impl FnOnce(Arc<AtomicBool>) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (stop, (sender, receiver)) = (Arc::<AtomicBool>::default(), mpsc::channel());
        let flag = stop.clone();
        self.pool(py)?
            .spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(flag))))));
        let outcome = receive(py, &Mutex::new(receiver), raised)
            .and_then(|outcome| raised.check(py).map(|()| outcome))
            .inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
        outcome.map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            internal(py, text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic"))
        })
    }

    /// Fails in a forked process, which does not have the threads.
    pub fn pool(&self, py: Python) -> PyResult<&ThreadPool> {
        self.pool.as_ref().filter(|_| self.process == std::process::id()).ok_or_else(|| {
            let cause = "this simulation belongs to the process that made it";
            refuse(py, cause, "pass the case to the worker, and start it there")
        })
    }
}

/// Waits for a message without Python's lock, unless a signal handler or a coupling raises an exception.
pub fn receive<T: Send>(py: Python, receiver: &Mutex<Receiver<T>>, raised: &Raised) -> PyResult<T> {
    let wait =
        || receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(SIGNAL_PAUSE);
    loop {
        match py.detach(wait) {
            Ok(message) => return Ok(message),
            Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| raised.check(py))?,
            Err(RecvTimeoutError::Disconnected) => return Err(internal(py, "a thread has ended")),
        }
    }
}

/// Does one piece of work on one thread of its own.
pub fn alone<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    Workers::new(py, Some(1))?.run(py, &Raised::default(), |_| work())
}

impl Drop for Workers {
    /// A forked process has the pool's locks but not its threads, so it must not wake them.
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.pool.take());
        }
    }
}
