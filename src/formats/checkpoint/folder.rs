//! The checkpoints of a result folder, `checkpoints/step-<number>.ckpt`.

use std::fs;
use std::path::{Path, PathBuf};

use super::file::{Header, write};
use crate::formats::file::remove_files;
use crate::formats::together::write_together;
use crate::formats::{WriteError, on_first_rank};
use crate::parallel::Ranks;
use crate::solver::State;

/// The checkpoints of one result folder.
pub(crate) struct Checkpoints(PathBuf);

impl Checkpoints {
    pub fn of(folder: &Path) -> Self {
        Self(folder.join("checkpoints"))
    }

    pub fn path(&self, file_name: &str) -> PathBuf {
        self.0.join(file_name)
    }

    pub fn newest_first(&self) -> Vec<PathBuf> {
        let paths = fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut found: Vec<_> =
            paths.filter_map(|path| Some((step_of(path.file_name()?.to_str()?)?, path))).collect();
        found.sort();
        found.into_iter().rev().map(|(_, path)| path).collect()
    }

    /// Writes a checkpoint that outlasts a power cut, and only then removes all but the newest `keep`.
    /// It is collective.
    pub fn add(
        &self,
        ranks: Ranks,
        (header, state): (&Header, &State),
        keep: usize,
    ) -> Result<PathBuf, WriteError> {
        let path = self.0.join(format!("step-{:09}.ckpt", header.steps));
        write_together(ranks, &path, |sink| {
            write(header, state, sink)?;
            sink.attempt(|file| file.sync_data());
            Ok(())
        })?;
        let remove = |old: &PathBuf| fs::remove_file(old).map_err(WriteError::at(old));
        on_first_rank(ranks, || self.newest_first().iter().skip(keep).try_for_each(remove))?;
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
