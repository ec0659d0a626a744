//! Linear solvers whose cost grows in proportion to the grid.
//!
//! [`Gcr`] iterates on the true, matrix-free operator. [`Multigrid`] preconditions it with a scalar
//! approximation, which may be some steps old.

mod csr;
#[cfg(test)]
pub(crate) mod direct;
mod gcr;
mod multigrid;
mod sliced;
pub(crate) mod vectors;

pub(crate) use csr::Csr;
pub(crate) use gcr::{Gcr, Goal, LinearSystem, SolveError};
pub(crate) use multigrid::{Multigrid, Workspace};
