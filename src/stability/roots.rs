//! The zeros of an analytic function in the unit disk, when their number is known.
//!
//! Muller's method runs on the function with the zeros found so far divided out. The count from
//! the argument principle tells when to stop, so no zero is missed.

use super::Complex;
use super::determinant::sqrt;

/// A conventional bound on the cost of a start that leads nowhere. The next start is then tried.
const MAX_ITERATIONS: usize = 40;
/// The relative step at which a zero has converged, a conventional margin above rounding error.
const TOLERANCE: f64 = 1e-11;
/// Rounding leaves a double zero only half its digits. This tolerance therefore serves for the
/// second half of the iterations, and for deciding that a zero is real.
const LOOSE_TOLERANCE: f64 = 1e-7;
/// A zero is confirmed if |f|² there is below `CONFIRMING_RATIO` of its value this many tolerances
/// away. At a simple zero the ratio is about 10⁻⁸ or less and elsewhere about 1, so the bound lies
/// midway on a logarithmic scale.
const CONFIRMING_DISTANCE: f64 = 1e4;
const CONFIRMING_RATIO: f64 = 1e-4;
/// The spacing of Muller's first three points, as a share of their distance from 1, where zeros
/// crowd. The value is a convention: small enough to keep the parabola local.
const START_SPACING: f64 = 1e-2;
/// The starts are 100⁻ᵏ and 1 − 2⁻ᵏ for k up to these counts, and then points on the rays at these
/// radii. All are conventions. The number of zeros is known, so too few starts give an error and
/// never a missed zero.
const STARTS_NEAR_ZERO: i32 = 12;
const STARTS_NEAR_ONE: i32 = 29;
const RAY_RADII: [f64; 3] = [1.0, 0.9, 0.5];
/// Neighbouring rays lead to the same zero, so the rays are taken in this many interleaved passes.
const RAY_STRIDE: usize = 8;

/// All `count` zeros of `g`, for which g(conj ζ) = conj g(ζ).
///
/// The search starts from `guesses`, then ever closer to 0 and to 1, where zeros crowd, then
/// along the rays at `angles`.
pub(super) fn zeros_in_disk(
    g: &impl Fn(Complex) -> Complex,
    count: usize,
    guesses: &[Complex],
    angles: &[f64],
) -> Option<Vec<Complex>> {
    let rays = RAY_RADII.into_iter().flat_map(|radius| {
        let spread =
            (0..RAY_STRIDE).flat_map(|first| angles.iter().skip(first).step_by(RAY_STRIDE));
        spread.map(move |&angle| Complex::from_polar(radius, angle))
    });
    let central = (1..=STARTS_NEAR_ZERO)
        .flat_map(|k| std::iter::repeat_n(Complex::from(0.01f64.powi(k)), count));
    let slow = (1..=STARTS_NEAR_ONE).map(|k| Complex::from(1.0 - 0.5f64.powi(k)));
    let mut starts = guesses.iter().copied().chain(central).chain(slow).chain(rays);
    let mut zeros: Vec<Complex> = Vec::with_capacity(count);
    while zeros.len() < count {
        let deflated = |z: Complex| g(z) / zeros.iter().map(|zero| z - zero).product::<Complex>();
        let Some(zero) = muller(&deflated, starts.next()?) else { continue };
        if zero.im.abs() < LOOSE_TOLERANCE * zero.norm() {
            zeros.push(zero.re.into());
        } else {
            zeros.extend([zero, zero.conj()]);
        }
    }
    (zeros.len() == count).then_some(zeros)
}

fn muller(f: &impl Fn(Complex) -> Complex, start: Complex) -> Option<Complex> {
    let spacing = START_SPACING * (1.0 - start).norm().clamp(1e-9, 1.0);
    let mut z = [2.0, 1.0, 0.0].map(|steps| start * (1.0 - steps * spacing));
    let mut values = z.map(f);
    for iteration in 0..MAX_ITERATIONS {
        let tolerance = if iteration < MAX_ITERATIONS / 2 { TOLERANCE } else { LOOSE_TOLERANCE };
        let step = step_to_zero(z, values);
        let next = z[2] + step;
        if !next.is_finite() {
            return None;
        }
        if step.norm_sqr() <= tolerance * tolerance * next.norm_sqr() {
            // A step is also small next to a pole. At a zero, f is far larger a little way off.
            let confirmed = values[2].norm_sqr()
                < CONFIRMING_RATIO * f(next * (1.0 - CONFIRMING_DISTANCE * tolerance)).norm_sqr();
            return (confirmed && next.norm_sqr() < 1.0).then_some(next);
        }
        // Outside the disk lie branch cuts and the stable roots.
        let next = next / next.norm_sqr().sqrt().max(1.0);
        (z, values) = ([z[1], z[2], next], [values[1], values[2], f(next)]);
    }
    None
}

/// From the last of three points to the nearer zero of the parabola through them.
fn step_to_zero(z: [Complex; 3], f: [Complex; 3]) -> Complex {
    let (older, newer) = ((f[1] - f[0]) / (z[1] - z[0]), (f[2] - f[1]) / (z[2] - z[1]));
    let curvature = (newer - older) / (z[2] - z[0]);
    let slope = newer + curvature * (z[2] - z[1]);
    let newton = f[2] / slope;
    -2.0 * newton / (1.0 + sqrt(1.0 - 4.0 * newton * curvature / slope))
}
