//! Stretching with given spacings at the ends (Vinokur, J. Comput. Phys. 50, 1983).
//!
//! To make the cells at r = 0 and r = 1 thinner by the factors N₀ and N₁,
//!   u = ½ + ½ tanh Δ(r − ½) / tanh ½Δ,   sinh Δ / Δ = √(N₀N₁),
//!   ξ = u / (A + (1 − A) u),             A = √(N₀/N₁).
//! Clustering toward one end takes half of a symmetric curve.

use std::sync::Arc;

use crate::grid::Mapping;

/// `shape` with its cells made thinner by `factors[axis][end]` at each end that has a factor.
pub(crate) fn clustered<const D: usize>(
    shape: Mapping<D>,
    factors: [[Option<f64>; 2]; D],
) -> Mapping<D> {
    let axes = factors.map(stretching);
    Arc::new(move |r| shape(std::array::from_fn(|axis| axes[axis](r[axis]))))
}

fn stretching(factors: [Option<f64>; 2]) -> impl Fn(f64) -> f64 {
    let [low, high] = [0, 1].map(|end| factors[end].or(factors[1 - end]).unwrap_or(1.0));
    let (delta, skew) = (inverse_sinhc((low * high).sqrt()), (low / high).sqrt());
    let curve = move |r: f64| {
        let u = 0.5 + 0.5 * (delta * (r - 0.5)).tanh() / (0.5 * delta).tanh();
        u / (u + skew * (1.0 - u))
    };
    move |r| match factors {
        _ if low * high == 1.0 => r,
        [Some(_), None] => 2.0 * curve(0.5 * r),
        [None, Some(_)] => 2.0 * curve(0.5 + 0.5 * r) - 1.0,
        _ => curve(r),
    }
}

/// The Δ > 0 with sinh Δ / Δ = `value`, by bisection. The bracket holds every value up to 1e12,
/// and 64 halvings narrow it to 2e-18.
fn inverse_sinhc(value: f64) -> f64 {
    let (mut low, mut high) = (0.0, 32.0_f64);
    for _ in 0..64 {
        let middle = 0.5 * (low + high);
        *(if middle.sinh() < value * middle { &mut low } else { &mut high }) = middle;
    }
    high
}
