//! The checks that a run makes on itself: its balances of volume and energy, the range of its
//! solids, and the resolution of its walls.

mod divergence;
mod energy;
mod layer;
mod mass;
mod peak;
mod quadrature;
mod report;
mod strain;
mod watch;

pub(crate) use divergence::Divergence;
pub(crate) use energy::{Budget, Growth};
pub(crate) use layer::{WallPoint, WallSums};
pub(crate) use mass::{Flows, Swept};
pub(crate) use quadrature::{ALL_NODES, for_each_node};
pub(crate) use report::Advice;
pub use report::{Finding, Health};
pub(crate) use strain::Deformation;
pub(crate) use watch::{Watch, Watched};
