//! What the Krylov methods need of an approximate inverse.

use super::vectors::Vector;

/// An approximate inverse M⁻¹ of a matrix, in the precision `T`.
///
/// It owns its input and its output, so that a caller gathers into one and scatters from the other
/// with no copy between.
pub(crate) trait Preconditioner<T>: Send + Sync {
    /// Where to put the right-hand side r.
    fn input(&mut self) -> &mut [T];

    /// Computes M⁻¹ r. The input may be overwritten.
    fn apply(&mut self);

    /// M⁻¹ r, after [`Preconditioner::apply`].
    fn output(&self) -> &[T];
}

/// M⁻¹ r for a whole vector.
pub(crate) fn precondition(preconditioner: &mut dyn Preconditioner<f64>, r: &Vector) -> Vector {
    preconditioner.input().iter_mut().zip(r).for_each(|(input, r)| *input = *r);
    preconditioner.apply();
    Vector::from_vec(preconditioner.output().to_vec())
}
