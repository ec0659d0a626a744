//! How the fluid and the solid exchange data at their interface.
//!
//! A [`Coupling`] makes every choice in which the partitioned schemes differ. It treats each
//! direction (the normal or a tangent) alike, so it holds in any dimension.

mod contact;
mod exact_impedance;
mod exchange;
mod impedances;
mod implicit;
mod interface;
mod node_arrays;
mod schemes;
mod transfer;

pub use exact_impedance::AmpExact;
pub(crate) use exact_impedance::exact_impedance;
pub(crate) use exchange::Projection;
pub(crate) use implicit::Structures;
pub(crate) use interface::Interface;
pub use schemes::{Amp, AntiTraditional, Traditional};

pub use crate::problem::{Coupling, FluidScales, Impedances, Trace};
pub(crate) use contact::Repulsion;
