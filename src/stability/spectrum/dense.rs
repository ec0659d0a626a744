//! Eigenvalues of dense matrices, and of the whole step as one.

use faer::Mat;

use super::error::SpectrumError;
use super::factor::{Eigenpairs, Factor, worse_first};
use super::step::{LinearStep, largest};
use crate::stability::Complex;

/// Responses below this are errors of the linear solves.
pub(super) const NOISE: f64 = 1e-11;

/// One step for each unknown gives the matrix, column by column.
pub(super) fn eigenpairs(
    step: &mut LinearStep,
    progress: &dyn Fn(f64),
) -> Result<Eigenpairs, SpectrumError> {
    let size = step.len();
    let mut columns = Vec::with_capacity(size);
    for j in 0..size {
        columns.push(step.apply(&impulse(size, j))?);
        progress(0.5 * j as f64 / size as f64);
    }
    let active = active(&columns);
    let pairs = real_eigenpairs(active.len(), &|i, j| columns[active[j]][active[i]])?;
    let upper = pairs.iter().filter(|(value, _)| value.im >= 0.0);
    let factors = upper.map(|&(value, _)| Factor { value, waves: None }).collect();
    let (value, part) = worst(pairs)?;
    let image = |i: usize| active.iter().zip(&part).map(|(&j, x)| columns[j][i] * x).sum();
    Ok(Eigenpairs { factors, worst: (value, (0..size).map(image).collect()), converged: true })
}

pub(super) fn impulse(size: usize, at: usize) -> Vec<f64> {
    (0..size).map(|i| f64::from(i == at)).collect()
}

/// The unknowns to which the step responds. Each other one only adds an eigenvalue 0, and its
/// entry in an eigenvector follows from one multiplication by the matrix.
pub(super) fn active(responses: &[Vec<f64>]) -> Vec<usize> {
    (0..responses.len()).filter(|&j| largest(&responses[j]) > NOISE).collect()
}

pub(super) type Eigenpair = (Complex, Vec<Complex>);

pub(super) fn worst(pairs: Vec<Eigenpair>) -> Result<Eigenpair, SpectrumError> {
    pairs.into_iter().min_by(|a, b| worse_first(a.0, b.0)).ok_or(SpectrumError::Breakdown)
}

type Entries<'a, T> = &'a dyn Fn(usize, usize) -> T;

pub(super) fn eigenvalues(
    size: usize,
    entry: Entries<Complex>,
) -> Result<Vec<Complex>, SpectrumError> {
    finite(Mat::from_fn(size, size, entry).eigenvalues().map_err(|_| SpectrumError::Breakdown)?)
}

/// An eigenvalue that is not a number may be the one that grows, so no verdict can do without it.
pub(super) fn finite(values: Vec<Complex>) -> Result<Vec<Complex>, SpectrumError> {
    values.iter().all(|value| value.is_finite()).then_some(values).ok_or(SpectrumError::Breakdown)
}

pub(super) fn complex_eigenpairs(
    size: usize,
    entry: Entries<Complex>,
) -> Result<Vec<Eigenpair>, SpectrumError> {
    Mat::from_fn(size, size, entry).eigen().map(listed).map_err(|_| SpectrumError::Breakdown)
}

pub(super) fn real_eigenpairs(
    size: usize,
    entry: Entries<f64>,
) -> Result<Vec<Eigenpair>, SpectrumError> {
    Mat::from_fn(size, size, entry).eigen().map(listed).map_err(|_| SpectrumError::Breakdown)
}

fn listed(eigen: faer::linalg::solvers::Eigen<f64>) -> Vec<Eigenpair> {
    let values = eigen.S().column_vector().iter();
    values
        .zip(eigen.U().col_iter())
        .map(|(&value, x)| (value, x.iter().copied().collect()))
        .collect()
}
