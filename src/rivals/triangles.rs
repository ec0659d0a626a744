//! A scheme on triangles with its last two time levels, and what can be measured from them.

mod health;

use std::sync::OnceLock;

use ndarray::{Array2, s};
use serde_json::Value;

use super::forms::Forms;
use super::picture::fluid_block;
use super::schemes::{Monolithic, Scheme, State};
use super::solution::FluidPoint;
use super::solution::Solution;
use super::start;
use super::step::Motion;
use super::step::Step;
use super::step_control::StepControl;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled, times, trace};
use crate::linalg::Vector;
use crate::mesh::element::{Barycentric, Cell, Element, on_side};
use crate::mesh::plane::{Point, bounds, distance};
use crate::mesh::space::pair;
use crate::mesh::{Facet, Locator};
use crate::snapshot::{Block, Cells, Components};
use crate::solver::Breakdown;
use crate::solver::{Diagnostics, Moments, SideIntegrals, SolidSample};
use crate::solver::{Misfit, State as Stored};
use crate::solver::{Node, solid_block};

/// A solid that has moved by this many widths of the domain has blown up. A linearised case may be
/// given any amplitude, so the bound is far beyond any true motion.
const RUNAWAY: f64 = 1e3;
/// The stabilisation of P1-P1 elements at the start, relative to the pressure's Laplacian that the
/// projection itself holds. It removes the spurious modes, and leaves this share of the divergence.
const STARTING_STABILISATION: f64 = 1e-4;

pub(super) struct Triangles {
    forms: Forms,
    scheme: Box<dyn Scheme>,
    now: State,
    before: State,
    /// The last step.
    step: Step,
    /// The nodes of the fluid and of the solids, and the fluid's ρh.
    nodes: [Vec<usize>; 2],
    inertia: f64,
    /// How many steps use no earlier level: two after an impulsive start, whose velocities must not
    /// be extrapolated.
    first_steps: u64,
    /// For the undeformed fluid, the current fluid and the solid.
    locators: [OnceLock<Locator>; 3],
}

impl Triangles {
    pub fn new(forms: Forms, scheme: Box<dyn Scheme>) -> Result<Self, Breakdown> {
        let (now, model) = (State::initial(&forms)?, &forms.model);
        let solid = model.mesh.solid_triangles().map(|(triangle, _)| triangle);
        Ok(Self {
            nodes: [forms.nodes(model.mesh.fluid_triangles()), forms.nodes(solid)],
            inertia: model.fluid.density * model.fluid_spacing(),
            // The two levels are equal, so any step gives them no rate of change.
            step: Step { time: 0.0, dt: 1.0, ratio: 1.0, first: true },
            first_steps: 1,
            before: now.clone(),
            now,
            forms,
            scheme,
            locators: Default::default(),
        })
    }

    /// Of a level that a step of `dt` has reached.
    fn motion(&self, state: &State, dt: f64) -> Motion {
        let at = |field, nodes: &[usize]| nodes.iter().map(|&index| pair(field, index)).collect();
        let pressures = state.flow.iter().skip(self.forms.velocity.end);
        let response = pressures.fold(0.0, |most, p| p.abs().max(most)) * dt / self.inertia;
        Motion::new(at(&state.flow, &self.nodes[0]), at(&state.velocity, &self.nodes[1]), response)
    }

    fn check_bounded(&self, next: &State) -> Result<(), Breakdown> {
        let mesh = &self.forms.model.mesh;
        let [low, high] = bounds(mesh.points.iter().copied());
        let reach = |point: usize| norm(pair(&next.displacement, 2 * mesh.nodes[point]));
        match (0..mesh.points.len()).max_by(|&a, &b| reach(a).total_cmp(&reach(b))) {
            Some(point) if reach(point) > RUNAWAY * distance(low, high) => {
                Err(Breakdown::blow_up().at(&mesh.points[point]))
            }
            _ => Ok(()),
        }
    }

    fn fluid_in(&self, triangle: usize, at: Barycentric) -> FluidPoint {
        let cell = self.forms.moved_cell(triangle, &self.now.shift);
        let (velocity, gradient) = self.forms.velocity.vector_at(&self.now.flow, &cell, at);
        let pressure = self.forms.pressure.scalar_at(&self.now.flow, &cell, at);
        FluidPoint { position: cell.point(at), velocity, gradient, pressure }
    }

    fn solid_in(&self, cell: &Cell, at: Barycentric) -> SolidSample {
        let value = |field| self.forms.velocity.vector_at(field, cell, at).0;
        let stress = self.forms.solid_stress(&self.now.displacement, cell, at);
        SolidSample {
            displacement: value(&self.now.displacement).into(),
            velocity: value(&self.now.velocity).into(),
            stress: Components::of_symmetric(stress),
        }
    }

    /// The force of the pressure on a facet, and the flow out through it.
    fn pressure_and_outflow(&self, facet: &Facet) -> (Point, f64) {
        let cell = self.forms.moved_cell(facet.triangle, &self.now.shift);
        let normal = cell.normal(facet.side);
        cell.side_quadrature(facet.side).iter().fold(
            ([0.0; 2], 0.0),
            |(force, outflow), &(at, weight)| {
                let fluid = self.fluid_in(facet.triangle, at);
                (
                    add_scaled(force, weight * fluid.pressure, normal),
                    outflow + weight * dot(fluid.velocity, normal),
                )
            },
        )
    }

    /// ∫ σn ψ over the boundary, from the momentum equation in one triangle.
    fn reaction(&self, triangle: usize, test: &Vector) -> Point {
        let (Self { forms, now, before, step, .. }, space) = (self, &self.forms.velocity);
        let (cell, fluid) = (forms.moved_cell(triangle, &now.shift), &forms.model.fluid);
        cell.quadrature().iter().fold([0.0; 2], |sum, &(at, weight)| {
            let value = |field| space.vector_at(field, &cell, at).0;
            let rate = |new, old| scaled(minus(value(new), value(old)), 1.0 / step.dt);
            let (velocity, gradient) = space.vector_at(&now.flow, &cell, at);
            let wind = if forms.model.linearised {
                [0.0; 2]
            } else {
                minus(velocity, rate(&now.shift, &before.shift))
            };
            let acceleration =
                add_scaled(rate(&now.flow, &before.flow), 1.0, times(gradient, wind));
            let force =
                fluid.force.as_ref().map_or([0.0; 2], |data| data(cell.point(at), step.time));
            let ([psi, _], [slope, _]) = space.vector_at(test, &cell, at);
            let stress = times(forms.fluid_stress(&now.flow, &cell, at), slope);
            add_scaled(
                sum,
                weight,
                add_scaled(stress, psi, minus(scaled(acceleration, fluid.density), force)),
            )
        })
    }

    /// ∫ σn ψ over a facet, from the stress on it.
    fn traction(&self, facet: &Facet, test: &dyn Fn(&Cell, Barycentric) -> f64) -> Point {
        let cell = self.forms.moved_cell(facet.triangle, &self.now.shift);
        cell.side_quadrature(facet.side).iter().fold([0.0; 2], |sum, &(at, weight)| {
            let stress = self.forms.fluid_stress(&self.now.flow, &cell, at);
            add_scaled(sum, weight * test(&cell, at), times(stress, cell.normal(facet.side)))
        })
    }

    /// ∫ g σn over a boundary, for a linear `weight` g. The stress on it is of low order, so it is corrected by the residual
    /// of the momentum equation, tested with a ψ that is 1 there and ½ where two boundaries meet.
    fn total_traction(&self, label: usize, weight: impl Fn(Point) -> f64) -> Point {
        let (mesh, space) = (&self.forms.model.mesh, &self.forms.velocity);
        let (mut test, mut count) = (self.forms.zeros(), self.forms.zeros());
        for facet in mesh.fluid_facets() {
            let cell = self.forms.moved_cell(facet.triangle, &self.now.shift);
            for (index, at) in space.facet_nodes(facet) {
                test[index] +=
                    f64::from(self.forms.model.is_on(facet, label)) * weight(cell.point(at));
                count[index] += 1.0;
            }
        }
        test.zip_mut_with(&count, |test, count| *test /= count.max(1.0));
        let near =
            |triangle: &usize| space.indices(*triangle).iter().any(|&index| test[index] != 0.0);
        let reactions =
            mesh.fluid_triangles().filter(near).map(|triangle| self.reaction(triangle, &test));
        let direct = mesh.fluid_facets().filter(|facet| near(&facet.triangle)).map(|facet| {
            let own = f64::from(u8::from(self.forms.model.is_on(facet, label)));
            self.traction(facet, &|cell, at| {
                own * weight(cell.point(at)) - space.scalar_at(&test, cell, at)
            })
        });
        reactions.chain(direct).fold([0.0; 2], |sum, part| add_scaled(sum, 1.0, part))
    }
}

impl Solution for Triangles {
    fn start(&mut self, dt: f64) -> Result<Option<f64>, Breakdown> {
        let (forms, fluid) = (&self.forms, &self.forms.model.fluid);
        let pressures = s![forms.velocity.end..];
        let stabilisation = (forms.velocity.element == Element::P1).then(|| {
            STARTING_STABILISATION * dt * fluid.viscosity * fluid.density / self.inertia.powi(2)
        });
        let mut starter = Monolithic::starter(forms, true, stabilisation);
        let later = start::short_steps(&self.now, dt, |state, step| {
            // The impulse of the first step is no guess at the pressure of the next.
            let mut state = State { gap: forms.zeros(), ..state.clone() };
            if step.time == 2.0 * dt {
                state.flow.slice_mut(pressures).fill(0.0);
            }
            starter.advance(forms, &state, &state, step)
        })?;
        let motions = later.each_ref().map(|state| self.motion(state, dt));
        let jump = start::jump(&self.initial_motion(), &motions);
        let source = if fluid.initial_pressure.is_some() { &self.now } else { &later[1] };
        let pressure = source.flow.slice(pressures).to_owned();
        let given = self.now.velocity.clone();
        if jump.is_some() {
            self.first_steps = 2;
            self.now.flow = start::at_zero(&later, |state| &state.flow);
            self.now.velocity = start::at_zero(&later, |state| &state.velocity);
        }
        self.now.flow.slice_mut(pressures).assign(&pressure);
        self.before = State { velocity: given, ..self.now.clone() };
        Ok(jump)
    }

    fn advance(&mut self, control: &mut StepControl) -> Result<(), Breakdown> {
        let step = Step { first: control.clock.steps < self.first_steps, ..control.next_step() };
        let before = if step.first && control.clock.steps > 0 { &self.now } else { &self.before };
        let next = self.scheme.advance(&self.forms, &self.now, before, step)?;
        self.check_bounded(&next)?;
        if !control.accepts(step, self.motion(&next, step.dt)) {
            return Ok(());
        }
        self.scheme.accept(&self.forms, &next);
        (self.before, self.step) = (std::mem::replace(&mut self.now, next), step);
        if step.first && self.forms.model.fluid.initial_pressure.is_none() {
            // A load that is there from t = 0 can change the pressure within the first step, so
            // the next one must not extrapolate from the initial pressure.
            let pressures = s![self.forms.velocity.end..];
            self.before.flow.slice_mut(pressures).assign(&self.now.flow.slice(pressures));
        }
        if self.forms.model.moves() {
            self.locators[1].take();
        }
        Ok(())
    }

    fn initial_motion(&self) -> Motion {
        self.motion(&self.now, 0.0)
    }

    fn fluid_at(&self, x: Point, undeformed: bool) -> Option<FluidPoint> {
        let locator = self.locators[usize::from(!undeformed)].get_or_init(|| {
            let shift = if undeformed { &self.forms.zeros() } else { &self.now.shift };
            Locator::new(self.forms.fluid_cells(shift))
        });
        locator.find(x).map(|(cell, at)| self.fluid_in(cell.triangle, at))
    }

    fn solid_at(&self, x: Point) -> Option<SolidSample> {
        let cells = Some(&self.scheme.solid().cells).filter(|cells| !cells.is_empty())?;
        let (cell, at) = self.locators[2].get_or_init(|| Locator::new(cells.clone())).find(x)?;
        Some(self.solid_in(cell, at))
    }

    fn boundary_integrals(&self, label: usize) -> SideIntegrals {
        let facets = self
            .forms
            .model
            .mesh
            .fluid_facets()
            .filter(|facet| self.forms.model.is_on(facet, label));
        let facets: Vec<_> = facets.collect();
        let parts = facets.iter().map(|facet| self.pressure_and_outflow(facet));
        let (pressure_force, outflow) = parts
            .fold(([0.0; 2], 0.0), |sum, part| (add_scaled(sum.0, 1.0, part.0), sum.1 + part.1));
        let force = scaled(self.total_traction(label, |_| 1.0), -1.0);
        let mut moments = Moments::default();
        for facet in facets {
            let cell = self.forms.moved_cell(facet.triangle, &self.now.shift);
            for (at, weight) in cell.side_quadrature(facet.side) {
                moments.add_area(cell.point(at), cell.normal(facet.side), weight);
            }
        }
        let centre: Point = moments.centre();
        let arm = |axis: usize| self.total_traction(label, |x| x[axis] - centre[axis]);
        moments.add_force(centre, force);
        moments.add_couple(arm(1)[0] - arm(0)[1]);
        SideIntegrals {
            moments,
            ..SideIntegrals::new(pressure_force, minus(force, pressure_force), outflow)
        }
    }

    fn diagnostics(&self) -> Diagnostics {
        let (Self { forms, now, .. }, solid) = (self, self.scheme.solid());
        let (mut square, mut max_divergence, mut fluid_volume) = (0.0, 0.0_f64, 0.0);
        for cell in forms.fluid_cells(&now.shift) {
            for (at, weight) in cell.quadrature() {
                let (velocity, gradient) = forms.velocity.vector_at(&now.flow, &cell, at);
                square += weight * dot(velocity, velocity);
                max_divergence = max_divergence.max(trace(gradient).abs());
            }
            fluid_volume += forms.cell(cell.triangle).area;
        }
        // The mesh has straight sides and follows a predicted displacement, so ask the solid.
        if forms.model.moves() {
            fluid_volume += forms.swept_volume(&forms.zeros(), &now.displacement).sum();
        }
        Diagnostics {
            fluid_kinetic: 0.5 * forms.model.fluid.density * square,
            solid_kinetic: 0.5 * solid.mass.square(&now.velocity),
            solid_elastic: solid.prestress.elastic_energy(&solid.stiffness, &now.displacement)
                + forms.nonlinear_energy(&solid.cells, &now.displacement),
            max_divergence,
            fluid_volume,
            net_inflow: 0.0
                - forms
                    .model
                    .fluid_sides()
                    .map(|(facet, _)| self.pressure_and_outflow(facet).1)
                    .sum::<f64>(),
        }
    }

    fn nodes(&self) -> usize {
        self.forms.velocity.end / 2
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        self.scheme.figures()
    }

    fn triangle_blocks(&self) -> Vec<Block> {
        let Forms { model, .. } = &self.forms;
        let fluid: Vec<_> = model.mesh.fluid_triangles().map(|t| self.forms.cell(t)).collect();
        let solids = model.solids.iter().enumerate().map(|(body, solid)| {
            let own = model.mesh.solid_triangles().filter(|triangle| triangle.1 == body);
            let own: Vec<_> = own.map(|(triangle, _)| self.forms.cell(triangle)).collect();
            let (cells, nodes) = corners(&own, |cell, at| self.solid_in(cell, at));
            solid_block(&solid.name, body, cells, &nodes)
        });
        let (cells, nodes) = corners(&fluid, |cell, at| self.fluid_in(cell.triangle, at));
        std::iter::once(fluid_block("fluid", cells, &nodes)).chain(solids).collect()
    }

    fn save(&self, state: &mut Stored) -> Value {
        state.put_level(0, self.now.clone().arrays());
        state.put_level(1, self.before.clone().arrays());
        state.put_list("last-step", &[self.step.time, self.step.dt]);
        self.scheme.save()
    }

    fn restore(&mut self, state: &Stored, numbers: &Value) -> Result<(), Misfit> {
        state.read_level(0, self.now.arrays())?;
        state.read_level(1, self.before.arrays())?;
        let mut last = [0.0; 2];
        state.read_list("last-step", &mut last)?;
        [self.step.time, self.step.dt] = last;
        self.scheme.restore(numbers);
        self.locators[1].take();
        Ok(())
    }
}

/// Each triangle has three nodes of its own, since stresses and derivatives jump between triangles.
fn corners<T>(cells: &[Cell], sample: impl Fn(&Cell, Barycentric) -> T) -> (Cells, Vec<Node<T>>) {
    let corners =
        cells.iter().flat_map(|cell| [0, 1, 2].map(|corner| (cell, on_side(corner, 0.0))));
    let nodes = corners.map(|(cell, at)| (cell.point(at), Some(sample(cell, at))));
    let triangles = Array2::from_shape_fn((cells.len(), 3), |(cell, corner)| 3 * cell + corner);
    (Cells::Simplices(triangles), nodes.collect())
}
