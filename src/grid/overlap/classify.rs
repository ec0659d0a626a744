//! Overlap minimisation: gives each node its final status, and each fringe node its donor.
//!
//! A node starts as interior if it can be, and if no better grid could interpolate it. A grid of
//! higher priority is better, except that of two strips the one whose wall is nearer is better. The
//! other nodes that interior nodes read become fringe, and get donors. The nodes of a donor stencil
//! must be interior, which may add more fringe nodes; this repeats until all have donors.
//!
//! The result depends on the order of the nodes. So every rank runs all of it, on the statuses alone,
//! and asks the others only for the candidates of the fringe nodes.

use super::connectivity::{Connectivity, Receiver};
use super::coverage::Coverage;
use super::donor::{Candidate, Donor, INTERPOLATION_REACH, fit_all, points_of, reach};
use super::eligibility::Eligibility;
use super::error::{OverlapError, OverlapFault};
use super::input::{Fringe, Grids};
use super::lattice::{Lattice, Site, site_of};
use super::shares;
use super::status::Status;
use crate::grid::locate::Interpolant;

/// The cost of a donor stencil for each cell by which it is off centre, in units of one node made
/// interior. The value is a convention that trades accuracy against the width of the overlap. At
/// the edge of a stencil the cost is 10, just more than the 9 nodes of a whole new one in 2D.
const OFF_CENTRE_COST: f64 = 20.0;

/// Work space for computing a connectivity, which is reused at every recut.
#[derive(Default)]
pub(super) struct Classifier<const D: usize> {
    pub coverage: Coverage<D>,
    best: Vec<Status>,
    pending: Vec<usize>,
}

impl<const D: usize> Classifier<D> {
    /// Runs the whole assembly, and overwrites `connectivity` with the result.
    pub fn classify(
        &mut self,
        grids: Grids<D>,
        lattices: &[Lattice<D>],
        fringe_kind: Fringe,
        connectivity: &mut Connectivity<D>,
    ) -> Result<(), OverlapError> {
        self.coverage.compute(grids, lattices);
        let shorter_lived: Grids<D> = &|grid| grids(grid);
        let mut eligibility = Eligibility {
            grids: shorter_lived,
            lattices,
            coverage: &self.coverage,
            best: &mut self.best,
        };
        eligibility.find()?;
        let mut minimiser =
            Minimiser { eligibility, fringe_kind, connectivity, pending: &mut self.pending };
        minimiser.mark_interior();
        minimiser.assign_donors()?;
        connectivity.list_hole_spans(lattices);
        if D == 3 {
            shares::find(
                (grids, lattices),
                &self.coverage,
                &connectivity.status,
                &mut connectivity.shares,
            );
        }
        Ok(())
    }
}

struct Minimiser<'a, const D: usize> {
    eligibility: Eligibility<'a, D>,
    fringe_kind: Fringe,
    connectivity: &'a mut Connectivity<D>,
    /// The ids of the fringe nodes, in the order in which they arose. Each needs a donor.
    pending: &'a mut Vec<usize>,
}

impl<const D: usize> Minimiser<'_, D> {
    #[inline]
    fn can_be_interior(&self, id: usize) -> bool {
        self.eligibility.best[id] == Status::Interior
    }

    /// Starts from all holes, and makes interior each eligible node that no better grid supersedes.
    fn mark_interior(&mut self) {
        self.pending.clear();
        self.connectivity.receivers.clear();
        self.connectivity.status.clear();
        self.connectivity.status.resize(self.eligibility.best.len(), Status::Hole);
        let (lattices, ranks) = (self.eligibility.lattices, self.eligibility.ranks());
        let mut wanted =
            vec![0_u8; if ranks.are_several() { self.eligibility.best.len() } else { 0 }];
        for (grid, lattice) in lattices.iter().enumerate() {
            for (slot, id, index) in lattice.searched_nodes() {
                let mut candidates = self.eligibility.coverage.candidates(slot).iter();
                if self.can_be_interior(id)
                    && !candidates.any(|candidate| self.is_superseded((grid, index), candidate))
                {
                    if ranks.are_several() { wanted[id] = 1 } else { self.promote(lattice, index) }
                }
            }
        }
        ranks.merge(&mut wanted);
        for lattice in lattices.iter().filter(|_| ranks.are_several()) {
            let nodes = lattice.nodes().filter(|&(id, _)| wanted[id] != 0);
            nodes.for_each(|(_, index)| self.promote(lattice, index));
        }
    }

    /// Whether the candidate's grid is better than the node's own, and has a centred donor stencil
    /// for the node.
    fn is_superseded(&self, (grid, index): Site<D>, candidate: &Candidate<D>) -> bool {
        let Eligibility { grids, lattices, coverage, .. } = self.eligibility;
        let (own, other) = (&lattices[grid], &lattices[candidate.grid]);
        let is_better = if let (Some(own_side), Some(side)) = (own.wall, other.wall) {
            let point = self.eligibility.point((grid, index));
            let wall = |grid, side| coverage.wall(grid, side, grids(grid));
            other.depth(wall(candidate.grid, side), point, candidate.r)
                < own.depth(wall(grid, own_side), point, index.map(|i| i as f64))
        } else {
            candidate.grid > grid
        };
        is_better
            && other.all_in_donor(other.centred_stencil(candidate.r).centre, |id| {
                self.can_be_interior(id)
            })
    }

    /// Makes a node interior, and fringe nodes of the holes that it reads.
    #[inline]
    fn promote(&mut self, lattice: &Lattice<D>, index: [isize; D]) {
        let status = &mut self.connectivity.status;
        if std::mem::replace(&mut status[lattice.id(index)], Status::Interior) != Status::Interior {
            lattice.all_in_stencil(index, |read| {
                if status[read] == Status::Hole {
                    status[read] = Status::Fringe;
                    self.pending.push(read);
                }
                true
            });
        }
    }

    /// Finds a donor for each fringe node, including the fringe nodes that those donors add.
    fn assign_donors(&mut self) -> Result<(), OverlapError> {
        let Eligibility { lattices, coverage, .. } = self.eligibility;
        let mut wave = 0..self.pending.len();
        while !wave.is_empty() {
            let candidates = coverage.share(lattices, &self.pending[wave.clone()]);
            for next in wave.clone() {
                let id = self.pending[next];
                if self.connectivity.status[id] == Status::Fringe {
                    self.assign_donor(site_of(lattices, id), candidates.of(id))?;
                }
            }
            wave = wave.end..self.pending.len();
        }
        let Connectivity { status, receivers, .. } = self.connectivity;
        receivers.retain(|receiver| status[receiver.id(lattices)] == Status::Fringe);
        receivers.sort_unstable_by_key(|r| (r.grid, r.node.row, r.node.column));
        if self.eligibility.ranks().are_several() { self.fit_donors() } else { Ok(()) }
    }

    /// Finds the exact offsets of all donors at once, which several ranks cannot do one by one.
    fn fit_donors(&mut self) -> Result<(), OverlapError> {
        let (Eligibility { grids, lattices, .. }, receivers) =
            (&self.eligibility, &mut self.connectivity.receivers);
        let sites: Vec<_> = receivers.iter().map(|receiver| receiver.site(lattices)).collect();
        let donors = receivers.iter().map(|receiver| receiver.donor);
        let requests: Vec<_> = donors.zip(points_of(*grids, lattices, &sites)).collect();
        let fitted = fit_all(*grids, lattices, &requests);
        for ((receiver, donor), site) in receivers.iter_mut().zip(fitted).zip(sites) {
            let donor =
                donor.ok_or_else(|| self.eligibility.error(OverlapFault::ThinOverlap, site))?;
            *receiver = Receiver::new(receiver.grid, receiver.node, donor);
        }
        Ok(())
    }

    /// Gives one fringe node its cheapest donor. Ties go to the grid of highest priority.
    fn assign_donor(
        &mut self,
        site: Site<D>,
        candidates: &[Candidate<D>],
    ) -> Result<(), OverlapError> {
        let Eligibility { grids, lattices, .. } = self.eligibility;
        let options = candidates.iter().filter_map(|candidate| {
            let stencil =
                lattices[candidate.grid].best_stencil(candidate.r, INTERPOLATION_REACH, |id| {
                    self.can_be_interior(id)
                })?;
            Some((self.donor_cost(&lattices[candidate.grid], &stencil), candidate.grid, stencil))
        });
        let cheapest = options.rev().min_by(|a, b| a.0.total_cmp(&b.0));
        let donor = cheapest.and_then(|(_, grid, stencil)| {
            let donor = Donor::new(grid, &lattices[grid].layout, stencil);
            match self.eligibility.ranks().are_several() {
                true => Some(donor),
                false => {
                    donor.fitted_to(grids(grid), &lattices[grid], self.eligibility.point(site))
                }
            }
        });
        let donor = donor.ok_or_else(|| self.eligibility.error(OverlapFault::ThinOverlap, site))?;
        self.promote_donor(&lattices[donor.grid], donor.stencil.centre);
        let node = lattices[site.0].layout.node(site.1);
        self.connectivity.receivers.push(Receiver::new(site.0, node, donor));
        Ok(())
    }

    /// The number of nodes that a stencil would make interior, plus a penalty if it is off centre.
    fn donor_cost(&self, lattice: &Lattice<D>, stencil: &Interpolant<D>) -> f64 {
        let mut cost = OFF_CENTRE_COST * (reach(stencil) - 0.5).max(0.0);
        lattice.all_in_donor(stencil.centre, |id| {
            cost += f64::from(self.connectivity.status[id] != Status::Interior);
            true
        });
        cost
    }

    /// Makes the nodes of a donor stencil interior. On moving grids it adds one more layer for the
    /// stencil to slide into, except where that would bring the fringe up against a wall.
    fn promote_donor(&mut self, lattice: &Lattice<D>, centre: [isize; D]) {
        for index in lattice.around(centre) {
            self.promote(lattice, index);
            if self.fringe_kind != Fringe::Sliding
                || lattice
                    .all_in_donor(index, |id| self.connectivity.status[id] == Status::Interior)
            {
                continue;
            }
            for beyond in lattice.around(index) {
                if lattice.all_in_donor(beyond, |id| self.can_be_interior(id)) {
                    self.promote(lattice, beyond);
                }
            }
        }
    }
}
