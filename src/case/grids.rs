//! The grids of a case with their holes cut, before any solver exists.

use std::path::Path;

use super::Case;
use crate::formats::is_plot3d;
use crate::geometry::{GeometryError, HoleError, cut_holes};
use crate::grid::BlankedGrid;
use crate::grid::overlap::Fringe;
use crate::grid_file::{GridFile, plot3d_grids};
use crate::input::{CaseError, Document, Origin, refuse_settings};

impl Case {
    /// The grids with their holes cut, the fluid's first; none in space. A medium with a folded grid
    /// is left whole.
    pub(crate) fn cuts(&self) -> Result<Vec<BlankedGrid>, CaseError> {
        let mut cuts = Vec::new();
        let Some(problem) = self.built.problem.plane() else { return Ok(cuts) };
        if let Some(fluid) = &problem.fluid {
            let moves = !problem.linearised && !problem.interfaces.is_empty();
            let fringe_kind = if moves { Fringe::Sliding } else { Fringe::Single };
            let grids = fluid.grids.iter().map(|part| &part.grid);
            cut_holes(&Vec::from_iter(grids), fluid.members(), fringe_kind, &mut cuts)
                .map_err(|error| self.unconnected(*error))?;
        }
        for (body, solid) in problem.solids.iter().enumerate() {
            let (first, grids) = (cuts.len(), solid.grids.iter().map(|part| &part.grid));
            cut_holes(&Vec::from_iter(grids), solid.members(), Fringe::Double, &mut cuts)
                .map_err(|error| self.unconnected(*error))?;
            cuts[first..].iter_mut().for_each(|cut| cut.body = Some(body));
        }
        Ok(cuts)
    }

    fn unconnected(&self, HoleError { grid, error }: HoleError) -> CaseError {
        let GeometryError { diagnosis, sketch } = error;
        self.blame_grid(&grid, &diagnosis.cause, &diagnosis.remedy, Some(sketch))
    }
}

/// The name and the grids of a grid file or a case, on disk or built in.
pub(crate) fn load_grids(
    grid_or_case: impl AsRef<Path>,
    settings: &[String],
) -> Result<(String, Vec<BlankedGrid>), CaseError> {
    let origin = Origin::grid_or_case(grid_or_case.as_ref())?;
    let (name, document) = (origin.name.clone(), Document::new(origin.source.clone()));
    if is_plot3d(&origin.source.text) {
        refuse_settings(settings, "a Plot3D file has no keys")?;
        return Ok((
            name,
            plot3d_grids(&origin.source)?.into_iter().map(BlankedGrid::whole).collect(),
        ));
    }
    let table = document.table()?;
    let grids = if table.contains_key("grid") {
        vec![BlankedGrid::whole(GridFile::read(&name, document, table, settings)?)]
    } else {
        Case::read(origin, settings)?.cuts()?
    };
    Ok((name, grids))
}
