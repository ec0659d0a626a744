//! A run of one of the schemes: its choice, its time step and its output.

use ndarray::Array2;

use super::advice::advice;
use super::channel::Channel;
use super::element::{Cell, Element};
use super::forms::Forms;
use super::model::{Additions, Model};
use super::options::{Equations, Method, RobinOptions};
use super::picture::{Node, fluid_block, solid_block};
use super::plane::{Point, distance};
use super::schemes::{
    DisplacementCorrection, Monolithic, PressureCorrection, RobinRobin, Scheme, Step,
};
use super::triangles::Triangles;
use super::{Breakdown, Solution};
use crate::grid::GridSpec;
use crate::problem::{FluidSide, Problem, TimeSpec};
use crate::simulation::health::Moment;
use crate::simulation::{
    Advice, Diagnostics, Failure, FluidSample, SideIntegrals, SolidSample, Solver, Surface, Watch,
};
use crate::snapshot::Snapshot;

/// Whole steps of one size lead to the end time.
pub(crate) struct Run {
    solution: Box<dyn Solution>,
    /// The fluid's grid and each solid's, on whose nodes snapshots are taken; none with a mesh.
    grids: Vec<GridSpec<2>>,
    end: f64,
    steps: u64,
    total_steps: u64,
    solves_per_step: usize,
    watch: Watch,
    advice: Advice,
}

impl Run {
    /// The error says why the scheme cannot run this problem.
    pub fn new(
        problem: &Problem<2>,
        additions: &Additions,
        method: Method,
    ) -> Result<Self, String> {
        check(problem, additions, method)?;
        let model = Model::new(problem, additions)?;
        let advice = advice(problem, method, model.is_closed());
        let TimeSpec { end, dt, .. } = problem.time;
        let total_steps =
            (end / dt.unwrap_or_else(|| default_step(&model, problem.time)) - 1e-9).ceil().max(1.0);
        let solves_per_step = match method {
            Method::Monolithic(_) => 1 + usize::from(model.moves()),
            Method::RobinRobin(_) => 2 + usize::from(model.moves()),
            _ => 2,
        };
        let fluid = model.fluid.grids.iter().map(|grid| grid.grid.clone());
        let grids = fluid
            .chain(model.solids.iter().flat_map(|solid| &solid.grids).map(|grid| grid.grid.clone()))
            .collect();
        let forms = |elements| Forms::new(model, elements);
        let dt = end / total_steps;
        let solution: Result<Box<dyn Solution>, Breakdown> = match method {
            Method::Monolithic(options) => {
                on_triangles(forms(options.elements.pair()), dt, |forms| {
                    Monolithic::new(forms, options)
                })
            }
            Method::DisplacementCorrection(options) => {
                on_triangles(forms([Element::P1; 2]), dt, |forms| {
                    DisplacementCorrection::new(forms, options, dt)
                })
            }
            Method::RobinRobin(options) => {
                on_triangles(forms(options.elements.pair()), dt, |forms| {
                    RobinRobin::new(forms, options)
                })
            }
            Method::PressureCorrection(options) => {
                PressureCorrection::new(Channel::new(problem, additions, options)?, options)
                    .map(|scheme| Box::new(scheme) as _)
            }
        };
        let solution =
            solution.map_err(|Breakdown { symptom, cause, .. }| format!("{symptom}; {cause}"))?;
        let mut watch = Watch::new(problem);
        watch.begin(&*solution, Moment::default());
        Ok(Self {
            watch,
            advice,
            solution,
            grids,
            end,
            steps: 0,
            total_steps: total_steps as u64,
            solves_per_step,
        })
    }

    fn now(&self) -> Moment {
        Moment { steps: self.steps(), time: self.time() }
    }

    /// The failure of the step to `time`, which is an instability if the energy shows one.
    fn failure(&self, Breakdown { symptom, cause, place }: Breakdown, time: f64) -> Failure {
        let place = place.map_or(Vec::new(), Vec::from);
        let failure = Failure::new(self.steps() + 1, time, place, symptom, cause);
        match self.watch.growth(&*self.solution, self.now()).filter(|growth| growth.persists) {
            None => failure,
            growth => failure.of_instability(self.advice.instability.clone(), growth),
        }
    }

    fn time_after(&self, steps: u64) -> f64 {
        self.end * (steps as f64 / self.total_steps as f64)
    }
}

impl Solver for Run {
    fn step(&mut self) -> Result<(), Failure> {
        let (step, time) = (self.steps + 1, self.time_after(self.steps + 1));
        let advanced = self.solution.advance(Step { time, dt: self.dt(), first: step == 1 });
        advanced.map_err(|breakdown| self.failure(breakdown, time))?;
        self.steps = step;
        self.watch.after_step(&*self.solution, self.now(), self.finished());
        Ok(())
    }

    fn time(&self) -> f64 {
        self.time_after(self.steps)
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn dt(&self) -> f64 {
        self.time_after(1)
    }

    fn end_time(&self) -> f64 {
        self.end
    }

    fn finished(&self) -> bool {
        self.steps >= self.total_steps
    }

    fn nodes(&self) -> usize {
        self.solution.nodes()
    }

    fn snapshot(&self) -> Snapshot {
        let Some((fluid, solids)) = self.grids.split_first() else {
            return Snapshot { time: self.time(), blocks: self.solution.triangle_blocks() };
        };
        let mut blocks =
            vec![fluid_block(&fluid.name, &nodes(fluid, |x| self.solution.fluid_at(x, true)))];
        for (body, grid) in solids.iter().enumerate() {
            blocks.push(solid_block(&grid.name, body, &nodes(grid, |x| self.solution.solid_at(x))));
        }
        Snapshot { time: self.time(), blocks }
    }

    fn sample_fluid(&self, x: Point) -> Option<FluidSample> {
        let fluid = self.solution.fluid_at(x, false)?;
        Some(FluidSample { velocity: fluid.velocity, pressure: fluid.pressure })
    }

    fn sample_solid(&self, x: Point) -> Option<SolidSample> {
        self.solution.solid_at(x)
    }

    fn integrals(&self, surface: Surface) -> SideIntegrals {
        self.solution.boundary_integrals(surface.label())
    }

    fn diagnostics(&self) -> Diagnostics {
        self.solution.diagnostics()
    }

    fn watch(&self) -> &Watch {
        &self.watch
    }

    fn watch_mut(&mut self) -> &mut Watch {
        &mut self.watch
    }

    fn advice(&self) -> Advice {
        self.advice.clone()
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        [vec![("solves_per_step", self.solves_per_step as f64)], self.solution.figures()].concat()
    }
}

/// Refuses what lies outside the scheme's paper.
fn check(problem: &Problem<2>, additions: &Additions, method: Method) -> Result<(), &'static str> {
    const FIXED: &str = "it is for Stokes flow on a fixed domain; set linearised = true";
    let moving = !problem.linearised;
    match method {
        _ if problem.noise.is_some() => {
            Err("it takes no noise in the initial data; remove [noise]")
        }
        Method::Monolithic(_) => Ok(()),
        _ if problem.solids.is_empty() => {
            Err("it couples a fluid to a solid, and the case has no solid")
        }
        Method::DisplacementCorrection(_) if moving => Err(FIXED),
        Method::RobinRobin(RobinOptions { algorithm: Some(2), .. }) if moving => {
            Err("Algorithm 2 is for a fixed domain; take algorithm = 3, or set linearised = true")
        }
        Method::PressureCorrection(_) if additions.mass_source.is_some() => {
            Err("it takes no mass source")
        }
        Method::PressureCorrection(options)
            if moving && options.equations == Equations::Elastic =>
        {
            Err("it holds the interface still; set linearised = true")
        }
        _ => Ok(()),
    }
}

fn on_triangles<S: Scheme + 'static>(
    forms: Forms,
    dt: f64,
    scheme: impl FnOnce(&Forms) -> S,
) -> Result<Box<dyn Solution>, Breakdown> {
    let scheme = Box::new(scheme(&forms));
    Ok(Box::new(Triangles::new(forms, scheme, dt)?))
}

/// `cfl` times the time that an elastic wave takes to cross a triangle, or that the initial and
/// the given velocities take to cross half of one; at most a hundredth of the run.
fn default_step(model: &Model, time: TimeSpec) -> f64 {
    let mesh = &model.mesh;
    let cell = |t: usize| Cell::new(t, mesh.triangles[t].vertices.map(|point| mesh.points[point]));
    let mut speed = 0.0_f64;
    let mut observe = |velocity: Point| speed = speed.max(distance(velocity, [0.0; 2]));
    if let Some(data) = &model.fluid.initial_velocity {
        mesh.fluid_triangles().for_each(|t| observe(data(cell(t).corners[0], 0.0)));
    }
    for (facet, side) in model.fluid_sides() {
        if let FluidSide::Velocity(Some(data)) = side {
            let x = cell(facet.triangle).corners[facet.side];
            (0..=20).for_each(|k| observe(data(x, time.end * f64::from(k) / 20.0)));
        }
    }
    let elastic = mesh
        .solid_triangles()
        .map(|(t, body)| cell(t).height() / model.solids[body].material.p_speed());
    let advective = mesh
        .fluid_triangles()
        .filter(|_| !model.linearised)
        .map(|t| 0.5 * cell(t).height() / speed);
    let limit = time.cfl * elastic.chain(advective).fold(f64::INFINITY, f64::min);
    limit.min(time.max_dt.unwrap_or(0.01 * time.end))
}

fn nodes<T>(grid: &GridSpec<2>, sample: impl Fn(Point) -> Option<T>) -> Array2<Node<T>> {
    let points =
        Array2::from_shape_fn((grid.cells[1] + 1, grid.cells[0] + 1), |(j, i)| grid.point([i, j]));
    points.map(|&x| (x, sample(x)))
}
