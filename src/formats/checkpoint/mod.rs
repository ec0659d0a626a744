//! Checkpoints: their file, their folder, and the migration from format 1.

mod file;
mod folder;
mod format_1;

pub(crate) use file::{Checkpoint, Header};
pub(crate) use folder::Checkpoints;
