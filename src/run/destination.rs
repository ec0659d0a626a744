//! The folder for a run's results, and the user's wishes for what it already holds.

use std::path::{Path, PathBuf};

/// The subfolder for the frames that come after the last good state.
pub(crate) const LATER_FRAMES: &str = "unstable";

/// Where a run's results go, and what becomes of those already there.
pub(crate) struct Destination<'a> {
    pub folder: &'a Path,
    pub resume: Option<Resume>,
    pub overwrite: bool,
    /// Tells the user what was done with the folder.
    pub note: &'a dyn Fn(String),
}

/// The checkpoint from which a run continues.
pub(crate) enum Resume {
    /// The folder's newest checkpoint, or the start if it has none.
    Newest,
    From(PathBuf),
}
