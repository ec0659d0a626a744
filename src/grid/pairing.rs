//! Which nodes of two grids coincide along a side that they share.

use super::tensor::{dot, minus, norm};
use super::{GridSpec, Side};

/// Two nodes coincide within this share of the mean spacing along the side. That lets coordinates
/// be rounded to single precision on 1,000 cells, and lies far below the truncation error.
const TOLERANCE: f64 = 1e-4;

/// The map from the indices on a side of one grid to those on a side of another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pairing<const D: usize> {
    /// For each axis of the second grid, the axis of the first that runs along it, and whether it
    /// runs the other way.
    axes: [(usize, bool); D],
    side: Side,
    cells: [usize; D],
}

/// Why two sides cannot be paired.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mismatch<const D: usize> {
    /// The cells of each side along a direction in which they differ.
    Cells([usize; 2]),
    /// A node of each side, of which neither lies at the other.
    Nodes([[f64; D]; 2]),
    /// Only one side is periodic along some direction.
    Periodicity,
}

impl<const D: usize> Pairing<D> {
    /// Turns and flips the second side to fit the first, and checks that all their nodes coincide.
    pub fn new(
        (first, first_side): (&GridSpec<D>, Side),
        (second, side): (&GridSpec<D>, Side),
    ) -> Result<Self, Mismatch<D>> {
        let best = Self::nearest((first, first_side), (second, side));
        let tangents =
            || (0..D).filter(|&axis| axis != side.axis).map(|axis| (best.axes[axis].0, axis));
        if let Some((a, b)) = tangents().find(|&(a, b)| first.cells[a] != second.cells[b]) {
            return Err(Mismatch::Cells([first.cells[a], second.cells[b]]));
        }
        let pair = |index| [first.point(index), second.point(best.partner(index))];
        let pairs: Vec<_> = side_indices(first.cells, first_side).map(pair).collect();
        let row = tangents().map(|(a, _)| a).min().map_or(1, |a| first.cells[a]);
        let length: f64 =
            pairs[..=row].windows(2).map(|two| norm(minus(two[1][0], two[0][0]))).sum();
        let is_apart =
            |[a, b]: &&[[f64; D]; 2]| norm(minus(*a, *b)) > TOLERANCE * length / row as f64;
        if let Some(&nodes) = pairs.iter().find(is_apart) {
            return Err(Mismatch::Nodes(nodes));
        }
        if tangents().any(|(a, b)| first.periodic[a] != second.periodic[b]) {
            return Err(Mismatch::Periodicity);
        }
        Ok(best)
    }

    /// The turn and the flips that bring the two sides nearest to each other.
    pub fn nearest(first: (&GridSpec<D>, Side), (second, side): (&GridSpec<D>, Side)) -> Self {
        let candidates =
            orientations(first.1, side).map(|axes| Self { axes, side, cells: second.cells });
        let gap = |pairing: &Self| pairing.gap(first, second);
        candidates.min_by(|a, b| gap(a).total_cmp(&gap(b))).expect("there is one")
    }

    /// The sum of the distances between two sides at a few places, whichever way they are turned.
    pub fn separation(first: (&GridSpec<D>, Side), second: (&GridSpec<D>, Side)) -> f64 {
        Self::nearest(first, second).gap(first, second.0)
    }

    /// The axis of the first grid that runs along this one of the second.
    pub fn axis_along(&self, axis: usize) -> usize {
        self.axes[axis].0
    }

    /// The place in the second grid's unit cube that has the same parameters as the node with this
    /// index, in a first grid with so many `cells`.
    pub fn partner_parameters(&self, index: [usize; D], cells: [usize; D]) -> [f64; D] {
        std::array::from_fn(|axis| match self.axes[axis] {
            _ if axis == self.side.axis => f64::from(self.side.high),
            (along, true) => (cells[along] - index[along]) as f64 / cells[along] as f64,
            (along, false) => index[along] as f64 / cells[along] as f64,
        })
    }

    /// The second grid's index at this one of the first. On a periodic axis it may be the count of
    /// cells, which stands for zero.
    pub fn partner(&self, index: [usize; D]) -> [usize; D] {
        std::array::from_fn(|axis| match self.axes[axis] {
            _ if axis == self.side.axis => usize::from(self.side.high) * self.cells[axis],
            (along, true) => self.cells[axis] - index[along],
            (along, false) => index[along],
        })
    }

    /// The sum of the distances between the two sides at the quarters of their parameters.
    fn gap(&self, (first, first_side): (&GridSpec<D>, Side), second: &GridSpec<D>) -> f64 {
        let quarters = Self { cells: [4; D], ..*self };
        let at =
            |grid: &GridSpec<D>, index: [usize; D]| (grid.mapping)(index.map(|i| i as f64 / 4.0));
        let distance = |index| norm(minus(at(first, index), at(second, quarters.partner(index))));
        side_indices([4; D], first_side).map(distance).sum()
    }
}

/// For sides that are curves and whose nodes need not match: the second side's parameter, from 0 to 1,
/// at each node of the first, both ends included. Fails with a node that does not lie on it.
pub(crate) fn parameters_along<const D: usize>(
    (first, first_side): (&GridSpec<D>, Side),
    (second, side): (&GridSpec<D>, Side),
) -> Result<Vec<f64>, [f64; D]> {
    /// Two descriptions of one curve, such as a spline and a circle, differ by less than this share
    /// of a cell.
    const SAME_CURVE: f64 = 1e-2;
    /// The step of the difference that gives the tangent, near the root of the rounding error.
    const NUDGE: f64 = 1e-7;
    let curve = |s: f64| {
        (second.mapping)(std::array::from_fn(|axis| {
            if axis == side.axis { f64::from(side.high) } else { s }
        }))
    };
    let points: Vec<_> =
        side_indices(first.cells, first_side).map(|index| first.point(index)).collect();
    let (last, length) =
        (points.len() - 1, points.windows(2).map(|two| norm(minus(two[1], two[0]))).sum::<f64>());
    let gap = |start: f64| {
        [0, last / 4, last]
            .map(|k| norm(minus(points[k], curve((start - k as f64 / last as f64).abs()))))
            .iter()
            .sum::<f64>()
    };
    let start = f64::from(gap(1.0) < gap(0.0));
    let mut parameters = vec![start];
    for (k, &point) in points.iter().enumerate().skip(1) {
        // Gauss-Newton from the last node's parameter, by steps too short to jump across a bend.
        let mut s = parameters[k - 1];
        for _ in 0..100 {
            let [low, high] = [(s - NUDGE).max(0.0), (s + NUDGE).min(1.0)];
            let chord = minus(curve(high), curve(low));
            let step = (high - low) * dot(minus(point, curve(s)), chord) / dot(chord, chord);
            s = (s + step.clamp(-0.1, 0.1)).clamp(0.0, 1.0);
            if step.abs() < NUDGE * NUDGE {
                break;
            }
        }
        parameters.push(if k == last { 1.0 - start } else { s });
    }
    let is_on_curve = |k: usize| {
        let advances = k == 0 || (parameters[k] - parameters[k - 1]) * (0.5 - start) > 0.0;
        advances
            && norm(minus(points[k], curve(parameters[k]))) <= SAME_CURVE * length / last as f64
    };
    (0..=last).find(|&k| !is_on_curve(k)).map_or(Ok(parameters.clone()), |k| Err(points[k]))
}

/// Every way to lay the tangential axes of the `first` side along those of the `second`.
fn orientations<const D: usize>(
    first: Side,
    second: Side,
) -> impl Iterator<Item = [(usize, bool); D]> {
    let choices = (0..D - 1).flat_map(|turn| (0..1 << (D - 1)).map(move |flips| (turn, flips)));
    choices.map(move |(turn, flips): (usize, usize)| {
        let mut axes = [(first.axis, false); D];
        for k in 0..D - 1 {
            let along = (first.axis + 1 + (k + turn) % (D - 1)) % D;
            axes[(second.axis + 1 + k) % D] = (along, flips >> k & 1 == 1);
        }
        axes
    })
}

/// The indices on a side, both ends of every axis included, with the lowest axis running fastest.
pub(crate) fn side_indices<const D: usize>(
    cells: [usize; D],
    side: Side,
) -> impl Iterator<Item = [usize; D]> {
    let counts: [usize; D] = std::array::from_fn(|a| if a == side.axis { 1 } else { cells[a] + 1 });
    (0..counts.iter().product()).map(move |mut rest: usize| {
        let mut index = counts.map(|count| {
            let remainder = rest % count;
            rest /= count;
            remainder
        });
        index[side.axis] = usize::from(side.high) * cells[side.axis];
        index
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    const TOP: Side = Side { axis: 1, high: true };
    const LEFT: Side = Side { axis: 0, high: false };

    fn grid(cells: [usize; 3], mapping: fn([f64; 3]) -> [f64; 3]) -> GridSpec<3> {
        GridSpec { name: String::new(), mapping: Arc::new(mapping), cells, periodic: [false; 3] }
    }

    #[test]
    fn a_turned_and_flipped_side_is_paired_and_a_stretched_one_is_not() {
        let below = grid([4, 3, 6], |r| r);
        let above = grid([5, 6, 4], |[r, s, t]| [t, 1.0 + r, 1.0 - s]);
        let pairing = Pairing::new((&below, TOP), (&above, LEFT)).unwrap();
        assert_eq!(pairing.partner([1, 3, 2]), [0, 4, 1]);

        let finer = GridSpec { cells: [5, 7, 4], ..above };
        assert_eq!(
            Pairing::new((&below, TOP), (&finer, LEFT)).unwrap_err(),
            Mismatch::Cells([6, 7])
        );
        let stretched = grid([5, 6, 4], |[r, s, t]| [t.powf(1.01), 1.0 + r, 1.0 - s]);
        assert!(matches!(Pairing::new((&below, TOP), (&stretched, LEFT)), Err(Mismatch::Nodes(_))));
    }
}
