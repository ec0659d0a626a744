//! Writing a file so that it is either whole or as it was before.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub(crate) struct WriteError {
    pub path: PathBuf,
    pub cause: io::Error,
}

impl WriteError {
    /// An adapter for `map_err` that names the file.
    pub fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self { path: path.to_owned(), cause }
    }
}

/// Replaces `path` with `bytes` in one step, making its folder if need be.
///
/// After a kill or a full disk, the file is either complete or untouched.
pub(crate) fn write_atomic(path: &Path, bytes: &[u8]) -> Result<(), WriteError> {
    replace(path, |file| file.write_all(bytes))
}

/// Fills a file beside `path`, and renames it once it is complete.
pub(crate) fn replace(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), WriteError> {
    let partial = with_suffix(path, "partial");
    let attempt = || {
        fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
        fill(&mut File::create(&partial)?)?;
        fs::rename(&partial, path)
    };
    attempt().map_err(WriteError::at(path)).inspect_err(|_| drop(fs::remove_file(&partial)))
}

/// Removes the files of a folder, if it exists, whose names are `chosen`.
pub(super) fn remove_files(folder: &Path, chosen: impl Fn(&str) -> bool) -> Result<(), WriteError> {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(&chosen) {
            fs::remove_file(entry.path()).map_err(WriteError::at(&entry.path()))?;
        }
    }
    Ok(())
}

/// Appends `.suffix`, keeping any dot that the name already has.
pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".");
    name.push(suffix);
    name.into()
}

/// A user's name as a file name that is valid everywhere and stays inside its folder.
///
/// A name that has to change gets a checksum of the original, so that distinct names stay distinct.
pub(crate) fn file_name(name: &str) -> String {
    const LONGEST: usize = 48;
    let allowed = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    let safe: String =
        name.chars().take(LONGEST).map(|c| if allowed(c) { c } else { '_' }).collect();
    let safe = safe.trim_matches('.');
    if safe == name && !name.is_empty() {
        return name.to_owned();
    }
    format!("{safe}_{:08x}", crc32fast::hash(name.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::file_name;

    #[test]
    fn file_names_stay_in_their_folder_and_stay_distinct() {
        assert_eq!(file_name("wall-1.5_δ"), "wall-1.5_δ");
        for name in ["..", "../up", "a/b", "", "c:\\d", "<\">"] {
            let safe = file_name(name);
            assert!(!safe.contains(['/', '\\', '<', '"', ':']) && !safe.starts_with('.'), "{safe}");
        }
        assert_ne!(file_name("a/b"), file_name("a:b"));
    }
}
