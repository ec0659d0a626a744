//! Everything that is written out: tables, arrays, pictures and checkpoints.

mod file;
pub(crate) mod latex;
mod npz;
pub(crate) mod plot;
mod table;
mod xml;

pub(crate) use file::{WriteError, file_name, write_atomic};
pub(crate) use npz::Npz;
pub(crate) use table::{number, write_csv};
