//! The result of overset assembly: the status of every node, and the donor of every fringe node.

use std::ops::Range;

use super::donor::{Candidate, Donor, INTERPOLATION_REACH, reach};
use super::lattice::{Lattice, Site};
use super::status::Status;
use crate::grid::{Layout, Node};

/// A new receiver may drift at least this many cells before it asks for a recut. The value is a
/// convention that trades frequent recuts against slight extrapolation.
const RECUT_MARGIN: f64 = 0.25;

/// Consecutive holes in one row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct HoleSpan {
    pub row: usize,
    pub columns: Range<usize>,
}

impl HoleSpan {
    /// Overwrites `spans` with the holes of a block that has these `statuses`.
    pub(super) fn list<const D: usize>(
        block: &Layout<D>,
        statuses: &[Status],
        spans: &mut Vec<Self>,
    ) {
        spans.clear();
        for (statuses, Node { row, mut column }) in
            statuses.chunks(block.nodes[0]).zip(block.row_starts())
        {
            for span in statuses.chunk_by(|a, b| a == b) {
                if span[0] == Status::Hole {
                    spans.push(Self { row, columns: column..column + span.len() });
                }
                column += span.len();
            }
        }
    }
}

/// A fringe node and the donor from which it is interpolated, both as the whole grids lay them out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Receiver<const D: usize> {
    pub grid: usize,
    pub node: Node,
    pub donor: Donor<D>,
    /// A recut is due when the node is about to be more than this many cells from its donor's
    /// centre.
    pub(super) recut_reach: f64,
    /// Whether another step like the last would leave it with no donor within `recut_reach`.
    pub(super) needs_recut: bool,
}

impl<const D: usize> Receiver<D> {
    pub(super) fn new(grid: usize, node: Node, donor: Donor<D>) -> Self {
        // A recut is due when the donor would extrapolate. A node that starts near that point has
        // no better stencil, so it gets a margin.
        let recut_reach = (reach(&donor.stencil) + RECUT_MARGIN).max(1.0);
        Self { grid, node, donor, recut_reach, needs_recut: false }
    }

    pub(super) fn site(&self, lattices: &[Lattice<D>]) -> Site<D> {
        (self.grid, lattices[self.grid].layout.index(self.node))
    }

    pub(super) fn id(&self, lattices: &[Lattice<D>]) -> usize {
        lattices[self.grid].id(self.site(lattices).1)
    }
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Connectivity<const D: usize> {
    /// The iblank array of all the grids, indexed by node id.
    pub status: Vec<Status>,
    /// In the order of their ids.
    pub receivers: Vec<Receiver<D>>,
    /// The holes of each grid, derived from `status`.
    pub holes: Vec<Vec<HoleSpan>>,
    /// For overlapping grids in space, each searched node's share of its cell when the holes were last
    /// cut, by its slot.
    pub shares: Vec<f64>,
}

impl<const D: usize> Connectivity<D> {
    /// Copies `source`, and reuses the storage.
    pub fn copy_from(&mut self, source: &Self) {
        self.status.clone_from(&source.status);
        self.receivers.clone_from(&source.receivers);
        self.holes.clone_from(&source.holes);
        self.shares.clone_from(&source.shares);
    }

    /// Brings `holes` up to date with `status`.
    pub fn list_hole_spans(&mut self, lattices: &[Lattice<D>]) {
        self.holes.resize_with(lattices.len(), Vec::new);
        for (spans, lattice) in self.holes.iter_mut().zip(lattices) {
            HoleSpan::list(&lattice.layout, &self.status[lattice.ids()], spans);
        }
    }

    /// A donor stencil without holes, within `limit` cells of a point. A stencil of interior nodes
    /// is preferred, then one that does not extrapolate, and then the grid of highest priority.
    /// `fit` finds a stencil's exact offset, or rejects it.
    pub fn donor_without_holes(
        &self,
        lattices: &[Lattice<D>],
        candidates: &[Candidate<D>],
        limit: f64,
        fit: impl Fn(Donor<D>) -> Option<Donor<D>>,
    ) -> Option<Donor<D>> {
        let preferences = [
            (Status::Fringe, INTERPOLATION_REACH),
            (Status::Hole, INTERPOLATION_REACH),
            (Status::Hole, limit),
        ];
        preferences.into_iter().find_map(|(avoided, limit)| {
            candidates.iter().rev().find_map(|&Candidate { grid, r }| {
                let (lattice, excluded) = (&lattices[grid], [avoided, Status::Hole]);
                let stencil =
                    lattice.best_stencil(r, limit, |id| !excluded.contains(&self.status[id]))?;
                fit(Donor::new(grid, &lattice.layout, stencil))
            })
        })
    }
}
