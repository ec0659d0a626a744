//! Keeps the connectivity up with moving grids.
//!
//! Each step the donor stencils slide over the interior nodes. Only when one is about to run out of
//! them do the statuses change.

use super::donor::{Donor, reach};
use super::lattice::Lattice;
use super::topology::Receiver;
use super::{Fault, Grids, Overlap, OverlapError, Status};
use crate::grid::locate::Interpolant;
use crate::grid::tensor::{add_scaled, minus};
use crate::grid::{Geometry, Node};

/// The furthest that a stencil ever reaches from its centre: one cell beyond its nodes.
const LIMIT: f64 = 2.0;
/// Neighbouring stencils disagree slightly; sliding at exactly a half could go to and fro.
const CENTRED: f64 = 0.55;

impl<const D: usize> Overlap<D> {
    /// Finds the fringe nodes in their donor grids again. Call it once a step, after the grids move.
    pub fn follow(&mut self, grids: &[impl AsRef<Geometry<D>>]) -> Result<(), OverlapError> {
        let grids: Grids<D> = &|grid| grids[grid].as_ref();
        let (lattices, status) = (&*self.lattices, &self.topology.status);
        for receiver in &mut self.topology.receivers {
            let point = grids(receiver.grid).x.vector(receiver.node);
            let host = receiver.donor.grid;
            if receiver.follow(point, grids(host), &lattices[host], status).is_none() {
                let place = (receiver.grid, point);
                return Err(OverlapError::new(Fault::Outrun, place, lattices, |id| status[id]));
            }
        }
        Ok(())
    }

    /// Whether another step like the last would use up the margin.
    pub fn needs_recut(&self) -> bool {
        self.receivers().iter().any(|receiver| receiver.strained)
    }

    /// Chooses new statuses for the grids as they lie. On failure the old ones stand.
    pub fn recut(&mut self, grids: &[impl AsRef<Geometry<D>>]) -> Result<(), OverlapError> {
        let grids: Grids<D> = &|grid| grids[grid].as_ref();
        self.uncovered.clear();
        self.promoted.clear();
        if !self.is_trivial() {
            self.cut(grids)?;
            self.list_changes(grids)?;
            std::mem::swap(&mut self.topology, &mut self.spare);
        }
        Ok(())
    }

    fn list_changes(&mut self, grids: Grids<D>) -> Result<(), OverlapError> {
        let (lattices, old, new) = (&*self.lattices, &self.topology, &self.spare.status);
        for (grid, lattice) in lattices.iter().enumerate() {
            for id in lattice.ids().filter(|&id| old.status[id] != new[id]) {
                let node = lattice.layout.node(lattice.index(id));
                if new[id] == Status::Interior {
                    self.promoted.push((grid, node));
                }
                if old.status[id] == Status::Hole {
                    let (point, covers) =
                        (grids(grid).x.vector(node), self.classifier.survey.covers(id));
                    let donor =
                        old.used_donor(grids, lattices, covers, point, LIMIT).ok_or_else(|| {
                            OverlapError::new(Fault::Outrun, (grid, point), lattices, |id| new[id])
                        })?;
                    self.uncovered.push(Receiver::new(grid, node, donor));
                }
            }
        }
        Ok(())
    }

    /// The holes that the last recut brought into use. Their donors were all in use before it.
    pub fn uncovered(&self) -> &[Receiver<D>] {
        &self.uncovered
    }

    /// The nodes that the last recut made interior, with their grids.
    pub fn promoted(&self) -> &[(usize, Node)] {
        &self.promoted
    }
}

impl<const D: usize> Receiver<D> {
    /// `None` if no stencil of interior nodes reaches the node's new place, `point`.
    fn follow(
        &mut self,
        point: [f64; D],
        host: &Geometry<D>,
        lattice: &Lattice<D>,
        status: &[Status],
    ) -> Option<()> {
        let stencil_at =
            |r, limit| lattice.best_stencil(r, limit, |id| status[id] == Status::Interior);
        let mut donor = self.donor.aimed_at(host, lattice, point)?;
        let drift = minus(donor.stencil.offset, self.donor.stencil.offset);
        if reach(&donor.stencil) > CENTRED {
            let stencil = stencil_at(donor.stencil.position(), LIMIT).unwrap_or(donor.stencil);
            if stencil.centre != donor.stencil.centre {
                donor = Donor::new(donor.grid, &lattice.layout, stencil)
                    .aimed_at(host, lattice, point)?;
            }
        }
        let next =
            Interpolant { offset: add_scaled(donor.stencil.offset, 1.0, drift), ..donor.stencil };
        self.strained =
            reach(&next) > self.allowance && stencil_at(next.position(), self.allowance).is_none();
        self.donor = donor;
        (reach(&donor.stencil) <= LIMIT).then_some(())
    }
}
