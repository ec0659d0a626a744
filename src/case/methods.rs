//! The tables under `[coupling]` that hold the options of the comparison schemes.
//!
//! All are checked whichever scheme is chosen, since `ampfsi compare` uses them all.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::stepping::MAX_STEPS;
use crate::input::{Checked, Formula, Key, Scope};
use crate::problem::SubIterations;
use crate::rivals::options::{
    Advection, AlphaUpdate, DisplacementOptions, Elements, Equations, LinearSolver, Method,
    MonolithicOptions, ProjectionForm, ProjectionOptions, RobinOptions,
};

/// A Galerkin scheme, and the step that it takes unless `time.dt` gives one.
pub(super) type Galerkin = (Method, Option<f64>);

/// The options of "tp-iterated".
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct IteratedTable {
    /// The mismatch of the tractions at which a step ends, relative to the solid's waves; by
    /// default 1e-3.
    tolerance: Option<Formula>,
    /// The relaxation of each step's first sub-iteration; by default 0.01.
    relaxation: Option<Formula>,
    /// The run fails if a step needs more sub-iterations; by default 1000.
    limit: Option<Formula>,
}

/// The options of "monolithic".
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct MonolithicTable {
    /// The order in time: 1 as in the paper, which is the default, or 2.
    order: Option<Formula>,
    elements: Elements,
    solver: LinearSolver,
    advection: Advection,
    /// This scheme's time step, unless time.dt is given.
    dt: Option<Formula>,
}

/// The options of "displacement-correction".
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct DisplacementTable {
    /// The order of the extrapolation: 0, 1 or 2; by default 1.
    extrapolation: Option<Formula>,
    /// γ in the pressure stabilisation γ h²/μ (∇p, ∇q); by default 1e-3.
    stabilisation: Option<Formula>,
    /// This scheme's time step, unless time.dt is given.
    dt: Option<Formula>,
}

/// The options of "robin-robin".
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct RobinTable {
    /// 1, 2 or 3; by default 2 in a linearised case, and 3 otherwise.
    algorithm: Option<Formula>,
    elements: Elements,
    /// The Robin coefficient, or its first value; by default the solid's impedance z_p.
    alpha: Option<Formula>,
    update: AlphaUpdate,
    /// The weight of the kinematic error in the "scaled" update; by default 10.
    gamma: Option<Formula>,
    /// This scheme's time step, unless time.dt is given.
    dt: Option<Formula>,
}

/// The options of "pressure-correction".
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ProjectionTable {
    /// The order in time: 1, or by default 2.
    order: Option<Formula>,
    form: ProjectionForm,
    /// λ in the rotational correction λ μ ∇·v, between 0 and 1; by default 0.5.
    lambda: Option<Formula>,
    equations: Equations,
    /// The highest Fourier mode; by default a quarter of the cells along x, and at most 64.
    modes: Option<Formula>,
    /// The polynomial degree in each layer; by default half the fluid's cells along y, from 8 to 64.
    degree: Option<Formula>,
    /// This scheme's time step, unless time.dt is given.
    dt: Option<Formula>,
}

/// Reads the keys of one table.
pub(super) struct OptionReader<'a> {
    pub scope: &'a mut Scope,
    pub key: Key,
    pub end: f64,
}

impl OptionReader<'_> {
    fn whole(
        &mut self,
        given: &Option<Formula>,
        name: &str,
        range: [u32; 2],
    ) -> Checked<Option<usize>> {
        let whole = |formula| self.scope.whole(formula, &self.key.at(name), range);
        Ok(given.as_ref().map(whole).transpose()?.map(|number| number as usize))
    }

    fn positive(&mut self, given: &Option<Formula>, name: &str) -> Checked<Option<f64>> {
        self.scope.optional_positive(given, &self.key.at(name))
    }

    fn fraction(&mut self, given: &Option<Formula>, name: &str, default: f64) -> Checked<f64> {
        let holds = |value| value > 0.0 && value <= 1.0;
        let check = |formula| {
            self.scope.such_that(formula, &self.key.at(name), "above 0 and at most 1", holds)
        };
        given.as_ref().map_or(Ok(default), check)
    }

    fn with_step(self, method: Method, dt: &Option<Formula>) -> Checked<Galerkin> {
        Ok((method, self.scope.fraction_of_run(dt, &self.key.at("dt"), self.end, MAX_STEPS)?))
    }
}

impl IteratedTable {
    pub fn build(&self, mut read: OptionReader) -> Checked<SubIterations> {
        Ok(SubIterations {
            tolerance: read.fraction(&self.tolerance, "tolerance", 1e-3)?,
            relaxation: read.fraction(&self.relaxation, "relaxation", 0.01)?,
            limit: read.whole(&self.limit, "limit", [1, 1_000_000])?.unwrap_or(1000),
        })
    }
}

impl MonolithicTable {
    pub fn build(&self, mut read: OptionReader) -> Checked<Galerkin> {
        let Self { elements, solver, advection, .. } = *self;
        if solver != LinearSolver::Direct && advection == Advection::SemiImplicit {
            let predicate = "is MINRES, which needs the symmetric matrix of explicit advection";
            let remedy = "set solver = \"direct\", or advection = \"explicit\"";
            return Err(read.key.at("solver").fault(predicate, remedy));
        }
        let second_order = read.whole(&self.order, "order", [1, 2])? == Some(2);
        let options = MonolithicOptions { second_order, elements, solver, advection };
        read.with_step(Method::Monolithic(options), &self.dt)
    }
}

impl DisplacementTable {
    pub fn build(&self, mut read: OptionReader) -> Checked<Galerkin> {
        let options = DisplacementOptions {
            extrapolation: read.whole(&self.extrapolation, "extrapolation", [0, 2])?.unwrap_or(1),
            stabilisation: read.positive(&self.stabilisation, "stabilisation")?.unwrap_or(1e-3),
        };
        read.with_step(Method::DisplacementCorrection(options), &self.dt)
    }
}

impl RobinTable {
    pub fn build(&self, mut read: OptionReader) -> Checked<Galerkin> {
        let options = RobinOptions {
            algorithm: read.whole(&self.algorithm, "algorithm", [1, 3])?,
            elements: self.elements,
            alpha: read.positive(&self.alpha, "alpha")?,
            update: self.update,
            gamma: read.positive(&self.gamma, "gamma")?.unwrap_or(10.0),
        };
        read.with_step(Method::RobinRobin(options), &self.dt)
    }
}

impl ProjectionTable {
    pub fn build(&self, mut read: OptionReader) -> Checked<Galerkin> {
        let options = ProjectionOptions {
            second_order: read.whole(&self.order, "order", [1, 2])? != Some(1),
            form: self.form,
            lambda: read.fraction(&self.lambda, "lambda", 0.5)?,
            equations: self.equations,
            modes: read.whole(&self.modes, "modes", [1, 512])?,
            degree: read.whole(&self.degree, "degree", [2, 256])?,
        };
        read.with_step(Method::PressureCorrection(options), &self.dt)
    }
}
