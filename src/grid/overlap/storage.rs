//! Saves and restores the connectivity, for checkpoints.
//!
//! It depends on when the last recut took place, so it cannot be recomputed from the grids.

use super::Overlap;
use super::connectivity::{Connectivity, Receiver};
use super::donor::Donor;
use super::lattice::site_of;
use super::status::Status;
use crate::grid::Field;
use crate::grid::locate::Interpolant;
use crate::grid::tensor::vector;

/// The components of a saved field. All but the status are zero except at fringe nodes.
const STATUS: usize = 0;
const DONOR_ID: usize = 1;
/// Stored with a minus sign if the receiver needs a recut.
const RECUT_REACH: usize = 2;
const OFFSET: usize = 3;

impl<const D: usize> Overlap<D> {
    /// In space, the node's share of its cell follows the offset.
    const SAVED: usize = OFFSET + D + (D == 3) as usize;

    /// The connectivity as one field for each grid. Their sizes depend only on the grids, and not
    /// on the number of fringe nodes.
    pub fn save(&self) -> Vec<Field<D>> {
        let mut fields = Vec::new();
        for (grid, lattice) in self.lattices.iter().enumerate() {
            let mut field = Field::new(lattice.own, Self::SAVED);
            for (node, &status) in lattice.own.all().zip(self.statuses(grid)) {
                field.set(node, STATUS, f64::from(status as u8));
                (OFFSET + D..Self::SAVED).for_each(|k| field.set(node, k, self.share(grid, node)));
            }
            fields.push(field);
        }
        for &Receiver { grid, node, donor, recut_reach, needs_recut } in self.receivers() {
            let (field, Some(node)) = (&mut fields[grid], self.own_node(grid, node)) else {
                continue;
            };
            field.set(node, DONOR_ID, self.lattices[donor.grid].id(donor.stencil.centre) as f64);
            field.set(node, RECUT_REACH, if needs_recut { -recut_reach } else { recut_reach });
            (0..D).for_each(|axis| field.set(node, OFFSET + axis, donor.stencil.offset[axis]));
        }
        fields
    }

    /// Restores what [`Overlap::save`] returned. If the fields do not fit these grids, it changes
    /// nothing and returns false.
    #[must_use]
    pub fn restore(&mut self, fields: &[Field<D>]) -> bool {
        let Some(connectivity) = self.read(fields) else { return false };
        self.connectivity = connectivity;
        self.localise();
        true
    }

    fn read(&self, fields: &[Field<D>]) -> Option<Connectivity<D>> {
        let (lattices, ranks) = (&*self.lattices, self.ranks());
        let shapes = fields.iter().map(|field| (field.layout, field.components()));
        shapes.eq(lattices.iter().map(|lattice| (lattice.own, Self::SAVED))).then_some(())?;
        let status = vec![Status::Interior; lattices[lattices.len() - 1].ids().end];
        let mut connectivity = Connectivity { status, ..Connectivity::default() };
        // For each fringe node, its id in place of its status, and its other components.
        let (mut rows, mut is_sound) = (Vec::new(), true);
        for (lattice, field) in lattices.iter().zip(fields) {
            for node in field.layout.all() {
                let (id, code) = (lattice.id(field.layout.index(node)), field.get(node, STATUS));
                let status =
                    Status::ALL.into_iter().find(|&status| f64::from(status as u8) == code);
                is_sound &= status.is_some();
                connectivity.status[id] = status.unwrap_or(Status::Hole);
                connectivity.shares.extend((OFFSET + D..Self::SAVED).map(|k| field.get(node, k)));
                if status == Some(Status::Fringe) {
                    rows.push(id as f64);
                    rows.extend((DONOR_ID..OFFSET + D).map(|k| field.get(node, k)));
                }
            }
        }
        ranks.all(is_sound).then_some(())?;
        Status::agree(ranks, &mut connectivity.status);
        let rows = ranks.gather_uneven(rows);
        let receivers = rows.chunks(OFFSET + D).map(|row| self.read_receiver(row));
        connectivity.receivers = receivers.collect::<Option<_>>()?;
        connectivity.receivers.sort_by_key(|receiver| receiver.id(lattices));
        connectivity.list_hole_spans(lattices);
        Some(connectivity)
    }

    fn read_receiver(&self, row: &[f64]) -> Option<Receiver<D>> {
        let (lattices, id, recut_reach) =
            (&*self.lattices, row[DONOR_ID] as usize, row[RECUT_REACH]);
        (id < lattices[lattices.len() - 1].ids().end).then_some(())?;
        let ((grid, index), (host, centre)) =
            (site_of(lattices, row[0] as usize), site_of(lattices, id));
        let stencil = Interpolant { centre, offset: vector(|axis| row[OFFSET + axis]) };
        Some(Receiver {
            grid,
            node: lattices[grid].layout.node(index),
            donor: Donor::new(host, &lattices[host].layout, stencil),
            recut_reach: recut_reach.abs(),
            needs_recut: recut_reach < 0.0,
        })
    }
}
