//! Structured grids in `D` dimensions: mappings, fields, metrics and stencils.
//!
//! Differences are taken in the grid index r, whose spacing is one along every axis.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx;
mod blanked;
mod field;
mod geometry;
mod halo;
mod kernel;
#[cfg(not(target_arch = "x86_64"))]
mod lanes;
mod layout;
mod locate;
mod mapping;
mod metric;
pub(crate) mod overlap;
mod pairing;
mod partition;
mod quality;
mod real;
#[cfg(test)]
pub(crate) mod samples;
mod side_nodes;
mod stencil;
pub(crate) mod stored;
mod sweep;
mod tabulated;
pub(crate) mod tensor;
#[cfg(test)]
mod tests;

pub(crate) use blanked::BlankedGrid;
pub(crate) use field::{Extrapolation, Field, View};
pub(crate) use geometry::Geometry;
pub(crate) use kernel::{Kernel, Measure, Row};
pub(crate) use layout::{Layout, Node};
pub(crate) use locate::Interpolant;
pub(crate) use mapping::{GridSpec, Mapping, Side};
pub(crate) use metric::Metric;
pub(crate) use pairing::{Mismatch, Pairing, parameters_along, side_indices};
pub(crate) use partition::Partition;
pub(crate) use quality::{Quality, quality};
pub(crate) use real::Real;
pub(crate) use side_nodes::SideNodes;
pub(crate) use stencil::Stencil;
#[cfg(test)]
pub(crate) use sweep::SCALAR_ONLY;
pub(crate) use sweep::{largest, largest_of_rows, sweep, sweep_rim, update_rows};
