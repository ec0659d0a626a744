//! Sparse matrices, Krylov methods and their preconditioners.
//!
//! [`Gcr`] iterates on any operator, assembled or matrix-free. A [`Preconditioner`] approximates its
//! inverse: [`Separable`] and in space [`Diagonalised`] by transforms, [`Multigrid`] on any grid,
//! [`BoomerAmg`] across ranks, and [`Factor`] by a direct solve.

mod algebra;
mod anderson;
mod diagonalised;
#[cfg(test)]
pub(crate) mod direct;
mod factor;
mod gcr;
mod hartley;
#[cfg_attr(not(feature = "mpi"), path = "no_hypre.rs")]
mod hypre;
mod krylov_vector;
mod minres;
mod multigrid;
mod preconditioner;
mod separable;
mod slabs;
mod sliced;
mod sparse;
mod supernodes;
mod unknowns;
pub(crate) mod vectors;

pub(crate) use algebra::Entries;
pub(crate) use anderson::Anderson;
pub(crate) use diagonalised::{Diagonalised, LineWeights, PlaneWeights};
pub(crate) use factor::{Factor, Singular};
pub(crate) use gcr::{Gcr, Goal, LinearSystem, SolveError};
pub(crate) use hartley::End;
pub(crate) use hypre::{BoomerAmg, has_expected_indices};
pub(crate) use minres::minres;
pub(crate) use multigrid::{Multigrid, Workspace};
pub(crate) use preconditioner::{Preconditioner, precondition};
pub(crate) use separable::{RowWeights, Separable};
pub(crate) use slabs::Slabs;
pub(crate) use sparse::Sparse;
pub(crate) use unknowns::Unknowns;
pub(crate) use vectors::{Vector, root_mean_square};
