//! Which of the fluid's nodes are unknowns, where its grids overlap.

use super::component::ComponentGrid;
use crate::grid::overlap::{Fringe, Overlap, OverlapError, Status};
use crate::grid::{Field, Geometry};
use crate::problem::FluidSpec;

impl<const D: usize> AsRef<Geometry<D>> for ComponentGrid<D> {
    fn as_ref(&self) -> &Geometry<D> {
        &self.geometry
    }
}

/// Connects the grids as they lie.
pub(super) fn connect<const D: usize>(
    spec: &FluidSpec<D>,
    grids: &mut [ComponentGrid<D>],
) -> Result<Overlap<D>, OverlapError> {
    let moves = grids.iter().any(|grid| grid.motion.is_some());
    let overlap =
        Overlap::new(grids, spec.members(), if moves { Fringe::Sliding } else { Fringe::Single })?;
    mark_active_boundary_nodes(grids, &overlap);
    Ok(overlap)
}

pub(super) fn mark_active_boundary_nodes<const D: usize>(
    grids: &mut [ComponentGrid<D>],
    overlap: &Overlap<D>,
) {
    for (index, grid) in grids.iter_mut().enumerate() {
        grid.mark_active(|node| overlap.status(index, node) == Status::Interior);
    }
}

/// Zeroes the rows of the nodes that are no unknowns.
pub(super) fn clear_unused_rows<const D: usize>(overlap: &Overlap<D>, rows: &mut [Field<D>]) {
    overlap.set_holes(rows, 0.0);
    overlap.set_fringe(rows, 0.0);
}
