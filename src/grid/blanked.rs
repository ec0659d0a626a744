//! A plane grid with the use of each node, as Plot3D files and pictures show it.

use ndarray::Array2;

use super::GridSpec;

/// A grid, and the use of each of its nodes.
#[derive(Clone)]
pub(crate) struct BlankedGrid {
    pub grid: GridSpec<2>,
    /// As in Plot3D: 1 where the equations hold, 0 in a hole, and −k where the values come from
    /// the kth grid. It is indexed `[j, i]`, and repeats the first line of a periodic axis.
    pub iblank: Array2<i32>,
    /// The solid that it belongs to, if any.
    pub body: Option<usize>,
}

impl BlankedGrid {
    pub fn whole(grid: GridSpec<2>) -> Self {
        Self { iblank: Array2::ones((grid.cells[1] + 1, grid.cells[0] + 1)), grid, body: None }
    }

    /// From the codes of the distinct nodes, row by row.
    pub fn coded(grid: &GridSpec<2>, codes: &[i32]) -> Self {
        let ([columns, rows], mut blanked) = (grid.nodes(), Self::whole(grid.clone()));
        for ((j, i), code) in blanked.iblank.indexed_iter_mut() {
            *code = codes[j % rows * columns + i % columns];
        }
        blanked
    }
}
