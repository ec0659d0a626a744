//! The solids, each behind the trait [`Solid`].

mod body;
mod explicit;
mod extension;
mod face_mortar;
mod implicit;
mod kinematics;
mod rigid;
mod shape;
mod shown;
mod surface;

pub(crate) use body::{
    Admittance, Level, Port, Response, Solid, SolidFault, SurfaceChange, SurfacePoint,
    SurfaceTrace, WetPoint, Wetting,
};

pub(crate) use kinematics::Kinematics;

use crate::diagnosis::Diagnosis;
use crate::grid::Geometry;
use crate::grid::overlap::OverlapError;
use crate::problem::{Law, SolidSpec};
use explicit::ExplicitSolid;
use implicit::ImplicitSolid;
use rigid::RigidBody;
use shape::Shape;
use shown::ShownGrids;

/// The solid that a spec asks for, at rest, on the geometry of its grids. `tolerance` is that of an
/// implicit one's Newton's method.
pub(crate) fn build<const D: usize, E: From<OverlapError> + From<Diagnosis>>(
    spec: SolidSpec<D>,
    grids: Vec<Geometry<D>>,
    tolerance: Option<f64>,
) -> Result<Box<dyn Solid<D>>, E> {
    if !spec.is_implicit {
        return Ok(Box::new(ExplicitSolid::new(spec, grids)?));
    }
    let shape = Shape::new(&spec)?;
    let shown = ShownGrids::new(&spec, grids, &shape)?;
    if spec.law == Law::Rigid {
        return Ok(Box::new(RigidBody::new(spec, shape, shown)));
    }
    Ok(Box::new(ImplicitSolid::new(spec, shape, shown, tolerance)))
}
