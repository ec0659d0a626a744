//! The topology as one field for each grid, since it depends on the history of the motion.

use super::donor::Donor;
use super::topology::{Receiver, Topology};
use super::{Overlap, Status};
use crate::grid::locate::Interpolant;
use crate::grid::tensor::vector;
use crate::grid::{Field, Node};

/// The components. All but the first are zero except at fringe nodes.
const STATUS: usize = 0;
const DONOR_ID: usize = 1;
/// Negative if the receiver is strained.
const ALLOWANCE: usize = 2;
const OFFSET: usize = 3;

const STATUSES: [Status; 3] = [Status::Interior, Status::Fringe, Status::Hole];

impl<const D: usize> Overlap<D> {
    /// The fields' sizes follow from the grids' alone.
    pub fn save(&self) -> Vec<Field<D>> {
        let mut fields = Vec::new();
        for (grid, lattice) in self.lattices.iter().enumerate() {
            let mut field = Field::new(lattice.layout, OFFSET + D);
            for (node, &status) in lattice.layout.all().zip(self.statuses(grid)) {
                field.set(node, STATUS, f64::from(status as u8));
            }
            fields.push(field);
        }
        for &Receiver { grid, node, donor, allowance, strained } in self.receivers() {
            let field = &mut fields[grid];
            field.set(node, DONOR_ID, self.lattices[donor.grid].id(donor.stencil.centre) as f64);
            field.set(node, ALLOWANCE, if strained { -allowance } else { allowance });
            (0..D).for_each(|axis| field.set(node, OFFSET + axis, donor.stencil.offset[axis]));
        }
        fields
    }

    /// Takes back what [`Overlap::save`] gave. Returns false, unchanged, if it makes no sense.
    #[must_use]
    pub fn restore(&mut self, fields: &[Field<D>]) -> bool {
        self.read(fields).map(|topology| self.topology = topology).is_some()
    }

    fn read(&self, fields: &[Field<D>]) -> Option<Topology<D>> {
        let shapes = fields.iter().map(|field| (field.layout, field.components()));
        shapes.eq(self.lattices.iter().map(|lattice| (lattice.layout, OFFSET + D))).then_some(())?;
        let mut topology = Topology::default();
        for (grid, field) in fields.iter().enumerate() {
            for node in field.layout.all() {
                let code = field.get(node, STATUS);
                let status =
                    STATUSES.into_iter().find(|&status| f64::from(status as u8) == code)?;
                topology.status.push(status);
                if status == Status::Fringe {
                    topology.receivers.push(self.read_receiver(field, grid, node)?);
                }
            }
        }
        topology.find_holes(&self.lattices);
        Some(topology)
    }

    fn read_receiver(&self, field: &Field<D>, grid: usize, node: Node) -> Option<Receiver<D>> {
        let (id, allowance) = (field.get(node, DONOR_ID) as usize, field.get(node, ALLOWANCE));
        let host = self.lattices.iter().position(|lattice| lattice.ids().contains(&id))?;
        let lattice = &self.lattices[host];
        let offset = vector(|axis| field.get(node, OFFSET + axis));
        let donor =
            Donor::new(host, &lattice.layout, Interpolant { centre: lattice.index(id), offset });
        Some(Receiver { grid, node, donor, allowance: allowance.abs(), strained: allowance < 0.0 })
    }
}
