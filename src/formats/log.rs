//! A CSV time series that grows during a run, and can be cut back to where a checkpoint left it.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::table::csv_lines;
use super::{WriteError, number, write_atomic};

/// The length and checksum of a file's first part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mark {
    bytes: u64,
    checksum: u32,
}

impl Mark {
    fn advance(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        *self = Self { bytes: self.bytes + bytes.len() as u64, checksum: hasher.finalize() };
    }

    /// Whether the file still starts with the part that was marked.
    pub fn holds(self, path: &Path) -> bool {
        let bytes = fs::read(path).unwrap_or_default();
        bytes.get(..self.bytes as usize).is_some_and(|part| crc32fast::hash(part) == self.checksum)
    }
}

/// Rows wait in memory until [`Log::flush`], or until there are many.
pub(crate) struct Log {
    path: PathBuf,
    /// The columns that follow the time.
    width: usize,
    /// Those of them that the file has. One that an earlier release began may lack the last.
    kept: usize,
    written: Mark,
    waiting: Vec<u8>,
}

impl Log {
    const MOST_WAITING: usize = 1 << 20;

    /// The log that another rank writes.
    pub fn unopened(path: PathBuf, columns: &[&str]) -> Self {
        let (width, written) = (columns.len(), Mark::default());
        Self { path, width, kept: width, written, waiting: Vec::new() }
    }

    /// Starts the file with its header, or else keeps it as far as the `mark`.
    pub fn open(path: PathBuf, columns: &[&str], mark: Option<Mark>) -> Result<Self, WriteError> {
        let written = mark.unwrap_or_default();
        let mut log = Self { written, ..Self::unopened(path, columns) };
        if mark.is_some() {
            let cut = log.file().and_then(|file| file.set_len(written.bytes));
            cut.map_err(WriteError::at(&log.path))?;
            let header =
                csv::Reader::from_path(&log.path).and_then(|mut file| Ok(file.headers()?.len()));
            log.kept = header.map_or(log.kept, |count| count.saturating_sub(1).min(log.kept));
        } else {
            let header = csv_lines([["time"].iter().chain(columns).map(|&c| c.into()).collect()]);
            write_atomic(&log.path, &header)?;
            log.written.advance(&header);
        }
        Ok(log)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The end of what has been flushed.
    pub fn mark(&self) -> Mark {
        self.written
    }

    /// The end of the flushed rows up to this time.
    pub fn mark_at(&self, time: f64) -> Result<Mark, WriteError> {
        let text = fs::read_to_string(&self.path).map_err(WriteError::at(&self.path))?;
        let is_later = |row: &str| {
            row.split(',').next().and_then(|cell| cell.parse().ok()).is_some_and(|t: f64| t > time)
        };
        let mut mark = Mark::default();
        let rows = text.split_inclusive('\n').take_while(|row| !is_later(row));
        rows.for_each(|row| mark.advance(row.as_bytes()));
        Ok(mark)
    }

    /// Adds whole rows that share one time.
    pub fn add_rows(&mut self, time: f64, values: &[f64]) -> Result<(), WriteError> {
        for row in values.chunks(self.width) {
            let cells: Vec<_> =
                [time].iter().chain(&row[..self.kept]).map(|&value| number(value)).collect();
            self.waiting.extend(cells.join(",").bytes().chain([b'\n']));
        }
        if self.waiting.len() > Self::MOST_WAITING { self.flush() } else { Ok(()) }
    }

    /// Writes the waiting rows. If they do not fit, the file still ends with a whole row.
    pub fn flush(&mut self) -> Result<(), WriteError> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let append = |mut file: File| {
            file.write_all(&self.waiting).inspect_err(|_| drop(file.set_len(self.written.bytes)))
        };
        self.file().and_then(append).map_err(WriteError::at(&self.path))?;
        self.written.advance(&self.waiting);
        self.waiting.clear();
        Ok(())
    }

    /// All flushed rows, with NaN for a cell that is not a number.
    pub fn read(&self) -> io::Result<Vec<Vec<f64>>> {
        Ok(read_log(&self.path)?.1.rows().into_iter().map(|row| row.to_vec()).collect())
    }

    /// The file, positioned after what has been written.
    fn file(&self) -> io::Result<File> {
        let mut file = OpenOptions::new().write(true).open(&self.path)?;
        file.seek(SeekFrom::Start(self.written.bytes))?;
        Ok(file)
    }
}

/// The headings and the rows of a series, with NaN for a cell that is not a number.
pub(crate) fn read_log(path: &Path) -> io::Result<(Vec<String>, Array2<f64>)> {
    let mut reader = csv::Reader::from_path(path)?;
    let columns: Vec<String> = reader.headers()?.iter().map(String::from).collect();
    let (mut values, mut rows) = (Vec::new(), 0);
    for row in reader.records() {
        values.extend(row?.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)));
        rows += 1;
    }
    let values = Array2::from_shape_vec((rows, columns.len()), values).map_err(io::Error::other)?;
    Ok((columns, values))
}
