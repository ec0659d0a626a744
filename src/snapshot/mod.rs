//! What a solver shows of its solution, in any dimension, on grids or on unstructured cells.

mod blend;
mod block;
mod components;
mod fields;
mod gather;
mod pieces;
mod section;
mod structured;
mod weld;

pub(crate) use blend::Blend;
pub(crate) use block::{Block, Cells, Medium, Snapshot};
pub(crate) use components::Components;
pub use fields::{Fields, GridFields};
pub(crate) use gather::Gather;
pub(crate) use section::{Plane, TETRAHEDRA};
pub(crate) use weld::Weld;
