//! The three ways of finding the step's spectrum, against each other and an exact frequency.

use num_complex::Complex64 as Complex;

use crate::support::{Sandbox, number};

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

struct Spectrum {
    /// Worst first, reflected into the upper half plane.
    factors: Vec<Complex>,
    dt: f64,
}

impl Spectrum {
    fn of(case: &str, method: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("rings.toml", RINGS);
        let report = sandbox.json(&format!("stability spectrum {case} --method {method} --out ."));
        assert!(report["converged"] == true && number(&report, "/residual") < 1e-6, "{report}");
        let mut table = csv::Reader::from_path(sandbox.path("spectrum.csv")).unwrap();
        let rows = table.deserialize::<(f64, f64, f64, Option<usize>)>().map(Result::unwrap);
        let factors = rows.map(|(_, re, im, _)| Complex::new(re, im.abs())).collect();
        Self { factors, dt: number(&report, "/dt") }
    }

    fn distance_to(&self, value: Complex) -> f64 {
        self.factors.iter().map(|factor| (factor - value).norm()).fold(f64::MAX, f64::min)
    }
}

#[test]
fn the_methods_agree() {
    for scheme in ["amp", "tp"] {
        let case =
            format!("longitudinal-piston --set n=6 --set delta=0.1 --set coupling.scheme={scheme}");
        let fourier = Spectrum::of(&case, "fourier").factors[0];
        for method in ["dense", "arnoldi"] {
            let gap = (Spectrum::of(&case, method).factors[0] / fourier - 1.0).norm();
            assert!(gap < 1e-7, "{scheme}, {method}: {gap}");
        }
    }
}

#[test]
fn the_fourier_method_follows_a_circle() {
    let [fourier, dense] = ["fourier", "dense"].map(|method| Spectrum::of("rings.toml", method));
    for &factor in &fourier.factors[..30] {
        assert!(dense.distance_to(factor) < 1e-8, "{factor}");
    }
}

#[test]
fn turning_a_case_keeps_its_spectrum() {
    let [straight, turned] = [0, 35].map(|angle| {
        Spectrum::of(&format!("longitudinal-piston --set n=8 --set angle={angle}"), "fourier")
    });
    assert!((straight.factors[0] - turned.factors[0]).norm() < 1e-9);
}

/// The transverse piston has the mode e^{iωt}, with ω a root of its dispersion relation.
#[test]
fn the_factors_hold_the_exact_frequency_to_second_order() {
    let omega = Complex::new(2.350_689_133_8, 0.543_342_881_4);
    let [coarse, fine] = [10, 20].map(|n| {
        let spectrum =
            Spectrum::of(&format!("transverse-piston --set n={n} --set width=0.4"), "fourier");
        spectrum.distance_to((Complex::I * omega * spectrum.dt).exp()) / spectrum.dt
    });
    assert!(fine < 0.01 && coarse > 3.5 * fine, "{coarse} {fine}");
}
