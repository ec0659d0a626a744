//! The coupled step in three dimensions, and the stored state.

use std::sync::Arc;

use super::partitioned::Partitioned;
use crate::coupling::Amp;
use crate::grid::samples::{larger, order};
use crate::grid::tensor::{add_scaled, dot, matrix, minus, norm, scaled, times, vector};
use crate::grid::{GridSpec, Side};
use crate::parallel::Ranks;
use crate::problem::{
    FluidGrid, FluidSide, FluidSpec, InterfaceSpec, Material, Problem, SolidGrid, SolidSide,
    SolidSpec, Stepper, TimeSpec,
};
use crate::snapshot::{Components, Medium};
use crate::solver::Solver;

/// The piston's axes, which lie along none of the coordinates. The second is the normal.
const FRAME: [[f64; 3]; 3] = [
    [2.0 / 3.0, -1.0 / 3.0, 2.0 / 3.0],
    [2.0 / 3.0, 2.0 / 3.0, -1.0 / 3.0],
    [-1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0],
];
const VISCOSITY: f64 = 0.05;
const THICKNESS: f64 = 0.5;
const END: f64 = 0.4;

/// A layer of solid on a fixed base, under a fluid of unit density. It swings along the normal y,
/// which carries the fluid with it, and shears along a direction between the two tangents:
///
/// u_n = a sin(ω (y + H)/c_p) cos ωt,   u_t = b sinh(s (y + H)/c_s) e^{st}.
///
/// The fluid's shear solves the heat equation in the frame of the interface, and its pressure is
/// linear in y. Both match the solid's velocity and traction, at any amplitude.
#[derive(Clone, Copy)]
struct Piston(Material);

impl Piston {
    const OMEGA: f64 = 4.0;
    const RATE: f64 = 0.8;

    fn axes() -> [[f64; 3]; 2] {
        [FRAME[1], add_scaled(scaled(FRAME[0], 0.6), 0.8, FRAME[2])]
    }

    fn combined([normal, shear]: [f64; 2]) -> [f64; 3] {
        add_scaled(scaled(Self::axes()[0], normal), shear, Self::axes()[1])
    }

    /// u, ∂u/∂t and ∂u/∂y, each along the normal and along the shear.
    fn layer(self, y: f64, t: f64) -> [[f64; 2]; 3] {
        let (k, q) = (Self::OMEGA / self.0.p_speed(), Self::RATE / self.0.s_speed());
        let (depth, (sin, cos)) = (y + THICKNESS, (Self::OMEGA * t).sin_cos());
        // A heavy solid drives a fast flow by a small shear.
        let (a, b) = (0.02, 0.05 / self.0.mu.max(1.0) * (Self::RATE * t).exp());
        [
            [a * (k * depth).sin() * cos, b * (q * depth).sinh()],
            [-a * Self::OMEGA * (k * depth).sin() * sin, b * Self::RATE * (q * depth).sinh()],
            [a * k * (k * depth).cos() * cos, b * q * (q * depth).cosh()],
        ]
    }

    fn displacement(self, x: [f64; 3], t: f64) -> [f64; 3] {
        Self::combined(self.layer(dot(x, FRAME[1]), t)[0])
    }

    fn solid_velocity(self, x: [f64; 3], t: f64) -> [f64; 3] {
        Self::combined(self.layer(dot(x, FRAME[1]), t)[1])
    }

    fn stress(self, x: [f64; 3], t: f64) -> [[f64; 3]; 3] {
        let (slopes, n) = (self.layer(dot(x, FRAME[1]), t)[2], FRAME[1]);
        let (du, Material { lambda, mu, .. }) = (Self::combined(slopes), self.0);
        matrix(|i, j| mu * (du[i] * n[j] + n[i] * du[j]) + f64::from(i == j) * lambda * slopes[0])
    }

    /// The fluid's velocity and pressure.
    fn flow(self, x: [f64; 3], t: f64) -> ([f64; 3], f64) {
        let ([u, v, slope], q) = (self.layer(0.0, t), (Self::RATE / VISCOSITY).sqrt());
        let y = dot(x, FRAME[1]) - u[0];
        let shear = v[1] * (q * y).cosh() + self.0.mu * slope[1] / (VISCOSITY * q) * (q * y).sinh();
        let pressure = -self.0.p_modulus() * slope[0] + Self::OMEGA.powi(2) * u[0] * y;
        (Self::combined([v[0], shear]), pressure)
    }

    /// With `cells` across each layer. The solid's grid is turned and flipped against the fluid's.
    fn problem(self, cells: usize) -> Problem<3> {
        let place = |local: [f64; 3]| times(matrix(|i, j| FRAME[j][i]), local);
        let grid = |name: &str, mapping, cells, periodic| GridSpec {
            name: name.into(),
            mapping,
            cells,
            periodic,
        };
        let (width, depth) = (4.0 * THICKNESS / cells as f64, 5.0 * THICKNESS / cells as f64);
        let above =
            Arc::new(move |[r, s, t]: [f64; 3]| place([width * r, THICKNESS * s, depth * t]));
        let below = Arc::new(move |[r, s, t]: [f64; 3]| {
            place([width * (1.0 - t), -THICKNESS * r, depth * s])
        });
        let velocity = Arc::new(move |x, t| self.flow(x, t).0);
        let pressure = Arc::new(move |x, t| self.flow(x, t).1);
        let lid = FluidSide::Pressure {
            pressure: Some(pressure.clone()),
            velocity: Some(velocity.clone()),
        };
        let mut fluid_sides = vec![FluidSide::Periodic; 6];
        (fluid_sides[2], fluid_sides[3]) = (FluidSide::Interface, lid);
        let mut solid_sides = vec![SolidSide::Periodic; 6];
        (solid_sides[0], solid_sides[1]) = (SolidSide::Interface, SolidSide::Displacement(None));
        let fluid = FluidSpec {
            density: 1.0,
            viscosity: VISCOSITY,
            grids: vec![FluidGrid {
                grid: grid("fluid", above as _, [4, cells, 5], [true, false, true]),
                sides: fluid_sides,
            }],
            stepper: Stepper::Auto,
            artificial_viscosity: 0.0,
            force: None,
            mass_source: None,
            outlets: Vec::new(),
            repulsion_range: None,
            initial_velocity: Some(velocity),
            initial_pressure: Some(pressure),
        };
        let solid = SolidSpec {
            cells: None,
            name: "piston".into(),
            material: self.0,
            grids: vec![SolidGrid {
                grid: grid("solid", below as _, [cells, 5, 4], [false, true, true]),
                sides: solid_sides,
            }],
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
            initial_displacement: Some(Arc::new(move |x, t| self.displacement(x, t))),
            initial_velocity: Some(Arc::new(move |x, t| self.solid_velocity(x, t))),
            initial_stress: Some(Arc::new(move |x, t| self.stress(x, t))),
            prestressed: false,
        };
        let interface = InterfaceSpec {
            fluid: crate::problem::Stretch::whole(0, Side { axis: 1, high: false }),
            solid: 0,
            solid_grid: 0,
            solid_side: Side { axis: 0, high: false },
            load: None,
            area_factor: false,
        };
        Problem {
            fluid: Some(fluid),
            solids: vec![solid],
            interfaces: vec![interface],
            mesh: None,
            coupling: Arc::new(Amp::default()),
            sub_iterations: None,
            time: TimeSpec { end: END, cfl: 0.9, dt: None, max_dt: None, resolution: 16.0 },
            linearised: false,
            initial_history: true,
            noise: None,
            solver_tolerance: Some(1e-12),
        }
    }

    /// The greatest errors of p, v, u, the solid's velocity and its stress.
    fn errors(self, solver: &dyn Solver) -> [f64; 5] {
        let (snapshot, mut errors) = (solver.snapshot(), [0.0; 5]);
        let mut include = |field: usize, error: f64| errors[field] = larger(errors[field], error);
        for block in &snapshot.blocks {
            for node in 0..block.used.len() {
                let at = |array: &ndarray::Array2<f64>| vector::<f64, 3>(|k| array[[node, k]]);
                let (x, velocity) = (at(&block.reference), at(&block.velocity));
                match &block.medium {
                    Medium::Fluid { pressure, .. } => {
                        let (v, p) = self.flow(at(&block.position), END);
                        include(0, (pressure[node] - p).abs());
                        include(1, norm(minus(velocity, v)));
                    }
                    Medium::Solid { displacement, stress, .. } => {
                        include(2, norm(minus(at(displacement), self.displacement(x, END))));
                        include(3, norm(minus(velocity, self.solid_velocity(x, END))));
                        let exact = Components::of_symmetric(self.stress(x, END));
                        stress
                            .row(node)
                            .iter()
                            .zip(&*exact)
                            .for_each(|(a, b)| include(4, (a - b).abs()));
                    }
                }
            }
        }
        errors
    }
}

fn piston(delta: f64) -> Piston {
    Piston(Material { density: delta, lambda: delta, mu: delta })
}

fn finish(solver: &mut dyn Solver) {
    while !solver.finished() {
        solver.step().unwrap();
    }
}

#[test]
fn an_oblique_piston_converges_at_second_order_in_three_dimensions() {
    // The heavy solid's errors of second and third order partly cancel, as they do in the plane. Its
    // displacement has the order 1.74 from 40 to 80 cells.
    for (delta, levels) in [(1e-3, [40, 80]), (1.0, [40, 80]), (1e3, [80, 160])] {
        let [coarse, fine] = levels.map(|cells| {
            let piston = piston(delta);
            let mut solver = Partitioned::new(piston.problem(cells), Ranks::ONE).unwrap();
            finish(&mut solver);
            assert_eq!(solver.watch().health(&solver.advice()).warnings, [""; 0]);
            piston.errors(&solver)
        });
        let orders: [f64; 5] = std::array::from_fn(|k| order(coarse[k], fine[k]));
        println!("delta {delta}: errors {fine:?}, orders {orders:?}");
        assert!(orders.iter().all(|&order| order > 1.8), "delta {delta}: {orders:?}");
    }
}

#[test]
fn samples_have_three_components_and_a_saved_state_resumes_to_the_bit() {
    let (piston, start) =
        (piston(1.0), || Partitioned::new(piston(1.0).problem(16), Ranks::ONE).unwrap());
    let (mut whole, mut resumed, mut without_cache) = (start(), start(), start());
    (0..7).for_each(|_| whole.step().unwrap());
    let mut state = whole.save();
    resumed.restore(&state).unwrap();
    state.arrays.retain(|name, _| !name.starts_with("cache"));
    without_cache.restore(&state).unwrap();
    for solver in [&mut whole, &mut resumed, &mut without_cache] {
        finish(solver);
    }
    assert!(whole.save() == resumed.save());

    let local = |y: f64| add_scaled(add_scaled(scaled(FRAME[0], 0.08), y, FRAME[1]), 0.1, FRAME[2]);
    let [fluid, other] = [&whole, &without_cache].map(|run| run.sample_fluid(&local(0.2)).unwrap());
    let (velocity, pressure) = piston.flow(local(0.2), END);
    assert!(norm(minus(fluid.velocity.array(), velocity)) < 0.01 * norm(velocity));
    assert!(
        (fluid.pressure - pressure).abs() < 1e-3 && (fluid.pressure - other.pressure).abs() < 1e-6
    );
    let solid = whole.sample_solid(&local(-0.1)).unwrap();
    let exact = piston.displacement(local(-0.1), END);
    assert!(norm(minus(solid.displacement.array(), exact)) < 0.01 * norm(exact));
    assert_eq!(solid.stress.len(), 6);
}
