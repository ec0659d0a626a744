//! Finds which nodes could be interior and which could be fringe, before the overlap is minimised.
//!
//! A node can be interior if its stencil reads no hole. It can be fringe if it has a donor stencil
//! of nodes that can be interior. A fringe node without one is an orphan, and is blanked. That may
//! make new orphans, so the passes repeat until none is left. If the blanking reaches a wall, the
//! grids cannot be connected.

use super::coverage::Coverage;
use super::donor::INTERPOLATION_REACH;
use super::error::{OverlapError, OverlapFault};
use super::input::{Grids, SideRole};
use super::lattice::{Lattice, Site};
use super::status::Status;
use super::walls::is_endless;
use crate::grid::Side;

/// Each pass peels one layer of nodes. If orphans remain after this many, the blanking is taken to
/// be spreading through the whole domain. The value is a convention: a larger one tolerates more
/// peeling, and takes longer to report grids that do not connect.
const MAX_ORPHAN_PASSES: usize = 16;
/// A wall node within this many cells of another grid's wall lies on that same wall, and so crosses
/// none of its cells. The value is a convention: it allows for two discretisations of one curve,
/// and is well below a cell.
const SHARED_WALL_CELLS: f64 = 0.1;
/// A failure is blamed on a narrow gap if another wall lies within this many grid lines. It only
/// chooses the message. The value is a convention, somewhat above the five cells that a gap needs.
const NARROW_GAP_LINES: usize = 8;

/// The grids, and the best status that each of their nodes could have.
pub(super) struct Eligibility<'a, const D: usize> {
    pub grids: Grids<'a, D>,
    pub lattices: &'a [Lattice<D>],
    pub coverage: &'a Coverage<D>,
    /// For each id, the best status that the node could have: interior, or else fringe, or else
    /// hole.
    pub best: &'a mut Vec<Status>,
}

impl<const D: usize> Eligibility<'_, D> {
    /// Fills `best`, or explains why the grids cannot be connected.
    pub fn find(&mut self) -> Result<(), OverlapError> {
        self.cut_holes();
        if let Some((site, other)) = self.wall_contact() {
            let other = self.lattices[other].member.name.clone();
            return Err(self.error(OverlapFault::Contact { other }, site));
        }
        let mut last = None;
        for _ in 0..MAX_ORPHAN_PASSES {
            match self.blank_orphans() {
                None if self.best.contains(&Status::Interior) => return Ok(()),
                None => break,
                Some(site) => last = Some(site),
            }
            if last.is_some_and(|site| self.is_needed(site)) {
                break;
            }
            self.demote_beside_holes();
        }
        Err(self.diagnose(last.unwrap_or((0, [0; D]))))
    }

    /// Blanks the nodes that walls cut. Of the rest, those on an overlap side or beside a hole
    /// become fringe, and the others interior.
    fn cut_holes(&mut self) {
        self.best.clear();
        for lattice in self.lattices {
            self.best.extend(lattice.nodes().map(|(id, index)| match self.coverage.cutter(id) {
                Some(_) => Status::Hole,
                None if lattice.side_at(index, SideRole::Overlap).is_some() => Status::Fringe,
                None => Status::Interior,
            }));
        }
        self.demote_crossed_cells();
        self.demote_beside_holes();
    }

    /// Makes fringe the corners of each cell that holds a wall node of another grid. A thin body
    /// may cut no node at all, and yet no stencil may reach across it.
    fn demote_crossed_cells(&mut self) {
        let coverage = self.coverage;
        for candidate in wall_nodes(self.lattices).flat_map(|(_, _, id)| coverage.candidates(id)) {
            let lattice = &self.lattices[candidate.grid];
            let mut sides = lattice.sides(SideRole::Physical);
            if sides.any(|side| {
                (candidate.r[side.axis] - lattice.line(side) as f64).abs() < SHARED_WALL_CELLS
            }) {
                continue;
            }
            for index in lattice.around(candidate.r.map(|r| r.round() as isize)) {
                let best = &mut self.best[lattice.id(index)];
                let is_corner = (0..D).all(|a| (index[a] as f64 - candidate.r[a]).abs() < 1.0);
                if is_corner && *best == Status::Interior {
                    *best = Status::Fringe;
                }
            }
        }
    }

    /// Makes fringe every interior node whose stencil reads a hole.
    fn demote_beside_holes(&mut self) {
        for lattice in self.lattices {
            for (id, index) in lattice.nodes() {
                if self.best[id] == Status::Interior
                    && !lattice.all_in_stencil(index, |read| self.best[read] != Status::Hole)
                {
                    self.best[id] = Status::Fringe;
                }
            }
        }
    }

    /// A node on an endless wall that another wall cuts, and the grid that cuts it. A wall with
    /// ends is exempt, because it may run into a body.
    fn wall_contact(&self) -> Option<(Site<D>, usize)> {
        let mut endless = wall_nodes(self.lattices).filter(|&(_, endless, _)| endless);
        endless.find_map(|(site, _, id)| Some((site, self.coverage.cutter(id)?)))
    }

    /// Whether the node is fringe and has no donor stencil whose nodes can all be interior.
    fn is_orphan(&self, id: usize) -> bool {
        let can_be_interior = |id: usize| self.best[id] == Status::Interior;
        self.best[id] == Status::Fringe
            && self.coverage.candidates(id).iter().all(|candidate| {
                self.lattices[candidate.grid]
                    .best_stencil(candidate.r, INTERPOLATION_REACH, can_be_interior)
                    .is_none()
            })
    }

    /// Whether the node lies on a wall that would be lost with it. In space, another grid's wall
    /// may end on that one, and a node just behind the first, which no grid covers, may go.
    fn is_needed(&self, (grid, index): Site<D>) -> bool {
        let lattice = &self.lattices[grid];
        let faces_overlap =
            |side: Side| lattice.member.sides[side.index() ^ 1] == SideRole::Overlap;
        let is_covered = !self.coverage.candidates(lattice.id(index)).is_empty();
        let mut walls = lattice
            .sides(SideRole::Physical)
            .filter(|&side| index[side.axis] == lattice.line(side));
        walls.any(|side| D == 2 || is_covered || faces_overlap(side))
    }

    /// Makes a hole of every orphan. Returns one of them, on a wall if any lies on a wall.
    fn blank_orphans(&mut self) -> Option<Site<D>> {
        let mut blanked = None;
        for (grid, lattice) in self.lattices.iter().enumerate() {
            for (id, index) in lattice.nodes() {
                if self.is_orphan(id) {
                    self.best[id] = Status::Hole;
                    if blanked.is_none() || self.is_needed((grid, index)) {
                        blanked = Some((grid, index));
                    }
                }
            }
        }
        blanked
    }

    /// Finds the cause of a failure. `last` is the last orphan that was blanked, which may be far
    /// from the cause, so this looks again at the orphans of the first pass.
    fn diagnose(&mut self, last: Site<D>) -> OverlapError {
        self.cut_holes();
        if let Some(other) = self.opposite_wall(last) {
            let other = self.lattices[other].member.name.clone();
            return self.error(OverlapFault::NarrowGap { other }, last);
        }
        let nodes = self.lattices.iter().enumerate().flat_map(|(grid, lattice)| {
            lattice.nodes().map(move |(id, index)| (id, (grid, index)))
        });
        let is_read = |(grid, index): Site<D>| {
            !self.lattices[grid].all_in_stencil(index, |id| self.best[id] != Status::Interior)
        };
        let orphans = nodes.filter(|&(id, site)| self.is_orphan(id) && is_read(site));
        // Blame first a node on an overlap side that no grid covers, then any node on an overlap
        // side. Among equals, take the nearest to `last`.
        let rank = |&(id, site): &(usize, Site<D>)| {
            let is_edge = self.lattices[site.0].side_at(site.1, SideRole::Overlap).is_some();
            let distance = self.separation(site, last);
            (!(is_edge && self.coverage.candidates(id).is_empty()), !is_edge, distance.to_bits())
        };
        match orphans.min_by_key(rank) {
            Some(orphan) if !rank(&orphan).0 => self.error(OverlapFault::Orphan, orphan.1),
            orphan => self.error(OverlapFault::ThinOverlap, orphan.map_or(last, |(_, site)| site)),
        }
    }

    /// The grid whose wall faces this wall node across a narrow gap, if there is one.
    fn opposite_wall(&self, (grid, mut index): Site<D>) -> Option<usize> {
        let lattice = &self.lattices[grid];
        let side = lattice.side_at(index, SideRole::Physical)?;
        (1..lattice.layout.nodes[side.axis].min(NARROW_GAP_LINES)).find_map(|_| {
            index[side.axis] -= side.outward();
            lattice.around(index).find_map(|near| self.coverage.cutter(lattice.id(near)))
        })
    }

    pub fn point(&self, (grid, index): Site<D>) -> [f64; D] {
        (self.grids)(grid).x.vector(self.lattices[grid].layout.node(index))
    }

    fn separation(&self, a: Site<D>, b: Site<D>) -> f64 {
        (self.grids)(0).separation(self.point(a), self.point(b))
    }

    pub fn error(&self, fault: OverlapFault, site: Site<D>) -> OverlapError {
        OverlapError::new(fault, (site.0, self.point(site)), self.lattices, |id| self.best[id])
    }
}

/// Lists every node on a physical side, with whether that side is endless and with its id.
fn wall_nodes<const D: usize>(
    lattices: &[Lattice<D>],
) -> impl Iterator<Item = (Site<D>, bool, usize)> {
    lattices.iter().enumerate().flat_map(|(grid, lattice)| {
        lattice.sides(SideRole::Physical).flat_map(move |side| {
            let indices = lattice.layout.side(side).map(|node| lattice.layout.index(node));
            indices.map(move |index| ((grid, index), is_endless(lattice, side), lattice.id(index)))
        })
    })
}
