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
//!
//! The arrays are whole, however many ranks wrote them. Each rank reads only its own pieces.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use ndarray::ArrayD;
use serde::{Deserialize, Serialize};

use super::format_1;
use crate::formats::Mark;
use crate::formats::npz::stream_values;
use crate::parallel::{Piece, Span};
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

/// A file whose header has been read, and whose arrays wait in the `source`.
pub(crate) struct Checkpoint<R = BufReader<File>> {
    pub header: Header,
    records: serde_json::Value,
    /// `None` in format 1, whose shapes only a solver of the case knows.
    arrays: Option<Vec<Entry>>,
    source: R,
    /// Where their values lie in it.
    body: std::ops::Range<u64>,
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
        Self::open(BufReader::new(File::open(path)?), true)
    }

    /// For a file whose checksum another rank has checked.
    pub fn read_unchecked(path: &Path) -> Result<Self, Unusable> {
        Self::open(BufReader::new(File::open(path)?), false)
    }
}

fn take<const N: usize>(source: &mut impl Read) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes).ok().map(|()| bytes)
}

/// Whether the four bytes at `end` are the checksum of all before them.
fn is_sound(source: &mut (impl Read + Seek), end: u64) -> io::Result<bool> {
    source.rewind()?;
    let (mut hasher, mut room) = (crc32fast::Hasher::new(), vec![0; 1 << 16]);
    for start in (0..end).step_by(room.len()) {
        let part = &mut room[..(end - start).min(1 << 16) as usize];
        source.read_exact(part)?;
        hasher.update(part);
    }
    Ok(take(source).map(u32::from_le_bytes) == Some(hasher.finalize()))
}

impl<R: Read + Seek> Checkpoint<R> {
    fn open(mut source: R, checks: bool) -> Result<Self, Unusable> {
        let mut magic = Vec::new();
        source.by_ref().take(MAGIC.len() as u64).read_to_end(&mut magic)?;
        if magic != MAGIC {
            return Err(Unusable::Foreign);
        }
        let end = source.seek(SeekFrom::End(-4))?;
        if end < 12 || (checks && !is_sound(&mut source, end)?) {
            return Err(Unusable::Damaged);
        }
        source.seek(SeekFrom::Start(8))?;
        match take(&mut source).map(u32::from_le_bytes).ok_or(Unusable::Damaged)? {
            format @ 1..=FORMAT => Self::read_header(source, format, end).ok_or(Unusable::Damaged),
            other => Err(Unusable::Newer(other)),
        }
    }

    fn read_header(mut source: R, format: u32, end: u64) -> Option<Self> {
        let length = u64::from_le_bytes(take(&mut source)?);
        let body = length.checked_add(20).filter(|&start| start <= end)?..end;
        let mut json = vec![0; length as usize];
        source.read_exact(&mut json).ok()?;
        let Contents { header, records, arrays } = serde_json::from_slice(&json).ok()?;
        let bytes = |entry: &Entry| {
            entry.shape.iter().try_fold(8_u64, |size, &length| size.checked_mul(length as u64))
        };
        let total =
            arrays.iter().try_fold(body.start, |total, entry| total.checked_add(bytes(entry)?));
        let arrays = (format > 1).then_some(arrays);
        (format == 1 || total == Some(end)).then_some(Self {
            header,
            records,
            arrays,
            source,
            body,
        })
    }

    /// Gives the state to a solver of the checkpoint's case. It is collective.
    pub fn restore(&mut self, solver: &mut dyn Solver) -> Result<(), Misfit> {
        let ranks = solver.ranks();
        let template = if ranks.are_several() || self.arrays.is_none() {
            solver.save()
        } else {
            State::default()
        };
        let state = self.state(&template);
        drop(template);
        let misfit = ranks.first_message(state.as_ref().err().map(ToString::to_string));
        misfit.map_or_else(|| solver.restore(&state?), |cause| Err(Misfit(cause)))
    }

    /// The stored state, with the pieces that the `template` has.
    fn state(&mut self, template: &State) -> Result<State, Misfit> {
        let unreadable = |cause: io::Error| Misfit(format!("it cannot be read: {cause}"));
        let mut state = State { records: self.records.clone(), ..State::default() };
        let Some(entries) = &self.arrays else {
            let mut bytes = vec![0; (self.body.end - self.body.start) as usize];
            self.source.seek(SeekFrom::Start(self.body.start)).map_err(unreadable)?;
            self.source.read_exact(&mut bytes).map_err(unreadable)?;
            state.arrays = format_1::migrate(&bytes, template)?;
            return Ok(state);
        };
        let mut start = self.body.start;
        for Entry { name, shape } in entries {
            let count = shape.iter().product();
            let (own, spans) = match template.pieces.get(name) {
                Some(_) if template.whole_shape(name).as_ref() != Some(shape) => {
                    return Err(Misfit(format!("its array \"{name}\" belongs to another grid")));
                }
                Some(Piece { whole, held, .. }) => (
                    template.arrays[name].shape(),
                    [whole, held].map(|own| own.widened(count / whole.count())),
                ),
                None => (&shape[..], [0; 2].map(|_| Span::of_axes([0..count; 1]))),
            };
            let values = read_part(&mut self.source, start, spans).map_err(unreadable)?;
            let array =
                ArrayD::from_shape_vec(own, values).map_err(|cause| Misfit(cause.to_string()))?;
            state.arrays.insert(name.clone(), array);
            start += 8 * count as u64;
        }
        Ok(state)
    }
}

/// The values of a part of a whole array that lies at `start`.
fn read_part(
    source: &mut (impl Read + Seek),
    start: u64,
    [whole, part]: [Span; 2],
) -> io::Result<Vec<f64>> {
    let (mut values, mut bytes) = (Vec::with_capacity(part.count()), vec![0; 8 * part.0[3].len()]);
    let mut at = 0;
    source.seek(SeekFrom::Start(start))?;
    for row in whole.rows(&part) {
        source.seek_relative(8 * (row.start - at) as i64)?;
        source.read_exact(&mut bytes)?;
        values.extend(bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)));
        at = row.end;
    }
    Ok(values)
}

/// It is collective, and the first rank's `out` gets the file.
pub(super) fn write(header: &Header, state: &State, out: &mut dyn Write) -> io::Result<()> {
    let entry = |name: &String| Some(Entry { name: name.clone(), shape: state.whole_shape(name)? });
    let contents = Contents {
        header: header.clone(),
        records: state.records.clone(),
        arrays: state.arrays.keys().filter_map(entry).collect(),
    };
    let json = serde_json::to_vec(&contents).expect("the header is plain data");
    let (mut hasher, mut outcome) = (crc32fast::Hasher::new(), Ok(()));
    let mut add = |bytes: &[u8]| {
        hasher.update(bytes);
        outcome = std::mem::replace(&mut outcome, Ok(())).and_then(|()| out.write_all(bytes));
    };
    add(&[&MAGIC[..], &FORMAT.to_le_bytes(), &(json.len() as u64).to_le_bytes(), &json].concat());
    for (name, array) in &state.arrays {
        stream_values(
            array,
            state.pieces.get(name).map(|piece| (piece, array.ndim() - 1)),
            &mut add,
        );
    }
    outcome.and_then(|()| out.write_all(&hasher.finalize().to_le_bytes()))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::formats::damage::{damaged, trials};

    #[derive(Debug, PartialEq)]
    struct Whole {
        header: Header,
        state: State,
    }

    fn encode(header: &Header, state: &State) -> Vec<u8> {
        let mut bytes = Vec::new();
        write(header, state, &mut bytes).unwrap();
        bytes
    }

    fn decode(bytes: &[u8]) -> Result<Whole, Unusable> {
        let mut checkpoint = Checkpoint::open(io::Cursor::new(bytes), true)?;
        let state = checkpoint.state(&State::default()).map_err(|_| Unusable::Damaged)?;
        Ok(Whole { header: checkpoint.header, state })
    }

    fn sample() -> Whole {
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
        Whole { header, state }
    }

    #[test]
    fn every_flipped_bit_and_every_cut_is_noticed() {
        let bytes = encode(&sample().header, &sample().state);
        assert_eq!(decode(&bytes).unwrap(), sample());
        for at in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(decode(&flipped).is_err() && decode(&bytes[..at]).is_err());
        }
    }

    fn random_checkpoint(random: &mut Rng) -> Whole {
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
            assert_eq!(decode(&bytes).unwrap(), checkpoint);
            let mut changed = damaged(&bytes[..bytes.len() - 4], &mut random);
            changed.extend(crc32fast::hash(&changed).to_le_bytes());
            refused += usize::from(decode(&changed).is_err());
            count += 1;
        }
        assert!(2 * refused > count);
    }

    #[test]
    fn a_later_format_is_told_apart_from_damage() {
        let mut bytes = [&MAGIC[..], &(FORMAT + 1).to_le_bytes()].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        assert!(matches!(decode(&bytes), Err(Unusable::Newer(3))));
    }
}
