//! How the fluid and the solid exchange data at their interface.
//!
//! A [`Coupling`] makes every choice in which the partitioned schemes differ. It works on one
//! node and one direction (the normal or a tangent) at a time, so it holds in any dimension.

mod contact;
mod exact_impedance;
mod impedances;
mod implicit;
mod interface;
mod schemes;
mod transfer;

pub use exact_impedance::AmpExact;
pub(crate) use exact_impedance::exact_impedance;
pub(crate) use implicit::Structures;
pub(crate) use interface::{Interface, Projection};
pub use schemes::{Amp, AntiTraditional, Traditional};

pub use crate::problem::{Coupling, FluidScales, Impedances, Trace};
pub(crate) use contact::Repulsion;
