//! From outlines and walls to grids and meshes.

pub(crate) mod outline;
mod sketch;
mod triangulate;

pub(crate) use sketch::Sketch;
pub(crate) use triangulate::{Polyline, triangulate};
