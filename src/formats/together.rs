//! Writing on several ranks, so that all of them learn of a failure on any.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::file::{WriteError, replace};
use crate::parallel::Ranks;

/// This rank's `outcome`, or the error of the lowest rank that has one.
pub(crate) fn written_by_all<T>(
    ranks: Ranks,
    outcome: Result<T, WriteError>,
) -> Result<T, WriteError> {
    if !ranks.are_several() {
        return outcome;
    }
    let own =
        outcome.as_ref().err().map(|own| [own.path.display().to_string(), own.cause.to_string()]);
    match ranks.first_message(own) {
        Some([path, cause]) => {
            Err(WriteError { path: PathBuf::from(path), cause: io::Error::other(cause) })
        }
        None => outcome,
    }
}

/// Has the first rank do the `work`, and the others wait for it.
pub(crate) fn on_first_rank(
    ranks: Ranks,
    work: impl FnOnce() -> Result<(), WriteError>,
) -> Result<(), WriteError> {
    written_by_all(ranks, if ranks.is_first() { work() } else { Ok(()) })
}

/// A file whose writes never fail, so that its writer keeps in step with the other ranks. It keeps the
/// first error and drops what follows. On those other ranks it drops everything.
pub(super) struct Sink<'a> {
    file: Option<&'a mut File>,
    outcome: io::Result<()>,
    position: u64,
    length: u64,
}

impl<'a> Sink<'a> {
    fn new(file: Option<&'a mut File>) -> Self {
        Self { file, outcome: Ok(()), position: 0, length: 0 }
    }

    pub fn attempt(&mut self, work: impl FnOnce(&mut File) -> io::Result<()>) {
        if let (Some(file), Ok(())) = (&mut self.file, &self.outcome) {
            self.outcome = work(file);
        }
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|file| file.write_all(bytes));
        self.position += bytes.len() as u64;
        self.length = self.length.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Sink<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(by) => self.position.saturating_add_signed(by),
            SeekFrom::End(by) => self.length.saturating_add_signed(by),
        };
        self.attempt(|file| file.seek(SeekFrom::Start(position)).map(drop));
        self.position = position;
        Ok(position)
    }
}

/// As [`replace`], for a file that the first rank writes from what all of them hold. Every rank runs `fill` once.
pub(super) fn write_together(
    ranks: Ranks,
    path: &Path,
    fill: impl FnOnce(&mut Sink) -> io::Result<()>,
) -> Result<(), WriteError> {
    let mut fill = Some(fill);
    let mut run =
        |mut sink: Sink| fill.take().map_or(Ok(()), |fill| fill(&mut sink)).and(sink.outcome);
    let written =
        if ranks.is_first() { replace(path, |file| run(Sink::new(Some(file)))) } else { Ok(()) };
    drop(run(Sink::new(None)));
    written_by_all(ranks, written)
}
