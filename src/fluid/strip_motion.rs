//! How a strip that ends in an overlap follows its interface.
//!
//! Each grid line that leaves the interface moves with its node there, and turns and stretches as the
//! interface does around there: in complex numbers, d becomes (1 + c) d, with c the least-squares
//! fit of δe = c e to the nearby edges e. That is exact for a rigid motion, and being linear in the
//! displacement it gives the grid's velocity too.

use num_complex::Complex64;

use super::boundary::BoundaryNode;
use crate::grid::{Field, Geometry, Node, Side};

pub(super) struct StripMotion {
    pub side: Side,
    /// The edges from each node of the side to the next. None on a side with ends, whose lines must
    /// not turn off the sides that they lie on.
    edges: Vec<Complex64>,
    /// The fit reaches this many edges each way: about the strip's thickness, so that its outer lines
    /// stay smooth, but at most a quarter of the loop, so that opposite parts of a body turn freely.
    reach: usize,
    /// The motion of each node of the side.
    side_motion: Vec<Complex64>,
}

fn complex<const D: usize>(a: [f64; D]) -> Complex64 {
    Complex64::new(a[0], a[1])
}

impl StripMotion {
    pub fn new<const D: usize>(geometry: &Geometry<D>, side: Side) -> Self {
        assert_eq!(D, 2, "strips are two-dimensional");
        let (layout, along) = (geometry.layout, 1 - side.axis);
        let span = |node: Node, axis, by| {
            complex(geometry.x.vector(layout.shift(node, axis, by)))
                - complex(geometry.x.vector(node))
        };
        let edges: Vec<_> = layout
            .side(side)
            .filter(|_| layout.periodic[along])
            .map(|node| span(node, along, 1))
            .collect();
        let across = -side.outward() * (layout.nodes[side.axis] as isize - 1);
        let thickness: f64 =
            layout.side(side).map(|node| span(node, side.axis, across).norm()).sum();
        let length: f64 = edges.iter().map(|edge| edge.norm()).sum();
        let reach = ((thickness / length).ceil() as usize).min(edges.len() / 4);
        Self { side, edges, reach, side_motion: vec![Complex64::ZERO; layout.nodes[along]] }
    }

    /// Adds to `field` the motion of every node for the interface's `motion`.
    pub fn spread<const D: usize>(
        &mut self,
        boundary_nodes: &[BoundaryNode<D>],
        reference: &Field<D>,
        field: &mut Field<D>,
        motion: impl Fn(&BoundaryNode<D>) -> [f64; D],
    ) {
        self.side_motion
            .iter_mut()
            .zip(boundary_nodes)
            .for_each(|(moved, boundary)| *moved = complex(motion(boundary)));
        let (layout, Side { axis, .. }) = (field.layout, self.side);
        for (ordinal, boundary) in boundary_nodes.iter().enumerate() {
            let (turn, origin) = (self.turn(ordinal), complex(reference.vector(boundary.node)));
            for node in (0..layout.nodes[axis] as isize)
                .map(|k| layout.shift(boundary.node, axis, -k * self.side.outward()))
            {
                let change =
                    self.side_motion[ordinal] + turn * (complex(reference.vector(node)) - origin);
                field.set(node, 0, field.get(node, 0) + change.re);
                field.set(node, 1, field.get(node, 1) + change.im);
            }
        }
    }

    fn turn(&self, ordinal: usize) -> Complex64 {
        let count = self.edges.len();
        let wrapped = |index: usize| if index >= count { index - count } else { index };
        let (mut fit, mut size) = (Complex64::ZERO, f64::MIN_POSITIVE);
        for distance in 0..self.reach {
            let weight = (self.reach - distance) as f64;
            for edge in [wrapped(ordinal + distance), wrapped(ordinal + count - 1 - distance)] {
                fit += weight
                    * self.edges[edge].conj()
                    * (self.side_motion[wrapped(edge + 1)] - self.side_motion[edge]);
                size += weight * self.edges[edge].norm_sqr();
            }
        }
        fit / size
    }
}
