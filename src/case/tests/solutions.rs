//! The exact solutions, with their derived forces, against the equations in finite differences.

use super::*;
use crate::exact::traction;
use crate::geometry::Edge;

type Point = [f64; 2];

const T: f64 = 0.23;

/// The derivative at 0, to fourth order.
fn rate<const N: usize>(f: impl Fn(f64) -> [f64; N]) -> [f64; N] {
    const H: f64 = 5e-4;
    let [a, b, c, d] = [-2.0, -1.0, 1.0, 2.0].map(|k| f(k * H));
    std::array::from_fn(|i| (a[i] - 8.0 * b[i] + 8.0 * c[i] - d[i]) / (12.0 * H))
}

/// `[j][i]` is ∂fᵢ/∂xⱼ.
fn slopes(f: impl Fn(Point) -> Point, [x, y]: Point) -> [Point; 2] {
    [rate(|h| f([x + h, y])), rate(|h| f([x, y + h]))]
}

fn stress(tension: f64, modulus: f64, g: [Point; 2]) -> [Point; 2] {
    [0, 1].map(|i| [0, 1].map(|j| f64::from(i == j) * tension + modulus * (g[i][j] + g[j][i])))
}

fn divergence(tensor: impl Fn(Point) -> [Point; 2], x: Point) -> Point {
    let [along, across] = [0, 1].map(|j| slopes(|x| tensor(x)[j], x)[j]);
    [along[0] + across[0], along[1] + across[1]]
}

fn fluid_stress(case: &Case, x: Point) -> [Point; 2] {
    let exact = case.plane_exact().unwrap().fluid.as_ref().unwrap();
    let viscosity = case.problem().fluid.unwrap().viscosity;
    stress(-(exact.pressure)(x, T), viscosity, slopes(|x| (exact.velocity)(x, T), x))
}

fn cases() -> impl Iterator<Item = Case> {
    let variants: [(&str, &[&str]); 7] = [
        ("longitudinal-piston", &["delta=0.3", "solid.lambda=2", "fluid.density=2", "angle=30"]),
        ("longitudinal-piston", &["linearised=true"]),
        ("transverse-piston", &["delta=2", "solid.mu=3", "fluid.density=2", "angle=30"]),
        ("transverse-piston", &["delta=0.1"]),
        ("manufactured", &[]),
        (
            "manufactured",
            &["solid.lambda=2", "solid.density=3", "solid.spring=5", "fluid.density=2"],
        ),
        ("manufactured", &["linearised=true", "define.psi=-swept", "b=0"]),
    ];
    variants.into_iter().map(|(name, settings)| Case::load_with(name, settings).unwrap())
}

#[test]
fn the_fluid_obeys_navier_stokes() {
    for case in cases() {
        let Problem { fluid: Some(fluid), linearised, .. } = case.problem() else { panic!() };
        let (v, x) = (fluid.initial_velocity.unwrap(), fluid.grids[0].grid.point([13, 17]));
        let g = slopes(|x| v(x, T), x);
        assert_near([g[0][0] + g[1][1]], [0.0], 1e-9);
        let drift = if linearised { [0.0; 2] } else { v(x, T) };
        let acceleration = rate(|h| v([x[0] + h * drift[0], x[1] + h * drift[1]], T + h));
        let pull = divergence(|x| fluid_stress(&case, x), x);
        let force = fluid.force.map_or([0.0; 2], |force| force(x, T));
        assert_near([0, 1].map(|i| fluid.density * acceleration[i] - pull[i]), force, 1e-7);
    }
}

#[test]
fn the_solid_obeys_linear_elasticity() {
    for case in cases() {
        let solid = case.problem().solids.remove(0);
        let (u, v) = (solid.initial_displacement.unwrap(), solid.initial_velocity.unwrap());
        let (sigma, x) = (solid.initial_stress.unwrap(), solid.grids[0].grid.point([13, 7]));
        assert_near(rate(|h| u(x, T + h)), v(x, T), 1e-8);
        let g = slopes(|x| u(x, T), x);
        let hooke = stress(solid.material.lambda * (g[0][0] + g[1][1]), solid.material.mu, g);
        for row in 0..2 {
            assert_near(sigma(x, T)[row], hooke[row], 1e-8);
        }
        let (acceleration, pull) = (rate(|h| v(x, T + h)), divergence(|x| sigma(x, T), x));
        let needed = |i: usize| {
            solid.material.density * acceleration[i] - pull[i] + solid.spring * u(x, T)[i]
        };
        assert_near([0, 1].map(needed), solid.force.map_or([0.0; 2], |force| force(x, T)), 1e-7);
    }
}

#[test]
fn velocities_and_tractions_match_on_the_interface() {
    for case in cases() {
        let (problem, exact) = (case.problem(), case.plane_exact().unwrap());
        let (interface, solid) = (&problem.interfaces[0], &exact.solids[0]);
        let edge = Edge { grid: &problem.solids[0].grids[0].grid, side: interface.solid_side };
        let moved = |s: f64| {
            let (x, u) = (edge.point([s; 2]), (solid.displacement)(edge.point([s; 2]), T));
            if problem.linearised { x } else { [x[0] + u[0], x[1] + u[1]] }
        };
        for s in [0.1, 0.37, 0.8] {
            let (x, normal, tangent) = (edge.point([s; 2]), edge.normal(s), rate(|h| moved(s + h)));
            let velocity = (exact.fluid.as_ref().unwrap().velocity)(moved(s), T);
            assert_near(velocity, (solid.velocity)(x, T), 1e-14);
            let downward = [tangent[1], -tangent[0]].map(|c| c / tangent[0].hypot(tangent[1]));
            // The pressure acts along the undeformed normal.
            let pressure = (exact.fluid.as_ref().unwrap().pressure)(moved(s), T);
            let whole = traction(fluid_stress(&case, moved(s)), downward);
            let fluid = [0, 1].map(|c| whole[c] + pressure * (downward[c] + normal[c]));
            let solid = traction((solid.stress)(x, T), normal);
            let load = interface.load.as_ref().map_or([0.0; 2], |load| load(x, normal, T));
            assert_near([solid[0] + fluid[0], solid[1] + fluid[1]], load, 1e-8);
        }
    }
}

#[test]
fn the_manufactured_interface_moves_by_a_tenth_of_the_depth() {
    let case = Case::load("manufactured").unwrap();
    let lift = |x| {
        (case.plane_exact().unwrap().solids[0].displacement)([x, 0.0], case.problem().time.end)[1]
    };
    assert!(lift(0.95) > 0.1 && lift(0.95) - lift(0.45) > 0.1);
}
