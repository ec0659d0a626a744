//! What to draw beside a refusal of a case's geometry.

use std::fmt;

use super::Cut;
use crate::outline::Point;
use crate::outline::contact::{Segment, edges};

#[derive(Clone)]
pub(crate) struct Sketch {
    /// Where the fault is.
    pub place: Point,
    pub segments: Vec<Segment>,
    pub grids: Vec<Cut>,
}

impl Sketch {
    pub(super) fn at(place: Point) -> Self {
        Self { place, segments: Vec::new(), grids: Vec::new() }
    }

    pub(super) fn closed_line(self, line: &[Point]) -> Self {
        self.segments(edges(line))
    }

    pub(super) fn segments(mut self, segments: impl IntoIterator<Item = Segment>) -> Self {
        self.segments.extend(segments);
        self
    }

    pub(super) fn grids(self, grids: Vec<Cut>) -> Self {
        Self { grids, ..self }
    }
}

impl fmt::Debug for Sketch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Sketch").field("place", &self.place).finish_non_exhaustive()
    }
}
