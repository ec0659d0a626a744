//! How a grid is cut into blocks, one for each rank at most.
//!
//! The cuts run through the whole grid, so a block meets one neighbour across each face.

use super::Layout;
use super::layout::Seat;
use crate::parallel::Ranks;

/// The least lines of a block. Boundary closures reach four nodes into the grid, and a halo two.
const LEAST_LINES: usize = 4;
/// The work of a halo, in lines of nodes: about one for the messages and the repeated rim. Across
/// axis 0 it is three, since its values are scattered and the rows grow short.
const HALO_LINES: [f64; 2] = [3.0, 1.0];
/// The work of a node that is not solved for, over that of one that is. Sweeps and vector operations
/// pass over it too, and multigrid does not.
const UNSOLVED_WEIGHT: f64 = 1.0 / 3.0;
/// The blocks are cut anew only if that takes this share off the greatest, which pays for the second set-up.
const WORTHWHILE_GAIN: f64 = 0.04;

#[derive(Clone, Debug)]
pub(crate) struct Partition<const D: usize> {
    whole: Layout<D>,
    ranks: Ranks,
    /// Along each axis, the first line of each block, and the count of lines.
    cuts: [Vec<usize>; D],
    first_rank: usize,
}

impl<const D: usize> Partition<D> {
    pub fn uncut(whole: Layout<D>) -> Self {
        Self {
            whole,
            ranks: Ranks::ONE,
            cuts: whole.nodes.map(|count| vec![0, count]),
            first_rank: 0,
        }
    }

    /// Equal blocks, whose greatest has the least work. The axes that are `kept` are not cut. A grid
    /// too small for all the ranks takes those from `next_rank` on, and moves that on.
    pub fn even(whole: Layout<D>, ranks: Ranks, kept: [bool; D], next_rank: &mut usize) -> Self {
        let mut choices = vec![([1; D], 1)];
        for axis in (0..D).filter(|&axis| !kept[axis]) {
            let refined = |(counts, blocks): ([usize; D], usize)| {
                let most = (ranks.count() / blocks).min(whole.nodes[axis] / LEAST_LINES).max(1);
                (1..=most).map(move |count| {
                    let mut counts = counts;
                    counts[axis] = count;
                    (counts, blocks * count)
                })
            };
            choices = choices.into_iter().flat_map(refined).collect();
        }
        let work = |counts: [usize; D]| -> f64 {
            let lines = |axis: usize| {
                let halos =
                    if whole.periodic[axis] { 2 * (counts[axis] - 1) } else { counts[axis] - 1 };
                whole.nodes[axis] as f64 / counts[axis] as f64
                    + halos.min(2) as f64 * HALO_LINES[axis.min(1)]
            };
            (0..D).map(lines).product()
        };
        let best = choices.into_iter().min_by(|a, b| work(a.0).total_cmp(&work(b.0)));
        let (counts, blocks) = best.expect("a grid may stay whole");
        let first_rank = if blocks == ranks.count() { 0 } else { *next_rank };
        *next_rank = (*next_rank + blocks) % ranks.count();
        let cuts = std::array::from_fn(|axis| {
            (0..=counts[axis]).map(|k| k * whole.nodes[axis] / counts[axis]).collect()
        });
        Self { whole, ranks, cuts, first_rank }
    }

    /// As many blocks, with equal shares of the work of the nodes that are solved for and of the others.
    /// `None` if that gains too little. The flags are in the order of [`Layout::all`] on the whole grid.
    pub fn balanced(&self, is_solved: impl Fn(usize) -> bool) -> Option<Self> {
        let weighted = || {
            let weight = |ordinal| if is_solved(ordinal) { 1.0 } else { UNSOLVED_WEIGHT };
            self.whole.all().enumerate().map(move |(k, node)| (self.whole.index(node), weight(k)))
        };
        let mut on_lines = self.whole.nodes.map(|count| vec![0.0; count]);
        for (index, weight) in weighted() {
            (0..D).for_each(|axis| on_lines[axis][index[axis] as usize] += weight);
        }
        let cuts =
            std::array::from_fn(|axis| quantiles(&on_lines[axis], self.cuts[axis].len() - 1));
        let balanced = Self { cuts, ..self.clone() };
        let [before, after] = [self, &balanced].map(|partition| {
            let mut loads = vec![0.0; self.ranks.count()];
            weighted().for_each(|(index, weight)| loads[partition.owner(index)] += weight);
            loads.into_iter().fold(0.0, f64::max)
        });
        (after < (1.0 - WORTHWHILE_GAIN) * before).then_some(balanced)
    }

    pub fn is_cut(&self, axis: usize) -> bool {
        self.cuts[axis].len() > 2
    }

    fn seat(&self, place: [usize; D]) -> Seat<D> {
        let counts = self.cuts.each_ref().map(|cuts| cuts.len() as u32 - 1);
        Seat { place: place.map(|k| k as u32), counts, first_rank: self.first_rank as u32 }
    }

    /// This rank's block.
    pub fn own_block(&self) -> Layout<D> {
        self.block_of(self.ranks.own())
    }

    pub fn block_of(&self, rank: usize) -> Layout<D> {
        let mut rest = (rank + self.ranks.count() - self.first_rank) % self.ranks.count();
        let place = self.cuts.each_ref().map(|cuts| {
            let place = rest % (cuts.len() - 1);
            rest /= cuts.len() - 1;
            place
        });
        if rest > 0 {
            return Layout { ranks: self.ranks, ..self.whole.empty() };
        }
        let first = std::array::from_fn(|a| self.cuts[a][place[a]] as isize);
        let nodes = std::array::from_fn(|a| self.cuts[a][place[a] + 1] - self.cuts[a][place[a]]);
        Layout { ranks: self.ranks, seat: self.seat(place), ..self.whole.window(first, nodes) }
    }

    fn place_of(&self, index: [isize; D]) -> [usize; D] {
        std::array::from_fn(|axis| {
            let inner = &self.cuts[axis][1..self.cuts[axis].len() - 1];
            inner.partition_point(|&cut| cut as isize <= index[axis])
        })
    }

    /// The rank that has a node. A ghost goes with the nearest node.
    pub fn owner(&self, index: [isize; D]) -> usize {
        self.seat(self.place_of(index)).rank(self.ranks)
    }

    /// The rank that has a node, and the node's ordinal in its block. Periodic axes wrap.
    pub fn locate(&self, index: [isize; D]) -> (usize, usize) {
        let index = std::array::from_fn(|a| index[a].rem_euclid(self.whole.nodes[a] as isize));
        let place = self.place_of(index);
        let ordinal = (0..D).rev().fold(0, |total, axis| {
            let cuts = &self.cuts[axis][place[axis]..];
            total * (cuts[1] - cuts[0]) + index[axis] as usize - cuts[0]
        });
        (self.seat(place).rank(self.ranks), ordinal)
    }
}

/// The cuts that share the lines' `weights` most evenly among `count` blocks.
fn quantiles(weights: &[f64], count: usize) -> Vec<usize> {
    let (total, mut cuts) = (weights.iter().sum::<f64>(), vec![0]);
    let (mut line, mut below) = (0, 0.0);
    for k in 1..count {
        while below + 0.5 * weights[line] < total * k as f64 / count as f64
            && line + 1 < weights.len()
        {
            (below, line) = (below + weights[line], line + 1);
        }
        cuts.push(line.clamp(cuts[k - 1] + LEAST_LINES, weights.len() - (count - k) * LEAST_LINES));
    }
    cuts.push(weights.len());
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_node_lies_in_just_one_block_of_four_lines_or_more() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..200 {
            let nodes = [0; 3].map(|_| random.usize(4..20));
            let (whole, kept) =
                (Layout::new(nodes, nodes.map(|_| random.bool())), [false, random.bool(), false]);
            let ranks = Ranks::new(0, random.usize(1..40));
            let even = Partition::even(whole, ranks, kept, &mut random.usize(..ranks.count()));
            let balanced = even.balanced(|ordinal| 3 * ordinal < whole.count());
            for partition in balanced.iter().chain([&even]) {
                let blocks =
                    Vec::from_iter((0..ranks.count()).map(|rank| partition.block_of(rank)));
                assert_eq!(blocks.iter().map(Layout::count).sum::<usize>(), whole.count());
                assert!(
                    blocks
                        .iter()
                        .all(|block| block.is_empty() || block.nodes.iter().all(|&n| n >= 4))
                );
                assert!(!(kept[1] && partition.is_cut(1)));
                for index in whole.all().map(|node| whole.index(node)) {
                    let block = blocks[partition.locate(index).0];
                    assert!((0..3).all(|a| {
                        (0..block.nodes[a] as isize).contains(&(index[a] - block.first[a]))
                    }));
                }
            }
        }
    }

    #[test]
    fn the_cut_moves_away_from_a_hole() {
        let whole = Layout::new([8, 120], [false; 2]);
        let even = Partition::even(whole, Ranks::new(0, 2), [false; 2], &mut 0);
        assert_eq!(even.cuts[1], [0, 60, 120]);
        assert!(even.balanced(|_| true).is_none());
        // The first 60 lines are a hole and weigh as much as 20 others, so each block has 40.
        assert_eq!(even.balanced(|ordinal| ordinal >= 8 * 60).unwrap().cuts[1], [0, 80, 120]);
    }
}
