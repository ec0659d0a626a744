//! The checkpoints of a result folder, `checkpoints/step-<number>.ckpt`.

use std::fs;
use std::path::{Path, PathBuf};

use super::file::{Header, encode};
use crate::formats::WriteError;
use crate::formats::file::{remove_files, write_durable};
use crate::solver::State;

/// The checkpoints of one result folder.
pub(crate) struct Checkpoints(PathBuf);

impl Checkpoints {
    pub fn of(folder: &Path) -> Self {
        Self(folder.join("checkpoints"))
    }

    pub fn newest_first(&self) -> Vec<PathBuf> {
        let paths = fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut found: Vec<_> =
            paths.filter_map(|path| Some((step_of(path.file_name()?.to_str()?)?, path))).collect();
        found.sort();
        found.into_iter().rev().map(|(_, path)| path).collect()
    }

    /// Writes a checkpoint, and only then removes all but the newest `keep`.
    pub fn add(&self, header: &Header, state: &State, keep: usize) -> Result<PathBuf, WriteError> {
        let path = self.0.join(format!("step-{:09}.ckpt", header.steps));
        write_durable(&path, &encode(header, state))?;
        for old in self.newest_first().iter().skip(keep) {
            fs::remove_file(old).map_err(WriteError::at(old))?;
        }
        Ok(path)
    }

    /// Removes what was written after step `steps`, and what was left half written.
    pub fn discard_after(&self, steps: u64) -> Result<(), WriteError> {
        remove_files(&self.0, |name| step_of(name) > Some(steps) || name.ends_with(".partial"))
    }
}

fn step_of(file_name: &str) -> Option<u64> {
    file_name.strip_prefix("step-")?.strip_suffix(".ckpt")?.parse().ok()
}
