//! Reads a file as text, however an editor, a spreadsheet or a mesher saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{gmsh, plot3d};
use crate::diagnosis::Diagnosis;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileKind {
    /// A series or an outline.
    Table,
    /// A grid or a mesh, which may be binary.
    Grid,
    /// TOML. A resolved case holds all the others.
    Case,
}

impl FileKind {
    /// The size of the largest file, which keeps one that was named by mistake out of memory.
    fn mebibytes(self) -> u64 {
        match self {
            Self::Table => 128,
            Self::Grid => 512,
            Self::Case => 2048,
        }
    }
}

/// The text of a case file, with `\n` for every kind of line end.
pub(crate) fn read_text(path: &Path) -> Result<String, Diagnosis> {
    read_as(path, FileKind::Case)
}

/// The same for any file. A binary grid or mesh gives the text that its format has for the same numbers.
pub(crate) fn read_as(path: &Path, kind: FileKind) -> Result<String, Diagnosis> {
    let (name, limit, mut bytes) = (path.display().to_string(), kind.mebibytes() << 20, Vec::new());
    let read = |file: File| {
        // A pipe or a device has no size until it is read.
        let size = Some(file.metadata()?).filter(|data| data.is_file()).map(|data| data.len());
        let most = size
            .map_or(FileKind::Table.mebibytes() << 20, |size| if size > limit { 0 } else { limit });
        Ok((file.take(most + 1).read_to_end(&mut bytes)? as u64 > most)
            .then_some(size.map_or(most, |_| limit)))
    };
    let unreadable = |error| {
        Diagnosis::new(format!("cannot read {name}: {error}"), "check the name of the file")
    };
    if let Some(limit) = File::open(path).and_then(read).map_err(unreadable)? {
        let cause = format!("{name} is larger than the limit of {} MiB", limit >> 20);
        return Err(Diagnosis::new(cause, "check that it is the right file, or shorten it"));
    }
    if kind == FileKind::Grid { decode_grid(&name, &bytes) } else { decode_text(&name, &bytes) }
}

pub(super) fn decode_grid(name: &str, bytes: &[u8]) -> Result<String, Diagnosis> {
    if let Some(mesh) = gmsh::as_text(bytes) {
        let refusal = |Diagnosis { cause, remedy }| {
            Diagnosis::new(format!("{name} is a binary Gmsh file, and {cause}"), remedy)
        };
        return mesh.map_err(refusal);
    }
    plot3d::as_formatted(bytes).map(Ok).unwrap_or_else(|| {
        decode_text(name, bytes).map_err(|_| {
            let cause =
                format!("{name} is neither text nor a whole binary Plot3D grid or Gmsh mesh");
            Diagnosis::new(cause, "check that it is the grid and is whole, or write it as text")
        })
    })
}

/// The text of bytes that are already in memory. Messages call them `name`.
pub(crate) fn decode_text(name: &str, bytes: &[u8]) -> Result<String, Diagnosis> {
    // A byte-order mark overrides the guess.
    let (text, _, damaged) = guess_encoding(bytes).decode(bytes);
    if damaged || text.contains('\0') {
        let message = format!("{name} is not text in UTF-8, UTF-16 or Windows-1252");
        return Err(Diagnosis::new(message, "save it as plain text in UTF-8"));
    }
    // Old DOS programs end a file with Ctrl-Z.
    Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
