//! Updates the connectivity as the grids move.
//!
//! In most steps no status changes, and each donor stencil only slides over the interior nodes of
//! its grid. The holes are cut again, in a recut, when a stencil is about to run out of them.

use super::connectivity::Receiver;
use super::donor::{Donor, fit_all, points_of, reach};
use super::error::{OverlapError, OverlapFault};
use super::input::{Grids, searched};
use super::lattice::{Lattice, site_of};
use super::status::Status;
use super::{Overlap, RECEIVERS_PER_PIECE};
use crate::grid::locate::{Interpolant, RECENTRE_REACH};
use crate::grid::tensor::{add_scaled, minus};
use crate::grid::{Geometry, Node};
use crate::parallel::Pieces;

/// A donor is never used more than this many cells from its centre. That is extrapolation by one
/// cell, as for a ghost value.
const MAX_REACH: f64 = 2.0;

impl<const D: usize> Overlap<D> {
    /// Moves each donor stencil to where its fringe node now lies. Call it once a step, after the
    /// grids move.
    pub fn follow(&mut self, grids: &[impl AsRef<Geometry<D>> + Sync]) -> Result<(), OverlapError> {
        let lost = match self.ranks().are_several() {
            true => self.follow_together(&|grid| grids[grid].as_ref()),
            false => self.follow_alone(grids),
        };
        let status = |id: usize| self.connectivity.status[id];
        lost.map_or(Ok(()), |at| {
            Err(OverlapError::new(OverlapFault::DonorLost, at, &self.lattices, status))
        })
    }

    /// Returns the grid and the place of the first receiver that has lost its donor.
    fn follow_alone(
        &mut self,
        grids: &[impl AsRef<Geometry<D>> + Sync],
    ) -> Option<(usize, [f64; D])> {
        let (lattices, status) = (&*self.lattices, &self.connectivity.status);
        let first_lost = |receivers: &mut [Receiver<D>], _| {
            receivers.iter_mut().find_map(|receiver| {
                let (point, donor) =
                    (grids[receiver.grid].as_ref().x.vector(receiver.node), receiver.donor.grid);
                let followed =
                    receiver.follow(point, grids[donor].as_ref(), &lattices[donor], status);
                followed.is_none().then_some((receiver.grid, point))
            })
        };
        let pieces = Pieces { unit: 1, grain: RECEIVERS_PER_PIECE };
        pieces.reduce(&mut self.connectivity.receivers, &first_lost, Option::or)
    }

    /// The same on several ranks. A stencil that moves may pass to another rank, so they fit all the old
    /// stencils, and then all the new ones.
    fn follow_together(&mut self, grids: Grids<D>) -> Option<(usize, [f64; D])> {
        let (lattices, status, receivers) =
            (&*self.lattices, &self.connectivity.status, &mut self.connectivity.receivers);
        let sites: Vec<_> = receivers.iter().map(|receiver| receiver.site(lattices)).collect();
        let points = points_of(grids, lattices, &sites);
        let donors = receivers.iter().map(|receiver| receiver.donor);
        let slid = fit_all(grids, lattices, &Vec::from_iter(donors.zip(points.iter().copied())));
        let recentred = |(k, donor): (usize, &Option<Donor<D>>)| {
            let donor = donor.as_ref()?;
            Some((k, (donor.recentred(&lattices[donor.grid], status)?, points[k])))
        };
        let (moved, requests): (Vec<_>, Vec<_>) =
            slid.iter().enumerate().filter_map(recentred).unzip();
        let mut moved = moved.into_iter().zip(fit_all(grids, lattices, &requests)).peekable();
        for (k, (receiver, slid)) in receivers.iter_mut().zip(slid).enumerate() {
            let donor = moved.next_if(|moved| moved.0 == k).map_or(slid, |moved| moved.1);
            let lattice = &lattices[receiver.donor.grid];
            if slid.zip(donor).and_then(|pair| receiver.adopt(pair, lattice, status)).is_none() {
                return Some((receiver.grid, points[k]));
            }
        }
        self.local.iter_mut().for_each(|local| local.route(lattices, &self.connectivity));
        None
    }

    /// Whether another step like the last would leave some fringe node without a good donor.
    pub fn needs_recut(&self) -> bool {
        self.receivers().iter().any(|receiver| receiver.needs_recut)
    }

    /// Cuts the holes and finds the donors again, for the grids as they lie now. If that fails, the
    /// old connectivity is kept.
    pub fn recut(&mut self, grids: &[impl AsRef<Geometry<D>>]) -> Result<(), OverlapError> {
        self.uncovered.clear();
        self.promoted.clear();
        if !self.is_trivial() {
            let grids: Grids<D> = &|grid| searched(grids[grid].as_ref());
            self.assemble(grids)?;
            self.list_changes(grids)?;
            std::mem::swap(&mut self.connectivity, &mut self.spare);
            self.localise();
        }
        Ok(())
    }

    /// Compares the new connectivity in `spare` with the old, to fill `uncovered` and `promoted`.
    fn list_changes(&mut self, grids: Grids<D>) -> Result<(), OverlapError> {
        let (lattices, old, new) = (&*self.lattices, &self.connectivity, &self.spare.status);
        let changed = (0..new.len()).filter(|&id| old.status[id] != new[id]);
        for (grid, index) in changed
            .clone()
            .filter(|&id| new[id] == Status::Interior)
            .map(|id| site_of(lattices, id))
        {
            self.promoted.extend(lattices[grid].own.find(index).map(|node| (grid, node)));
        }
        let exposed = changed.filter(|&id| old.status[id] == Status::Hole);
        let mut expose = |id: usize, point: [f64; D], donor: Option<Donor<D>>| {
            let (grid, index) = site_of(lattices, id);
            let lost = || {
                OverlapError::new(OverlapFault::DonorLost, (grid, point), lattices, |id| new[id])
            };
            self.uncovered.push(Receiver::new(
                grid,
                lattices[grid].layout.node(index),
                donor.ok_or_else(lost)?,
            ));
            Ok(())
        };
        let coverage = &self.classifier.coverage;
        if !lattices[0].searched.ranks.are_several() {
            return exposed.into_iter().try_for_each(|id| {
                let (grid, index) = site_of(lattices, id);
                let point = grids(grid).point(index);
                let fit = |donor: Donor<D>| {
                    donor.fitted_to(grids(donor.grid), &lattices[donor.grid], point)
                };
                expose(
                    id,
                    point,
                    old.donor_without_holes(lattices, coverage.candidates(id), MAX_REACH, fit),
                )
            });
        }
        let ids: Vec<_> = exposed.collect();
        let sites: Vec<_> = ids.iter().map(|&id| site_of(lattices, id)).collect();
        let (candidates, points) =
            (coverage.share(lattices, &ids), points_of(grids, lattices, &sites));
        let mut requests = Vec::new();
        for (&id, point) in ids.iter().zip(points) {
            match old.donor_without_holes(lattices, candidates.of(id), MAX_REACH, Some) {
                Some(donor) => requests.push((donor, point)),
                None => return expose(id, point, None),
            }
        }
        let fitted = requests.iter().zip(fit_all(grids, lattices, &requests));
        ids.into_iter()
            .zip(fitted)
            .try_for_each(|(id, (request, donor))| expose(id, request.1, donor))
    }

    /// The nodes that were holes before the last recut and are not now. Each has a donor that held
    /// no hole before the recut, so that its earlier time levels can be interpolated.
    pub fn exposed(&self) -> &[Receiver<D>] {
        &self.uncovered
    }

    /// This rank's nodes that the last recut made interior, with their grids.
    pub fn promoted(&self) -> &[(usize, Node)] {
        &self.promoted
    }
}

impl<const D: usize> Receiver<D> {
    /// Moves the donor stencil to the node's new position, `point`. It returns `None` if no stencil
    /// of interior nodes reaches there.
    fn follow(
        &mut self,
        point: [f64; D],
        donor_grid: &Geometry<D>,
        lattice: &Lattice<D>,
        status: &[Status],
    ) -> Option<()> {
        let slid = self.donor.fitted_to(donor_grid, lattice, point)?;
        let donor = match slid.recentred(lattice, status) {
            Some(moved) => moved.fitted_to(donor_grid, lattice, point)?,
            None => slid,
        };
        self.adopt((slid, donor), lattice, status)
    }

    /// Takes a new `donor`, once the old one has `slid` to the node's position.
    #[inline]
    fn adopt(
        &mut self,
        (slid, donor): (Donor<D>, Donor<D>),
        lattice: &Lattice<D>,
        status: &[Status],
    ) -> Option<()> {
        let drift = minus(slid.stencil.offset, self.donor.stencil.offset);
        let next =
            Interpolant { offset: add_scaled(donor.stencil.offset, 1.0, drift), ..donor.stencil };
        let is_interior = |id: usize| status[id] == Status::Interior;
        self.needs_recut = reach(&next) > self.recut_reach
            && lattice.best_stencil(next.position(), self.recut_reach, is_interior).is_none();
        self.donor = donor;
        (reach(&donor.stencil) <= MAX_REACH).then_some(())
    }
}

impl<const D: usize> Donor<D> {
    /// A stencil of interior nodes that is better centred on the same point, if there is one. It is yet to be fitted.
    #[inline]
    fn recentred(&self, lattice: &Lattice<D>, status: &[Status]) -> Option<Self> {
        (reach(&self.stencil) > RECENTRE_REACH).then_some(())?;
        let is_interior = |id: usize| status[id] == Status::Interior;
        let stencil = lattice.best_stencil(self.stencil.position(), MAX_REACH, is_interior)?;
        (stencil.centre != self.stencil.centre)
            .then(|| Self::new(self.grid, &lattice.layout, stencil))
    }
}
