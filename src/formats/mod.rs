//! Bytes to data and back: text, tables, grids, meshes, VTK, NumPy and checkpoints. Nothing here
//! knows a case.

mod bytes;
pub(crate) mod checkpoint;
#[cfg(test)]
mod damage;
mod file;
mod folder;
mod frames;
mod gmsh;
pub(crate) mod latex;
mod log;
mod npz;
mod plot3d;
mod read_error;
mod reading;
pub(crate) mod spreadsheet;
mod svg;
mod table;
mod text;
mod together;
pub(crate) mod vtk;
pub(crate) mod xml;

pub(crate) use file::{WriteError, file_name, replace, with_suffix, write_atomic};
pub(crate) use folder::{Folder, Layout, VERSION};
pub(crate) use frames::{Frames, read_frame, stored_frames};
pub(crate) use gmsh::{Gmsh, read_gmsh};
pub(crate) use log::{Log, Mark, read_log};
pub(crate) use npz::Npz;
pub(crate) use plot3d::{
    is_plot3d, read_plot3d, read_plot3d_in_space, write_plot3d, write_plot3d_blocks,
};
pub(crate) use read_error::ReadError;
pub(crate) use reading::Reading;
pub(crate) use svg::{is_svg, read_svg};
pub(crate) use table::{brief, write_csv};
pub(crate) use text::{FileKind, decode_text, read_as, read_text};
pub(crate) use together::{on_first_rank, written_by_all};

pub(crate) use crate::digits::shortest as number;
