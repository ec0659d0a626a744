//! Gmsh's formats 2.2 and 4.1, as text or binary: a mesh of the plane or of volumes, in physical groups.

mod binary;
mod elements;
mod reader;
#[cfg(test)]
mod tests;

pub(super) use binary::as_text;
pub(crate) use reader::{Gmsh, read_gmsh};
