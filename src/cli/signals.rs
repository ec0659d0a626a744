//! SIGINT and SIGTERM end the program with status 130: at once, or when a run has saved itself.
//!
//! SIGHUP is left alone, so that `nohup` works.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::parallel::Ranks;

static AT_ONCE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static RECEIVED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Where a handler cannot be installed, the signal keeps its usual effect.
pub(super) fn install(ranks: Ranks) {
    let mut requests = vec![SIGINT, SIGTERM];
    // A launcher kills its ranks a second after it has passed those on, but passes this one on and waits.
    #[cfg(unix)]
    requests.extend(ranks.are_several().then_some(signal_hook::consts::SIGUSR1));
    for signal in requests {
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
