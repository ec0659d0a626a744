//! The grids of one medium: those that its table lists, and those made from its outlines.

mod boundary;
mod medium;
mod outline;
mod tables;

pub(super) use medium::{MediumGrids, MediumLayout, check_keys};
pub(super) use outline::OutlineTable;
pub(super) use tables::{
    ComponentTable, FileTables, HoleTable, OutlineKeys, ShapeKeys, StripTable,
};
