//! One component grid of the fluid, with the boundary nodes on its sides.

use super::boundary::{BoundaryNode, SideKind};
use super::motion::GridMotion;
use super::windkessel::Windkessel;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled};
use crate::grid::{Field, Geometry, Side};
use crate::problem::{FluidSide, Stretch};

/// Two walls whose normals have a sine below this, about 6°, count as one smooth wall.
const LEAST_CORNER_SINE: f64 = 0.1;

/// A profile that should end at zero misses it by less than this share of its peak.
const ROUNDING: f64 = 1e-9;

pub(crate) struct ComponentGrid<const D: usize> {
    pub geometry: Geometry<D>,
    /// Absent on a grid that stays still.
    pub(super) motion: Option<GridMotion<D>>,
    /// By [`Side::index`], in the order of [`crate::grid::Layout::side`]; empty for a periodic side.
    pub sides: Vec<Vec<BoundaryNode<D>>>,
    /// The sides in rising order of their claim on a corner, so that its owner comes last.
    velocity_order: Vec<Side>,
    pressure_order: Vec<Side>,
    /// The greatest jump of the walls' velocity at a corner, over their greatest speed; at most 1.
    pub(super) corner_jump: f64,
    pub(super) outlets: Vec<Windkessel>,
}

impl<const D: usize> ComponentGrid<D> {
    pub(super) fn new(geometry: Geometry<D>, conditions: &[FluidSide<D>], moves: bool) -> Self {
        let kind = |side: Side| SideKind::of(&conditions[side.index()]);
        let mut velocity_order: Vec<Side> =
            Side::all::<D>().filter(|&side| kind(side).is_some()).collect();
        velocity_order.sort_by_key(|&side| kind(side));
        let mut pressure_order = velocity_order.clone();
        pressure_order.sort_by_key(|&side| kind(side).map(SideKind::pressure_claim));

        let boundary_nodes = |side: Side| {
            let boundary = |(ordinal, node)| {
                let own_kind = SideKind::of(conditions[side.index()].at(ordinal))?;
                let mut boundary = BoundaryNode::new(&geometry, side, own_kind, node);
                let owner = |order: &[Side]| {
                    order
                        .iter()
                        .copied()
                        .rfind(|other| boundary.ends[other.axis] == other.outward())
                };
                boundary.velocity_owner = owner(&velocity_order).unwrap_or(side);
                boundary.owns_pressure = owner(&pressure_order) == Some(side);
                Some(boundary)
            };
            geometry.layout.side(side).enumerate().filter_map(boundary).collect()
        };
        let sides = Side::all::<D>().map(boundary_nodes).collect();
        let motion = if moves { GridMotion::new(&geometry, conditions) } else { None };
        Self {
            geometry,
            motion,
            sides,
            velocity_order,
            pressure_order,
            corner_jump: 0.0,
            outlets: Vec::new(),
        }
    }

    /// The boundary nodes of a stretch that lies on this grid.
    #[inline]
    pub fn along(&self, stretch: Stretch) -> &[BoundaryNode<D>] {
        let nodes = &self.sides[stretch.side.index()];
        &nodes[stretch.nodes(nodes.len())]
    }

    #[inline]
    pub fn along_mut(&mut self, stretch: Stretch) -> &mut [BoundaryNode<D>] {
        let nodes = &mut self.sides[stretch.side.index()];
        let range = stretch.nodes(nodes.len());
        &mut nodes[range]
    }

    fn active_boundary_nodes<'a>(
        &'a self,
        order: &'a [Side],
    ) -> impl Iterator<Item = &'a BoundaryNode<D>> {
        order
            .iter()
            .flat_map(|side| &self.sides[side.index()])
            .filter(|boundary| boundary.is_active)
    }

    pub(super) fn boundary_nodes(&self) -> impl Iterator<Item = &BoundaryNode<D>> {
        self.active_boundary_nodes(&self.velocity_order)
    }

    pub(super) fn boundary_nodes_in_pressure_order(
        &self,
    ) -> impl Iterator<Item = &BoundaryNode<D>> {
        self.active_boundary_nodes(&self.pressure_order)
    }

    /// The boundary node on `side` of the node with this index.
    pub(super) fn boundary(&self, side: Side, index: [isize; D]) -> &BoundaryNode<D> {
        &self.sides[side.index()][self.geometry.layout.side_ordinal(side, index)]
    }

    pub(super) fn velocity_owner(&self, boundary: &BoundaryNode<D>) -> &BoundaryNode<D> {
        self.boundary(boundary.velocity_owner, self.geometry.layout.index(boundary.node))
    }

    /// Extrapolates the ghosts of the inactive boundary nodes, which their active neighbours read.
    pub(super) fn fill_inactive_ghosts(&self, field: &mut Field<D>) {
        self.sides
            .iter()
            .flatten()
            .filter(|boundary| !boundary.is_active)
            .for_each(|boundary| boundary.extrapolate(field));
    }

    /// Zeroes the ghosts beyond the sides that lie in an overlap. No equation sets or needs them.
    pub(super) fn clear_overlap_ghosts(&self, field: &mut Field<D>) {
        let layout = field.layout;
        let has_no_boundary_nodes = |side: &Side| self.sides[side.index()].is_empty();
        for side in Side::all::<D>()
            .filter(|side| !layout.periodic[side.axis])
            .filter(has_no_boundary_nodes)
        {
            for ghost in layout.side(side).map(|node| layout.shift(node, side.axis, side.outward()))
            {
                (0..field.components()).for_each(|k| field.set(ghost, k, 0.0));
            }
        }
    }

    pub(super) fn boundary_nodes_mut(&mut self) -> impl Iterator<Item = &mut BoundaryNode<D>> {
        self.sides.iter_mut().flatten()
    }

    /// Follows a change of the coordinates. Fails with the place where the grid folds.
    pub(super) fn update_geometry(&mut self) -> Result<(), [f64; D]> {
        self.geometry.update()?;
        self.sides
            .iter_mut()
            .flatten()
            .for_each(|boundary| boundary.update_geometry(&self.geometry));
        Ok(())
    }

    /// The walls' accelerations at t = 0, by a forward difference of their data.
    pub(super) fn set_wall_accelerations(&mut self, conditions: &[FluidSide<D>], dt: f64) {
        for (boundary, condition) in with_conditions(&mut self.sides, conditions) {
            let FluidSide::Velocity(Some(velocity)) = condition else { continue };
            let later = velocity(self.geometry.x.vector(boundary.node), dt);
            boundary.data.acceleration = scaled(minus(later, boundary.data.velocity), 1.0 / dt);
        }
    }

    /// Evaluates the data of every side but the interfaces.
    pub(super) fn set_side_data(&mut self, conditions: &[FluidSide<D>], time: f64) {
        for (boundary, condition) in with_conditions(&mut self.sides, conditions) {
            let (velocity, pressure) = match condition {
                FluidSide::Velocity(velocity) => (velocity, &None),
                FluidSide::Pressure { pressure, velocity } => (velocity, pressure),
                FluidSide::Outflow { pressure } => (&None, pressure),
                _ => continue,
            };
            let x = self.geometry.x.vector(boundary.node);
            boundary.data.velocity =
                velocity.as_ref().map_or([0.0; D], |velocity| velocity(x, time));
            if let Some(pressure) = pressure {
                boundary.data.traction = scaled(boundary.normal(), -pressure(x, time));
            }
        }
        self.reconcile_wall_corners();
    }

    /// The data of two walls may differ where they meet, as at the end of a sliding lid. Each then
    /// gives the component along its own normal, so that the flow through both is as given.
    fn reconcile_wall_corners(&mut self) {
        let mut jump = 0.0_f64;
        for side in 0..self.sides.len() {
            for ordinal in 0..self.sides[side].len() {
                let boundary = &self.sides[side][ordinal];
                if boundary.kind != SideKind::Wall || boundary.owns_velocity() {
                    continue;
                }
                let (owner, normal) = (self.velocity_owner(boundary), boundary.normal());
                let tangent = add_scaled(normal, -dot(normal, owner.normal()), owner.normal());
                if owner.kind == SideKind::Wall && norm(tangent) > LEAST_CORNER_SINE {
                    let difference = minus(boundary.data.velocity, owner.data.velocity);
                    jump = jump.max(norm(difference));
                    let deficit = dot(normal, difference);
                    let velocity =
                        add_scaled(owner.data.velocity, deficit / dot(tangent, normal), tangent);
                    let (layout, side) = (self.geometry.layout, owner.side);
                    let ordinal = layout.side_ordinal(side, layout.index(boundary.node));
                    self.sides[side.index()][ordinal].data.velocity = velocity;
                }
            }
        }
        let walls = self.sides.iter().flatten().filter(|boundary| boundary.kind == SideKind::Wall);
        let speed = || walls.map(|boundary| norm(boundary.data.velocity)).fold(jump, f64::max);
        let share = if jump > 0.0 { jump / speed() } else { 0.0 };
        self.corner_jump = if share > ROUNDING { share } else { 0.0 };
    }
}

fn with_conditions<'a, const D: usize>(
    sides: &'a mut [Vec<BoundaryNode<D>>],
    conditions: &'a [FluidSide<D>],
) -> impl Iterator<Item = (&'a mut BoundaryNode<D>, &'a FluidSide<D>)> {
    sides.iter_mut().zip(conditions).flat_map(|(nodes, condition)| {
        nodes.iter_mut().enumerate().map(|(ordinal, boundary)| (boundary, condition.at(ordinal)))
    })
}
