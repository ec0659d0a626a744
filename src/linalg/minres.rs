//! The minimal residual method of Paige and Saunders, for a symmetric matrix and a positive
//! definite preconditioner.

use super::{Preconditioner, Sparse, Vector, precondition};

/// Solves A x = b from x = 0, until the residual has fallen by `tolerance` in the norm of the
/// preconditioner. Gives x and the number of iterations, or nothing if `limit` were too few.
pub(crate) fn minres(
    matrix: &Sparse,
    load: Vector,
    preconditioner: &mut dyn Preconditioner<f64>,
    tolerance: f64,
    limit: usize,
) -> Option<(Vector, usize)> {
    let zero = Vector::zeros(load.len());
    let mut x = zero.clone();
    // The last two Lanczos vectors, search directions and Givens rotations, older first.
    let (mut v, mut w) = ([zero.clone(), load], [zero.clone(), zero]);
    let (mut cos, mut sin) = ([1.0; 2], [0.0; 2]);
    let mut z = precondition(preconditioner, &v[1]);
    let mut beta = z.dot(&v[1]).sqrt();
    let (goal, mut residual) = (tolerance * beta, beta);
    for iteration in 0..=limit {
        if residual.abs() <= goal {
            return Some((x, iteration));
        }
        z /= beta;
        v[1] /= beta;
        let image = matrix * &z;
        let alpha = image.dot(&z);
        let next = image - alpha * &v[1] - beta * &v[0];
        let next_z = precondition(preconditioner, &next);
        let next_beta = next_z.dot(&next).max(0.0).sqrt();

        let pivot = cos[1] * alpha - cos[0] * sin[1] * beta;
        let length = pivot.hypot(next_beta);
        let above = sin[1] * alpha + cos[0] * cos[1] * beta;
        let direction = (z - above * &w[1] - sin[0] * beta * &w[0]) / length;
        (cos, sin) = ([cos[1], pivot / length], [sin[1], next_beta / length]);
        x.scaled_add(cos[1] * residual, &direction);
        residual *= -sin[1];

        let ([_, last_v], [_, last_w]) = (v, w);
        (v, w, z, beta) = ([last_v, next], [last_w, direction], next_z, next_beta);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_one_iteration_for_each_distinct_eigenvalue() {
        let weights = Vector::from_shape_fn(30, |i| 1.0 + i as f64);
        let diagonal = Vector::from_shape_fn(30, |i| [-2.0, 1.0, 5.0][i % 3]) * &weights;
        let matrix = Sparse::from_diagonal(&diagonal);
        let mut factor =
            crate::linalg::Factor::symmetric(&Sparse::from_diagonal(&weights)).unwrap();
        let (x, count) = minres(&matrix, diagonal, &mut factor, 1e-12, 10).unwrap();
        assert_eq!(count, 3);
        assert!(x.iter().all(|value| (value - 1.0).abs() < 1e-12));
    }
}
