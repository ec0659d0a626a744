//! Progress on standard error: a bar on a terminal, and plain lines in a log.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::stderr::print_to_stderr;

/// The bar is cleared when this is dropped.
pub(super) struct Progress {
    label: String,
    bar: ProgressBar,
    /// When to report next, counted from the start.
    next: Mutex<Duration>,
    start: Instant,
    /// The time and the fraction of the first update, since a resumed run starts part of the way.
    first: OnceLock<(Duration, f64)>,
    /// The flag of a program that has called the command. Nothing is then shown.
    stop: Option<Arc<AtomicBool>>,
}

/// What a command unwinds with when its caller has asked it to stop. Every long loop reports its
/// progress, so none needs a way out of its own.
pub(super) struct Stopped;

impl Progress {
    const LENGTH: u64 = 10_000;

    pub fn new(label: String, stop: Option<Arc<AtomicBool>>) -> Self {
        let template = "{prefix} [{bar:24}] {percent:>3}% {eta} left  {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar =
            if stop.is_some() { ProgressBar::hidden() } else { ProgressBar::new(Self::LENGTH) };
        let bar = bar.with_style(style.progress_chars("=> "));
        let bar = bar.with_prefix(label.clone());
        let next = Mutex::new(Self::pause(&bar, Duration::ZERO));
        Self { label, bar, next, start: Instant::now(), first: OnceLock::new(), stop }
    }

    /// Reports the fraction that is done. Cheap enough to call at every step, from any thread.
    pub fn update(&self, fraction: f64, detail: impl FnOnce() -> String) {
        match &self.stop {
            Some(stop) if stop.load(Ordering::Relaxed) => resume_unwind(Box::new(Stopped)),
            Some(_) => return,
            None => {}
        }
        let elapsed = self.start.elapsed();
        let &(then, done) = self.first.get_or_init(|| (elapsed, fraction));
        let Some(mut next) = self.next.try_lock().ok().filter(|next| elapsed >= **next) else {
            return;
        };
        *next = elapsed + Self::pause(&self.bar, elapsed);
        if self.bar.is_hidden() {
            let (percent, seconds) = (100.0 * fraction, elapsed.as_secs());
            let left =
                elapsed.saturating_sub(then).as_secs_f64() * (1.0 - fraction) / (fraction - done);
            let left = Duration::try_from_secs_f64(left).ok();
            let left = left
                .map(|left| format!(", about {} left", HumanDuration(left)))
                .unwrap_or_default();
            print_to_stderr(format_args!(
                "{}: {percent:.0}% after {seconds} s{left}  {}",
                self.label,
                detail()
            ));
        } else {
            self.bar.set_message(detail());
            self.bar.set_position((fraction * Self::LENGTH as f64) as u64);
        }
    }

    /// Lines grow sparser as a run goes on, so that a night's log stays short.
    fn pause(bar: &ProgressBar, elapsed: Duration) -> Duration {
        if bar.is_hidden() {
            (elapsed / 4).clamp(Duration::from_secs(2), Duration::from_secs(300))
        } else {
            Duration::from_millis(100)
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
