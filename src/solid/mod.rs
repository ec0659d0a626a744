//! The solids, each behind the trait [`Solid`].

mod body;
mod explicit;

pub(crate) use body::{
    Level, Response, Solid, SolidFault, SurfaceChange, SurfacePoint, SurfaceTrace,
};

use crate::grid::Geometry;
use crate::grid::overlap::OverlapError;
use crate::problem::SolidSpec;
use explicit::ExplicitSolid;

/// The solid that a spec asks for, at rest, on the geometry of its grids.
pub(crate) fn build<const D: usize>(
    spec: SolidSpec<D>,
    grids: Vec<Geometry<D>>,
) -> Result<Box<dyn Solid<D>>, OverlapError> {
    Ok(Box::new(ExplicitSolid::new(spec, grids)?))
}
