//! Grid lines.

use ndarray::{Array2, Array3};

use super::{BREAK, Node, Window, point};
use crate::grid::GridSpec;
use crate::output::plot::{BLACK, Colour, Figure, Marker, PALETTE, Panel, Series};

/// One grid to draw, indexed `[j, i]`.
pub(super) struct Wireframe {
    pub name: String,
    pub position: Array3<f64>,
    pub used: Array2<bool>,
    pub colour: Colour,
}

/// More lines than this across one grid would merge into a blot.
const MOST_LINES: usize = 250;

impl Wireframe {
    fn of(grid: &GridSpec<2>, colour: Colour) -> Self {
        let shape = (grid.cells[1] + 1, grid.cells[0] + 1);
        let points = Array2::from_shape_fn(shape, |(j, i)| grid.point([i, j]));
        let position = Array3::from_shape_fn((shape.0, shape.1, 2), |(j, i, c)| points[[j, i]][c]);
        Self { name: grid.name.clone(), position, used: Array2::from_elem(shape, true), colour }
    }

    /// Every `stride`th line and the last, broken at unused nodes.
    fn lines(&self, stride: usize) -> Series {
        let (rows, columns) = self.used.dim();
        let chosen = |count: usize| (0..count - 1).step_by(stride).chain([count - 1]);
        let at = |node: Node| if self.used[node] { point(&self.position, node) } else { BREAK };
        let along_i =
            chosen(rows).flat_map(|j| (0..columns).map(move |i| at((j, i))).chain([BREAK]));
        let along_j =
            chosen(columns).flat_map(|i| (0..rows).map(move |j| at((j, i))).chain([BREAK]));
        Series::line(along_i.chain(along_j)).colour(self.colour).width(0.5)
    }
}

/// The grids in one panel, named in a legend if `labelled`.
pub(super) fn grid_panel(grids: &[Wireframe], window: Window, labelled: bool) -> Panel {
    // A block two nodes wide is a list of triangles, of which none may be skipped.
    let most = grids
        .iter()
        .filter(|grid| grid.used.ncols() > 2)
        .flat_map(|grid| grid.used.shape())
        .max()
        .copied()
        .unwrap_or(1);
    let stride = most.div_ceil(MOST_LINES);
    let title = if stride > 1 { format!("one grid line in {stride}") } else { String::new() };
    grids.iter().fold(window.panel().title(title), |panel, grid| {
        panel.series(grid.lines(stride).label(if labelled { &grid.name } else { "" }))
    })
}

/// The grids, with a cross at each of the `folds`.
pub(crate) fn grid_figure(grids: &[GridSpec<2>], folds: &[[f64; 2]]) -> Figure {
    let coloured = grids.iter().zip(PALETTE.into_iter().cycle());
    let grids: &Vec<_> = &coloured.map(|(grid, colour)| Wireframe::of(grid, colour)).collect();
    let tight = Window::around(grids.iter().map(|grid| &grid.position));
    let margin = 0.03 * tight.size()[0].min(tight.size()[1]);
    let window = Window(tight.0.map(|[low, high]| [low - margin, high + margin]));
    let mut panel = grid_panel(grids, window, true);
    if !folds.is_empty() {
        let crosses = Series::markers(folds.iter().copied()).marker(Marker::Cross);
        panel = panel.series(crosses.colour(BLACK).label("fold"));
    }
    window.figure(vec![panel])
}
