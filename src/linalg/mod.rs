//! Linear solvers whose cost grows in proportion to the grid.
//!
//! [`Gcr`] iterates on the true, matrix-free operator. It is preconditioned with a scalar
//! approximation: by [`Separable`] where the grid allows, and otherwise by [`Multigrid`].

mod csr;
#[cfg(test)]
pub(crate) mod direct;
mod gcr;
mod hartley;
mod multigrid;
mod separable;
mod sliced;
pub(crate) mod vectors;

pub(crate) use csr::Csr;
pub(crate) use gcr::{Gcr, Goal, LinearSystem, SolveError};
pub(crate) use hartley::End;
pub(crate) use multigrid::{Multigrid, Workspace};
pub(crate) use separable::{RowWeights, Separable};
