//! The errors of a run, other than a failed step.

use crate::formats::WriteError;
use crate::input::CaseError;

/// Why a run cannot start, or cannot write.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RunError {
    /// Found before any work.
    #[error(transparent)]
    Refused(#[from] CaseError),
    #[error(transparent)]
    Write(#[from] WriteError),
}
