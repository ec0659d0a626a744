//! The normal-mode analysis against reference values, and its parts against each other.
//!
//! `tests/reference/normal_modes.py` computes `normal_modes.csv` from the 5 × 5 determinant of the
//! interface conditions, and `model_stepping` confirms it by stepping the scheme in time.

use ampfsi::stability::{
    CflRegion, Outcome, Point, Samples, Scheme, StabilityError, Sweep, Tuning, normal_modes,
};

const SCHEMES: [Scheme; 3] = [Scheme::AMP, Scheme::Traditional, Scheme::AntiTraditional];

pub struct Reference {
    pub scheme: Scheme,
    /// Λ, Z, λx and λy.
    pub parameters: [f64; 4],
    pub unstable_roots: usize,
    pub largest_modulus: Option<f64>,
}

pub fn references() -> Vec<Reference> {
    type Row = (String, f64, f64, f64, f64, f64, f64, usize, Option<f64>);
    let mut table = csv::Reader::from_reader(&include_bytes!("../data/normal_modes.csv")[..]);
    let reference = |(name, cfl, z, x, y, c_am, c_ad, unstable_roots, largest_modulus): Row| {
        let schemes = [Scheme::Amp { c_am, c_ad }, Scheme::Traditional, Scheme::AntiTraditional];
        let scheme = schemes.into_iter().find(|scheme| scheme.name() == name).unwrap();
        Reference { scheme, parameters: [cfl, z, x, y], unstable_roots, largest_modulus }
    };
    table.deserialize().map(|row| reference(row.unwrap())).collect()
}

pub fn point([cfl, z, x, y]: [f64; 4]) -> Point {
    Point::new(cfl, z, x, y).unwrap()
}

fn coarse_sweep(fluids: usize, waves: usize) -> Sweep {
    let mut sweep = Sweep::default();
    (sweep.viscous_cfl.count, sweep.impedance_ratio.count) = (fluids, fluids);
    (sweep.lambda_x.count, sweep.lambda_y.count) = (waves, waves);
    sweep
}

#[test]
fn counts_and_moduli_match_the_reference() {
    let references = references();
    assert_eq!(references.len(), 80);
    for Reference { scheme, parameters, unstable_roots, largest_modulus } in references {
        let modes = normal_modes(scheme, point(parameters)).unwrap();
        assert_eq!(modes.roots.len(), unstable_roots, "{scheme:?} {parameters:?}");
        assert!((modes.integral + 2.0 - unstable_roots as f64).abs() < 1e-9);
        if let Some((found, expected)) = modes.largest_modulus().zip(largest_modulus) {
            assert!((found / expected - 1.0).abs() < 1e-6, "{found} for {expected}");
        }
    }
}

#[test]
fn the_papers_sweep_gives_the_known_regions() {
    // Rows are Z = 1e3 … 1e-3 and columns Λ = 1e-3 … 1e3; x marks an instability.
    let tp = ["xxxxxxx", "xxxxxxx", "xxxxxxx", "xxxx...", "xx.....", "x......", "......."];
    let atp = [".......", ".......", ".......", ".......", "...xxxx", "xxxxxxx", "xxxxxxx"];
    let maps = SCHEMES.map(|scheme| Sweep::default().count(scheme).unwrap());
    let stable = maps[0].outcomes().iter().filter(|&&outcome| outcome == Outcome::Stable);
    assert_eq!(stable.count(), 961 * 324);
    for (map, expected) in maps[1..].iter().zip([tp, atp]) {
        assert!(!map.outcomes().contains(&Outcome::Unresolved));
        let mark = |i: usize, j: usize| if map.is_stable(5 * i, 5 * j) { '.' } else { 'x' };
        let rows: Vec<String> =
            (0..7).rev().map(|j| (0..7).map(|i| mark(i, j)).collect()).collect();
        assert_eq!(rows, expected);
    }
}

/// The sweep's shared contour and warm starts against a fresh contour, 16 times finer, at each point.
fn assert_agrees_with_single_points(sweep: Sweep, scheme: Scheme) {
    let axes = sweep.axes();
    let map = sweep.map(scheme, &|_| ()).unwrap();
    for (index, &outcome) in ndarray::indices(sweep.shape()).into_iter().zip(map.outcomes()) {
        let index: [usize; 4] = index.into();
        let parameters = std::array::from_fn(|axis| axes[axis][index[axis]]);
        let (count, modulus) = match outcome {
            Outcome::Skipped => continue,
            Outcome::Stable => (0, 1.0),
            Outcome::Unstable { roots, largest_modulus: Some(modulus) } => (roots, modulus),
            _ => panic!("{outcome:?} for {scheme:?} at {parameters:?}"),
        };
        let modes = normal_modes(scheme, point(parameters)).unwrap();
        assert_eq!(modes.roots.len(), usize::from(count), "{scheme:?} {parameters:?}");
        let ratio = modes.largest_modulus().unwrap_or(1.0) / modulus;
        assert!((ratio - 1.0).abs() < 1e-7, "{scheme:?} {parameters:?}");
    }
}

#[test]
fn sweeps_agree_with_single_points() {
    let mut sweep = coarse_sweep(5, 4);
    (sweep.lambda_x, sweep.lambda_y) = (Samples::log(0.01, 5.0, 4), Samples::log(0.02, 2.5, 4));
    sweep.region = CflRegion::Cauchy;
    for scheme in
        SCHEMES.into_iter().chain([Scheme::AmpExact, Scheme::Amp { c_am: 0.01, c_ad: 0.01 }])
    {
        assert_agrees_with_single_points(sweep, scheme);
    }
}

#[test]
#[ignore = "long verification"]
fn the_papers_waves_agree_with_single_points() {
    for scheme in SCHEMES {
        assert_agrees_with_single_points(coarse_sweep(7, 20), scheme);
    }
}

#[test]
fn the_exact_impedance_is_stable_on_the_papers_box() {
    let map = coarse_sweep(13, 20).count(Scheme::AmpExact).unwrap();
    assert_eq!(map.stable_points(), 13 * 13);
}

#[test]
fn the_margin_of_a_tuning_is_the_distance_to_an_instability() {
    let (sweep, constants) = (coarse_sweep(7, 8), Samples::log(1e-3, 1e3, 61));
    let is_stable = |c_am, c_ad| {
        let map = sweep.count(Scheme::Amp { c_am, c_ad }).unwrap();
        map.stable_points() == 7 * 7
    };
    let tuning = Tuning::new(&sweep, constants, constants, &|_| ()).unwrap();
    let best = tuning.recommendation().unwrap();
    let scaled = |factor: f64| is_stable(best.c_am * factor, best.c_ad * factor);
    assert!(scaled(best.margin) && scaled(1.0 / best.margin));
    assert!(!scaled(1.02 * best.margin) || !scaled(0.98 / best.margin));

    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        let [c_am, c_ad] = [(); 2].map(|()| 10f64.powf(5.0 * rng.f64() - 2.5));
        let margin = tuning.margin(c_am, c_ad);
        assert_eq!(margin.is_some(), is_stable(c_am, c_ad), "({c_am}, {c_ad})");
        assert!(margin.unwrap_or(1.0) < 1.15 * best.margin);
    }
}

#[test]
fn beyond_the_cauchy_region_the_solid_is_blamed() {
    // At λx = 0.75 the edge is λy = 1.125.
    assert!(normal_modes(Scheme::AMP, point([1.0, 1.0, 0.75, 1.12])).is_ok());
    let result = normal_modes(Scheme::AMP, point([1.0, 1.0, 0.75, 1.5]));
    assert_eq!(result, Err(StabilityError::SolidUnstable { growth: 1.6, largest_lambda_y: 1.125 }));
}

#[test]
fn at_the_edge_of_stability_the_count_is_unresolved() {
    let at = |z| normal_modes(Scheme::Traditional, point([1.0, z, 0.5, 0.5]));
    let (mut stable, mut unstable) = (1e-3, 1e3);
    let error = (0..80).find_map(|_| {
        let z = 0.5 * (stable + unstable);
        at(z)
            .map(|modes| *(if modes.roots.is_empty() { &mut stable } else { &mut unstable }) = z)
            .err()
    });
    assert!(matches!(error, Some(StabilityError::Unresolved { .. })), "{error:?}");
    assert!(unstable - stable < 1e-9 * stable);
}
