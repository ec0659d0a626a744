//! Cuts the holes in a medium's overset grids, so that they can be shown without a solver.

use super::error::GeometryError;
use super::sketch::Sketch;
use crate::diagnosis::Diagnosis;
use crate::grid::overlap::{Fringe, Member, Overlap, OverlapError, Status};
use crate::grid::{BlankedGrid, Geometry, GridSpec};

/// Why the grids of a medium do not connect.
pub(crate) struct HoleError {
    /// The name of the grid at fault.
    pub grid: String,
    pub error: GeometryError,
}

/// Appends the grids of one medium to `cuts`, with Plot3D's iblank codes, which number donor grids
/// by their position in `cuts`. If a grid is folded, all are appended whole.
pub(crate) fn cut_holes(
    specs: &[&GridSpec<2>],
    members: Vec<Member>,
    fringe_kind: Fringe,
    cuts: &mut Vec<BlankedGrid>,
) -> Result<(), Box<HoleError>> {
    let grids: Result<Vec<_>, _> = specs.iter().copied().map(Geometry::new).collect();
    let Some(grids) = grids.ok().filter(|grids| !grids.is_empty()) else {
        cuts.extend(specs.iter().copied().cloned().map(BlankedGrid::whole));
        return Ok(());
    };
    let overlap = Overlap::new(&grids, members, fringe_kind);
    let overlap = overlap.map_err(|error| unconnected(&error, specs))?;
    let mut codes: Vec<_> = (0..grids.len()).map(|k| codes(overlap.statuses(k))).collect();
    for receiver in overlap.receivers() {
        let layout = grids[receiver.grid].layout;
        let [i, j] = layout.index(receiver.node).map(|index| index as usize);
        let donor = cuts.len() + receiver.donor.grid + 1;
        codes[receiver.grid][j * layout.nodes[0] + i] = -(donor as i32);
    }
    cuts.extend(specs.iter().zip(&codes).map(|(grid, codes)| BlankedGrid::coded(grid, codes)));
    Ok(())
}

fn unconnected(error: &OverlapError, specs: &[&GridSpec<2>]) -> HoleError {
    let cuts = specs.iter().zip(&error.statuses);
    let cuts = cuts.map(|(grid, statuses)| BlankedGrid::coded(grid, &codes(statuses)));
    let sketch = Sketch::at([error.place[0], error.place[1]]).grids(cuts.collect());
    HoleError {
        grid: error.grid.clone(),
        error: GeometryError { diagnosis: Diagnosis::new(error.cause(), error.remedy()), sketch },
    }
}

/// The iblank code of each node, before the donors of the fringe are known.
fn codes(statuses: &[Status]) -> Vec<i32> {
    let code = |status: &Status| match status {
        Status::Interior => 1,
        Status::Hole => 0,
        Status::Fringe => -1,
    };
    statuses.iter().map(code).collect()
}
