//! Saves and restores the connectivity, for checkpoints.
//!
//! It depends on when the last recut took place, so it cannot be recomputed from the grids.

use super::Overlap;
use super::connectivity::{Connectivity, Receiver};
use super::donor::Donor;
use super::status::Status;
use crate::grid::locate::Interpolant;
use crate::grid::tensor::vector;
use crate::grid::{Field, Node};

/// The components of a saved field. All but the status are zero except at fringe nodes.
const STATUS: usize = 0;
const DONOR_ID: usize = 1;
/// Stored with a minus sign if the receiver needs a recut.
const RECUT_REACH: usize = 2;
const OFFSET: usize = 3;

const STATUSES: [Status; 3] = [Status::Interior, Status::Fringe, Status::Hole];

impl<const D: usize> Overlap<D> {
    /// In space, the node's share of its cell follows the offset.
    const SAVED: usize = OFFSET + D + (D == 3) as usize;

    /// The connectivity as one field for each grid. Their sizes depend only on the grids, and not
    /// on the number of fringe nodes.
    pub fn save(&self) -> Vec<Field<D>> {
        let mut fields = Vec::new();
        for (grid, lattice) in self.lattices.iter().enumerate() {
            let mut field = Field::new(lattice.layout, Self::SAVED);
            for (node, &status) in lattice.layout.all().zip(self.statuses(grid)) {
                field.set(node, STATUS, f64::from(status as u8));
                (OFFSET + D..Self::SAVED).for_each(|k| field.set(node, k, self.share(grid, node)));
            }
            fields.push(field);
        }
        for &Receiver { grid, node, donor, recut_reach, needs_recut } in self.receivers() {
            let field = &mut fields[grid];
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
        self.read(fields).map(|connectivity| self.connectivity = connectivity).is_some()
    }

    fn read(&self, fields: &[Field<D>]) -> Option<Connectivity<D>> {
        let shapes = fields.iter().map(|field| (field.layout, field.components()));
        shapes
            .eq(self.lattices.iter().map(|lattice| (lattice.layout, Self::SAVED)))
            .then_some(())?;
        let mut connectivity = Connectivity::default();
        for (grid, field) in fields.iter().enumerate() {
            for node in field.layout.all() {
                let code = field.get(node, STATUS);
                let status =
                    STATUSES.into_iter().find(|&status| f64::from(status as u8) == code)?;
                connectivity.status.push(status);
                connectivity.shares.extend((OFFSET + D..Self::SAVED).map(|k| field.get(node, k)));
                if status == Status::Fringe {
                    connectivity.receivers.push(self.read_receiver(field, grid, node)?);
                }
            }
        }
        connectivity.list_hole_spans(&self.lattices);
        Some(connectivity)
    }

    fn read_receiver(&self, field: &Field<D>, grid: usize, node: Node) -> Option<Receiver<D>> {
        let (id, recut_reach) = (field.get(node, DONOR_ID) as usize, field.get(node, RECUT_REACH));
        let donor_grid = self.lattices.iter().position(|lattice| lattice.ids().contains(&id))?;
        let lattice = &self.lattices[donor_grid];
        let offset = vector(|axis| field.get(node, OFFSET + axis));
        let donor = Donor::new(
            donor_grid,
            &lattice.layout,
            Interpolant { centre: lattice.index(id), offset },
        );
        Some(Receiver {
            grid,
            node,
            donor,
            recut_reach: recut_reach.abs(),
            needs_recut: recut_reach < 0.0,
        })
    }
}
