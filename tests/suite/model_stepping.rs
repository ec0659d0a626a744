//! Steps the model scheme (5.2)–(5.14) in time and compares its growth with the largest root.
//!
//! Nothing here comes from the normal modes: the variables are dimensional, the fluid has finite
//! differences in y, and the solid is a finite column of cells.

use ampfsi::stability::{Scheme, StabilityError, normal_modes};
use num_complex::Complex64 as C;

use crate::model_problem::{point, references};

const I: C = C::I;
const RHO: f64 = 1.3;
const K: f64 = 2.0;
const DT: f64 = 0.1;
const FLUID_NODES: usize = 500;
const SOLID_NODES: usize = 200;

struct Model {
    scheme: Scheme,
    mu: f64,
    /// The solid's impedance.
    z: f64,
    lambda_x: f64,
    lambda_y: f64,
    y: Vec<f64>,
}

struct State {
    v: [Vec<C>; 2],
    /// The pressure is p e^{−ky}, by (5.2c).
    p: C,
    /// a₁, b₁, a₂ and b₂ from the ghost point downward.
    solid: Vec<[C; 4]>,
}

/// Velocity and traction on the interface.
#[derive(Clone, Copy)]
struct Trace {
    v: [C; 2],
    s: [C; 2],
}

impl Model {
    fn new(scheme: Scheme, [cfl, ratio, lambda_x, lambda_y]: [f64; 4]) -> Self {
        let mu = RHO * cfl / (K * K * DT);
        let stretched = |j| 14.0 / K * (8.0 * j as f64 / FLUID_NODES as f64).sinh() / 8f64.sinh();
        let y = (0..FLUID_NODES).map(stretched).collect();
        Self { scheme, mu, z: mu * K / ratio, lambda_x, lambda_y, y }
    }

    /// Equation (5.3), with d = 0.
    fn advance_solid(&self, old: &[[C; 4]]) -> Vec<[C; 4]> {
        let (x, mut new) = (I * self.lambda_x, vec![[C::ZERO; 4]; SOLID_NODES]);
        for j in 1..SOLID_NODES - 1 {
            let upwind =
                |m: usize, from: usize| old[j][m] + self.lambda_y * (old[from][m] - old[j][m]);
            let (a1, b1, a2, b2) =
                (upwind(0, j - 1), upwind(1, j + 1), upwind(2, j - 1), upwind(3, j + 1));
            new[j] =
                [a1 - x * b2, b1 + x * a2, a2 + x * b1, b2 - x * a1].map(|q| q / (1.0 - x * x));
        }
        new
    }

    fn solid_trace(&self, [a1, b1, a2, b2]: [C; 4]) -> Trace {
        Trace {
            v: [a1 - b1, a2 - b2].map(|q| q / (2.0 * self.z)),
            s: [a1 + b1, a2 + b2].map(|q| q / 2.0),
        }
    }

    /// Solves (1 + νΔt (k² − ∂y²)) v = f with v(0) given and v = 0 far away.
    fn diffuse(&self, wall: C, f: impl Fn(usize) -> C) -> Vec<C> {
        let (y, nu) = (&self.y, self.mu / RHO * DT);
        let (mut v, mut upper) = (vec![C::ZERO; FLUID_NODES], vec![0.0; FLUID_NODES]);
        v[0] = wall;
        for j in 1..FLUID_NODES - 1 {
            let [below, above] =
                [y[j] - y[j - 1], y[j + 1] - y[j]].map(|h| 2.0 * nu / (h * (y[j + 1] - y[j - 1])));
            let pivot = 1.0 + nu * K * K + below + above - below * upper[j - 1];
            (v[j], upper[j]) = ((f(j) + below * v[j - 1]) / pivot, above / pivot);
        }
        for j in (1..FLUID_NODES - 1).rev() {
            v[j] = v[j] + upper[j] * v[j + 1];
        }
        v
    }

    fn slope(&self, v: &[C]) -> C {
        let (a, b) = (self.y[1], self.y[2]);
        ((v[1] - v[0]) * b / a - (v[2] - v[0]) * a / b) / (b - a)
    }

    fn z_f(&self) -> f64 {
        let Scheme::Amp { c_am, c_ad } = self.scheme else { return 0.0 };
        c_am * RHO / (K * DT) + c_ad * self.mu * K
    }

    /// The residuals of the two conditions on the velocity, given its value and ∂y v₁.
    fn velocity_conditions(&self, old: &State, solid: Trace, v: [C; 2], dy_v1: C) -> [C; 2] {
        let (z, z_f) = (self.z, self.z_f());
        let shear = self.mu * (I * K * v[1] + dy_v1);
        let predicted =
            old.v[1][0] + DT / RHO * (K * old.p - self.mu * (K * K * v[1] + I * K * dy_v1));
        match self.scheme {
            Scheme::Traditional => [v[0] - solid.v[0], v[1] - solid.v[1]],
            Scheme::AntiTraditional => [shear - solid.s[0], v[1] - predicted],
            _ => [
                shear - z * v[0] - (solid.s[0] - z * solid.v[0]),
                v[1] - (z_f * predicted + z * solid.v[1]) / (z_f + z),
            ],
        }
    }

    /// Equations (5.2a) and (5.2b), by superposition.
    fn advance_velocity(&self, old: &State, solid: Trace) -> [Vec<C>; 2] {
        let push = |j: usize| DT / RHO * K * old.p * (-K * self.y[j]).exp();
        let forced = [(0, -I), (1, C::ONE)]
            .map(|(m, c)| self.diffuse(C::ZERO, |j| old.v[m][j] + c * push(j)));
        let unit = self.diffuse(C::ONE, |_| C::ZERO);
        let residual = |v: [C; 2]| {
            self.velocity_conditions(
                old,
                solid,
                v,
                self.slope(&forced[0]) + v[0] * self.slope(&unit),
            )
        };
        let r = residual([C::ZERO; 2]);
        let [a, b] = [[C::ONE, C::ZERO], [C::ZERO, C::ONE]]
            .map(residual)
            .map(|e| [e[0] - r[0], e[1] - r[1]]);
        let wall = [b[0] * r[1] - b[1] * r[0], a[1] * r[0] - a[0] * r[1]]
            .map(|q| q / (a[0] * b[1] - a[1] * b[0]));
        [0, 1].map(|m| forced[m].iter().zip(&unit).map(|(f, u)| f + wall[m] * u).collect())
    }

    /// Equations (5.7), (5.10) and (5.14).
    fn pressure(&self, v: &[Vec<C>; 2], solid: Trace, acceleration: C) -> C {
        let drive = acceleration + self.mu / RHO * (K * K * v[1][0] + I * K * self.slope(&v[0]));
        match self.scheme {
            Scheme::Traditional => RHO * drive / K,
            Scheme::AntiTraditional => 2.0 * self.mu * self.slope(&v[1]) - solid.s[1],
            _ => {
                let right = solid.s[1] + 2.0 * I * K * self.mu * v[0][0] - self.z * DT * drive;
                -right / (1.0 + self.z * DT * K / RHO)
            }
        }
    }

    /// Equations (5.8) and (5.9).
    fn ghost(&self, fluid: Trace, solid: Trace, m: usize) -> C {
        let (z, z_f) = (self.z, self.z_f());
        let (v, s) = match self.scheme {
            Scheme::Traditional => (solid.v[m], fluid.s[m]),
            Scheme::AntiTraditional => (fluid.v[m], solid.s[m]),
            _ => (
                (z_f * fluid.v[m] + z * solid.v[m] + fluid.s[m] - solid.s[m]) / (z_f + z),
                (fluid.s[m] / z_f + solid.s[m] / z + fluid.v[m] - solid.v[m])
                    / (1.0 / z_f + 1.0 / z),
            ),
        };
        s + z * v
    }

    fn step(&self, old: &State) -> State {
        let mut solid = self.advance_solid(&old.solid);
        let trace = self.solid_trace(solid[1]);
        let v = self.advance_velocity(old, trace);
        let p = self.pressure(&v, trace, (trace.v[1] - self.solid_trace(old.solid[1]).v[1]) / DT);
        let s = [
            self.mu * (self.slope(&v[0]) + I * K * v[1][0]),
            2.0 * self.mu * self.slope(&v[1]) - p,
        ];
        let fluid = Trace { v: [v[0][0], v[1][0]], s };
        (solid[0][0], solid[0][2]) = (self.ghost(fluid, trace, 0), self.ghost(fluid, trace, 1));
        State { v, p, solid }
    }

    /// The mean growth a step of random data, after the transient.
    fn growth(&self) -> f64 {
        let (transient, steps) = (200, 600);
        let mut rng = fastrand::Rng::with_seed(1);
        let solid =
            (0..SOLID_NODES).map(|_| [(); 4].map(|()| C::new(rng.f64(), rng.f64()))).collect();
        let mut state =
            State { v: [(); 2].map(|()| vec![C::ZERO; FLUID_NODES]), p: C::ZERO, solid };
        let mut logarithm = 0.0;
        for step in 0..transient + steps {
            state = self.step(&state);
            let size = state.solid.as_flattened().iter().map(C::norm_sqr).sum::<f64>().sqrt();
            let values = state.v.iter_mut().flatten().chain(state.solid.as_flattened_mut());
            values.chain([&mut state.p]).for_each(|value| *value /= size);
            logarithm += if step < transient { 0.0 } else { size.ln() };
        }
        (logarithm / f64::from(steps)).exp()
    }
}

#[test]
fn the_growth_in_time_is_the_largest_root() {
    for case in references() {
        let growth = Model::new(case.scheme, case.parameters).growth();
        let modes = normal_modes(case.scheme, point(case.parameters)).unwrap();
        let agrees =
            modes.largest_modulus().map_or(growth < 1.0, |root| (growth / root - 1.0).abs() < 0.01);
        assert!(agrees, "{:?} {:?}: {growth} for {:?}", case.scheme, case.parameters, modes.roots);
    }
}

#[test]
fn the_solid_alone_grows_as_the_cauchy_analysis_says() {
    let parameters = [1.0, 1.0, 0.4, 1.3];
    let Err(StabilityError::SolidUnstable { growth, .. }) =
        normal_modes(Scheme::AMP, point(parameters))
    else {
        panic!("the solid was found stable");
    };
    let sawtooth: Vec<_> = (0..SOLID_NODES).map(|j| [C::from((-1f64).powi(j as i32)); 4]).collect();
    let after = Model::new(Scheme::AMP, parameters).advance_solid(&sawtooth)[SOLID_NODES / 2];
    let measured = (after.iter().map(C::norm_sqr).sum::<f64>() / 4.0).sqrt();
    assert!((measured / growth - 1.0).abs() < 1e-12, "{measured} for {growth}");
}
