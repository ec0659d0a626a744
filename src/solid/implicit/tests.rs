use std::sync::Arc;

use super::weak_form::{Backward, WeakForm};
use crate::grid::Side;
use crate::grid::samples::wavy;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled};
use crate::linalg::Vector;
use crate::problem::{Law, Material, Rayleigh, SolidGrid, SolidSide, SolidSpec};
use crate::solid::Wetting;
use crate::solid::shape::Shape;
use crate::solid::surface::WetSurface;

fn form<const D: usize>(law: Law, cells: usize) -> WeakForm<D> {
    let mut sides = vec![SolidSide::Traction(None); 2 * D];
    sides[1] = SolidSide::Follower { pressure: Arc::new(|x, _| 0.3 + x[1]), traction: None };
    let spec = SolidSpec {
        cells: None,
        name: String::new(),
        material: Material { density: 1.3, lambda: 2.0, mu: 0.9 },
        law,
        is_implicit: true,
        is_static: false,
        has_fallback: false,
        elements: None,
        mesh: None,
        freedoms: Vec::new(),
        grids: vec![SolidGrid { grid: wavy(cells, [false; D], 0.03), sides }],
        stiffening: 1.0,
        spring: 0.4,
        damping: Rayleigh { alpha: 0.2, beta: 0.0 },
        force: None,
        initial_displacement: None,
        initial_velocity: None,
        initial_stress: Some(Arc::new(|x, _| [[x[0]; D]; D])),
        prestressed: true,
    };
    let shape = Shape::new(&spec).unwrap();
    WeakForm::new(spec, shape)
}

fn check_tangent<const D: usize>() {
    let mut random = fastrand::Rng::with_seed(1);
    for law in [Law::Linear, Law::StVenantKirchhoff, Law::NeoHookean] {
        let form = form::<D>(law, 4);
        let mut noise = || {
            Vector::from_shape_fn(D * form.shape.mesh.points.len(), |_| 0.04 * (random.f64() - 0.5))
        };
        let (u, change) = (noise(), noise());
        let backward = Backward { rate: 3.0, displacement: noise(), velocity: noise() };
        let [ahead, behind] = [1e-5, -1e-5]
            .map(|step| form.balance(&(&change * step + &u), &backward, 0.0, false).residual);
        let tangent = form.balance(&u, &backward, 0.0, true).tangent.unwrap();
        let error = (ahead - behind) / 2e-5 - &tangent * &change;
        assert!(error.iter().all(|error| error.abs() < 1e-9), "{law:?}");
    }
}

#[test]
fn the_tangent_is_the_derivative_of_the_residual() {
    check_tangent::<2>();
    check_tangent::<3>();
}

#[test]
fn force_and_work_cross_an_interface_whose_nodes_do_not_match() {
    let (form, mut random) = (form::<2>(Law::Linear, 10), fastrand::Rng::with_seed(2));
    let parameters: Vec<_> = (0..=13).map(|k| 1.0 - (f64::from(k) / 13.0).powf(1.3)).collect();
    let surface = WetSurface::new(
        &form.spec,
        &form.shape,
        Wetting::Side {
            grid: 0,
            side: Side { axis: 1, high: true },
            parameters: parameters.to_vec(),
        },
    );
    let velocity = Vector::from_shape_fn(2 * form.shape.mesh.points.len(), |_| random.f64());
    let (mut nodal, mut force, mut work) = (Vector::zeros(velocity.len()), [0.0; 2], 0.0);
    for (point, &area) in surface.port.areas.iter().enumerate() {
        let load = scaled([random.f64(), random.f64()], area);
        force = add_scaled(force, 1.0, load);
        work += dot(load, surface.velocity(point, &velocity));
        for (node, weight) in surface.means.row(point) {
            (0..2).for_each(|k| nodal[2 * node + k] += weight * load[k]);
        }
    }
    let received = [0, 1].map(|k| nodal.iter().skip(k).step_by(2).sum::<f64>());
    assert!(norm(minus(received, force)) < 1e-14 && (nodal.dot(&velocity) - work).abs() < 1e-14);
}
