//! An outline that bounds a medium, and the body-fitted grids that are made from it.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::edge::samples;
use super::error::GeometryError;
use super::outline::contact::{Segment, encloses};
use super::outline::{Facing, Fold, FoldCause, Layering, Outline, Wall, layer_count};
use super::plane::{Point, distance};
use super::sketch::Sketch;
use crate::diagnosis::Diagnosis;
use crate::digits::rounded;
use crate::grid::{BlankedGrid, GridSpec};
use crate::message::{brief, show_point};

/// In the search for a spacing that does not fold, each trial is this fraction of the last. It is a
/// convention: a larger fraction would advise a spacing nearer the largest, after more trials.
const REFINEMENT: f64 = 0.8;
/// The search stops at this many cells round the outline, where a trial takes a good part of a
/// second.
const MOST_TRIAL_CELLS: f64 = 2e4;
/// The least ratio of its radii at which a ring is one polar grid. The cells at the hole are
/// narrower by this ratio and shorten the time step; as for a strip, the convention is to let it
/// fall by a little more than half.
const LEAST_RADIUS_RATIO: f64 = 0.45;
/// The points that draw an outline in a sketch, which are enough to look smooth.
const SKETCH_POINTS: usize = 2048;

/// What messages call the inputs that describe a boundary.
#[derive(Clone)]
pub(crate) struct InputNames {
    pub outline: String,
    pub spacing: String,
    pub strip: String,
}

/// An outline with its nodes, as one of the media beside it sees it.
#[derive(Clone)]
pub(crate) struct CurvedBoundary {
    /// The name of its strip of grid.
    pub name: String,
    pub inputs: InputNames,
    pub outline: Outline,
    pub wall: Wall,
    /// The spacing that was asked for. The wall's differs a little, since its cells are counted.
    pub spacing: f64,
    /// On which side of the outline the medium lies.
    pub facing: Facing,
    /// Whether another medium has a strip on the other side, with the same nodes.
    pub is_interface: bool,
}

impl CurvedBoundary {
    /// The strip of grid along the boundary, clear of the `other` walls if it can be. The outline
    /// is the subject of an error's cause.
    pub fn strip(
        &self,
        layering: Layering,
        other: &[Segment],
    ) -> Result<GridSpec<2>, GeometryError> {
        let strip = self.wall.strip(&self.name, self.facing, layering, other);
        strip.map_err(|fold| self.refusal(*fold, layering, other))
    }

    /// A warning if the wall bends away from the strip more sharply than its spacing resolves.
    pub fn corner_warning(&self) -> Option<String> {
        let x = self.wall.sharp_corner(self.facing.opposite())?;
        Some(format!(
            "{} bends too sharply at {} for the spacing of grid \"{}\", and the solution there \
             will be inaccurate; round the corner, or make the spacing smaller",
            self.inputs.outline,
            show_point(x),
            self.name
        ))
    }

    /// Searches for a smaller spacing whose strip does not fold and is deep enough to overlap. The
    /// next smaller spacing must pass as well, so that the advice does not rest on a lucky value.
    fn working_spacing(&self, layering: Layering, other: &[Segment]) -> Option<f64> {
        let works = |spacing: f64| {
            let share = spacing / self.spacing;
            // The grid within a medium's own outline has that outline's spacing.
            let background = if self.facing == Facing::Inward { share } else { 1.0 };
            let layering = Layering {
                wall_spacing: share * layering.wall_spacing,
                outer_spacing: background * layering.outer_spacing,
                ..layering
            };
            let wall = Wall::new(&self.outline, self.outline.cells(spacing) as usize);
            let suits_both =
                !self.is_interface || wall.sharp_corner(self.facing.opposite()).is_none();
            let overlaps =
                |grid: GridSpec<2>| layering.depths()[grid.cells[1]] >= layering.least_depth();
            suits_both && wall.strip(&self.name, self.facing, layering, other).is_ok_and(overlaps)
        };
        let finer = |spacing: &f64| Some(rounded(REFINEMENT * spacing, 2));
        std::iter::successors(finer(&self.spacing), finer)
            .take_while(|&spacing| self.outline.cells(spacing) <= MOST_TRIAL_CELLS)
            .find(|&spacing| works(spacing) && works(REFINEMENT * spacing))
    }

    fn refusal(&self, fold: Fold, layering: Layering, other: &[Segment]) -> GeometryError {
        let Fold { place: x, cause, grid } = fold;
        let (reason, reshape) = match cause {
            FoldCause::Corner => (
                format!("where the corner is too sharp for a spacing of {}", brief(self.spacing)),
                "round the corner more widely".to_owned(),
            ),
            FoldCause::Crushed { depth } => (
                format!("where it has room for a depth of {} only", brief(depth)),
                match layering.layers.is_some() || layering.thickness.is_some() {
                    true => format!("make {} no thicker than that", self.inputs.strip),
                    false => "make the outline wider or rounder there".to_owned(),
                },
            ),
        };
        let remedy = match self.working_spacing(layering, other) {
            Some(spacing) => {
                format!("set {} = {}, or {reshape}", self.inputs.spacing, brief(spacing))
            }
            None => reshape,
        };
        let cause = format!("folds grid \"{}\" at {}, {reason}", self.name, show_point(x));
        let sketch = Sketch::at(x)
            .closed_line(&self.outline.points(SKETCH_POINTS))
            .grids(vec![BlankedGrid::whole(grid)]);
        GeometryError { diagnosis: Diagnosis::new(cause, remedy), sketch }
    }
}

/// One polar grid between two boundaries, if they are concentric circles of similar size.
///
/// It has the nodes of whichever circle is an interface, so at most one of them may be.
pub(crate) fn annulus(outer: &CurvedBoundary, inner: &CurvedBoundary) -> Option<GridSpec<2>> {
    let radii = [inner.outline.radius?, outer.outline.radius?];
    let fits = outer.facing == Facing::Inward
        && (LEAST_RADIUS_RATIO..1.0).contains(&(radii[0] / radii[1]))
        && distance(inner.outline.frame.centre, outer.outline.frame.centre) == 0.0
        && !(inner.is_interface && outer.is_interface);
    let CurvedBoundary { outline, wall, .. } = if inner.is_interface { inner } else { outer };
    let (frame, width) = (outline.frame, radii[1] - radii[0]);
    fits.then(|| GridSpec {
        name: outer.name.clone(),
        mapping: Arc::new(move |[s, r]| {
            let (sin, cos) = (TAU * s).sin_cos();
            frame.place([cos, sin].map(|x| x * (radii[0] + r * width)))
        }),
        cells: [wall.nodes.len(), layer_count(width / outer.spacing) as usize],
        periodic: [true, false],
    })
}

/// Points spread over the `grids` of a medium, without those that its `boundaries` cut off.
pub(crate) fn interior_samples(
    grids: &[&GridSpec<2>],
    boundaries: &[&CurvedBoundary],
) -> Vec<Point> {
    /// The corners of the polygon that stands for an outline. The value is a convention: for a
    /// circle, only points within 8e-5 of its radius from it can fall on the wrong side.
    const CORNERS: usize = 256;
    let mut points: Vec<_> = grids.iter().flat_map(|grid| samples(grid)).collect();
    for boundary in boundaries {
        let line = boundary.outline.points(CORNERS);
        points.retain(|&x| encloses(&line, x) == (boundary.facing == Facing::Inward));
    }
    points
}
