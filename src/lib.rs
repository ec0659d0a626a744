//! Fluid-structure interaction with the added-mass partitioned (AMP) scheme of Serino, Banks,
//! Henshaw and Schwendeman (SIAM J. Sci. Comput., 2019, doi:10.1137/18M1232358).
//!
//! Equation and step numbers throughout the crate are that paper's.

mod case;
pub mod cli;
pub mod coupling;
mod digits;
mod exact;
mod expression;
mod fem;
mod fluid;
mod grid;
mod linalg;
mod outline;
mod output;
mod problem;
mod run;
mod simulation;
mod snapshot;
mod solid;
pub mod stability;

pub use case::{Case, CaseError, Probe, builder};
pub use exact::{Accuracy, Norms};
pub use simulation::{Failure, Finding, Health, Simulation, Timings};
