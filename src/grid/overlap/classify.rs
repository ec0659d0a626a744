//! Chooses a small overlap from all that the grids allow.
//!
//! A node is interior if no better grid could interpolate it. A grid of higher priority is better,
//! except that of two strips the one whose wall is nearer is better. What interior nodes read is
//! then given donors, which become interior in turn, until nothing more is asked for.

use super::donor::{Cover, Donor, WITHIN, reach};
use super::lattice::{Lattice, Site};
use super::prospects::Prospects;
use super::survey::Survey;
use super::topology::{Receiver, Topology};
use super::{Fault, Grids, OverlapError, Purpose, Status};
use crate::grid::locate::Interpolant;

/// The storage for making a topology.
#[derive(Default)]
pub(super) struct Classifier<const D: usize> {
    pub survey: Survey<D>,
    best: Vec<Status>,
    waiting: Vec<usize>,
}

impl<const D: usize> Classifier<D> {
    pub fn classify(
        &mut self,
        grids: Grids<D>,
        lattices: &[Lattice<D>],
        purpose: Purpose,
        topology: &mut Topology<D>,
    ) -> Result<(), OverlapError> {
        self.survey.take(grids, lattices);
        let grids: Grids<D> = &|grid| grids(grid);
        let mut prospects =
            Prospects { grids, lattices, survey: &self.survey, best: &mut self.best };
        prospects.find()?;
        let mut choice = Choice { prospects, purpose, topology, waiting: &mut self.waiting };
        choice.seed();
        choice.close()?;
        topology.find_holes(lattices);
        Ok(())
    }
}

struct Choice<'a, const D: usize> {
    prospects: Prospects<'a, D>,
    purpose: Purpose,
    topology: &'a mut Topology<D>,
    /// The ids of the nodes that have been made fringe, in turn.
    waiting: &'a mut Vec<usize>,
}

impl<const D: usize> Choice<'_, D> {
    #[inline]
    fn is_able(&self, id: usize) -> bool {
        self.prospects.best[id] == Status::Interior
    }

    fn seed(&mut self) {
        self.waiting.clear();
        self.topology.receivers.clear();
        self.topology.status.clear();
        self.topology.status.resize(self.prospects.best.len(), Status::Hole);
        let (lattices, survey) = (self.prospects.lattices, self.prospects.survey);
        for (grid, lattice) in lattices.iter().enumerate() {
            for (id, index) in lattice.nodes() {
                let mut covers = survey.covers(id).iter();
                if self.is_able(id) && !covers.any(|cover| self.gives_way((grid, index), cover)) {
                    self.promote(lattice, index);
                }
            }
        }
    }

    fn gives_way(&self, (grid, index): Site<D>, cover: &Cover<D>) -> bool {
        let Prospects { grids, lattices, .. } = self.prospects;
        let (own, other) = (&lattices[grid], &lattices[cover.grid]);
        let is_better = if own.wall.is_some() && other.wall.is_some() {
            let point = self.prospects.point((grid, index));
            other.depth(grids(cover.grid), point, cover.r)
                < own.depth(grids(grid), point, index.map(|i| i as f64))
        } else {
            cover.grid > grid
        };
        is_better && other.all_around(other.centred_stencil(cover.r).centre, |id| self.is_able(id))
    }

    /// Makes a node interior, and fringe nodes of the holes that it reads.
    #[inline]
    fn promote(&mut self, lattice: &Lattice<D>, index: [isize; D]) {
        let status = &mut self.topology.status;
        if std::mem::replace(&mut status[lattice.id(index)], Status::Interior) != Status::Interior {
            lattice.all_read(index, |read| {
                if status[read] == Status::Hole {
                    status[read] = Status::Fringe;
                    self.waiting.push(read);
                }
                true
            });
        }
    }

    /// Finds a donor for each fringe node, and for those that the donors add.
    fn close(&mut self) -> Result<(), OverlapError> {
        let lattices = self.prospects.lattices;
        let mut next = 0;
        while let Some(&id) = self.waiting.get(next) {
            next += 1;
            if self.topology.status[id] == Status::Fringe {
                let grid = lattices.partition_point(|lattice| lattice.ids().end <= id);
                self.supply(id, (grid, lattices[grid].index(id)))?;
            }
        }
        let Topology { status, receivers, .. } = self.topology;
        receivers.retain(|receiver| status[receiver.id(lattices)] == Status::Fringe);
        receivers.sort_unstable_by_key(|r| (r.grid, r.node.row, r.node.column));
        Ok(())
    }

    fn supply(&mut self, id: usize, site: Site<D>) -> Result<(), OverlapError> {
        let Prospects { grids, lattices, survey, .. } = self.prospects;
        let offers = survey.covers(id).iter().filter_map(|cover| {
            let stencil =
                lattices[cover.grid].best_stencil(cover.r, WITHIN, |id| self.is_able(id))?;
            Some((self.price(&lattices[cover.grid], &stencil), cover.grid, stencil))
        });
        let cheapest = offers.rev().min_by(|a, b| a.0.total_cmp(&b.0));
        let donor = cheapest.and_then(|(_, grid, stencil)| {
            let donor = Donor::new(grid, &lattices[grid].layout, stencil);
            donor.aimed_at(grids(grid), &lattices[grid], self.prospects.point(site))
        });
        let donor = donor.ok_or_else(|| self.prospects.error(Fault::ThinOverlap, site))?;
        self.enlist(&lattices[donor.grid], donor.stencil.centre);
        let node = lattices[site.0].layout.node(site.1);
        self.topology.receivers.push(Receiver::new(site.0, node, donor));
        Ok(())
    }

    /// A stencil is the dearer the more nodes it makes interior, and the further it is off centre.
    fn price(&self, lattice: &Lattice<D>, stencil: &Interpolant<D>) -> f64 {
        let mut price = 20.0 * (reach(stencil) - 0.5).max(0.0);
        lattice.all_around(stencil.centre, |id| {
            price += f64::from(self.topology.status[id] != Status::Interior);
            true
        });
        price
    }

    /// Makes a donor stencil interior. On moving grids so are the stencils that it may slide to,
    /// unless that would bring the fringe up against a wall.
    fn enlist(&mut self, lattice: &Lattice<D>, centre: [isize; D]) {
        for index in lattice.around(centre) {
            self.promote(lattice, index);
            if self.purpose != Purpose::Moving
                || lattice.all_around(index, |id| self.topology.status[id] == Status::Interior)
            {
                continue;
            }
            for beyond in lattice.around(index) {
                if lattice.all_around(beyond, |id| self.is_able(id)) {
                    self.promote(lattice, beyond);
                }
            }
        }
    }
}
