//! Closed curves, and the strips of body-fitted grid that are marched from them.

pub(crate) mod contact;
mod curve;
mod flaw;
mod polygon;
mod spline;
mod strip;
#[cfg(test)]
mod tests;
mod trailing_edge;

pub(crate) use curve::{Frame, Outline};
pub(crate) use flaw::Flaw;
pub(crate) use strip::Fold;
pub(crate) use strip::{Facing, Layering, Wall};
pub(super) use strip::{FoldCause, layer_count};
pub(super) use trailing_edge::WEDGE;
