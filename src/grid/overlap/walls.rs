//! Hole cutting in two dimensions: which points lie beyond a grid's physical sides.
//!
//! A side that closes, or repeats by translation, divides the plane, and a ray from the point
//! crosses it an odd or an even number of times. A side with two ends does not; a point outside
//! its grid is beyond it if no overlap side is as near.

use super::SideRole;
use super::bins::{Bins, Bounds};
use super::lattice::{Lattice, translation};
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled};
use crate::grid::{Geometry, Node, Side};

pub(super) type Point = [f64; 2];

pub(super) fn planar<const D: usize>(point: [f64; D]) -> Point {
    assert_eq!(D, 2, "overlapping grids are two-dimensional");
    [point[0], point[1]]
}

/// The first node and the last of each edge along a side.
pub(super) fn edges<const D: usize>(
    grid: &Geometry<D>,
    side: Side,
) -> impl Iterator<Item = [Node; 2]> + use<D> {
    let (layout, axis) = (grid.layout, 1 - side.axis);
    let count = layout.nodes[axis] - usize::from(!layout.periodic[axis]);
    layout.side(side).take(count).map(move |node| [node, layout.shift(node, axis, 1)])
}

/// Where a node is tested: a little inside its grid, so that no wall it lies on can cut it.
#[inline]
pub(super) fn test_point<const D: usize>(
    grid: &Geometry<D>,
    lattice: &Lattice<D>,
    index: [isize; D],
) -> [f64; D] {
    let point = grid.x.vector(grid.layout.node(index));
    if lattice.side_at(index, SideRole::Physical).is_none() {
        return point;
    }
    let ends = grid.layout.ends(index);
    let inner = grid.layout.node(std::array::from_fn(|axis| index[axis] - ends[axis]));
    add_scaled(point, 1e-3, minus(grid.x.vector(inner), point))
}

/// A side without ends, in a frame whose second axis is the direction of the rays.
#[derive(Default)]
struct Curve {
    across: Point,
    /// The length after which it repeats, if it does not close.
    period: Option<f64>,
    segments: Vec<[Point; 2]>,
    bounds: Bounds<2>,
    bins: Bins<1>,
    /// Whether a ray from the medium crosses it an odd number of times.
    odd_in_medium: bool,
}

impl Curve {
    fn trace<const D: usize>(&mut self, grid: &Geometry<D>, lattice: &Lattice<D>, side: Side) {
        let period = translation(grid, 1 - side.axis).map(planar);
        self.period = period.map(norm);
        self.across = period.map_or([1.0, 0.0], |period| scaled(period, 1.0 / norm(period)));
        self.segments.clear();
        for ends in edges(grid, side) {
            self.segments.push(ends.map(|node| self.in_frame(planar(grid.x.vector(node)))));
        }
        // The ends must meet exactly, or a ray could slip between them.
        let ([s, t], last) = (self.segments[0][0], self.segments.len() - 1);
        self.segments[last][1] = [s + self.period.unwrap_or(0.0), t];
        for turn in self.period.into_iter().flat_map(|period| [-period, period]) {
            self.segments.extend_from_within(..=last);
            let copies = self.segments.iter_mut().rev().take(last + 1).flatten();
            copies.for_each(|point| point[0] += turn);
        }
        if self.period.is_some() {
            self.segments[2 * last + 1][1] = [s, t];
        }
        self.bounds = Bounds::around(self.segments.iter().flatten().copied());
        self.bins.boxes.clear();
        self.bins.boxes.extend(self.segments.iter().map(|[a, b]| Bounds::around([[a[0]], [b[0]]])));
        self.bins.sort();

        // By a vote, since a part of the side may have crossed another part.
        let beside = |node| planar(test_point(grid, lattice, grid.layout.index(node)));
        let odd = grid.layout.side(side).filter(|&node| self.is_odd(beside(node))).count();
        self.odd_in_medium = 2 * odd > last + 1;
    }

    #[inline]
    fn in_frame(&self, [x, y]: Point) -> Point {
        let [cosine, sine] = self.across;
        [cosine * x + sine * y, cosine * y - sine * x]
    }

    #[inline]
    fn is_odd(&self, point: Point) -> bool {
        let [mut s, t] = self.in_frame(point);
        if let Some(period) = self.period {
            s -= period * ((s - self.segments[0][0][0]) / period).floor();
        } else if !self.bounds.holds([s, t]) {
            return false;
        }
        let crossed = self.bins.holding([s]).filter(|&segment| {
            let [a, b] = self.segments[segment];
            (a[0] <= s) != (b[0] <= s) && a[1] + (s - a[0]) / (b[0] - a[0]) * (b[1] - a[1]) > t
        });
        crossed.count() % 2 == 1
    }
}

/// One grid's physical sides.
#[derive(Default)]
pub(super) struct Walls {
    curves: Vec<Curve>,
    /// Physical sides with ends, and overlap sides beside them.
    open: Vec<[Point; 2]>,
    doors: Vec<[Point; 2]>,
}

/// Whether a side has no ends.
pub(super) fn is_endless<const D: usize>(lattice: &Lattice<D>, side: Side) -> bool {
    lattice.layout.periodic[1 - side.axis]
}

pub(super) fn distance_to_segment(point: Point, [a, b]: [Point; 2]) -> f64 {
    let (edge, offset) = (minus(b, a), minus(point, a));
    norm(add_scaled(offset, -(dot(offset, edge) / dot(edge, edge)).clamp(0.0, 1.0), edge))
}

impl Walls {
    pub fn trace<const D: usize>(&mut self, grid: &Geometry<D>, lattice: &Lattice<D>) {
        let endless = || lattice.sides(SideRole::Physical).filter(|&s| is_endless(lattice, s));
        self.curves.resize_with(endless().count(), Curve::default);
        for (curve, side) in self.curves.iter_mut().zip(endless()) {
            curve.trace(grid, lattice, side);
        }
        let lists = [(&mut self.open, SideRole::Physical), (&mut self.doors, SideRole::Overlap)];
        for (segments, role) in lists {
            let sides = lattice.sides(role).filter(|&side| !is_endless(lattice, side));
            let edges = sides.flat_map(|side| edges(grid, side));
            segments.clear();
            segments.extend(edges.map(|ends| ends.map(|node| planar(grid.x.vector(node)))));
        }
    }

    /// Whether they cut nothing far from the grid, as a body's outline does not.
    pub fn cut_only_within(&self) -> bool {
        self.open.is_empty() && self.curves.iter().all(|c| c.period.is_none() && !c.odd_in_medium)
    }

    /// Whether a side without ends shuts the point out of the medium.
    #[inline]
    pub fn encloses(&self, point: Point) -> bool {
        self.curves.iter().any(|curve| curve.is_odd(point) != curve.odd_in_medium)
    }

    /// Whether a point outside the grid lies behind a side with ends.
    #[inline]
    pub fn screens(&self, point: Point) -> bool {
        let distance = |segments: &[[Point; 2]]| {
            segments.iter().map(|&s| distance_to_segment(point, s)).fold(f64::INFINITY, f64::min)
        };
        !self.open.is_empty()
            && (self.doors.is_empty()
                || distance(&self.open) < (1.0 - 1e-9) * distance(&self.doors))
    }
}
