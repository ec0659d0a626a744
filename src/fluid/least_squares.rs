//! The motion of a strip that runs over solids and fixed walls, by moving least squares (Schaefer, McPhail and Warren, 2006).
//!
//! The lines of such a strip converge in its hollows, and would cross if each followed its own piece of
//! wall. So a node z takes the shift, turn and stretch u + c (z − p̄) that best fits the motion of all the
//! wall's nodes p, with weights ds/|z − p|³. That is a smooth map of the plane, under which crowded
//! nodes move together. It is exact for a rigid motion, and linear in the wall's. A higher power crushes
//! the hollow behind a bent flap sooner, and a lower one lets the cells at a flag's tip lag behind it.

use multiversion::multiversion;
use num_complex::Complex64;

use crate::parallel::Pieces;

/// The nodes whose sums run side by side, in vector registers.
const LANES: usize = 8;
/// A thread takes this many groups of nodes at a time, which is some tens of microseconds of work.
const PIECES: Pieces = Pieces { unit: 1, grain: 32 };

/// The real and the imaginary part of a number at each node of a group.
type Group<T> = [[T; LANES]; 2];

pub(super) struct LeastSquares {
    /// The ordinals of the wall's nodes that can move.
    moving: Vec<usize>,
    /// For each group of nodes off the wall, the weight of each of those in its motion. Single precision
    /// halves the memory, and leaves the wall itself exact.
    weights: Vec<Group<f32>>,
    nodes: usize,
    sums: Vec<Group<f64>>,
}

impl LeastSquares {
    /// `wall` has the place of each of its nodes, and the length that it stands for.
    pub fn new(
        wall: &[(Complex64, f64)],
        moving: Vec<usize>,
        nodes: impl Iterator<Item = Complex64>,
    ) -> Self {
        let (mut weights, mut count) = (Vec::new(), 0);
        for z in nodes {
            let near: Vec<_> =
                wall.iter().map(|(p, length)| length / (z - p).norm().powi(3)).collect();
            let terms = || near.iter().zip(wall.iter().map(|node| node.0));
            let total: f64 = near.iter().sum();
            let centre = terms().map(|(w, p)| w * p).sum::<Complex64>() / total;
            let spread: f64 = terms().map(|(w, p)| w * (p - centre).norm_sqr()).sum();
            let weight = |&k: &usize| {
                near[k] * (total.recip() + (wall[k].0 - centre).conj() * (z - centre) / spread)
            };
            let (first, lane) = (count / LANES * moving.len(), count % LANES);
            weights.resize(first + moving.len(), Group::default());
            for ([re, im], w) in weights[first..].iter_mut().zip(moving.iter().map(weight)) {
                (re[lane], im[lane]) = (w.re as f32, w.im as f32);
            }
            count += 1;
        }
        Self { moving, weights, nodes: count, sums: vec![Group::default(); count.div_ceil(LANES)] }
    }

    /// The motion of each node, in the order in which they were given.
    pub fn motions(&mut self, of_wall: &[Complex64]) -> impl Iterator<Item = Complex64> {
        PIECES.for_each(&mut self.sums, &|sums, first| {
            for (sum, group) in sums.iter_mut().zip(first..) {
                let weights = &self.weights[group * self.moving.len()..];
                *sum = weighted_sum(weights, &self.moving, of_wall);
            }
        });
        let each = self.sums.iter().flat_map(|[re, im]| re.iter().zip(im));
        each.map(|(&re, &im)| Complex64::new(re, im)).take(self.nodes)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn weighted_sum(weights: &[Group<f32>], moving: &[usize], of_wall: &[Complex64]) -> Group<f64> {
    let [mut re, mut im] = Group::<f64>::default();
    for (weight, &k) in weights.iter().zip(moving) {
        let u = of_wall[k];
        for lane in 0..LANES {
            let (a, b) = (f64::from(weight[0][lane]), f64::from(weight[1][lane]));
            re[lane] += a * u.re - b * u.im;
            im[lane] += a * u.im + b * u.re;
        }
    }
    [re, im]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rigid_motion_is_followed_exactly() {
        let wall: Vec<_> =
            (0..30).map(|k| (Complex64::new(f64::from(k), f64::from(k).sin()), 1.0)).collect();
        let nodes = [Complex64::new(3.0, 1.2), Complex64::new(-4.0, 9.0)];
        let rigid = |z: Complex64| Complex64::new(1.0, -2.0) + (Complex64::cis(2.5) - 1.0) * z;
        let mut fit = LeastSquares::new(&wall, (0..30).collect(), nodes.into_iter());
        let of_wall: Vec<_> = wall.iter().map(|node| rigid(node.0)).collect();
        let errors: Vec<_> =
            fit.motions(&of_wall).zip(nodes).map(|(u, z)| (u - rigid(z)).norm()).collect();
        assert!(errors.len() == 2 && errors.iter().all(|&error| error < 1e-5), "{errors:?}");
    }
}
