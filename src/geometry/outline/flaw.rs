//! What can be wrong with the points of an outline.

use crate::geometry::plane::Point;

/// Why some points make no outline.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Flaw {
    /// They are fewer than three, or lie on one line.
    NoArea,
    /// The closed `line` through them crosses or touches itself.
    Crossing { place: Point, line: Vec<Point> },
    /// The corners at the ends of an edge have room for a radius of `most` only.
    Rounding { edge: [Point; 2], most: f64 },
}
