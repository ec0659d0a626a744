//! Starting a simulation of a case, and reading its results.

use std::sync::Arc;

use super::error::Fault;
use super::{Case, CaseError, Probe, Sketch};
use crate::coupling::Coupling;
use crate::exact::Accuracy;
use crate::fem;
use crate::problem::Problem;
use crate::simulation::{SetupError, Simulation, Solver};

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
        if self.built.galerkin.is_some() {
            return Err(
                self.refuse("is not a finite-difference scheme, which this needs; use \"amp\"")
            );
        }
        self.start(self.problem())
    }

    /// The problem, if its time step is a fixed sequence of finite-difference stages.
    pub(crate) fn linear_step_problem(&self) -> Result<Problem<2>, CaseError> {
        if self.built.galerkin.is_some() || self.built.problem.sub_iterations.is_some() {
            return Err(self.refuse("cannot be analysed; use \"amp\", \"tp\" or \"atp\""));
        }
        self.refuse_additions().map(|()| self.problem())
    }

    fn refuse_additions(&self) -> Result<(), CaseError> {
        let Some(addition) = self.built.additions.first() else { return Ok(()) };
        Err(self
            .refuse(&format!("cannot run this case: it takes no {addition}; use \"monolithic\"")))
    }

    /// The case at t = 0, with whichever scheme it names.
    pub(crate) fn solver(&self) -> Result<Box<dyn Solver>, CaseError> {
        let Some((method, dt)) = self.built.galerkin else {
            return Ok(Box::new(self.simulation()?));
        };
        let mut problem = self.problem();
        let capped = |dt: f64| problem.time.max_dt.map_or(dt, |most| dt.min(most));
        problem.time.dt = problem.time.dt.or(dt.map(capped));
        match fem::Run::new(&problem, &self.built.additions, method) {
            Ok(run) => Ok(Box::new(self.watched(run))),
            Err(cause) => Err(self.refuse(&format!("cannot run this case: {cause}"))),
        }
    }

    /// Tells a solver's watch what the case asks for: its forces, and any exact solution, which is
    /// one of linear elasticity.
    fn watched<S: Solver>(&self, mut solver: S) -> S {
        for force in self.forces() {
            force.sides.iter().for_each(|&side| solver.watch_mut().add_wall(&force.name, side));
        }
        if self.exact().is_some() {
            solver.watch_mut().allow_any_strain();
        }
        solver
    }

    /// Blames the scheme, with a text of the form "predicate; remedy".
    fn refuse(&self, text: &str) -> CaseError {
        let (predicate, remedy) = text.split_once("; ").unwrap_or((text, "choose another scheme"));
        CaseError::new(format!("the scheme \"{}\" {predicate}", self.scheme().name()), remedy)
    }

    /// The case at t = 0, with a coupling of your own.
    pub fn simulation_with(
        &self,
        coupling: impl Coupling + 'static,
    ) -> Result<Simulation, CaseError> {
        self.start(Problem { coupling: Arc::new(coupling), sub_iterations: None, ..self.problem() })
    }

    /// The case's probes in the order of their names. Call it before the first step.
    pub fn probes(&self, simulation: &Simulation) -> Result<Vec<Probe>, CaseError> {
        self.place_probes(simulation)
    }

    pub(crate) fn place_probes(&self, simulation: &dyn Solver) -> Result<Vec<Probe>, CaseError> {
        let place = |request| Probe::place(request, simulation, self.file.linearised);
        let placed: Result<_, _> = self.built.probes.iter().map(place).collect();
        placed.map_err(|fault| self.document.explain(fault))
    }

    /// The present errors of a simulation of this case, if the case has an exact solution.
    pub fn accuracy(&self, simulation: &Simulation) -> Option<Accuracy> {
        self.exact().map(|exact| exact.accuracy(&simulation.snapshot()))
    }

    fn start(&self, problem: Problem<2>) -> Result<Simulation, CaseError> {
        self.refuse_additions()?;
        Simulation::new(problem).map(|simulation| self.watched(simulation)).map_err(|error| {
            let text = error.to_string();
            let (message, remedy) = text.rsplit_once("; ").unwrap_or((&text, ""));
            match (self.cuts(), &error) {
                (Err(unconnected), _) => unconnected,
                (Ok(mut cuts), SetupError::Folded { grid, place }) => {
                    cuts.retain(|cut| cut.grid.name == *grid);
                    self.blame_grid(
                        grid,
                        message,
                        remedy,
                        Sketch::at([place[0], place[1]]).grids(cuts),
                    )
                }
                _ => CaseError::new(message, remedy),
            }
        })
    }

    /// Points at the key that made the grid of this name.
    pub(super) fn blame_grid(
        &self,
        grid: &str,
        message: &str,
        remedy: &str,
        sketch: Sketch,
    ) -> CaseError {
        let found = self.built.grid_keys.iter().find(|(name, _)| name == grid);
        let key = found.map(|(_, key)| key.clone()).unwrap_or_default();
        let fault = Fault { message: message.into(), ..key.fault("", remedy) };
        self.document.explain(fault.sketched(sketch))
    }
}
