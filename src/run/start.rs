//! Starting a simulation of a case, and reading its results.

use std::sync::Arc;

use super::Probe;
use crate::case::Case;
use crate::diagnosis::Diagnosis;
use crate::exact::Accuracy;
use crate::geometry::Sketch;
use crate::input::CaseError;
use crate::problem::{AnyProblem, Coupling, Problem, with_problem};
use crate::rivals::Galerkin;
use crate::simulation::{SetupError, Simulation, with_fallbacks};
use crate::solver::{Numbers, Solver};
use crate::stability::local::Verdict;
use crate::stability::spectrum::SpectrumError;

impl Case {
    /// The case at t = 0, with the coupling that it names.
    ///
    /// ```
    /// let case = ampfsi::Case::load("longitudinal-piston")?.set("n", 20)?;
    /// let mut simulation = case.simulation()?;
    /// simulation.run()?;
    /// let accuracy = case.accuracy(&simulation).expect("the piston has an exact solution");
    /// assert!(accuracy.errors.v < 0.01 * accuracy.scales.v);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn simulation(&self) -> Result<Simulation, CaseError> {
        if self.galerkin().is_some() {
            return Err(self.refuse(
                ["is not a finite-difference scheme, which this needs", "use \"amp\""].into(),
            ));
        }
        self.start(self.any_problem().clone())
    }

    /// The problem, if its time step is a fixed sequence of finite-difference stages.
    pub(crate) fn linear_step_problem(&self) -> Result<&AnyProblem, CaseError> {
        let problem = self.any_problem();
        if self.galerkin().is_some() || with_problem!(problem, own => own.sub_iterations.is_some())
        {
            return Err(
                self.refuse(["cannot be analysed", "use \"amp\", \"tp\" or \"atp\""].into())
            );
        }
        with_problem!(problem, own => SetupError::check_supported(own))
            .map_err(|error| self.cannot_run(error.diagnosis()))?;
        Ok(problem)
    }

    /// The case at t = 0, with whichever scheme it names.
    pub(crate) fn solver(&self) -> Result<Box<dyn Solver>, CaseError> {
        let Some((method, dt)) = self.galerkin() else {
            return Ok(self.simulation()?.into_solver());
        };
        if self.ranks().are_several() {
            return Err(self.refuse(
                [
                    "runs on one rank only",
                    "start it without a launcher, or set coupling.scheme = \"amp\"",
                ]
                .into(),
            ));
        }
        let scheme = format!("the scheme \"{}\"", self.scheme_name());
        let mut problem = self.in_plane(&scheme, "set coupling.scheme = \"amp\"")?.clone();
        let capped = |dt: f64| problem.time.max_dt.map_or(dt, |most| dt.min(most));
        problem.time.dt = problem.time.dt.or(dt.map(capped));
        let mut solver = Galerkin::new(&problem, method).map_err(|why| self.cannot_run(why))?;
        self.instruct_watch(&mut solver);
        Ok(Box::new(solver))
    }

    /// Tells a solver's watch what the case asks for: its forces, and any exact solution, which is
    /// one of linear elasticity.
    fn instruct_watch(&self, solver: &mut dyn Solver) {
        for force in self.forces() {
            force.sides.iter().for_each(|&side| solver.watch_mut().add_wall(&force.name, side));
        }
        if self.exact().is_some() {
            solver.watch_mut().allow_any_strain();
        }
    }

    /// Blames the scheme, which is the subject of the cause.
    fn refuse(&self, Diagnosis { cause, remedy }: Diagnosis) -> CaseError {
        CaseError::new(format!("the scheme \"{}\" {cause}", self.scheme_name()), remedy)
    }

    fn cannot_run(&self, why: Diagnosis) -> CaseError {
        self.refuse(why.prefixed("cannot run this case: "))
    }

    /// The case at t = 0, with a coupling of your own.
    pub fn simulation_with(
        &self,
        coupling: impl Coupling + 'static,
    ) -> Result<Simulation, CaseError> {
        let coupling = Arc::new(coupling);
        self.start(with_problem!(self.any_problem(), own => {
            with_fallbacks(Problem { coupling, sub_iterations: None, ..own.clone() }).into()
        }))
    }

    /// The case's probes in the order of their names. Call it before the first step.
    pub fn probes(&self, simulation: &Simulation) -> Result<Vec<Probe>, CaseError> {
        self.place_probes(simulation.solver())
    }

    pub(crate) fn place_probes(&self, simulation: &dyn Solver) -> Result<Vec<Probe>, CaseError> {
        let linearised = with_problem!(self.any_problem(), own => own.linearised);
        let place = |request| Probe::place(request, simulation, linearised);
        let placed: Result<_, _> = self.probe_requests().iter().map(place).collect();
        placed.map_err(|fault| self.explain(fault))
    }

    /// The present errors of a simulation of this case, if the case has an exact solution.
    pub fn accuracy(&self, simulation: &Simulation) -> Option<Accuracy> {
        self.exact().map(|exact| exact.accuracy(&simulation.snapshot()))
    }

    /// The verdict of the local problems, which are those of the plane.
    pub(crate) fn local_verdict(
        &self,
        numbers: &Numbers,
    ) -> Result<Option<Verdict>, SpectrumError> {
        self.any_problem().plane().map_or(Ok(None), |problem| Verdict::of(problem, numbers))
    }

    fn start(&self, problem: AnyProblem) -> Result<Simulation, CaseError> {
        let mut simulation =
            Simulation::among(self.ranks(), problem).map_err(|error| self.explain_setup(&error))?;
        self.instruct_watch(simulation.solver_mut());
        Ok(simulation)
    }

    fn explain_setup(&self, error: &SetupError) -> CaseError {
        let diagnosis = error.diagnosis();
        match (error, self.cuts()) {
            (SetupError::Unsupported(_), _) => self.cannot_run(diagnosis),
            (_, Err(unconnected)) => unconnected,
            (SetupError::Folded { grid, place }, Ok(mut cuts)) => {
                cuts.retain(|cut| cut.grid.name == *grid);
                let sketch =
                    (self.dimension() == 2).then(|| Sketch::at([place[0], place[1]]).grids(cuts));
                self.blame_grid(grid, &diagnosis.cause, &diagnosis.remedy, sketch)
            }
            _ => CaseError::new(diagnosis.cause, diagnosis.remedy),
        }
    }
}
