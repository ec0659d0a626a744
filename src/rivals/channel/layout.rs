//! Recognises a periodic channel in a problem.

use super::lattice::Layer;
use crate::diagnosis::Diagnosis;
use crate::grid::tensor::minus;
use crate::grid::{GridSpec, Side};
use crate::mesh::plane::distance;
use crate::problem::{FluidSide, Problem, SolidSide, VectorData};
use crate::rivals::options::ProjectionOptions;

const SHAPE: [&str; 2] = [
    "its Fourier-Legendre basis needs one upright rectangle of fluid above or below one of solid, \
     periodic in x",
    "choose another scheme",
];

/// The fluid's layer and the solid's, each with the data of its wall.
pub(super) fn layers(
    problem: &Problem<2>,
    options: ProjectionOptions,
) -> Result<[(Layer, Option<VectorData<2>>); 2], Diagnosis> {
    let (Some(fluid), [solid], [interface], None) =
        (&problem.fluid, &problem.solids[..], &problem.interfaces[..], &problem.mesh)
    else {
        return Err(SHAPE.into());
    };
    let ([fluid], [solid]) = (&fluid.grids[..], &solid.grids[..]) else { return Err(SHAPE.into()) };
    let modes = options.modes.unwrap_or((fluid.grid.cells[0] / 4).clamp(1, 64));
    let degree = options.degree.unwrap_or((fluid.grid.cells[1] / 2).clamp(8, 64));
    let layer = |grid, side, is_fluid| {
        let [origin, size] = rectangle(grid, side).ok_or(SHAPE)?;
        Ok::<_, Diagnosis>(Layer { origin, size, modes, degree, is_fluid })
    };
    let above = layer(&fluid.grid, interface.fluid.side, true)?;
    let below = layer(&solid.grid, interface.solid_side, false)?;
    let gap = distance(above.origin, below.origin) + (above.size[0] - below.size[0]).abs();
    if gap > 1e-9 * above.size[0] || above.size[1] * below.size[1] > 0.0 {
        return Err(SHAPE.into());
    }
    let opposite = |side: Side| Side { high: !side.high, ..side }.index();
    match (
        &fluid.sides[opposite(interface.fluid.side)],
        &solid.sides[opposite(interface.solid_side)],
    ) {
        (FluidSide::Velocity(lid), SolidSide::Displacement(base)) => {
            Ok([(above, lid.clone()), (below, base.clone())])
        }
        _ => Err(Diagnosis::new(
            "it needs a given velocity on the far side of the fluid, and a given displacement on \
             that of the solid",
            "choose another scheme",
        )),
    }
}

/// The left end of the interface, and the step from there to the far corner.
fn rectangle(grid: &GridSpec<2>, interface: Side) -> Option<[[f64; 2]; 2]> {
    let [nx, ny] = grid.cells;
    let (near, far) = if interface.high { (ny, 0) } else { (0, ny) };
    let origin = grid.point([0, near]);
    let size = minus(grid.point([nx, far]), origin);
    let upright = |i, j| {
        let corner = [grid.point([i, 0])[0], grid.point([0, j])[1]];
        distance(grid.point([i, j]), corner) <= 1e-9 * size[0]
    };
    let fits = interface.axis == 1 && grid.periodic[0] && size[0] > 0.0;
    (fits && (0..=ny).all(|j| (0..=nx).all(|i| upright(i, j)))).then_some([origin, size])
}
