//! `[time]`, `[solver]` and `[noise]`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::input::{Checked, Formula, Key, Scope};
use crate::problem::{Noise, TimeSpec};
use crate::solver::LEAST_SWEEP_STEPS;

/// More steps than any run could take, and few enough to count exactly in an `f64`.
pub(super) const MAX_STEPS: f64 = 1e12;

/// The length of the run, which starts at t = 0, and of its steps.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct TimeTable {
    /// The final time.
    end: Formula,
    /// The fraction of its limits that a step takes: from waves, advection, the data and the error.
    #[serde(default = "default_cfl")]
    cfl: Formula,
    /// A fixed step in place of those limits, shortened so that whole steps reach the end.
    dt: Option<Formula>,
    /// A cap on the step that the limits give.
    max_dt: Option<Formula>,
    /// The fewest steps in half a period of the data or of the solution; by default 16.
    resolution: Option<Formula>,
    /// Ends the run early, once its point probes and forces are "steady" or "periodic".
    stop: Option<Settled>,
    /// The share of their size by which they may then still change; by default 0.002.
    stop_tolerance: Option<Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Settled {
    /// They have stood still for the last fifth of the time so far.
    Steady,
    /// Their last three periods agree.
    Periodic,
}

/// When a run may end early.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub when: Settled,
    pub tolerance: f64,
}

/// A slow approach leaves several times the last change, which is then still within a per cent.
const STOP_TOLERANCE: f64 = 0.002;

fn default_cfl() -> Formula {
    0.9.into()
}

impl TimeTable {
    /// `has_signals` says whether the case has a point probe or a force.
    pub fn stop(&self, has_signals: bool, scope: &mut Scope, key: &Key) -> Checked<Option<Stop>> {
        let tolerance = scope.optional_positive(&self.stop_tolerance, &key.at("stop_tolerance"))?;
        match self.stop {
            None if tolerance.is_some() => Err(key
                .at("stop_tolerance")
                .fault("needs `stop`", "add stop = \"steady\", or remove it")),
            Some(_) if !has_signals => Err(key
                .at("stop")
                .fault("has nothing to watch", "add a probe at a point, or a force")),
            when => {
                Ok(when.map(|when| Stop { when, tolerance: tolerance.unwrap_or(STOP_TOLERANCE) }))
            }
        }
    }

    pub fn build(&self, scope: &mut Scope, key: &Key) -> Checked<TimeSpec> {
        let end = scope.positive(&self.end, &key.at("end"))?;
        let cfl = scope.positive(&self.cfl, &key.at("cfl"))?;
        if cfl > 1.0 {
            scope
                .warnings
                .push(format!("time.cfl is {cfl}; above 1 the explicit steps are unstable"));
        }
        let resolution = scope.optional_positive(&self.resolution, &key.at("resolution"))?;
        if resolution.is_some() && self.dt.is_some() {
            let fault = key.at("resolution").fault("has no effect beside `dt`", "remove either");
            return Err(fault);
        }
        let resolution = resolution.unwrap_or(LEAST_SWEEP_STEPS);
        if !(LEAST_SWEEP_STEPS..=MAX_STEPS).contains(&resolution) {
            let predicate = format!("must lie between {LEAST_SWEEP_STEPS} and {MAX_STEPS:e}");
            return Err(key.at("resolution").fault(predicate, "for longer steps, give `dt`"));
        }
        let mut step = |given, name| scope.fraction_of_run(given, &key.at(name), end, MAX_STEPS);
        let [dt, max_dt] = [step(&self.dt, "dt")?, step(&self.max_dt, "max_dt")?];
        Ok(TimeSpec { end, cfl, dt, max_dt, resolution })
    }
}

/// The linear solvers.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct SolverTable {
    /// The error left by a linear solve, relative to the size of its solution. Without it,
    /// the error is kept well below that of the time step.
    tolerance: Option<Formula>,
}

impl SolverTable {
    pub fn tolerance(&self, scope: &mut Scope, key: &Key) -> Checked<Option<f64>> {
        let holds = |tolerance| tolerance > 0.0 && tolerance < 1.0;
        let read =
            |formula| scope.such_that(formula, &key.at("tolerance"), "between 0 and 1", holds);
        self.tolerance.as_ref().map(read).transpose()
    }
}

/// Random noise in the initial data, for testing stability.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct NoiseTable {
    /// The largest change of a velocity component; stresses change by z_p times as much.
    amplitude: Formula,
    /// The same seed gives the same noise.
    seed: Formula,
}

impl Default for NoiseTable {
    fn default() -> Self {
        Self { amplitude: 0.0.into(), seed: 1.0.into() }
    }
}

impl NoiseTable {
    pub fn build(&self, scope: &mut Scope, key: &Key) -> Checked<Option<Noise>> {
        let amplitude = scope.not_negative(&self.amplitude, &key.at("amplitude"))?;
        let seed = scope.whole(&self.seed, &key.at("seed"), [0, u32::MAX])?.into();
        Ok((amplitude > 0.0).then_some(Noise { amplitude, seed }))
    }
}
