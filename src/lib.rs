//! Fluid-structure interaction with the added-mass partitioned (AMP) scheme of Serino, Banks,
//! Henshaw and Schwendeman (SIAM J. Sci. Comput., 2019, doi:10.1137/18M1232358).
//!
//! Equation and step numbers throughout the crate are that paper's.

pub mod builder;
mod case;
pub mod cli;
mod consistency;
pub mod coupling;
mod diagnosis;
mod digits;
mod error;
mod exact;
mod expression;
mod fluid;
mod formats;
mod geometry;
mod grid;
mod grid_file;
mod input;
mod linalg;
mod mesh;
mod message;
mod parallel;
mod plot;
mod problem;
mod rivals;
mod run;
mod simulation;
mod snapshot;
mod solid;
mod solver;
pub mod stability;
mod sweep_file;

pub use case::Case;
pub use error::{Error, ErrorKind};
pub use exact::{Accuracy, Norms};
pub use input::CaseError;
pub use plot::Picture;
pub use run::{
    Destination, Ending, Frame, Keep, Probe, Progress, Results, Resume, Run, Series, Source, Until,
};
pub use simulation::Simulation;
pub use snapshot::{Fields, GridFields};
pub use solver::{Failure, FailureKind, Finding, Health, Timings};
