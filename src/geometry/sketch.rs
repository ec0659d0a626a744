//! What to draw beside a refusal of a case's geometry.

use std::fmt;

use crate::geometry::outline::contact::{Segment, edges};
use crate::geometry::plane::Point;
use crate::grid::BlankedGrid;

#[derive(Clone)]
pub(crate) struct Sketch {
    /// Where the fault is.
    pub place: Point,
    pub segments: Vec<Segment>,
    pub grids: Vec<BlankedGrid>,
}

impl Sketch {
    pub(crate) fn at(place: Point) -> Self {
        Self { place, segments: Vec::new(), grids: Vec::new() }
    }

    pub(crate) fn closed_line(self, line: &[Point]) -> Self {
        self.segments(edges(line))
    }

    pub(crate) fn segments(mut self, segments: impl IntoIterator<Item = Segment>) -> Self {
        self.segments.extend(segments);
        self
    }

    pub(crate) fn grids(self, grids: Vec<BlankedGrid>) -> Self {
        Self { grids, ..self }
    }
}

impl fmt::Debug for Sketch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Sketch").field("place", &self.place).finish_non_exhaustive()
    }
}
