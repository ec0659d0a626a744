//! AMP with an implicit solid, whose response within a step is an operator and not a number.
//!
//! The solid takes part in both of the fluid's solves. `docs/method.md` derives the tractions that it
//! feels in each.

use std::f64::consts::PI;

use super::impedances::pull_of_fluid;
use super::interface::Interface;
use crate::fluid::{
    BoundaryNode, ComponentGrid, Course, Fluid, ImplicitSolids, RobinCoefficients, Weights,
};
use crate::grid::Side;
use crate::grid::tensor::{add_scaled, dot, matrix, minus, norm, resized, scaled, sum};
use crate::problem::{CoupledSolve, Coupling, Stretch};
use crate::solid::{Admittance, Level, Solid, SolidFault};

/// The values of νΔt/h² between which the shear changes from one-sided to centred. The centred shear
/// lets surface waves grow below 0.02.
const VISCOUS_CFL_NUMBERS: [f64; 2] = [0.02, 0.04];
/// Beside a solid much stiffer than the fluid, z is at most this many times the fluid's greatest
/// impedance. More would hardly speed the solve, and would magnify its error in the solid's stress.
const GREATEST_IMPEDANCE_RATIO: f64 = 4.0;
/// A corner of radius r moves the fluid at wave numbers up to about this over r. Below 1 the solves
/// beside a stiff wedge take three times the iterations, and above 2 those beside a soft one do.
const CORNER_WAVES: f64 = 1.5;

/// The solids and their interfaces, of which the implicit ones answer the fluid.
pub(crate) struct Structures<'a, const D: usize> {
    pub interfaces: &'a mut [Interface<D>],
    pub solids: &'a mut [Box<dyn Solid<D>>],
}

impl<const D: usize> Structures<'_, D> {
    fn for_each(&mut self, mut visit: impl FnMut(&mut Interface<D>, &mut dyn Admittance<D>)) {
        for interface in self.interfaces.iter_mut() {
            if let Some(solid) = self.solids[interface.spec.solid].admittance() {
                visit(interface, solid);
            }
        }
    }

    /// The implicit solids that the fluid wets, each with its index.
    fn wetted(&mut self) -> impl Iterator<Item = (usize, &mut dyn Admittance<D>)> {
        let is_wet = |body| self.interfaces.iter().any(|interface| interface.spec.solid == body);
        self.solids
            .iter_mut()
            .enumerate()
            .filter(move |(body, _)| is_wet(*body))
            .filter_map(|(body, solid)| Some((body, solid.admittance()?)))
    }

    /// Once the fluid's grids have moved: sets its Robin coefficients, and factorises the solids.
    pub fn prepare(
        &mut self,
        coupling: &dyn Coupling,
        fluid: &mut Fluid<D>,
        weights: &Weights,
    ) -> Result<(), SolidFault<D>> {
        self.for_each(|interface, solid| {
            interface.set_velocity_impedances(coupling, fluid, weights, solid)
        });
        let factorise = |(body, solid): (usize, &mut dyn Admittance<D>)| {
            Ok((body, solid.factorise(CoupledSolve::Velocity)?))
        };
        let changed: Vec<_> = self.wetted().map(factorise).collect::<Result<_, _>>()?;
        self.for_each(|interface, solid| solid.port(interface.surface).forces.fill([0.0; D]));
        self.for_each(|interface, solid| {
            if changed.contains(&(interface.spec.solid, true)) {
                interface.pressure_solve[0] = interface.crossing_impedance(fluid, weights, solid);
                interface.pressure_solve[1] =
                    interface.visible_share_of_level(fluid, weights, solid);
            }
            interface.set_pressure_impedance(fluid, solid);
        });
        fluid.visible_share_of_level =
            self.interfaces.iter().map(|interface| interface.pressure_solve[1]).fold(1.0, f64::min);
        self.wetted().try_for_each(|(_, solid)| solid.factorise(CoupledSolve::Pressure).map(drop))
    }

    /// Sets the guess of the traction that a pass starts from.
    pub fn guess_traction(
        &mut self,
        fluid: &mut Fluid<D>,
        guess: impl Fn(&Fluid<D>, usize, &BoundaryNode<D>) -> [f64; D],
    ) {
        self.for_each(|interface, _| {
            let nodes = interface.boundary_nodes(fluid).iter();
            let guesses: Vec<_> =
                nodes.map(|boundary| guess(fluid, interface.spec.fluid.grid, boundary)).collect();
            let normal = interface.spec.fluid.side.axis;
            for (index, boundary) in interface.indexed(fluid) {
                boundary.data.traction = guesses[index];
                // Across a plane of symmetry there is no shear and no motion. The solid's mean over the
                // half cell has some, which the guess would add up from pass to pass.
                let z = boundary.implicit.unwrap_or([0.0; D]);
                for axis in (0..D).filter(|&axis| D == 3 && z[axis] == 0.0 && z[normal] > 0.0) {
                    for data in [&mut boundary.data.traction, &mut boundary.data.velocity] {
                        *data = add_scaled(
                            *data,
                            -dot(*data, boundary.frame[axis]),
                            boundary.frame[axis],
                        );
                    }
                }
            }
        });
    }

    /// Ends a pass: the solids keep their answer to the pressure, and the fluid learns of it.
    pub fn finish_pass(&mut self, fluid: &mut Fluid<D>) -> Result<(), SolidFault<D>> {
        self.wetted().try_for_each(|(_, solid)| solid.adopt_response())?;
        for interface in self.interfaces.iter_mut().filter(|interface| interface.is_implicit) {
            interface.read_solid(&*self.solids[interface.spec.solid], Level::Next);
            interface.send_trace(fluid);
        }
        self.guess_traction(fluid, Fluid::next_traction);
        Ok(())
    }
}

impl<const D: usize> ImplicitSolids<D> for Structures<'_, D> {
    fn respond(&mut self, solve: CoupledSolve, with_data: bool, values: &mut [[f64; D]]) {
        let mut loads = values.iter();
        self.for_each(|interface, solid| {
            let port = solid.port(interface.surface);
            for ((&point, node), &load) in
                interface.places.own.iter().zip(&interface.nodes).zip(&mut loads)
            {
                let other = if with_data {
                    add_scaled(node.load, node.pressure, node.turn)
                } else {
                    [0.0; D]
                };
                port.forces[point] =
                    scaled(add_scaled(other, node.stretch, load), port.areas[point]);
            }
            interface.places.complete(port.forces.as_flattened_mut());
        });
        self.wetted().for_each(|(_, solid)| solid.respond(solve, with_data));
        let mut answers = values.iter_mut();
        self.for_each(|interface, solid| {
            let velocities = &solid.port(interface.surface).velocities;
            interface
                .places
                .own
                .iter()
                .zip(&mut answers)
                .for_each(|(&point, answer)| *answer = velocities[point]);
        });
    }
}

/// A Σ z_k e_k e_kᵀ over the directions e_k of a frame.
fn dashpot<const D: usize>(frame: [[f64; D]; D], z: [f64; D], area: f64) -> [[f64; D]; D] {
    matrix(|i, j| area * sum::<f64, D>(|k| z[k] * frame[k][i] * frame[k][j]))
}

/// The turn of the normal over the distance between neighbours.
fn greatest_curvature<const D: usize>(grid: &ComponentGrid<D>, stretch: Stretch) -> f64 {
    let normals = grid.tabulate(stretch, BoundaryNode::normal);
    // In the plane the lengths that the nodes stand for, and in space their places.
    let measures = grid.tabulate(stretch, |own| {
        if D == 2 { [own.area(); D] } else { grid.geometry.x.vector(own.node) }
    });
    let (normals, measures) = (&normals, &measures);
    let along = |course: Course| {
        let pairs = (0..normals.len()).zip(course.stride..normals.len());
        pairs.filter(move |&(k, _)| course.line(k) + 1 < course.nodes).map(|(a, b)| {
            let distance = if D == 2 {
                0.5 * (measures[a][0] + measures[b][0])
            } else {
                norm(minus(measures[a], measures[b]))
            };
            norm(minus(normals[b], normals[a])) / distance
        })
    };
    grid.courses(stretch).flat_map(along).fold(0.0, f64::max)
}

impl<const D: usize> Interface<D> {
    /// Along the normal the fluid pulls with z_f. Along a tangent it pulls with the shear that its
    /// implicit viscous step gives for a unit velocity of the wall, whose effect falls by r a cell.
    ///
    /// Where a corner is sharper than the step's viscous layer √(ντ) is thick, the fluid resists with its
    /// wave number k: by μk along a tangent, and by ντk² times z_f along the normal. With less, the fluid's
    /// side is all but free, and its solve stalls. The normal dashpot does not change the solution.
    fn set_velocity_impedances(
        &mut self,
        coupling: &dyn Coupling,
        fluid: &mut Fluid<D>,
        weights: &Weights,
        solid: &mut dyn Admittance<D>,
    ) {
        let (density, viscosity, dt) = (fluid.spec.density, fluid.spec.viscosity, weights.dt);
        let obeys: Vec<_> = self
            .boundary_nodes(fluid)
            .iter()
            .map(|boundary| fluid.obeys_interface(self.spec.fluid.grid, boundary))
            .collect();
        let pull =
            |boundary: &BoundaryNode<D>| pull_of_fluid(coupling, &fluid.spec, boundary.spacing, dt);
        let pulls: Vec<_> = self.boundary_nodes(fluid).iter().map(pull).collect();
        let wave_number =
            CORNER_WAVES * greatest_curvature(&fluid.grids[self.spec.fluid.grid], self.spec.fluid);
        let stiffening =
            (viscosity / density * weights.backward_span() * wave_number.powi(2)).max(1.0);
        let (port, normal) = (solid.port(self.surface), self.spec.fluid.side.axis);
        let dashpots = &mut port.dashpots[CoupledSolve::Velocity as usize];
        for (index, boundary) in self.indexed(fluid) {
            let (node, spacing) = (&mut self.nodes[index], boundary.spacing);
            let diffusion = viscosity / (density * spacing * spacing);
            let [one_sided, centred] = VISCOUS_CFL_NUMBERS;
            let inertia_share =
                ((diffusion * dt - one_sided) / (centred - one_sided)).clamp(0.0, 1.0);
            // r + 1/r = 2 + h²/ντ.
            let half_sum = 1.0 + 0.5 / (diffusion * weights.backward_span());
            let r = (half_sum + (half_sum * half_sum - 1.0).sqrt()).recip();
            let slope =
                inertia_share * (r.recip() - r) + (1.0 - inertia_share) * (3.0 - 4.0 * r + r * r);
            let shear = (0.5 * viscosity * slope / spacing).max(viscosity * wave_number);

            let z = std::array::from_fn(|axis| match obeys[index][axis] && !node.is_held {
                true if axis == normal => stiffening * pulls[index],
                true => shear,
                false => 0.0,
            });
            boundary.implicit = Some(z);
            // (3.8), with z_f for the fluid and the dashpot for the solid.
            let (shear, fluid_share) =
                if node.is_held { (f64::INFINITY, 0.0) } else { (shear, 1.0 / (1.0 + stiffening)) };
            boundary.robin =
                RobinCoefficients { shear, normal: f64::INFINITY, fluid_share, inertia_share };
            node.stretch = node.area_factor(boundary);
            node.turn = add_scaled(node.normal, -node.stretch, boundary.normal());
            let point = self.places.own[index];
            dashpots[point] = dashpot(boundary.frame, z, node.stretch * port.areas[point]);
        }
        self.places.complete(dashpots.as_flattened_mut().as_flattened_mut());
    }

    /// The solid's impedance, with the fluid's dashpots, to a normal load of this shape.
    fn solid_impedance(
        &self,
        fluid: &Fluid<D>,
        solid: &mut dyn Admittance<D>,
        load: impl Fn(usize) -> f64,
    ) -> f64 {
        let normals =
            self.places.table(self.boundary_nodes(fluid).iter().map(BoundaryNode::normal));
        let port = solid.port(self.surface);
        for (k, (force, area)) in port.forces.iter_mut().zip(&port.areas).enumerate() {
            *force = scaled(normals[k], area * load(k));
        }
        solid.respond(CoupledSolve::Velocity, false);
        let port = solid.port(self.surface);
        let power: f64 =
            port.forces.iter().zip(&port.velocities).map(|(&force, &w)| dot(force, w)).sum();
        port.forces.fill([0.0; D]);
        port.areas.iter().enumerate().map(|(k, area)| area * load(k).powi(2)).sum::<f64>()
            / power.abs()
    }

    /// The whole curve in the plane, and in space the grid lines along the longer direction; with its length.
    fn course(&self, fluid: &Fluid<D>, solid: &mut dyn Admittance<D>) -> (Course, f64) {
        let grid = &fluid.grids[self.spec.fluid.grid];
        let places =
            grid.tabulate(self.spec.fluid, |boundary| grid.geometry.x.vector(boundary.node));
        let with_length = |course @ Course { stride, nodes, is_closed, period, .. }| {
            let at = |line: usize| {
                add_scaled(places[line % nodes * stride], (line / nodes) as f64, resized(period))
            };
            let edges = (0..nodes - usize::from(!is_closed))
                .map(|line| norm(minus(at(line + 1), at(line))));
            (
                course,
                if D == 2 {
                    solid.port(self.surface).areas.iter().sum::<f64>()
                } else {
                    edges.sum()
                },
            )
        };
        let courses = grid.courses(self.spec.fluid).map(with_length);
        courses.max_by(|a, b| a.1.total_cmp(&b.1)).expect("a side has tangents")
    }

    /// A z that lies between the solid's impedance and the fluid's for every wave along the
    /// interface. The first rises with the wave number and the second falls, so that is where they
    /// cross. It sets only the speed of the pressure's solve.
    fn crossing_impedance(
        &self,
        fluid: &Fluid<D>,
        weights: &Weights,
        solid: &mut dyn Admittance<D>,
    ) -> f64 {
        let (course @ Course { nodes, is_closed, .. }, length) = self.course(fluid, solid);
        let edges = nodes - usize::from(!is_closed);
        let inertia = fluid.spec.density / weights.backward_span();
        let (mut low, mut high, mut greatest) = (0.0_f64, f64::INFINITY, 0.0_f64);
        let counts = (usize::from(is_closed)..).map(|power| 1 << power);
        for half_waves in counts.take_while(|&count| 2 * count <= edges) {
            let load =
                |index: usize| (PI * (half_waves * course.line(index)) as f64 / edges as f64).sin();
            let (of_solid, k) =
                (self.solid_impedance(fluid, solid, load), PI * half_waves as f64 / length);
            let of_fluid = inertia / (k * (k * fluid.width()).tanh());
            low = low.max(of_solid.min(of_fluid));
            high = high.min(of_solid.max(of_fluid));
            greatest = greatest.max(of_fluid);
        }
        // A closed side of three nodes holds no wave, and takes the fluid's impedance over its length.
        if greatest > 0.0 {
            (low * high).sqrt().min(GREATEST_IMPEDANCE_RATIO * greatest)
        } else {
            inertia * length
        }
    }

    /// A sealed fluid cannot yield to a uniform load, so the residual of the pressure's solve shows
    /// only this share of an error in its level: the impedance of a row, which is z on the interface and
    /// ρh/τ within the fluid, over the solid's impedance to that load.
    fn visible_share_of_level(
        &self,
        fluid: &Fluid<D>,
        weights: &Weights,
        solid: &mut dyn Admittance<D>,
    ) -> f64 {
        // A closed rigid surface has no part in setting the level.
        if !fluid.is_sealed(self.spec.fluid.grid) || (self.is_rigid && self.is_closed(fluid)) {
            return 1.0;
        }
        let inertia = fluid.spec.density / weights.backward_span();
        let cells = self.boundary_nodes(fluid).iter().map(|boundary| inertia * boundary.spacing);
        self.places.ranks.min(cells.fold(self.pressure_solve[0], f64::min))
            / self.solid_impedance(fluid, solid, |_| 1.0)
    }

    fn is_closed(&self, fluid: &Fluid<D>) -> bool {
        let (grid, side) = (&fluid.grids[self.spec.fluid.grid], self.spec.fluid.side);
        // A patch of a closed surface in space has no other physical side.
        let is_patch =
            D == 3 && Side::all::<D>().filter(|&side| grid.has_nodes_on(side)).count() == 1;
        (is_patch || (1..D).any(|k| grid.geometry.layout.periodic[(side.axis + k) % D]))
            && self.places.count == grid.geometry.layout.of_whole_grid().side(side).count()
    }

    fn set_pressure_impedance(&self, fluid: &mut Fluid<D>, solid: &mut dyn Admittance<D>) {
        let (port, normal) = (solid.port(self.surface), self.spec.fluid.side.axis);
        let dashpots = &mut port.dashpots[CoupledSolve::Pressure as usize];
        for (index, boundary) in self.indexed(fluid) {
            let mut z = boundary.implicit.unwrap_or([0.0; D]);
            if z[normal] > 0.0 {
                (z[normal], boundary.robin.normal) =
                    (self.pressure_solve[0], self.pressure_solve[0]);
            }
            let point = self.places.own[index];
            dashpots[point] =
                dashpot(boundary.frame, z, self.nodes[index].stretch * port.areas[point]);
        }
        self.places.complete(dashpots.as_flattened_mut().as_flattened_mut());
    }
}
