//! One component grid of the fluid, with the faces on its sides.

use super::face::{Face, Kind};
use super::motion::Motion;
use crate::grid::tensor::{along, dot, minus, norm, scaled};
use crate::grid::{Field, Geometry, Side};
use crate::problem::FluidSide;

/// Two walls whose normals have a sine below this, about 6°, count as one smooth wall.
const LEAST_CORNER_SINE: f64 = 0.1;

/// A profile that should end at zero misses it by less than this share of its peak.
const ROUNDING: f64 = 1e-9;

pub(crate) struct Component<const D: usize> {
    pub geometry: Geometry<D>,
    /// Absent on a grid that stays still.
    pub(super) motion: Option<Motion<D>>,
    /// By [`Side::index`], in the order of [`crate::grid::Layout::side`]; empty for a periodic side.
    pub sides: Vec<Vec<Face<D>>>,
    /// The sides in rising order of their claim on a corner, so that its owner comes last.
    velocity_order: Vec<Side>,
    pressure_order: Vec<Side>,
    /// The greatest jump of the walls' velocity at a corner, over their greatest speed; at most 1.
    pub(super) corner_jump: f64,
}

impl<const D: usize> Component<D> {
    pub(super) fn new(geometry: Geometry<D>, conditions: &[FluidSide<D>], moves: bool) -> Self {
        let kind = |side: Side| Kind::of(&conditions[side.index()]);
        let mut velocity_order: Vec<Side> =
            Side::all::<D>().filter(|&side| kind(side).is_some()).collect();
        velocity_order.sort_by_key(|&side| kind(side));
        let mut pressure_order = velocity_order.clone();
        pressure_order.sort_by_key(|&side| kind(side).map(Kind::pressure_claim));

        let faces = |side: Side| {
            let Some(own_kind) = kind(side) else { return Vec::new() };
            let face = |node| {
                let mut face = Face::new(&geometry, side, own_kind, node);
                let owner = |order: &[Side]| {
                    order.iter().copied().rfind(|other| face.ends[other.axis] == other.outward())
                };
                face.velocity_owner = owner(&velocity_order).unwrap_or(side);
                face.owns_pressure = owner(&pressure_order) == Some(side);
                face
            };
            geometry.layout.side(side).map(face).collect()
        };
        let sides = Side::all::<D>().map(faces).collect();
        let motion = if moves { Motion::new(&geometry, conditions) } else { None };
        Self { geometry, motion, sides, velocity_order, pressure_order, corner_jump: 0.0 }
    }

    fn active_faces<'a>(&'a self, order: &'a [Side]) -> impl Iterator<Item = &'a Face<D>> {
        order.iter().flat_map(|side| &self.sides[side.index()]).filter(|face| face.is_active)
    }

    pub(super) fn faces(&self) -> impl Iterator<Item = &Face<D>> {
        self.active_faces(&self.velocity_order)
    }

    pub(super) fn faces_in_pressure_order(&self) -> impl Iterator<Item = &Face<D>> {
        self.active_faces(&self.pressure_order)
    }

    /// The face on `side` of the node with this index.
    pub(super) fn face(&self, side: Side, index: [isize; D]) -> &Face<D> {
        &self.sides[side.index()][self.geometry.layout.side_ordinal(side, index)]
    }

    pub(super) fn velocity_owner(&self, face: &Face<D>) -> &Face<D> {
        self.face(face.velocity_owner, self.geometry.layout.index(face.node))
    }

    /// Extrapolates the ghosts of the inactive faces, which their active neighbours read.
    pub(super) fn fill_inactive_ghosts(&self, field: &mut Field<D>) {
        self.sides
            .iter()
            .flatten()
            .filter(|face| !face.is_active)
            .for_each(|face| face.extrapolate(field));
    }

    /// Zeroes the ghosts beyond the sides that lie in an overlap. No equation sets or needs them.
    pub(super) fn clear_overlap_ghosts(&self, field: &mut Field<D>) {
        let layout = field.layout;
        let has_no_faces = |side: &Side| self.sides[side.index()].is_empty();
        for side in Side::all::<D>().filter(|side| !layout.periodic[side.axis]).filter(has_no_faces)
        {
            for ghost in layout.side(side).map(|node| layout.shift(node, side.axis, side.outward()))
            {
                (0..field.components()).for_each(|k| field.set(ghost, k, 0.0));
            }
        }
    }

    pub(super) fn faces_mut(&mut self) -> impl Iterator<Item = &mut Face<D>> {
        self.sides.iter_mut().flatten()
    }

    /// Follows a change of the coordinates. Fails with the place where the grid folds.
    pub(super) fn update_geometry(&mut self) -> Result<(), [f64; D]> {
        self.geometry.update()?;
        self.sides.iter_mut().flatten().for_each(|face| face.follow(&self.geometry));
        Ok(())
    }

    /// The walls' accelerations at t = 0, by a forward difference of their data.
    pub(super) fn set_wall_accelerations(&mut self, conditions: &[FluidSide<D>], dt: f64) {
        for (faces, condition) in self.sides.iter_mut().zip(conditions) {
            let FluidSide::Velocity(Some(velocity)) = condition else { continue };
            for face in faces {
                let later = velocity(self.geometry.x.vector(face.node), dt);
                face.contact.acceleration = scaled(minus(later, face.contact.velocity), 1.0 / dt);
            }
        }
    }

    /// Evaluates the data of every side but the interfaces.
    pub(super) fn set_side_data(&mut self, conditions: &[FluidSide<D>], time: f64) {
        for (faces, condition) in self.sides.iter_mut().zip(conditions) {
            let (velocity, pressure) = match condition {
                FluidSide::Velocity(velocity) => (velocity, &None),
                FluidSide::Pressure { pressure, velocity } => (velocity, pressure),
                FluidSide::Outflow { pressure } => (&None, pressure),
                _ => continue,
            };
            for face in faces {
                let x = self.geometry.x.vector(face.node);
                face.contact.velocity =
                    velocity.as_ref().map_or([0.0; D], |velocity| velocity(x, time));
                if let Some(pressure) = pressure {
                    face.contact.traction = scaled(face.normal(), -pressure(x, time));
                }
            }
        }
        self.settle_wall_corners();
    }

    /// The data of two walls may differ where they meet, as at the end of a sliding lid. Each then
    /// gives the component along its own normal, so that the flow through both is as given.
    fn settle_wall_corners(&mut self) {
        let mut jump = 0.0_f64;
        for side in 0..self.sides.len() {
            for place in 0..self.sides[side].len() {
                let face = &self.sides[side][place];
                if face.kind != Kind::Wall || face.owns_velocity() {
                    continue;
                }
                let (owner, normal) = (self.velocity_owner(face), face.normal());
                let tangent = along(normal, -dot(normal, owner.normal()), owner.normal());
                if owner.kind == Kind::Wall && norm(tangent) > LEAST_CORNER_SINE {
                    let difference = minus(face.contact.velocity, owner.contact.velocity);
                    jump = jump.max(norm(difference));
                    let lack = dot(normal, difference);
                    let velocity =
                        along(owner.contact.velocity, lack / dot(tangent, normal), tangent);
                    let (layout, side) = (self.geometry.layout, owner.side);
                    let place = layout.side_ordinal(side, layout.index(face.node));
                    self.sides[side.index()][place].contact.velocity = velocity;
                }
            }
        }
        let walls = self.sides.iter().flatten().filter(|face| face.kind == Kind::Wall);
        let speed = || walls.map(|face| norm(face.contact.velocity)).fold(jump, f64::max);
        let share = if jump > 0.0 { jump / speed() } else { 0.0 };
        self.corner_jump = if share > ROUNDING { share } else { 0.0 };
    }
}
