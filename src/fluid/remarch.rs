//! Marches a strip anew when carrying it along with its interface has crushed its cells.
//!
//! The nodes do not jump to their new places. They glide there over some steps, and their velocity
//! counts in the grid's. Nothing is interpolated, so the forces show no spike.

use num_complex::Complex64;

use crate::geometry::outline::{Facing, Wall};
use crate::grid::{Field, Layout, Node, Side};

/// A strip is marched once its worst cell has this share of the area that the last march left it.
/// That is long before it could fold within a glide.
const CRUSHED: f64 = 0.6;
/// The new strip is taken only if its worst cell is better by this factor.
const WORTHWHILE: f64 = 1.1;
/// A glide takes at least this many steps, and as many for each cell that a node crosses. It then adds
/// little to the Courant number.
const GLIDE_STEPS: [f64; 2] = [20.0, 10.0];

pub(super) fn complex<const D: usize>(field: &Field<D>, node: Node) -> Complex64 {
    Complex64::new(field.get(node, 0), field.get(node, 1))
}

/// The nodes of the grid line that leaves a side at this node.
pub(super) fn line<const D: usize>(
    layout: Layout<D>,
    side: Side,
    start: Node,
) -> impl Iterator<Item = Node> {
    (0..layout.nodes[side.axis] as isize)
        .map(move |k| layout.shift(start, side.axis, -k * side.outward()))
}

/// What is added to each node's undeformed offset from the wall, before its line is turned.
pub(super) struct Glide<const D: usize> {
    /// At the start of the last glide, and at its end.
    pub shifts: [Field<D>; 2],
    /// Its start and its duration, which is zero if there has been none, and the worst cell's share of
    /// its undeformed area that it left.
    pub numbers: [f64; 3],
}

impl<const D: usize> Glide<D> {
    pub fn new(layout: Layout<D>) -> Self {
        Self { shifts: [Field::new(layout, 2), Field::new(layout, 2)], numbers: [0.0, 0.0, 1.0] }
    }

    /// The weights of the two shifts in that at a time, and in its rate; `None` before the first glide.
    pub fn weights(&self, time: f64) -> Option<[[f64; 2]; 2]> {
        let [start, duration, _] = self.numbers;
        let s = ((time - start) / duration).clamp(0.0, 1.0);
        let (done, rate) = (s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s) / duration);
        (duration > 0.0).then_some([[1.0 - done, done], [-rate, rate]])
    }

    pub fn shift(&self, node: Node, weights: [f64; 2]) -> Complex64 {
        weights[0] * complex(&self.shifts[0], node) + weights[1] * complex(&self.shifts[1], node)
    }

    /// Starts a glide if the strip `x` needs one. Each line has been turned by its entry of `turns`.
    pub fn consider(
        &mut self,
        side: Side,
        [x, reference]: [&Field<D>; 2],
        turns: &[Complex64],
        [time, dt]: [f64; 2],
    ) {
        let ([start, duration, last], layout) = (self.numbers, x.layout);
        let present = if time < start + duration { return } else { worst_share(x, reference) };
        if present > CRUSHED * last {
            return;
        }
        self.numbers[2] = present;
        let Some(new) = marched(side, x, reference) else { return };
        let share = worst_share(&new, reference);
        if share < WORTHWHILE * present {
            return;
        }
        let mut cells = 0.0_f64;
        self.shifts[0] = self.shifts[1].clone();
        for (first, turn) in layout.side(side).zip(turns) {
            for (inner, node) in line(layout, side, first).zip(line(layout, side, first).skip(1)) {
                let way = complex(&new, node) - complex(x, node);
                let shift = complex(&self.shifts[0], node) + way / (1.0 + turn);
                cells = cells.max(way.norm() / (complex(x, node) - complex(x, inner)).norm());
                self.shifts[1].set(node, 0, shift.re);
                self.shifts[1].set(node, 1, shift.im);
            }
        }
        self.numbers = [time, dt * GLIDE_STEPS[0].max(GLIDE_STEPS[1] * cells), share.min(1.0)];
    }
}

/// Twice the signed area of the cell that a node is the first corner of.
fn area<const D: usize>(x: &Field<D>, index: [isize; D]) -> f64 {
    let at = |steps: [isize; 2]| {
        let corner = std::array::from_fn(|axis| index[axis] + steps[axis]);
        complex(x, x.layout.node(corner))
    };
    ((at([1, 1]) - at([0, 0])).conj() * (at([0, 1]) - at([1, 0]))).im
}

/// The least share of its undeformed area that any cell has.
fn worst_share<const D: usize>(x: &Field<D>, reference: &Field<D>) -> f64 {
    let layout = x.layout;
    let has_cell =
        |index: &[isize; D]| (0..2).all(|axis| index[axis] + 1 < layout.nodes[axis] as isize);
    let cells = layout.all().map(|node| layout.index(node)).filter(has_cell);
    cells.map(|index| area(x, index) / area(reference, index)).fold(f64::INFINITY, f64::min)
}

/// The strip from the present wall, with the layers of the undeformed one where that is thinnest.
fn marched<const D: usize>(side: Side, x: &Field<D>, reference: &Field<D>) -> Option<Field<D>> {
    let (layout, along) = (x.layout, 1 - side.axis);
    let depths = |first| {
        Vec::from_iter(
            line(layout, side, first)
                .map(|node| (complex(reference, node) - complex(reference, first)).norm()),
        )
    };
    let depths =
        layout.side(side).map(depths).min_by(|a, b| a[a.len() - 1].total_cmp(&b[b.len() - 1]))?;
    let nodes: Vec<_> = layout.side(side).map(|node| [x.get(node, 0), x.get(node, 1)]).collect();
    let first = layout.side(side).next()?;
    let [ahead, inward] = [(along, 1), (side.axis, -side.outward())]
        .map(|(axis, by)| complex(x, layout.shift(first, axis, by)) - complex(x, first));
    let facing = if (ahead.conj() * inward).im > 0.0 { Facing::Inward } else { Facing::Outward };
    let rings = Wall::through(nodes, layout.periodic[along]).rings(facing, &depths)?;
    let mut new = x.clone();
    for (ordinal, first) in layout.side(side).enumerate() {
        for (node, ring) in line(layout, side, first).zip(&rings) {
            (0..2).for_each(|k| new.set(node, k, ring[ordinal][k]));
        }
    }
    Some(new)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WALL: Side = Side { axis: 1, high: false };

    /// A straight strip, in which the lines lean together by `pinch` cells at the outer edge.
    fn strip(pinch: f64) -> Field<2> {
        let mut x = Field::new(Layout::new([21, 9], [false; 2]), 2);
        for node in x.layout.all() {
            let [i, j] = x.layout.index(node).map(|k| k as f64);
            x.set_vector(node, [i - pinch * j / 8.0 * (0.5 * (i - 10.0)).tanh(), j]);
        }
        x
    }

    #[test]
    fn only_a_crushed_strip_glides_and_it_ends_sound() {
        let (reference, turns) = (strip(0.0), [Complex64::ZERO; 21]);
        let mut glide = Glide::new(reference.layout);
        glide.consider(WALL, [&strip(0.3), &reference], &turns, [0.0, 0.1]);
        assert!(glide.weights(0.0).is_none());

        let mut x = strip(1.6);
        glide.consider(WALL, [&x, &reference], &turns, [0.0, 0.1]);
        let [start, end] = [0.0, 100.0].map(|time| glide.weights(time).unwrap());
        assert_eq!([start[1], end[1]], [[0.0; 2]; 2], "it starts and ends at rest");
        for node in x.layout.all() {
            assert_eq!(glide.shift(node, start[0]), Complex64::ZERO);
            let place = complex(&x, node) + glide.shift(node, end[0]);
            x.set_vector(node, [place.re, place.im]);
        }
        assert!(worst_share(&x, &reference) > 0.95);
    }
}
