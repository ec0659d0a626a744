//! Checkpoint files, `checkpoints/step-<number>.ckpt`. Integers are little-endian.
//!
//! | bytes | content |
//! |---|---|
//! | 8 | `AMPFSICK` |
//! | 4 | the version of the format |
//! | 8 | the length of the header |
//! | | the [`Header`], as JSON |
//! | | the solver's state |
//! | 4 | the CRC-32 of all that comes before |

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::file::{remove_files, write_durable};
use super::{Mark, WriteError};

const MAGIC: &[u8; 8] = b"AMPFSICK";
const FORMAT: u32 = 1;

/// Where a run and its output stood.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Header {
    /// The version of the program that wrote the file.
    pub version: String,
    /// The resolved case.
    pub case: String,
    pub time: f64,
    pub steps: u64,
    /// The times of the frames written so far.
    pub frames: Vec<f64>,
    /// The end of each series, by its path in the folder.
    pub series: BTreeMap<String, Mark>,
    /// What the run had seen of its health and its work; null in a file that lacks it.
    #[serde(default)]
    pub records: serde_json::Value,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Checkpoint {
    pub header: Header,
    pub state: Vec<u8>,
}

/// Why a file cannot be resumed from. The message follows the file's name.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unusable {
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("is damaged, or is not a checkpoint: it does not start as one")]
    Foreign,
    #[error("is damaged: its checksum does not match its content")]
    Damaged,
    #[error("has format {0}, which needs a newer ampfsi; this one reads format {FORMAT}")]
    Newer(u32),
}

impl Checkpoint {
    pub fn read(path: &Path) -> Result<Self, Unusable> {
        Self::decode(&fs::read(path)?)
    }

    fn encode(&self) -> Vec<u8> {
        let header = serde_json::to_vec(&self.header).expect("the header is plain data");
        let length = (header.len() as u64).to_le_bytes();
        let mut bytes = [&MAGIC[..], &FORMAT.to_le_bytes(), &length, &header, &self.state].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    fn decode(bytes: &[u8]) -> Result<Self, Unusable> {
        let rest = bytes.strip_prefix(MAGIC).ok_or(Unusable::Foreign)?;
        let (rest, checksum) = rest.split_last_chunk().ok_or(Unusable::Damaged)?;
        if crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(*checksum) {
            return Err(Unusable::Damaged);
        }
        let (format, rest) = rest.split_first_chunk().ok_or(Unusable::Damaged)?;
        match u32::from_le_bytes(*format) {
            FORMAT => Self::decode_body(rest).ok_or(Unusable::Damaged),
            other => Err(Unusable::Newer(other)),
        }
    }

    fn decode_body(bytes: &[u8]) -> Option<Self> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (header, state) =
            rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        Some(Self { header: serde_json::from_slice(header).ok()?, state: state.to_vec() })
    }
}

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
    pub fn add(&self, checkpoint: &Checkpoint, keep: usize) -> Result<PathBuf, WriteError> {
        let path = self.0.join(format!("step-{:09}.ckpt", checkpoint.header.steps));
        write_durable(&path, &checkpoint.encode())?;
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

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Checkpoint {
        let header = Header {
            version: "1".into(),
            case: "format = 1".into(),
            time: 0.1 + 0.2,
            steps: 7,
            frames: vec![0.0, 0.25],
            series: [("history.csv".into(), Mark::default())].into(),
            records: serde_json::json!({ "samples": 3 }),
        };
        Checkpoint { header, state: (0..=255).collect() }
    }

    #[test]
    fn every_flipped_bit_and_every_cut_is_noticed() {
        let bytes = sample().encode();
        assert_eq!(Checkpoint::decode(&bytes).unwrap(), sample());
        for at in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(
                Checkpoint::decode(&flipped).is_err() && Checkpoint::decode(&bytes[..at]).is_err()
            );
        }
    }

    #[test]
    fn a_later_format_is_told_apart_from_damage() {
        let mut bytes = [&MAGIC[..], &(FORMAT + 1).to_le_bytes()].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        assert!(matches!(Checkpoint::decode(&bytes), Err(Unusable::Newer(2))));
    }
}
