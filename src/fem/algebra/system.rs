//! Direct solves that keep their factorisation for as long as it serves.
//!
//! The factors precondition the generalised conjugate residual method. While the matrix stands,
//! that is one back-substitution and a check of the residual. When the mesh moves it takes a few
//! more, and the matrix is factorised again once they cost more than that would.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Factor, Sparse, Unknowns, Vector};
use crate::fem::Breakdown;

/// The relative residual that a solve leaves unless the case gives one: that of Xu and Yang.
const TOLERANCE: f64 = 1e-8;
/// Rounding errors keep a residual from falling much below this.
const LEAST_TOLERANCE: f64 = 1e-14;
/// Back-substitutions allowed with old factors, and with new ones.
const PATIENCE: [usize; 2] = [6, 20];
/// The relative shift of the pressure's diagonal that lets L D Lᵀ do without pivoting.
const SHIFT: f64 = 1e-10;

/// What all the linear solves of a run share: their tolerance and their count.
#[derive(Clone)]
pub(in crate::fem) struct Solves {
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

    pub fn count(&self) -> u64 {
        self.count.load(Ordering::Relaxed)
    }
}

pub(in crate::fem) struct System {
    pub unknowns: Unknowns,
    solves: Solves,
    /// The factors of S A S, and the diagonal scaling S.
    factors: Option<(Factor, Vector)>,
    /// Advection has proved too strong for the factors of the symmetric part.
    unsymmetric: bool,
    /// The last solve found the factors worn out.
    worn: bool,
    pub factorisations: usize,
}

impl System {
    pub fn new(unknowns: Unknowns, solves: &Solves) -> Self {
        let solves = solves.clone();
        Self { unknowns, solves, factors: None, unsymmetric: false, worn: false, factorisations: 0 }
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
        if norm(&x).max(norm(load)) > 1e100 {
            return Err(Breakdown::blow_up());
        } else if (norm(&x) + norm(load)).is_nan() {
            let cause = "a boundary or force expression has no finite value at that time; check it";
            return Err(Breakdown::new("the data are not finite", cause));
        }
        if !self.worn && self.improve(matrix, load, &mut x, PATIENCE[0]) {
            return Ok(x);
        }
        loop {
            self.factorise(matrix)?;
            if self.improve(matrix, load, &mut x, PATIENCE[1]) {
                return Ok(x);
            }
            if std::mem::replace(&mut self.unsymmetric, true) {
                return Err(Breakdown::singular("a linear system has no solution"));
            }
        }
    }

    /// Says that the next matrix is too far from the last for its factors to be worth trying.
    pub fn discard_factors(&mut self) {
        self.worn = true;
    }

    fn factorise(&mut self, matrix: &Sparse) -> Result<(), Breakdown> {
        let matrix = self.unknowns.reduce(matrix);
        let diagonal = matrix.diagonal();
        let scale = pivot_sizes(&matrix, &diagonal).mapv(|size| size.sqrt().recip());
        let scaled = matrix.map(matrix.size(), |i, j, a| Some((i, j, scale[i] * a * scale[j])));
        let shift = Sparse::from_diagonal(&diagonal.mapv(|a| if a > 0.0 { 0.0 } else { -SHIFT }));
        let factor = if self.unsymmetric {
            Factor::general(&Sparse::sum(&[(1.0, &scaled), (1.0, &shift)]))?
        } else {
            let parts = [(0.5, &scaled), (0.5, &scaled.transposed()), (1.0, &shift)];
            Factor::symmetric(&Sparse::sum(&parts))?
        };
        (self.factors, self.worn) = (Some((factor, scale)), false);
        self.factorisations += 1;
        Ok(())
    }

    /// Takes at most `limit` steps of the iteration, and says whether they were enough.
    fn improve(&self, matrix: &Sparse, load: &Vector, x: &mut Vector, limit: usize) -> bool {
        let Some((factor, scale)) = &self.factors else { return false };
        let mut residual = self.unknowns.restrict(&(load - matrix * &*x)) * scale;
        let size = norm(&residual).max(norm(&(self.unknowns.restrict(x) / scale)));
        let goal = self.solves.tolerance * size;
        let mut searched: Vec<(Vector, Vector)> = Vec::new();
        // A guess is never taken as it is, or a slow drift would be lost.
        while norm(&residual) > if searched.is_empty() { 0.0 } else { goal }
            && searched.len() < limit
        {
            let mut step = self.unknowns.extend(&(factor.solve(residual.clone()) * scale));
            let mut image = self.unknowns.restrict(&(matrix * &step)) * scale;
            for (old_step, old_image) in &searched {
                let overlap = image.dot(old_image) / old_image.dot(old_image);
                step.scaled_add(-overlap, old_step);
                image.scaled_add(-overlap, old_image);
            }
            let length = residual.dot(&image) / image.dot(&image);
            if !length.is_finite() {
                break;
            }
            x.scaled_add(length, &step);
            residual.scaled_add(-length, &image);
            searched.push((step, image));
        }
        norm(&residual) <= goal
    }
}

/// The diagonal, and for a pressure an estimate of that of the Schur complement.
fn pivot_sizes(matrix: &Sparse, diagonal: &Vector) -> Vector {
    let size = |i: usize| {
        if diagonal[i] > 0.0 {
            return diagonal[i];
        }
        let velocities = matrix.row(i).iter().filter(|term| diagonal[term.0] > 0.0);
        let size = velocities.map(|&(j, b)| b * b / diagonal[j]).sum::<f64>() - diagonal[i];
        if size > 0.0 { size } else { 1.0 }
    };
    (0..matrix.size()).map(size).collect()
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
