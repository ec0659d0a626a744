//! Hole cutting in two dimensions: finds the points that lie behind a grid's physical sides.
//!
//! An endless wall, one that is closed or periodic, divides the plane in two. Ray casting tells the
//! halves apart, by whether a ray from the point crosses the wall an odd number of times. An open
//! wall, one with two ends, does not divide the plane. A point outside its grid counts as behind it
//! if the wall is nearer to the point than any overlap side with ends is.

use super::bins::{Bins, Bounds};
use super::input::SideRole;
use super::lattice::{Lattice, translation};
use super::surfaces::wraps_body;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled};
use crate::grid::{Geometry, Node, Side};

/// A node on a wall is tested this share of a cell inside its grid. The value is a convention: far
/// above rounding error, and far below a cell.
const TEST_POINT_INSET: f64 = 1e-3;

pub(super) type Point = [f64; 2];

pub(super) fn planar<const D: usize>(point: [f64; D]) -> Point {
    assert_eq!(D, 2, "polygons are cut and clipped only in the plane");
    [point[0], point[1]]
}

/// The two end nodes of each cell edge along a side, which the grid must hold whole.
pub(super) fn edges<const D: usize>(
    grid: &Geometry<D>,
    side: Side,
) -> impl Iterator<Item = [Node; 2]> + use<D> {
    let (layout, axis) = (grid.layout, 1 - side.axis);
    let count = layout.whole[axis] - usize::from(!layout.periodic[axis]);
    layout.side(side).take(count).map(move |node| [node, layout.shift(node, axis, 1)])
}

/// The point at which a node is tested for hole cutting. A node on a wall is moved slightly into
/// its grid, so that the wall it lies on cannot cut it.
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
    add_scaled(point, TEST_POINT_INSET, minus(grid.x.vector(inner), point))
}

/// A closed or periodic wall as a polyline, in a frame whose second axis is the direction of the
/// rays.
#[derive(Default)]
struct EndlessWall {
    /// The frame's first axis, a unit vector.
    across: Point,
    /// The length after which the wall repeats. It is `None` if the wall is closed.
    period: Option<f64>,
    segments: Vec<[Point; 2]>,
    bounds: Bounds<2>,
    bins: Bins<1>,
    /// Whether a ray from inside the domain crosses the wall an odd number of times.
    odd_in_medium: bool,
}

impl EndlessWall {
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

        // Points just inside the grid give the parity. The majority decides, since the wall may
        // have crossed itself.
        let just_inside = |node| planar(test_point(grid, lattice, grid.layout.index(node)));
        let odd = grid.layout.side(side).filter(|&node| self.is_odd(just_inside(node))).count();
        self.odd_in_medium = 2 * odd > last + 1;
    }

    #[inline]
    fn in_frame(&self, [x, y]: Point) -> Point {
        let [cosine, sine] = self.across;
        [cosine * x + sine * y, cosine * y - sine * x]
    }

    /// Whether the ray from a point crosses the wall an odd number of times.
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

/// The hole cutters of one grid: its physical sides.
#[derive(Default)]
pub(super) struct Walls {
    endless: Vec<EndlessWall>,
    /// The edges of the physical sides that have ends.
    open_wall_edges: Vec<[Point; 2]>,
    /// The edges of the overlap sides that have ends.
    overlap_edges: Vec<[Point; 2]>,
}

/// Whether a side is closed or periodic, and so has no ends.
pub(super) fn is_endless<const D: usize>(lattice: &Lattice<D>, side: Side) -> bool {
    if D == 2 { lattice.layout.periodic[1 - side.axis] } else { wraps_body(lattice, side) }
}

pub(super) fn distance_to_segment(point: Point, [a, b]: [Point; 2]) -> f64 {
    let (edge, offset) = (minus(b, a), minus(point, a));
    norm(add_scaled(offset, -(dot(offset, edge) / dot(edge, edge)).clamp(0.0, 1.0), edge))
}

impl Walls {
    /// Takes the walls from the grid's current coordinates.
    pub fn trace<const D: usize>(&mut self, grid: &Geometry<D>, lattice: &Lattice<D>) {
        let endless_sides =
            || lattice.sides(SideRole::Physical).filter(|&s| is_endless(lattice, s));
        self.endless.resize_with(endless_sides().count(), EndlessWall::default);
        for (wall, side) in self.endless.iter_mut().zip(endless_sides()) {
            wall.trace(grid, lattice, side);
        }
        let lists = [
            (&mut self.open_wall_edges, SideRole::Physical),
            (&mut self.overlap_edges, SideRole::Overlap),
        ];
        for (segments, role) in lists {
            let sides = lattice.sides(role).filter(|&side| !is_endless(lattice, side));
            let edges = sides.flat_map(|side| edges(grid, side));
            segments.clear();
            segments.extend(edges.map(|ends| ends.map(|node| planar(grid.x.vector(node)))));
        }
    }

    /// Whether the walls cut only points within the grid's bounding box. The outline of a body does
    /// so; an outer boundary, which cuts everything outside it, does not.
    pub fn cut_only_locally(&self) -> bool {
        self.open_wall_edges.is_empty()
            && self.endless.iter().all(|c| c.period.is_none() && !c.odd_in_medium)
    }

    /// Whether an endless wall separates the point from the domain.
    #[inline]
    pub fn is_behind_endless_wall(&self, point: Point) -> bool {
        self.endless.iter().any(|wall| wall.is_odd(point) != wall.odd_in_medium)
    }

    /// Whether a point lies behind a wall with ends. The point must be outside the grid.
    #[inline]
    pub fn is_behind_open_wall(&self, point: Point) -> bool {
        let distance = |segments: &[[Point; 2]]| {
            segments.iter().map(|&s| distance_to_segment(point, s)).fold(f64::INFINITY, f64::min)
        };
        !self.open_wall_edges.is_empty()
            && (self.overlap_edges.is_empty()
                || distance(&self.open_wall_edges) < (1.0 - 1e-9) * distance(&self.overlap_edges))
    }
}
