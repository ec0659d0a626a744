//! What the finite-difference solver measures for the watch. None of it allocates.

use std::mem::discriminant;

use super::{Budget, Deformation, Flows, Point, Swept, WallPoint, WallSums, Watched};
use crate::fluid::{Face, Fluid};
use crate::grid::overlap::Status;
use crate::grid::tensor::{along, dot, minus, norm, scaled, times, trace};
use crate::grid::{Geometry, Node, Side};
use crate::problem::{FluidSide, SolidSide, SurfaceLoad};
use crate::simulation::Surface;
use crate::simulation::coupled::Coupled;
use crate::solid::Solid;

/// An edge of the fluid's boundary.
struct Edge<'a> {
    /// The places of its ends along the side, and the faces there.
    places: [usize; 2],
    faces: [&'a Face<2>; 2],
    /// Points out of the fluid, and leaves out what a later grid covers.
    area: Point,
    /// The area over the edge's vector turned clockwise.
    turn: f64,
}

#[inline]
fn for_each_edge<'a>(
    fluid: &'a Fluid<2>,
    grid: usize,
    side: Side,
    mut visit: impl FnMut(Edge<'a>),
) {
    let faces = &fluid.grids[grid].sides[side.index()];
    let kind = |grid: usize, side: Side| discriminant(&fluid.spec.grids[grid].sides[side.index()]);
    let is_alike = |other, other_side| kind(other, other_side) == kind(grid, side);
    fluid.overlap.for_each_edge(&fluid.grids, (grid, side), is_alike, |place, [dx, dy], share| {
        let places = [place, if place + 1 == faces.len() { 0 } else { place + 1 }];
        let turn = share.copysign(dot([dy, -dx], faces[place].normal()));
        visit(Edge {
            places,
            faces: places.map(|k| &faces[k]),
            area: [turn * dy, -turn * dx],
            turn,
        });
    });
}

/// The grid and the side of each part of the boundary that fluid may cross, or that moves as given.
fn driven_sides(fluid: &Fluid<2>) -> impl Iterator<Item = (usize, Side)> {
    use FluidSide::{Outflow, Pressure, Velocity};
    let sides = (0..fluid.grids.len()).flat_map(|grid| Side::all::<2>().map(move |s| (grid, s)));
    sides.filter(|&(grid, side)| {
        let condition = &fluid.spec.grids[grid].sides[side.index()];
        matches!(condition, Velocity(Some(_)) | Pressure { .. } | Outflow { .. })
    })
}

/// Visits every `stride`-th line of the nodes that are solved for, from `margin` lines inside the
/// sides, with their trapezoidal weights. The cell or two where grids overlap count twice.
#[inline]
fn for_each_node(
    geometry: &Geometry<2>,
    statuses: &[Status],
    [margin, stride]: [usize; 2],
    mut visit: impl FnMut(Node, f64),
) {
    let layout = geometry.layout;
    let lines = |axis: usize| (margin..layout.nodes[axis] - margin).step_by(stride);
    let share = |axis: usize, i: usize| {
        let is_end = !layout.periodic[axis] && (i == 0 || i + 1 == layout.nodes[axis]);
        if is_end { 0.5 } else { 1.0 }
    };
    for j in lines(1) {
        let (start, statuses) = (layout.node([0, j as isize]), &statuses[j * layout.nodes[0]..]);
        for i in lines(0).filter(|&i| statuses[i] == Status::Interior) {
            let node = Node { column: start.column + i, ..start };
            visit(node, share(0, i) * share(1, j) * geometry.metric(node).volume());
        }
    }
}

/// The shear at the end of a wall may be singular, which no grid resolves. If it falls as 1/r, five
/// sixths of its weight lie on this many nodes after the corner.
const CORNER_NODES: usize = 3;
const ALL_NODES: [usize; 2] = [0, 1];

impl Watched for Coupled<2> {
    fn flows(&self) -> Flows {
        let (mut flows, mut sides) = (Flows::default(), Budget::default());
        self.solids.iter().for_each(|solid| add_solid_sides(&mut sides, solid, self.clock.time));
        flows.power = sides.power;
        let Some(fluid) = &self.fluid else { return flows };
        let velocity = |grid: usize, edge: &Edge| {
            let [a, b] = edge.faces.map(|face| fluid.velocity()[grid].vector(face.node));
            scaled(along(a, 1.0, b), 0.5)
        };
        for (grid, side) in driven_sides(fluid) {
            for_each_edge(fluid, grid, side, |edge| {
                let inflow = -dot(velocity(grid, &edge), edge.area);
                let [a, b] = edge.faces.map(|face| fluid.pressure()[grid].get(face.node, 0));
                flows.add_inflow(inflow);
                flows.power += 0.5 * (a + b) * inflow;
            });
        }
        for spec in self.interfaces.iter().map(|interface| &interface.spec) {
            for_each_edge(fluid, spec.fluid_grid, spec.fluid_side, |edge| {
                flows.add_interface(velocity(spec.fluid_grid, &edge), edge.area);
            });
        }
        flows.speeds[1] = self.advection_rate;
        flows
    }

    fn swept(&self) -> Swept {
        let mut swept = Swept::default();
        let Some(fluid) = &self.fluid else { return swept };
        for interface in &self.interfaces {
            for_each_edge(fluid, interface.spec.fluid_grid, interface.spec.fluid_side, |edge| {
                let ends = edge.places.map(|place| interface.placed[place]);
                swept.add_edge(ends, edge.area, edge.turn, !self.linearised);
            });
        }
        swept
    }

    fn leak(&self) -> Option<Point> {
        let (fluid, mut greatest) = (self.fluid.as_ref()?, (0.0, None));
        for (index, grid) in fluid.grids.iter().enumerate() {
            for_each_node(
                &grid.geometry,
                fluid.overlap.statuses(index),
                ALL_NODES,
                |node, volume| {
                    let source = volume * trace(fluid.velocity_gradient(index, node)).abs();
                    if source > greatest.0 {
                        greatest = (source, Some(grid.geometry.x.vector(node)));
                    }
                },
            );
        }
        greatest.1
    }

    fn budget(&self, time: f64) -> Budget {
        let mut budget = Budget { courant: self.dt * self.limiting_rate(), ..Budget::default() };
        self.fluid.iter().for_each(|fluid| add_fluid(&mut budget, fluid, self.linearised, time));
        self.solids.iter().for_each(|solid| add_solid(&mut budget, solid, time));
        for spec in self.interfaces.iter().map(|interface| &interface.spec) {
            let part = (spec.solid_grid, spec.solid_side);
            if let Some(load) = &spec.load {
                add_solid_side(&mut budget, &self.solids[spec.solid], part, Some(load), time);
            }
        }
        budget
    }

    fn deformation(&self, body: usize) -> Deformation {
        let (solid, mut deformation) = (&self.solids[body], Deformation::default());
        for (index, grid) in solid.grids.iter().enumerate() {
            // A mean needs no more than every other line.
            for_each_node(grid, solid.overlap.statuses(index), [1, 2], |node, volume| {
                let [along_i, along_j] = [0, 1].map(|axis| {
                    let [back, ahead] = [-1, 1].map(|by| grid.layout.shift(node, axis, by));
                    solid.read(index, |field, c| 0.5 * (field.get(ahead, c) - field.get(back, c))).1
                });
                let gradient = [0, 1].map(|k| grid.metric(node).gradient([along_i[k], along_j[k]]));
                deformation.add(grid.x.vector(node), volume, gradient);
            });
        }
        deformation
    }

    fn wall(&self, surface: Surface) -> WallSums {
        let mut sums = WallSums::default();
        let (Some(fluid), Surface::Side(grid, side)) = (&self.fluid, surface) else { return sums };
        let condition = &fluid.spec.grids[grid].sides[side.index()];
        if !matches!(condition, FluidSide::Velocity(_) | FluidSide::Interface) {
            return sums;
        }
        let (x, v) = (&fluid.grids[grid].geometry.x, &fluid.velocity()[grid]);
        let (layout, axis) = (v.layout, 1 - side.axis);
        for_each_edge(fluid, grid, side, |Edge { places, faces: [face, _], area, .. }| {
            let from_end = places[0].min(layout.nodes[axis] - 1 - places[0]);
            if from_end <= CORNER_NODES.min(layout.nodes[axis] / 4) && !layout.periodic[axis] {
                return;
            }
            let tangent = face.frame[axis];
            let speed = |lines: isize| {
                dot(v.vector(layout.shift(face.node, side.axis, -side.outward() * lines)), tangent)
            };
            let slope =
                |k: isize| (4.0 * speed(k) - speed(2 * k) - 3.0 * speed(0)) / (2 * k) as f64;
            let [back, place, ahead] =
                [-1, 0, 1].map(|by| x.vector(layout.shift(face.node, axis, by)));
            sums.add(WallPoint {
                place,
                length: norm(area),
                spacing: face.spacing,
                shear_rate: dot(fluid.viscous_traction(v, face), tangent).abs()
                    / fluid.spec.viscosity,
                sensitivity: (slope(2) / slope(1) - 1.0).abs(),
                turn: WallPoint::angle(minus(place, back), minus(ahead, place)),
            });
        });
        sums
    }
}

impl Coupled<2> {
    /// The name and the surface of each closed curve that bounds the fluid.
    pub(in crate::simulation) fn closed_walls(&self) -> Vec<(&str, Surface)> {
        let mut walls = Vec::new();
        let Some(fluid) = &self.fluid else { return walls };
        for (index, (grid, part)) in fluid.grids.iter().zip(&fluid.spec.grids).enumerate() {
            let closed = Side::all::<2>().filter(|side| grid.geometry.closed_axes()[1 - side.axis]);
            for side in closed {
                let mut specs = self.interfaces.iter().map(|interface| &interface.spec);
                let wetted = specs.find(|spec| (spec.fluid_grid, spec.fluid_side) == (index, side));
                let name =
                    wetted.map_or(&part.grid.name, |spec| &self.solids[spec.solid].spec.name);
                if wetted.is_some() || matches!(part.sides[side.index()], FluidSide::Velocity(_)) {
                    walls.push((name.as_str(), Surface::Side(index, side)));
                }
            }
        }
        walls
    }
}

/// Adds ∫ ½ρv², and the power ∫ f·v + ∮ (σn·v − ½ρv² v·n), whose last term is that of advection.
fn add_fluid(budget: &mut Budget, fluid: &Fluid<2>, linearised: bool, time: f64) {
    let (half_density, mut greatest_square) = (0.5 * fluid.spec.density, 0.0);
    for (index, grid) in fluid.grids.iter().enumerate() {
        let (x, v, p) = (&grid.geometry.x, &fluid.velocity()[index], &fluid.pressure()[index]);
        for_each_node(&grid.geometry, fluid.overlap.statuses(index), ALL_NODES, |node, volume| {
            let square = dot(v.vector(node), v.vector(node));
            budget.fluid_energy += volume * half_density * square;
            if square > greatest_square {
                greatest_square = square;
                budget.note_density(half_density * square, || x.vector(node));
            }
            if p.get(node, 0).abs() > budget.pressure {
                budget.pressure = p.get(node, 0).abs();
            }
            if let Some(force) = &fluid.spec.force {
                budget.add_power(volume * dot(force(x.vector(node), time), v.vector(node)));
            }
        });
    }
    budget.speed = greatest_square.sqrt();
    let carried = if linearised { 0.0 } else { half_density };
    for (grid, side) in driven_sides(fluid) {
        let (v, p) = (&fluid.velocity()[grid], &fluid.pressure()[grid]);
        for_each_edge(fluid, grid, side, |Edge { faces, area, .. }| {
            for face in faces {
                let velocity = v.vector(face.node);
                let head = p.get(face.node, 0) + carried * dot(velocity, velocity);
                let friction = norm(area) * dot(fluid.viscous_traction(v, face), velocity);
                budget.add_power(0.5 * (friction - head * dot(velocity, area)));
            }
        });
    }
}

/// Adds the kinetic and elastic energy, and the power ∫ f·v + ∮ σn·v over the sides with data.
fn add_solid(budget: &mut Budget, solid: &Solid<2>, time: f64) {
    for (index, grid) in solid.grids.iter().enumerate() {
        for_each_node(grid, solid.overlap.statuses(index), ALL_NODES, |node, volume| {
            let [kinetic, elastic] = solid.energy_densities(index, node);
            budget.solid_energy += volume * (kinetic + elastic);
            budget.note_density(kinetic + elastic, || grid.x.vector(node));
            if let Some(force) = &solid.spec.force {
                let velocity = solid.read(index, |field, c| field.get(node, c)).0.velocity;
                budget.add_power(volume * dot(force(grid.x.vector(node), time), velocity));
            }
        });
    }
    add_solid_sides(budget, solid, time);
}

fn add_solid_sides(budget: &mut Budget, solid: &Solid<2>, time: f64) {
    for (index, part) in solid.spec.grids.iter().enumerate() {
        for (side, condition) in Side::all::<2>().zip(&part.sides) {
            if let SolidSide::Displacement(Some(_)) | SolidSide::Traction(Some(_)) = condition {
                add_solid_side(budget, solid, (index, side), None, time);
            }
        }
    }
}

/// Adds the power of a `load` on a side, or else of the traction σn there.
fn add_solid_side(
    budget: &mut Budget,
    solid: &Solid<2>,
    (index, side): (usize, Side),
    load: Option<&SurfaceLoad<2>>,
    time: f64,
) {
    let grid = &solid.grids[index];
    let is_solved = |&node: &Node| solid.overlap.status(index, node) == Status::Interior;
    for node in grid.layout.side(side).filter(is_solved) {
        let state = solid.read(index, |field, c| field.get(node, c)).0;
        let normal = grid.metric(node).outward_normal(side);
        let traction = load
            .map_or(times(state.stress, normal), |load| load(grid.x.vector(node), normal, time));
        budget.add_power(grid.area_weight(node, side) * dot(traction, state.velocity));
    }
}
