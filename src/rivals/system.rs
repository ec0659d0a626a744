//! Direct solves that keep their factorisation for as long as it serves.
//!
//! The factors precondition the generalised conjugate residual method. While the matrix stands,
//! that is one back-substitution and a check of the residual. When the mesh moves it takes a few
//! more, and the matrix is factorised again once they cost more than that would.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::linalg::Unknowns;
use crate::linalg::{Factor, Gcr, Goal, LinearSystem, SolveError, Sparse, Vector, precondition};
use crate::solver::{Breakdown, FailureKind};

/// The relative residual that a solve leaves unless the case gives one: that of Xu and Yang.
const TOLERANCE: f64 = 1e-8;
/// Rounding errors keep a residual from falling much below this.
const LEAST_TOLERANCE: f64 = 1e-14;
/// The iterations allowed with old factors: about the cost of assembling and ordering new ones.
const ITERATIONS_WITH_OLD_FACTORS: usize = 6;
/// New factors need more only if advection is too strong for those of the symmetric part.
const ITERATIONS_WITH_NEW_FACTORS: usize = 20;
/// The square of a greater norm could overflow in a product with the matrix.
const GREATEST_NORM: f64 = 1e100;
/// The relative shift of the pressure's diagonal that lets L D Lᵀ do without pivoting.
const SHIFT: f64 = 1e-10;

/// What all the linear solves of a run share: their tolerance and their count.
#[derive(Clone)]
pub(crate) struct Solves {
    pub tolerance: f64,
    count: Arc<AtomicU64>,
}

impl Solves {
    pub fn new(tolerance: Option<f64>) -> Self {
        Self {
            tolerance: tolerance.unwrap_or(TOLERANCE).max(LEAST_TOLERANCE),
            count: Arc::default(),
        }
    }

    pub fn add_one(&self) {
        self.count.fetch_add(1, Ordering::Relaxed);
    }

    pub fn set_count(&self, count: u64) {
        self.count.store(count, Ordering::Relaxed);
    }

    pub fn count(&self) -> u64 {
        self.count.load(Ordering::Relaxed)
    }
}

pub(crate) struct System {
    pub unknowns: Unknowns,
    solves: Solves,
    /// The factors of S A S, and the diagonal scaling S.
    factors: Option<(Factor, Vector)>,
    /// Advection has proved too strong for the factors of the symmetric part.
    unsymmetric: bool,
    /// The matrix has changed too much for the factors to be tried.
    is_stale: bool,
    pub factorisations: usize,
}

impl System {
    pub fn new(unknowns: Unknowns, solves: &Solves) -> Self {
        let solves = solves.clone();
        Self {
            unknowns,
            solves,
            factors: None,
            unsymmetric: false,
            is_stale: false,
            factorisations: 0,
        }
    }

    /// Solves A x = b for the unknowns, from `guess`; the rest of x is `given`.
    pub fn solve(
        &mut self,
        matrix: &Sparse,
        load: &Vector,
        guess: &Vector,
        given: &Vector,
    ) -> Result<Vector, Breakdown> {
        self.solves.add_one();
        let mut x = self.unknowns.blend(guess, given);
        if norm(&x).max(norm(load)) > GREATEST_NORM {
            return Err(Breakdown::blow_up());
        } else if (norm(&x) + norm(load)).is_nan() {
            let diagnosis =
                ["a boundary or force expression has no finite value at that time", "check it"];
            return Err(Breakdown::new(
                FailureKind::NotFinite,
                "the data are not finite",
                diagnosis,
            ));
        }
        if !self.is_stale && self.improve(matrix, load, &mut x, ITERATIONS_WITH_OLD_FACTORS) {
            return Ok(x);
        }
        loop {
            self.factorise(matrix)?;
            if self.improve(matrix, load, &mut x, ITERATIONS_WITH_NEW_FACTORS) {
                return Ok(x);
            }
            if std::mem::replace(&mut self.unsymmetric, true) {
                return Err(Breakdown::singular("a linear system has no solution"));
            }
        }
    }

    /// Says that the next matrix is too far from the last for its factors to be worth trying.
    pub fn discard_factors(&mut self) {
        self.is_stale = true;
    }

    fn factorise(&mut self, matrix: &Sparse) -> Result<(), Breakdown> {
        let matrix = self.unknowns.reduce(matrix);
        let diagonal = matrix.diagonal();
        let scale = pivot_sizes(&matrix, &diagonal).mapv(|size| size.sqrt().recip());
        let scaled = matrix.map(matrix.rows(), |i, j, a| Some((i, j, scale[i] * a * scale[j])));
        let shift = Sparse::from_diagonal(&diagonal.mapv(|a| if a > 0.0 { 0.0 } else { -SHIFT }));
        let factor = if self.unsymmetric {
            Factor::general(&Sparse::sum(&[(1.0, &scaled), (1.0, &shift)]))?
        } else {
            let parts = [(0.5, &scaled), (0.5, &scaled.transposed()), (1.0, &shift)];
            Factor::symmetric(&Sparse::sum(&parts))?
        };
        (self.factors, self.is_stale) = (Some((factor, scale)), false);
        self.factorisations += 1;
        Ok(())
    }

    /// Takes at most `limit` iterations, and says whether they were enough.
    fn improve(&mut self, matrix: &Sparse, load: &Vector, x: &mut Vector, limit: usize) -> bool {
        let Self { unknowns, factors: Some((factor, scale)), solves, .. } = self else {
            return false;
        };
        let load = unknowns.restrict(&(load - matrix * &*x)) * &*scale;
        let first = norm(&load);
        let allowed = solves.tolerance * first.max(norm(&(unknowns.restrict(x) / &*scale)));
        // GCR takes at least one iteration, so a slow drift from the guess is not lost.
        let goal = Goal { error: 0.0, share: allowed / first, limit };
        let mut change = Vector::zeros(load.len());
        let mut system = Correction { matrix, unknowns, factor, scale, load };
        let solved = Gcr::new(change.clone(), limit).solve(&mut system, &mut change, goal);
        if solved != Err(SolveError::NotFinite) {
            *x += &unknowns.extend(&(change * &*scale));
        }
        solved.is_ok() || first <= allowed
    }
}

/// S Pᵀ A P S y = load, for a change P S y of the solution that starts from zero.
struct Correction<'a> {
    matrix: &'a Sparse,
    unknowns: &'a Unknowns,
    factor: &'a mut Factor,
    scale: &'a Vector,
    load: Vector,
}

impl LinearSystem<Vector> for Correction<'_> {
    fn residual(&mut self, _zero: &mut Vector, out: &mut Vector) {
        *out = -&self.load;
    }

    fn apply(&mut self, y: &mut Vector, out: &mut Vector) {
        let change = self.unknowns.extend(&(&*y * self.scale));
        *out = self.unknowns.restrict(&(self.matrix * &change)) * self.scale;
    }

    fn precondition(&mut self, residual: &Vector, scale: f64, out: &mut Vector) {
        *out = precondition(self.factor, residual) * scale;
    }
}

/// The diagonal, and for a pressure an estimate of that of the Schur complement.
fn pivot_sizes(matrix: &Sparse, diagonal: &Vector) -> Vector {
    let size = |i: usize| {
        if diagonal[i] > 0.0 {
            return diagonal[i];
        }
        let velocities = matrix.row(i).filter(|term| diagonal[term.0] > 0.0);
        let size = velocities.map(|(j, b)| b * b / diagonal[j]).sum::<f64>() - diagonal[i];
        if size > 0.0 { size } else { 1.0 }
    };
    (0..matrix.rows()).map(size).collect()
}

fn norm(x: &Vector) -> f64 {
    x.dot(x).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Central differences for −u″ + c u′, times h².
    fn advection_diffusion(size: usize, c: f64) -> Sparse {
        let row = |i| [(i, i - 1, -1.0 - c), (i, i, 2.0), (i, i + 1, c - 1.0)];
        Sparse::new(size, &(1..size - 1).flat_map(row).collect::<Vec<_>>())
    }

    #[test]
    fn factors_are_kept_until_the_matrix_has_changed_much() {
        let size = 200;
        let exact = Vector::from_shape_fn(size, |i| (0.001 * (i * i) as f64).cos());
        let mut system = System::new(Unknowns::none(size).with(1..size - 1), &Solves::new(None));
        for (c, factorisations) in [(0.0, 1), (0.0, 1), (1e-5, 1), (0.9, 3), (0.9, 3)] {
            let matrix = advection_diffusion(size, c);
            let x = system.solve(&matrix, &(&matrix * &exact), &Vector::zeros(size), &exact);
            assert!(norm(&(x.unwrap() - &exact)) < 1e-5);
            assert_eq!(system.factorisations, factorisations);
        }
    }
}
