//! What the geometry alone says of each node: which wall cuts it, and which grids cover it.

use super::Grids;
use super::donor::Cover;
use super::lattice::Lattice;
use super::search::{Atlas, Search};
use super::walls::{Walls, planar, test_point};

#[derive(Default)]
pub(super) struct Survey<const D: usize> {
    atlases: Vec<Atlas<D>>,
    walls: Vec<Walls>,
    /// By id, the grid whose physical side shuts the node out of the medium.
    cutters: Vec<Option<u32>>,
    /// By id, where the node's covers begin. A cut node has none.
    starts: Vec<usize>,
    covers: Vec<Cover<D>>,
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
            for (_, index) in lattice.nodes() {
                let first = self.covers.len();
                let cutter = self.visit(grids, lattices, grid, index);
                if cutter.is_some() {
                    self.covers.truncate(first);
                }
                self.starts.push(first);
                self.cutters.push(cutter.map(|grid| grid as u32));
            }
        }
        self.starts.push(self.covers.len());
    }

    /// Adds a node's covers, and gives its cutter.
    #[inline]
    fn visit(
        &mut self,
        grids: Grids<D>,
        lattices: &[Lattice<D>],
        grid: usize,
        index: [isize; D],
    ) -> Option<usize> {
        let (geometry, lattice) = (grids(grid), &lattices[grid]);
        let tested = test_point(geometry, lattice, index);
        // Only a strip can reach across its own wall.
        let may_cut = |other: &usize| *other != grid || lattice.wall.is_some();
        let enclosing = (0..lattices.len()).filter(may_cut).find(|&other| {
            let image = lattice.image_near(tested, self.atlases[other].bins.bounds.centre());
            self.walls[other].encloses(planar(image))
        });
        if enclosing.is_some() {
            return enclosing;
        }
        let (first, home) = (self.covers.len(), Cover { grid, r: index.map(|i| i as f64) });
        let point = geometry.x.vector(lattice.layout.node(index));
        let mut search = Search::new(point, Some(home), &mut self.covers);
        for (other, atlas) in self.atlases.iter().enumerate() {
            search.look_in(other, grids, &lattices[other], atlas);
        }
        let holds = |other| other == grid || self.covers[first..].iter().any(|c| c.grid == other);
        (0..lattices.len())
            .find(|&other| !holds(other) && self.walls[other].screens(planar(tested)))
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
