//! Grid lines, with holes left out and interpolation points marked.

use ndarray::{Array2, Array3, ArrayView3};

use super::{BREAK, Node, Window, point};
use crate::geometry::Sketch;
use crate::grid::BlankedGrid;
use crate::grid::tensor::{minus, norm};
use crate::plot::figure::{BLACK, Colour, Figure, Marker, PALETTE, Panel, Series};
use crate::snapshot::Block;

/// One grid to draw, indexed `[j, i]`.
pub(super) struct Wireframe {
    name: String,
    position: Array3<f64>,
    used: Array2<bool>,
    /// The nodes that are interpolated.
    fringe: Vec<[f64; 2]>,
    colour: Colour,
}

/// More lines than this across a panel of the usual size would merge into a blot.
pub(super) const MOST_LINES: f64 = 250.0;
/// A legend with more names than this would hide the grids.
const MOST_NAMES: usize = 6;

impl Wireframe {
    fn of_cuts(cuts: &[BlankedGrid]) -> Vec<Self> {
        let wireframe = |(BlankedGrid { grid, iblank, .. }, colour): (&BlankedGrid, Colour)| {
            let (rows, columns) = iblank.dim();
            let points = Array2::from_shape_fn((rows, columns), |(j, i)| grid.point([i, j]));
            let fringe = points.iter().zip(iblank).filter(|(_, code)| **code < 0);
            Self {
                name: grid.name.clone(),
                position: Array3::from_shape_fn((rows, columns, 2), |(j, i, c)| points[[j, i]][c]),
                used: iblank.map(|&code| code != 0),
                fringe: fringe.map(|(&x, _)| x).collect(),
                colour,
            }
        };
        let colours = match cuts.len() {
            ..=MOST_NAMES => PALETTE.to_vec(),
            _ => colours_by_role(&cuts.iter().map(|cut| cut.body).collect::<Vec<_>>()),
        };
        cuts.iter().zip(colours).map(wireframe).collect()
    }

    pub fn of_blocks<'a>(
        blocks: &'a [Block],
        position: impl Fn(&'a Block) -> ArrayView3<'a, f64>,
    ) -> Vec<Self> {
        let wireframe = |(block, colour): (&'a Block, Colour)| Self {
            name: block.name.clone(),
            position: position(block).to_owned(),
            used: block.plane(&block.used).to_owned(),
            fringe: Vec::new(),
            colour,
        };
        let colours = colours_by_role(&blocks.iter().map(Block::body).collect::<Vec<_>>());
        blocks.iter().zip(colours).map(wireframe).collect()
    }

    /// The mean length of the edges along the middle line of each axis.
    fn spacing(&self) -> [f64; 2] {
        let (rows, columns) = self.used.dim();
        let mean = |count: usize, node: &dyn Fn(usize) -> Node| {
            let edge = |k| {
                norm(minus(
                    point(self.position.view(), node(k)),
                    point(self.position.view(), node(k - 1)),
                ))
            };
            (1..count).map(edge).sum::<f64>() / (count - 1) as f64
        };
        [mean(columns, &|i| (rows / 2, i)), mean(rows, &|j| (j, columns / 2))]
    }

    /// Every `stride`th line and the last, broken at unused nodes.
    fn lines(&self, stride: usize) -> Series {
        let (rows, columns) = self.used.dim();
        let chosen = |count: usize| (0..count - 1).step_by(stride).chain([count - 1]);
        let at =
            |node: Node| if self.used[node] { point(self.position.view(), node) } else { BREAK };
        let along_i =
            chosen(rows).flat_map(|j| (0..columns).map(move |i| at((j, i))).chain([BREAK]));
        let along_j =
            chosen(columns).flat_map(|i| (0..rows).map(move |j| at((j, i))).chain([BREAK]));
        Series::line(along_i.chain(along_j)).colour(self.colour).width(0.5)
    }

    /// A dot on each interpolation point, which is small in a panel that is many `cells` wide.
    fn marks(&self, cells: f64) -> Series {
        /// Dots fit side by side about so many times across a panel.
        const MOST_DOTS: f64 = 100.0;
        let marker = if cells > MOST_DOTS { Marker::Speck } else { Marker::Dot };
        Series::markers(self.fringe.iter().copied()).marker(marker).colour(self.colour)
    }
}

/// The fluid's first grid is blue and its others green; a solid's first is red, its others orange.
fn colours_by_role(bodies: &[Option<usize>]) -> Vec<Colour> {
    let later = |k: usize| usize::from(bodies[..k].contains(&bodies[k]));
    (0..bodies.len()).map(|k| PALETTE[usize::from(bodies[k].is_some()) + 2 * later(k)]).collect()
}

/// The grids in one panel with room for so many `lines`, named in a legend if `labelled`.
pub(super) fn grid_panel(grids: &[Wireframe], window: Window, lines: f64, labelled: bool) -> Panel {
    // A block two nodes wide is a list of triangles, of which none may be skipped.
    let structured = grids.iter().filter(|grid| grid.used.ncols() > 2);
    let finest = structured.map(|grid| grid.spacing()[0].max(grid.spacing()[1])).reduce(f64::min);
    let span = window.size()[0].max(window.size()[1]);
    let stride = finest.map_or(1.0, |finest| (span / finest / lines).ceil());
    // A grid that has collapsed to a point has no spacing.
    let stride = if stride.is_nan() { 1.0 } else { stride.clamp(1.0, 1e6) };
    let title = if stride > 1.0 { format!("one grid line in {stride}") } else { String::new() };
    let labelled = labelled && grids.len() <= MOST_NAMES;
    let panel = grids.iter().fold(window.panel().title(title), |panel, grid| {
        panel.series(grid.lines(stride as usize).label(if labelled { &grid.name } else { "" }))
    });
    let marked = grids.iter().filter(|grid| !grid.fringe.is_empty());
    marked.fold(panel, |panel, grid| panel.series(grid.marks(span / finest.unwrap_or(span))))
}

/// The grids, with a cross at each of the `folds`. Overlapping grids get a larger picture.
pub(crate) fn grid_figure(cuts: &[BlankedGrid], folds: &[[f64; 2]]) -> Figure {
    let grids = Wireframe::of_cuts(cuts);
    let window = padded(Window::around(grids.iter().map(|grid| grid.position.view())));
    let overlapping = grids.iter().any(|grid| !grid.fringe.is_empty());
    let mut panel =
        grid_panel(&grids, window, MOST_LINES * if overlapping { 2.8 } else { 1.0 }, true);
    if !folds.is_empty() {
        let crosses = Series::markers(folds.iter().copied()).marker(Marker::Cross);
        panel = panel.series(crosses.colour(BLACK).label("fold"));
    }
    let [width, height] = window.size();
    match overlapping {
        true if width > 1.5 * height => window.figure(vec![panel]).panel_size(1300, 650),
        true => window.figure(vec![panel]).panel_size(900, 700),
        false => window.figure(vec![panel]),
    }
}

/// A close view of each strip of the fluid, with all the grids there; `None` if it has no strips.
pub(crate) fn close_up_figure(cuts: &[BlankedGrid]) -> Option<Figure> {
    /// More panels would make each too small to read.
    const MOST_BODIES: usize = 12;
    let grids = Wireframe::of_cuts(cuts);
    let strips = grids.iter().zip(cuts).skip(1).filter(|(_, cut)| cut.body.is_none());
    let panel = |(strip, _): (&Wireframe, _)| {
        let window = padded(Window::around([strip.position.view()].into_iter()));
        grid_panel(&grids, window, f64::INFINITY, false).title(&strip.name)
    };
    let panels: Vec<_> = strips.take(MOST_BODIES).map(panel).collect();
    match panels.len() {
        0 => None,
        1 => Some(Figure::new(panels).panel_size(1100, 700)),
        _ => Some(Figure::new(panels).columns(2).panel_size(600, 520)),
    }
}

/// The whole of a refused geometry, and a close view of the fault.
pub(crate) fn sketch_figure(Sketch { place, segments, grids }: &Sketch) -> Figure {
    fault_figure(&Wireframe::of_cuts(grids), segments, *place)
}

/// The same for the grids of a run that failed.
pub(crate) fn failure_figure(blocks: &[Block], place: [f64; 2]) -> Figure {
    fault_figure(
        &Wireframe::of_blocks(blocks, |block| block.plane_vectors(&block.position)),
        &[],
        place,
    )
}

fn fault_figure(grids: &[Wireframe], segments: &[[[f64; 2]; 2]], place: [f64; 2]) -> Figure {
    let ends = Array3::from_shape_fn((segments.len(), 2, 2), |(k, end, c)| segments[k][end][c]);
    let whole =
        padded(Window::around(grids.iter().map(|grid| grid.position.view()).chain([ends.view()])));
    let cell = grids.iter().map(|grid| grid.spacing()[0]).reduce(f64::min);
    let reach = cell.map_or(0.06 * whole.size()[0].max(whole.size()[1]), |cell| 18.0 * cell);
    let close = Window(place.map(|x| [x - reach, x + reach]));
    let panel = |window, labelled| {
        let outline = Series::line(segments.iter().flat_map(|&[a, b]| [a, b, BREAK]));
        let mark = |marker| Series::markers([place]).marker(marker).colour(PALETTE[1]);
        grid_panel(grids, window, MOST_LINES, labelled)
            .series(outline.colour(BLACK).width(1.0))
            .series(mark(Marker::Square))
            .series(mark(Marker::Cross).colour(BLACK))
    };
    Figure::new(vec![panel(whole, false), panel(close, true)]).panel_size(560, 480)
}

fn padded(tight: Window) -> Window {
    let margin = 0.03 * tight.size()[0].min(tight.size()[1]);
    Window(tight.0.map(|[low, high]| [low - margin, high + margin]))
}
