//! One rank's part of the connectivity, and the messages that interpolate its fringe nodes.
//!
//! The rank that has a donor's centre computes the value, and sends it to the rank that has the receiver.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::connectivity::{Connectivity, HoleSpan};
use super::donor::Donor;
use super::lattice::Lattice;
use super::status::Status;
use crate::grid::{Field, Node, Partition};

#[derive(Clone)]
pub(super) struct Local<const D: usize> {
    partitions: Vec<Arc<Partition<D>>>,
    /// For the nodes of each of this rank's blocks.
    pub statuses: Vec<Vec<Status>>,
    pub holes: Vec<Vec<HoleSpan>>,
    /// By the rank at the other end, which may be this one, and in the order of the receivers.
    donors: BTreeMap<usize, Vec<Donor<D>>>,
    fringe: BTreeMap<usize, Vec<(usize, Node)>>,
}

impl<const D: usize> Local<D> {
    pub fn new(partitions: Vec<Arc<Partition<D>>>) -> Self {
        let (statuses, holes) = (Vec::new(), vec![Vec::new(); partitions.len()]);
        Self { partitions, statuses, holes, donors: BTreeMap::new(), fringe: BTreeMap::new() }
    }

    /// Takes the statuses and the donors anew.
    pub fn follow(&mut self, lattices: &[Lattice<D>], connectivity: &Connectivity<D>) {
        let of_block = |lattice: &Lattice<D>| {
            let status = |node| connectivity.status.get(lattice.id(lattice.own.index(node)));
            lattice.own.all().map(|node| *status(node).unwrap_or(&Status::Interior)).collect()
        };
        self.statuses = lattices.iter().map(of_block).collect();
        for ((lattice, statuses), spans) in lattices.iter().zip(&self.statuses).zip(&mut self.holes)
        {
            HoleSpan::list(&lattice.own, statuses, spans);
        }
        self.route(lattices, connectivity);
    }

    /// Takes the donors anew.
    pub fn route(&mut self, lattices: &[Lattice<D>], connectivity: &Connectivity<D>) {
        (self.donors, self.fringe) = Default::default();
        for receiver in &connectivity.receivers {
            let ((grid, index), donor) = (receiver.site(lattices), &receiver.donor);
            let (host, centre) = (&lattices[donor.grid].own, donor.stencil.centre);
            if host.find(centre).is_some() {
                let rank = self.partitions[grid].owner(index);
                self.donors.entry(rank).or_default().push(donor.within(host));
            }
            if let Some(node) = lattices[grid].own.find(index) {
                let rank = self.partitions[donor.grid].owner(centre);
                self.fringe.entry(rank).or_default().push((grid, node));
            }
        }
    }

    /// This rank's fringe nodes, each with its grid.
    pub fn fringe(&self) -> impl Iterator<Item = (usize, Node)> {
        self.fringe.values().flatten().copied()
    }

    /// Sets the fringe nodes from fields whose halos are filled.
    pub fn interpolate(&self, fields: &mut [Field<D>]) {
        let (ranks, width) = (fields[0].layout.ranks, fields[0].components());
        let values = |donors: &[Donor<D>]| -> Vec<f64> {
            let mut values = Vec::with_capacity(width * donors.len());
            for donor in donors {
                values.extend((0..width).map(|k| donor.value(&fields[donor.grid], k)));
            }
            values
        };
        let others = self.donors.iter().filter(|route| *route.0 != ranks.own());
        let sends: Vec<_> = others.map(|(&rank, donors)| (rank, values(donors))).collect();
        let others = self.fringe.iter().filter(|route| *route.0 != ranks.own());
        let mut receives: Vec<_> =
            others.map(|(&rank, nodes)| (rank, vec![0.0; width * nodes.len()])).collect();
        let mut own = None;
        ranks.exchange(&sends, &mut receives, || {
            own = self.donors.get(&ranks.own()).map(|donors| (ranks.own(), values(donors)))
        });
        for (rank, values) in receives.into_iter().chain(own) {
            for (&(grid, node), values) in self.fringe[&rank].iter().zip(values.chunks(width)) {
                values.iter().enumerate().for_each(|(k, &value)| fields[grid].set(node, k, value));
            }
        }
    }
}
