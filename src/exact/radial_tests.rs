//! The solutions about a centre, against tabulated frequencies and against their equations.

use num_complex::Complex64;

use super::*;
use crate::grid::tensor::{add_scaled, dot, matrix, minus, norm, scaled, times};
use crate::problem::Material;

type Point = [f64; 2];

fn media(delta: f64, viscosity: f64, radii: [f64; 2]) -> Radial {
    let solid = Material { density: delta, lambda: delta, mu: delta };
    Radial { fluid: Newtonian { density: 1.0, viscosity }, solid, radii, amplitude: 0.05 }
}

fn disk(delta: f64, viscosity: f64) -> Radial {
    media(delta, viscosity, [0.5, 1.0])
}

fn ring(delta: f64, viscosity: f64) -> Radial {
    media(delta, viscosity, [1.0, 1.2])
}

/// The values were computed separately, from the full determinants in J and Y.
#[test]
fn frequencies_are_the_tabulated_ones() {
    let table = [
        (disk(1e-3, 0.1).shear_frequency(), 7.6643963616, 0.0014971481),
        (disk(1.0, 0.1).shear_frequency(), 8.7781435917, 0.7854342187),
        (disk(1e3, 0.1).shear_frequency(), 10.2698272268, 0.0020553834),
        (ring(0.1, 0.1).wave_frequency(3), 8.4461304719, -0.3586982560),
        (ring(1.0, 0.1).wave_frequency(3), 3.4911574097, -1.1542771969),
        (ring(10.0, 0.1).wave_frequency(3), 4.4871828778, -0.1528928839),
    ];
    for (omega, re, im) in table {
        assert!((omega.unwrap() - Complex64::new(re, im)).norm() < 1e-10, "{omega:?}, not {re}");
    }
}

const H: f64 = 1e-4;

fn rate(f: impl Fn(f64) -> Point) -> Point {
    scaled(minus(f(H), f(-H)), 0.5 / H)
}

/// `[i][j]` is ∂fᵢ/∂xⱼ.
fn gradient(f: impl Fn(Point) -> Point, x: Point) -> [Point; 2] {
    let columns = [[1.0, 0.0], [0.0, 1.0]].map(|axis| rate(|h| f(add_scaled(x, h, axis))));
    matrix(|i, j| columns[j][i])
}

fn divergence(f: impl Fn(Point) -> [Point; 2], x: Point) -> Point {
    [0, 1].map(|i| crate::grid::tensor::trace(gradient(|x| f(x)[i], x)))
}

fn stress(tension: f64, modulus: f64, g: [Point; 2]) -> [Point; 2] {
    matrix(|i, j| f64::from(i == j) * tension + modulus * (g[i][j] + g[j][i]))
}

/// The mismatch of each equation and condition in differences, relative to its terms.
fn residuals(media: Radial, exact: &Exact, [wet, dry]: [f64; 2], linearised: bool) -> Vec<f64> {
    let (t, normal, finite) = (0.13, [0.6, 0.8], f64::from(!linearised));
    let (fluid, solid, material) = (exact.fluid.as_ref().unwrap(), &exact.solids[0], media.solid);
    let [wet, dry, edge] = [wet, dry, media.radii[0]].map(|r| scaled(normal, r));
    let (v, u) = (|x| (fluid.velocity)(x, t), |x| (solid.displacement)(x, t));
    let fluid_stress = |x| stress(-(fluid.pressure)(x, t), media.fluid.viscosity, gradient(v, x));
    let (flow, strain) = (gradient(v, wet), gradient(u, dry));
    let hooke = stress(material.lambda * (strain[0][0] + strain[1][1]), material.mu, strain);
    let moved = add_scaled(edge, finite, u(edge));
    let balances = [
        [[flow[0][0], flow[0][1]], [-flow[1][1], flow[0][1]]],
        [
            add_scaled(rate(|h| (fluid.velocity)(wet, t + h)), finite, times(flow, v(wet))),
            divergence(fluid_stress, wet),
        ],
        [rate(|h| (solid.displacement)(dry, t + h)), (solid.velocity)(dry, t)],
        [hooke[0], (solid.stress)(dry, t)[0]],
        [hooke[1], (solid.stress)(dry, t)[1]],
        [
            scaled(rate(|h| (solid.velocity)(dry, t + h)), material.density),
            divergence(|x| (solid.stress)(x, t), dry),
        ],
        [v(moved), (solid.velocity)(edge, t)],
        // A light solid's traction is the small difference of the fluid's two parts.
        [fluid_stress(moved), (solid.stress)(edge, t)]
            .map(|stress| add_scaled(traction(stress, normal), (fluid.pressure)(moved, t), normal)),
    ];
    balances.map(|[a, b]| norm(minus(a, b)) / dot(a, a).max(dot(b, b)).sqrt()).to_vec()
}

#[test]
fn each_solution_meets_its_equations_and_conditions() {
    for delta in [1e-3, 0.1, 1.0, 1e3] {
        let (disk, ring) = (disk(delta, 0.1), ring(delta, 0.1));
        let (shear, wave) = (disk.shear().unwrap(), ring.travelling_wave(3).unwrap());
        let all = [
            residuals(disk, &disk.piston(5.0, false).unwrap(), [0.7, 0.3], false),
            residuals(disk, &disk.piston(5.0, true).unwrap(), [0.7, 0.3], true),
            residuals(disk, &shear, [0.7, 0.3], true),
            residuals(ring, &wave, [0.7, 1.1], true),
        ];
        assert!(all.iter().flatten().all(|&r| r < 1e-5), "δ = {delta}: {all:?}");
        assert!(norm((shear.fluid.unwrap().velocity)([0.6, 0.8], 0.1)) < 1e-14);
        let [on_edge, hoop] = (wave.solids[0].stress)([1.2, 0.0], 0.1);
        assert!(norm(on_edge) < 1e-10 * norm(hoop));
    }
}

#[test]
fn any_materials_have_a_decaying_mode_that_is_finite_everywhere() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..60 {
        let [delta, mu] = [12.0 * rng.f64() - 6.0, 7.0 * rng.f64() - 5.0].map(|e| 10f64.powf(e));
        let (disk, ring) = (disk(delta, mu), ring(delta, mu));
        let rates = [disk.shear_frequency(), ring.wave_frequency(3).map(|omega| omega.conj())];
        let decays =
            |omega: &Option<Complex64>| omega.is_some_and(|w| w.im > -1e-12 && w.norm() > 0.1);
        assert!(rates.iter().all(decays), "δ = {delta}, μ = {mu}: {rates:?}");
        for exact in [disk.shear(), ring.travelling_wave(3), disk.piston(5.0, false)] {
            let Exact { fluid, solids, .. } = exact.unwrap();
            let fields = [&fluid.unwrap().velocity, &solids[0].velocity];
            let finite = |x: &f64| fields.iter().all(|f| norm(f([*x, 0.0], 0.3)).is_finite());
            assert!([0.0, 0.5, 1.0, 2.0].iter().all(finite), "δ = {delta}, μ = {mu}");
        }
    }
}
