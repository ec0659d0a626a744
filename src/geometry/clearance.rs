//! Checks that the outlines of a medium lie in it, and touch neither one another nor its sides.

use super::boundary::CurvedBoundary;
use super::edge::{Edge, perimeter, spacing_near};
use super::error::GeometryError;
use super::outline::contact::{Segment, approach, edges, encloses};
use super::outline::{Facing, Outline};
use super::plane::Point;
use super::sketch::Sketch;
use crate::diagnosis::Diagnosis;
use crate::digits::rounded;
use crate::grid::GridSpec;
use crate::message::{brief, show_point};

/// How deep a strip at rest reaches into the background grid, in that grid's cells. Each of the two
/// grids interpolates from a stencil two cells wide that must lie clear of its donor's fringe; the
/// fifth cell is a margin by convention. A deeper strip would fold sooner in a narrow place.
pub(crate) const STILL_OVERLAP: f64 = 5.0;
/// The same for a strip that moves, with a further margin of one cell for its motion.
pub(crate) const MOVING_OVERLAP: f64 = 6.0;

/// Walls touch if they come within this fraction of a cell. It is a convention, above zero because
/// the chords between the nodes of two tangent curves need not meet.
const TOUCHING: f64 = 0.25;
/// Grids do not connect across fewer cells than this, since biquadratic interpolation spans two
/// and neither end may lie on a wall.
const NEAR: f64 = 3.0;
/// The points of an outline at which the background's cells are measured. It is a convention: more
/// would follow a strongly graded background better, and each costs a search.
const SPACING_POINTS: usize = 32;

/// The index of a curved boundary, and an error whose cause has that boundary as its subject.
pub(crate) type BoundaryError = (usize, GeometryError);

/// The geometry of the fluid or of one solid, before its strips are marched.
pub(crate) struct MediumShape<'a> {
    /// The first is the background grid.
    pub grids: Vec<&'a GridSpec<2>>,
    /// The sides of those grids at which the medium ends.
    pub sides: Vec<Edge<'a>>,
    /// The outline round the medium comes first, if there is one, and then those of its holes.
    pub boundaries: Vec<&'a CurvedBoundary>,
}

impl MediumShape<'_> {
    /// The size of the background grid's cells along an outline.
    pub fn background_spacing(&self, outline: &Outline) -> f64 {
        match self.boundaries.first().filter(|first| first.facing == Facing::Inward) {
            Some(outer) => outer.spacing,
            None => spacing_near(self.grids[0], &outline.points(SPACING_POINTS)),
        }
    }

    /// The segments of every wall of the medium other than its `k`th curved boundary.
    pub fn other_walls(&self, k: usize) -> Vec<Segment> {
        self.named_walls(k).into_iter().flat_map(|(_, wall)| wall).collect()
    }

    /// A boundary that touches another wall.
    pub fn contact(&self) -> Option<BoundaryError> {
        self.approaching("touches", |boundary| TOUCHING * boundary.wall.spacing)
    }

    /// A boundary that is too near another wall for the background grid to connect between them.
    pub fn near_contact(&self) -> Option<BoundaryError> {
        self.approaching("nearly touches", |boundary| {
            NEAR * self.background_spacing(&boundary.outline)
        })
    }

    /// A hole that lies outside the medium. One node of each hole is tested, which is enough if
    /// there is no [`contact`](Self::contact).
    pub fn misplaced_hole(&self) -> Option<BoundaryError> {
        let all = self.boundaries.iter().enumerate();
        all.filter(|(_, boundary)| boundary.facing == Facing::Outward).find_map(|(k, hole)| {
            let x = hole.wall.nodes[0];
            let remedy = "change its `centre` or its size; that of a solid's hole is measured in \
                          the frame of the solid's outline";
            Some(self.refusal(k, &self.misplacement(k, x)?, x, remedy))
        })
    }

    fn other_boundaries(&self, k: usize) -> impl Iterator<Item = &CurvedBoundary> {
        let all = self.boundaries.iter().enumerate();
        all.filter(move |(other, _)| *other != k).map(|(_, boundary)| *boundary)
    }

    /// The walls other than the `k`th curved boundary, each with its name in a message.
    fn named_walls(&self, k: usize) -> Vec<(String, Vec<Segment>)> {
        let sides = self.sides.iter().map(|edge| {
            let name = format!("the {} side of grid \"{}\"", edge.side.name(), edge.grid.name);
            (name, edge.nodes().windows(2).map(|pair| [pair[0], pair[1]]).collect())
        });
        let curved = self
            .other_boundaries(k)
            .map(|other| (other.inputs.outline.clone(), edges(&other.wall.nodes).collect()));
        sides.chain(curved).collect()
    }

    /// The last boundary that comes within its `margin` of another wall.
    fn approaching(
        &self,
        verb: &str,
        margin: impl Fn(&CurvedBoundary) -> f64,
    ) -> Option<BoundaryError> {
        self.boundaries.iter().enumerate().rev().find_map(|(k, boundary)| {
            let margin = margin(boundary);
            let meets = |(other, wall): (String, Vec<Segment>)| {
                Some((other, approach(&boundary.wall.nodes, &wall, margin)?))
            };
            let (other, x) = self.named_walls(k).into_iter().find_map(meets)?;
            let larger_cell = boundary.spacing.max(self.background_spacing(&boundary.outline));
            let gap = brief(rounded(STILL_OVERLAP * larger_cell, 2));
            let remedy = format!(
                "leave five cells between them, a gap of {gap}, or let them overlap by a few cells to join them"
            );
            Some(self.refusal(k, &format!("{verb} {other}"), x, &remedy))
        })
    }

    /// How the point `x` of the `k`th boundary fails to lie in the medium, if it does.
    fn misplacement(&self, k: usize, x: Point) -> Option<String> {
        for other in self.other_boundaries(k) {
            let name = &other.inputs.outline;
            match (other.facing, encloses(&other.wall.nodes, x)) {
                (Facing::Outward, true) => return Some(format!("lies inside {name}")),
                (Facing::Inward, false) => return Some(format!("lies outside {name}")),
                _ => {}
            }
        }
        let covered = self.grids.iter().any(|grid| encloses(&perimeter(grid), x));
        (!covered).then(|| format!("lies outside grid \"{}\"", self.grids[0].name))
    }

    fn refusal(&self, k: usize, predicate: &str, x: Point, remedy: &str) -> BoundaryError {
        let boundary = self.boundaries[k];
        let sketch = Sketch::at(x).closed_line(&boundary.wall.nodes).segments(self.other_walls(k));
        let cause = format!("(grid \"{}\") {predicate} at {}", boundary.name, show_point(x));
        (k, GeometryError { diagnosis: Diagnosis::new(cause, remedy), sketch })
    }
}
