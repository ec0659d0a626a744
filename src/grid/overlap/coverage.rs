//! Hole cutting and donor search for every node: which wall cuts it, and which grids contain it.
//!
//! The results depend only on the geometry, and not on the status of any node. Each rank finds those
//! of the nodes that it searches, in windows onto the other grids.

use std::borrow::Cow;
use std::collections::HashMap;

use super::bins::Bounds;
use super::donor::Candidate;
use super::input::Grids;
use super::lattice::{Lattice, Site, site_of};
use super::search::{InverseMap, Search};
use super::surfaces::Surfaces;
use super::walls::{Walls, planar, test_point};
use crate::grid::{Geometry, Node, Side};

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
    /// For each slot, the grid whose wall puts the node outside the domain, if there is one.
    cutters: Vec<Option<u32>>,
    /// For each slot, where the node's entries in `candidates` begin. A node that is cut has none.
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
            let windows = self.windows_for(grid, grids, lattices);
            let others: Grids<D> = &|other| windows.get(other).map_or(grids(other), |own| own);
            let count = lattice.searched.nodes[0];
            for (_, _, index) in lattice.searched_nodes() {
                let column = (index[0] - lattice.searched.first[0]) as usize;
                if column.is_multiple_of(NODES_PER_BATCH) {
                    self.find_near_grids(
                        grids(grid),
                        lattices,
                        (grid, index),
                        NODES_PER_BATCH.min(count - column),
                    );
                }
                let first = self.candidates.len();
                let cutter = self.search_node(grids(grid), others, lattices, (grid, index));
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

    /// The parts of all grids that lie near this rank's nodes of one; none if it has them whole.
    fn windows_for<'a>(
        &self,
        grid: usize,
        grids: Grids<'a, D>,
        lattices: &[Lattice<D>],
    ) -> Vec<Cow<'a, Geometry<D>>> {
        let Geometry { layout, x, .. } = grids(grid);
        let window = |(other, lattice): (usize, &Lattice<D>)| {
            let points = layout.all().filter(|_| other != grid || lattice.wall.is_some());
            let points = points.map(|node| x.vector(node));
            grids(other).window(self.maps[other].window_around(lattice, points))
        };
        lattices.iter().enumerate().filter(|_| layout.ranks.are_several()).map(window).collect()
    }

    /// A wall in space has tested only the nodes near its grid. This follows the holes from there,
    /// into the middle of a large body or out to the corners of a grid, and from rank to rank.
    fn flood(&mut self, grids: Grids<D>, lattices: &[Lattice<D>]) {
        for (grid, lattice) in lattices.iter().enumerate() {
            let cut = lattice.searched_nodes().filter(|&(slot, ..)| self.cutters[slot].is_some());
            self.front.extend(cut.map(|(.., index)| (grid, index)));
        }
        let ranks = lattices[0].searched.ranks;
        loop {
            let mut on_rim = Vec::new();
            while let Some((grid, index)) = self.front.pop() {
                let (lattice, block) = (&lattices[grid], &lattices[grid].searched);
                let is_beside_halo = |side: Side| {
                    let beyond = index[side.axis] + side.outward();
                    block.has_halo(side) && !block.lines(side.axis).contains(&beyond)
                };
                if Side::all::<D>().any(is_beside_halo) && block.find(index).is_some() {
                    on_rim.push(lattice.id(index));
                }
                for next in lattice.around(index) {
                    self.cut_from_afar(grids, lattices, (grid, lattice.wrapped(next)));
                }
            }
            let reached = ranks.gather_uneven(on_rim);
            if reached.is_empty() {
                return;
            }
            let sites = reached.into_iter().map(|id| site_of(lattices, id));
            self.front.extend(sites.filter(|&(grid, index)| lattices[grid].slot(index).is_none()));
        }
    }

    /// Cuts a node that no grid covers, if it lies behind the wall of a grid that is not near it.
    fn cut_from_afar(&mut self, grids: Grids<D>, lattices: &[Lattice<D>], (grid, index): Site<D>) {
        let Some(slot) = lattices[grid].slot(index) else { return };
        if self.cutters[slot].is_none() && self.candidates(slot).is_empty() {
            let point = test_point(grids(grid), &lattices[grid], index);
            let is_far =
                |&other: &usize| other != grid && !self.maps[other].bins.bounds.holds(point);
            let cuts =
                |&other: &usize| self.surfaces[other].cut(grids(other), &lattices[other], point);
            self.cutters[slot] =
                (0..lattices.len()).filter(is_far).find(cuts).map(|other| other as u32);
            self.front.extend(self.cutters[slot].map(|_| (grid, index)));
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
        geometry: &Geometry<D>,
        grids: Grids<D>,
        lattices: &[Lattice<D>],
        (grid, index): Site<D>,
    ) -> Option<usize> {
        if self.near_grids.is_empty() {
            return None;
        }
        let (lattice, near_grids) = (&lattices[grid], || self.near_grids.iter().copied());
        let tested = test_point(geometry, lattice, index);
        let cutter = near_grids().find(|&other| {
            let image = lattice.image_near(tested, self.maps[other].bins.bounds.centre());
            D == 2 && self.walls[other].is_behind_endless_wall(planar(image))
        });
        if cutter.is_some() {
            return cutter;
        }
        let (first, own) = (self.candidates.len(), Candidate { grid, r: index.map(|i| i as f64) });
        let point = geometry.point(index);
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
    pub fn cutter(&self, slot: usize) -> Option<usize> {
        self.cutters[slot].map(|grid| grid as usize)
    }

    /// The node's fractional index in each grid that contains it, in order of rising priority.
    #[inline]
    pub fn candidates(&self, slot: usize) -> &[Candidate<D>] {
        &self.candidates[self.starts[slot]..self.starts[slot + 1]]
    }

    /// The candidates of the nodes with these ids, for every rank. It is collective.
    pub fn share(&self, lattices: &[Lattice<D>], ids: &[usize]) -> Shared<'_, D> {
        let ranks = lattices[0].searched.ranks;
        if !ranks.are_several() {
            return Shared::Own(self);
        }
        let mut rows = Vec::new();
        for &id in ids {
            let (grid, index) = site_of(lattices, id);
            for own in lattices[grid].slot(index).map_or(&[][..], |slot| self.candidates(slot)) {
                rows.extend([id as f64, own.grid as f64].into_iter().chain(own.r));
            }
        }
        let mut all: HashMap<_, Vec<_>> = HashMap::new();
        for row in ranks.gather_uneven(rows).chunks(2 + D) {
            let candidate =
                Candidate { grid: row[1] as usize, r: std::array::from_fn(|k| row[2 + k]) };
            all.entry(row[0] as usize).or_default().push(candidate);
        }
        Shared::Gathered(all)
    }

    /// What holds the coordinates of a strip's whole wall.
    pub fn wall<'a>(&'a self, grid: usize, side: Side, own: &'a Geometry<D>) -> &'a Geometry<D> {
        self.surfaces[grid].along(side, own)
    }
}

/// The candidates of some nodes, by their ids.
pub(super) enum Shared<'a, const D: usize> {
    /// This rank has searched all nodes, so a node's slot is its id.
    Own(&'a Coverage<D>),
    Gathered(HashMap<usize, Vec<Candidate<D>>>),
}

impl<const D: usize> Shared<'_, D> {
    #[inline]
    pub fn of(&self, id: usize) -> &[Candidate<D>] {
        match self {
            Self::Own(coverage) => coverage.candidates(id),
            Self::Gathered(all) => all.get(&id).map_or(&[], Vec::as_slice),
        }
    }
}
