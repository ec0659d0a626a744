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
    /// How far the nodes of the whole side still are from their target, by component.
    deficit: [Vec<f64>; D],
    /// Whether the grid lines that leave the side pass from rank to rank.
    is_cut: bool,
}

fn is_interface<const D: usize>(conditions: &[FluidSide<D>], side: Side) -> bool {
    conditions[side.index()].pieces().any(|piece| matches!(piece.1, FluidSide::Interface))
}

/// Whether an overlap lies opposite a side.
fn is_free<const D: usize>(conditions: &[FluidSide<D>], side: Side) -> bool {
    matches!(conditions[Side { high: !side.high, ..side }.index()], FluidSide::Overlap)
}

/// The axes along which one rank must have whole grid lines: those across a strip or a shell that moves.
pub(crate) fn uncut_axes<const D: usize>(conditions: &[FluidSide<D>]) -> [bool; D] {
    let is_carried = |side: Side| is_interface(conditions, side) && is_free(conditions, side);
    std::array::from_fn(|axis| {
        [false, true].into_iter().any(|high| is_carried(Side { axis, high }))
    })
}

impl<const D: usize> GridMotion<D> {
    /// `None` for a grid with no interface.
    pub fn new(geometry: &Geometry<D>, conditions: &[FluidSide<D>]) -> Option<Self> {
        let moving = Side::all::<D>().filter(|&side| is_interface(conditions, side));
        let free = moving.clone().find(|&side| is_free(conditions, side));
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
    let is_over_last_plane = |node| {
        let last = layout.shift(node, 2, -layout.index(node)[2].min(1));
        (0..2).all(|k| x.get(node, k) == x.get(last, k))
    };
    side.axis != 2 && layout.ranks.all(layout.all().all(is_over_last_plane))
}

impl<const D: usize> Blend<D> {
    fn new(geometry: &Geometry<D>, side: Side) -> Self {
        let layout = geometry.layout;
        let mut share = Field::new(layout, 1);
        let whole = layout.of_whole_grid();
        let place = |index: [isize; D]| match layout.find(index) {
            Some(node) => geometry.x.vector(node),
            None => geometry.spec.point(index.map(|line| line as usize)),
        };
        let starts = layout.all().map(|node| layout.index(node));
        for start in starts.filter(|index| index[side.axis] == layout.first[side.axis]) {
            let line = (0..whole.nodes[side.axis] as isize).map(|k| {
                let mut index = start;
                index[side.axis] = whole.line_of(side) - k * side.outward();
                index
            });
            let (mut length, mut last) = (0.0, None);
            for index in line.clone() {
                let x = place(index);
                length += norm(minus(x, last.replace(x).unwrap_or(x)));
                layout.find(index).into_iter().for_each(|node| share.set(node, 0, length));
            }
            let own = line.filter_map(|index| layout.find(index));
            own.for_each(|node| share.set(node, 0, 1.0 - share.get(node, 0) / length));
        }
        let deficit = std::array::from_fn(|_| vec![0.0; whole.count() / whole.nodes[side.axis]]);
        Self { side, share, deficit, is_cut: geometry.partition.is_cut(side.axis) }
    }

    /// Brings `field` to `target` on the side. Adding only the difference keeps the work of an
    /// earlier blend, where two interfaces share a corner.
    fn spread(
        &mut self,
        sides: &[Vec<BoundaryNode<D>>],
        field: &mut Field<D>,
        target: impl Fn(&BoundaryNode<D>) -> [f64; D],
    ) {
        let (layout, whole) = (field.layout, field.layout.of_whole_grid());
        if self.is_cut {
            self.deficit.iter_mut().for_each(|deficit| deficit.fill(0.0));
        }
        for boundary in &sides[self.side.index()] {
            let deficit = minus(target(boundary), field.vector(boundary.node));
            let index = if D == 2 {
                boundary.ordinal
            } else {
                whole.side_ordinal(self.side, layout.index(boundary.node))
            };
            (0..D).for_each(|k| self.deficit[k][index] = deficit[k]);
        }
        if self.is_cut {
            self.deficit.iter_mut().for_each(|deficit| layout.ranks.merge(deficit));
        }
        update_rows(field, &|start, k, row| {
            let deficit = &self.deficit[k][whole.side_ordinal(self.side, layout.index(start))..];
            let row = row.iter_mut().zip(self.share.row(start, 0));
            if self.side.axis == 0 {
                row.for_each(|(value, share)| *value += share * deficit[0]);
            } else {
                row.zip(deficit).for_each(|((value, share), deficit)| *value += share * deficit);
            }
        });
    }
}
