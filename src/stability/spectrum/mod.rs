//! The growth factors of the production time step, linearised about rest.
//!
//! With every datum removed, a step is a linear map T of the solver's state, and a disturbance
//! grows by the largest |A| among the eigenvalues A of T. These crowd against the unit circle, and
//! a growth of 10⁻⁶ a step matters, so they are computed directly wherever that is affordable.

mod arnoldi;
mod dense;
mod error;
mod factor;
mod fourier;
mod mirror;
mod rest;
mod state;
mod step;

pub(crate) use error::SpectrumError;
pub(crate) use factor::{Factor, NEUTRAL};
pub(crate) use mirror::Mode;
pub(crate) use rest::fix_step;

use crate::problem::{AnyProblem, Problem};
use crate::simulation::Simulation;
use crate::snapshot::Snapshot;
use crate::solver::Numbers;
use factor::{Eigenpairs, STEADY, worse_first};
use step::LinearStep;

/// Errors of the linear solves are errors in the step's matrix. The second tolerance serves where
/// the first is out of reach.
const SOLVER_TOLERANCES: [f64; 2] = [1e-14, 1e-10];
/// The most unknowns of a matrix that is decomposed by default, and when the user names the method.
/// They are conventions that bound a cost which grows as the cube of the size.
const DENSE_LIMITS: [usize; 2] = [2000, 6000];
/// Growth is certain once it exceeds the residual this many times. The step is not a normal
/// operator, so an eigenvalue can be wrong by more than its residual. The factor is a convention: a
/// larger one leaves more cases undecided.
const RESIDUAL_MARGIN: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// All factors, from one small matrix for each Fourier mode along a periodic axis.
    Fourier,
    /// All factors, from the matrix of the whole step.
    Dense,
    /// The leading factors, from restarted Arnoldi on a power of the step.
    Arnoldi,
}

#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    /// By default, the first that applies.
    pub method: Option<Method>,
    /// Arnoldi stops after about this many steps, converged or not.
    pub max_steps: usize,
    /// The numbers of waves that the Fourier method takes; by default all.
    pub waves: Option<&'a [usize]>,
}

impl Options<'_> {
    pub const DEFAULT: Self = Self { method: None, max_steps: 20_000, waves: None };
}

pub(crate) struct Spectrum {
    pub method: Method,
    /// By falling modulus, with the states of rest last.
    pub factors: Vec<Factor>,
    /// The real part of the first factor's mode, scaled to a largest speed of one.
    pub mode: Snapshot,
    /// ‖T x − A x‖/‖A x‖ for that mode, with T the real step.
    pub residual: f64,
    pub converged: bool,
    pub unknowns: usize,
    /// How often the step was called.
    pub steps: usize,
    pub numbers: Numbers,
}

impl Spectrum {
    /// `progress` is told the fraction done.
    pub fn of<const D: usize>(
        mut problem: Problem<D>,
        options: Options,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, SpectrumError>
    where
        Problem<D>: Into<AnyProblem>,
    {
        let numbers = Simulation::new(problem.clone())?.numbers();
        fix_step(&mut problem, &numbers);
        with_tightest_solves(|tolerance| {
            let step = LinearStep::new(rest::started(problem.clone(), tolerance)?)?;
            Self::of_step(step, numbers.clone(), options, progress)
        })
    }

    fn of_step(
        mut step: LinearStep,
        numbers: Numbers,
        options: Options,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Self, SpectrumError> {
        let (method, Eigenpairs { mut factors, worst: (value, vector), converged }) =
            solve(&mut step, options, progress)?;
        dense::finite(factors.iter().map(|factor| factor.value).collect())?;
        factors.sort_by(|a, b| worse_first(a.value, b.value));
        let image = step.apply_complex(&vector)?;
        let misfit: f64 = image.iter().zip(&vector).map(|(y, x)| (y - value * x).norm_sqr()).sum();
        let size: f64 = vector.iter().map(|x| (value * x).norm_sqr()).sum();
        Ok(Self {
            method,
            factors,
            mode: step.picture(&vector),
            residual: (misfit / size).sqrt(),
            converged,
            unknowns: step.len(),
            steps: step.calls,
            numbers,
        })
    }

    /// The spectral radius: the largest growth a step.
    pub fn growth(&self) -> f64 {
        self.factors.iter().map(|factor| factor.value.norm()).fold(0.0, f64::max)
    }

    /// `None` if the iteration stopped early, or the growth is within reach of the residual.
    pub fn is_stable(&self) -> Option<bool> {
        let excess = self.growth() - 1.0 - NEUTRAL;
        let is_certain =
            if excess > 0.0 { excess > RESIDUAL_MARGIN * self.residual } else { self.converged };
        is_certain.then_some(excess <= 0.0)
    }

    /// The factors that are not states of rest, without repeats and mirror images.
    pub fn distinct_factors(&self) -> Vec<Factor> {
        let mut factors: Vec<_> = self.factors.iter().filter(|f| !f.is_steady()).copied().collect();
        factors.iter_mut().for_each(|factor| factor.value.im = factor.value.im.abs());
        factors.dedup_by(|a, b| a.waves == b.waves && (a.value - b.value).norm() < STEADY);
        factors
    }

    /// The grid and the point at which the first factor's mode is fastest.
    pub fn peak(&self) -> Option<(&str, Vec<f64>)> {
        let nodes = self.mode.blocks.iter().flat_map(|block| {
            let values = block.velocity.rows().into_iter().zip(block.reference.rows());
            let used = values.zip(&block.used).filter(|(_, used)| **used);
            used.map(|((v, x), _)| (step::speed(v), block.name.as_str(), x))
        });
        nodes.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, grid, at)| (grid, at.to_vec()))
    }
}

fn with_tightest_solves<T>(
    attempt: impl Fn(f64) -> Result<T, SpectrumError>,
) -> Result<T, SpectrumError> {
    let [tight, loose] = SOLVER_TOLERANCES;
    match attempt(tight) {
        Err(SpectrumError::Step(_)) => attempt(loose),
        outcome => outcome,
    }
}

fn solve(
    step: &mut LinearStep,
    options: Options,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<(Method, Eigenpairs), SpectrumError> {
    let allows = |method| options.method.is_none_or(|asked| asked == method);
    let limit = DENSE_LIMITS[usize::from(options.method.is_some())];
    if allows(Method::Fourier)
        && let Some(symmetry) = fourier::Symmetry::find(step)?.filter(|found| found.fits(limit))
    {
        return Ok((Method::Fourier, symmetry.eigenpairs(step, options.waves, progress)?));
    }
    if allows(Method::Dense) && step.len() <= limit {
        return Ok((Method::Dense, dense::eigenpairs(step, progress)?));
    }
    match options.method {
        Some(Method::Fourier) => Err(SpectrumError::Unsuitable(
            "the Fourier method needs a case of moderate size that is uniform along a periodic axis",
        )),
        Some(Method::Dense) => {
            Err(SpectrumError::Unsuitable("the case is too large for the dense method"))
        }
        _ => Ok((Method::Arnoldi, arnoldi::eigenpairs(step, options.max_steps, progress)?)),
    }
}
