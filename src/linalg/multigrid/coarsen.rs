//! The C/F splitting of a level's unknowns into coarse and fine, by Ruge and Stüben's two passes.

use super::dominance::Dominance;
use crate::linalg::Sparse;
use crate::linalg::sparse::{ABSENT, reset};

/// A connection is strong if it is more negative than this share of its row's most negative entry.
/// Regular grids hit the usual ¼ exactly, which would leave the choice to rounding.
const STRENGTH_THRESHOLD: f64 = 0.27;

/// The number of priorities in the queue. An unknown's priority, or measure, starts as the number
/// of unknowns that depend strongly on it; larger ones share the top bucket. The value is a
/// convention, several times the size of a stencil on the finest level.
const BUCKETS: usize = 64;

/// Sets `out` to the entries on which each row depends strongly.
pub(super) fn strong_connections(matrix: &Sparse, dominance: &Dominance, out: &mut Sparse) {
    out.clear(matrix.rows(), matrix.nonzeros());
    for row in 0..matrix.rows() {
        if !dominance.is_dominant(row) {
            let free = matrix
                .row(row)
                .filter(|&(column, _)| column != row && !dominance.is_dominant(column));
            let threshold = STRENGTH_THRESHOLD
                * free.clone().fold(0.0, |least: f64, (_, value)| least.min(value));
            free.filter(|&(_, value)| value < threshold)
                .for_each(|(column, value)| out.push(column, value));
        }
        out.end_row();
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum PointType {
    Undecided,
    Fine,
    Coarse,
}

#[derive(Default)]
pub(super) struct Coarsening {
    types: Vec<PointType>,
    queue: Queue,
    /// After a split, each unknown's index on the coarse level, or `ABSENT` if it is fine.
    numbers: Vec<u32>,
}

impl Coarsening {
    /// Splits the unknowns, and returns the number of coarse ones. `dependants` is the transpose of
    /// `strong`.
    pub fn split(&mut self, strong: &Sparse, dependants: &Sparse, with_second_pass: bool) -> usize {
        self.first_pass(strong, dependants);
        match with_second_pass {
            true => self.second_pass(strong),
            false => reset(&mut self.numbers, strong.rows(), ABSENT),
        }
        let mut count = 0;
        for (number, point_type) in self.numbers.iter_mut().zip(&self.types) {
            *number = if *point_type == PointType::Coarse { count } else { ABSENT };
            count += u32::from(*point_type == PointType::Coarse);
        }
        count as usize
    }

    pub fn coarse_number(&self, unknown: usize) -> Option<usize> {
        (self.numbers[unknown] != ABSENT).then_some(self.numbers[unknown] as usize)
    }

    /// Repeatedly makes coarse the undecided unknown with the largest measure, and makes fine those
    /// that depend strongly on it.
    fn first_pass(&mut self, strong: &Sparse, dependants: &Sparse) {
        let count = strong.rows();
        reset(&mut self.types, count, PointType::Undecided);
        self.queue.clear(count);
        for unknown in 0..count {
            match (strong.row(unknown).len(), dependants.row(unknown).len()) {
                (0, 0) => self.types[unknown] = PointType::Fine,
                (_, measure) => self.queue.insert(unknown, measure),
            }
        }
        while let Some(chosen) = self.queue.pop() {
            self.types[chosen] = PointType::Coarse;
            for (fine, _) in dependants.row(chosen) {
                if self.types[fine] == PointType::Undecided {
                    self.types[fine] = PointType::Fine;
                    self.queue.remove(fine);
                    self.adjust_measures(strong, fine, 1);
                }
            }
            self.adjust_measures(strong, chosen, -1);
        }
    }

    /// Changes the measure of each undecided unknown on which `unknown` depends strongly.
    fn adjust_measures(&mut self, strong: &Sparse, unknown: usize, change: isize) {
        for (other, _) in
            strong.row(unknown).filter(|&(other, _)| self.types[other] == PointType::Undecided)
        {
            let measure = self.queue.remove(other);
            self.queue.insert(other, measure.saturating_add_signed(change));
        }
    }

    /// Where two strongly connected fine unknowns share no coarse neighbour, makes one of them
    /// coarse.
    fn second_pass(&mut self, strong: &Sparse) {
        let (types, interpolates_to) = (&mut self.types, &mut self.numbers);
        reset(interpolates_to, strong.rows(), ABSENT);
        for fine in 0..strong.rows() {
            if types[fine] != PointType::Fine {
                continue;
            }
            for (coarse, _) in
                strong.row(fine).filter(|&(other, _)| types[other] == PointType::Coarse)
            {
                interpolates_to[coarse] = fine as u32;
            }
            for (other, _) in strong.row(fine) {
                if types[other] == PointType::Fine
                    && !strong.row(other).any(|(third, _)| interpolates_to[third] == fine as u32)
                {
                    (types[other], interpolates_to[other]) = (PointType::Coarse, fine as u32);
                }
            }
        }
    }
}

/// A priority queue of unknowns: one circular list for each measure, oldest first.
#[derive(Default)]
struct Queue {
    /// The first [`BUCKETS`] links are the heads of the lists.
    links: Vec<Link>,
    top: usize,
}

#[derive(Clone, Copy, Default)]
struct Link {
    previous: u32,
    next: u32,
    measure: u32,
}

impl Queue {
    fn clear(&mut self, count: usize) {
        reset(&mut self.links, BUCKETS + count, Link::default());
        for (link, head) in self.links[..BUCKETS].iter_mut().zip(0..) {
            (link.previous, link.next) = (head, head);
        }
        self.top = 0;
    }

    fn insert(&mut self, unknown: usize, measure: usize) {
        let (head, own) = (measure.min(BUCKETS - 1), (BUCKETS + unknown) as u32);
        let previous = std::mem::replace(&mut self.links[head].previous, own);
        self.links[previous as usize].next = own;
        self.links[own as usize] = Link { previous, next: head as u32, measure: head as u32 };
        self.top = self.top.max(head);
    }

    /// Takes an unknown out of the queue, and returns its measure.
    fn remove(&mut self, unknown: usize) -> usize {
        let Link { previous, next, measure } = self.links[BUCKETS + unknown];
        self.links[previous as usize].next = next;
        self.links[next as usize].previous = previous;
        measure as usize
    }

    fn pop(&mut self) -> Option<usize> {
        while (self.links[self.top].next as usize) < BUCKETS {
            self.top = self.top.checked_sub(1)?;
        }
        let unknown = self.links[self.top].next as usize - BUCKETS;
        self.remove(unknown);
        Some(unknown)
    }
}
