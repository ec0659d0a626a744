//! The four Galerkin schemes that AMP is compared with.
//!
//! They take the same problem as the finite-difference solver and share none of its discretisation.
//! `forms` makes the matrices and loads on triangles, and `channel` does the same in a spectral
//! basis. Each file of `schemes` is one paper's algorithm, and [`Galerkin`] steps any of them.

mod advice;
mod backward;
mod channel;
mod forms;
mod galerkin;
mod model;
pub(crate) mod options;
mod picture;
mod prestress;
mod schemes;
mod solution;
mod split_cells;
mod start;
mod step;
mod step_control;
mod system;
mod triangles;

pub(crate) use galerkin::Galerkin;
