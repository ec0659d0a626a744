//! A convergence study: one case at several values of its parameter `n`.
//!
//! Errors are measured against the exact solution. A case with none is compared, level by level,
//! with the next finer one: at the nodes that they share, or on overlapping grids, whose strips
//! and holes change with `n`, by interpolation.

use ndarray::{Array2, aview1};

use super::{Run, instability};
use crate::case::Case;
use crate::exact::{Accuracy, Norms};
use crate::input::CaseError;
use crate::problem::{Stepper, with_problem};
use crate::snapshot::{Block, Medium, Snapshot};
use crate::solver::{Failure, Solver};

/// The result at one resolution.
pub(crate) struct StudyLevel {
    pub n: u32,
    pub steps: u64,
    pub dt: f64,
    pub nodes: usize,
    pub accuracy: Accuracy,
}

pub(crate) struct Study {
    /// Coarsest first, all with one viscous stepper.
    cases: Vec<(u32, Case)>,
    pub stepper: Option<Stepper>,
    pub levels: Vec<StudyLevel>,
    /// About the health of each level that has run.
    pub warnings: Vec<String>,
}

/// Why a study stopped before its last level.
pub(crate) enum Stop {
    Refused(CaseError),
    Failed(u32, Failure),
}

impl Study {
    /// Checks every level before any is run. The `resolutions` are distinct and increasing.
    pub fn new(case: &Case, resolutions: &[u32]) -> Result<Self, CaseError> {
        if case.mesh().is_some() {
            let cause = "a study compares nested grids, and the case has a mesh";
            return Err(CaseError::new(
                cause,
                "use `ampfsi compare`, which measures errors on any mesh",
            ));
        }
        let at = |&n: &u32| Ok((n, case.set("n", n)?));
        let mut cases = resolutions.iter().map(at).collect::<Result<Vec<_>, CaseError>>()?;
        for pair in cases.windows(2) {
            check_refinement(&pair[0], &pair[1], case.exact().is_none() && !is_composite(case))?;
        }
        // Beside an implicit solid the step need not fall with the spacing, and would hide the order.
        let coarsest =
            cases.first().map_or(0.0, |(n, case)| case.time().resolution / f64::from(*n));
        for (n, level) in &mut cases {
            let is_implicit = with_problem!(level.any_problem(), own => own.solids.iter().any(|solid| solid.is_implicit));
            if is_implicit && level.time().dt.is_none() {
                let resolution = level.time().resolution.max(coarsest * f64::from(*n));
                *level = level.set("time.resolution", resolution)?;
            }
        }
        // The viscous CFL number grows with n, so `auto` could change steppers along the way.
        let mut stepper = None;
        for (_, case) in cases.iter_mut().rev() {
            let chosen = Run::set_up(case)?.simulation().numbers().map(|numbers| numbers.stepper);
            stepper = stepper.or(chosen.filter(|_| case.any_problem().has_fluid()));
            if let Some(stepper) = stepper {
                *case = case.set("fluid.stepper", stepper.name())?;
            }
        }
        Ok(Self { cases, stepper, levels: Vec::new(), warnings: Vec::new() })
    }

    /// The case at its finest level.
    pub fn finest(&self) -> &Case {
        &self.cases[self.cases.len() - 1].1
    }

    /// The orders between the two finest levels, where the error is nearest its asymptote.
    pub fn finest_orders(&self) -> [Option<f64>; 5] {
        orders(&self.levels[self.levels.len().saturating_sub(2)..])
    }

    /// Runs the levels in turn, and calls `watch` with `n` after every step.
    pub fn run(&mut self, mut watch: impl FnMut(u32, &dyn Solver)) -> Result<(), Stop> {
        let mut coarser: Option<(StudyLevel, Snapshot)> = None;
        for (n, case) in &self.cases {
            let mut simulation = case.solver().map_err(Stop::Refused)?;
            while !simulation.finished() {
                simulation.step().map_err(|failure| {
                    Stop::Failed(*n, instability::explain(case, &*simulation, None, failure))
                })?;
                watch(*n, &*simulation);
            }
            let warnings = instability::health(case, &*simulation, None).warnings;
            self.warnings.extend(warnings.iter().map(|warning| format!("at n = {n}, {warning}")));
            let snapshot = simulation.snapshot();
            let (steps, dt, nodes) = (simulation.steps(), simulation.dt(), simulation.nodes());
            let level = StudyLevel { n: *n, steps, dt, nodes, accuracy: Accuracy::default() };
            if let Some(exact) = case.exact() {
                self.levels.push(StudyLevel { accuracy: exact.accuracy(&snapshot), ..level });
                continue;
            }
            if let Some((level, coarse)) = coarser.take() {
                let reference = match is_composite(case) {
                    true => resample(&*simulation, &coarse),
                    false => restrict(&snapshot, &coarse),
                };
                let accuracy = Accuracy::between(&coarse, &reference);
                self.levels.push(StudyLevel { accuracy, ..level });
            }
            coarser = Some((level, snapshot));
        }
        Ok(())
    }
}

impl StudyLevel {
    /// The errors, without those that have no order: of rounding, or in a field that is zero.
    pub fn significant_errors(&self) -> [Option<f64>; 5] {
        const ROUNDING: f64 = 1e-12;
        let Norms { p, v, u_solid, v_solid, stress_solid, .. } = self.accuracy.scales;
        let (stress, speed) = (p.max(stress_solid), v.max(v_solid));
        let scales = [stress, speed, u_solid, speed, stress];
        let errors = self.accuracy.errors.values();
        let own = self.accuracy.scales.values();
        std::array::from_fn(|field| {
            Some(errors[field]).filter(|&e| e > ROUNDING * scales[field] && own[field] > 0.0)
        })
    }
}

/// The order of each field: the least-squares slope of −log error against log n.
pub(crate) fn orders(levels: &[StudyLevel]) -> [Option<f64>; 5] {
    std::array::from_fn(|field| {
        let point = |level: &StudyLevel| {
            Some((f64::from(level.n).ln(), level.significant_errors()[field]?.ln()))
        };
        let points: Vec<_> = levels.iter().map(point).collect::<Option<_>>()?;
        let mean = points.iter().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
        let covariance: f64 = points.iter().map(|(x, y)| (x - mean) * y).sum();
        let variance: f64 = points.iter().map(|(x, _)| (x - mean).powi(2)).sum();
        (points.len() > 1).then(|| -covariance / variance)
    })
}

fn check_refinement(
    coarse: &(u32, Case),
    fine: &(u32, Case),
    nested: bool,
) -> Result<(), CaseError> {
    let levels = format!("n = {} and n = {}", coarse.0, fine.0);
    let [coarse, fine] = [coarse, fine].map(|(_, case)| case.cells().concat());
    if coarse == fine {
        let remedy = "write the grids' cells in terms of n, such as cells = [\"2*n\", \"n\"]";
        return Err(CaseError::new(format!("{levels} give the same grids"), remedy));
    }
    if nested && !fine.iter().zip(&coarse).all(|(fine, coarse)| fine.is_multiple_of(*coarse)) {
        let cause =
            format!("the case has no exact solution, and the grids of {levels} are not nested");
        return Err(CaseError::new(cause, "choose --levels at which every count of cells doubles"));
    }
    Ok(())
}

/// The values of `fine` at the nodes of `coarse`.
fn restrict(fine: &Snapshot, coarse: &Snapshot) -> Snapshot {
    let mut restricted = coarse.clone();
    for (block, fine) in restricted.blocks.iter_mut().zip(&fine.blocks) {
        block.restrict_from(fine);
    }
    restricted
}

fn is_composite(case: &Case) -> bool {
    let problem = case.any_problem();
    case.cells().len() > usize::from(problem.has_fluid()) + problem.solid_names().len()
}

/// The solution of `fine` at the nodes of `coarse`. Those that lie outside it become unused.
fn resample(fine: &dyn Solver, coarse: &Snapshot) -> Snapshot {
    let mut sampled = coarse.clone();
    for Block { reference, position, used, velocity, medium, .. } in &mut sampled.blocks {
        for (node, used) in used.indexed_iter_mut().filter(|(_, used)| **used) {
            let at = |points: &Array2<f64>| points.row(node).to_vec();
            let set = |field: &mut Array2<f64>, values: &[f64]| {
                field.row_mut(node).assign(&aview1(values))
            };
            let found = match medium {
                Medium::Fluid { pressure, .. } => fine.sample_fluid(&at(position)).map(|sample| {
                    pressure[node] = sample.pressure;
                    sample.velocity
                }),
                Medium::Solid { displacement, stress, .. } => {
                    fine.sample_solid(&at(reference)).map(|sample| {
                        set(displacement, &sample.displacement);
                        set(stress, &sample.stress);
                        sample.velocity
                    })
                }
            };
            *used = found.inspect(|found| set(velocity, found)).is_some();
        }
    }
    sampled
}
