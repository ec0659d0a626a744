//! Bodies that touch walls or one another, or have sharp corners.
//!
//! Polygon clipping finds the boundary of what is left of each medium ([`clipping`]). The finite
//! elements follow it exactly ([`filling`]). The fluid's finite differences need a smooth wall, so its
//! corners are rounded over about a cell ([`rounding`]), and one strip of grid runs along each group of
//! bodies and a little way along the walls that they stand on ([`collars`]).

mod clipping;
mod collars;
mod filling;
mod path;
mod rounding;

pub(crate) use clipping::{Line, clip};
pub(crate) use collars::collars;
pub(crate) use filling::{SmoothPart, smooth_parts};
pub(crate) use path::Path;
pub(crate) use rounding::{rounded, wall_nodes};
