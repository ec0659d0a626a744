//! The grids of a case with their holes cut, before any solver exists.

use super::domain::JOIN_ON_A_MESH;
use super::{Case, CaseError};
use crate::geometry::Sketch;
use crate::grid::overlap::{Fault, Member, Overlap, OverlapError, Purpose, Status};
use crate::grid::{BlankedGrid, Geometry, GridSpec};

impl Case {
    /// In the order of [`Case::grids`]. A medium with a folded grid is left whole.
    pub(crate) fn cuts(&self) -> Result<Vec<BlankedGrid>, CaseError> {
        let problem = &self.built.problem;
        let mut cuts = Vec::new();
        if let Some(fluid) = &problem.fluid {
            let moves = !problem.linearised && !problem.interfaces.is_empty();
            let purpose = if moves { Purpose::Moving } else { Purpose::Still };
            let grids = fluid.grids.iter().map(|part| &part.grid);
            self.cut(grids.collect(), fluid.members(), purpose, &mut cuts)?;
        }
        for (body, solid) in problem.solids.iter().enumerate() {
            let (first, grids) = (cuts.len(), solid.grids.iter().map(|part| &part.grid));
            self.cut(grids.collect(), solid.members(), Purpose::Wide, &mut cuts)?;
            cuts[first..].iter_mut().for_each(|cut| cut.body = Some(body));
        }
        Ok(cuts)
    }

    /// Appends the grids of one medium.
    fn cut(
        &self,
        specs: Vec<&GridSpec<2>>,
        members: Vec<Member>,
        purpose: Purpose,
        cuts: &mut Vec<BlankedGrid>,
    ) -> Result<(), CaseError> {
        let grids: Result<Vec<_>, _> = specs.iter().copied().map(Geometry::new).collect();
        let Some(grids) = grids.ok().filter(|grids| !grids.is_empty()) else {
            cuts.extend(specs.into_iter().cloned().map(BlankedGrid::whole));
            return Ok(());
        };
        let overlap = Overlap::new(&grids, members, purpose);
        let overlap = overlap.map_err(|error| self.unconnected(&error, &specs))?;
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

    fn unconnected(&self, error: &OverlapError, specs: &[&GridSpec<2>]) -> CaseError {
        let cuts = specs.iter().zip(&error.statuses);
        let cuts = cuts.map(|(grid, statuses)| BlankedGrid::coded(grid, &codes(statuses)));
        let sketch = Sketch::at([error.place[0], error.place[1]]).grids(cuts.collect());
        let remedy = match error.fault {
            Fault::Contact { .. } | Fault::NarrowGap { .. } => {
                format!("{}; {JOIN_ON_A_MESH}", error.remedy())
            }
            _ => error.remedy().to_owned(),
        };
        self.blame_grid(&error.grid, &error.cause(), &remedy, sketch)
    }
}

fn codes(statuses: &[Status]) -> Vec<i32> {
    let code = |status: &Status| match status {
        Status::Interior => 1,
        Status::Hole => 0,
        Status::Fringe => -1,
    };
    statuses.iter().map(code).collect()
}
