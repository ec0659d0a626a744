//! The connectivity of a composite grid: which nodes are solved for, interpolated or unused.
//!
//! After Chesshire and Henshaw, J. Comput. Phys. 90 (1990). Physical sides cut holes ([`walls`]),
//! each node is sought in the other grids ([`search`]), and grids give way to better ones until a
//! small overlap is left ([`classify`]). Donor stencils hold only interior nodes, so interpolation
//! is explicit: one pass, in any order.

mod bins;
mod classify;
mod clip;
mod donor;
mod error;
mod lattice;
mod motion;
mod prospects;
mod quadrature;
mod search;
mod storage;
mod survey;
#[cfg(test)]
mod tests;
mod topology;
mod walls;

pub(crate) use donor::Donor;
pub(crate) use error::{Fault, OverlapError};
pub(crate) use topology::Receiver;

use std::sync::Arc;

use super::{Field, Geometry, Node};
use classify::Classifier;
use lattice::Lattice;
use topology::{Run, Topology};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// The equations hold, or on a physical side the boundary conditions.
    Interior,
    /// Interpolated from a donor.
    Fringe,
    /// Unused.
    Hole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SideRole {
    Periodic,
    /// The medium ends here.
    Physical,
    /// The medium goes on in another grid.
    Overlap,
}

/// What the connectivity must know of one grid beside its geometry.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub name: String,
    /// In the order of `Side::all`.
    pub sides: Vec<SideRole>,
}

/// What the solver needs of the overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The 3^D nodes around each interior node are used.
    Still,
    /// The same, with room for the grids to move.
    Moving,
    /// The nodes two steps along each axis are used too.
    Wide,
}

/// The connectivity of one medium's grids, which are always given in rising priority.
pub(crate) struct Overlap<const D: usize> {
    lattices: Arc<[Lattice<D>]>,
    purpose: Purpose,
    topology: Topology<D>,
    uncovered: Vec<Receiver<D>>,
    promoted: Vec<(usize, Node)>,
    /// Storage that a recut reuses. It holds no state.
    spare: Topology<D>,
    classifier: Classifier<D>,
}

impl<const D: usize> AsRef<Self> for Geometry<D> {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// Each grid's geometry, wherever its owner keeps it.
type Grids<'a, const D: usize> = &'a dyn Fn(usize) -> &'a Geometry<D>;

impl<const D: usize> Overlap<D> {
    pub fn new(
        grids: &[impl AsRef<Geometry<D>>],
        members: Vec<Member>,
        purpose: Purpose,
    ) -> Result<Self, OverlapError> {
        let lattices = Lattice::all(&|grid| grids[grid].as_ref(), members, purpose);
        let mut overlap = Self::blank(lattices.into(), purpose);
        if overlap.is_trivial() {
            overlap.topology.status = vec![Status::Interior; overlap.lattices[0].layout.count()];
            overlap.topology.find_holes(&overlap.lattices);
        } else {
            overlap.cut(&|grid| grids[grid].as_ref())?;
            std::mem::swap(&mut overlap.topology, &mut overlap.spare);
        }
        if purpose != Purpose::Moving {
            overlap.classifier = Classifier::default();
        }
        Ok(overlap)
    }

    fn blank(lattices: Arc<[Lattice<D>]>, purpose: Purpose) -> Self {
        Self {
            lattices,
            purpose,
            topology: Topology::default(),
            uncovered: Vec::new(),
            promoted: Vec::new(),
            spare: Topology::default(),
            classifier: Classifier::default(),
        }
    }

    /// Makes a topology in `spare`.
    fn cut(&mut self, grids: Grids<D>) -> Result<(), OverlapError> {
        self.classifier.classify(grids, &self.lattices, self.purpose, &mut self.spare)
    }

    /// Whether there is one grid, all of it interior.
    pub fn is_trivial(&self) -> bool {
        matches!(&*self.lattices, [only] if !only.member.sides.contains(&SideRole::Overlap))
    }

    /// In the order of `Layout::all`.
    pub fn statuses(&self, grid: usize) -> &[Status] {
        &self.topology.status[self.lattices[grid].ids()]
    }

    pub fn status(&self, grid: usize, node: Node) -> Status {
        let lattice = &self.lattices[grid];
        self.topology.status[lattice.id(lattice.layout.index(node))]
    }

    /// The number of nodes that are not holes.
    pub fn used(&self) -> usize {
        self.topology.status.iter().filter(|&&status| status != Status::Hole).count()
    }

    pub fn holes(&self, grid: usize) -> &[Run] {
        &self.topology.holes[grid]
    }

    /// The fringe nodes, grid by grid.
    pub fn receivers(&self) -> &[Receiver<D>] {
        &self.topology.receivers
    }

    /// The donor of the node with this place in `Layout::all`, if it is a fringe node.
    pub fn donor(&self, grid: usize, ordinal: usize) -> Option<&Donor<D>> {
        let id = self.lattices[grid].ids().start + ordinal;
        let place =
            self.receivers().binary_search_by_key(&id, |receiver| receiver.id(&self.lattices));
        Some(&self.receivers()[place.ok()?].donor)
    }

    /// Sets every component in every hole.
    pub fn set_holes(&self, fields: &mut [Field<D>], value: f64) {
        for (grid, field) in fields.iter_mut().enumerate() {
            for run in self.holes(grid) {
                let (first, width) = (run.row * field.row_length(), field.layout.width());
                for component in 0..field.components() {
                    field.data_mut()[first + component * width..][run.columns.clone()].fill(value);
                }
            }
        }
    }

    /// Interpolates every component at every fringe node.
    pub fn fill(&self, fields: &mut [Field<D>]) {
        interpolate(self.receivers(), fields);
    }

    /// The place of a node in use where a component is not finite.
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

    /// A wholly used stencil around a point, in the grid that holds it best.
    pub fn locate(&self, grids: &[impl AsRef<Geometry<D>>], point: [f64; D]) -> Option<Donor<D>> {
        let grids: Grids<D> = &|grid| grids[grid].as_ref();
        if self.is_trivial() {
            return grids(0).locate(point).map(|stencil| Donor::new(0, &grids(0).layout, stencil));
        }
        let covers = search::covers_of_point(grids, &self.lattices, point);
        self.topology.used_donor(grids, &self.lattices, &covers, point, donor::WITHIN)
    }
}

/// Sets the receivers from their donors, and leaves the periodic ghosts filled.
fn interpolate<const D: usize>(receivers: &[Receiver<D>], fields: &mut [Field<D>]) {
    if receivers.is_empty() {
        return;
    }
    fields.iter_mut().for_each(Field::wrap);
    for Receiver { grid, node, donor, .. } in receivers {
        for component in 0..fields[*grid].components() {
            let value = donor.value(&fields[donor.grid], component);
            fields[*grid].set(*node, component, value);
        }
    }
    fields.iter_mut().for_each(Field::wrap);
}

impl<const D: usize> Clone for Overlap<D> {
    fn clone(&self) -> Self {
        let mut copy = Self::blank(self.lattices.clone(), self.purpose);
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.lattices.clone_from(&source.lattices);
        self.purpose = source.purpose;
        self.topology.copy(&source.topology);
        self.uncovered.clone_from(&source.uncovered);
        self.promoted.clone_from(&source.promoted);
    }
}
