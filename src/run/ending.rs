//! How a run ended.

use crate::solver::Failure;

/// Why the stepping stopped.
pub(crate) enum Ending {
    Finished,
    Failed(Failure),
    Interrupted,
}
