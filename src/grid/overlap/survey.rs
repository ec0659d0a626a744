//! What the geometry alone says of each node: which wall cuts it, and which grids cover it.

use super::Grids;
use super::bins::Bounds;
use super::donor::Cover;
use super::lattice::{Lattice, Site};
use super::search::{Atlas, Search};
use super::walls::{Walls, planar, test_point};
use crate::grid::{Geometry, Node};

/// This many nodes of a row share one list of the grids that are near.
const STRETCH: usize = 16;

#[derive(Default)]
pub(super) struct Survey<const D: usize> {
    atlases: Vec<Atlas<D>>,
    walls: Vec<Walls>,
    /// By id, the grid whose physical side shuts the node out of the medium.
    cutters: Vec<Option<u32>>,
    /// By id, where the node's covers begin. A cut node has none.
    starts: Vec<usize>,
    covers: Vec<Cover<D>>,
    near: Vec<usize>,
}

impl<const D: usize> Survey<D> {
    pub fn take(&mut self, grids: Grids<D>, lattices: &[Lattice<D>]) {
        self.atlases.resize_with(lattices.len(), Atlas::default);
        self.walls.resize_with(lattices.len(), Walls::default);
        for (grid, lattice) in lattices.iter().enumerate() {
            self.atlases[grid].chart(grids(grid));
            self.walls[grid].trace(grids(grid), lattice);
        }
        self.cutters.clear();
        self.starts.clear();
        self.covers.clear();
        for (grid, lattice) in lattices.iter().enumerate() {
            let count = lattice.layout.nodes[0];
            for (_, index) in lattice.nodes() {
                let column = index[0] as usize;
                if column.is_multiple_of(STRETCH) {
                    self.find_near(
                        grids(grid),
                        lattices,
                        (grid, index),
                        STRETCH.min(count - column),
                    );
                }
                let first = self.covers.len();
                let cutter = self.visit(grids, lattices, (grid, index));
                if cutter.is_some() {
                    self.covers.truncate(first);
                }
                self.starts.push(first);
                self.cutters.push(cutter.map(|grid| grid as u32));
            }
        }
        self.starts.push(self.covers.len());
    }

    /// Lists the grids that may cut or cover `count` nodes of a row.
    fn find_near(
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
            // Only a strip can reach itself.
            true => lattice.wall.is_some(),
            false => {
                !lattice.periods.is_empty()
                    || !self.walls[other].cut_only_within()
                    || self.atlases[other].bins.bounds.meets(&bounds)
            }
        };
        self.near.clear();
        self.near.extend((0..lattices.len()).filter(is_near));
    }

    /// Adds a node's covers, and gives its cutter.
    #[inline]
    fn visit(
        &mut self,
        grids: Grids<D>,
        lattices: &[Lattice<D>],
        (grid, index): Site<D>,
    ) -> Option<usize> {
        if self.near.is_empty() {
            return None;
        }
        let (geometry, lattice, near) =
            (grids(grid), &lattices[grid], || self.near.iter().copied());
        let tested = test_point(geometry, lattice, index);
        let enclosing = near().find(|&other| {
            let image = lattice.image_near(tested, self.atlases[other].bins.bounds.centre());
            self.walls[other].encloses(planar(image))
        });
        if enclosing.is_some() {
            return enclosing;
        }
        let (first, home) = (self.covers.len(), Cover { grid, r: index.map(|i| i as f64) });
        let point = geometry.x.vector(lattice.layout.node(index));
        let mut search = Search::new(point, Some(home), &mut self.covers);
        near()
            .for_each(|other| search.look_in(other, grids, &lattices[other], &self.atlases[other]));
        let holds = |other| other == grid || self.covers[first..].iter().any(|c| c.grid == other);
        near().find(|&other| !holds(other) && self.walls[other].screens(planar(tested)))
    }

    #[inline]
    pub fn cutter(&self, id: usize) -> Option<usize> {
        self.cutters[id].map(|grid| grid as usize)
    }

    #[inline]
    pub fn covers(&self, id: usize) -> &[Cover<D>] {
        &self.covers[self.starts[id]..self.starts[id + 1]]
    }
}
