//! Bytes to data and back: text, tables, grids, meshes, VTK, NumPy and checkpoints. Nothing here
//! knows a case.

pub(crate) mod checkpoint;
mod file;
mod folder;
mod frames;
mod gmsh;
pub(crate) mod latex;
mod log;
mod npz;
mod plot3d;
mod plot3d_reader;
mod read_error;
pub(crate) mod spreadsheet;
mod table;
mod text;
pub(crate) mod vtk;
pub(crate) mod xml;

pub(crate) use file::{WriteError, file_name, replace, with_suffix, write_atomic};
pub(crate) use folder::{Folder, Layout, VERSION};
pub(crate) use frames::Frames;
pub(crate) use gmsh::{read_gmsh, read_gmsh_text};
pub(crate) use log::{Log, Mark};
pub(crate) use npz::Npz;
pub(crate) use plot3d::write_plot3d;
pub(crate) use plot3d_reader::{is_plot3d, read_plot3d};
pub(crate) use read_error::ReadError;
pub(crate) use table::{brief, write_csv};
pub(crate) use text::{decode_text, read_text};

pub(crate) use crate::digits::shortest as number;
