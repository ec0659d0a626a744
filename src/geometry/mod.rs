//! From outlines and walls to grids and meshes. Nothing here knows a case: an error says what is
//! wrong and where in the plane, and its caller says which input is to blame.

mod boundary;
mod clearance;
mod edge;
mod ellipsoid;
mod error;
mod grading;
mod holes;
pub(crate) mod joined;
pub(crate) mod outline;
mod patch;
mod plane;
mod polyline;
mod sketch;
mod stretching;
mod triangulate;
pub(crate) mod tube;

pub(crate) use boundary::{CurvedBoundary, InputNames, annulus, interior_samples};
pub(crate) use clearance::{BoundaryError, MOVING_OVERLAP, MediumShape, STILL_OVERLAP};
pub(crate) use edge::{
    Edge, cell_size_near, is_closed, perimeter, period, samples, spacing_near, wake_cut,
};
pub(crate) use ellipsoid::{Ellipsoid, Layers};
pub(crate) use error::GeometryError;
pub(crate) use grading::{Refinement, graded};
pub(crate) use holes::{HoleError, cut_holes};
pub(crate) use patch::coons_patch;
pub(crate) use plane::{Point, between, distance};
pub(crate) use polyline::{Polyline, arc_lengths, divide, expected_vertices};
pub(crate) use sketch::Sketch;
pub(crate) use stretching::clustered;
pub(crate) use triangulate::triangulate;
