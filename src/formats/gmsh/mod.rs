//! Gmsh's formats 2.2 and 4.1, as text or binary: plane elements and lines in physical groups.

mod binary;
mod elements;
mod reader;
#[cfg(test)]
mod tests;

pub(super) use binary::as_text;
pub(crate) use reader::read_gmsh;
