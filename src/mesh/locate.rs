//! Finds the triangle that holds a point, through a lattice of buckets.

use crate::grid::tensor::minus;
use crate::mesh::element::{Barycentric, Cell};
use crate::mesh::plane::{Point, bounds};

/// How far outside its triangle a point may lie, as a fraction of the height: a point of a curved
/// boundary misses the polygon that stands for it.
const REACH: f64 = 0.05;

pub(crate) struct Locator {
    cells: Vec<Cell>,
    low: Point,
    width: f64,
    counts: [usize; 2],
    buckets: Vec<Vec<usize>>,
}

impl Locator {
    pub fn new(cells: Vec<Cell>) -> Self {
        let [low, high] = bounds(cells.iter().flat_map(|cell| cell.corners));
        let size = minus(high, low);
        let width = 2.0 * (size[0] * size[1] / cells.len() as f64).sqrt();
        let counts = size.map(|length| (length / width) as usize + 1);
        let buckets = vec![Vec::new(); counts[0] * counts[1]];
        let mut locator = Self { cells, low, width, counts, buckets };
        for index in 0..locator.cells.len() {
            let reach = [0, 1, 2].map(|k| {
                let mut corner = [-REACH; 3];
                corner[k] = 1.0 + 2.0 * REACH;
                locator.cells[index].point(corner)
            });
            let [from, to] = bounds(reach).map(|corner| locator.bucket(corner));
            for j in from[1]..=to[1] {
                (from[0]..=to[0]).for_each(|i| locator.buckets[j * counts[0] + i].push(index));
            }
        }
        locator
    }

    fn bucket(&self, x: Point) -> [usize; 2] {
        [0, 1].map(|m| (((x[m] - self.low[m]) / self.width) as usize).min(self.counts[m] - 1))
    }

    pub fn find(&self, x: Point) -> Option<(&Cell, Barycentric)> {
        let [i, j] = self.bucket(x);
        let depth = |at: &Barycentric| at[0].min(at[1]).min(at[2]);
        let nearby = self.buckets[j * self.counts[0] + i].iter().map(|&index| &self.cells[index]);
        nearby
            .map(|cell| (cell, cell.barycentric(x)))
            .max_by(|a, b| depth(&a.1).total_cmp(&depth(&b.1)))
            .filter(|(_, at)| depth(at) >= -REACH)
    }
}
