//! A part of a medium's boundary, whose edges know which wall or body they came from.

use std::ops::Range;

use crate::geometry::plane::{Point, cross, distance, on_segment};
use crate::geometry::polyline::arc_lengths;
use crate::grid::tensor::{dot, minus};

/// A line turns a corner where it turns by more than this many radians. A polygon of twenty sides or
/// more thus counts as a smooth curve.
const LEAST_CORNER: f64 = 0.33;

/// The medium lies on its left. A closed one ends at its first point.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    pub points: Vec<Point>,
    /// For each edge, the index of the line that it lies on.
    pub owners: Vec<usize>,
}

impl Path {
    pub fn is_closed(&self) -> bool {
        self.points.len() > 2 && self.points.first() == self.points.last()
    }

    pub fn lengths(&self) -> Vec<f64> {
        arc_lengths(&self.points)
    }

    /// The angle by which it turns to the left at a point; zero at an end.
    pub fn turn(&self, k: usize) -> f64 {
        let last = self.owners.len();
        if k.is_multiple_of(last) && !self.is_closed() {
            return 0.0;
        }
        let [before, at, after] = [(k + last - 1) % last, k, k % last + 1].map(|k| self.points[k]);
        let (into, out) = (minus(at, before), minus(after, at));
        cross(into, out).atan2(dot(into, out))
    }

    pub fn is_corner(&self, k: usize) -> bool {
        self.turn(k).abs() > LEAST_CORNER
    }

    /// The ranges of edges that have one owner.
    pub fn runs(&self) -> Vec<(usize, Range<usize>)> {
        runs(&self.owners)
    }

    /// The same closed path, from its `k`th point.
    pub fn starting_at(&self, k: usize) -> Self {
        Self {
            points: [&self.points[k..], &self.points[1..=k]].concat(),
            owners: [&self.owners[k..], &self.owners[..k]].concat(),
        }
    }

    /// The edge and the point at a length `s` along it, given its [`Path::lengths`].
    pub fn at(&self, lengths: &[f64], s: f64) -> (usize, Point) {
        let edge = lengths.partition_point(|&length| length <= s).clamp(1, self.owners.len()) - 1;
        let share = (s - lengths[edge]) / (lengths[edge + 1] - lengths[edge]);
        (edge, on_segment([self.points[edge], self.points[edge + 1]], share))
    }

    /// The part between two lengths along it.
    pub fn part(&self, lengths: &[f64], [from, to]: [f64; 2]) -> Self {
        let ((first, start), (last, end)) = (self.at(lengths, from), self.at(lengths, to));
        let mut part = Self { points: vec![start], owners: Vec::new() };
        (first..last).for_each(|edge| part.push(self.points[edge + 1], self.owners[edge]));
        part.push(end, self.owners[last]);
        part
    }

    /// Adds an edge, unless it has no length but for rounding error.
    pub fn push(&mut self, x: Point, owner: usize) {
        let last = self.points[self.points.len() - 1];
        if distance(last, x) > 1e-12 * distance(x, [0.0; 2]).max(distance(x, self.points[0])) {
            self.points.push(x);
            self.owners.push(owner);
        }
    }

    /// The lengths along it of the ends of cells that have about the given `sizes` at its points, once
    /// those are cut down to grow by at most the share `growth` from cell to cell.
    pub fn divide(&self, sizes: &[f64], growth: f64, fewest: usize) -> Vec<f64> {
        /// The steps in a cell with which the cells are counted.
        const STEPS: f64 = 8.0;
        let (lengths, mut sizes, last) = (self.lengths(), sizes.to_vec(), self.owners.len());
        let rise = |edge: usize| growth * (lengths[edge + 1] - lengths[edge]);
        for _ in 0..2 {
            (0..last).for_each(|k| sizes[k + 1] = sizes[k + 1].min(sizes[k] + rise(k)));
            (0..last).rev().for_each(|k| sizes[k] = sizes[k].min(sizes[k + 1] + rise(k)));
            if self.is_closed() {
                sizes[0] = sizes[0].min(sizes[last]);
                sizes[last] = sizes[0];
            }
        }
        let mut counted = vec![[0.0; 2]];
        for edge in 0..last {
            let ([from, to], [first, second]) =
                ([lengths[edge], lengths[edge + 1]], [sizes[edge], sizes[edge + 1]]);
            let size = |s: f64| {
                (first + growth * (s - from)).min(second + growth * (to - s)).min(first.max(second))
            };
            while let Some(&[s, count]) = counted.last().filter(|last| last[0] < to) {
                let next = (s + size(s) / STEPS).min(to);
                counted.push([next, count + (next - s) / size(0.5 * (s + next))]);
            }
        }
        let total = counted[counted.len() - 1][1];
        let cells = (total.round() as usize).max(fewest);
        let end_of = |k: usize| {
            let wanted = total * k as f64 / cells as f64;
            let end =
                counted.partition_point(|entry| entry[1] < wanted).clamp(1, counted.len() - 1);
            let [before, after] = [counted[end - 1], counted[end]];
            before[0] + (after[0] - before[0]) * (wanted - before[1]) / (after[1] - before[1])
        };
        (0..=cells).map(end_of).collect()
    }

    /// The radius of curvature at each point that is no corner; infinite at those that are.
    pub fn radii(&self) -> Vec<f64> {
        let (lengths, last) = (self.lengths(), self.owners.len());
        let edge = |k: usize| lengths[k % last + 1] - lengths[k % last];
        let radius = |k: usize| match self.is_corner(k)
            || self.owners[k % last] != self.owners[(k + last - 1) % last]
        {
            true => f64::INFINITY,
            false => 0.5 * (edge(k) + edge(k + last - 1)) / self.turn(k).abs(),
        };
        (0..=last).map(radius).collect()
    }
}

/// The ranges of equal entries, each with its value.
pub(super) fn runs(owners: &[usize]) -> Vec<(usize, Range<usize>)> {
    let mut start = 0;
    let run = |same: &[usize]| {
        start += same.len();
        (same[0], start - same.len()..start)
    };
    owners.chunk_by(|a, b| a == b).map(run).collect()
}
