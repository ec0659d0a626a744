//! The argument principle on the unit circle, with a contour that refines itself.
//!
//! ```text
//! N = (1/2πi) ∮ G′/G dζ = (1/π) × the change of arg G(e^{iθ}) from θ = 0 to π
//! ```
//!
//! The half circle is cut into arcs, and G is sampled at the ends and the middle of each. An arc is
//! halved until its three values lie in a disk that keeps well clear of zero. The change of the
//! argument along it is then exact, so the count involves no quadrature and no rounding.

use std::f64::consts::PI;

use super::determinant::{Zeta, solid_response};
use super::model::Wave;
use super::{Complex, StabilityError};

/// The radius of that disk relative to its centre. A parabola through the values stays within
/// 1.25 times this radius.
const CLEARANCE: f64 = 0.6;
/// After this many halvings an arc is too short for double precision.
const MAX_HALVINGS: u32 = 40;

// The starting arcs. These values are conventions: shorter arcs cost more samples, and make it less
// likely that G circles zero unseen between two of them.

/// The longest arc, in radians.
const LONGEST_ARC: f64 = 0.25;
/// Toward ζ = 1, each angle is this share of the one before.
const GRADING: f64 = 0.6;
/// The grading stops at this share of the least of Λ, λx and λy, which set the finest scale of G.
const SHORTEST_ARC_SHARE: f64 = 0.25;
/// An arc is halved while ψ or s changes by this much along half of it.
const LARGEST_CHANGE: f64 = 0.2;
/// That halving stops at this share of the angle, so that it ends next to a branch point.
const LEAST_RELATIVE_ARC: f64 = 1e-6;

/// An arc of the unit circle with G at its start, middle and end.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub angles: [f64; 2],
    pub values: [Complex; 3],
}

impl Arc {
    pub fn sample(angles: [f64; 2], g: &impl Fn(f64) -> Complex) -> Self {
        Self { angles, values: [angles[0], middle(angles), angles[1]].map(g) }
    }

    /// Calls `visit` on resolved arcs that together make up this one, in order.
    pub fn resolve(
        self,
        g: &impl Fn(f64) -> Complex,
        visit: &mut impl FnMut(Arc),
    ) -> Result<(), StabilityError> {
        self.halve(g, visit, MAX_HALVINGS)
    }

    fn halve(
        self,
        g: &impl Fn(f64) -> Complex,
        visit: &mut impl FnMut(Arc),
        halvings_left: u32,
    ) -> Result<(), StabilityError> {
        let (angle, [first, centre, last]) = (middle(self.angles), self.values);
        if is_resolved(self.values) {
            visit(self);
            return Ok(());
        }
        if halvings_left == 0 {
            return Err(StabilityError::Unresolved { angle });
        }
        let halves =
            [([self.angles[0], angle], first, centre), ([angle, self.angles[1]], centre, last)];
        halves.into_iter().try_for_each(|(angles, start, end)| {
            let values = [start, g(middle(angles)), end];
            Self { angles, values }.halve(g, visit, halvings_left - 1)
        })
    }
}

pub(super) fn middle([start, end]: [f64; 2]) -> f64 {
    0.5 * (start + end)
}

/// False also where a value is not a number.
#[inline(always)]
pub(super) fn is_resolved([start, centre, end]: [Complex; 3]) -> bool {
    let radius = CLEARANCE * CLEARANCE * centre.norm_sqr();
    ((start - centre).norm_sqr() < radius) & ((end - centre).norm_sqr() < radius)
}

/// How often G crosses the imaginary axis anticlockwise along a resolved arc: −1, 0 or 1. As G is
/// real at both ends of the half circle, the crossings add up to N.
#[inline(always)]
pub(super) fn crossings([start, centre, end]: [Complex; 3]) -> i32 {
    let leftward = i32::from(end.re < 0.0) - i32::from(start.re < 0.0);
    if centre.im > 0.0 { leftward } else { -leftward }
}

/// The ends of the arcs to start from, which resolve the ingredients of G before G is looked at.
///
/// They are graded toward ζ = 1, next to which γ has its branch point 1 + Λ, and are refined
/// where ψ and s turn quickly, next to their branch points 1 ± iλx and (1 ± iλx)/(1 − 2λy).
pub(super) fn starting_angles(least_viscous_cfl: f64, waves: &[Wave]) -> Vec<f64> {
    let scales = waves.iter().flat_map(|wave| [wave.lambda_x, wave.lambda_y]);
    let shortest = SHORTEST_ARC_SHARE * scales.fold(least_viscous_cfl.min(LONGEST_ARC), f64::min);
    let next =
        |&angle: &f64| (angle > shortest).then(|| (angle - LONGEST_ARC).max(GRADING * angle));
    let mut pending: Vec<f64> = std::iter::successors(Some(PI), next).collect();
    let (mut angles, mut start) = (vec![0.0], 0.0);
    while let Some(&end) = pending.last() {
        if end - start < LEAST_RELATIVE_ARC * end
            || waves.iter().all(|&wave| is_gentle(wave, [start, end]))
        {
            angles.extend(pending.pop());
            start = end;
        } else {
            pending.push(middle([start, end]));
        }
    }
    angles
}

/// Whether ψ and s, which are of order one, change little along each half of an arc.
fn is_gentle(wave: Wave, angles: [f64; 2]) -> bool {
    let at = |angle| solid_response(wave, Zeta::on_circle(angle));
    let centre = at(middle(angles));
    let near = |end: [Complex; 2]| (0..2).all(|i| (end[i] - centre[i]).norm() < LARGEST_CHANGE);
    angles.map(at).into_iter().all(near)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The zeros inside the circle of the real polynomial with these zeros and their conjugates.
    fn count(zeros: &[Complex]) -> Result<i32, StabilityError> {
        let g = |angle| {
            let zeta = Complex::cis(angle);
            zeros.iter().map(|zero| (zeta - zero) * (zeta - zero.conj())).product()
        };
        let mut total = 0;
        for ends in starting_angles(1.0, &[]).windows(2) {
            let arc = Arc::sample([ends[0], ends[1]], &g);
            arc.resolve(&g, &mut |arc| total += crossings(arc.values))?;
        }
        Ok(total)
    }

    #[test]
    fn single_and_double_zeros_next_to_the_circle_fall_on_the_right_side() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..500 {
            let (angle, gap) = (PI * rng.f64(), 10f64.powf(-1.0 - 9.0 * rng.f64()));
            let [inside, outside] = [-gap, gap].map(|gap| Complex::from_polar(1.0 + gap, angle));
            assert_eq!(count(&[inside]), Ok(2));
            assert_eq!(count(&[outside]), Ok(0));
            assert_eq!(count(&[inside, inside]), Ok(4));
            assert_eq!(count(&[inside, outside]), Ok(2));
        }
    }

    #[test]
    fn a_zero_on_the_circle_is_reported_and_not_rounded() {
        let Err(StabilityError::Unresolved { angle }) = count(&[Complex::cis(1.0)]) else {
            panic!("a count was given");
        };
        assert!((angle - 1.0).abs() < 1e-9);
    }
}
