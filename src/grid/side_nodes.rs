//! Where the nodes on a side of one grid in space lie on a side of another, whose nodes need not match.

use super::tensor::{dot, minus, norm, scaled};
use super::{GridSpec, Pairing, Side, side_indices};

/// Two descriptions of one surface differ by less than this share of a cell.
const SAME_SURFACE: f64 = 1e-2;
/// The step of the differences that give the tangents, near the root of the rounding error.
const NUDGE: f64 = 1e-7;
/// Gauss-Newton takes steps of at most this share of the side, so that it cannot jump across a bend.
const LONGEST_STEP: f64 = 0.1;
const MOST_STEPS: usize = 100;

/// The first side's nodes, indexed along its two directions, with the lower axis first.
pub(crate) struct SideNodes<const D: usize> {
    pub cells: [usize; 2],
    pub periodic: [bool; 2],
    /// Each one's place in the second grid's unit cube. A periodic direction repeats its first line.
    places: Vec<[f64; D]>,
}

impl<const D: usize> SideNodes<D> {
    /// The two sides must have the same rim. Fails with a node that does not lie on the second.
    pub fn new(
        first: (&GridSpec<D>, Side),
        second: (&GridSpec<D>, Side),
    ) -> Result<Self, [f64; D]> {
        let ((own, own_side), (other, side)) = (first, second);
        let axes = [0, 1].map(|k| (k + usize::from(k >= own_side.axis)).min(D - 1));
        let (tangents, pairing) =
            ([1, 2].map(|k| (side.axis + k) % D), Pairing::nearest(first, second));
        let place = |index: [usize; D]| {
            let (point, mut r) = (own.point(index), pairing.partner_parameters(index, own.cells));
            let free = tangents.map(|axis| r[axis] != 0.0 && r[axis] != 1.0);
            for _ in 0..MOST_STEPS {
                let miss = minus(point, (other.mapping)(r));
                let [a, b] = tangents.map(|axis| {
                    let (mut low, mut high) = (r, r);
                    (low[axis], high[axis]) =
                        ((r[axis] - NUDGE).max(0.0), (r[axis] + NUDGE).min(1.0));
                    let chord = minus((other.mapping)(high), (other.mapping)(low));
                    scaled(chord, (high[axis] - low[axis]).recip())
                });
                let skew = if free == [true; 2] { dot(a, b) } else { 0.0 };
                let steps = [(a, b), (b, a)].map(|(own, other)| {
                    (dot(miss, own) * dot(other, other) - dot(miss, other) * skew)
                        / (dot(a, a) * dot(b, b) - skew * skew)
                });
                let steps = [0, 1].map(|k| if free[k] { steps[k] } else { 0.0 });
                for (axis, step) in tangents.into_iter().zip(steps) {
                    r[axis] = (r[axis] + step.clamp(-LONGEST_STEP, LONGEST_STEP)).clamp(0.0, 1.0);
                }
                if norm(steps) < 1e-13 {
                    break;
                }
            }
            let edge = |axis: usize| {
                let mut next = index;
                next[axis] = index[axis].abs_diff(1);
                norm(minus(own.point(next), point))
            };
            let is_on = norm(minus(point, (other.mapping)(r)))
                <= SAME_SURFACE * edge(axes[0]).max(edge(axes[1]));
            if is_on { Ok(r) } else { Err(point) }
        };
        Ok(Self {
            cells: axes.map(|axis| own.cells[axis]),
            periodic: axes.map(|axis| own.periodic[axis]),
            places: side_indices(own.cells, own_side).map(place).collect::<Result<_, _>>()?,
        })
    }

    pub fn parameters(&self, [i, j]: [usize; 2]) -> [f64; D] {
        self.places[j * (self.cells[0] + 1) + i]
    }

    fn counts(&self) -> [usize; 2] {
        [0, 1].map(|k| self.cells[k] + usize::from(!self.periodic[k]))
    }

    /// The indices of the distinct nodes, in the order of [`super::Layout::side`].
    pub fn distinct(&self) -> impl Iterator<Item = [usize; 2]> + use<D> {
        let [columns, rows] = self.counts();
        (0..rows).flat_map(move |j| (0..columns).map(move |i| [i, j]))
    }

    /// A node's place in that order.
    pub fn ordinal(&self, [i, j]: [usize; 2]) -> usize {
        let [columns, rows] = self.counts();
        j % rows * columns + i % columns
    }
}
