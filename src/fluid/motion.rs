//! How a fluid grid follows its interfaces.
//!
//! Interface nodes are material points of the solid. Their displacement fades along each grid line
//! in proportion to its arc length, so thin cells at the interface are not crushed. The grid's
//! velocity is the same blend of the interface's velocity. A strip whose far side is an overlap has
//! nothing to hold it there, and is carried along whole. So is a shell round a body in space.

use super::boundary::{BoundaryNode, SideKind};
use super::shell_motion::ShellMotion;
use super::strip_motion::{Motion, StripMotion};
use crate::grid::tensor::{add_scaled, minus, norm};
use crate::grid::{Field, Geometry, Side, update_rows};
use crate::problem::FluidSide;

pub(super) struct GridMotion<const D: usize> {
    pub reference: Field<D>,
    pub velocity: Field<D>,
    blends: Vec<Blend<D>>,
    pub strip: Option<StripMotion<D>>,
    shell: Option<ShellMotion<D>>,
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
        let free = moving.clone().find(is_free);
        let shell =
            free.filter(|_| D == 3).and_then(|side| ShellMotion::new(geometry, side, conditions));
        let strip = free.filter(|&side| {
            D == 2
                || (is_drawn_out(geometry, side)
                    && (shell.is_some() || conditions[side.index()].has_pieces()))
        });
        let shell = shell.filter(|_| strip.is_none());
        let carried = free.filter(|_| strip.is_some() || shell.is_some());
        moving.clone().next()?;
        Some(Self {
            reference: geometry.x.clone(),
            velocity: Field::new(geometry.layout, D),
            blends: moving
                .filter(|&side| Some(side) != carried)
                .map(|side| Blend::new(geometry, side))
                .collect(),
            strip: strip.map(|side| StripMotion::new(geometry, side, conditions)),
            shell,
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
        if let Some(shell) = &self.shell {
            shell.spread(&sides[shell.side.index()], reference, x, |boundary| {
                boundary.data.displacement
            });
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
        if let Some(shell) = &self.shell {
            shell.spread(&sides[shell.side.index()], &self.reference, &mut self.velocity, velocity);
        }
        for blend in &mut self.blends {
            blend.spread(sides, &mut self.velocity, velocity);
        }
    }
}

/// Whether a grid in space is a strip of the plane along that side, drawn out along z.
fn is_drawn_out<const D: usize>(Geometry { layout, x, .. }: &Geometry<D>, side: Side) -> bool {
    let is_over_first_plane = |node| {
        let first = layout.shift(node, 2, -layout.index(node)[2]);
        (0..2).all(|k| x.get(node, k) == x.get(first, k))
    };
    side.axis != 2 && layout.all().all(is_over_first_plane)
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
        let layout = field.layout;
        for (ordinal, boundary) in sides[self.side.index()].iter().enumerate() {
            let deficit = minus(target(boundary), field.vector(boundary.node));
            let index = if D == 2 {
                ordinal
            } else {
                layout.side_ordinal(self.side, layout.index(boundary.node))
            };
            (0..D).for_each(|k| self.deficit[k][index] = deficit[k]);
        }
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
