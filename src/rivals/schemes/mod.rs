//! The schemes, one to a file.

mod displacement_correction;
mod level;
mod monolithic;
mod preconditioners;
mod pressure_correction;
mod robin_robin;

pub(super) use displacement_correction::DisplacementCorrection;
pub(super) use level::{Scheme, State};
pub(super) use monolithic::Monolithic;
pub(super) use pressure_correction::{Level, PressureCorrection};
pub(super) use robin_robin::RobinRobin;
