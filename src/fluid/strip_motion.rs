//! How a strip that ends in an overlap follows its interface.
//!
//! Each grid line that leaves the interface moves with its node there, and turns and stretches as the
//! interface does around there: in complex numbers, d becomes (1 + c) d, with c the least-squares
//! fit of δe = c e to the nearby edges e. That is exact for a rigid motion, and being linear in the
//! displacement it gives the grid's velocity too. A strip whose wall is partly fixed moves by [`LeastSquares`].
//!
//! A strip that is drawn out along z moves in that way in each of its planes. A rank has whole lines of
//! a strip, and is told the motion of all the wall.

use num_complex::Complex64;

use super::boundary::BoundaryNode;
use super::least_squares::LeastSquares;
use super::remarch::{Glide, line};
use crate::grid::{Field, Geometry, Node, Side};
use crate::parallel::Places;
use crate::problem::FluidSide;

pub(super) struct StripMotion<const D: usize> {
    pub side: Side,
    /// The edges from each node of the side to the next. None if the side ends on other sides, since
    /// the lines there must not turn off those.
    edges: Vec<Complex64>,
    /// The fit reaches this many edges each way: about the strip's thickness, so that its outer lines
    /// stay smooth, but at most a quarter of the loop, so that opposite parts of a body turn freely.
    reach: usize,
    /// The steps in the list of the side's nodes, along the strip and from plane to plane.
    strides: [usize; 2],
    /// The motion of each node of the side in one plane, and in space that along z.
    side_motion: Vec<Complex64>,
    side_lift: Vec<Complex64>,
    /// The time at which the strip stands, and c for each of its lines then.
    time: f64,
    turns: Vec<Complex64>,
    fit: Option<LeastSquares>,
    /// On the whole strip. Planes that were marched one by one would not stay smooth along z, so it has none in space.
    pub glide: Option<Glide<D>>,
}

/// What is spread over the strip: the displacement at a time, or the velocity where it stands.
#[derive(Clone, Copy)]
pub(super) enum Motion {
    Displacement(f64),
    Velocity,
}

fn complex<const D: usize>(a: [f64; D]) -> Complex64 {
    Complex64::new(a[0], a[1])
}

impl<const D: usize> StripMotion<D> {
    pub fn new(geometry: &Geometry<D>, side: Side, conditions: &[FluidSide<D>]) -> Self {
        let (block, along) = (geometry.layout, 1 - side.axis);
        let plane = std::array::from_fn(|axis| if axis < 2 { block.whole[axis] } else { 1 });
        let geometry = geometry.window(block.window([0; D], plane));
        let layout = geometry.layout;
        let section = || layout.side(side).take(layout.nodes[along]);
        let span = |node: Node, axis, by| {
            complex(geometry.x.vector(layout.shift(node, axis, by)))
                - complex(geometry.x.vector(node))
        };
        let is_free = conditions[2 * along..][..2]
            .iter()
            .all(|end| matches!(end, FluidSide::Periodic | FluidSide::Overlap));
        let edges: Vec<_> = layout
            .side(side)
            .take(if is_free {
                layout.nodes[along] - usize::from(!layout.periodic[along])
            } else {
                0
            })
            .map(|node| span(node, along, 1))
            .collect();
        let across = -side.outward() * (layout.nodes[side.axis] as isize - 1);
        let thickness: f64 = section().map(|node| span(node, side.axis, across).norm()).sum();
        let length: f64 = edges.iter().map(|edge| edge.norm()).sum();
        let reach = ((thickness / length).ceil() as usize).min(edges.len() / 4);
        let condition = &conditions[side.index()];
        let strides = layout.of_whole_grid().side_strides(side, condition.has_pieces());
        let strides = [strides[along], strides.get(2).copied().unwrap_or(0)];
        let moves = |&k: &usize| matches!(condition.at(k * strides[0]), FluidSide::Interface);
        let moving: Vec<_> = (0..layout.nodes[along]).filter(moves).collect();
        let fit = (is_free && moving.len() < layout.nodes[along]).then(|| {
            let place = |node: Node| complex(geometry.x.vector(node));
            let length = |node: Node| 0.5 * (span(node, along, 1) - span(node, along, -1)).norm();
            let wall: Vec<_> = section().map(|node| (place(node), length(node))).collect();
            let own = section().skip(block.first[along] as usize).take(block.nodes[along]);
            let inner = own.flat_map(|first| line(layout, side, first).skip(1));
            LeastSquares::new(&wall, moving, inner.map(place))
        });
        let zeros = vec![Complex64::ZERO; layout.nodes[along]];
        Self {
            side,
            edges,
            reach,
            strides,
            side_motion: zeros.clone(),
            side_lift: zeros.clone(),
            time: 0.0,
            turns: zeros,
            fit,
            glide: (D == 2).then(|| Glide::new(layout)),
        }
    }

    /// After a step of `dt`. A strip whose ends lie on other sides cannot be marched, and a march would
    /// crush the hollows of one that is fitted.
    pub fn keep_in_shape(&mut self, x: &Field<D>, reference: &Field<D>, dt: f64) {
        if let Some(glide) =
            self.glide.as_mut().filter(|_| !self.edges.is_empty() && self.fit.is_none())
        {
            glide.consider(
                self.side,
                [&x.gathered(), &reference.gathered()],
                &self.turns,
                [self.time, dt],
            );
        }
    }

    /// Adds to `field` the motion of every node for the interface's `motion`.
    pub fn spread(
        &mut self,
        boundary_nodes: &[BoundaryNode<D>],
        reference: &Field<D>,
        (field, kind): (&mut Field<D>, Motion),
        motion: impl Fn(&BoundaryNode<D>) -> [f64; D],
    ) {
        if let Motion::Displacement(time) = kind {
            self.time = time;
        }
        let ([along, across], count) = (self.strides, self.side_motion.len());
        let (layout, side) = (field.layout, self.side);
        let shared = layout.ranks.are_several().then(|| {
            let own = boundary_nodes.iter().map(|boundary| boundary.ordinal).collect();
            let count = layout.of_whole_grid().count() / layout.whole[side.axis];
            Places { ranks: layout.ranks, own, count }.table(boundary_nodes.iter().map(&motion))
        });
        for plane in if D == 3 { layout.lines(2) } else { 0..1 } {
            for ordinal in 0..count {
                let k = plane as usize * across + ordinal * along;
                let moved =
                    shared.as_ref().map_or_else(|| motion(&boundary_nodes[k]), |all| all[k]);
                self.side_motion[ordinal] = complex(moved);
                self.side_lift[ordinal] = moved.get(2).copied().unwrap_or(0.0).into();
            }
            let section =
                layout.lines(1 - side.axis).filter(|_| !layout.is_empty()).map(|ordinal| {
                    let mut index = [plane; D];
                    (index[side.axis], index[1 - side.axis]) = (layout.line_of(side), ordinal);
                    (ordinal as usize, layout.node(index))
                });
            self.spread_in_plane(section.clone(), reference, (field, kind));
            if D == 3 {
                self.spread_along_z(section, field);
            }
        }
    }

    /// The real parts of the fit's weights sum to one, and so blend a scalar too. The `section` has this
    /// rank's nodes of the wall in one plane, each with its ordinal there.
    fn spread_along_z(
        &mut self,
        section: impl Iterator<Item = (usize, Node)>,
        field: &mut Field<D>,
    ) {
        let mut fitted = self.fit.as_mut().map(|fit| fit.motions(&self.side_lift));
        for (ordinal, first) in section {
            for node in line(field.layout, self.side, first) {
                let own = fitted.as_mut().filter(|_| node != first).and_then(Iterator::next);
                field.set(node, 2, field.get(node, 2) + own.unwrap_or(self.side_lift[ordinal]).re);
            }
        }
    }

    fn spread_in_plane(
        &mut self,
        section: impl Iterator<Item = (usize, Node)>,
        reference: &Field<D>,
        (field, kind): (&mut Field<D>, Motion),
    ) {
        if let Motion::Displacement(_) = kind {
            (0..self.turns.len()).for_each(|ordinal| self.turns[ordinal] = self.turn(ordinal));
        }
        let glide = self.glide.as_ref().and_then(|glide| Some((glide, glide.weights(self.time)?)));
        let mut fit = self.fit.take();
        let mut fitted = fit.as_mut().map(|fit| fit.motions(&self.side_motion));
        for (ordinal, first) in section {
            let origin = complex(reference.vector(first));
            let turn = match kind {
                Motion::Displacement(_) => self.turns[ordinal],
                Motion::Velocity => self.turn(ordinal),
            };
            for node in line(field.layout, self.side, first) {
                let own = fitted.as_mut().filter(|_| node != first).and_then(Iterator::next);
                let mut change = own.unwrap_or_else(|| {
                    self.side_motion[ordinal] + turn * (complex(reference.vector(node)) - origin)
                });
                if let Some((glide, [now, rate])) = glide {
                    let node = glide.shifts[0].layout.node(field.layout.index(node));
                    let shift = glide.shift(node, now);
                    change += match kind {
                        Motion::Displacement(_) => (1.0 + turn) * shift,
                        Motion::Velocity => {
                            turn * shift + (1.0 + self.turns[ordinal]) * glide.shift(node, rate)
                        }
                    };
                }
                field.set(node, 0, field.get(node, 0) + change.re);
                field.set(node, 1, field.get(node, 1) + change.im);
            }
        }
        drop(fitted);
        self.fit = fit;
    }

    fn turn(&self, ordinal: usize) -> Complex64 {
        let (count, is_closed) =
            (self.side_motion.len(), self.edges.len() == self.side_motion.len());
        let wrapped = |index: usize| if index >= count { index - count } else { index };
        let (mut fit, mut size) = (Complex64::ZERO, f64::MIN_POSITIVE);
        for distance in 0..self.reach {
            let weight = (self.reach - distance) as f64;
            let edges = [ordinal + distance, ordinal + count - 1 - distance];
            let exist = [edges[0] + 1 < count, distance < ordinal];
            for edge in (0..2).filter(|&k| is_closed || exist[k]).map(|k| wrapped(edges[k])) {
                fit += weight
                    * self.edges[edge].conj()
                    * (self.side_motion[wrapped(edge + 1)] - self.side_motion[edge]);
                size += weight * self.edges[edge].norm_sqr();
            }
        }
        fit / size
    }
}
