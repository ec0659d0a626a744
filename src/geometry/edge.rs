//! The sides of a grid, their periodicity and the size of its cells, from its mapping alone.

use super::plane::{Point, distance};
use crate::grid::{GridSpec, Side};

/// Points closer than this fraction of a side's length coincide. It is a convention, far above the
/// rounding error of a mapping and far below any usable cell.
pub(super) const COINCIDENCE: f64 = 1e-9;
/// The most intervals along an axis between the nodes at which data are checked, and between the
/// cells whose size is measured. Both are conventions that bound the cost on a fine grid, at the
/// risk of missing what lies between the samples.
const DATA_SAMPLES: usize = 32;
const SPACING_SAMPLES: usize = 64;
/// The intervals at whose ends two sides are compared. The number is prime, so that the samples do
/// not all fall on the zeros of a wave with a round number of periods.
const PERIOD_SAMPLES: u32 = 17;

/// A sample of the nodes, spread over the grid and its sides.
pub(crate) fn samples(grid: &GridSpec<2>) -> Vec<Point> {
    let spread = |cells: usize| {
        (0..=cells.min(DATA_SAMPLES)).map(move |k| k * cells / cells.min(DATA_SAMPLES))
    };
    spread(grid.cells[1])
        .flat_map(|j| spread(grid.cells[0]).map(move |i| grid.point([i, j])))
        .collect()
}

/// The closed line round a grid.
pub(crate) fn perimeter(grid: &GridSpec<2>) -> Vec<Point> {
    let [left, right, bottom, top] =
        [0, 1, 2, 3].map(|k| Edge { grid, side: Side { axis: k / 2, high: k % 2 == 1 } }.nodes());
    [bottom, right].concat().into_iter().chain([left, top].concat().into_iter().rev()).collect()
}

/// The longest edge of the cells near some points.
pub(crate) fn spacing_near(grid: &GridSpec<2>, points: &[Point]) -> f64 {
    let spread = |cells: usize| {
        (0..cells.min(SPACING_SAMPLES)).map(move |k| k * cells / cells.min(SPACING_SAMPLES))
    };
    let cell = |[i, j]: [usize; 2]| {
        let corner = grid.point([i, j]);
        let [along, across] =
            [[i + 1, j], [i, j + 1]].map(|next| distance(corner, grid.point(next)));
        (corner, along.max(across))
    };
    let indices = spread(grid.cells[1]).flat_map(|j| spread(grid.cells[0]).map(move |i| [i, j]));
    let cells: Vec<_> = indices.map(cell).collect();
    let nearest =
        |&x: &Point| cells.iter().min_by(|a, b| distance(a.0, x).total_cmp(&distance(b.0, x)));
    points.iter().filter_map(nearest).map(|cell| cell.1).fold(0.0, f64::max)
}

/// The translation that carries the low side of an axis to the high one, if there is one.
pub(crate) fn period(grid: &GridSpec<2>, axis: usize) -> Option<Point> {
    let [low, high] = [false, true].map(|high| Edge { grid, side: Side { axis, high } });
    let shift = |k: u32| {
        let s = f64::from(k) / f64::from(PERIOD_SAMPLES);
        let (a, b) = (low.at(s), high.at(s));
        [b[0] - a[0], b[1] - a[1]]
    };
    (1..=PERIOD_SAMPLES).all(|k| distance(shift(k), shift(0)) <= low.tolerance()).then(|| shift(0))
}

/// Whether the two ends of an axis coincide, as they do round an annulus.
pub(crate) fn is_closed(grid: &GridSpec<2>, axis: usize) -> bool {
    let tolerance = Edge { grid, side: Side { axis, high: false } }.tolerance();
    period(grid, axis).is_some_and(|shift| distance(shift, [0.0; 2]) <= tolerance)
}

/// The cells from each end along which a line of nodes lies on itself, as the wake cut of a C-grid does.
pub(crate) fn wake_cut(nodes: &[Point]) -> Option<usize> {
    /// Far above the rounding of single precision, and far below a gap that a grid could resolve.
    const SHARE_OF_CELL: f64 = 1e-3;
    let last = nodes.len() - 1;
    let meets = |&k: &usize| {
        distance(nodes[k], nodes[last - k]) < SHARE_OF_CELL * distance(nodes[k], nodes[k + 1])
    };
    (0..last / 2).take_while(meets).last().filter(|&cells| cells > 0)
}

/// One side of a grid, as a curve with a parameter s from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Edge<'a> {
    pub grid: &'a GridSpec<2>,
    pub side: Side,
}

impl Edge<'_> {
    pub fn cells(self) -> usize {
        self.grid.cells[1 - self.side.axis]
    }

    pub fn at(self, s: f64) -> Point {
        self.inside(s, 0.0)
    }

    /// The parameter of each node, with both ends.
    pub fn parameters(self) -> impl Iterator<Item = f64> {
        let cells = self.cells();
        (0..=cells).map(move |k| k as f64 / cells as f64)
    }

    pub fn nodes(self) -> Vec<Point> {
        self.parameters().map(|s| self.at(s)).collect()
    }

    /// The distance within which a point counts as one of this side's.
    pub fn tolerance(self) -> f64 {
        let middle = self.at(0.5);
        COINCIDENCE * (distance(self.at(0.0), middle) + distance(middle, self.at(1.0)))
    }

    /// The outward unit normal.
    pub fn normal(self, s: f64) -> Point {
        const H: f64 = 1e-6;
        let (a, b) = (self.at((s - H).max(0.0)), self.at((s + H).min(1.0)));
        let normal = [b[1] - a[1], a[0] - b[0]].map(|component| component / distance(a, b));
        let (on, within) = (self.at(s), self.inside(s, H));
        let outward = normal[0] * (on[0] - within[0]) + normal[1] * (on[1] - within[1]);
        normal.map(|component| component * outward.signum())
    }

    /// The outward normal at the node nearest to a point.
    pub fn normal_field(self) -> impl Fn(Point) -> Point + Send + Sync + use<> {
        let mut nodes: Vec<_> = self.parameters().map(|s| (self.at(s), self.normal(s))).collect();
        let straight = nodes.iter().all(|node| distance(node.1, nodes[0].1) < 1e-8);
        nodes.truncate(if straight { 1 } else { nodes.len() });
        move |x| {
            let gap = |node: &Point| (node[0] - x[0]).powi(2) + (node[1] - x[1]).powi(2);
            let nearest = nodes.iter().min_by(|a, b| gap(&a.0).total_cmp(&gap(&b.0)));
            nearest.map_or([0.0; 2], |node| node.1)
        }
    }

    fn inside(self, s: f64, depth: f64) -> Point {
        let mut r = [s; 2];
        r[self.side.axis] = if self.side.high { 1.0 - depth } else { depth };
        (self.grid.mapping)(r)
    }
}
