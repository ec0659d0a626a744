//! The most that each node can be.
//!
//! A node can be interior if all that it reads can be used, and can be used if it can be interior
//! or has a donor stencil of such nodes. The largest sets that obey both rules are found by
//! striking nodes out. If that eats into a wall, no connectivity exists.

use super::donor::WITHIN;
use super::lattice::{Lattice, Site};
use super::survey::Survey;
use super::walls::is_endless;
use super::{Fault, Grids, OverlapError, SideRole, Status};

/// Striking out that goes on for more rounds than this is eating the medium.
const ROUNDS: usize = 16;

pub(super) struct Prospects<'a, const D: usize> {
    pub grids: Grids<'a, D>,
    pub lattices: &'a [Lattice<D>],
    pub survey: &'a Survey<D>,
    /// By id.
    pub best: &'a mut Vec<Status>,
}

impl<const D: usize> Prospects<'_, D> {
    pub fn find(&mut self) -> Result<(), OverlapError> {
        self.begin();
        if let Some((site, other)) = self.contact() {
            let other = self.lattices[other].member.name.clone();
            return Err(self.error(Fault::Contact { other }, site));
        }
        let mut last = None;
        for _ in 0..ROUNDS {
            match self.strike_orphans() {
                None if self.best.contains(&Status::Interior) => return Ok(()),
                None => break,
                Some(site) => last = Some(site),
            }
            if last.is_some_and(|site| self.is_on_wall(site)) {
                break;
            }
            self.demote();
        }
        Err(self.diagnose(last.unwrap_or((0, [0; D]))))
    }

    /// Every node that is not cut is used, and is interior if it has the neighbours.
    fn begin(&mut self) {
        self.best.clear();
        for lattice in self.lattices {
            self.best.extend(lattice.nodes().map(|(id, index)| match self.survey.cutter(id) {
                Some(_) => Status::Hole,
                None if lattice.side_at(index, SideRole::Overlap).is_some() => Status::Fringe,
                None => Status::Interior,
            }));
        }
        self.bar_crossed_cells();
        self.demote();
    }

    /// A body may be too thin to cut any node, but no equation may reach across it.
    fn bar_crossed_cells(&mut self) {
        let survey = self.survey;
        for cover in wall_nodes(self.lattices).flat_map(|(_, _, id)| survey.covers(id)) {
            let lattice = &self.lattices[cover.grid];
            let mut sides = lattice.sides(SideRole::Physical);
            if sides.any(|side| (cover.r[side.axis] - lattice.line(side) as f64).abs() < 0.1) {
                continue;
            }
            for index in lattice.around(cover.r.map(|r| r.round() as isize)) {
                let best = &mut self.best[lattice.id(index)];
                let is_corner = (0..D).all(|a| (index[a] as f64 - cover.r[a]).abs() < 1.0);
                if is_corner && *best == Status::Interior {
                    *best = Status::Fringe;
                }
            }
        }
    }

    fn demote(&mut self) {
        for lattice in self.lattices {
            for (id, index) in lattice.nodes() {
                if self.best[id] == Status::Interior
                    && !lattice.all_read(index, |read| self.best[read] != Status::Hole)
                {
                    self.best[id] = Status::Fringe;
                }
            }
        }
    }

    /// A cut node on a side without ends, and its cutter. A side with ends may run into a body.
    fn contact(&self) -> Option<(Site<D>, usize)> {
        let mut endless = wall_nodes(self.lattices).filter(|&(_, endless, _)| endless);
        endless.find_map(|(site, _, id)| Some((site, self.survey.cutter(id)?)))
    }

    fn is_orphan(&self, id: usize) -> bool {
        let able = |id: usize| self.best[id] == Status::Interior;
        self.best[id] == Status::Fringe
            && self.survey.covers(id).iter().all(|cover| {
                self.lattices[cover.grid].best_stencil(cover.r, WITHIN, able).is_none()
            })
    }

    fn is_on_wall(&self, (grid, index): Site<D>) -> bool {
        self.lattices[grid].side_at(index, SideRole::Physical).is_some()
    }

    /// Makes holes of the fringe nodes that have no donor. Gives one, on a wall if any is.
    fn strike_orphans(&mut self) -> Option<Site<D>> {
        let mut struck = None;
        for (grid, lattice) in self.lattices.iter().enumerate() {
            for (id, index) in lattice.nodes() {
                if self.is_orphan(id) {
                    self.best[id] = Status::Hole;
                    if struck.is_none() || self.is_on_wall((grid, index)) {
                        struck = Some((grid, index));
                    }
                }
            }
        }
        struck
    }

    /// Goes back from the last node that was struck out to where the trouble began.
    fn diagnose(&mut self, last: Site<D>) -> OverlapError {
        self.begin();
        if let Some(other) = self.wall_opposite(last) {
            let other = self.lattices[other].member.name.clone();
            return self.error(Fault::NarrowGap { other }, last);
        }
        let nodes = self.lattices.iter().enumerate().flat_map(|(grid, lattice)| {
            lattice.nodes().map(move |(id, index)| (id, (grid, index)))
        });
        let is_read = |(grid, index): Site<D>| {
            !self.lattices[grid].all_read(index, |id| self.best[id] != Status::Interior)
        };
        let orphans = nodes.filter(|&(id, site)| self.is_orphan(id) && is_read(site));
        // The likeliest cause is a node that nothing covers, and next the edge of a grid.
        let rank = |&(id, site): &(usize, Site<D>)| {
            let is_edge = self.lattices[site.0].side_at(site.1, SideRole::Overlap).is_some();
            let distance = self.separation(site, last);
            (!(is_edge && self.survey.covers(id).is_empty()), !is_edge, distance.to_bits())
        };
        match orphans.min_by_key(rank) {
            Some(orphan) if !rank(&orphan).0 => self.error(Fault::Orphan, orphan.1),
            orphan => self.error(Fault::ThinOverlap, orphan.map_or(last, |(_, site)| site)),
        }
    }

    /// The grid whose wall cuts the line that runs inward from a wall node, within a few cells.
    fn wall_opposite(&self, (grid, mut index): Site<D>) -> Option<usize> {
        let lattice = &self.lattices[grid];
        let side = lattice.side_at(index, SideRole::Physical)?;
        (1..lattice.layout.nodes[side.axis].min(8)).find_map(|_| {
            index[side.axis] -= side.outward();
            lattice.around(index).find_map(|near| self.survey.cutter(lattice.id(near)))
        })
    }

    pub fn point(&self, (grid, index): Site<D>) -> [f64; D] {
        (self.grids)(grid).x.vector(self.lattices[grid].layout.node(index))
    }

    fn separation(&self, a: Site<D>, b: Site<D>) -> f64 {
        (self.grids)(0).separation(self.point(a), self.point(b))
    }

    pub fn error(&self, fault: Fault, site: Site<D>) -> OverlapError {
        OverlapError::new(fault, (site.0, self.point(site)), self.lattices, |id| self.best[id])
    }
}

/// Each node on a physical side, whether that side is endless, and the node's id.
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
