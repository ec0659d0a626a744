use std::f64::consts::TAU;
use std::sync::Arc;

use super::ExplicitSolid;
use crate::grid::Geometry;
use crate::grid::GridSpec;
use crate::grid::samples::{larger, order, ring, wavy};
use crate::grid::tensor::{add_scaled, dot, matrix, minus, norm, scaled, times, trace, vector};
use crate::problem::{Material, SolidGrid, SolidSide, SolidSpec};

const MATERIAL: Material = Material { density: 1.3, lambda: 2.0, mu: 0.9 };

/// A pressure wave and a shear wave, both along the cube's diagonal and periodic in it.
/// Returns the displacement, the velocity and the stress.
fn waves<const D: usize>(x: [f64; D], t: f64) -> ([f64; D], [f64; D], [[f64; D]; D]) {
    let (k, across) = ([TAU; D], vector(|axis| [1.0, -1.0, 0.0][axis]));
    let (mut u, mut v, mut gradient) = ([0.0; D], [0.0; D], [[0.0; D]; D]);
    for (direction, speed) in [([1.0; D], MATERIAL.p_speed()), (across, MATERIAL.s_speed())] {
        let (sin, cos) = (dot(k, x) - speed * norm(k) * t).sin_cos();
        u = add_scaled(u, sin, direction);
        v = add_scaled(v, -speed * norm(k) * cos, direction);
        gradient = matrix(|i, j| gradient[i][j] + direction[i] * k[j] * cos);
    }
    let Material { lambda, mu, .. } = MATERIAL;
    (
        u,
        v,
        matrix(|i, j| {
            mu * (gradient[i][j] + gradient[j][i]) + f64::from(i == j) * lambda * trace(gradient)
        }),
    )
}

fn solid<const D: usize>(grid: GridSpec<D>, sides: Vec<SolidSide<D>>) -> ExplicitSolid<D> {
    let geometry = Geometry::new(&grid).unwrap();
    let spec = SolidSpec {
        cells: None,
        name: String::new(),
        material: MATERIAL,
        grids: vec![SolidGrid { grid, sides }],
        stiffening: 1.0,
        law: Default::default(),
        is_implicit: false,
        is_static: false,
        has_fallback: false,
        elements: None,
        mesh: None,
        freedoms: Vec::new(),
        spring: 0.0,
        damping: Default::default(),
        force: None,
        initial_displacement: Some(Arc::new(|x, t| waves(x, t).0)),
        initial_velocity: Some(Arc::new(|x, t| waves(x, t).1)),
        initial_stress: Some(Arc::new(|x, t| waves(x, t).2)),
        prestressed: false,
    };
    let mut solid = ExplicitSolid::new(spec, vec![geometry]).unwrap();
    solid.load(0.0);
    solid
}

fn run<const D: usize>(solid: &mut ExplicitSolid<D>, end: f64) {
    let steps = (end * solid.wave_rate / 0.9).ceil();
    for step in 0..steps as usize {
        solid.advance(step as f64 * end / steps, end / steps);
        solid.finish_step((step + 1) as f64 * end / steps);
    }
}

/// The least order of convergence among displacement, velocity and stress.
fn least_order<const D: usize>(cells: usize, make: impl Fn(usize) -> ExplicitSolid<D>) -> f64 {
    let [coarse, fine] = [cells, 2 * cells].map(|cells| {
        let mut solid = make(cells);
        run(&mut solid, 0.1);
        let errors = solid.grids[0].layout.all().map(|node| {
            let (state, displacement) = solid.read(0, |field, c| field.get(node, c));
            let (u, v, stress) = waves(solid.grids[0].x.vector(node), 0.1);
            let stress_error = norm::<f64, D>(vector(|i| norm(minus(state.stress[i], stress[i]))));
            [norm(minus(displacement, u)), norm(minus(state.velocity, v)), stress_error]
        });
        errors.fold([0.0; 3], |worst, errors| vector::<f64, 3>(|k| larger(errors[k], worst[k])))
    });
    let orders = [0, 1, 2].map(|k| order(coarse[k], fine[k]));
    println!("orders {orders:?}");
    -orders.into_iter().map(|order| -order).fold(f64::NEG_INFINITY, larger)
}

#[test]
fn waves_converge_on_a_curved_grid_in_three_dimensions() {
    assert!(
        least_order(24, |cells| solid(wavy(cells, [true; 3], 0.03), vec![SolidSide::Periodic; 6]))
            > 1.85
    );
}

#[test]
fn waves_converge_between_a_given_displacement_and_a_given_traction() {
    let displacement = SolidSide::Displacement(Some(Arc::new(|x, t| waves(x, t).0)));
    let traction =
        SolidSide::Traction(Some(Arc::new(|x, t| times(waves(x, t).2, scaled(x, 1.0 / norm(x))))));
    let sides = vec![SolidSide::Periodic, SolidSide::Periodic, displacement, traction];
    assert!(least_order(64, |cells| solid(ring(cells, 0.5), sides.clone())) > 1.85);
}

#[test]
fn noise_does_not_grow_with_any_two_sides_at_a_corner() {
    let kinds = [SolidSide::Displacement(None), SolidSide::Traction(None), SolidSide::Symmetry];
    for (across, along) in (0..3).flat_map(|a| (0..3).map(move |b| (a, b))) {
        let mut solid = solid(
            wavy(12, [false; 2], 0.0),
            [across, across, along, along].map(|k| kinds[k].clone()).to_vec(),
        );
        let mut random = fastrand::Rng::with_seed(2);
        solid.perturb(&mut || 10.0 * (random.f64() - 0.5));
        let energy = |solid: &ExplicitSolid<2>| {
            solid.grids[0]
                .layout
                .all()
                .map(|node| solid.energy_densities(0, node).iter().sum::<f64>())
                .sum::<f64>()
        };
        let before = energy(&solid);
        run(&mut solid, 100.0);
        assert!(
            energy(&solid) < before,
            "sides {across} and {along}: {before} became {}",
            energy(&solid)
        );
    }
}

/// On a grid that is stretched along every axis, and runs backward along the first.
fn cartesian_kernels_agree<const D: usize>() {
    let stretch = |r: f64| r + 0.05 * (TAU * r).sin();
    let mapping = move |r: [f64; D]| vector(|k| stretch(if k == 0 { 1.0 - r[k] } else { r[k] }));
    let grid = GridSpec { mapping: Arc::new(mapping), ..wavy(9, [true; D], 0.0) };
    let [general, cartesian] = [false, true].map(|is_cartesian| {
        let mut solid = solid(grid.clone(), vec![SolidSide::Periodic; 2 * D]);
        assert!(std::mem::replace(&mut solid.is_cartesian[0], is_cartesian));
        run(&mut solid, 0.1);
        solid.now.remove(0)
    });
    let differences = general.data().iter().zip(cartesian.data()).map(|(a, b)| (a - b).abs());
    assert!(differences.fold(0.0, larger) < 1e-11);
}

#[test]
fn the_cartesian_kernels_give_what_the_general_ones_do() {
    cartesian_kernels_agree::<2>();
    cartesian_kernels_agree::<3>();
}
