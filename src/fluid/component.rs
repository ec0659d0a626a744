//! One component grid of the fluid, with the boundary nodes on its sides.

use std::ops::Range;

use super::boundary::{BoundaryNode, SideKind};
use super::motion::GridMotion;
use crate::grid::tensor::{add_scaled, dot, minus, norm, resized, scaled};
use crate::grid::{Field, Geometry, Node, Side};
use crate::parallel::{self, Pieces, Places};
use crate::problem::{FluidSide, Stretch};

/// Two walls whose normals have a sine below this, about 6°, count as one smooth wall.
const LEAST_CORNER_SINE: f64 = 0.1;

/// A profile that should end at zero misses it by less than this share of its peak, and the normals of a
/// plane differ by less.
const ROUNDING: f64 = 1e-9;

/// In space, a thread takes this many boundary nodes at a time. In the plane they are too few to share.
const NODES_PER_PIECE: usize = 256;

pub(crate) struct ComponentGrid<const D: usize> {
    pub geometry: Geometry<D>,
    /// Absent on a grid that stays still.
    pub(super) motion: Option<GridMotion<D>>,
    /// This rank's, by [`Side::index`] and in the order of [`crate::grid::Layout::side_in_order`]; none
    /// on a periodic side.
    pub sides: Vec<Vec<BoundaryNode<D>>>,
    /// The kinds of the pieces of each whole side, in the same order.
    pub(super) kinds: Vec<Vec<SideKind>>,
    /// The steps between neighbours in this rank's list of a side's nodes, and in the whole list.
    strides: Vec<[[usize; D]; 2]>,
    /// The side and the ordinal of each boundary node that is not active.
    inactive: Vec<[usize; 2]>,
    /// The same for each one whose velocity another side owns, in the order of their claims.
    shared: Vec<[usize; 2]>,
    /// The sides in rising order of their claim on a corner, so that its owner comes last.
    pub(super) velocity_order: Vec<Side>,
    pub(super) pressure_order: Vec<Side>,
    /// The greatest jump of the walls' velocity at a corner, over their greatest speed; at most 1.
    pub(super) corner_jump: f64,
}

/// A direction along a stretch of a side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Course {
    /// The step between neighbours in the list of the stretch's nodes, and their number.
    pub stride: usize,
    pub nodes: usize,
    pub is_closed: bool,
    /// What the coordinates gain round a closed one.
    pub period: [f64; 3],
    /// Whether each end lies on a plane of symmetry in space.
    pub mirrors: [bool; 2],
}

impl Course {
    /// How far along it a node of the stretch lies.
    pub fn line(&self, ordinal: usize) -> usize {
        ordinal / self.stride % self.nodes
    }
}

impl<const D: usize> ComponentGrid<D> {
    pub(super) fn new(geometry: Geometry<D>, conditions: &[FluidSide<D>], moves: bool) -> Self {
        let kind = |side: Side| SideKind::of(&conditions[side.index()]);
        let mut velocity_order: Vec<Side> =
            Side::all::<D>().filter(|&side| kind(side).is_some()).collect();
        // In space a plane of symmetry only mirrors its edges, so that it changes no plane flow.
        let is_mirror = |side: Side| D == 3 && kind(side) == Some(SideKind::Symmetry);
        velocity_order.sort_by_key(|&side| (!is_mirror(side), kind(side)));
        let mut pressure_order = velocity_order.clone();
        pressure_order.sort_by_key(|&side| kind(side).map(SideKind::pressure_claim));

        let is_box =
            Side::all::<D>().any(|side| side.axis == 2 && kind(side) == Some(SideKind::Wall));
        let (layout, ranks) = (geometry.layout, geometry.layout.ranks);
        let strides = |side: Side| {
            let has_pieces = conditions[side.index()].has_pieces();
            [layout, layout.of_whole_grid()].map(|own| own.side_strides(side, has_pieces))
        };
        let boundary_nodes = |side: Side| {
            let normals =
                || layout.side(side).map(|node| geometry.metric(node).outward_normal(side));
            let is_plane_mirror = is_mirror(side) && {
                let first = ranks.first(normals().next()).unwrap_or([0.0; D]);
                ranks.all(normals().all(|normal| norm(minus(normal, first)) < ROUNDING))
            };
            let [_, whole_strides] = strides(side);
            let boundary = |node| {
                let index = layout.index(node);
                let ordinal = (0..D).map(|axis| whole_strides[axis] * index[axis] as usize).sum();
                let own_kind = SideKind::of(conditions[side.index()].at(ordinal))?;
                let mut boundary = BoundaryNode::new(&geometry, side, own_kind, node);
                boundary.ordinal = ordinal;
                let owner = |order: &[Side]| {
                    order
                        .iter()
                        .copied()
                        .rfind(|other| boundary.ends[other.axis] == other.outward())
                };
                boundary.velocity_owner = owner(&velocity_order).unwrap_or(side);
                boundary.owns_pressure = owner(&pressure_order) == Some(side);
                let mut others = Side::all::<D>()
                    .filter(|other| boundary.across()[other.axis] == other.outward());
                boundary.is_clear = others.all(is_mirror);
                boundary.is_on_wall_edge =
                    is_box && own_kind == SideKind::Wall && boundary.across() != [0; D];
                boundary.is_on_mirror = is_plane_mirror && own_kind == SideKind::Symmetry;
                Some(boundary)
            };
            let nodes = geometry.layout.side_in_order(side, conditions[side.index()].has_pieces());
            nodes.into_iter().filter_map(boundary).collect()
        };
        let sides: Vec<Vec<_>> = Side::all::<D>().map(boundary_nodes).collect();
        let places = velocity_order
            .iter()
            .flat_map(|side| (0..sides[side.index()].len()).map(|k| [side.index(), k]));
        let shared = places.filter(|&[side, k]| !sides[side][k].owns_velocity()).collect();
        let kinds =
            |side: &FluidSide<D>| side.pieces().filter_map(|own| SideKind::of(own.1)).collect();
        let strides = Side::all::<D>().map(strides).collect();
        let motion = if moves { GridMotion::new(&geometry, conditions) } else { None };
        Self {
            geometry,
            motion,
            sides,
            kinds: conditions.iter().map(kinds).collect(),
            velocity_order,
            pressure_order,
            corner_jump: 0.0,
            strides,
            inactive: Vec::new(),
            shared,
        }
    }

    /// This rank's boundary nodes of a stretch that lies on this grid.
    #[inline]
    pub fn along(&self, stretch: Stretch) -> &[BoundaryNode<D>] {
        &self.sides[stretch.side.index()][self.own_range(stretch)]
    }

    #[inline]
    pub fn along_mut(&mut self, stretch: Stretch) -> &mut [BoundaryNode<D>] {
        let range = self.own_range(stretch);
        &mut self.sides[stretch.side.index()][range]
    }

    #[inline]
    fn own_range(&self, stretch: Stretch) -> Range<usize> {
        let nodes = &self.sides[stretch.side.index()];
        if !self.geometry.layout.ranks.are_several() {
            return stretch.nodes(nodes.len());
        }
        let own = |end: usize| nodes.partition_point(|boundary| boundary.ordinal < end);
        own(self.whole_range(stretch).start)..own(self.whole_range(stretch).end)
    }

    /// The ordinals of all its nodes along the whole side.
    pub(super) fn whole_range(&self, stretch: Stretch) -> Range<usize> {
        let whole = self.geometry.layout.whole;
        let count = whole.iter().product::<usize>() / whole[stretch.side.axis];
        stretch.nodes(if self.has_nodes_on(stretch.side) { count } else { 0 })
    }

    /// Whether a side has boundary nodes on any rank.
    pub fn has_nodes_on(&self, side: Side) -> bool {
        !self.kinds[side.index()].is_empty()
    }

    /// Where this rank's nodes lie along a stretch.
    pub fn places(&self, stretch: Stretch) -> Places {
        let range = self.whole_range(stretch);
        let own = self.along(stretch).iter().map(|boundary| boundary.ordinal - range.start);
        Places { ranks: self.geometry.layout.ranks, own: own.collect(), count: range.len() }
    }

    /// A value at every node of a stretch, for every rank.
    pub fn tabulate<const N: usize>(
        &self,
        stretch: Stretch,
        value: impl Fn(&BoundaryNode<D>) -> [f64; N],
    ) -> Vec<[f64; N]> {
        self.places(stretch).table(self.along(stretch).iter().map(value))
    }

    pub(super) fn boundary_nodes(&self) -> impl Iterator<Item = &BoundaryNode<D>> {
        let all = self.velocity_order.iter().flat_map(|side| &self.sides[side.index()]);
        all.filter(|boundary| boundary.is_active)
    }

    /// For each active node of a side, `write`s what `read` makes of it. No node may read what another writes.
    #[inline]
    pub(super) fn on_side<R: Send + Copy>(
        &self,
        side: Side,
        field: &mut Field<D>,
        read: impl Fn(&BoundaryNode<D>, &Field<D>) -> Option<R> + Sync,
        mut write: impl FnMut(&BoundaryNode<D>, R, &mut Field<D>),
    ) {
        parallel::read_then_write(
            (&self.sides[side.index()], (D == 3).then_some(NODES_PER_PIECE)),
            field,
            |boundary, field| if boundary.is_active { read(boundary, field) } else { None },
            |boundary, result, field| {
                result.into_iter().for_each(|result| write(boundary, result, field))
            },
        );
    }

    /// Sets the ghosts of a side's active nodes provisionally.
    pub(super) fn extrapolate_side(&self, side: Side, field: &mut Field<D>) {
        let active = self.sides[side.index()].iter().filter(|boundary| boundary.is_active);
        active.for_each(|boundary| boundary.extrapolate(field));
    }

    /// The boundary node on `side` of the node with this index.
    pub(super) fn boundary(&self, side: Side, index: [isize; D]) -> &BoundaryNode<D> {
        &self.sides[side.index()][self.ordinal(side, index)]
    }

    fn ordinal(&self, side: Side, index: [isize; D]) -> usize {
        let ([strides, _], first) = (self.strides[side.index()], self.geometry.layout.first);
        (0..D).map(|axis| strides[axis] * (index[axis] - first[axis]) as usize).sum()
    }

    /// The directions along a whole stretch that lies on this grid.
    pub fn courses(&self, stretch: Stretch) -> impl Iterator<Item = Course> {
        let (layout, range) = (self.geometry.layout, self.whole_range(stretch));
        (0..D).filter(move |&axis| axis != stretch.side.axis).map(move |axis| {
            let (stride, whole) = (self.strides[stretch.side.index()][1][axis], layout.whole[axis]);
            let [first, last] =
                [range.start, range.end - 1].map(|ordinal| ordinal / stride % whole);
            let mirrors = [first, last].map(|line| {
                let next = &self.kinds[Side { axis, high: line > 0 }.index()];
                D == 3
                    && (line == 0 || line + 1 == whole)
                    && next.first() == Some(&SideKind::Symmetry)
            });
            let nodes = last - first + 1;
            let is_closed = layout.periodic[axis] && nodes == whole;
            let period = if is_closed { resized(self.geometry.period(axis)) } else { [0.0; 3] };
            Course { stride, nodes, is_closed, period, mirrors }
        })
    }

    /// The area that each node of a stretch stands for, if it has this `share` of its cell.
    pub fn areas(
        &self,
        stretch: Stretch,
        share: impl Fn(Node) -> f64,
    ) -> impl Iterator<Item = f64> {
        let nodes = self.along(stretch).iter().map(|boundary| boundary.node);
        nodes.map(move |node| share(node) * self.geometry.area_weight(node, stretch.side))
    }

    pub(super) fn velocity_owner(&self, boundary: &BoundaryNode<D>) -> &BoundaryNode<D> {
        self.boundary(boundary.velocity_owner, self.geometry.layout.index(boundary.node))
    }

    /// The boundary nodes at corners that another side owns.
    pub(super) fn shared_corners(&self) -> impl Iterator<Item = &BoundaryNode<D>> {
        self.shared.iter().map(|&[side, ordinal]| &self.sides[side][ordinal])
    }

    pub(super) fn mark_active(&mut self, is_active: impl Fn(Node) -> bool) {
        self.inactive.clear();
        self.inactive.reserve(self.sides.iter().map(Vec::len).sum());
        for (side, nodes) in self.sides.iter_mut().enumerate() {
            for (ordinal, boundary) in nodes.iter_mut().enumerate() {
                boundary.is_active = is_active(boundary.node);
                self.inactive.extend((!boundary.is_active).then_some([side, ordinal]));
            }
        }
    }

    /// Extrapolates the ghosts of the inactive boundary nodes, which their active neighbours read.
    pub(super) fn fill_inactive_ghosts(&self, field: &mut Field<D>) {
        let inactive = self.inactive.iter().map(|&[side, ordinal]| &self.sides[side][ordinal]);
        inactive.for_each(|boundary| boundary.extrapolate(field));
    }

    /// Zeroes the ghosts beyond the sides that lie in an overlap. No equation sets or needs them.
    pub(super) fn clear_overlap_ghosts(&self, field: &mut Field<D>) {
        let layout = field.layout;
        for side in
            Side::all::<D>().filter(|&side| !layout.periodic[side.axis] && !self.has_nodes_on(side))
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
        for_each_boundary(&mut self.sides, &|boundary| boundary.update_geometry(&self.geometry));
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
                    let ordinal = self.ordinal(side, layout.index(boundary.node));
                    self.sides[side.index()][ordinal].data.velocity = velocity;
                }
            }
        }
        let walls = self.sides.iter().flatten().filter(|boundary| boundary.kind == SideKind::Wall);
        let ranks = self.geometry.layout.ranks;
        let wall_sides = self.kinds.iter().filter(|kinds| kinds.contains(&SideKind::Wall)).count();
        let jump = if wall_sides > 1 { ranks.max(jump) } else { 0.0 };
        let speed =
            || ranks.max(walls.map(|boundary| norm(boundary.data.velocity)).fold(jump, f64::max));
        let share = if jump > 0.0 { jump / speed() } else { 0.0 };
        self.corner_jump = if share > ROUNDING { share } else { 0.0 };
    }
}

/// Calls `work` for every boundary node, in parallel where they are many.
pub(super) fn for_each_boundary<const D: usize>(
    sides: &mut [Vec<BoundaryNode<D>>],
    work: &(impl Fn(&mut BoundaryNode<D>) + Sync),
) {
    let pieces = Pieces { unit: 1, grain: NODES_PER_PIECE };
    sides
        .iter_mut()
        .for_each(|nodes| pieces.for_each(nodes, &|nodes, _| nodes.iter_mut().for_each(work)));
}

fn with_conditions<'a, const D: usize>(
    sides: &'a mut [Vec<BoundaryNode<D>>],
    conditions: &'a [FluidSide<D>],
) -> impl Iterator<Item = (&'a mut BoundaryNode<D>, &'a FluidSide<D>)> {
    sides.iter_mut().zip(conditions).flat_map(|(nodes, condition)| {
        nodes.iter_mut().map(|boundary| {
            let own = condition.at(boundary.ordinal);
            (boundary, own)
        })
    })
}
