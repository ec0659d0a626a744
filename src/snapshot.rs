//! A copy of the solution at one time, laid out for output and independent of the solver.

use ndarray::{Array2, Array3};

/// Every component grid at one time: the fluid's first, then each solid's.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub time: f64,
    pub blocks: Vec<Block>,
}

/// One component grid. Arrays are indexed `[j, i]` or `[j, i, component]`, hold no ghost nodes,
/// and repeat the first line of a periodic axis at its end, so that the cells close.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub name: String,
    /// Where the nodes lie in the undeformed geometry.
    pub reference: Array3<f64>,
    /// Where the nodes lie now. A solid's are `reference` + displacement; a linearised fluid's
    /// are `reference`.
    pub position: Array3<f64>,
    /// False at nodes that lie in a hole of a composite grid, where values mean nothing.
    pub used: Array2<bool>,
    pub velocity: Array3<f64>,
    pub medium: Medium,
}

#[derive(Clone, Debug)]
pub(crate) enum Medium {
    Fluid {
        pressure: Array2<f64>,
        vorticity: Array2<f64>,
        divergence: Array2<f64>,
    },
    /// `body` indexes the problem's solids; the stress components are xx, xy, yy.
    Solid {
        body: usize,
        displacement: Array3<f64>,
        stress: Array3<f64>,
    },
}
