//! The three methods against each other, and against what is known of the step.

use super::*;
use crate::Case;

fn spectrum(case: &str, settings: &[&str], method: Method) -> Spectrum {
    let problem = Case::load_with(case, settings).unwrap().problem();
    let options = Options { method: Some(method), max_steps: 4000 };
    let spectrum = rayon::scope(|_| Spectrum::of(problem, options, &|_| ())).unwrap();
    assert!(spectrum.converged && spectrum.residual < 1e-6, "{method:?}: {}", spectrum.residual);
    spectrum
}

fn leading(spectrum: &Spectrum) -> Complex {
    let value = spectrum.factors[0].value;
    Complex::new(value.re, value.im.abs())
}

#[test]
fn the_methods_agree() {
    for scheme in ["coupling.scheme=amp", "coupling.scheme=tp"] {
        let [fourier, dense, arnoldi] = [Method::Fourier, Method::Dense, Method::Arnoldi]
            .map(|method| spectrum("longitudinal-piston", &["n=6", "delta=0.1", scheme], method));
        for other in [dense, arnoldi] {
            let gap = (leading(&other) / leading(&fourier) - 1.0).norm();
            assert!(gap < 1e-7, "{scheme}, {:?}: {gap}", other.method);
        }
    }
}

#[test]
fn turning_a_case_keeps_its_spectrum() {
    let [straight, turned] = ["angle=0", "angle=35"]
        .map(|angle| spectrum("longitudinal-piston", &["n=8", angle], Method::Fourier));
    assert!((leading(&straight) - leading(&turned)).norm() < 1e-9);
}

/// The transverse piston has the mode e^{iωt}, with ω a root of its dispersion relation.
#[test]
fn the_factors_hold_the_exact_frequency_to_second_order() {
    let omega = Complex::new(2.350_689_133_8, 0.543_342_881_4);
    let [coarse, fine] = ["n=10", "n=20"].map(|n| {
        let spectrum = spectrum("transverse-piston", &[n, "width=0.4"], Method::Fourier);
        let frequency =
            |factor: &Factor| factor.value.ln() / (Complex::I * spectrum.numbers.settled_dt);
        spectrum
            .factors
            .iter()
            .map(|factor| (frequency(factor) - omega).norm())
            .fold(f64::MAX, f64::min)
    });
    assert!(fine < 0.01 && coarse > 3.0 * fine, "{coarse} {fine}");
}
