//! Sparse matrices and the solvers of the assembled systems.

mod factor;
mod minres;
mod sparse;
mod system;
mod unknowns;

pub(super) use factor::Factor;
pub(super) use minres::minres;
pub(super) use sparse::{Entries, Sparse};
pub(super) use system::{Solves, System};
pub(super) use unknowns::Unknowns;

/// Coefficients of a discrete field, or a load.
pub(super) type Vector = ndarray::Array1<f64>;

pub(super) fn root_mean_square(values: &Vector) -> f64 {
    (values.dot(values) / values.len() as f64).sqrt()
}
