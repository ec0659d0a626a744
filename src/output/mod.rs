//! Everything that is written out: tables, arrays, pictures and checkpoints.

mod arrays;
pub(crate) mod checkpoint;
mod file;
mod folder;
mod frames;
pub(crate) mod latex;
mod log;
mod npz;
pub(crate) mod pictures;
pub(crate) mod plot;
mod plot3d;
pub(crate) mod stability;
mod table;
#[cfg(test)]
mod tests;
mod vtk;
mod xml;

pub(crate) use arrays::Blend;
pub(crate) use file::{WriteError, file_name, write_atomic};
pub(crate) use folder::{Folder, Layout, VERSION};
pub(crate) use frames::Frames;
pub(crate) use log::{Log, Mark};
pub(crate) use npz::Npz;
pub(crate) use plot3d::write_plot3d;
pub(crate) use table::{brief, write_csv};

pub(crate) use crate::digits::shortest as number;
