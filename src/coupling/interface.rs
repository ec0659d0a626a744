//! One interface: the exchange of data between a side of the fluid and a surface of a solid.
//!
//! A linear solid takes its loads on its undeformed shape, whose normal is N:
//!
//! σ_s N = J (σn + P n) − P N.
//!
//! By default P is the local pressure and J = 1. With an area factor, J is the deformed over the
//! undeformed area and P the ambient pressure. Either way a uniform pressure is the dead
//! load −p N. On the turning normal n it would bend a linear solid, which lacks the prestress's
//! stiffness that cancels it. A nonlinear solid has that stiffness, and takes the true J and P = 0.
//!
//! A rank has the fluid's nodes of its own block, and all the points of the solid's surface.

use std::borrow::Cow;

use super::impedances::{InterfaceMedia, pull_of_fluid};
use super::node_arrays::NodeArrays;
use super::transfer::Transfer;
use crate::diagnosis::Diagnosis;
use crate::fluid::{BoundaryNode, Fluid, Weights};
use crate::grid::Layout;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled};
use crate::parallel::Places;
use crate::problem::{Coupling, InterfaceSpec, Law, Problem, SolidSpec, ambient_pressure};
use crate::solid::{Level, Solid, SurfaceChange, SurfaceTrace, WetPoint, Wetting};

pub(crate) struct Interface<const D: usize> {
    pub spec: InterfaceSpec<D>,
    /// The solid's number for its surface.
    pub surface: usize,
    pub is_implicit: bool,
    is_nonlinear: bool,
    pub(super) is_rigid: bool,
    /// Beside an implicit solid: the z in (3.4), and the share of an error in the pressure's level
    /// that the residual shows.
    pub pressure_solve: [f64; 2],
    pub(super) transfer: Transfer,
    /// Where this rank's nodes lie along the whole interface.
    pub places: Places,
    /// In the order of the fluid's boundary nodes.
    pub(super) nodes: Vec<InterfaceNode<D>>,
    /// The displacement at which the fluid's grid stands: the predicted one, which the solid has
    /// since corrected by O(Δt³).
    pub grid_displacement: Vec<[f64; D]>,
    /// At the solid's points: its trace when it was last read, and room for what is sent back.
    traces: Vec<SurfaceTrace<D>>,
    pub(super) changes: Vec<SurfaceChange<D>>,
    vectors: Vec<[f64; D]>,
    pub(super) arrays: NodeArrays,
}

/// What the balance of tractions needs at one of the fluid's nodes.
pub(super) struct InterfaceNode<const D: usize> {
    /// Whether another side of the solid gives this node's motion, so that it cannot yield.
    pub is_held: bool,
    pub load: [f64; D],
    /// N, out of the fluid.
    pub normal: [f64; D],
    /// The node's undeformed area, if the change of area counts.
    area: Option<f64>,
    /// P, from the latest pressure that is known.
    pub pressure: f64,
    /// Beside an implicit solid, J and N − J n for the present step.
    pub stretch: f64,
    pub turn: [f64; D],
}

impl<const D: usize> InterfaceNode<D> {
    pub fn area_factor(&self, boundary: &BoundaryNode<D>) -> f64 {
        self.area.map_or(1.0, |area| boundary.area() / area)
    }

    /// The σn that balances the solid's outward traction.
    fn fluid_traction(&self, boundary: &BoundaryNode<D>, solid_traction: [f64; D]) -> [f64; D] {
        let inverse = 1.0 / self.area_factor(boundary);
        let turn = minus(scaled(self.normal, inverse), boundary.normal());
        add_scaled(scaled(minus(self.load, solid_traction), inverse), self.pressure, turn)
    }
}

impl<const D: usize> Interface<D> {
    /// Fails if the two sides do not fit each other.
    pub fn new(
        problem: &Problem<D>,
        spec: InterfaceSpec<D>,
        fluid: &mut Fluid<D>,
        solid: &mut dyn Solid<D>,
    ) -> Result<Self, Diagnosis> {
        let (layout, &SolidSpec { is_implicit, law, ref grids, .. }) =
            (fluid.grids[spec.fluid.grid].geometry.layout.of_whole_grid(), solid.spec());
        let (grid, count) = (&fluid.grids[spec.fluid.grid], layout.side(spec.fluid.side).count());
        let (solid_grid, solid_side) = (spec.solid_grid, spec.solid_side);
        let places = grid.places(spec.fluid);
        let (transfer, wetting) = if !spec.fluid.is_whole() {
            let share = |node| fluid.overlap.share(spec.fluid.grid, node);
            let positions =
                grid.tabulate(spec.fluid, |boundary| grid.geometry.x.vector(boundary.node));
            let normals = grid.tabulate(spec.fluid, |boundary| scaled(boundary.normal(), -1.0));
            let rows = positions
                .into_iter()
                .zip(normals)
                .zip(places.gather(grid.areas(spec.fluid, share), 1));
            let points = rows
                .map(|((position, normal), area)| WetPoint { position, normal, area })
                .collect();
            (
                Transfer::identity(places.count),
                Wetting::Points(points, grid.courses(spec.fluid).collect()),
            )
        } else if is_implicit && D == 3 {
            (Transfer::identity(count), Wetting::Face(solid_side, problem.side_nodes(&spec)?))
        } else if is_implicit {
            let parameters = problem.parameters_along(&spec)?;
            (
                Transfer::identity(count),
                Wetting::Side { grid: solid_grid, side: solid_side, parameters },
            )
        } else {
            let own = &grids[solid_grid].grid;
            let dry = (Layout::new(own.nodes(), own.periodic), solid_side);
            (
                Transfer::matching(problem.pairing(&spec)?, (layout, spec.fluid.side), dry),
                Wetting::Side { grid: solid_grid, side: solid_side, parameters: Vec::new() },
            )
        };
        let transfer = transfer.restricted(&places.own);
        if is_implicit {
            fluid.solve_with_solid(spec.fluid);
        }
        let surface = solid.wet(wetting);
        let (fluid_grid, is_nonlinear) = (&fluid.grids[spec.fluid.grid], law != Law::Linear);
        let (points, zero) = (solid.points(surface), [0.0; D]);
        let node = |(index, boundary): (usize, &BoundaryNode<D>)| InterfaceNode {
            is_held: transfer.shares(index).all(|(point, _)| points[point].is_held),
            load: zero,
            normal: boundary.normal(),
            area: (spec.area_factor || is_nonlinear).then(|| boundary.area()),
            pressure: 0.0,
            stretch: 1.0,
            turn: zero,
        };
        let nodes: Vec<_> = fluid_grid.along(spec.fluid).iter().enumerate().map(node).collect();
        Ok(Self {
            is_implicit,
            is_nonlinear,
            is_rigid: law == Law::Rigid,
            pressure_solve: [0.0, 1.0],
            grid_displacement: vec![zero; nodes.len()],
            traces: vec![
                SurfaceTrace { displacement: zero, velocity: zero, traction: zero };
                points.len()
            ],
            changes: vec![SurfaceChange { velocity: zero, traction: zero }; points.len()],
            vectors: vec![zero; points.len()],
            arrays: NodeArrays::new::<D>((0..nodes.len()).filter(|&k| !nodes[k].is_held).collect()),
            spec,
            surface,
            transfer,
            places,
            nodes,
        })
    }

    pub fn boundary_nodes<'a>(&self, fluid: &'a Fluid<D>) -> &'a [BoundaryNode<D>] {
        fluid.grids[self.spec.fluid.grid].along(self.spec.fluid)
    }

    /// The fluid's boundary nodes, each with its index along the interface.
    pub(super) fn indexed<'a>(
        &self,
        fluid: &'a mut Fluid<D>,
    ) -> impl Iterator<Item = (usize, &'a mut BoundaryNode<D>)> + use<'a, D> {
        fluid.grids[self.spec.fluid.grid].along_mut(self.spec.fluid).iter_mut().enumerate()
    }

    /// `None` beside an implicit solid, which has no impedance of its own.
    pub fn media<'a>(
        &self,
        coupling: &'a dyn Coupling,
        fluid: &Fluid<D>,
        solid: &dyn Solid<D>,
        dt: f64,
    ) -> Option<InterfaceMedia<'a>> {
        let (density, viscosity) = (fluid.spec.density, fluid.spec.viscosity);
        Some(InterfaceMedia {
            coupling,
            solid: solid.response(self.surface)?,
            density,
            viscosity,
            dt,
        })
    }

    /// z_f, z_p and z_s where the fluid has this normal spacing. An implicit solid's are its
    /// material's, and a rigid body's are infinite.
    pub fn impedances(
        &self,
        coupling: &dyn Coupling,
        fluid: &Fluid<D>,
        solid: &dyn Solid<D>,
        spacing: f64,
        dt: f64,
    ) -> [f64; 3] {
        if let Some(media) = self.media(coupling, fluid, solid, dt) {
            let z_f = coupling.fluid_impedance(media.scales(spacing));
            return [z_f, media.solid.normal, media.solid.shear];
        }
        let material = solid.spec().material;
        let own = [material.p_impedance(), material.s_impedance()];
        let [z_p, z_s] = if self.is_rigid { [f64::INFINITY; 2] } else { own };
        [pull_of_fluid(coupling, &fluid.spec, spacing, dt), z_p, z_s]
    }

    /// Reads one level of the solid's surface, which the `send` methods then give to the fluid.
    pub fn read_solid(&mut self, solid: &dyn Solid<D>, level: Level) {
        solid.trace(self.surface, level, &mut self.traces);
    }

    /// The solid's trace when it was last read.
    pub fn traces(&self) -> &[SurfaceTrace<D>] {
        &self.traces
    }

    /// Gives the fluid the displacement that its grid is to follow.
    pub fn send_displacement(&self, fluid: &mut Fluid<D>) {
        for (index, boundary) in self.indexed(fluid) {
            boundary.data.displacement =
                self.transfer.interpolate(index, |k| self.traces[k].displacement);
        }
    }

    /// Gives the fluid the solid's velocity, and an explicit solid's traction.
    pub fn send_trace(&self, fluid: &mut Fluid<D>) {
        for (index, boundary) in self.indexed(fluid) {
            let traction = self.transfer.interpolate(index, |k| self.traces[k].traction);
            boundary.data.velocity = self.transfer.interpolate(index, |k| self.traces[k].velocity);
            if !self.is_implicit {
                boundary.data.traction = self.nodes[index].fluid_traction(boundary, traction);
            }
        }
    }

    /// Gives the fluid the acceleration that the solid's predictor over `dt` implies.
    pub fn send_acceleration(&mut self, solid: &dyn Solid<D>, dt: f64, fluid: &mut Fluid<D>) {
        self.read_solid(solid, Level::Next);
        self.vectors.iter_mut().zip(&self.traces).for_each(|(next, trace)| *next = trace.velocity);
        self.read_solid(solid, Level::Now);
        for (index, boundary) in self.indexed(fluid) {
            let change = self
                .transfer
                .interpolate(index, |k| minus(self.vectors[k], self.traces[k].velocity));
            boundary.data.acceleration = scaled(change, 1.0 / dt);
        }
    }

    /// Records the displacement that the fluid's grid has followed.
    pub fn save_grid_displacement(&mut self, fluid: &Fluid<D>) {
        let boundary_nodes = self.boundary_nodes(fluid);
        for (saved, boundary) in self.grid_displacement.iter_mut().zip(boundary_nodes) {
            *saved = boundary.data.displacement;
        }
    }

    pub fn restore_grid_displacement(&self, fluid: &mut Fluid<D>) {
        self.indexed(fluid).for_each(|(index, boundary)| {
            boundary.data.displacement = self.grid_displacement[index]
        });
    }

    /// Whether the fluid's grid has been moved off the undeformed interface.
    pub fn is_displaced(&self) -> bool {
        self.places.ranks.any(self.grid_displacement.iter().any(|own| *own != [0.0; D]))
    }

    /// The grid's displacement at the nodes of all ranks.
    pub fn whole_displacement(&self) -> Cow<'_, [[f64; D]]> {
        match self.places.ranks.are_several() {
            true => self.places.table(self.grid_displacement.iter().copied()).into(),
            false => self.grid_displacement[..].into(),
        }
    }

    /// A pressure in the load follows the surface of a nonlinear solid.
    pub fn set_load(&mut self, solid: &dyn Solid<D>, fluid: &Fluid<D>, time: f64) {
        let (Some(load), points) = (&self.spec.load, solid.points(self.surface)) else {
            return self.nodes.iter_mut().for_each(|node| node.load = [0.0; D]);
        };
        let boundary_nodes = self.boundary_nodes(fluid);
        for (index, (node, boundary)) in self.nodes.iter_mut().zip(boundary_nodes).enumerate() {
            let present =
                self.is_nonlinear.then(|| scaled(boundary.normal(), -node.area_factor(boundary)));
            node.load = self.transfer.interpolate(index, |k| {
                load(points[k].position, present.unwrap_or(points[k].normal), time)
            });
        }
    }

    /// Takes P from the fluid's `pressure` at a boundary node of the grid with some index.
    pub fn set_pressure(
        &mut self,
        fluid: &Fluid<D>,
        pressure: impl Fn(usize, &BoundaryNode<D>) -> f64,
    ) {
        if self.is_nonlinear {
            return;
        }
        let (boundary_nodes, mut force, mut area) = (self.boundary_nodes(fluid), 0.0, 0.0);
        for (node, boundary) in self.nodes.iter_mut().zip(boundary_nodes) {
            // A patch of a wall may have holes, which hold NaN and bear no load.
            node.pressure = Some(pressure(self.spec.fluid.grid, boundary))
                .filter(|p| !p.is_nan())
                .unwrap_or(0.0);
            force += node.pressure * node.area.unwrap_or(0.0);
            area += node.area.unwrap_or(0.0);
        }
        if self.spec.area_factor {
            let [force, area] = self.places.ranks.sums([force, area]);
            let ambient =
                ambient_pressure(force / area, fluid.outlet_pressure(), fluid.dynamic_pressure());
            self.nodes.iter_mut().for_each(|node| node.pressure = ambient);
        }
    }

    /// Fills `vectors` with Wᵀ times the `value` at each of the fluid's nodes.
    fn gather_for_solid(
        &mut self,
        fluid: &Fluid<D>,
        value: impl Fn(&Transfer, usize, &BoundaryNode<D>) -> [f64; D],
    ) {
        self.vectors.fill([0.0; D]);
        for (index, boundary) in self.boundary_nodes(fluid).iter().enumerate() {
            let value = value(&self.transfer, index, boundary);
            for (point, share) in self.transfer.shares(index) {
                self.vectors[point] = add_scaled(self.vectors[point], share, value);
            }
        }
        self.places.ranks.sum_each(self.vectors.as_flattened_mut());
    }

    /// Makes the displacement the integral of the velocity that the two media agreed on. The solid's
    /// own formula knows nothing of the fluid, and would let the interface drift through it.
    pub fn correct_displacement(
        &mut self,
        weights: &Weights,
        fluid: &Fluid<D>,
        solid: &mut dyn Solid<D>,
    ) {
        let earlier = &fluid.earlier_velocity(weights)[self.spec.fluid.grid];
        self.gather_for_solid(fluid, |_, _, boundary| earlier.vector(boundary.node));
        solid.integrate_velocity(self.surface, &self.vectors, weights.earlier[0], weights.dt);
    }

    /// Lets the interface yield to an impulse that lasts `span` as the mass of the solid's surface does.
    pub fn set_impulse_impedance(&self, solid: &dyn Solid<D>, span: f64, fluid: &mut Fluid<D>) {
        let points = solid.points(self.surface);
        for (index, boundary) in self.indexed(fluid) {
            let [mass] = self.transfer.interpolate(index, |k| [points[k].mass]);
            boundary.robin.normal =
                if self.nodes[index].is_held { f64::INFINITY } else { mass / span };
        }
    }

    /// Gives the solid the normal velocity of the fluid's next level. Along the interface, the two
    /// share their momentum.
    pub fn share_impulse(&mut self, fluid: &Fluid<D>, solid: &mut dyn Solid<D>) {
        let (grid, points) = (self.spec.fluid.grid, solid.points(self.surface));
        self.gather_for_solid(fluid, |transfer, index, boundary| {
            let slip = minus(fluid.next_velocity(grid, boundary), boundary.data.velocity);
            let half_cell =
                0.5 * fluid.spec.density * boundary.spacing * boundary.robin.inertia_share;
            let [mass] = transfer.interpolate(index, |k| [points[k].mass]);
            let (share, normal) = (half_cell / (half_cell + mass), boundary.normal());
            add_scaled(scaled(slip, share), (1.0 - share) * dot(slip, normal), normal)
        });
        solid.take_impulse(self.surface, &self.vectors);
    }

    /// The greatest speed in the trace that was last read, and its undeformed place.
    pub fn fastest(&self, solid: &dyn Solid<D>) -> (f64, [f64; D]) {
        let speeds =
            self.traces.iter().map(|trace| norm(trace.velocity)).zip(solid.points(self.surface));
        let (speed, point) = speeds.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a side has nodes");
        (speed, point.position)
    }
}
