//! Complex frequencies, by continuation from a solid that rings alone.

use num_complex::Complex64;

const CONTINUATION_STEPS: u32 = 64;

/// The root of `f(z, 1)` that the root of `f(z, 0)` at `start` turns into. Roots are taken to lie
/// about one apart.
pub(super) fn follow(
    start: Complex64,
    f: impl Fn(Complex64, f64) -> Complex64,
) -> Option<Complex64> {
    (1..=CONTINUATION_STEPS).try_fold(start, |z, step| {
        newton(|z| f(z, f64::from(step) / f64::from(CONTINUATION_STEPS)), z)
    })
}

/// A root near `z`, by Newton steps kept short enough not to jump to another branch.
fn newton(f: impl Fn(Complex64) -> Complex64, mut z: Complex64) -> Option<Complex64> {
    const H: f64 = 1e-5;
    for _ in 0..200 {
        let step = f(z) * 2.0 * H / (f(z + H) - f(z - H));
        z -= step * (0.1 / step.norm()).min(1.0);
        if step.norm() < 1e-10 {
            return Some(z);
        }
    }
    None
}
