//! A checkpoint file. Numbers are little-endian.
//!
//! | bytes | content |
//! |---|---|
//! | 8 | `AMPFSICK` |
//! | 4 | the version of the format |
//! | 8 | the length of the header |
//! | | the [`Header`] as JSON, with `records`, and with `arrays`: the name and the shape of each |
//! | | the values of each array in turn, as f64 in C order |
//! | 4 | the CRC-32 of all that comes before |

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use ndarray::ArrayD;
use serde::{Deserialize, Serialize};

use super::format_1;
use crate::formats::Mark;
use crate::solver::{Misfit, Solver, State};

const MAGIC: &[u8; 8] = b"AMPFSICK";
const FORMAT: u32 = 2;

/// Where a run and its output stood.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// What each control has been so far.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub controls: BTreeMap<String, Vec<f64>>,
}

/// The whole JSON of a file. Format 1 has no `arrays`, and may have no `records`.
#[derive(Serialize, Deserialize)]
struct Contents {
    #[serde(flatten)]
    header: Header,
    #[serde(default)]
    records: serde_json::Value,
    #[serde(default)]
    arrays: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    name: String,
    shape: Vec<usize>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Checkpoint {
    pub header: Header,
    state: State,
    /// The arrays of format 1, whose shapes only a solver of the case knows.
    unmigrated: Option<Vec<u8>>,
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
    #[error("has format {0}, which needs a newer ampfsi; this one reads formats up to {FORMAT}")]
    Newer(u32),
}

impl Checkpoint {
    pub fn read(path: &Path) -> Result<Self, Unusable> {
        Self::decode(&fs::read(path)?)
    }

    /// Gives the state to a solver of the checkpoint's case.
    pub fn restore(&mut self, solver: &mut dyn Solver) -> Result<(), Misfit> {
        if let Some(bytes) = self.unmigrated.take() {
            self.state.arrays = format_1::migrate(&bytes, &solver.save())?;
        }
        solver.restore(&self.state)
    }

    fn decode(bytes: &[u8]) -> Result<Self, Unusable> {
        let rest = bytes.strip_prefix(MAGIC).ok_or(Unusable::Foreign)?;
        let (rest, checksum) = rest.split_last_chunk().ok_or(Unusable::Damaged)?;
        if crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(*checksum) {
            return Err(Unusable::Damaged);
        }
        let (format, rest) = rest.split_first_chunk().ok_or(Unusable::Damaged)?;
        match u32::from_le_bytes(*format) {
            format @ 1..=FORMAT => Self::decode_body(format, rest).ok_or(Unusable::Damaged),
            other => Err(Unusable::Newer(other)),
        }
    }

    fn decode_body(format: u32, bytes: &[u8]) -> Option<Self> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (json, mut rest) =
            rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        let Contents { header, records, arrays } = serde_json::from_slice(json).ok()?;
        let mut state = State { records, ..State::default() };
        if format == 1 {
            return Some(Self { header, state, unmigrated: Some(rest.to_vec()) });
        }
        for Entry { name, shape } in arrays {
            let bytes = shape
                .iter()
                .try_fold(size_of::<f64>(), |size, &length| size.checked_mul(length))?;
            let values = rest
                .split_off(..bytes)?
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| f64::from_le_bytes(bytes));
            state.arrays.insert(name, ArrayD::from_shape_vec(shape, values.collect()).ok()?);
        }
        rest.is_empty().then_some(Self { header, state, unmigrated: None })
    }
}

pub(super) fn encode(header: &Header, state: &State) -> Vec<u8> {
    let entry = |(name, array): (&String, &ArrayD<f64>)| Entry {
        name: name.clone(),
        shape: array.shape().to_vec(),
    };
    let contents = Contents {
        header: header.clone(),
        records: state.records.clone(),
        arrays: state.arrays.iter().map(entry).collect(),
    };
    let json = serde_json::to_vec(&contents).expect("the header is plain data");
    let mut bytes =
        [&MAGIC[..], &FORMAT.to_le_bytes(), &(json.len() as u64).to_le_bytes(), &json].concat();
    bytes.reserve_exact(state.bytes() + 4);
    state
        .arrays
        .values()
        .for_each(|array| array.for_each(|value| bytes.extend(value.to_le_bytes())));
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::formats::damage::{damaged, trials};

    fn sample() -> Checkpoint {
        let header = Header {
            controls: BTreeMap::new(),
            version: "1".into(),
            case: "format = 1".into(),
            time: 0.1 + 0.2,
            steps: 7,
            frames: vec![0.0, 0.25],
            series: [("history.csv".into(), Mark::default())].into(),
        };
        let mut state = State { records: serde_json::json!({ "samples": 3 }), ..State::default() };
        state.put("field", ArrayD::from_shape_fn(vec![3, 4, 2], |index| index[1] as f64).t());
        state.put_list("list", &[0.5, -0.0]);
        Checkpoint { header, state, unmigrated: None }
    }

    #[test]
    fn every_flipped_bit_and_every_cut_is_noticed() {
        let bytes = encode(&sample().header, &sample().state);
        assert_eq!(Checkpoint::decode(&bytes).unwrap(), sample());
        for at in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(
                Checkpoint::decode(&flipped).is_err() && Checkpoint::decode(&bytes[..at]).is_err()
            );
        }
    }

    fn random_checkpoint(random: &mut Rng) -> Checkpoint {
        let mut checkpoint = sample();
        checkpoint.header.case = (0..random.usize(..40)).map(|_| random.char(..)).collect();
        checkpoint.header.frames = (0..random.usize(..5)).map(|_| random.f64()).collect();
        for _ in 0..random.usize(..4) {
            let name: String = (0..random.usize(1..6)).map(|_| random.char(..)).collect();
            let shape = Vec::from_iter((0..random.usize(..4)).map(|_| random.usize(..4)));
            let value = || (random.f64() - 0.5) * 10f64.powi(random.i32(-300..300));
            checkpoint.state.arrays.insert(name, ArrayD::from_shape_simple_fn(shape, value));
        }
        checkpoint
    }

    #[test]
    fn random_states_are_read_back_and_damage_behind_a_sound_checksum_never_panics() {
        let [mut refused, mut count] = [0, 0];
        for mut random in trials(1000) {
            let checkpoint = random_checkpoint(&mut random);
            let bytes = encode(&checkpoint.header, &checkpoint.state);
            assert_eq!(Checkpoint::decode(&bytes).unwrap(), checkpoint);
            let mut changed = damaged(&bytes[..bytes.len() - 4], &mut random);
            changed.extend(crc32fast::hash(&changed).to_le_bytes());
            refused += usize::from(Checkpoint::decode(&changed).is_err());
            count += 1;
        }
        assert!(2 * refused > count);
    }

    #[test]
    fn a_later_format_is_told_apart_from_damage() {
        let mut bytes = [&MAGIC[..], &(FORMAT + 1).to_le_bytes()].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        assert!(matches!(Checkpoint::decode(&bytes), Err(Unusable::Newer(3))));
    }
}
