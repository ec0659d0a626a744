//! Overset (Chimera) grid assembly: which nodes are solved for, interpolated or blanked.
//!
//! The method follows Chesshire and Henshaw, J. Comput. Phys. 90 (1990). Physical boundaries cut
//! holes in the other grids ([`walls`] and [`surfaces`]). A donor search finds each remaining node in the other
//! grids ([`search`]). Orphans, the fringe nodes that have no donor, are blanked ([`eligibility`]).
//! Last, the overlap is minimised, and each fringe node gets its donor ([`classify`]).
//!
//! A donor stencil holds only interior nodes, never fringe nodes. Interpolation is therefore
//! explicit: it takes one pass, in any order.
//!
//! On several ranks, each has the status of every node, at a byte a node, and the list of the fringe
//! nodes. All that needs coordinates is shared among them in space. In the plane each does all of it.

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
mod local;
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

use super::{Field, Geometry, Interpolant, Node};
use crate::parallel::{self, Ranks};
use classify::Classifier;
use connectivity::{Connectivity, HoleSpan};
use input::{Grids, searched};
use lattice::Lattice;
use local::Local;

/// A thread takes this many fringe nodes at a time, which is some tens of microseconds of work.
const RECEIVERS_PER_PIECE: usize = 512;

/// The overset connectivity of the component grids of one fluid or solid. The grids are always
/// given in order of rising priority.
pub(crate) struct Overlap<const D: usize> {
    lattices: Arc<[Lattice<D>]>,
    fringe_kind: Fringe,
    connectivity: Connectivity<D>,
    /// This rank's part of it, if there are several.
    local: Option<Local<D>>,
    /// See [`Overlap::exposed`].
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
        if overlap.ranks().are_several() {
            let partitions = grids.iter().map(|grid| grid.as_ref().partition.clone());
            overlap.local = Some(Local::new(partitions.collect()));
        }
        if !overlap.is_trivial() {
            overlap.assemble(&|grid| searched(grids[grid].as_ref()))?;
            std::mem::swap(&mut overlap.connectivity, &mut overlap.spare);
        } else if overlap.local.is_none() {
            overlap.connectivity.status =
                vec![Status::Interior; overlap.lattices[0].layout.count()];
            overlap.connectivity.list_hole_spans(&overlap.lattices);
        }
        overlap.localise();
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
            local: None,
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

    pub fn ranks(&self) -> Ranks {
        self.lattices[0].own.ranks
    }

    /// Brings this rank's part up to date.
    fn localise(&mut self) {
        self.local.iter_mut().for_each(|local| local.follow(&self.lattices, &self.connectivity));
    }

    #[inline]
    fn local(&self) -> Option<&Local<D>> {
        self.local.as_ref().filter(|_| self.ranks().are_several())
    }

    /// The iblank array of this rank's block of one grid, in the order of `Layout::all`.
    pub fn statuses(&self, grid: usize) -> &[Status] {
        self.local().map_or_else(|| self.whole_statuses(grid), |local| &local.statuses[grid])
    }

    /// The same for the whole grid, which overlaps another.
    pub fn whole_statuses(&self, grid: usize) -> &[Status] {
        &self.connectivity.status[self.lattices[grid].ids()]
    }

    pub fn status(&self, grid: usize, node: Node) -> Status {
        self.status_at(grid, self.lattices[grid].own.index(node))
    }

    /// The status of any rank's node. Periodic axes wrap.
    #[inline]
    pub fn status_at(&self, grid: usize, index: [isize; D]) -> Status {
        *self.connectivity.status.get(self.lattices[grid].id(index)).unwrap_or(&Status::Interior)
    }

    /// In space, the share of a node's cell that counts in an integral over all the grids.
    #[inline]
    pub fn share(&self, grid: usize, node: Node) -> f64 {
        let (lattice, shares) = (&self.lattices[grid], &self.connectivity.shares);
        let slot = (!shares.is_empty()).then(|| lattice.slot(lattice.own.index(node)));
        slot.flatten().map_or(1.0, |slot| shares[slot])
    }

    /// The number of nodes that are not holes, on all ranks.
    pub fn used(&self) -> usize {
        let holes = self.connectivity.holes.iter().flatten().map(|span| span.columns.len());
        self.lattices[self.lattices.len() - 1].ids().end - holes.sum::<usize>()
    }

    /// The holes of this rank's block of one grid, row by row.
    pub fn holes(&self, grid: usize) -> &[HoleSpan] {
        &self.local().map_or(&self.connectivity.holes, |local| &local.holes)[grid]
    }

    /// The fringe nodes of all ranks, grid by grid.
    pub fn receivers(&self) -> &[Receiver<D>] {
        &self.connectivity.receivers
    }

    /// This rank's node for one of a whole grid, if it has it.
    pub fn own_node(&self, grid: usize, node: Node) -> Option<Node> {
        self.lattices[grid].own.find(self.lattices[grid].layout.index(node))
    }

    /// The donor of the node with this index, if it is a fringe node.
    pub fn donor(&self, grid: usize, index: [isize; D]) -> Option<&Donor<D>> {
        let id = self.lattices[grid].id(index);
        let index =
            self.receivers().binary_search_by_key(&id, |receiver| receiver.id(&self.lattices));
        Some(&self.receivers()[index.ok()?].donor)
    }

    /// Sets every component at every fringe node.
    pub fn set_fringe(&self, fields: &mut [Field<D>], value: f64) {
        let set = |(grid, node): (usize, Node)| {
            (0..fields[grid].components()).for_each(|k| fields[grid].set(node, k, value))
        };
        match self.local() {
            Some(local) => local.fringe().for_each(set),
            None => self.receivers().iter().map(|own| (own.grid, own.node)).for_each(set),
        }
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

    /// Interpolates every component at every fringe node, and then fills the periodic ghosts and the halos.
    pub fn fill(&self, fields: &mut [Field<D>]) {
        self.fill_nodes(fields);
        fields.iter_mut().filter(|_| !self.receivers().is_empty()).for_each(Field::wrap);
    }

    /// The same, for a caller that fills those itself.
    pub fn fill_nodes(&self, fields: &mut [Field<D>]) {
        if self.receivers().is_empty() {
            return;
        }
        fields.iter_mut().for_each(Field::wrap);
        match self.local() {
            Some(local) => local.interpolate(fields),
            None => interpolate(self.receivers(), fields),
        }
    }

    /// The position of the first node outside the holes at which a component is not finite.
    pub fn find_not_finite(
        &self,
        grids: &[impl AsRef<Geometry<D>>],
        fields: &[Field<D>],
    ) -> Option<[f64; D]> {
        self.ranks().first(fields.iter().enumerate().find_map(|(grid, field)| {
            let node = field.find(|node, value| {
                !value.is_finite() && self.status(grid, node) != Status::Hole
            })?;
            Some(grids[grid].as_ref().x.vector(node))
        }))
    }

    /// A donor stencil without holes for any point, such as a probe. It is `None` if no grid has
    /// one.
    pub fn locate(&self, grids: &[impl AsRef<Geometry<D>>], point: [f64; D]) -> Option<Donor<D>> {
        let lattices = &*self.lattices;
        if self.is_trivial() {
            let stencil = grids[0].as_ref().locate(point)?;
            return Some(Donor::new(0, &lattices[0].layout, stencil));
        }
        let grids: Grids<D> = &|grid| searched(grids[grid].as_ref());
        let candidates = search::candidates_for_point(grids, lattices, point);
        let fit = |donor: Donor<D>| match lattices[0].searched.ranks.are_several() {
            true => donor::fit_all(grids, lattices, &[(donor, point)])[0],
            false => donor.fitted_to(grids(donor.grid), &lattices[donor.grid], point),
        };
        self.connectivity.donor_without_holes(
            lattices,
            &candidates,
            donor::INTERPOLATION_REACH,
            fit,
        )
    }

    /// What `read` makes of the grid and the stencil at a point, on the rank that has them.
    pub fn sample<const N: usize>(
        &self,
        grids: &[impl AsRef<Geometry<D>>],
        point: [f64; D],
        read: impl FnOnce(usize, Interpolant<D>) -> [f64; N],
    ) -> Option<[f64; N]> {
        let Donor { grid, stencil, .. } = self.locate(grids, point)?;
        let is_own = grids[grid].as_ref().partition.owner(stencil.centre) == self.ranks().own();
        let mut values = if is_own { read(grid, stencil) } else { [0.0; N] };
        self.ranks().merge(&mut values);
        Some(values)
    }
}

/// Sets the receivers from their donors, on one rank.
fn interpolate<const D: usize>(receivers: &[Receiver<D>], fields: &mut [Field<D>]) {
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
        self.local.clone_from(&source.local);
        self.uncovered.clone_from(&source.uncovered);
        self.promoted.clone_from(&source.promoted);
    }
}
