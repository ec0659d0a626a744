//! How a fluid grid follows its interfaces.
//!
//! Interface nodes are material points of the solid. Their displacement fades along each grid line
//! in proportion to its arc length, so thin cells at the interface are not crushed. The grid's
//! velocity is the same blend of the interface's velocity. A strip whose far side is an overlap has
//! nothing to hold it there, and is carried along whole.

use super::carry::Carry;
use super::face::Face;
use crate::grid::tensor::{along, minus, norm};
use crate::grid::{Field, Geometry, Side, update_rows};
use crate::problem::FluidSide;

pub(super) struct Motion<const D: usize> {
    pub reference: Field<D>,
    pub velocity: Field<D>,
    blends: Vec<Blend<D>>,
    carry: Option<Carry>,
}

struct Blend<const D: usize> {
    side: Side,
    /// One on the side and zero opposite.
    share: Field<D>,
    /// What the side's nodes still lack, by component.
    lack: [Vec<f64>; D],
}

impl<const D: usize> Motion<D> {
    /// `None` for a grid with no interface.
    pub fn new(geometry: &Geometry<D>, conditions: &[FluidSide<D>]) -> Option<Self> {
        let is_interface = |side: &Side| matches!(conditions[side.index()], FluidSide::Interface);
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
            carry: carried.map(|side| Carry::new(geometry, side)),
        })
    }

    /// Sets `x` from the displacements of the faces' contacts.
    pub fn place(&mut self, sides: &[Vec<Face<D>>], x: &mut Field<D>) {
        let reference = &self.reference;
        update_rows(x, &|start, k, row| row.copy_from_slice(reference.row(start, k)));
        if let Some(carry) = &mut self.carry {
            carry
                .spread(&sides[carry.side.index()], reference, x, |face| face.contact.displacement);
        }
        for blend in &mut self.blends {
            blend.spread(sides, x, |face| {
                along(reference.vector(face.node), 1.0, face.contact.displacement)
            });
        }
    }

    pub fn set_velocity(
        &mut self,
        sides: &[Vec<Face<D>>],
        velocity: impl Fn(&Face<D>) -> [f64; D],
    ) {
        update_rows(&mut self.velocity, &|_, _, row| row.fill(0.0));
        if let Some(carry) = &mut self.carry {
            carry.spread(
                &sides[carry.side.index()],
                &self.reference,
                &mut self.velocity,
                &velocity,
            );
        }
        for blend in &mut self.blends {
            blend.spread(sides, &mut self.velocity, &velocity);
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
        Self { side, share, lack: std::array::from_fn(|_| vec![0.0; layout.side(side).count()]) }
    }

    /// Brings `field` to `target` on the side. Adding only what is lacking keeps the work of an
    /// earlier blend, where two interfaces share a corner.
    fn spread(
        &mut self,
        sides: &[Vec<Face<D>>],
        field: &mut Field<D>,
        target: impl Fn(&Face<D>) -> [f64; D],
    ) {
        for (place, face) in sides[self.side.index()].iter().enumerate() {
            let lack = minus(target(face), field.vector(face.node));
            (0..D).for_each(|k| self.lack[k][place] = lack[k]);
        }
        let layout = field.layout;
        update_rows(field, &|start, k, row| {
            let lack = &self.lack[k][layout.side_ordinal(self.side, layout.index(start))..];
            let row = row.iter_mut().zip(self.share.row(start, 0));
            if self.side.axis == 0 {
                row.for_each(|(value, share)| *value += share * lack[0]);
            } else {
                row.zip(lack).for_each(|((value, share), lack)| *value += share * lack);
            }
        });
    }
}
