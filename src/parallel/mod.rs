//! Work shared among the threads of a process, and among the ranks of an MPI job.

mod piece;
mod places;
mod ranks;
mod span;
mod threads;
#[cfg_attr(not(feature = "mpi"), path = "alone.rs")]
mod transport;

pub(crate) use piece::Piece;
pub(crate) use places::Places;
pub(crate) use ranks::{Job, Ranks, Traffic, share_of_machine};
pub(crate) use span::{Redistribution, Span};
pub(crate) use threads::{Pieces, each, each_with, read_then_write, with_workers};
