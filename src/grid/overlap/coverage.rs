//! Hole cutting and donor search for every node: which wall cuts it, and which grids contain it.
//!
//! The results depend only on the geometry, and not on the status of any node.

use super::bins::Bounds;
use super::donor::Candidate;
use super::input::Grids;
use super::lattice::{Lattice, Site};
use super::search::{InverseMap, Search};
use super::surfaces::Surfaces;
use super::walls::{Walls, planar, test_point};
use crate::grid::{Geometry, Node};

/// This many consecutive nodes of a row share one list of nearby grids. The value is a convention
/// that affects only speed: a longer batch makes fewer lists, but each rules out fewer grids.
const NODES_PER_BATCH: usize = 16;

#[derive(Default)]
pub(super) struct Coverage<const D: usize> {
    maps: Vec<InverseMap<D>>,
    /// The hole cutters of each grid, in the plane and in space.
    walls: Vec<Walls>,
    surfaces: Vec<Surfaces<D>>,
    /// The cut nodes whose neighbours are still to be tested.
    front: Vec<Site<D>>,
    /// For each id, the grid whose wall puts the node outside the domain, if there is one.
    cutters: Vec<Option<u32>>,
    /// For each id, where the node's entries in `candidates` begin. A node that is cut has none.
    starts: Vec<usize>,
    candidates: Vec<Candidate<D>>,
    /// The grids that may cut or contain the current batch of nodes.
    near_grids: Vec<usize>,
}

impl<const D: usize> Coverage<D> {
    pub fn compute(&mut self, grids: Grids<D>, lattices: &[Lattice<D>]) {
        self.maps.resize_with(lattices.len(), InverseMap::default);
        self.walls.resize_with(lattices.len(), Walls::default);
        self.surfaces.resize_with(lattices.len(), Surfaces::default);
        for (grid, lattice) in lattices.iter().enumerate() {
            self.maps[grid].build(grids(grid));
            match D {
                2 => self.walls[grid].trace(grids(grid), lattice),
                _ => self.surfaces[grid].trace(grids(grid), lattice),
            }
        }
        self.cutters.clear();
        self.starts.clear();
        self.candidates.clear();
        for (grid, lattice) in lattices.iter().enumerate() {
            let count = lattice.layout.nodes[0];
            for (_, index) in lattice.nodes() {
                let column = index[0] as usize;
                if column.is_multiple_of(NODES_PER_BATCH) {
                    self.find_near_grids(
                        grids(grid),
                        lattices,
                        (grid, index),
                        NODES_PER_BATCH.min(count - column),
                    );
                }
                let first = self.candidates.len();
                let cutter = self.search_node(grids, lattices, (grid, index));
                if cutter.is_some() {
                    self.candidates.truncate(first);
                }
                self.starts.push(first);
                self.cutters.push(cutter.map(|grid| grid as u32));
            }
        }
        self.starts.push(self.candidates.len());
        if D == 3 {
            self.flood(grids, lattices);
        }
    }

    /// A wall in space has tested only the nodes near its grid. This follows the holes from there,
    /// into the middle of a large body or out to the corners of a grid.
    fn flood(&mut self, grids: Grids<D>, lattices: &[Lattice<D>]) {
        for (grid, lattice) in lattices.iter().enumerate() {
            let cut = lattice.nodes().filter(|&(id, _)| self.cutters[id].is_some());
            self.front.extend(cut.map(|(_, index)| (grid, index)));
        }
        while let Some((grid, index)) = self.front.pop() {
            let lattice = &lattices[grid];
            for next in lattice.around(index) {
                let id = lattice.id(next);
                if self.cutters[id].is_none() && self.candidates(id).is_empty() {
                    let point = test_point(grids(grid), lattice, next);
                    let is_far = |&other: &usize| {
                        other != grid && !self.maps[other].bins.bounds.holds(point)
                    };
                    let cuts = |&other: &usize| {
                        self.surfaces[other].cut(grids(other), &lattices[other], point)
                    };
                    self.cutters[id] =
                        (0..lattices.len()).filter(is_far).find(cuts).map(|other| other as u32);
                    self.front.extend(self.cutters[id].map(|_| (grid, next)));
                }
            }
        }
    }

    /// Lists the grids that may cut or contain `count` consecutive nodes of a row.
    fn find_near_grids(
        &mut self,
        geometry: &Geometry<D>,
        lattices: &[Lattice<D>],
        (grid, index): Site<D>,
        count: usize,
    ) {
        let (lattice, first) = (&lattices[grid], geometry.layout.node(index));
        let nodes = (first.column..first.column + count).map(|column| Node { column, ..first });
        let bounds = Bounds::around(nodes.map(|node| geometry.x.vector(node)));
        let is_near = |&other: &usize| match other == grid {
            // Only a strip can overlap itself, where it reaches across a narrow gap.
            true => lattice.wall.is_some(),
            false => {
                !lattice.periods.is_empty()
                    || !self.walls[other].cut_only_locally()
                    || self.maps[other].bins.bounds.meets(&bounds)
            }
        };
        self.near_grids.clear();
        self.near_grids.extend((0..lattices.len()).filter(is_near));
    }

    /// Appends the node's donor candidates to the list. Returns the grid whose wall cuts the node,
    /// if there is one.
    #[inline]
    fn search_node(
        &mut self,
        grids: Grids<D>,
        lattices: &[Lattice<D>],
        (grid, index): Site<D>,
    ) -> Option<usize> {
        if self.near_grids.is_empty() {
            return None;
        }
        let (geometry, lattice, near_grids) =
            (grids(grid), &lattices[grid], || self.near_grids.iter().copied());
        let tested = test_point(geometry, lattice, index);
        let cutter = near_grids().find(|&other| {
            let image = lattice.image_near(tested, self.maps[other].bins.bounds.centre());
            D == 2 && self.walls[other].is_behind_endless_wall(planar(image))
        });
        if cutter.is_some() {
            return cutter;
        }
        let (first, own) = (self.candidates.len(), Candidate { grid, r: index.map(|i| i as f64) });
        let point = geometry.x.vector(lattice.layout.node(index));
        let mut search = Search::new(point, Some(own), &mut self.candidates);
        near_grids().for_each(|other| {
            search.search_grid(other, grids, &lattices[other], &self.maps[other])
        });
        let contains_node =
            |other| other == grid || self.candidates[first..].iter().any(|c| c.grid == other);
        let cuts = |other: usize| match D {
            2 => self.walls[other].is_behind_open_wall(planar(tested)),
            _ => self.surfaces[other].cut(grids(other), &lattices[other], tested),
        };
        near_grids().find(|&other| !contains_node(other) && cuts(other))
    }

    /// The grid whose wall cuts the node, if there is one.
    #[inline]
    pub fn cutter(&self, id: usize) -> Option<usize> {
        self.cutters[id].map(|grid| grid as usize)
    }

    /// The node's fractional index in each grid that contains it, in order of rising priority.
    #[inline]
    pub fn candidates(&self, id: usize) -> &[Candidate<D>] {
        &self.candidates[self.starts[id]..self.starts[id + 1]]
    }
}
