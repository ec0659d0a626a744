//! Grids for a case built in code.

use super::keys::{Formula, Keys};

/// A structured grid. `cells` counts from left to right, and from bottom to top.
#[derive(Clone, Debug)]
#[must_use]
pub struct Grid(pub(super) Keys);

impl Grid {
    /// The rectangle that spans `x` and `y`.
    pub fn rectangle(
        x: [impl Into<Formula>; 2],
        y: [impl Into<Formula>; 2],
        cells: [impl Into<Formula>; 2],
    ) -> Self {
        Self(Keys::default().with_pair("x", x).with_pair("y", y).with_pair("cells", cells))
    }

    /// A ring about the origin. Left and right are periodic, and the bottom is the inner circle.
    pub fn annulus(radii: [impl Into<Formula>; 2], cells: [impl Into<Formula>; 2]) -> Self {
        Self(
            Keys::default()
                .with("shape", "annulus")
                .with_pair("radii", radii)
                .with_pair("cells", cells),
        )
    }

    /// The grid of a grid file, or a shipped grid.
    pub fn file(name: &str) -> Self {
        Self(Keys::default().with("file", name))
    }

    /// Moves each point (x, y) to the point that two formulas give.
    pub fn map(self, to: [impl Into<Formula>; 2]) -> Self {
        Self(self.0.with_pair("map", to))
    }
}
