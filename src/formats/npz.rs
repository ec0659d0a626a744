//! NumPy archives, which `numpy.load` opens: a zip file with one `.npy` file for each array.
//!
//! A `.npy` file has a magic string, a Python dictionary with the type and the shape, padded to 64
//! bytes, and then the values in C order.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, Write};
use std::path::Path;

use ndarray::{ArrayD, ArrayRef, ArrayViewMutD, Dimension};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{WriteError, write_atomic};
use crate::parallel::Piece;

/// Version 1.0 of the format, whose header's length has two bytes.
const MAGIC: &[u8; 8] = b"\x93NUMPY\x01\x00";

/// A type that an array may hold.
pub(crate) trait Element: Copy {
    /// NumPy's name for it.
    const DESCRIPTION: &str;
    fn append_to(self, bytes: &mut Vec<u8>);
    fn from_bytes(bytes: &[u8]) -> Self;
}

impl Element for f64 {
    const DESCRIPTION: &str = "<f8";

    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.extend(self.to_le_bytes());
    }

    fn from_bytes(bytes: &[u8]) -> Self {
        Self::from_le_bytes(bytes.try_into().unwrap_or_default())
    }
}

impl Element for i8 {
    const DESCRIPTION: &str = "|i1";

    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.extend(self.to_le_bytes());
    }

    fn from_bytes(bytes: &[u8]) -> Self {
        bytes[0] as Self
    }
}

impl Element for bool {
    const DESCRIPTION: &str = "|b1";

    fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.push(self.into());
    }

    fn from_bytes(bytes: &[u8]) -> Self {
        bytes[0] != 0
    }
}

/// The header's dictionary, without the final brace.
fn dictionary<T: Element>(shape: &[usize]) -> String {
    let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
    let shape = lengths.join(", ") + if shape.len() == 1 { "," } else { "" };
    format!("{{'descr': '{}', 'fortran_order': False, 'shape': ({shape})", T::DESCRIPTION)
}

/// What comes before the values of an array.
fn npy_header<T: Element>(shape: &[usize]) -> Vec<u8> {
    let (dictionary, start) = (dictionary::<T>(shape) + "}", MAGIC.len() + 2);
    let width = (start + dictionary.len() + 1).next_multiple_of(64) - start - 1;
    let header = format!("{dictionary:width$}\n");
    [MAGIC, &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat()
}

/// Passes the bytes of an array in C order to `sink`. If this rank has only a `piece`, with so many
/// axes of a grid, the first rank's sink gets the whole.
pub(super) fn stream_values<T: Element, E: Dimension>(
    array: &ArrayRef<T, E>,
    piece: Option<(&Piece, usize)>,
    sink: &mut dyn FnMut(&[u8]),
) {
    let mut bytes = Vec::with_capacity(size_of::<T>() * array.len());
    array.iter().for_each(|value| value.append_to(&mut bytes));
    match piece {
        Some((piece, axes)) => piece.stream(
            &bytes,
            size_of::<T>() * array.shape()[axes..].iter().product::<usize>(),
            sink,
        ),
        None => sink(&bytes),
    }
}

/// An archive being built, by default in memory. The first error is kept until its end.
pub(crate) struct Npz<W: Write + Seek = Cursor<Vec<u8>>>(io::Result<ZipWriter<W>>);

impl<W: Write + Seek> Npz<W> {
    pub(super) fn on(out: W) -> Self {
        Self(Ok(ZipWriter::new(out)))
    }

    pub fn add<T: Element, E: Dimension>(self, name: &str, array: &ArrayRef<T, E>) -> Self {
        self.add_piece(name, array, None)
    }

    /// As [`stream_values`] takes an array.
    pub(super) fn add_piece<T: Element, E: Dimension>(
        self,
        name: &str,
        array: &ArrayRef<T, E>,
        piece: Option<(&Piece, usize)>,
    ) -> Self {
        let own = array.shape();
        let shape = piece.map_or(own.to_vec(), |(piece, axes)| piece.whole_shape(own, axes));
        let header = npy_header::<T>(&shape);
        let size = header.len() + size_of::<T>() * shape.iter().product::<usize>();
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(size >= u32::MAX as usize);
        let mut writer = self.0.and_then(|mut writer| {
            writer.start_file(format!("{name}.npy"), options)?;
            writer.write_all(&header).map(|()| writer)
        });
        stream_values(array, piece, &mut |bytes| {
            if let Ok(Err(cause)) = writer.as_mut().map(|writer| writer.write_all(bytes)) {
                writer = Err(cause);
            }
        });
        Self(writer)
    }

    pub(super) fn finish(self) -> io::Result<W> {
        Ok(self.0?.finish()?)
    }
}

impl Npz {
    pub fn new() -> Self {
        Self::on(Cursor::default())
    }

    pub fn save(self, path: &Path) -> Result<(), WriteError> {
        write_atomic(path, self.finish().map_err(WriteError::at(path))?.get_ref())
    }
}

/// Reads back the arrays of an archive that [`Npz`] wrote.
pub(super) struct NpzReader(ZipArchive<BufReader<File>>);

impl NpzReader {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self(ZipArchive::new(BufReader::new(File::open(path)?))?))
    }

    /// The arrays' names, in the order in which they were added.
    pub fn names(&self) -> Vec<String> {
        let name =
            |index| Some(self.0.name_for_index(index)?.ok()?.strip_suffix(".npy")?.to_owned());
        (0..self.0.len()).filter_map(name).collect()
    }

    pub fn array<T: Element>(&mut self, name: &str) -> io::Result<ArrayD<T>> {
        let mut bytes = Vec::new();
        self.0.by_name(&format!("{name}.npy"))?.read_to_end(&mut bytes)?;
        let array = bytes.strip_prefix(MAGIC).and_then(|rest| {
            let (length, rest) = rest.split_first_chunk()?;
            let (header, values) = rest.split_at_checked(u16::from_le_bytes(*length).into())?;
            let lengths = str::from_utf8(header).ok()?.split(['(', ')']).nth(1)?.split(',');
            let shape: Vec<usize> =
                lengths.filter_map(|length| length.trim().parse().ok()).collect();
            header.starts_with(dictionary::<T>(&shape).as_bytes()).then_some(())?;
            let values = values.chunks(size_of::<T>()).map(T::from_bytes);
            ArrayD::from_shape_vec(shape, values.collect()).ok()
        });
        array.ok_or_else(|| io::Error::other(format!("its array {name} is not as ampfsi wrote it")))
    }

    pub fn read<T: Element>(&mut self, name: &str, mut array: ArrayViewMutD<T>) -> io::Result<()> {
        let stored = self.array(name)?;
        let fits = stored.shape() == array.shape();
        fits.then(|| array.assign(&stored))
            .ok_or_else(|| io::Error::other("it belongs to another grid"))
    }
}
