//! Anderson's acceleration of an iteration x ← G(x).
//!
//! The next x is the combination of the images G(x) so far whose residuals combine to the least. For
//! a linear G that is GMRES (Walker and Ni, SIAM J. Numer. Anal. 49, 2011).

use super::Vector;
use crate::parallel::Ranks;

/// A change of the residual counts as new if this share of it is left beside the earlier ones. Less
/// would be the error of the linear solves within G.
const LEAST_NOVELTY: f64 = 1e-7;

#[derive(Default)]
pub(crate) struct Anderson {
    /// The last residual and image.
    last: Option<[Vector; 2]>,
    /// Orthonormal changes of the residual, each with the change of the image that goes with it.
    changes: Vec<[Vector; 2]>,
    ranks: Ranks,
}

impl Anderson {
    /// For vectors of which each rank has a part.
    pub fn among(ranks: Ranks) -> Self {
        Self { ranks, ..Self::default() }
    }

    /// The next x, from G(x) and some linear measure of G(x) − x.
    pub fn mix(&mut self, image: Vector, residual: Vector) -> Vector {
        let ranks = self.ranks;
        if let Some([last_residual, last_image]) = &self.last {
            let mut change = [&residual - last_residual, &image - last_image];
            let length = |change: &[Vector; 2]| ranks.sum(change[0].dot(&change[0])).sqrt();
            let whole = length(&change);
            self.remove_known(&mut change);
            let left = length(&change);
            if left > LEAST_NOVELTY * whole {
                self.changes.push(change.map(|part| part / left));
            }
        }
        let mut mixed = self.last.insert([residual, image]).clone();
        self.remove_known(&mut mixed);
        let [_, next] = mixed;
        next
    }

    fn remove_known(&self, [residual, image]: &mut [Vector; 2]) {
        for [unit, image_change] in &self.changes {
            let overlap = self.ranks.sum(residual.dot(unit));
            residual.scaled_add(-overlap, unit);
            image.scaled_add(-overlap, image_change);
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn a_diverging_linear_iteration_ends_after_one_step_for_each_mode() {
        let (rates, mut x) = (array![0.999, -3.0, 0.5], Vector::zeros(3));
        let mut anderson = Anderson::default();
        for _ in 0..4 {
            let image = &rates * &x + 1.0;
            x = anderson.mix(image.clone(), image - x);
        }
        assert!((x * (1.0 - rates) - 1.0).iter().all(|error| error.abs() < 1e-9));
    }
}
