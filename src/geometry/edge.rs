//! The sides of a grid, their periodicity and the size of its cells, from its mapping alone.

use super::plane::{Point, distance};
use crate::grid::tensor::{cross, dot, minus, norm, resized, scaled};
use crate::grid::{GridSpec, Side, side_indices};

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
const PERIOD_SAMPLES: usize = 17;
/// The intervals along an axis between the nodes from which a nearest one is sought. So many follow
/// a full turn of a grid closely enough that the descent finds no false minimum.
const DESCENT_STARTS: usize = 8;

/// Indices spread evenly over a box with these counts of cells, with at most `most` intervals on an axis.
fn spread<const D: usize>(cells: [usize; D], most: usize) -> impl Iterator<Item = [usize; D]> {
    let counts = cells.map(|cells| cells.min(most));
    (0..counts.iter().map(|count| count + 1).product()).map(move |mut rest: usize| {
        std::array::from_fn(|axis| {
            let k = rest % (counts[axis] + 1);
            rest /= counts[axis] + 1;
            k * cells[axis] / counts[axis].max(1)
        })
    })
}

/// A sample of the nodes, spread over the grid and its sides.
pub(crate) fn samples<const D: usize>(grid: &GridSpec<D>) -> Vec<[f64; D]> {
    spread(grid.cells, DATA_SAMPLES / (D - 1)).map(|index| grid.point(index)).collect()
}

/// The node at the least `distance`, by descent from the nearest of some `starts`.
fn nearest_node<const D: usize>(
    cells: [usize; D],
    starts: impl Iterator<Item = [usize; D]>,
    distance: impl Fn([usize; D]) -> f64,
) -> [usize; D] {
    let best = |indices: &mut dyn Iterator<Item = [usize; D]>| {
        indices.map(|index| (distance(index), index)).min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let mut found = best(&mut { starts }).unwrap_or((0.0, [0; D]));
    loop {
        let step = |side: Side| {
            let mut next = found.1;
            next[side.axis] = next[side.axis].checked_add_signed(side.outward())?;
            (next[side.axis] <= cells[side.axis]).then_some(next)
        };
        match best(&mut Side::all::<D>().filter_map(step)) {
            Some(next) if next.0 < found.0 => found = next,
            _ => return found.1,
        }
    }
}

/// The longest edge of the cell at a point, in the last of the grids that has one there.
pub(crate) fn cell_size_near<const D: usize>(grids: &[&GridSpec<D>], x: [f64; D]) -> Option<f64> {
    grids.iter().rev().find_map(|grid| {
        let gap = |index| norm(minus(grid.point(index), x));
        let index = nearest_node(grid.cells, spread(grid.cells, DESCENT_STARTS), gap);
        let edge = |axis: usize| {
            let mut next = index;
            next[axis] = index[axis].abs_diff(1);
            norm(minus(grid.point(next), grid.point(index)))
        };
        Some((0..D).map(edge).fold(0.0, f64::max)).filter(|&size| gap(index) < size)
    })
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
pub(crate) fn period<const D: usize>(grid: &GridSpec<D>, axis: usize) -> Option<[f64; D]> {
    let [low, high] = [false, true].map(|high| Edge { grid, side: Side { axis, high } });
    let shift = |index: [usize; D]| {
        let r = index.map(|k| k as f64 / PERIOD_SAMPLES as f64);
        minus(high.point(r), low.point(r))
    };
    let (first, tolerance) = (shift([0; D]), low.tolerance());
    side_indices([PERIOD_SAMPLES; D], low.side)
        .all(|index| norm(minus(shift(index), first)) <= tolerance)
        .then_some(first)
}

/// Whether the two ends of an axis coincide, as they do round an annulus.
pub(crate) fn is_closed<const D: usize>(grid: &GridSpec<D>, axis: usize) -> bool {
    let tolerance = Edge { grid, side: Side { axis, high: false } }.tolerance();
    period(grid, axis).is_some_and(|shift| norm(shift) <= tolerance)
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

/// One side of a grid: in the plane a curve with a parameter s from 0 to 1, and in space a face.
#[derive(Clone, Copy)]
pub(crate) struct Edge<'a, const D: usize = 2> {
    pub grid: &'a GridSpec<D>,
    pub side: Side,
}

impl<const D: usize> Edge<'_, D> {
    /// At a place in the grid's unit cube, whose coordinate across the side is left out.
    pub fn point(self, r: [f64; D]) -> [f64; D] {
        self.inside(r, 0.0)
    }

    /// The place of each node in the unit cube, with both ends of each axis.
    fn places(self) -> impl Iterator<Item = [f64; D]> {
        let cells = self.grid.cells;
        side_indices(cells, self.side)
            .map(move |index| std::array::from_fn(|k| index[k] as f64 / cells[k] as f64))
    }

    pub fn nodes(self) -> Vec<[f64; D]> {
        self.places().map(|r| self.point(r)).collect()
    }

    /// The distance within which a point counts as one of this side's.
    pub fn tolerance(self) -> f64 {
        let [first, middle, last] = [0.0, 0.5, 1.0].map(|s| self.point([s; D]));
        COINCIDENCE * (norm(minus(first, middle)) + norm(minus(middle, last)))
    }

    /// The outward normal times the area, or the length, for a unit step in each parameter.
    pub fn area_at(self, r: [f64; D]) -> [f64; D] {
        const H: f64 = 1e-6;
        let tangent = |k: usize| {
            let (axis, mut low, mut high) = ((self.side.axis + k) % D, r, r);
            (low[axis], high[axis]) = ((r[axis] - H).max(0.0), (r[axis] + H).min(1.0));
            resized(scaled(
                minus(self.point(high), self.point(low)),
                (high[axis] - low[axis]).recip(),
            ))
        };
        let area: [f64; D] =
            resized(cross(tangent(1), if D == 2 { [0.0, 0.0, 1.0] } else { tangent(2) }));
        scaled(area, dot(area, minus(self.point(r), self.inside(r, H))).signum())
    }

    /// The outward unit normal.
    pub fn normal_at(self, r: [f64; D]) -> [f64; D] {
        let area = self.area_at(r);
        area.map(|part| part / norm(area))
    }

    /// The outward normal at the node nearest to a point.
    pub fn normal_field(self) -> impl Fn([f64; D]) -> [f64; D] + Send + Sync + use<D> {
        let nodes: Vec<_> = self.places().map(|r| (self.point(r), self.normal_at(r))).collect();
        let is_flat = nodes.iter().all(|node| norm(minus(node.1, nodes[0].1)) < 1e-8);
        let mut cells = self.grid.cells;
        cells[self.side.axis] = 0;
        // A curve may fold back on itself, and is short enough to be searched whole.
        let most = if D == 2 { usize::MAX } else { DESCENT_STARTS };
        move |x| {
            let at = |index: [usize; D]| {
                nodes[(0..D).rev().fold(0, |sum, k| sum * (cells[k] + 1) + index[k])]
            };
            let gap = |index| dot(minus(at(index).0, x), minus(at(index).0, x));
            if is_flat { nodes[0].1 } else { at(nearest_node(cells, spread(cells, most), gap)).1 }
        }
    }

    fn inside(self, mut r: [f64; D], depth: f64) -> [f64; D] {
        r[self.side.axis] = if self.side.high { 1.0 - depth } else { depth };
        (self.grid.mapping)(r)
    }
}

impl Edge<'_> {
    pub fn cells(self) -> usize {
        self.grid.cells[1 - self.side.axis]
    }

    /// The outward unit normal.
    pub fn normal(self, s: f64) -> Point {
        self.normal_at([s; 2])
    }
}
