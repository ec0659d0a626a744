//! A run of one of the schemes: its choice, its start and its output.

use ndarray::Array2;

use super::advice::advice;
use super::algebra::Solves;
use super::channel::Channel;
use super::clock::{Clock, Scales};
use super::element::Element;
use super::forms::Forms;
use super::model::{Additions, Model};
use super::options::{Equations, Method, RobinOptions};
use super::picture::{Node, fluid_block, solid_block};
use super::plane::Point;
use super::schemes::{DisplacementCorrection, Monolithic, PressureCorrection, RobinRobin, Scheme};
use super::triangles::Triangles;
use super::{Breakdown, Solution, start};
use crate::grid::GridSpec;
use crate::problem::Problem;
use crate::simulation::health::Moment;
use crate::simulation::{
    Advice, Diagnostics, Failure, FluidSample, SideIntegrals, SolidSample, Solver, Surface, Watch,
};
use crate::snapshot::Snapshot;

pub(crate) struct Run {
    solution: Box<dyn Solution>,
    /// The fluid's grid and each solid's, on whose nodes snapshots are taken; none with a mesh.
    grids: Vec<GridSpec<2>>,
    clock: Clock,
    solves: Solves,
    /// How many of those came before the first step.
    starting_solves: u64,
    /// The relative change of the initial velocities, if they did not meet the conditions.
    jump: Option<f64>,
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
        let (time, scales, solves) = (problem.time, Scales::of(&model), model.solves.clone());
        let fluid = model.fluid.grids.iter().map(|grid| grid.grid.clone());
        let grids = fluid
            .chain(model.solids.iter().flat_map(|solid| &solid.grids).map(|grid| grid.grid.clone()))
            .collect();
        let mut pace = additions.pace(problem, scales.stride(time.cfl));
        let mut solution = discretise(problem, additions, model, method)?;
        let mut jump = None;
        if !problem.initial_history {
            let first = time.dt.unwrap_or_else(|| pace.limit(0.0));
            let dt = start::SHORT * scales.shortest(&solution.initial_motion()).min(first);
            jump = solution.start(dt).map_err(Breakdown::into_text)?;
        }
        let clock = match time.dt {
            Some(dt) => Clock::fixed(time, dt),
            None => Clock::adaptive(
                time,
                scales,
                method.is_second_order(),
                pace,
                solution.initial_motion(),
            ),
        };
        let mut watch = Watch::new(problem);
        watch.begin(&*solution, Moment::default());
        let starting_solves = solves.count();
        Ok(Self { solution, grids, clock, solves, starting_solves, jump, watch, advice })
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
}

impl Solver for Run {
    fn step(&mut self) -> Result<(), Failure> {
        let step = self.clock.steps + 1;
        while self.clock.steps < step {
            let time = self.clock.next_step().time;
            let advanced = match self.clock.has_stalled() {
                true => Err(Breakdown::blow_up()),
                false => self.solution.advance(&mut self.clock),
            };
            advanced.map_err(|breakdown| self.failure(breakdown, time))?;
        }
        self.watch.after_step(&*self.solution, self.now(), self.finished());
        Ok(())
    }

    fn time(&self) -> f64 {
        self.clock.time
    }

    fn steps(&self) -> u64 {
        self.clock.steps
    }

    fn dt(&self) -> f64 {
        self.clock.dt
    }

    fn end_time(&self) -> f64 {
        self.clock.end()
    }

    fn finished(&self) -> bool {
        self.clock.finished()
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
        let solves = (self.solves.count() - self.starting_solves) as f64;
        let mean = solves / self.steps().max(1) as f64;
        [vec![("solves_per_step", mean)], self.solution.figures()].concat()
    }

    fn notes(&self) -> Vec<String> {
        let note = |jump: f64| {
            format!(
                "the initial velocity was changed by {:.0}% to make it free of divergence and to \
                 meet the conditions on the sides and the interfaces; to avoid that, ramp the \
                 data from rest, or give an initial_velocity that fits them",
                100.0 * jump
            )
        };
        self.jump.map(note).into_iter().collect()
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

/// The scheme with its initial data.
fn discretise(
    problem: &Problem<2>,
    additions: &Additions,
    model: Model,
    method: Method,
) -> Result<Box<dyn Solution>, String> {
    let solution = match method {
        Method::Monolithic(options) => {
            on_triangles(model, options.elements.pair(), |forms| Monolithic::new(forms, options))
        }
        Method::DisplacementCorrection(options) => on_triangles(model, [Element::P1; 2], |forms| {
            DisplacementCorrection::new(forms, options)
        }),
        Method::RobinRobin(options) => {
            on_triangles(model, options.elements.pair(), |forms| RobinRobin::new(forms, options))
        }
        Method::PressureCorrection(options) => {
            let channel = Channel::new(problem, additions, options, &model.solves)?;
            PressureCorrection::new(channel, options).map(|scheme| Box::new(scheme) as _)
        }
    };
    solution.map_err(Breakdown::into_text)
}

fn on_triangles<S: Scheme + 'static>(
    model: Model,
    elements: [Element; 2],
    scheme: impl FnOnce(&Forms) -> S,
) -> Result<Box<dyn Solution>, Breakdown> {
    let forms = Forms::new(model, elements);
    let scheme = Box::new(scheme(&forms));
    Ok(Box::new(Triangles::new(forms, scheme)?))
}

fn nodes<T>(grid: &GridSpec<2>, sample: impl Fn(Point) -> Option<T>) -> Array2<Node<T>> {
    let points =
        Array2::from_shape_fn((grid.cells[1] + 1, grid.cells[0] + 1), |(j, i)| grid.point([i, j]));
    points.map(|&x| (x, sample(x)))
}
