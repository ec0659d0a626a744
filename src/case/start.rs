//! Starting a simulation of a case, and reading its results.

use std::sync::Arc;

use super::error::{Fault, Key};
use super::{Case, CaseError, Probe};
use crate::coupling::Coupling;
use crate::exact::Accuracy;
use crate::problem::Problem;
use crate::simulation::{SetupError, Simulation};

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
        self.start(self.problem())
    }

    /// The case at t = 0, with a coupling of your own.
    pub fn simulation_with(
        &self,
        coupling: impl Coupling + 'static,
    ) -> Result<Simulation, CaseError> {
        self.start(Problem { coupling: Arc::new(coupling), ..self.problem() })
    }

    /// The case's probes in the order of their names. Call it before the first step.
    pub fn probes(&self, simulation: &Simulation) -> Result<Vec<Probe>, CaseError> {
        let place = |request| Probe::place(request, simulation, self.file.linearised);
        let placed: Result<_, _> = self.built.probes.iter().map(place).collect();
        placed.map_err(|fault| self.document.explain(fault))
    }

    /// The present errors of a simulation of this case, if the case has an exact solution.
    pub fn accuracy(&self, simulation: &Simulation) -> Option<Accuracy> {
        self.exact().map(|exact| exact.accuracy(&simulation.snapshot()))
    }

    fn start(&self, problem: Problem<2>) -> Result<Simulation, CaseError> {
        Simulation::new(problem).map_err(|error| {
            let text = error.to_string();
            let (message, remedy) = text.rsplit_once("; ").unwrap_or((&text, ""));
            match self.culprit(&error) {
                Some(key) => self
                    .document
                    .explain(Fault { message: message.into(), ..key.fault("", remedy) }),
                None => CaseError::new(message, remedy),
            }
        })
    }

    fn culprit(&self, error: &SetupError) -> Option<Key> {
        let SetupError::Folded { grid, .. } = error else { return None };
        let solid = self.file.solids().into_iter().find(|(name, ..)| name == grid);
        Some(solid.map_or(Key::new("fluid"), |(_, key, _)| key).at("grid"))
    }
}
