//! The leading eigenvalues of a large step, by Arnoldi's method with thick restarts.
//!
//! The method runs on Tᵖ, which pulls apart factors whose moduli differ by 1/p, and spreads their
//! arguments round the circle. It keeps the relation Tᵖ V = [V, v] H for an orthonormal basis; a
//! restart shrinks V to the span of the leading Ritz vectors.

use super::dense::{Eigenpair, real_eigenpairs, worst};
use super::error::SpectrumError;
use super::factor::{Eigenpairs, Factor, NEUTRAL, is_steady};
use super::step::{LinearStep, joined, parts};
use crate::stability::Complex;

/// The most basis vectors. This and the next three sizes are conventions: larger ones separate
/// crowded factors better, and cost more memory or more work between tests of convergence.
const BASIS: usize = 80;
/// Ritz values that a restart keeps.
const KEPT: usize = 30;
/// Convergence is tested after this many new vectors.
const BATCH: usize = 10;
/// The steps allowed are spread over about this many products with Tᵖ.
const PRODUCTS: usize = 400;
/// A Ritz pair of Tᵖ has converged at this relative residual, a tenth of [`NEUTRAL`].
const TOLERANCE: f64 = 1e-7;
/// The most factors to report.
const REPORTED: usize = 12;

struct Krylov {
    basis: Vec<Vec<f64>>,
    /// The columns of H; entries beyond their ends are zero.
    columns: Vec<Vec<f64>>,
}

/// An eigenpair of H's square part.
struct Ritz {
    value: Complex,
    weights: Vec<Complex>,
    residual: f64,
}

pub(super) fn eigenpairs(
    step: &mut LinearStep,
    max_steps: usize,
    progress: &dyn Fn(f64),
) -> Result<Eigenpairs, SpectrumError> {
    let (mut start, power) = warm_up(step, max_steps / PRODUCTS)?;
    orthonormalise(&mut start, &[]);
    let mut krylov = Krylov { basis: vec![start], columns: Vec::new() };
    loop {
        for _ in 0..BATCH {
            let last = krylov.basis[krylov.columns.len()].clone();
            krylov.push((0..power).try_fold(last, |state, _| step.apply(&state))?);
            progress((step.calls as f64 / max_steps as f64).min(1.0));
        }
        let ritz = krylov.ritz_pairs()?;
        let converged = is_settled(&ritz, power);
        if converged || step.calls >= max_steps {
            return conclude(step, &krylov, &ritz, power, converged);
        }
        if krylov.columns.len() + BATCH > BASIS {
            krylov.restart(&ritz[..KEPT.min(ritz.len())]);
        }
    }
}

/// A start rich in the slow modes, and an odd power p that leaves the growth of Tᵖ moderate.
fn warm_up(step: &mut LinearStep, wanted: usize) -> Result<(Vec<f64>, usize), SpectrumError> {
    /// The steps that damp the fast modes, and then the steps that measure the growth; a
    /// convention.
    const STEPS: usize = 20;
    /// A conventional bound on the growth or decay under Tᵖ, so that one mode cannot swamp the
    /// rest.
    const LARGEST_GROWTH: f64 = 100.0;
    let (mut state, mut rate) = (step.random_state(), 0.0);
    for index in 0..2 * STEPS {
        state = step.apply(&state)?;
        let growth = orthonormalise(&mut state, &[])[0];
        rate += if index < STEPS { 0.0 } else { growth.ln() / STEPS as f64 };
    }
    Ok((state, wanted.min((LARGEST_GROWTH.ln() / rate.abs()) as usize) | 1))
}

/// The factor of one step that has the modulus of a Ritz value and its argument nearest to zero.
fn per_step(value: Complex, power: usize) -> Complex {
    value.powf(1.0 / power as f64)
}

/// Whether the leading pairs have converged, down to the first that is not a state of rest, and
/// no later one could still turn out both to grow and to outgrow the first.
fn is_settled(ritz: &[Ritz], power: usize) -> bool {
    let moving = ritz.iter().position(|pair| !is_steady(per_step(pair.value, power)));
    let Some(moving) = moving else { return false };
    let (leading, later) = ritz.split_at(moving + 1);
    let ceiling = ritz[0].value.norm().max(1.0) * (1.0 + NEUTRAL * power as f64);
    leading.iter().all(|pair| pair.residual < TOLERANCE)
        && later.iter().take(KEPT).all(|pair| pair.value.norm() * (1.0 + pair.residual) <= ceiling)
}

/// The modulus of a factor comes from Tᵖ, and its argument from one more step of its mode.
fn conclude(
    step: &mut LinearStep,
    krylov: &Krylov,
    ritz: &[Ritz],
    power: usize,
    converged: bool,
) -> Result<Eigenpairs, SpectrumError> {
    let mut pairs: Vec<Eigenpair> = Vec::new();
    for pair in ritz.iter().filter(|pair| pair.value.im >= 0.0).take(REPORTED) {
        let has_moving = pairs.iter().any(|(value, _)| !is_steady(*value));
        if has_moving && pair.residual > NEUTRAL * power as f64 {
            continue;
        }
        let mode = joined(parts(&pair.weights).map(|weights| combination(&krylov.basis, &weights)));
        let image = step.apply_complex(&mode)?;
        let quotient: Complex = mode.iter().zip(image).map(|(x, y)| x.conj() * y).sum();
        pairs.push((Complex::from_polar(per_step(pair.value, power).norm(), quotient.arg()), mode));
    }
    let factors = pairs.iter().map(|&(value, _)| Factor { value, waves: None }).collect();
    Ok(Eigenpairs { factors, worst: worst(pairs)?, converged })
}

impl Krylov {
    /// Takes the image of the last basis vector.
    fn push(&mut self, mut image: Vec<f64>) {
        self.columns.push(orthonormalise(&mut image, &self.basis));
        self.basis.push(image);
    }

    fn entry(&self, i: usize, j: usize) -> f64 {
        self.columns[j].get(i).copied().unwrap_or(0.0)
    }

    /// By falling modulus.
    fn ritz_pairs(&self) -> Result<Vec<Ritz>, SpectrumError> {
        let size = self.columns.len();
        let ritz = |(value, weights): Eigenpair| {
            let outside: Complex = (0..size).map(|j| self.entry(size, j) * weights[j]).sum();
            let length = weights.iter().map(Complex::norm_sqr).sum::<f64>().sqrt();
            Ritz { value, residual: outside.norm() / (length * value.norm()), weights }
        };
        let mut pairs: Vec<_> =
            real_eigenpairs(size, &|i, j| self.entry(i, j))?.into_iter().map(ritz).collect();
        pairs.sort_by(|a, b| b.value.norm().total_cmp(&a.value.norm()));
        Ok(pairs)
    }

    /// With Q an orthonormal basis of the real span of `kept`: V ← V Q and H ← diag(Q, 1)ᵀ H Q.
    fn restart(&mut self, kept: &[Ritz]) {
        let (size, mut q) = (self.columns.len(), Vec::new());
        for mut weights in
            kept.iter().filter(|pair| pair.value.im >= 0.0).flat_map(|pair| parts(&pair.weights))
        {
            let before = dot(&weights, &weights).sqrt();
            if orthonormalise(&mut weights, &q)[q.len()] > 1e-10 * before {
                q.push(weights);
            }
        }
        let column = |weights: &Vec<f64>| {
            let image: Vec<f64> = (0..=size)
                .map(|i| (0..size).map(|j| self.entry(i, j) * weights[j]).sum())
                .collect();
            q.iter().map(|row| dot(row, &image)).chain([image[size]]).collect()
        };
        self.columns = q.iter().map(column).collect();
        let rotated = q.iter().map(|weights| combination(&self.basis, weights));
        self.basis = rotated.chain([self.basis[size].clone()]).collect();
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], weight: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, x)| *sum += weight * x);
}

fn combination(vectors: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; vectors[0].len()];
    vectors.iter().zip(weights).for_each(|(vector, &weight)| add(&mut sum, weight, vector));
    sum
}

/// Gram-Schmidt, twice. Returns the components along `basis`, then the length of the remainder.
fn orthonormalise(vector: &mut [f64], basis: &[Vec<f64>]) -> Vec<f64> {
    let mut components = vec![0.0; basis.len()];
    for _ in 0..2 {
        for (component, direction) in components.iter_mut().zip(basis) {
            let along = dot(vector, direction);
            add(vector, -along, direction);
            *component += along;
        }
    }
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|x| *x /= length.max(f64::MIN_POSITIVE));
    components.push(length);
    components
}
