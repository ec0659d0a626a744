//! Updates the connectivity as the grids move.
//!
//! In most steps no status changes, and each donor stencil only slides over the interior nodes of
//! its grid. The holes are cut again, in a recut, when a stencil is about to run out of them.

use super::connectivity::Receiver;
use super::donor::{Donor, reach};
use super::error::{OverlapError, OverlapFault};
use super::input::Grids;
use super::lattice::Lattice;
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
        let lost = pieces.reduce(&mut self.connectivity.receivers, &first_lost, Option::or);
        lost.map_or(Ok(()), |at| {
            Err(OverlapError::new(OverlapFault::DonorLost, at, lattices, |id| status[id]))
        })
    }

    /// Whether another step like the last would leave some fringe node without a good donor.
    pub fn needs_recut(&self) -> bool {
        self.receivers().iter().any(|receiver| receiver.needs_recut)
    }

    /// Cuts the holes and finds the donors again, for the grids as they lie now. If that fails, the
    /// old connectivity is kept.
    pub fn recut(&mut self, grids: &[impl AsRef<Geometry<D>>]) -> Result<(), OverlapError> {
        let grids: Grids<D> = &|grid| grids[grid].as_ref();
        self.uncovered.clear();
        self.promoted.clear();
        if !self.is_trivial() {
            self.assemble(grids)?;
            self.list_changes(grids)?;
            std::mem::swap(&mut self.connectivity, &mut self.spare);
        }
        Ok(())
    }

    /// Compares the new connectivity in `spare` with the old, to fill `uncovered` and `promoted`.
    fn list_changes(&mut self, grids: Grids<D>) -> Result<(), OverlapError> {
        let (lattices, old, new) = (&*self.lattices, &self.connectivity, &self.spare.status);
        for (grid, lattice) in lattices.iter().enumerate() {
            for id in lattice.ids().filter(|&id| old.status[id] != new[id]) {
                let node = lattice.layout.node(lattice.index(id));
                if new[id] == Status::Interior {
                    self.promoted.push((grid, node));
                }
                if old.status[id] == Status::Hole {
                    let (point, candidates) =
                        (grids(grid).x.vector(node), self.classifier.coverage.candidates(id));
                    let donor = old
                        .donor_without_holes(grids, lattices, candidates, point, MAX_REACH)
                        .ok_or_else(|| {
                            OverlapError::new(
                                OverlapFault::DonorLost,
                                (grid, point),
                                lattices,
                                |id| new[id],
                            )
                        })?;
                    self.uncovered.push(Receiver::new(grid, node, donor));
                }
            }
        }
        Ok(())
    }

    /// The nodes that were holes before the last recut and are not now. Each has a donor that held
    /// no hole before the recut, so that its earlier time levels can be interpolated.
    pub fn exposed(&self) -> &[Receiver<D>] {
        &self.uncovered
    }

    /// The nodes that the last recut made interior, with their grids.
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
        let stencil_at =
            |r, limit| lattice.best_stencil(r, limit, |id| status[id] == Status::Interior);
        let mut donor = self.donor.fitted_to(donor_grid, lattice, point)?;
        let drift = minus(donor.stencil.offset, self.donor.stencil.offset);
        if reach(&donor.stencil) > RECENTRE_REACH {
            let stencil = stencil_at(donor.stencil.position(), MAX_REACH).unwrap_or(donor.stencil);
            if stencil.centre != donor.stencil.centre {
                donor = Donor::new(donor.grid, &lattice.layout, stencil)
                    .fitted_to(donor_grid, lattice, point)?;
            }
        }
        let next =
            Interpolant { offset: add_scaled(donor.stencil.offset, 1.0, drift), ..donor.stencil };
        self.needs_recut = reach(&next) > self.recut_reach
            && stencil_at(next.position(), self.recut_reach).is_none();
        self.donor = donor;
        (reach(&donor.stencil) <= MAX_REACH).then_some(())
    }
}
