//! What a grid is made from: a map of the unit cube and a count of cells along each axis.

use std::sync::Arc;

/// A smooth map from the unit cube to space. Either handedness is allowed.
pub(crate) type Mapping<const D: usize> = Arc<dyn Fn([f64; D]) -> [f64; D] + Send + Sync>;

/// One face of the unit cube.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Side {
    pub axis: usize,
    pub high: bool,
}

impl Side {
    /// The `2 D` sides: low then high for each axis in turn.
    pub fn all<const D: usize>() -> impl Iterator<Item = Side> + Clone {
        (0..2 * D).map(|index| Side { axis: index / 2, high: index % 2 == 1 })
    }

    /// The index of this side in [`Side::all`].
    pub fn index(self) -> usize {
        2 * self.axis + usize::from(self.high)
    }

    /// The step in the grid index that leaves the grid through this side.
    pub fn outward(self) -> isize {
        if self.high { 1 } else { -1 }
    }

    /// The name that case files use.
    pub fn name(self) -> &'static str {
        ["left", "right", "bottom", "top", "back", "front"][self.index()]
    }
}

/// One component grid, before any storage is allocated for it.
#[derive(Clone)]
pub(crate) struct GridSpec<const D: usize> {
    pub name: String,
    pub mapping: Mapping<D>,
    /// At least [`GridSpec::MIN_CELLS`] along each axis.
    pub cells: [usize; D],
    /// The two ends of a periodic axis coincide, or differ by one translation.
    pub periodic: [bool; D],
}

impl<const D: usize> GridSpec<D> {
    /// Boundary closures reach four nodes into the grid.
    pub const MIN_CELLS: usize = 3;

    /// Distinct nodes along each axis: a periodic axis does not repeat its first node.
    pub fn nodes(&self) -> [usize; D] {
        std::array::from_fn(|axis| self.cells[axis] + usize::from(!self.periodic[axis]))
    }

    /// Where the node with this index lies.
    pub fn point(&self, index: [usize; D]) -> [f64; D] {
        (self.mapping)(std::array::from_fn(|axis| index[axis] as f64 / self.cells[axis] as f64))
    }
}
