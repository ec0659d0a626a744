//! SIGINT and SIGTERM end the program with status 130: at once, or when a run has saved itself.
//!
//! SIGHUP is left alone, so that `nohup` works.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static AT_ONCE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static RECEIVED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Where a handler cannot be installed, the signal keeps its usual effect.
pub(super) fn install() {
    for signal in [SIGINT, SIGTERM] {
        drop(flag::register_conditional_shutdown(signal, 130, Arc::clone(&AT_ONCE)));
        drop(flag::register(signal, Arc::clone(&RECEIVED)));
    }
    // Caught, this signal turns a limit on file size into an error of the write that meets it.
    #[cfg(unix)]
    drop(flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}

/// From now on a signal only raises the returned flag.
pub(super) fn defer() -> Arc<AtomicBool> {
    AT_ONCE.store(false, Ordering::SeqCst);
    Arc::clone(&RECEIVED)
}
