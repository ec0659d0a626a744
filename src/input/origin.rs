//! Finds the text that a name stands for: a file if there is one, or else a shipped file.

use std::path::{Path, PathBuf};

use super::built_in::{BuiltIn, CASES, GRIDS};
use super::error::{CaseError, Source};
use crate::diagnosis::suggest;
use crate::formats::FileKind;

#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// The file's name without its folder and extension.
    pub name: String,
    pub source: Source,
    /// Where the files that it names are looked for.
    pub folder: PathBuf,
}

impl Origin {
    pub fn text(name: &str, text: &str) -> Self {
        Self { name: name.into(), source: Source::new(name, text), folder: PathBuf::new() }
    }

    pub fn case(name: &Path) -> Result<Self, CaseError> {
        Self::find(name, Path::new(""), CASES, "case")
    }

    pub fn grid(name: &str, folder: &Path) -> Result<Self, CaseError> {
        Self::find(Path::new(name), folder, GRIDS, "grid")
    }

    pub fn grid_or_case(name: &Path) -> Result<Self, CaseError> {
        Self::find(name, Path::new(""), &[GRIDS, CASES].concat(), "grid or case")
    }

    fn find(
        name: &Path,
        folder: &Path,
        shipped: &[BuiltIn],
        kind: &str,
    ) -> Result<Self, CaseError> {
        let path = folder.join(name);
        let built_in = shipped.iter().find(|file| name == Path::new(file.name));
        match built_in {
            // Only a file hides a shipped one, since a folder of results often has its case's name.
            Some(file) if !path.is_file() => Ok(Self::text(file.name, file.text)),
            _ if path.try_exists().unwrap_or(true) => {
                let is_toml =
                    kind == "case" || path.extension().is_some_and(|ending| ending == "toml");
                Self::file(&path, if is_toml { FileKind::Case } else { FileKind::Grid })
            }
            _ => {
                let message = format!("{} is neither a file nor a built-in {kind}", path.display());
                let with_extension = path.with_extension("toml");
                Err(match with_extension.is_file() {
                    true => CaseError::new(
                        message,
                        format!("did you mean {}?", with_extension.display()),
                    ),
                    false => CaseError::new(
                        message,
                        suggest(&stem(name), shipped.iter().map(|file| file.name)),
                    ),
                })
            }
        }
    }

    fn file(path: &Path, kind: FileKind) -> Result<Self, CaseError> {
        Ok(Self {
            name: stem(path),
            source: Source::read(path, kind)?,
            folder: path.parent().map(Path::to_path_buf).unwrap_or_default(),
        })
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}
