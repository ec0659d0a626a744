//! The generalised conjugate residual method, restarted.
//!
//! It minimises the residual over the preconditioned directions found so far. It needs no symmetry,
//! and allows a preconditioner that rounds to single precision. On several ranks an iteration takes one reduction.

use super::krylov_vector::KrylovVector;
use crate::parallel::Ranks;

/// The relative rounding error of an inner product is below this.
const CANCELLATION: f64 = 1e-12;
/// Several ranks make an image orthogonal a second time if less than this share of its square is new.
/// Pythagoras's theorem then still gives the rest to 13 digits.
const LEAST_NEW_SHARE: f64 = 1e-3;

/// A x = b, with rows scaled to a diagonal near one.
///
/// The ghost values of a field are affine in the unknowns. `residual` and `apply` fill those of
/// `x`, and leave those of `out` at zero.
pub(crate) trait LinearSystem<V> {
    /// out = A x − b.
    fn residual(&mut self, x: &mut V, out: &mut V);
    /// out = A x.
    fn apply(&mut self, x: &mut V, out: &mut V);
    /// out ≈ A⁻¹ (`scale` · `residual`), where the scaled residual has unit length.
    fn precondition(&mut self, residual: &V, scale: f64, out: &mut V);
}

/// A solve ends as soon as it meets either bound on its error, or fails at the limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// The error that may remain.
    pub error: f64,
    /// The share of the guess's error that may remain.
    pub share: f64,
    /// The most iterations.
    pub limit: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SolveError {
    NotFinite,
    Stalled { iterations: usize, reduction: f64 },
}

pub(crate) struct Gcr<V> {
    residual: V,
    /// How many directions are kept before a restart.
    kept: usize,
    /// Whether each image is made orthogonal twice.
    is_careful: bool,
    /// It also restarts once the residual has fallen to this share since the last restart.
    restart_share: f64,
    directions: Vec<Direction<V>>,
    /// Those that share the vectors.
    ranks: Ranks,
}

struct Direction<V> {
    vector: V,
    /// A times the vector, made orthogonal to the images before it, and its squared length.
    image: V,
    square: f64,
    /// The multiples of those earlier images that were taken off.
    overlaps: Vec<f64>,
    /// The step along the image; after the back-substitution, that along the vector.
    step: f64,
}

impl<V: KrylovVector> Direction<V> {
    /// Makes the image orthogonal to the `earlier` ones and finds the step, with all inner products in
    /// one reduction. The residual is orthogonal to those already. Returns its length.
    fn complete_at_once(&mut self, earlier: &[Self], residual: &V, ranks: Ranks) -> f64 {
        self.overlaps.fill(0.0);
        let mut length = 0.0;
        for _ in 0..2 {
            let others = earlier.iter().map(|other| &other.image).chain([&self.image, residual]);
            let mut sums: Vec<_> = others.map(|other| self.image.inner(other)).collect();
            sums.push(residual.inner(residual));
            ranks.sum_each(&mut sums);
            let [whole, projection, residual_square] = [0, 1, 2].map(|k| sums[earlier.len() + k]);
            let overlaps = sums.iter().zip(earlier).map(|(sum, other)| (sum / other.square, other));
            self.image.add_then_dot(overlaps.clone().map(|(own, other)| (-own, &other.image)), []);
            self.square = whole;
            for (total, (overlap, other)) in self.overlaps.iter_mut().zip(overlaps) {
                *total += overlap;
                self.square -= overlap * overlap * other.square;
            }
            (self.step, length) = (-projection / self.square, residual_square.sqrt());
            if self.square > LEAST_NEW_SHARE * whole {
                break;
            }
        }
        length
    }
}

impl<V: KrylovVector> Gcr<V> {
    /// For vectors like `zero`. The storage for a direction is allocated when it is first needed.
    pub fn new(zero: V, kept: usize) -> Self {
        let (directions, ranks) = (Vec::new(), Ranks::ONE);
        Self { residual: zero, kept, is_careful: false, restart_share: 0.0, directions, ranks }
    }

    /// For vectors of which each rank has a part.
    pub fn among(self, ranks: Ranks) -> Self {
        Self { ranks, ..self }
    }

    /// For a nearly singular system, on which one pass of Gram-Schmidt loses the orthogonality.
    pub fn reorthogonalised(self) -> Self {
        Self { is_careful: true, ..self }
    }

    /// Stores only as many directions as its solves need to converge quickly, which saves memory.
    pub fn thrifty(self) -> Self {
        /// Below the share that an ordinary solve leaves, so that only far tighter ones restart early.
        const RESTART_SHARE: f64 = 1e-3;
        Self { restart_share: RESTART_SHARE, ..self }
    }

    /// With all its storage, so that no solve allocates.
    pub fn preallocated(mut self) -> Self {
        (0..self.kept).for_each(|_| self.add_direction());
        self
    }

    fn add_direction(&mut self) {
        let (vector, image) = (self.residual.clone(), self.residual.clone());
        let overlaps = vec![0.0; self.directions.len()];
        self.directions.push(Direction { vector, image, square: 0.0, overlaps, step: 0.0 });
    }

    /// The residual that a failed solve left, which shows where the failure sits.
    pub fn residual(&self) -> &V {
        &self.residual
    }

    /// Improves the guess `x`, and returns the number of iterations.
    ///
    /// The first correction measures the error of the guess, and the error is taken to fall with
    /// the residual. The test is thus free of units, and costs no extra iteration.
    pub fn solve(
        &mut self,
        system: &mut dyn LinearSystem<V>,
        x: &mut V,
        goal: Goal,
    ) -> Result<usize, SolveError> {
        system.residual(x, &mut self.residual);
        let first = self.ranks.sum(self.residual.inner(&self.residual)).sqrt();
        let (mut length, mut enough, mut iterations) = (first, f64::MIN_POSITIVE.sqrt(), 0);
        let (mut k, mut at_restart) = (0, first);
        while length > enough && length.is_finite() {
            if iterations == goal.limit {
                return Err(SolveError::Stalled { iterations, reduction: length / first });
            }
            length = self.find_direction(system, k, length);
            if iterations == 0 {
                let error = first * self.ranks.max(self.directions[0].vector.max_norm());
                enough = enough.max(first * (goal.error / error).max(goal.share));
            }
            length = self.reduce_residual(k, length, enough);
            (iterations, k) = (iterations + 1, k + 1);
            if length <= enough.max(self.restart_share * at_restart)
                || k == self.kept
                || iterations == goal.limit
            {
                self.update(x, k);
                (k, at_restart) = (0, length);
            }
        }
        if length.is_finite() { Ok(iterations) } else { Err(SolveError::NotFinite) }
    }

    /// Finds direction `k`, and the step along it, for a residual of about this length. Returns its true length.
    fn find_direction(&mut self, system: &mut dyn LinearSystem<V>, k: usize, length: f64) -> f64 {
        if k == self.directions.len() {
            self.add_direction();
        }
        let (earlier, rest) = self.directions.split_at_mut(k);
        let Direction { vector, image, square, overlaps, step } = &mut rest[0];
        system.precondition(&self.residual, 1.0 / length, vector);
        system.apply(vector, image);
        if self.ranks.are_several() {
            return rest[0].complete_at_once(earlier, &self.residual, self.ranks);
        }
        for (overlap, other) in overlaps.iter_mut().zip(&*earlier) {
            *overlap = image.inner(&other.image) / other.square;
        }
        let terms = overlaps.iter().zip(&*earlier).map(|(overlap, other)| (-overlap, &other.image));
        let [mut own, mut projection] = image.add_then_dot(terms, [None, Some(&self.residual)]);
        if self.is_careful {
            let left: Vec<_> =
                earlier.iter().map(|other| image.inner(&other.image) / other.square).collect();
            overlaps.iter_mut().zip(&left).for_each(|(overlap, left)| *overlap += left);
            let terms = left.iter().zip(&*earlier).map(|(left, other)| (-left, &other.image));
            [own, projection] = image.add_then_dot(terms, [None, Some(&self.residual)]);
        }
        (*square, *step) = (own, -projection / own);
        length
    }

    /// Takes that step, and returns the residual's new length, or zero if it is short `enough`.
    /// Pythagoras's theorem tells that without a pass over the residual.
    fn reduce_residual(&mut self, k: usize, length: f64, enough: f64) -> f64 {
        let Direction { image, square, step, .. } = &self.directions[k];
        if length.powi(2) * (1.0 + CANCELLATION) - step.powi(2) * square <= enough.powi(2) {
            return 0.0;
        }
        let term = std::iter::once((*step, image));
        if !self.ranks.are_several() {
            return self.residual.add_then_dot(term, [None])[0].sqrt();
        }
        self.residual.add_then_dot(term, []);
        ((length.powi(2) - step.powi(2) * square).abs() + CANCELLATION * length.powi(2)).sqrt()
    }

    /// Adds the first `count` directions to x. The images were made orthogonal and the vectors were
    /// not, so their weights solve a triangular system.
    fn update(&mut self, x: &mut V, count: usize) {
        let used = &mut self.directions[..count];
        for k in (0..count).rev() {
            let later: f64 = used[k + 1..].iter().map(|other| other.overlaps[k] * other.step).sum();
            used[k].step -= later;
        }
        x.add_then_dot(used.iter().map(|direction| (direction.step, &direction.vector)), []);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::{Field, Layout};
    use crate::linalg::Vector;

    type Bordered = (Vec<Field<2>>, Vector);

    /// d u + a = b at each node, with the constraint mean(u) = 1 for the extra unknown a.
    struct Constrained;

    impl Constrained {
        fn diagonal(ordinal: usize) -> f64 {
            1.0 + 0.1 * (ordinal % 7) as f64
        }

        fn evaluate((u, a): &Bordered, data: f64, (rows, constraint): &mut Bordered) {
            let (layout, mut sum) = (u[0].layout, 0.0);
            for (k, node) in layout.all().enumerate() {
                rows[0].set(
                    node,
                    0,
                    Self::diagonal(k) * u[0].get(node, 0) + a[0] - data * k as f64,
                );
                sum += u[0].get(node, 0);
            }
            constraint[0] = data - sum / layout.count() as f64;
        }
    }

    impl LinearSystem<Bordered> for Constrained {
        fn residual(&mut self, x: &mut Bordered, out: &mut Bordered) {
            Self::evaluate(x, 1.0, out);
        }

        fn apply(&mut self, x: &mut Bordered, out: &mut Bordered) {
            Self::evaluate(x, 0.0, out);
        }

        fn precondition(&mut self, residual: &Bordered, _: f64, out: &mut Bordered) {
            out.clone_from(residual);
        }
    }

    #[test]
    fn an_extra_unknown_is_solved_for_beside_the_fields() {
        let layout = Layout::new([5, 4], [false; 2]);
        let mut x: Bordered = (vec![Field::new(layout, 1)], Vector::zeros(1));
        let goal = Goal { error: 0.0, share: 1e-12, limit: 30 };
        Gcr::new(x.clone(), 12).solve(&mut Constrained, &mut x, goal).unwrap();

        // u = (b − a)/d, whose mean gives a.
        let sum = |term: fn(usize) -> f64| {
            (0..20).map(|k| term(k) / Constrained::diagonal(k)).sum::<f64>()
        };
        let a = (sum(|k| k as f64) - 20.0) / sum(|_| 1.0);
        assert!((x.1[0] - a).abs() < 1e-9, "{} {a}", x.1[0]);
        for (k, node) in layout.all().enumerate() {
            assert!((x.0[0].get(node, 0) - (k as f64 - a) / Constrained::diagonal(k)).abs() < 1e-9);
        }
    }
}
