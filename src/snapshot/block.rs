//! A copy of the solution at one time, laid out for output and independent of the solver.

use ndarray::{Array1, Array2, ArrayViewD, ArrayViewMutD};

use crate::parallel::Piece;

/// Every component grid or region of a mesh at one time: the fluid's first, then each solid's.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub time: f64,
    pub blocks: Vec<Block>,
}

/// One component grid or region. Arrays are indexed `[node]` or `[node, component]`.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub name: String,
    pub cells: Cells,
    /// Where the nodes lie in the undeformed geometry.
    pub reference: Array2<f64>,
    /// Where the nodes lie now. A solid's are `reference` + displacement; a linearised fluid's
    /// are `reference`.
    pub position: Array2<f64>,
    /// False at nodes that lie in a hole of a composite grid, where values mean nothing.
    pub used: Array1<bool>,
    pub velocity: Array2<f64>,
    pub medium: Medium,
    /// If the ranks share the grid, this rank's piece. It ends with the next piece's first line, so that
    /// the cells close. Any other block is whole on every rank.
    pub piece: Option<Piece>,
}

/// How the nodes of a block join into cells.
#[derive(Clone, Debug)]
pub(crate) enum Cells {
    /// The nodes along each axis, as `[(k,) j, i]`, with i running fastest. There are no ghosts, and
    /// a periodic axis repeats its first line at its end, so that the cells close.
    Structured(Vec<usize>),
    /// The nodes at the corners of each triangle or tetrahedron, as `[cell, corner]`.
    Simplices(Array2<usize>),
}

impl Cells {
    /// Triangles that take these nodes three by three.
    pub(super) fn separate_triangles(nodes: usize) -> Self {
        Self::Simplices(Array2::from_shape_fn((nodes / 3, 3), |(cell, k)| 3 * cell + k))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Medium {
    /// The vorticity has one component in the plane, and three in space.
    Fluid { pressure: Array1<f64>, vorticity: Array2<f64>, divergence: Array1<f64> },
    /// `body` indexes the problem's solids. The stress is its upper triangle, row by row: xx, xy, yy
    /// in the plane.
    Solid { body: usize, displacement: Array2<f64>, stress: Array2<f64> },
}

/// Lists a block's fields with `view` or `view_mut`, so that the two lists cannot differ.
macro_rules! named_fields {
    ($block:expr, $view:ident) => {{
        let Block { position, velocity, medium, .. } = $block;
        let mut fields = vec![
            ("position", position.$view().into_dyn()),
            ("velocity", velocity.$view().into_dyn()),
        ];
        match medium {
            Medium::Fluid { pressure, vorticity, divergence } => fields.extend([
                ("pressure", pressure.$view().into_dyn()),
                ("vorticity", vorticity.$view().into_dyn()),
                ("divergence", divergence.$view().into_dyn()),
            ]),
            Medium::Solid { displacement, stress, .. } => fields.extend([
                ("displacement", displacement.$view().into_dyn()),
                ("stress", stress.$view().into_dyn()),
            ]),
        }
        fields
    }};
}

impl Block {
    /// Everything that changes with time, starting with the position.
    pub(crate) fn fields(&self) -> Vec<(&'static str, ArrayViewD<'_, f64>)> {
        named_fields!(self, view)
    }

    pub(crate) fn fields_mut(&mut self) -> Vec<(&'static str, ArrayViewMutD<'_, f64>)> {
        named_fields!(self, view_mut)
    }

    pub fn is_fluid(&self) -> bool {
        self.body().is_none()
    }

    /// The index of the solid that it belongs to.
    pub fn body(&self) -> Option<usize> {
        match self.medium {
            Medium::Fluid { .. } => None,
            Medium::Solid { body, .. } => Some(body),
        }
    }

    pub fn dimension(&self) -> usize {
        self.position.ncols()
    }
}
