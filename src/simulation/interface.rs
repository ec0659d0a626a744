//! One interface: its pairs of nodes, and the exchange of data between them.
//!
//! A linear solid takes its loads on its undeformed shape, whose normal is N:
//!
//! σ_s N = J (σn + P n) − P N.
//!
//! By default P is the local pressure and J = 1. With an area factor, J is the deformed over the
//! undeformed area and P the ambient pressure. Either way a uniform pressure is the dead
//! load −p N. On the turning normal n it would bend a linear solid, which lacks the prestress's
//! stiffness that cancels it.

use super::SetupError;
use crate::coupling::{Coupling, FluidScales, Impedances, Trace};
use crate::fluid::{Face, Fluid, Resistance, Weights};
use crate::grid::tensor::{along, dot, minus, norm, scaled};
use crate::grid::{Node, Side};
use crate::problem::{InterfaceSpec, Material, SolidSide, Stepper};
use crate::solid::{Level, Solid};

/// The values of μ/(ρ c_s h) between which the shear changes from one-sided to centred. Centred
/// shear is unstable below about 0.05; one-sided shear is less accurate, and unstable above about 50.
const LAYER_NUMBERS: [f64; 2] = [0.2, 0.4];

/// The greatest νΔt/h² that counts in [`Meeting::average_weight`]. Near 1 light solids are unstable.
const AVERAGE_VISCOUS_CFL: f64 = 5.0;

pub(super) struct Interface<const D: usize> {
    pub spec: InterfaceSpec<D>,
    /// In the order of the fluid's faces.
    partners: Vec<Partner<D>>,
    /// The displacement at which the fluid's grid stands: the predicted one, which the solid has
    /// since corrected by O(Δt³).
    pub placed: Vec<[f64; D]>,
}

/// The solid's end of a pair.
struct Partner<const D: usize> {
    node: Node,
    /// Whether another side of the solid gives this node's motion, so that it cannot yield.
    is_held: bool,
    load: [f64; D],
    /// N, out of the fluid.
    normal: [f64; D],
    /// The node's undeformed area, if the change of area counts.
    area: Option<f64>,
    /// P, from the latest pressure that is known.
    pressure: f64,
}

impl<const D: usize> Partner<D> {
    fn area_factor(&self, face: &Face<D>) -> f64 {
        self.area.map_or(1.0, |area| face.area() / area)
    }

    /// The σn that balances the solid's outward traction.
    fn fluid_traction(&self, face: &Face<D>, solid_traction: [f64; D]) -> [f64; D] {
        let inverse = 1.0 / self.area_factor(face);
        let turn = minus(scaled(self.normal, inverse), face.normal());
        along(scaled(minus(self.load, solid_traction), inverse), self.pressure, turn)
    }
}

/// Step 5 or step 9.
pub(super) type Projection<'a> = &'a dyn Fn(&dyn Coupling, Impedances, Trace, Trace) -> Trace;

impl<const D: usize> Interface<D> {
    /// Pairs the nodes, which must coincide in the undeformed geometry.
    pub fn new(
        spec: InterfaceSpec<D>,
        fluid: &Fluid<D>,
        solid: &Solid<D>,
    ) -> Result<Self, SetupError> {
        let (grid, solid_grid) =
            (&solid.grids[spec.solid_grid], &solid.spec.grids[spec.solid_grid]);
        let faces = &fluid.grids[spec.fluid_grid].sides[spec.fluid_side.index()];
        let nodes: Vec<Node> = grid.layout.side(spec.solid_side).collect();
        let mismatch = |problem: String| SetupError::Interface {
            fluid_side: format!(
                "{}.{}",
                fluid.spec.grids[spec.fluid_grid].grid.name,
                spec.fluid_side.name()
            ),
            solid_side: format!("{}.{}", solid_grid.grid.name, spec.solid_side.name()),
            problem,
        };
        if nodes.len() != faces.len() {
            return Err(mismatch(format!(
                "the first has {} nodes and the second {}",
                faces.len(),
                nodes.len()
            )));
        }
        let (mut partners, mut last) = (Vec::new(), 0);
        for face in faces {
            let x = fluid.reference(spec.fluid_grid).vector(face.node);
            let coincides = |&place: &usize| {
                grid.separation(grid.x.vector(nodes[place]), x) < 1e-3 * face.spacing
            };
            let nearby = [last + 1, last + nodes.len() - 1].map(|place| place % nodes.len());
            let found = nearby.into_iter().chain(0..nodes.len()).find(coincides);
            last = found.ok_or_else(|| {
                mismatch(format!("the solid has no node at {}", super::errors::point(&x)))
            })?;

            let ends = grid.layout.ends(grid.layout.index(nodes[last]));
            let mut sides = Side::all::<D>().filter(|side| ends[side.axis] == side.outward());
            let is_held = sides
                .any(|side| matches!(solid_grid.sides[side.index()], SolidSide::Displacement(_)));
            let area = spec.area_factor.then(|| face.area());
            let (node, normal) = (nodes[last], face.normal());
            partners.push(Partner { node, is_held, load: [0.0; D], normal, area, pressure: 0.0 });
        }
        Ok(Self { spec, placed: vec![[0.0; D]; partners.len()], partners })
    }

    pub fn faces<'a>(&self, fluid: &'a Fluid<D>) -> &'a [Face<D>] {
        &fluid.grids[self.spec.fluid_grid].sides[self.spec.fluid_side.index()]
    }

    fn pairs<'a>(
        &'a self,
        fluid: &'a mut Fluid<D>,
    ) -> impl Iterator<Item = (&'a mut Face<D>, &'a Partner<D>)> {
        fluid.grids[self.spec.fluid_grid].sides[self.spec.fluid_side.index()]
            .iter_mut()
            .zip(&self.partners)
    }

    pub fn set_load(&mut self, solid: &Solid<D>, time: f64) {
        let Some(load) = &self.spec.load else { return };
        let grid = &solid.grids[self.spec.solid_grid];
        for partner in &mut self.partners {
            let normal = grid.metric(partner.node).outward_normal(self.spec.solid_side);
            partner.load = load(grid.x.vector(partner.node), normal, time);
        }
    }

    /// Takes P from the fluid's `pressure` at a face of the grid with some index.
    pub fn set_pressure(&mut self, fluid: &Fluid<D>, pressure: impl Fn(usize, &Face<D>) -> f64) {
        let (faces, mut force, mut area) = (self.faces(fluid), 0.0, 0.0);
        for (partner, face) in self.partners.iter_mut().zip(faces) {
            partner.pressure = pressure(self.spec.fluid_grid, face);
            force += partner.pressure * partner.area.unwrap_or(0.0);
            area += partner.area.unwrap_or(0.0);
        }
        if self.spec.area_factor {
            let ambient = fluid.ambient_pressure(force / area);
            self.partners.iter_mut().for_each(|partner| partner.pressure = ambient);
        }
    }

    /// Whether the fluid's grid has been moved off the undeformed interface.
    pub fn is_displaced(&self) -> bool {
        self.placed.iter().any(|displacement| *displacement != [0.0; D])
    }

    /// Lets the interface yield to a blow that lasts `span` as the mass of the solid's surface does.
    pub fn set_blow_resistance(&self, solid: &Solid<D>, span: f64, fluid: &mut Fluid<D>) {
        for (face, partner) in self.pairs(fluid) {
            let mass = solid.surface_mass(self.spec.solid_grid, self.spec.solid_side, partner.node);
            face.resistance.normal = if partner.is_held { f64::INFINITY } else { mass / span };
        }
    }

    /// Gives the solid the normal velocity of the fluid's next level. Along the interface, the two
    /// share their momentum.
    pub fn take_blow(&self, fluid: &Fluid<D>, solid: &mut Solid<D>) {
        let InterfaceSpec { fluid_grid, solid_grid, solid_side, .. } = self.spec;
        for (face, partner) in
            self.faces(fluid).iter().zip(&self.partners).filter(|pair| !pair.1.is_held)
        {
            let slip = minus(fluid.next_velocity(fluid_grid, face), face.contact.velocity);
            let half_cell = 0.5 * fluid.spec.density * face.spacing * face.resistance.inertia_share;
            let share =
                half_cell / (half_cell + solid.surface_mass(solid_grid, solid_side, partner.node));
            let change =
                along(scaled(slip, share), (1.0 - share) * dot(slip, face.normal()), face.normal());
            solid.push(solid_grid, solid_side, partner.node, change);
        }
    }

    /// Gives the fluid the displacement that its grid is to follow.
    pub fn offer_displacement(&self, solid: &mut Solid<D>, level: Level, fluid: &mut Fluid<D>) {
        for (face, partner) in self.pairs(fluid) {
            face.contact.displacement = solid
                .side_node(level, self.spec.solid_grid, self.spec.solid_side, partner.node)
                .displacement();
        }
    }

    /// Notes where the fluid's grid stands.
    pub fn note_place(&mut self, fluid: &Fluid<D>) {
        let faces = self.faces(fluid);
        self.placed
            .iter_mut()
            .zip(faces)
            .for_each(|(placed, face)| *placed = face.contact.displacement);
    }

    pub fn offer_noted_place(&self, fluid: &mut Fluid<D>) {
        self.pairs(fluid)
            .zip(&self.placed)
            .for_each(|((face, _), &placed)| face.contact.displacement = placed);
    }

    /// Makes the displacement the integral of the velocity that the two media agreed on. The solid's
    /// own formula knows nothing of the fluid, and would let the interface drift through it.
    pub fn correct_displacement(&self, weights: &Weights, fluid: &Fluid<D>, solid: &mut Solid<D>) {
        let earlier = &fluid.earlier_velocity(weights)[self.spec.fluid_grid];
        for (face, partner) in
            self.faces(fluid).iter().zip(&self.partners).filter(|pair| !pair.1.is_held)
        {
            solid.integrate_velocity(
                self.spec.solid_grid,
                partner.node,
                earlier.vector(face.node),
                weights.earlier[0],
                weights.dt,
            );
        }
    }

    /// Gives the fluid the solid's velocity and traction.
    pub fn offer(&self, solid: &mut Solid<D>, level: Level, fluid: &mut Fluid<D>) {
        for (face, partner) in self.pairs(fluid) {
            let at =
                solid.side_node(level, self.spec.solid_grid, self.spec.solid_side, partner.node);
            face.contact.velocity = at.velocity();
            face.contact.traction = partner.fluid_traction(face, at.traction());
        }
    }

    /// Gives the fluid the acceleration that the solid's predictor over `dt` implies.
    pub fn offer_acceleration(&self, solid: &Solid<D>, dt: f64, fluid: &mut Fluid<D>) {
        for (face, partner) in self.pairs(fluid) {
            face.contact.acceleration =
                scaled(solid.velocity_change(self.spec.solid_grid, partner.node), 1.0 / dt);
        }
    }

    /// Sets the coefficients of the fluid's conditions.
    pub fn set_resistance(&self, meeting: &Meeting, stepper: Stepper, fluid: &mut Fluid<D>) {
        let keeps_jump = fluid.grids[self.spec.fluid_grid].keeps_stress_jump(self.spec.fluid_side);
        for (face, partner) in self.pairs(fluid) {
            let [normal, shear] = meeting.impedances(face.spacing, partner.area_factor(face));
            let robin = |z| {
                if partner.is_held { f64::INFINITY } else { meeting.coupling.robin_coefficient(z) }
            };
            let z = robin(normal);
            let weight = meeting.average_weight(face.spacing, stepper);
            let fluid_share = if z == 0.0 { 1.0 } else { weight / (weight + z) };
            let inertia_share = meeting.layer_resolution(face.spacing);
            // Where viscosity damps nothing, (3.4) with Δt in place of ⅔Δt keeps standing waves from
            // growing by truncation error. The stress jump does that too, but needs (3.4) to be exact.
            let normal = if keeps_jump { z } else { z * (1.5 - 0.5 * inertia_share) };
            face.resistance =
                Resistance { shear: robin(shear), normal, fluid_share, inertia_share };
        }
    }

    /// Sets the solid's next level from both media's, one direction at a time.
    pub fn project(
        &self,
        meeting: &Meeting,
        projection: Projection,
        fluid: &Fluid<D>,
        solid: &mut Solid<D>,
    ) {
        for (face, partner) in self.faces(fluid).iter().zip(&self.partners) {
            let velocity = fluid.next_velocity(self.spec.fluid_grid, face);
            let traction = fluid.next_traction(self.spec.fluid_grid, face);
            let area_factor = partner.area_factor(face);
            let [normal, shear] = meeting.impedances(face.spacing, area_factor);
            let (mut velocity_change, mut traction_change) = ([0.0; D], [0.0; D]);
            for (axis, &direction) in face.frame.iter().enumerate() {
                let trace = |velocity, traction| Trace {
                    velocity: dot(direction, velocity),
                    traction: dot(direction, traction),
                };
                let before = trace(face.contact.velocity, face.contact.traction);
                let z = if axis == self.spec.fluid_side.axis { normal } else { shear };
                // A held node cannot yield, but it bears the fluid's traction like its neighbours.
                let after = match partner.is_held {
                    true => Trace { traction: dot(direction, traction), ..before },
                    false => projection(meeting.coupling, z, trace(velocity, traction), before),
                };
                velocity_change =
                    along(velocity_change, after.velocity - before.velocity, direction);
                // The solid's normal points the other way.
                traction_change =
                    along(traction_change, before.traction - after.traction, direction);
            }
            let mut at = solid.side_node(
                Level::Next,
                self.spec.solid_grid,
                self.spec.solid_side,
                partner.node,
            );
            at.change(velocity_change, scaled(traction_change, area_factor));
        }
    }

    /// The greatest speed of the solid's next level on the interface, and its undeformed place.
    pub fn fastest(&self, solid: &Solid<D>) -> (f64, [f64; D]) {
        let speeds = self.partners.iter().map(|partner| {
            (norm(solid.next_velocity(self.spec.solid_grid, partner.node)), partner.node)
        });
        let (speed, node) = speeds.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a side has nodes");
        (speed, solid.grids[self.spec.solid_grid].x.vector(node))
    }
}

/// What decides the impedances on one interface in one step.
pub(super) struct Meeting<'a> {
    coupling: &'a dyn Coupling,
    material: Material,
    density: f64,
    viscosity: f64,
    dt: f64,
}

impl<'a> Meeting<'a> {
    pub fn new<const D: usize>(
        coupling: &'a dyn Coupling,
        fluid: &Fluid<D>,
        solid: &Solid<D>,
        dt: f64,
    ) -> Self {
        Self {
            coupling,
            material: solid.instantaneous,
            density: fluid.spec.density,
            viscosity: fluid.spec.viscosity,
            dt,
        }
    }

    /// How far the grid resolves the boundary layer of the solid's shortest waves, from 0 to 1.
    ///
    /// The momentum equation at an interface node makes half a cell of fluid move with the solid.
    /// If the true layer is much thinner, that false mass makes surface waves grow.
    fn layer_resolution(&self, spacing: f64) -> f64 {
        let [unresolved, resolved] = LAYER_NUMBERS;
        let number = self.viscosity / (self.density * self.material.s_speed() * spacing);
        ((number - unresolved) / (resolved - unresolved)).clamp(0.0, 1.0)
    }

    /// z_f in the average (3.8), with the viscosity limited.
    ///
    /// The fluid's side of that average holds the extrapolated pressure gradient, whose error grows
    /// with νΔt/h². At full weight its lag feeds the waves of a heavy solid, from νΔt/h² ≈ 50 on.
    fn average_weight(&self, spacing: f64, stepper: Stepper) -> f64 {
        let limit = match stepper {
            Stepper::Bdf2 => AVERAGE_VISCOUS_CFL * self.density * spacing * spacing / self.dt,
            _ => f64::INFINITY,
        };
        Self { viscosity: self.viscosity.min(limit), ..*self }.impedances(spacing, 1.0)[0].fluid
    }

    /// For the normal and for a tangent, at a node with this normal spacing.
    pub fn impedances(&self, spacing: f64, area_factor: f64) -> [Impedances; 2] {
        let Self { density, viscosity, dt, .. } = *self;
        let shear_impedance = self.material.s_impedance();
        let fluid = self.coupling.fluid_impedance(FluidScales {
            density,
            viscosity,
            spacing,
            dt,
            shear_impedance,
        });
        [self.material.p_impedance(), shear_impedance]
            .map(|solid| Impedances { fluid, solid: solid / area_factor })
    }
}
