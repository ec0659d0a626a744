//! Splits a level's unknowns into coarse and fine ones, by the two passes of Ruge and Stüben.

use super::dominance::Rows;
use crate::linalg::Sparse;
use crate::linalg::sparse::{ABSENT, reset};

/// An entry is strong above this share of its row's most negative one. The usual ¼ is a ratio that
/// regular grids hit exactly, which would leave the choice to rounding.
const STRONG: f64 = 0.27;

/// Measures saturate here.
const BUCKETS: usize = 64;

/// out = the entries on which each row depends strongly.
pub(super) fn strong_connections(matrix: &Sparse, rows: &Rows, out: &mut Sparse) {
    out.clear(matrix.rows(), matrix.nonzeros());
    for row in 0..matrix.rows() {
        if !rows.is_pinned(row) {
            let free =
                matrix.row(row).filter(|&(column, _)| column != row && !rows.is_pinned(column));
            let threshold =
                STRONG * free.clone().fold(0.0, |least: f64, (_, value)| least.min(value));
            free.filter(|&(_, value)| value < threshold)
                .for_each(|(column, value)| out.push(column, value));
        }
        out.end_row();
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Undecided,
    Fine,
    Coarse,
}

#[derive(Default)]
pub(super) struct Coarsening {
    roles: Vec<Role>,
    queue: Queue,
    /// After a split, each unknown's number on the coarse level.
    numbers: Vec<u32>,
}

impl Coarsening {
    /// Returns the count of coarse unknowns. `dependants` is the transpose of `strong`.
    pub fn split(&mut self, strong: &Sparse, dependants: &Sparse) -> usize {
        self.pick_independent_set(strong, dependants);
        self.join_fine_pairs(strong);
        let mut count = 0;
        for (number, role) in self.numbers.iter_mut().zip(&self.roles) {
            *number = if *role == Role::Coarse { count } else { ABSENT };
            count += u32::from(*role == Role::Coarse);
        }
        count as usize
    }

    pub fn coarse_number(&self, unknown: usize) -> Option<usize> {
        (self.numbers[unknown] != ABSENT).then_some(self.numbers[unknown] as usize)
    }

    /// Makes coarse, in turn, the unknown that the most others depend on.
    fn pick_independent_set(&mut self, strong: &Sparse, dependants: &Sparse) {
        let count = strong.rows();
        reset(&mut self.roles, count, Role::Undecided);
        self.queue.clear(count);
        for unknown in 0..count {
            match (strong.row(unknown).len(), dependants.row(unknown).len()) {
                (0, 0) => self.roles[unknown] = Role::Fine,
                (_, measure) => self.queue.insert(unknown, measure),
            }
        }
        while let Some(chosen) = self.queue.pop() {
            self.roles[chosen] = Role::Coarse;
            for (fine, _) in dependants.row(chosen) {
                if self.roles[fine] == Role::Undecided {
                    self.roles[fine] = Role::Fine;
                    self.queue.remove(fine);
                    self.adjust_measures(strong, fine, 1);
                }
            }
            self.adjust_measures(strong, chosen, -1);
        }
    }

    fn adjust_measures(&mut self, strong: &Sparse, unknown: usize, change: isize) {
        for (other, _) in
            strong.row(unknown).filter(|&(other, _)| self.roles[other] == Role::Undecided)
        {
            let measure = self.queue.remove(other);
            self.queue.insert(other, measure.saturating_add_signed(change));
        }
    }

    /// Makes one of two strongly joined fine unknowns coarse if they share no coarse one.
    fn join_fine_pairs(&mut self, strong: &Sparse) {
        let (roles, served) = (&mut self.roles, &mut self.numbers);
        reset(served, strong.rows(), ABSENT);
        for fine in 0..strong.rows() {
            if roles[fine] != Role::Fine {
                continue;
            }
            for (coarse, _) in strong.row(fine).filter(|&(other, _)| roles[other] == Role::Coarse) {
                served[coarse] = fine as u32;
            }
            for (other, _) in strong.row(fine) {
                if roles[other] == Role::Fine
                    && !strong.row(other).any(|(third, _)| served[third] == fine as u32)
                {
                    (roles[other], served[other]) = (Role::Coarse, fine as u32);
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

    /// Returns the unknown's measure.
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
