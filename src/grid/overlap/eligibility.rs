//! Finds which nodes could be interior and which could be fringe, before the overlap is minimised.
//!
//! A node can be interior if its stencil reads no hole. It can be fringe if it has a donor stencil
//! of nodes that can be interior. A fringe node without one is an orphan, and is blanked. That may
//! make new orphans, so the passes repeat until none is left. If the blanking reaches a wall, the
//! grids cannot be connected.
//!
//! Each rank judges the nodes that it searches. A pass only ever lowers a status, so the ranks agree after it.

use super::coverage::Coverage;
use super::donor::INTERPOLATION_REACH;
use super::error::{OverlapError, OverlapFault};
use super::input::{Grids, SideRole};
use super::lattice::{Lattice, Site, site_of};
use super::status::Status;
use super::walls::is_endless;
use crate::grid::Side;
use crate::parallel::Ranks;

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
                Some((site, is_needed)) => {
                    last = Some(site);
                    if is_needed {
                        break;
                    }
                }
            }
            self.demote_beside_holes();
        }
        Err(self.diagnose(last.unwrap_or((0, [0; D]))))
    }

    pub fn ranks(&self) -> Ranks {
        self.lattices[0].searched.ranks
    }

    /// Blanks the nodes that walls cut. Of the rest, those on an overlap side or beside a hole
    /// become fringe, and the others interior.
    fn cut_holes(&mut self) {
        self.best.clear();
        self.best.resize(self.lattices[self.lattices.len() - 1].ids().end, Status::Interior);
        for lattice in self.lattices {
            for (slot, id, index) in lattice.searched_nodes() {
                if self.coverage.cutter(slot).is_some() {
                    self.best[id] = Status::Hole;
                } else if lattice.side_at(index, SideRole::Overlap).is_some() {
                    self.best[id] = Status::Fringe;
                }
            }
        }
        self.demote_crossed_cells();
        Status::agree(self.ranks(), self.best);
        self.demote_beside_holes();
    }

    /// Makes fringe the corners of each cell that holds a wall node of another grid. A thin body
    /// may cut no node at all, and yet no stencil may reach across it.
    fn demote_crossed_cells(&mut self) {
        let coverage = self.coverage;
        for candidate in wall_nodes(self.lattices).flat_map(|(.., slot)| coverage.candidates(slot))
        {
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
            for (_, id, index) in lattice.searched_nodes() {
                if self.best[id] == Status::Interior
                    && !lattice.all_in_stencil(index, |read| self.best[read] != Status::Hole)
                {
                    self.best[id] = Status::Fringe;
                }
            }
        }
        Status::agree(self.ranks(), self.best);
    }

    /// A node on an endless wall that another wall cuts, and the grid that cuts it. A wall with
    /// ends is exempt, because it may run into a body.
    fn wall_contact(&self) -> Option<(Site<D>, usize)> {
        let mut endless = wall_nodes(self.lattices).filter(|&(_, endless, _)| endless);
        let own = endless.find_map(|((grid, index), _, slot)| {
            let id = self.lattices[grid].id(index) as f64;
            Some((-id, [id, self.coverage.cutter(slot)? as f64]))
        });
        let (_, [id, cutter]) = self.ranks().best(own)?;
        Some((site_of(self.lattices, id as usize), cutter as usize))
    }

    /// Whether the node is fringe and has no donor stencil whose nodes can all be interior.
    fn is_orphan(&self, slot: usize, id: usize) -> bool {
        let can_be_interior = |id: usize| self.best[id] == Status::Interior;
        self.best[id] == Status::Fringe
            && self.coverage.candidates(slot).iter().all(|candidate| {
                self.lattices[candidate.grid]
                    .best_stencil(candidate.r, INTERPOLATION_REACH, can_be_interior)
                    .is_none()
            })
    }

    /// Whether the node lies on a wall that would be lost with it. In space, another grid's wall
    /// may end on that one, and a node just behind the first, which no grid covers, may go.
    fn is_needed(&self, slot: usize, (grid, index): Site<D>) -> bool {
        let lattice = &self.lattices[grid];
        let faces_overlap =
            |side: Side| lattice.member.sides[side.index() ^ 1] == SideRole::Overlap;
        let is_covered = !self.coverage.candidates(slot).is_empty();
        let mut walls = lattice
            .sides(SideRole::Physical)
            .filter(|&side| index[side.axis] == lattice.line(side));
        walls.any(|side| D == 2 || is_covered || faces_overlap(side))
    }

    /// Makes a hole of every orphan. Returns the last that is needed, or else the first, and whether it is needed.
    fn blank_orphans(&mut self) -> Option<(Site<D>, bool)> {
        let mut blanked = None;
        for (grid, lattice) in self.lattices.iter().enumerate() {
            for (slot, id, index) in lattice.searched_nodes() {
                if self.is_orphan(slot, id) {
                    self.best[id] = Status::Hole;
                    let (is_needed, id) = (self.is_needed(slot, (grid, index)), id as f64);
                    if blanked.is_none() || is_needed {
                        blanked = Some((if is_needed { id + 1.0 } else { -id }, [id]));
                    }
                }
            }
        }
        let (key, [id]) = self.ranks().best(blanked)?;
        Status::agree(self.ranks(), self.best);
        Some((site_of(self.lattices, id as usize), key > 0.0))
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
            lattice.searched_nodes().map(move |(slot, id, index)| (slot, id, (grid, index)))
        });
        let is_read = |(grid, index): Site<D>| {
            !self.lattices[grid].all_in_stencil(index, |id| self.best[id] != Status::Interior)
        };
        let orphans = nodes.filter(|&(slot, id, site)| self.is_orphan(slot, id) && is_read(site));
        // Blame first a node on an overlap side that no grid covers, then any node on an overlap
        // side. Among equals, take the nearest to `last`.
        let target = self.agreed_point(last);
        let blame = |(slot, id, site): (usize, usize, Site<D>)| {
            let is_edge = self.lattices[site.0].side_at(site.1, SideRole::Overlap).is_some();
            let is_uncovered = is_edge && self.coverage.candidates(slot).is_empty();
            let distance = (self.grids)(0).separation(self.point(site), target);
            (u8::from(is_edge) + u8::from(is_uncovered), distance, id)
        };
        let own =
            orphans.map(blame).min_by_key(|&(guilt, distance, _)| (!guilt, distance.to_bits()));
        let worst = self.ranks().max(own.map_or(0, |own| own.0).into());
        let own = own.filter(|own| f64::from(own.0) == worst);
        let blamed = self.ranks().best(own.map(|(_, distance, id)| (-distance, [id as f64])));
        let site = blamed.map_or(last, |(_, [id])| site_of(self.lattices, id as usize));
        self.error(
            if worst == 2.0 { OverlapFault::Orphan } else { OverlapFault::ThinOverlap },
            site,
        )
    }

    /// The grid whose wall faces this wall node across a narrow gap, if there is one.
    fn opposite_wall(&self, (grid, mut index): Site<D>) -> Option<usize> {
        let lattice = &self.lattices[grid];
        let side = lattice.side_at(index, SideRole::Physical)?;
        (1..lattice.layout.nodes[side.axis].min(NARROW_GAP_LINES)).find_map(|_| {
            index[side.axis] -= side.outward();
            let own =
                lattice.around(index).find_map(|near| self.coverage.cutter(lattice.slot(near)?));
            self.ranks().first(own.map(|grid| [grid as f64])).map(|[grid]| grid as usize)
        })
    }

    /// Where a node lies that this rank searches.
    pub fn point(&self, (grid, index): Site<D>) -> [f64; D] {
        (self.grids)(grid).point(index)
    }

    /// Where any node lies. It is collective.
    fn agreed_point(&self, site: Site<D>) -> [f64; D] {
        let own = self.lattices[site.0].slot(site.1).map(|_| self.point(site));
        self.ranks().first(own).expect("some rank has the node")
    }

    pub fn error(&self, fault: OverlapFault, site: Site<D>) -> OverlapError {
        OverlapError::new(fault, (site.0, self.agreed_point(site)), self.lattices, |id| {
            self.best[id]
        })
    }
}

/// Lists the searched nodes on the physical sides, each with whether its side is endless, and its slot.
fn wall_nodes<const D: usize>(
    lattices: &[Lattice<D>],
) -> impl Iterator<Item = (Site<D>, bool, usize)> {
    lattices.iter().enumerate().flat_map(|(grid, lattice)| {
        lattice.sides(SideRole::Physical).flat_map(move |side| {
            let indices = lattice.searched.side(side).map(|node| lattice.searched.index(node));
            indices.filter_map(move |index| {
                Some(((grid, index), is_endless(lattice, side), lattice.slot(index)?))
            })
        })
    })
}
