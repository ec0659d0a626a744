//! Overset (Chimera) grid assembly: which nodes are solved for, interpolated or blanked.
//!
//! The method follows Chesshire and Henshaw, J. Comput. Phys. 90 (1990). Physical boundaries cut
//! holes in the other grids ([`walls`] and [`surfaces`]). A donor search finds each remaining node in the other
//! grids ([`search`]). Orphans, the fringe nodes that have no donor, are blanked ([`eligibility`]).
//! Last, the overlap is minimised, and each fringe node gets its donor ([`classify`]).
//!
//! A donor stencil holds only interior nodes, never fringe nodes. Interpolation is therefore
//! explicit: it takes one pass, in any order.

mod bins;
mod classify;
mod clip;
mod connectivity;
mod coverage;
mod donor;
mod eligibility;
mod error;
mod input;
mod lattice;
mod motion;
mod quadrature;
mod search;
mod shares;
mod status;
mod storage;
mod surfaces;
#[cfg(test)]
mod tests;
mod walls;

pub(crate) use connectivity::Receiver;
pub(crate) use donor::Donor;
pub(crate) use error::{OverlapError, OverlapFault};
pub(crate) use input::{Fringe, Member, SideRole};
pub(crate) use status::Status;

use std::sync::Arc;

use super::{Field, Geometry, Node};
use crate::parallel;
use classify::Classifier;
use connectivity::{Connectivity, HoleSpan};
use input::Grids;
use lattice::Lattice;

/// A thread takes this many fringe nodes at a time, which is some tens of microseconds of work.
const RECEIVERS_PER_PIECE: usize = 512;

/// The overset connectivity of the component grids of one fluid or solid. The grids are always
/// given in order of rising priority.
pub(crate) struct Overlap<const D: usize> {
    lattices: Arc<[Lattice<D>]>,
    fringe_kind: Fringe,
    connectivity: Connectivity<D>,
    /// See [`Overlap::uncovered`].
    uncovered: Vec<Receiver<D>>,
    /// See [`Overlap::promoted`].
    promoted: Vec<(usize, Node)>,
    /// `spare` and `classifier` are work space, kept so that a recut need not allocate.
    spare: Connectivity<D>,
    classifier: Classifier<D>,
}

impl<const D: usize> Overlap<D> {
    /// Cuts the holes and finds the donors. `members` describes the grids, in the same order.
    pub fn new(
        grids: &[impl AsRef<Geometry<D>>],
        members: Vec<Member>,
        fringe_kind: Fringe,
    ) -> Result<Self, OverlapError> {
        let lattices = Lattice::all(&|grid| grids[grid].as_ref(), members, fringe_kind);
        let mut overlap = Self::empty(lattices.into(), fringe_kind);
        if overlap.is_trivial() {
            overlap.connectivity.status =
                vec![Status::Interior; overlap.lattices[0].layout.count()];
            overlap.connectivity.list_hole_spans(&overlap.lattices);
        } else {
            overlap.assemble(&|grid| grids[grid].as_ref())?;
            std::mem::swap(&mut overlap.connectivity, &mut overlap.spare);
        }
        if fringe_kind != Fringe::Sliding {
            overlap.classifier = Classifier::default();
        }
        Ok(overlap)
    }

    fn empty(lattices: Arc<[Lattice<D>]>, fringe_kind: Fringe) -> Self {
        Self {
            lattices,
            fringe_kind,
            connectivity: Connectivity::default(),
            uncovered: Vec::new(),
            promoted: Vec::new(),
            spare: Connectivity::default(),
            classifier: Classifier::default(),
        }
    }

    /// Computes the connectivity of the grids as they lie now, and leaves it in `spare`.
    fn assemble(&mut self, grids: Grids<D>) -> Result<(), OverlapError> {
        self.classifier.classify(grids, &self.lattices, self.fringe_kind, &mut self.spare)
    }

    /// Whether there is a single grid with no overlap side, so that every node is interior.
    pub fn is_trivial(&self) -> bool {
        matches!(&*self.lattices, [only] if !only.member.sides.contains(&SideRole::Overlap))
    }

    /// The iblank array of one grid, in the order of `Layout::all`.
    pub fn statuses(&self, grid: usize) -> &[Status] {
        &self.connectivity.status[self.lattices[grid].ids()]
    }

    pub fn status(&self, grid: usize, node: Node) -> Status {
        let lattice = &self.lattices[grid];
        self.connectivity.status[lattice.id(lattice.layout.index(node))]
    }

    /// In space, the share of a node's cell that counts in an integral over all the grids.
    #[inline]
    pub fn share(&self, grid: usize, node: Node) -> f64 {
        let lattice = &self.lattices[grid];
        self.connectivity.shares.get(lattice.id(lattice.layout.index(node))).copied().unwrap_or(1.0)
    }

    /// The number of nodes that are not holes.
    pub fn used(&self) -> usize {
        self.connectivity.status.iter().filter(|&&status| status != Status::Hole).count()
    }

    /// The holes of one grid, row by row.
    pub fn holes(&self, grid: usize) -> &[HoleSpan] {
        &self.connectivity.holes[grid]
    }

    /// The fringe nodes, grid by grid.
    pub fn receivers(&self) -> &[Receiver<D>] {
        &self.connectivity.receivers
    }

    /// The donor of the node with this ordinal in `Layout::all`, if it is a fringe node.
    pub fn donor(&self, grid: usize, ordinal: usize) -> Option<&Donor<D>> {
        let id = self.lattices[grid].ids().start + ordinal;
        let index =
            self.receivers().binary_search_by_key(&id, |receiver| receiver.id(&self.lattices));
        Some(&self.receivers()[index.ok()?].donor)
    }

    /// Sets every component in every hole.
    pub fn set_holes(&self, fields: &mut [Field<D>], value: f64) {
        for (grid, field) in fields.iter_mut().enumerate() {
            for span in self.holes(grid) {
                let (first, width) = (span.row * field.row_length(), field.layout.width());
                for component in 0..field.components() {
                    field.data_mut()[first + component * width..][span.columns.clone()].fill(value);
                }
            }
        }
    }

    /// Interpolates every component at every fringe node.
    pub fn fill(&self, fields: &mut [Field<D>]) {
        interpolate(self.receivers(), fields);
    }

    /// The position of the first node outside the holes at which a component is not finite.
    pub fn find_not_finite(
        &self,
        grids: &[impl AsRef<Geometry<D>>],
        fields: &[Field<D>],
    ) -> Option<[f64; D]> {
        fields.iter().enumerate().find_map(|(grid, field)| {
            let node = field.find(|node, value| {
                !value.is_finite() && self.status(grid, node) != Status::Hole
            })?;
            Some(grids[grid].as_ref().x.vector(node))
        })
    }

    /// A donor stencil without holes for any point, such as a probe. It is `None` if no grid has
    /// one.
    pub fn locate(&self, grids: &[impl AsRef<Geometry<D>>], point: [f64; D]) -> Option<Donor<D>> {
        let grids: Grids<D> = &|grid| grids[grid].as_ref();
        if self.is_trivial() {
            return grids(0).locate(point).map(|stencil| Donor::new(0, &grids(0).layout, stencil));
        }
        let candidates = search::candidates_for_point(grids, &self.lattices, point);
        self.connectivity.donor_without_holes(
            grids,
            &self.lattices,
            &candidates,
            point,
            donor::INTERPOLATION_REACH,
        )
    }
}

/// Sets the receivers from their donors, and leaves the periodic ghosts filled.
fn interpolate<const D: usize>(receivers: &[Receiver<D>], fields: &mut [Field<D>]) {
    if receivers.is_empty() {
        return;
    }
    fields.iter_mut().for_each(Field::wrap);
    for first in (0..fields[0].components()).step_by(D) {
        let components = first..fields[0].components().min(first + D);
        parallel::read_then_write(
            (receivers, (D == 3).then_some(RECEIVERS_PER_PIECE)),
            fields,
            |Receiver { donor, .. }, fields| {
                let mut values = [0.0; D];
                components
                    .clone()
                    .for_each(|k| values[k - first] = donor.value(&fields[donor.grid], k));
                values
            },
            |&Receiver { grid, node, .. }, values, fields| {
                components.clone().for_each(|k| fields[grid].set(node, k, values[k - first]))
            },
        );
    }
    fields.iter_mut().for_each(Field::wrap);
}

impl<const D: usize> Clone for Overlap<D> {
    fn clone(&self) -> Self {
        let mut copy = Self::empty(self.lattices.clone(), self.fringe_kind);
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.lattices.clone_from(&source.lattices);
        self.fringe_kind = source.fringe_kind;
        self.connectivity.copy_from(&source.connectivity);
        self.uncovered.clone_from(&source.uncovered);
        self.promoted.clone_from(&source.promoted);
    }
}
