//! Noticing that a step has gone wrong, and telling why.

use super::Failure;
use super::coupled::Coupled;
use crate::fluid::Unsolved;
use crate::grid::overlap::OverlapError;
use crate::linalg::SolveError;
use crate::solid::Level;

/// An interface this many times faster than the pressure wave means strains of that size. A
/// linearised problem may be given any amplitude, so it gets more room.
const INTERFACE_SPEED_LIMIT: f64 = 10.0;
const LINEARISED_SPEED_LIMIT: f64 = 1e4;
/// A light solid near resonance can move very fast inside.
const INTERIOR_SPEED_LIMIT: f64 = 1e9;

pub(super) enum Symptom {
    Folded { grid: usize },
    Unconnected(OverlapError),
    Runaway { speed: f64 },
    NotFinite { quantity: &'static str },
    Stalled { quantity: &'static str, iterations: usize, reduction: f64 },
    TooFastForTheStep { speed: f64 },
    Unconverged { iterations: usize, residual: f64 },
}

pub(super) struct Trouble<const D: usize> {
    pub symptom: Symptom,
    pub place: [f64; D],
}

impl<const D: usize> From<Unsolved<D>> for Trouble<D> {
    fn from(Unsolved { quantity, error, place }: Unsolved<D>) -> Self {
        let symptom = match error {
            SolveError::NotFinite => Symptom::NotFinite { quantity },
            SolveError::Stalled { iterations, reduction } => {
                Symptom::Stalled { quantity, iterations, reduction }
            }
        };
        Self { symptom, place }
    }
}

impl<const D: usize> From<OverlapError> for Trouble<D> {
    fn from(error: OverlapError) -> Self {
        Self {
            place: std::array::from_fn(|k| error.place[k]),
            symptom: Symptom::Unconnected(error),
        }
    }
}

impl<const D: usize> Coupled<D> {
    /// Looks for a blow-up in the next level.
    pub(super) fn check_interface_speeds(&self) -> Result<(), Trouble<D>> {
        let limit = if self.linearised { LINEARISED_SPEED_LIMIT } else { INTERFACE_SPEED_LIMIT };
        for interface in &self.interfaces {
            let solid = &self.solids[interface.spec.solid];
            let (speed, place) = interface.fastest(solid);
            if speed > limit * solid.spec.material.p_speed() {
                return Err(Trouble { symptom: Symptom::Runaway { speed }, place });
            }
        }
        Ok(())
    }

    pub(super) fn check_solids(&self) -> Result<(), Trouble<D>> {
        let fault = self.solids.iter().find_map(|solid| {
            solid
                .find_speed_above(Level::Next, INTERIOR_SPEED_LIMIT * solid.spec.material.p_speed())
        });
        fault.map_or(Ok(()), |place| {
            Err(Trouble { symptom: Symptom::NotFinite { quantity: "solid's velocity" }, place })
        })
    }

    pub(super) fn diagnose(&self, trouble: Trouble<D>, dt: f64) -> Failure {
        let (symptom, usual_cause) = match &trouble.symptom {
            Symptom::Unconnected(error) => (error.symptom(), error.remedy_in_a_run()),
            &Symptom::Folded { grid } => (
                format!(
                    "grid \"{}\" folds",
                    self.fluid.as_ref().map_or("", |fluid| &fluid.spec.grids[grid].grid.name)
                ),
                "the interface has moved too far for the fluid's grid; lessen the load, stiffen the solid or deepen the fluid",
            ),
            Symptom::Runaway { speed } => (
                format!("the solution blows up (the interface's speed is {speed:.2e})"),
                "an instability of the coupling, or a load beyond linear elasticity; `ampfsi stability spectrum` tells which",
            ),
            Symptom::NotFinite { quantity } => (
                format!("the {quantity} is unbounded or not a number"),
                "a boundary or force expression has no finite value there at that time; check it",
            ),
            Symptom::Stalled { quantity, iterations, reduction } => (
                format!(
                    "the {quantity} solver stalls (its residual is {reduction:.1e} of the first after {iterations} iterations)"
                ),
                "badly skewed cells, or a tolerance below rounding error; look at the grid with `ampfsi grid`, or raise solver.tolerance",
            ),
            Symptom::Unconverged { iterations, residual } => (
                format!(
                    "the tractions still differ by {residual:.1e} after {iterations} sub-iterations"
                ),
                "the added mass of a light solid; raise coupling.tp-iterated.limit, or set coupling.scheme = \"amp\"",
            ),
            Symptom::TooFastForTheStep { speed } => (
                format!("the flow blows up (its speed is {speed:.2e})"),
                "the grid does not resolve the flow; refine it, or set fluid.artificial_viscosity",
            ),
        };
        let is_instability = !matches!(
            trouble.symptom,
            Symptom::Stalled { .. } | Symptom::NotFinite { .. } | Symptom::Unconverged { .. }
        );
        let coupling_cause =
            self.coupling.blow_up_cause().filter(|_| is_instability && !self.interfaces.is_empty());
        let courant = dt * self.limiting_rate();
        let cause = match coupling_cause {
            _ if courant > 1.01
                && (self.clock.spec.dt.is_some() || self.clock.spec.cfl > 1.0)
                && coupling_cause.is_none() =>
            {
                format!(
                    "the time step is {courant:.3} times the stable limit; lower time.dt or time.cfl"
                )
            }
            cause => cause.unwrap_or(usual_cause).to_owned(),
        };
        Failure {
            step: self.clock.steps + 1,
            time: self.clock.time + dt,
            place: trouble.place.to_vec(),
            symptom,
            cause,
            concerns_grids: matches!(
                trouble.symptom,
                Symptom::Folded { .. } | Symptom::Unconnected(_)
            ),
        }
    }
}
