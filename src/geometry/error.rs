//! Why a geometry cannot be given grids.

use super::sketch::Sketch;
use crate::diagnosis::Diagnosis;

/// What is wrong with a geometry, and a drawing of the spot.
#[derive(Clone, Debug)]
pub(crate) struct GeometryError {
    pub diagnosis: Diagnosis,
    pub sketch: Sketch,
}
