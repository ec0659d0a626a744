//! A run of the finite-difference solver: Algorithm 3.1, its start, its time step and its state.

mod blocks;
mod control;
mod coupled;
mod diagnosis;
mod errors;
mod iterated;
mod partitioned;
mod passes;
mod public;
mod start;
mod step_length;
mod storage;
#[cfg(test)]
mod tests;
mod watched;

pub(crate) use control::step_with_implicit_solids;
pub(crate) use errors::SetupError;
pub(crate) use errors::with_fallbacks;
pub use public::Simulation;
