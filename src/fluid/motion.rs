//! How a fluid grid follows its interfaces.
//!
//! Interface nodes are material points of the solid. Their displacement fades along each grid line
//! in proportion to its arc length, so thin cells at the interface are not crushed. The grid's
//! velocity is the same blend of the interface's velocity. A strip whose far side is an overlap has
//! nothing to hold it there, and is carried along whole.

use super::boundary::{BoundaryNode, SideKind};
use super::strip_motion::{Motion, StripMotion};
use crate::grid::tensor::{add_scaled, minus, norm};
use crate::grid::{Field, Geometry, Side, update_rows};
use crate::problem::FluidSide;

pub(super) struct GridMotion<const D: usize> {
    pub reference: Field<D>,
    pub velocity: Field<D>,
    blends: Vec<Blend<D>>,
    pub strip: Option<StripMotion<D>>,
}

struct Blend<const D: usize> {
    side: Side,
    /// One on the side and zero opposite.
    share: Field<D>,
    /// How far the side's nodes still are from their target, by component.
    deficit: [Vec<f64>; D],
}

impl<const D: usize> GridMotion<D> {
    /// `None` for a grid with no interface.
    pub fn new(geometry: &Geometry<D>, conditions: &[FluidSide<D>]) -> Option<Self> {
        let is_interface = |side: &Side| {
            conditions[side.index()].pieces().any(|piece| matches!(piece.1, FluidSide::Interface))
        };
        let is_free = |side: &Side| {
            matches!(conditions[Side { high: !side.high, ..*side }.index()], FluidSide::Overlap)
        };
        let moving = Side::all::<D>().filter(is_interface);
        let carried = moving.clone().find(is_free);
        moving.clone().next()?;
        Some(Self {
            reference: geometry.x.clone(),
            velocity: Field::new(geometry.layout, D),
            blends: moving
                .filter(|&side| Some(side) != carried)
                .map(|side| Blend::new(geometry, side))
                .collect(),
            strip: carried.map(|side| StripMotion::new(geometry, side, conditions)),
        })
    }

    /// Sets `x` from the displacements in the boundary nodes' data.
    pub fn move_nodes(&mut self, sides: &[Vec<BoundaryNode<D>>], x: &mut Field<D>, time: f64) {
        let reference = &self.reference;
        update_rows(x, &|start, k, row| row.copy_from_slice(reference.row(start, k)));
        if let Some(strip) = &mut self.strip {
            strip.spread(
                &sides[strip.side.index()],
                reference,
                (x, Motion::Displacement(time)),
                |boundary| boundary.data.displacement,
            );
        }
        for blend in &mut self.blends {
            blend.spread(sides, x, |boundary| {
                add_scaled(reference.vector(boundary.node), 1.0, boundary.data.displacement)
            });
        }
    }

    pub fn set_velocity(
        &mut self,
        sides: &[Vec<BoundaryNode<D>>],
        velocity: impl Fn(&BoundaryNode<D>) -> [f64; D],
    ) {
        // The other pieces of a side stand still, whatever flows through them or along them.
        let velocity = |boundary: &BoundaryNode<D>| {
            if boundary.kind == SideKind::Interface { velocity(boundary) } else { [0.0; D] }
        };
        update_rows(&mut self.velocity, &|_, _, row| row.fill(0.0));
        if let Some(strip) = &mut self.strip {
            strip.spread(
                &sides[strip.side.index()],
                &self.reference,
                (&mut self.velocity, Motion::Velocity),
                velocity,
            );
        }
        for blend in &mut self.blends {
            blend.spread(sides, &mut self.velocity, velocity);
        }
    }
}

impl<const D: usize> Blend<D> {
    fn new(geometry: &Geometry<D>, side: Side) -> Self {
        let layout = geometry.layout;
        let mut share = Field::new(layout, 1);
        for start in layout.side(side) {
            let line = (0..layout.nodes[side.axis] as isize)
                .map(|k| layout.shift(start, side.axis, -k * side.outward()));
            let (mut length, mut last) = (0.0, start);
            for node in line.clone() {
                length += norm(minus(geometry.x.vector(node), geometry.x.vector(last)));
                share.set(node, 0, length);
                last = node;
            }
            line.for_each(|node| share.set(node, 0, 1.0 - share.get(node, 0) / length));
        }
        Self { side, share, deficit: std::array::from_fn(|_| vec![0.0; layout.side(side).count()]) }
    }

    /// Brings `field` to `target` on the side. Adding only the difference keeps the work of an
    /// earlier blend, where two interfaces share a corner.
    fn spread(
        &mut self,
        sides: &[Vec<BoundaryNode<D>>],
        field: &mut Field<D>,
        target: impl Fn(&BoundaryNode<D>) -> [f64; D],
    ) {
        for (index, boundary) in sides[self.side.index()].iter().enumerate() {
            let deficit = minus(target(boundary), field.vector(boundary.node));
            (0..D).for_each(|k| self.deficit[k][index] = deficit[k]);
        }
        let layout = field.layout;
        update_rows(field, &|start, k, row| {
            let deficit = &self.deficit[k][layout.side_ordinal(self.side, layout.index(start))..];
            let row = row.iter_mut().zip(self.share.row(start, 0));
            if self.side.axis == 0 {
                row.for_each(|(value, share)| *value += share * deficit[0]);
            } else {
                row.zip(deficit).for_each(|((value, share), deficit)| *value += share * deficit);
            }
        });
    }
}
