//! Plot3D grids: one block or several, in 2D or in 3D, with or without iblank, as text or binary.

mod binary;
mod formatted;
mod plane;
#[cfg(test)]
mod tests;
mod writer;

pub(super) use binary::as_formatted;
pub(crate) use formatted::{is_plot3d, read_plot3d, read_plot3d_in_space};
pub(crate) use writer::{write_plot3d, write_plot3d_blocks};
