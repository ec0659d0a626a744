//! The rows of the preconditioners' matrices: rank after rank, and within a rank the nodes of each grid in turn.

use std::ops::Range;

use super::component::ComponentGrid;

pub(super) struct Numbering<'a, const D: usize> {
    grids: &'a [ComponentGrid<D>],
    /// The first row of each rank's block of each grid; none on one rank, which then allocates nothing.
    starts: Vec<usize>,
}

impl<'a, const D: usize> Numbering<'a, D> {
    pub fn new(grids: &'a [ComponentGrid<D>]) -> Self {
        let (ranks, mut starts, mut total) = (grids[0].geometry.layout.ranks, Vec::new(), 0);
        for rank in (0..ranks.count()).filter(|_| ranks.are_several()) {
            for grid in grids {
                starts.push(total);
                total += grid.geometry.partition.block_of(rank).count();
            }
        }
        Self { grids, starts }
    }

    fn nodes_before(&self, grid: usize) -> usize {
        self.grids[..grid].iter().map(|grid| grid.geometry.layout.count()).sum()
    }

    /// This rank's rows.
    pub fn own(&self) -> Range<usize> {
        let rank = self.grids[0].geometry.layout.ranks.own();
        let first = self.starts.get(rank * self.grids.len()).copied().unwrap_or(0);
        first..first + self.nodes_before(self.grids.len())
    }

    /// The row of any rank's node. Periodic axes wrap.
    #[inline]
    pub fn of(&self, grid: usize, index: [isize; D]) -> usize {
        let geometry = &self.grids[grid].geometry;
        if !geometry.layout.ranks.are_several() {
            return self.nodes_before(grid) + geometry.layout.ordinal(index);
        }
        let (rank, ordinal) = match geometry.layout.find(index) {
            Some(_) => (geometry.layout.ranks.own(), geometry.layout.ordinal(index)),
            None => geometry.partition.locate(index),
        };
        self.starts[rank * self.grids.len() + grid] + ordinal
    }
}
