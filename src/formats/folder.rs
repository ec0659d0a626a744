//! A result folder, and the files in it that belong to one command.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::file::remove_files;
use super::{WriteError, write_atomic};

/// The version of this program, which every result folder records.
pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What one command writes.
pub(crate) struct Layout {
    /// The JSON file that names the case and the version, and says how the command ended.
    pub summary: &'static str,
    /// The resolved case.
    pub case: &'static str,
    /// All other files and subfolders.
    pub results: &'static [&'static str],
}

pub(crate) struct Folder {
    path: PathBuf,
    layout: &'static Layout,
    /// Held until the process ends, however it ends.
    _lock: Option<File>,
}

impl Folder {
    /// Makes the folder and locks it, or gives `None` if another process has the lock.
    pub fn open(path: &Path, layout: &'static Layout) -> Result<Option<Self>, WriteError> {
        fs::create_dir_all(path).map_err(WriteError::at(path))?;
        // Some systems can lock no folder, which is no reason to stop.
        let lock = File::open(path).ok();
        let busy = matches!(lock.as_ref().map(File::try_lock), Some(Err(TryLockError::WouldBlock)));
        Ok((!busy).then(|| Self { path: path.to_owned(), layout, _lock: lock }))
    }

    /// The folder that another rank has opened.
    pub fn unlocked(path: &Path, layout: &'static Layout) -> Self {
        Self { path: path.to_owned(), layout, _lock: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files and subfolders of the layout that exist, with the summary last.
    pub fn contents(&self) -> Vec<PathBuf> {
        let names = self.layout.results.iter().chain([&self.layout.case, &self.layout.summary]);
        names.map(|name| self.path.join(name)).filter(|path| path.exists()).collect()
    }

    pub fn summary(&self) -> Option<Value> {
        let text = fs::read(self.path.join(self.layout.summary)).ok()?;
        serde_json::from_slice(&text).ok().filter(|summary: &Value| summary["program"] == "ampfsi")
    }

    pub fn resolved_case(&self) -> Option<String> {
        fs::read_to_string(self.path.join(self.layout.case)).ok()
    }

    /// Marks the folder as this case's, before any result is written.
    pub fn begin(&self, name: &str, resolved_case: &str) -> Result<(), WriteError> {
        self.summarise(&json!({ "case": name, "status": "unfinished" }))?;
        write_atomic(&self.path.join(self.layout.case), resolved_case.as_bytes())
    }

    pub fn summarise(&self, report: &Value) -> Result<(), WriteError> {
        let mut summary = json!({ "program": "ampfsi", "version": VERSION });
        for (key, value) in report.as_object().into_iter().flatten() {
            summary[key] = value.clone();
        }
        write_atomic(&self.path.join(self.layout.summary), format!("{summary:#}\n").as_bytes())
    }

    /// Removes the results. A subfolder keeps any file of a kind that is not written here.
    pub fn clear(&self) -> Result<(), WriteError> {
        const KINDS: [&str; 7] = [".vts", ".vtu", ".vtm", ".npz", ".csv", ".ckpt", ".partial"];
        for path in self.contents() {
            if path.is_dir() {
                remove_files(&path, |name| KINDS.iter().any(|kind| name.ends_with(kind)))?;
                drop(fs::remove_dir(&path));
            } else {
                fs::remove_file(&path).map_err(WriteError::at(&path))?;
            }
        }
        Ok(())
    }

    /// Moves the results to the first free one of `earlier/1`, `earlier/2`, and so on.
    pub fn set_aside(&self) -> Result<PathBuf, WriteError> {
        let mut places = (1u64..).map(|number| self.path.join("earlier").join(number.to_string()));
        let place = places.find(|place| !place.exists()).expect("the numbers do not run out");
        fs::create_dir_all(&place).map_err(WriteError::at(&place))?;
        for path in self.contents() {
            let moved = place.join(path.file_name().unwrap_or_default());
            fs::rename(&path, &moved).map_err(WriteError::at(&moved))?;
        }
        Ok(place)
    }

    /// Forces the results onto the disk, as far as the system allows.
    pub fn sync(&self) {
        for path in self.contents() {
            let inside = fs::read_dir(&path).into_iter().flatten().flatten();
            for path in inside.map(|entry| entry.path()).chain([path]) {
                drop(File::open(path).and_then(|file| file.sync_data()));
            }
        }
    }
}
