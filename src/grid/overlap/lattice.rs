//! The index space of one component grid: its sides, and the neighbours that its stencils read.
//!
//! The nodes of all the grids are numbered consecutively, grid after grid. That number is a node's
//! id. The nodes that this rank searches for donors are numbered likewise, by their slots.
//! A strip is a body-fitted grid that runs all the way round a closed wall.

use std::ops::Range;

use super::input::{Fringe, Grids, Member, SideRole};
use crate::grid::tensor::{add_scaled, dot, minus, norm};
use crate::grid::{Geometry, Layout, Side};

/// The boundary conditions at a node on a physical side read this many nodes inward.
const CLOSURE_DEPTH: isize = 3;

/// A node's grid and index.
pub(super) type Site<const D: usize> = (usize, [isize; D]);

pub(super) struct Lattice<const D: usize> {
    pub member: Member,
    /// The whole grid, and this rank's block of it.
    pub layout: Layout<D>,
    pub own: Layout<D>,
    /// The nodes that this rank searches: its own in space, and all of them in the plane.
    pub searched: Layout<D>,
    /// If the grid is a strip, its wall: a closed physical side whose opposite is an overlap side.
    pub wall: Option<Side>,
    /// The translations under which the domain is periodic. They are at right angles to each other.
    pub periods: Vec<[f64; D]>,
    first_id: usize,
    first_slot: usize,
    /// The offsets of the nodes that an interior node reads, as an index and as an id. The 3^D
    /// nearest come first.
    stencil_steps: Vec<([isize; D], isize)>,
    stencil_radius: isize,
}

/// The 3^D steps of at most one along each axis.
pub(super) fn box_steps<const D: usize>() -> impl Iterator<Item = [isize; D]> {
    (0..3_isize.pow(D as u32))
        .map(|code| std::array::from_fn(|axis| code / 3_isize.pow(axis as u32) % 3 - 1))
}

pub(super) fn stepped<const D: usize>(index: [isize; D], step: [isize; D]) -> [isize; D] {
    std::array::from_fn(|axis| index[axis] + step[axis])
}

/// The index of every node of a block, with axis 0 running fastest.
fn indices<const D: usize>(block: Layout<D>) -> impl Iterator<Item = [isize; D]> {
    let mut next = block.first;
    (0..block.count()).map(move |_| {
        let index = next;
        for axis in 0..D {
            next[axis] += 1;
            if next[axis] < block.lines(axis).end {
                break;
            }
            next[axis] = block.first[axis];
        }
        index
    })
}

/// The grid and the index of the node with this id.
pub(super) fn site_of<const D: usize>(lattices: &[Lattice<D>], id: usize) -> Site<D> {
    let grid = lattices.partition_point(|lattice| lattice.ids().end <= id);
    (grid, lattices[grid].index(id))
}

/// The shift of the coordinates over one period of an axis. It is `None` if the axis is not
/// periodic, or closes on itself as in an O-grid.
pub(super) fn translation<const D: usize>(grid: &Geometry<D>, axis: usize) -> Option<[f64; D]> {
    (grid.layout.periodic[axis] && !grid.closed_axes()[axis]).then(|| grid.period(axis))
}

impl<const D: usize> Lattice<D> {
    /// One lattice for each grid. All take their periods from the grid that has the most.
    pub fn all(grids: Grids<D>, members: Vec<Member>, fringe_kind: Fringe) -> Vec<Self> {
        let periods = (0..members.len())
            .map(|grid| (0..D).filter_map(|axis| translation(grids(grid), axis)).collect())
            .max_by_key(Vec::len)
            .unwrap_or_default();
        let mut lattices: Vec<Self> = Vec::new();
        for (grid, member) in members.into_iter().enumerate() {
            let ends = |last: &Self| [last.ids().end, last.first_slot + last.searched.count()];
            let firsts = lattices.last().map_or([0; 2], ends);
            lattices.push(Self::new(grids(grid), member, fringe_kind, firsts, periods.clone()));
        }
        lattices
    }

    fn new(
        grid: &Geometry<D>,
        member: Member,
        fringe_kind: Fringe,
        [first_id, first_slot]: [usize; 2],
        periods: Vec<[f64; D]>,
    ) -> Self {
        let (layout, own) = (grid.layout.of_whole_grid(), grid.layout);
        let searched = if D == 2 { layout } else { own };
        let wall = Side::all::<D>().find(|side| {
            member.sides[side.index()] == SideRole::Physical
                && member.sides[side.index() ^ 1] == SideRole::Overlap
                && (0..D).all(|axis| axis == side.axis || grid.closed_axes()[axis])
        });
        let stencil_radius = if fringe_kind == Fringe::Double { 2 } else { 1 };
        let far = Side::all::<D>().filter(|_| stencil_radius == 2).map(|side| {
            std::array::from_fn(|axis| if axis == side.axis { 2 * side.outward() } else { 0 })
        });
        let id_step = |step: [isize; D]| {
            (0..D).rev().fold(0, |total, axis| total * layout.nodes[axis] as isize + step[axis])
        };
        let stencil_steps = box_steps().chain(far).map(|step| (step, id_step(step))).collect();
        Self {
            member,
            layout,
            own,
            searched,
            wall,
            periods,
            first_id,
            first_slot,
            stencil_steps,
            stencil_radius,
        }
    }

    pub fn ids(&self) -> Range<usize> {
        self.first_id..self.first_id + self.layout.count()
    }

    #[inline]
    pub fn id(&self, index: [isize; D]) -> usize {
        self.first_id + self.layout.ordinal(index)
    }

    pub fn index(&self, id: usize) -> [isize; D] {
        let mut rest = id - self.first_id;
        self.layout.nodes.map(|count| {
            let index = rest % count;
            rest /= count;
            index as isize
        })
    }

    /// The id and the index of every node.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, [isize; D])> + use<D> {
        self.ids().zip(indices(self.layout))
    }

    /// The slot, the id and the index of every node that this rank searches.
    pub fn searched_nodes(&self) -> impl Iterator<Item = (usize, usize, [isize; D])> {
        let is_part = self.searched.ranks.are_several();
        let nodes = (self.first_slot..).zip(indices(self.searched));
        nodes.map(move |(slot, index)| (slot, if is_part { self.id(index) } else { slot }, index))
    }

    /// `None` if another rank searches the node. Periodic axes wrap.
    #[inline]
    pub fn slot(&self, index: [isize; D]) -> Option<usize> {
        if !self.searched.ranks.are_several() {
            return Some(self.id(index));
        }
        let index = self.wrapped(index);
        self.searched.find(index).map(|_| self.first_slot + self.searched.ordinal(index))
    }

    pub fn wrapped(&self, index: [isize; D]) -> [isize; D] {
        std::array::from_fn(|axis| index[axis].rem_euclid(self.layout.nodes[axis] as isize))
    }

    fn contains(&self, index: [isize; D]) -> bool {
        let Layout { nodes, periodic, .. } = self.layout;
        (0..D).all(|axis| periodic[axis] || (0..nodes[axis] as isize).contains(&index[axis]))
    }

    #[inline]
    fn is_inside_by(&self, index: [isize; D], lines: isize) -> bool {
        (0..D).all(|a| index[a] >= lines && index[a] + lines < self.layout.nodes[a] as isize)
    }

    pub fn sides(&self, role: SideRole) -> impl Iterator<Item = Side> {
        Side::all::<D>().filter(move |side| self.member.sides[side.index()] == role)
    }

    /// The index of the grid line on which a side lies.
    pub fn line(&self, side: Side) -> isize {
        self.layout.line_of(side)
    }

    /// A side with this role on which the node lies, if there is one.
    #[inline]
    pub fn side_at(&self, index: [isize; D], role: SideRole) -> Option<Side> {
        if self.is_inside_by(index, 1) {
            return None;
        }
        self.sides(role).find(|&side| index[side.axis] == self.line(side))
    }

    /// Whether `test` holds for the id of every node that an interior node here would read.
    #[inline]
    pub fn all_in_stencil(&self, index: [isize; D], mut test: impl FnMut(usize) -> bool) -> bool {
        if self.is_inside_by(index, self.stencil_radius) {
            let id = self.id(index);
            return self.stencil_steps.iter().all(|&(_, step)| test(id.wrapping_add_signed(step)));
        }
        let mut test = |index| !self.contains(index) || test(self.id(index));
        let mut walls = self.sides(SideRole::Physical).filter(|&s| index[s.axis] == self.line(s));
        self.stencil_steps.iter().all(|&(step, _)| test(stepped(index, step)))
            && walls.all(|side| {
                let mut inner = index;
                inner[side.axis] -= (CLOSURE_DEPTH - 1) * side.outward();
                box_steps().all(|step| test(stepped(inner, step)))
            })
    }

    /// The indices of the nodes at most one step from `centre`.
    pub fn around(&self, centre: [isize; D]) -> impl Iterator<Item = [isize; D]> {
        box_steps().map(move |step| stepped(centre, step)).filter(|&index| self.contains(index))
    }

    /// Whether `test` holds for the id of every node of the donor stencil at `centre`.
    #[inline]
    pub fn all_in_donor(&self, centre: [isize; D], mut test: impl FnMut(usize) -> bool) -> bool {
        if self.is_inside_by(centre, 1) {
            let (id, nearest) = (self.id(centre), &self.stencil_steps[..3_usize.pow(D as u32)]);
            return nearest.iter().all(|&(_, step)| test(id.wrapping_add_signed(step)));
        }
        self.around(centre).all(|index| test(self.id(index)))
    }

    /// The distance in cells between two fractional indices. On a periodic axis it is the shorter
    /// way round.
    pub fn distance(&self, axis: usize, a: f64, b: f64) -> f64 {
        let (direct, count) = ((a - b).abs(), self.layout.nodes[axis] as f64);
        if self.layout.periodic[axis] { direct.min((count - direct).abs()) } else { direct }
    }

    /// The distance from a strip's wall to a point at the fractional index `r`. It is `None` if the
    /// grid is not a strip. `grid` must hold the wall.
    pub fn depth(&self, grid: &Geometry<D>, point: [f64; D], r: [f64; D]) -> Option<f64> {
        let wall = self.wall?;
        let mut foot = r.map(|r| r.round() as isize);
        foot[wall.axis] = self.line(wall);
        Some(norm(minus(point, grid.point(foot))))
    }

    /// The periodic image of a point that is nearest to `target`.
    #[inline]
    pub fn image_near(&self, point: [f64; D], target: [f64; D]) -> [f64; D] {
        self.periods.iter().fold(point, |point, &period| {
            add_scaled(
                point,
                (dot(minus(target, point), period) / dot(period, period)).round(),
                period,
            )
        })
    }

    /// The periodic image of a point that is nearest to `target`, and those one period from it.
    #[inline]
    pub fn images(&self, point: [f64; D], target: [f64; D]) -> impl Iterator<Item = [f64; D]> {
        let nearest = self.image_near(point, target);
        (0..3_usize.pow(self.periods.len() as u32)).map(move |mut code| {
            self.periods.iter().fold(nearest, |image, &period| {
                let turns = [0.0, -1.0, 1.0][code % 3];
                code /= 3;
                add_scaled(image, turns, period)
            })
        })
    }
}
