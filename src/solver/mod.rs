//! What every scheme has in common: the [`Solver`] trait, the clock, failures, the stored state
//! and the health checks.

mod blocks;
mod clock;
mod failure;
pub(crate) mod health;
mod moments;
mod pace;
mod readings;
mod scheme;
mod signals;
mod state;
mod timings;

pub(crate) use blocks::{Node, solid_block, stack};
pub(crate) use clock::{Clock, Moment};
pub(crate) use failure::Breakdown;
pub use failure::{Failure, FailureKind};
pub(crate) use health::{Advice, Growth, Watch};
pub use health::{Finding, Health};
pub(crate) use moments::Moments;
pub(crate) use pace::{LEAST_SWEEP_STEPS, Pace, SHORTEST_PULSE, Stride};
pub(crate) use readings::{
    Diagnostics, FluidSample, InterfaceNumbers, Numbers, SideIntegrals, SolidSample,
};
pub(crate) use scheme::Solver;
pub(crate) use state::{Misfit, State};
pub use timings::Timings;
pub(crate) use timings::{Stage, WorkCount};
