//! The status of every node, and the donor of every fringe node.

use std::ops::Range;

use super::donor::{Cover, Donor, WITHIN, reach};
use super::lattice::Lattice;
use super::{Grids, Status};
use crate::grid::Node;

/// Neighbouring holes in one row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub row: usize,
    pub columns: Range<usize>,
}

/// A node whose value is interpolated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Receiver<const D: usize> {
    pub grid: usize,
    pub node: Node,
    pub donor: Donor<D>,
    /// How far off centre its stencil may go before a recut is due.
    pub(super) allowance: f64,
    /// Whether another step like the last would take it further.
    pub(super) strained: bool,
}

impl<const D: usize> Receiver<D> {
    pub(super) fn new(grid: usize, node: Node, donor: Donor<D>) -> Self {
        // A node that starts off centre has no better stencil, so a recut at once would not help.
        let allowance = (reach(&donor.stencil) + 0.25).max(1.0);
        Self { grid, node, donor, allowance, strained: false }
    }

    pub(super) fn id(&self, lattices: &[Lattice<D>]) -> usize {
        let lattice = &lattices[self.grid];
        lattice.id(lattice.layout.index(self.node))
    }
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Topology<const D: usize> {
    /// By id.
    pub status: Vec<Status>,
    /// In the order of their ids.
    pub receivers: Vec<Receiver<D>>,
    /// By grid.
    pub holes: Vec<Vec<Run>>,
}

impl<const D: usize> Topology<D> {
    /// Becomes `source`, in its own storage.
    pub fn copy(&mut self, source: &Self) {
        self.status.clone_from(&source.status);
        self.receivers.clone_from(&source.receivers);
        self.holes.clone_from(&source.holes);
    }

    pub fn find_holes(&mut self, lattices: &[Lattice<D>]) {
        self.holes.resize_with(lattices.len(), Vec::new);
        for (runs, lattice) in self.holes.iter_mut().zip(lattices) {
            runs.clear();
            let rows = self.status[lattice.ids()].chunks(lattice.layout.nodes[0]);
            for (statuses, Node { row, mut column }) in rows.zip(lattice.layout.row_starts()) {
                for run in statuses.chunk_by(|a, b| a == b) {
                    if run[0] == Status::Hole {
                        runs.push(Run { row, columns: column..column + run.len() });
                    }
                    column += run.len();
                }
            }
        }
    }

    /// A stencil without holes that reaches a point within `limit`. One of interior nodes is
    /// preferred, then one that does not extrapolate, and then the highest priority.
    pub fn used_donor(
        &self,
        grids: Grids<D>,
        lattices: &[Lattice<D>],
        covers: &[Cover<D>],
        point: [f64; D],
        limit: f64,
    ) -> Option<Donor<D>> {
        let wishes = [(Status::Fringe, WITHIN), (Status::Hole, WITHIN), (Status::Hole, limit)];
        wishes.into_iter().find_map(|(shunned, limit)| {
            covers.iter().rev().find_map(|&Cover { grid, r }| {
                let (lattice, unfit) = (&lattices[grid], [shunned, Status::Hole]);
                let stencil =
                    lattice.best_stencil(r, limit, |id| !unfit.contains(&self.status[id]))?;
                Donor::new(grid, &lattice.layout, stencil).aimed_at(grids(grid), lattice, point)
            })
        })
    }
}
