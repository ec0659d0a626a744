//! The generalised conjugate residual method, restarted.
//!
//! It minimises the residual over the preconditioned directions found so far. It needs no symmetry,
//! and allows a preconditioner that rounds to single precision.

use super::vectors::{combine, combine_then_dot, inner, magnitude, zeros};
use crate::grid::{Field, Layout};

/// Directions kept before a restart.
const DIRECTIONS: usize = 6;
const MAX_ITERATIONS: usize = 300;
/// The relative rounding error of an inner product is below this.
const CANCELLATION: f64 = 1e-12;

/// A x = b, with rows scaled to a diagonal near one.
///
/// Ghost values are affine in the unknowns. `residual` and `apply` fill those of `x`, and leave
/// those of `out` at zero.
pub(crate) trait LinearSystem<const D: usize> {
    /// out = A x − b.
    fn residual(&mut self, x: &mut [Field<D>], out: &mut [Field<D>]);
    /// out = A x.
    fn apply(&mut self, x: &mut [Field<D>], out: &mut [Field<D>]);
    /// out ≈ A⁻¹ (`scale` · `residual`), where the scaled residual has unit length.
    fn precondition(&mut self, residual: &[Field<D>], scale: f64, out: &mut [Field<D>]);
}

/// A solve ends as soon as it meets either bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// The error that may remain.
    pub error: f64,
    /// The share of the guess's error that may remain.
    pub share: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SolveError {
    NotFinite,
    Stalled { iterations: usize, reduction: f64 },
}

pub(crate) struct Gcr<const D: usize> {
    residual: Vec<Field<D>>,
    directions: [Vec<Field<D>>; DIRECTIONS],
    /// A times each direction, made orthogonal to the ones before.
    images: [Vec<Field<D>>; DIRECTIONS],
}

/// The small triangular system that gives the solution from the directions.
#[derive(Default)]
struct Coefficients {
    overlaps: [[f64; DIRECTIONS]; DIRECTIONS],
    squares: [f64; DIRECTIONS],
    steps: [f64; DIRECTIONS],
}

impl<const D: usize> Gcr<D> {
    pub fn new(layouts: &[Layout<D>], components: usize) -> Self {
        let vectors = || std::array::from_fn(|_| zeros(layouts, components));
        Self { residual: zeros(layouts, components), directions: vectors(), images: vectors() }
    }

    /// The residual that a failed solve left, which shows where the failure sits.
    pub fn residual(&self) -> &[Field<D>] {
        &self.residual
    }

    /// Improves the guess `x`, and returns the number of iterations.
    ///
    /// The first correction measures the error of the guess, and the error is taken to fall with
    /// the residual. The test is thus free of units, and costs no extra iteration.
    pub fn solve(
        &mut self,
        system: &mut dyn LinearSystem<D>,
        x: &mut [Field<D>],
        goal: Goal,
    ) -> Result<usize, SolveError> {
        system.residual(x, &mut self.residual);
        let first = inner(&self.residual, &self.residual).sqrt();
        let (mut length, mut enough, mut iterations) = (first, f64::MIN_POSITIVE.sqrt(), 0);
        let mut coefficients = Coefficients::default();
        while length > enough && length.is_finite() {
            if iterations == MAX_ITERATIONS {
                return Err(SolveError::Stalled { iterations, reduction: length / first });
            }
            let k = iterations % DIRECTIONS;
            self.find_direction(system, k, length, &mut coefficients);
            if iterations == 0 {
                let error = first * magnitude(&self.directions[0]);
                enough = enough.max(first * (goal.error / error).max(goal.share));
            }
            length = self.reduce_residual(k, [length, enough], &coefficients);
            iterations += 1;
            if length <= enough || k + 1 == DIRECTIONS {
                self.update(x, k + 1, &coefficients);
            }
        }
        if length.is_finite() { Ok(iterations) } else { Err(SolveError::NotFinite) }
    }

    /// Finds direction `k`, and the step along it, for a residual of this length.
    fn find_direction(
        &mut self,
        system: &mut dyn LinearSystem<D>,
        k: usize,
        length: f64,
        found: &mut Coefficients,
    ) {
        let (earlier, rest) = self.images.split_at_mut(k);
        let image = &mut rest[0];
        system.precondition(&self.residual, 1.0 / length, &mut self.directions[k]);
        system.apply(&mut self.directions[k], image);

        let mut terms = [(0.0, &self.residual[..]); DIRECTIONS];
        for (j, other) in earlier.iter().enumerate() {
            found.overlaps[k][j] = inner(image, other) / found.squares[j];
            terms[j] = (-found.overlaps[k][j], other);
        }
        let [square, projection] =
            combine_then_dot(image, 1.0, &terms, [None, Some(&self.residual)]);
        (found.squares[k], found.steps[k]) = (square, -projection / square);
    }

    /// Takes that step, and returns the residual's new length. The last step needs no pass over
    /// the residual, since Pythagoras's theorem tells that it is the last.
    fn reduce_residual(
        &mut self,
        k: usize,
        [length, enough]: [f64; 2],
        found: &Coefficients,
    ) -> f64 {
        let left =
            length.powi(2) * (1.0 + CANCELLATION) - found.steps[k].powi(2) * found.squares[k];
        if left <= enough.powi(2) {
            return 0.0;
        }
        let step = [(found.steps[k], &self.images[k][..])];
        combine_then_dot(&mut self.residual, 1.0, &step, [None])[0].sqrt()
    }

    fn update(&self, x: &mut [Field<D>], count: usize, found: &Coefficients) {
        let mut terms = [(0.0, &self.residual[..]); DIRECTIONS];
        for k in (0..count).rev() {
            let later: f64 = (k + 1..count).map(|j| found.overlaps[j][k] * terms[j].0).sum();
            terms[k] = (found.steps[k] - later, &self.directions[k]);
        }
        combine(x, 1.0, &terms);
    }
}
