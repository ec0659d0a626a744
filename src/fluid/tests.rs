use std::sync::Arc;

use super::momentum::Momentum;
use super::pressure::Poisson;
use super::*;
use crate::grid::GridSpec;
use crate::grid::samples::{larger, order, ring, wavy};
use crate::grid::tensor::{dot, norm, scaled};
use crate::linalg::direct;
use crate::linalg::vectors::combine;
use crate::problem::{FluidGrid, FluidSide, Stepper};

/// The largest magnitude of any component; NaN if one is.
fn max_norm(fields: &[Field<2>]) -> f64 {
    let sizes = fields.iter().flat_map(|field| {
        let at = move |node| (0..field.components()).map(move |k| field.get(node, k).abs());
        field.layout.all().flat_map(at)
    });
    sizes.fold(0.0, larger)
}

fn spec<const D: usize>(grid: GridSpec<D>, sides: Vec<FluidSide<D>>) -> FluidSpec<D> {
    FluidSpec {
        density: 1.0,
        viscosity: 0.1,
        grids: vec![FluidGrid { grid, sides }],
        stepper: Stepper::Auto,
        artificial_viscosity: 0.0,
        mass_source: None,
        outlets: Vec::new(),
        repulsion_range: None,
        force: None,
        initial_velocity: None,
        initial_pressure: None,
    }
}

fn fluid<const D: usize>(spec: FluidSpec<D>) -> Fluid<D> {
    let geometry = Geometry::new(&spec.grids[0].grid).unwrap();
    let mut fluid = Fluid::new(spec, vec![geometry], false, Some(1e-10)).unwrap();
    fluid.move_to(0.0).unwrap();
    fluid.load(0.0, &mut || 0.0);
    fluid
}

/// A step with this viscous CFL number from random velocities, against a solid of impedance `z`.
/// Returns the iterations of the velocity solve and of the pressure solve.
fn first_stage(fluid: &mut Fluid<2>, viscous_cfl: f64, z: f64) -> (Weights, [usize; 2]) {
    let weights =
        Weights { dt: viscous_cfl / fluid.viscous_cfl(1.0), bdf2: true, earlier: [0.0; 2] };
    let mut random = fastrand::Rng::with_seed(3);
    fluid.linearised = true;
    fluid.load(0.0, &mut || random.f64() - 0.5);
    for boundary in fluid.grids[0]
        .boundary_nodes_mut()
        .filter(|boundary| boundary.kind == boundary::SideKind::Interface)
    {
        let z_f = boundary.spacing / weights.dt + 0.2 / boundary.spacing;
        boundary.robin = RobinCoefficients {
            shear: z,
            normal: 1.7 * z,
            fluid_share: z_f / (z_f + 1.7 * z),
            inertia_share: 1.0,
        };
        boundary.data.traction = [random.f64(), random.f64()];
    }
    fluid.begin_step(&weights);
    fluid.refresh_multigrid(&weights, true);
    (
        weights,
        [
            fluid.predict_velocity(&weights, &mut NoSolids).unwrap(),
            fluid.solve_pressure(&weights, &mut NoSolids).unwrap(),
        ],
    )
}

fn shapes(cells: usize) -> [FluidSpec<2>; 3] {
    use FluidSide::*;
    let inlet = Pressure { pressure: None, velocity: None };
    [
        spec(ring(cells, 3.0), vec![Periodic, Periodic, Interface, Velocity(None)]),
        spec(
            wavy(cells, [false; 2], 0.025),
            vec![inlet, Outflow { pressure: None }, Symmetry, Interface],
        ),
        spec(
            wavy(cells, [false; 2], 0.0),
            vec![Velocity(None), Symmetry, Interface, Velocity(None)],
        ),
    ]
}

#[test]
fn the_iterative_solutions_are_those_of_sparse_lu() {
    for (spec, z) in
        shapes(11).into_iter().flat_map(|spec| [1e-3, 1.0, 1e3].map(|z| (spec.clone(), z)))
    {
        let mut fluid = fluid(spec);
        fluid.tolerance = Some(1e-12);
        let (weights, _) = first_stage(&mut fluid, 20.0, z);
        let Fluid { grids, overlap, rhs, pressure_source: source, preconditioner, .. } = &mut fluid;
        let (layouts, diffusion) = ([grids[0].geometry.layout], 0.1 * weights.implicit());
        let v = direct::solve(
            &mut Momentum { grids, overlap, rhs, viscosity: 0.1, diffusion, preconditioner },
            &layouts,
            2,
        );
        let p = direct::solve(
            &mut Poisson { grids, overlap, source, gauge: None, outlets: &mut [], preconditioner },
            &layouts,
            1,
        );
        for (mut reference, ours) in [(v, &fluid.velocity.next), (p, &fluid.pressure.next)] {
            combine(&mut reference, 1.0, &[(-1.0, ours)]);
            assert!(
                max_norm(&reference) < 1e-9 * max_norm(ours),
                "z = {z}: {:e}",
                max_norm(&reference) / max_norm(ours)
            );
        }
    }
}

#[test]
fn iterations_do_not_grow_with_the_grid() {
    for (shape, z) in (0..3).flat_map(|shape| [1e-3, 1.0, 1e3].map(|z| (shape, z))) {
        // On the ring the viscous CFL number doubles with the cells, as it does in a convergence
        // study. Free corners cost a few iterations more with each doubling, so theirs is fixed.
        let viscous_cfl = |cells| if shape == 0 { 0.5 * cells as f64 } else { 12.5 };
        let counts = [25, 50, 100].map(|cells| {
            first_stage(&mut fluid(shapes(cells)[shape].clone()), viscous_cfl(cells), z).1
        });
        println!("shape {shape}, z = {z}: {counts:?}");
        for solve in 0..2 {
            assert!(
                counts[2][solve] <= counts[0][solve] + 4 && counts[2][solve] <= 35,
                "{counts:?}"
            );
        }
    }
}

#[test]
fn uniform_flow_stays_uniform_on_a_moving_distorted_grid() {
    use FluidSide::*;
    const FLOW: [f64; 2] = [0.3, 0.2];
    let uniform = || Some(Arc::new(|_, _| FLOW) as _);
    let sides =
        vec![Periodic, Periodic, Interface, Pressure { pressure: None, velocity: uniform() }];
    let mut fluid = fluid(FluidSpec {
        initial_velocity: uniform(),
        ..spec(wavy(16, [true, false], 0.06), sides)
    });
    let mut weights = Weights { dt: 0.02, bdf2: false, earlier: [0.0; 2] };
    for time in (1..=50).map(|step| f64::from(step) * 0.02) {
        fluid.begin_step(&weights);
        for boundary in &mut fluid.grids[0].sides[2] {
            boundary.robin =
                RobinCoefficients { shear: 1.0, normal: 1.7, fluid_share: 0.5, inertia_share: 0.5 };
            (boundary.data.velocity, boundary.data.displacement) = (FLOW, scaled(FLOW, time));
        }
        fluid.move_to(time).unwrap();
        fluid.refresh_multigrid(&weights, true);
        for stage in [
            Fluid::predict_velocity,
            Fluid::solve_pressure,
            Fluid::correct_velocity,
            Fluid::solve_pressure,
        ] {
            stage(&mut fluid, &weights, &mut NoSolids).unwrap();
        }
        fluid.commit(&weights);
        weights.earlier = [0.02, weights.earlier[0]];
    }
    let v = &fluid.velocity()[0];
    let error = v
        .layout
        .all()
        .map(|node| norm(minus(v.vector(node), FLOW)))
        .fold(max_norm(fluid.pressure()), larger);
    println!("error {error:e}");
    assert!(error < 1e-12, "{error:e}");
}

/// At rest under the force ∇φ, the pressure is φ.
#[test]
fn the_pressure_solve_is_second_order_in_three_dimensions() {
    const K: [f64; 3] = [1.0, 2.0, -1.5];
    let [coarse, fine] = [14, 28].map(|cells| {
        let mut sides = vec![FluidSide::Velocity(None); 6];
        sides[5] = FluidSide::Outflow { pressure: Some(Arc::new(|x, _| dot(K, x).sin())) };
        let force = Some(Arc::new(|x, _| scaled(K, dot(K, x).cos())) as _);
        let mut fluid = fluid(FluidSpec { force, ..spec(wavy(cells, [false; 3], 0.03), sides) });
        fluid
            .solve_initial_pressure(
                &Weights { dt: 0.01, bdf2: false, earlier: [0.0; 2] },
                &mut NoSolids,
            )
            .unwrap();
        let (x, p) = (&fluid.grids[0].geometry.x, &fluid.pressure()[0]);
        p.layout
            .all()
            .map(|node| (p.get(node, 0) - dot(K, x.vector(node)).sin()).abs())
            .fold(0.0, larger)
    });
    println!("order {}", order(coarse, fine));
    assert!(order(coarse, fine) > 1.85, "{coarse:e} then {fine:e}");
}

struct NoSolids;

impl<const D: usize> ImplicitSolids<D> for NoSolids {
    fn respond(&mut self, _: crate::problem::CoupledSolve, _: bool, _: &mut [[f64; D]]) {
        unreachable!("no side of these fluids touches an implicit solid");
    }
}
