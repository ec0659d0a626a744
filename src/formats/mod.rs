//! Bytes to data and back: tables, meshes, VTK, NumPy and checkpoints. Nothing here knows a case.

pub(crate) mod checkpoint;
mod file;
mod folder;
mod frames;
mod gmsh;
pub(crate) mod latex;
mod log;
mod npz;
mod plot3d;
mod table;
pub(crate) mod vtk;
pub(crate) mod xml;

pub(crate) use file::{WriteError, file_name, replace, with_suffix, write_atomic};
pub(crate) use folder::{Folder, Layout, VERSION};
pub(crate) use frames::Frames;
pub(crate) use gmsh::read_gmsh;
pub(crate) use log::{Log, Mark};
pub(crate) use npz::Npz;
pub(crate) use plot3d::write_plot3d;
pub(crate) use table::{brief, write_csv};

pub(crate) use crate::digits::shortest as number;
