//! What a solver tells the overset assembly about its grids and its stencils.

use crate::grid::Geometry;

/// What lies beyond one side of a component grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SideRole {
    Periodic,
    /// A boundary of the fluid or solid. It cuts holes in the other grids.
    Physical,
    /// An outer fringe: the fluid or solid continues in another grid.
    Overlap,
}

/// The name and the sides of one component grid.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub name: String,
    /// In the order of `Side::all`.
    pub sides: Vec<SideRole>,
}

/// How wide the solver's stencil is and whether the grids move, which set the width of the overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fringe {
    /// The grids are fixed, and an interior node reads the 3^D nodes around it.
    Single,
    /// The stencil is the same, and the overlap is wider so that donor stencils can slide.
    Sliding,
    /// The grids are fixed, and an interior node also reads two nodes away along each axis. This
    /// needs a double fringe.
    Double,
}

impl<const D: usize> AsRef<Self> for Geometry<D> {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// Gives the geometry of the grid with this index, however the solver stores its grids.
pub(super) type Grids<'a, const D: usize> = &'a dyn Fn(usize) -> &'a Geometry<D>;

/// The coordinates that a rank searches: its own block in space, and the whole grid in the plane. All
/// ranks must ask for the grids in the same order.
#[inline]
pub(super) fn searched<const D: usize>(grid: &Geometry<D>) -> &Geometry<D> {
    if D == 2 { grid.whole() } else { grid }
}
