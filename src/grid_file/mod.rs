//! Grid files, and the table of a grid, which a case file may also hold in place of a file's name.

mod cluster;
mod file;
mod space;
mod table;

pub(crate) use file::{GridFile, plot3d_grids};
pub(crate) use space::{Extrusion, turn_about};
pub(crate) use table::GridTable;
