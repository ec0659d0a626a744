//! A run of one of the schemes: its choice, its start and its output.

use serde_json::json;

use super::advice::advice;
use super::channel::Channel;
use super::forms::Forms;
use super::model::{Model, label};
use super::options::{Equations, LinearSolver, Method, MonolithicOptions, RobinOptions};
use super::picture::fluid_block;
use super::schemes::{DisplacementCorrection, Monolithic, PressureCorrection, RobinRobin, Scheme};
use super::solution::Solution;
use super::start;
use super::step_control::{Scales, StepControl};
use super::system::Solves;
use super::triangles::Triangles;
use crate::diagnosis::Diagnosis;
use crate::grid::GridSpec;
use crate::mesh::element::Element;
use crate::mesh::plane::Point;
use crate::problem::Surface;
use crate::problem::{FluidSide, Law, Problem};
use crate::snapshot::{Cells, Snapshot};
use crate::solver::Breakdown;
use crate::solver::{
    Advice, Diagnostics, Failure, FluidSample, SideIntegrals, SolidSample, Solver, Watch,
};
use crate::solver::{Clock, Misfit, Moment, Pace, State};
use crate::solver::{Node, solid_block};

pub(crate) struct Galerkin {
    solution: Box<dyn Solution>,
    /// The fluid's grid and each solid's, on whose nodes snapshots are taken; none with a mesh.
    grids: Vec<GridSpec<2>>,
    control: StepControl,
    solves: Solves,
    /// How many of those came before the first step.
    starting_solves: u64,
    /// The relative change of the initial velocities, if they did not meet the conditions.
    jump: Option<f64>,
    watch: Watch,
    advice: Advice,
}

impl Galerkin {
    /// The error says why the scheme cannot run this problem.
    pub fn new(problem: &Problem<2>, method: Method) -> Result<Self, Diagnosis> {
        check(problem, method)?;
        let model = Model::new(problem)?;
        let advice = advice(problem, method, model.is_closed());
        let (time, scales, solves) = (problem.time, Scales::of(&model), model.solves.clone());
        let fluid = model.fluid.grids.iter().map(|grid| grid.grid.clone());
        let grids = fluid
            .chain(model.solids.iter().flat_map(|solid| &solid.grids).map(|grid| grid.grid.clone()))
            .collect();
        let mut pace = Pace::new(problem, scales.stride(time));
        let mut solution = discretise(problem, model, method)?;
        let mut jump = None;
        if !problem.initial_history {
            let first = time.dt.unwrap_or_else(|| pace.limit(0.0));
            let dt = start::SHORT * scales.shortest(&solution.initial_motion()).min(first);
            jump = solution.start(dt)?;
        }
        let control = match time.dt {
            Some(dt) => StepControl::fixed(time, dt),
            None => StepControl::adaptive(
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
        Ok(Self { solution, grids, control, solves, starting_solves, jump, watch, advice })
    }

    /// The failure of the step to `time`, which is an instability if the energy shows one.
    fn failure(&self, breakdown: Breakdown, time: f64) -> Failure {
        let failure = Failure::new(self.clock(), time, breakdown);
        match self
            .watch
            .growth(&*self.solution, self.clock().now())
            .filter(|growth| growth.persists)
        {
            None => failure,
            growth => failure.of_instability(self.advice.instability.clone(), growth),
        }
    }
}

impl Solver for Galerkin {
    fn step(&mut self) -> Result<(), Failure> {
        let step = self.steps() + 1;
        while self.steps() < step {
            let time = self.control.next_step().time;
            let advanced = match self.control.has_stalled() {
                true => Err(Breakdown::blow_up()),
                false => self.solution.advance(&mut self.control),
            };
            advanced.map_err(|breakdown| self.failure(breakdown, time))?;
        }
        self.watch.after_step(&*self.solution, self.clock().now(), self.finished());
        Ok(())
    }

    fn clock(&self) -> &Clock {
        &self.control.clock
    }

    fn dt(&self) -> f64 {
        self.control.dt
    }

    fn save(&mut self) -> State {
        let mut state = State::default();
        self.control.save(&mut state);
        let (scheme, solves) =
            (self.solution.save(&mut state), self.solves.count() - self.starting_solves);
        State {
            records: json!({ "health": self.watch.save(), "solves": solves, "scheme": scheme }),
            ..state
        }
    }

    /// The factorisations are not stored, so the run goes on as an unbroken one would to within the
    /// tolerance of its linear solves.
    fn restore(&mut self, state: &State) -> Result<(), Misfit> {
        self.control.restore(state)?;
        self.solution.restore(state, &state.records["scheme"])?;
        self.solves.set_count(
            self.starting_solves.saturating_add(state.records["solves"].as_u64().unwrap_or(0)),
        );
        self.watch.restore(&state.records["health"], &*self.solution, self.control.clock.now());
        Ok(())
    }

    fn nodes(&self) -> usize {
        self.solution.nodes()
    }

    fn snapshot(&self) -> Snapshot {
        let Some((fluid, solids)) = self.grids.split_first() else {
            return Snapshot { time: self.time(), blocks: self.solution.triangle_blocks() };
        };
        let (cells, fluid_nodes) = nodes(fluid, |x| self.solution.fluid_at(x, true));
        let mut blocks = vec![fluid_block(&fluid.name, cells, &fluid_nodes)];
        for (body, grid) in solids.iter().enumerate() {
            let (cells, solid_nodes) = nodes(grid, |x| self.solution.solid_at(x));
            blocks.push(solid_block(&grid.name, body, cells, &solid_nodes));
        }
        Snapshot { time: self.time(), blocks }
    }

    fn sample_fluid(&self, x: &[f64]) -> Option<FluidSample> {
        let fluid = self.solution.fluid_at(x.try_into().ok()?, false)?;
        Some(FluidSample { velocity: fluid.velocity.into(), pressure: fluid.pressure })
    }

    fn sample_solid(&self, x: &[f64]) -> Option<SolidSample> {
        self.solution.solid_at(x.try_into().ok()?)
    }

    fn integrals(&self, surface: Surface) -> SideIntegrals {
        self.solution.boundary_integrals(label(surface))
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
fn check(problem: &Problem<2>, method: Method) -> Result<(), [&'static str; 2]> {
    const LINEARISE: &str = "set linearised = true";
    const ANOTHER: &str = "choose another scheme";
    let moving = !problem.linearised;
    let has_source = problem.fluid.iter().any(|fluid| fluid.mass_source.is_some());
    let nonlinear = || problem.solids.iter().filter(|solid| solid.law != Law::Linear);
    let is_nonlinear = nonlinear().next().is_some();
    let is_direct = matches!(
        method,
        Method::Monolithic(MonolithicOptions { solver: LinearSolver::Direct, .. })
    );
    let sides = || problem.fluid.iter().flat_map(|fluid| &fluid.grids).flat_map(|part| &part.sides);
    Err(match method {
        _ if problem.noise.is_some() => ["it takes no noise in the initial data", "remove [noise]"],
        _ if problem.solids.iter().any(|solid| solid.law == Law::Rigid) => {
            ["it takes no rigid body", "use \"amp\""]
        }
        _ if is_nonlinear && !is_direct => {
            ["it takes only linear solids", "use \"amp\", or \"monolithic\" with its direct solver"]
        }
        _ if nonlinear().any(|solid| solid.prestressed || solid.damping.beta > 0.0) => {
            ["it takes no prestress, and no β in the damping, in a nonlinear solid", "use \"amp\""]
        }
        _ if problem.fluid.iter().any(|fluid| !fluid.outlets.is_empty()) => {
            ["it takes no resistance and no Windkessel", "use \"amp\""]
        }
        _ if sides().any(|side| matches!(side, FluidSide::Pieces(_))) => {
            ["it takes no side in pieces", "use \"amp\", or describe the geometry in [mesh]"]
        }
        _ if problem.solids.iter().any(|solid| solid.elements.is_some() && !solid.has_fallback) => {
            ["it cuts the solid's cells into triangles", "remove the solid's `elements`"]
        }
        _ if problem.solids.iter().any(|solid| solid.is_static) => {
            ["it takes no static solid", "use \"amp\""]
        }
        Method::Monolithic(_) => return Ok(()),
        _ if problem.solids.is_empty() => {
            ["it couples a fluid to a solid, and the case has no solid", ANOTHER]
        }
        Method::DisplacementCorrection(_) if moving => {
            ["it is for Stokes flow on a fixed domain", LINEARISE]
        }
        Method::RobinRobin(RobinOptions { algorithm: Some(2), .. }) if moving => {
            ["Algorithm 2 is for a fixed domain", "take algorithm = 3, or set linearised = true"]
        }
        Method::PressureCorrection(_) if has_source => ["it takes no mass source", ANOTHER],
        Method::PressureCorrection(options)
            if moving && options.equations == Equations::Elastic =>
        {
            ["it holds the interface still", LINEARISE]
        }
        _ => return Ok(()),
    })
}

/// The scheme with its initial data.
fn discretise(
    problem: &Problem<2>,
    model: Model,
    method: Method,
) -> Result<Box<dyn Solution>, Diagnosis> {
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
            let channel = Channel::new(problem, options, &model.solves)?;
            PressureCorrection::new(channel, options).map(|scheme| Box::new(scheme) as _)
        }
    };
    Ok(solution?)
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

/// The cells of a grid, and a sample at each of its nodes.
fn nodes<T>(grid: &GridSpec<2>, sample: impl Fn(Point) -> Option<T>) -> (Cells, Vec<Node<T>>) {
    let [columns, rows] = grid.cells.map(|cells| cells + 1);
    let points = (0..rows).flat_map(|j| (0..columns).map(move |i| grid.point([i, j])));
    (Cells::Structured(vec![rows, columns]), points.map(|x| (x, sample(x))).collect())
}
