//! The three methods against each other, and against what is known of the step.

use super::*;
use crate::Case;

/// A fluid round a clamped ring on a spring, the two numbered in opposite directions.
const RINGS: &str = "format = 1
time.end = 1
[fluid]
density = 1
viscosity = 0.1
grid = { shape = 'annulus', radii = [1, 1.5], cells = [10, 4] }
bottom = 'interface'
top = 'pressure'
[solid]
density = 1
lambda = 1
mu = 1
spring = 2
grid = { shape = 'annulus', radii = [0.6, 1], cells = [10, 4], map = ['x', '-y'] }
bottom = 'clamped'
top = 'interface'
";

fn spectrum(case: &str, settings: &[&str], method: Method) -> Spectrum {
    let case = if case == RINGS { Case::from_text("rings", RINGS) } else { Case::load(case) };
    let problem = case.unwrap().set_all(settings).unwrap().problem();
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
fn the_fourier_method_follows_a_circle() {
    let [fourier, dense] = [Method::Fourier, Method::Dense].map(|m| spectrum(RINGS, &[], m));
    for factor in &fourier.distinct_factors()[..20] {
        let gaps = dense.factors.iter().map(|other| (other.value - factor.value).norm());
        assert!(gaps.fold(f64::MAX, f64::min) < 1e-8, "{factor:?}");
    }
}

#[test]
fn only_a_spring_makes_the_displacement_part_of_the_state() {
    let [with, without] =
        ["solid.spring=2", "solid.spring=0"].map(|s| spectrum(RINGS, &[s], Method::Fourier));
    assert_eq!(with.unknowns - without.unknowns, 2 * 10 * 5);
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
