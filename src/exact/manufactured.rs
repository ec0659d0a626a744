//! Makes any v, p and u a solution, by deriving the forces that they need:
//!   fluid:      f = ρ (v_t + v·∇v) + ∇p − μ Δv,
//!   solid:      f = ρ_s u_tt − ∇·σ_s + c₀ u,
//!   interface:  load = σ_s N − τ n + p N,
//! where N is the solid's undeformed normal and n ∝ cof(I + ∇u) N its current one (Nanson's
//! formula), and p and the viscous stress τ are taken at X + u. A linearised problem has no v·∇v,
//! n = N and the stress at X. A nonlinear solid has the first Piola-Kirchhoff stress in f, and the
//! load (σ_s − τ + pI) J F⁻ᵀN.

use std::sync::Arc;

use super::{Elastic, ExactFluid, ExactSolid, Newtonian, traction};
use crate::expression::{Graph, Id, Program, Variable};
use crate::grid::tensor::{add_scaled, minus};
use crate::problem::{Law, Material, ScalarData, SurfaceLoad, TensorData};

type Vector = [Id; 2];
type Tensor = [[Id; 2]; 2];

fn each(mut entry: impl FnMut(usize, usize) -> Id) -> Tensor {
    [0, 1].map(|i| [0, 1].map(|j| entry(i, j)))
}

pub(crate) struct Manufactured<'a> {
    graph: &'a mut Graph,
    linearised: bool,
    /// τ and p.
    fluid_stress: Option<(TensorData<2>, ScalarData<2>)>,
}

impl<'a> Manufactured<'a> {
    pub fn new(graph: &'a mut Graph, linearised: bool) -> Self {
        Self { graph, linearised, fluid_stress: None }
    }

    /// The fluid's part. Solids added afterwards get an interface load.
    pub fn fluid(
        &mut self,
        fluid: Newtonian,
        velocity: Vector,
        pressure: Id,
        expands: bool,
    ) -> ExactFluid {
        let gradient = self.gradient(velocity);
        // If the fluid expands, the divergence of its stress has the term μ∇(∇·v) too.
        let bulk = if expands { -fluid.viscosity } else { 0.0 };
        let potential = self.sum([(1.0, pressure), (bulk, gradient[0][0]), (bulk, gradient[1][1])]);
        let force = [0, 1].map(|i| {
            let mut acceleration = self.graph.derivative(velocity[i], Variable::T);
            for j in (0..2).filter(|_| !self.linearised) {
                let advection = self.graph.product(velocity[j], gradient[i][j]);
                acceleration = self.graph.add(acceleration, advection);
            }
            let push = self.graph.derivative(potential, Variable::SPACE[i]);
            let laplacian = self.divergence(gradient[i]);
            self.sum([(fluid.density, acceleration), (1.0, push), (-fluid.viscosity, laplacian)])
        });
        let zero = self.graph.constant(0.0);
        let viscous = self.stress(zero, fluid.viscosity, gradient);
        let pressure = Program::new(self.graph, [pressure]).shared_scalar();
        self.fluid_stress = Some((self.tensor_data(viscous), pressure.clone()));
        ExactFluid {
            velocity: Program::new(self.graph, velocity).shared(),
            pressure,
            force: Some(Program::new(self.graph, force).shared()),
        }
    }

    pub fn solid(
        &mut self,
        Elastic { material, law, spring }: Elastic,
        displacement: Vector,
    ) -> ExactSolid {
        let gradient = self.gradient(displacement);
        let velocity = displacement.map(|u| self.graph.derivative(u, Variable::T));
        let [piola, stress] = if law == Law::Linear {
            let tension = self.sum([0, 1].map(|i| (material.lambda, gradient[i][i])));
            [self.stress(tension, material.mu, gradient); 2]
        } else {
            self.finite_stresses(material, law, gradient)
        };
        let force = [0, 1].map(|i| {
            let acceleration = self.graph.derivative(velocity[i], Variable::T);
            let pull = self.divergence(piola[i]);
            self.sum([(material.density, acceleration), (-1.0, pull), (spring, displacement[i])])
        });
        ExactSolid {
            displacement: Program::new(self.graph, displacement).shared(),
            velocity: Program::new(self.graph, velocity).shared(),
            stress: self.tensor_data(stress),
            force: Some(Program::new(self.graph, force).shared()),
            load: match law {
                Law::Linear => self.load(displacement, gradient, stress),
                _ => self.load_on_present_area(displacement, stress),
            },
        }
    }

    /// The first Piola-Kirchhoff stress P, and Cauchy's stress P Fᵀ/J.
    fn finite_stresses(
        &mut self,
        Material { lambda, mu, .. }: Material,
        law: Law,
        gradient: Tensor,
    ) -> [Tensor; 2] {
        let one = self.graph.constant(1.0);
        let f = each(|i, j| self.sum([(f64::from(i == j), one), (1.0, gradient[i][j])]));
        let cofactor =
            each(|i, j| self.graph.scale(if i == j { 1.0 } else { -1.0 }, f[1 - i][1 - j]));
        let volume = self.dot(f[0], cofactor[0]);
        let piola = if law == Law::NeoHookean {
            // μF + (λ ln J − μ) F⁻ᵀ.
            let logarithm = self.graph.logarithm(volume);
            let tension = self.sum([(lambda, logarithm), (-mu, one)]);
            let factor = self.graph.divide(tension, volume);
            each(|i, j| {
                let volumetric = self.graph.product(factor, cofactor[i][j]);
                self.sum([(mu, f[i][j]), (1.0, volumetric)])
            })
        } else {
            // F (λ tr E I + 2μE), with E = ½(FᵀF − I).
            let strain = each(|i, j| {
                let stretch = self.dot([f[0][i], f[1][i]], [f[0][j], f[1][j]]);
                self.sum([(0.5, stretch), (-0.5 * f64::from(i == j), one)])
            });
            let tension = self.sum([0, 1].map(|i| (lambda, strain[i][i])));
            let second = self.stress(tension, mu, strain);
            each(|i, j| self.dot(f[i], second[j]))
        };
        let cauchy = each(|i, j| {
            let kirchhoff = self.dot(piola[i], f[j]);
            self.graph.divide(kirchhoff, volume)
        });
        [piola, cauchy]
    }

    /// The interface of a nonlinear solid gives its load J F⁻ᵀN in place of the normal.
    fn load_on_present_area(&self, u: Vector, stress: Tensor) -> Option<SurfaceLoad<2>> {
        let ((viscous, pressure), solid_stress) =
            (self.fluid_stress.clone()?, self.tensor_data(stress));
        let motion = Program::new(self.graph, u).shared();
        Some(Arc::new(move |x, area, t| {
            let moved = add_scaled(x, 1.0, motion(x, t));
            let jump = minus(traction(solid_stress(x, t), area), traction(viscous(moved, t), area));
            add_scaled(jump, pressure(moved, t), area)
        }))
    }

    fn load(&self, u: Vector, gradient: Tensor, stress: Tensor) -> Option<SurfaceLoad<2>> {
        let ((viscous, pressure), solid_stress) =
            (self.fluid_stress.clone()?, self.tensor_data(stress));
        let [[a, b], [c, d]] = gradient;
        let motion = Program::new(self.graph, [u[0], u[1], a, b, c, d]);
        let linearised = self.linearised;
        Some(Arc::new(move |x, normal, t| {
            let [ux, uy, a, b, c, d] = if linearised { [0.0; 6] } else { motion.evaluate(x, t) };
            let area = traction([[1.0 + d, -c], [-b, 1.0 + a]], normal);
            let current = area.map(|component| component / area[0].hypot(area[1]));
            let solid = traction(solid_stress(x, t), normal);
            let moved = [x[0] + ux, x[1] + uy];
            let (viscous, pressure) = (traction(viscous(moved, t), current), pressure(moved, t));
            [0, 1].map(|c| solid[c] - viscous[c] + pressure * normal[c])
        }))
    }

    /// `[i][j]` is ∂wᵢ/∂xⱼ.
    fn gradient(&mut self, w: Vector) -> Tensor {
        w.map(|component| Variable::SPACE.map(|x| self.graph.derivative(component, x)))
    }

    fn dot(&mut self, a: Vector, b: Vector) -> Id {
        let [first, second] = [0, 1].map(|k| self.graph.product(a[k], b[k]));
        self.graph.add(first, second)
    }

    fn divergence(&mut self, w: Vector) -> Id {
        let [first, second] = [0, 1].map(|j| self.graph.derivative(w[j], Variable::SPACE[j]));
        self.graph.add(first, second)
    }

    /// `tension` I + `modulus` (G + Gᵀ).
    fn stress(&mut self, tension: Id, modulus: f64, g: Tensor) -> Tensor {
        let [xx, yy] = [0, 1].map(|i| self.sum([(1.0, tension), (2.0 * modulus, g[i][i])]));
        let xy = self.sum([(modulus, g[0][1]), (modulus, g[1][0])]);
        [[xx, xy], [xy, yy]]
    }

    fn sum<const N: usize>(&mut self, terms: [(f64, Id); N]) -> Id {
        terms.into_iter().fold(self.graph.constant(0.0), |sum, (factor, term)| {
            let term = self.graph.scale(factor, term);
            self.graph.add(sum, term)
        })
    }

    fn tensor_data(&self, [[xx, xy], [_, yy]]: Tensor) -> TensorData<2> {
        Program::new(self.graph, [xx, xy, yy]).shared_tensor()
    }
}
