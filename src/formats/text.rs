//! Reads a text file, however an editor or a spreadsheet saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnosis::Diagnosis;

/// The size of the largest input file. It keeps a file that was named by mistake out of memory.
const MAX_MEBIBYTES: usize = 16;

/// The file's text, with `\n` for every kind of line end.
pub(crate) fn read_text(path: &Path) -> Result<String, Diagnosis> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    let limit = (MAX_MEBIBYTES << 20) as u64 + 1;
    File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)).map_err(
        |error| {
            Diagnosis::new(format!("cannot read {name}: {error}"), "check the name of the file")
        },
    )?;
    decode_text(&name, &bytes)
}

/// The same for bytes that are already in memory. Messages call them `name`.
pub(crate) fn decode_text(name: &str, bytes: &[u8]) -> Result<String, Diagnosis> {
    if bytes.len() > MAX_MEBIBYTES << 20 {
        let message = format!("{name} is larger than the limit of {MAX_MEBIBYTES} MiB");
        return Err(Diagnosis::new(message, "check that it is the right file, or shorten it"));
    }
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
