//! NumPy archives, which `numpy.load` opens.

use std::io::{self, Cursor};
use std::path::Path;

use ndarray_npy::{NpzWriter, WriteNpyExt, WriteNpzError};

use super::{WriteError, write_atomic};

/// An archive being built in memory. The first error is kept until [`Npz::save`].
pub(crate) struct Npz(Result<NpzWriter<Cursor<Vec<u8>>>, WriteNpzError>);

impl Npz {
    pub fn new() -> Self {
        Self(Ok(NpzWriter::new(Cursor::default())))
    }

    pub fn add(self, name: &str, array: &impl WriteNpyExt) -> Self {
        Self(self.0.and_then(|mut writer| writer.add_array(name, array).map(|()| writer)))
    }

    pub fn save(self, path: &Path) -> Result<(), WriteError> {
        let archive = self.0.and_then(NpzWriter::finish).map_err(io::Error::other);
        write_atomic(path, archive.map_err(WriteError::at(path))?.get_ref())
    }
}
