//! The folder for a run's results, and the user's wishes for what it already holds.

use std::path::PathBuf;

/// The subfolder for the frames that come after the last good state.
pub(crate) const LATER_FRAMES: &str = "unstable";

/// Where a run's results go, and what becomes of those already there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Destination {
    /// The result folder, which is made if need be.
    pub folder: PathBuf,
    /// The checkpoint to carry on from, if any.
    pub resume: Option<Resume>,
    /// Deletes the results that the folder holds, whichever case they belong to.
    pub overwrite: bool,
}

impl Destination {
    /// A fresh start in this folder. Earlier results that would not be repeated are kept.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), resume: None, overwrite: false }
    }
}

/// The checkpoint from which a run continues.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Resume {
    /// The folder's newest checkpoint, or the start if it has none.
    Newest,
    /// This file.
    From(PathBuf),
}

/// Tells the user what was done with a folder.
pub(crate) type Note<'a> = &'a dyn Fn(String);
