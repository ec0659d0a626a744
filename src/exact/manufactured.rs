//! Makes any v, p and u a solution, by deriving the forces that they need:
//!   fluid:      f = ρ (v_t + v·∇v) + ∇p − μ Δv,
//!   solid:      f = ρ_s u_tt − ∇·σ_s + c₀ u,
//!   interface:  load = σ_s N − τ n + p N,
//! where N is the solid's undeformed normal and n ∝ cof(I + ∇u) N its current one (Nanson's
//! formula), and p and the viscous stress τ are taken at X + u. A linearised problem has no v·∇v,
//! n = N and the stress at X. A nonlinear solid has the first Piola-Kirchhoff stress in f, and the
//! load (σ_s − τ + pI) J F⁻ᵀN.

use std::array::from_fn;
use std::sync::Arc;

use super::{Elastic, ExactFluid, ExactSolid, Newtonian, traction};
use crate::expression::{Graph, Id, Program, Variable};
use crate::grid::tensor::{add_scaled, dot, minus, norm};
use crate::problem::{Law, Material, ScalarData, SurfaceLoad, TensorData};

type Vector<const D: usize> = [Id; D];
type Tensor<const D: usize> = [[Id; D]; D];

fn each<const D: usize>(mut entry: impl FnMut(usize, usize) -> Id) -> Tensor<D> {
    from_fn(|i| from_fn(|j| entry(i, j)))
}

pub(crate) struct Manufactured<'a, const D: usize> {
    graph: &'a mut Graph,
    linearised: bool,
    /// τ and p.
    fluid_stress: Option<(TensorData<D>, ScalarData<D>)>,
}

impl<'a, const D: usize> Manufactured<'a, D> {
    pub fn new(graph: &'a mut Graph, linearised: bool) -> Self {
        Self { graph, linearised, fluid_stress: None }
    }

    /// The fluid's part. Solids added afterwards get an interface load.
    pub fn fluid(
        &mut self,
        fluid: Newtonian,
        velocity: Vector<D>,
        pressure: Id,
        expands: bool,
    ) -> ExactFluid<D> {
        let gradient = self.gradient(velocity);
        // If the fluid expands, the divergence of its stress has the term μ∇(∇·v) too.
        let bulk = if expands { -fluid.viscosity } else { 0.0 };
        let potential =
            self.sum([(1.0, pressure)].into_iter().chain((0..D).map(|i| (bulk, gradient[i][i]))));
        let force: Vector<D> = from_fn(|i| {
            let mut acceleration = self.graph.derivative(velocity[i], Variable::T);
            for j in (0..D).filter(|_| !self.linearised) {
                let advection = self.graph.product(velocity[j], gradient[i][j]);
                acceleration = self.graph.add(acceleration, advection);
            }
            let push = self.graph.derivative(potential, Variable::coordinates::<D>()[i]);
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
        displacement: Vector<D>,
    ) -> ExactSolid<D> {
        let gradient = self.gradient(displacement);
        let velocity = displacement.map(|u| self.graph.derivative(u, Variable::T));
        let [piola, stress] = if law == Law::Linear {
            let tension = self.sum((0..D).map(|i| (material.lambda, gradient[i][i])));
            [self.stress(tension, material.mu, gradient); 2]
        } else {
            self.finite_stresses(material, law, gradient)
        };
        let force: Vector<D> = from_fn(|i| {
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
        gradient: Tensor<D>,
    ) -> [Tensor<D>; 2] {
        let one = self.graph.constant(1.0);
        let f = self.deformation(gradient);
        let cofactor = self.cofactors(f);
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
            let strain: Tensor<D> = each(|i, j| {
                let stretch = self.dot(f.map(|row| row[i]), f.map(|row| row[j]));
                self.sum([(0.5, stretch), (-0.5 * f64::from(i == j), one)])
            });
            let tension = self.sum((0..D).map(|i| (lambda, strain[i][i])));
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
    fn load_on_present_area(&self, u: Vector<D>, stress: Tensor<D>) -> Option<SurfaceLoad<D>> {
        let ((viscous, pressure), solid_stress) =
            (self.fluid_stress.clone()?, self.tensor_data(stress));
        let motion = Program::new(self.graph, u).shared();
        Some(Arc::new(move |x, area, t| {
            let moved = add_scaled(x, 1.0, motion(x, t));
            let jump = minus(traction(solid_stress(x, t), area), traction(viscous(moved, t), area));
            add_scaled(jump, pressure(moved, t), area)
        }))
    }

    fn load(
        &mut self,
        u: Vector<D>,
        gradient: Tensor<D>,
        stress: Tensor<D>,
    ) -> Option<SurfaceLoad<D>> {
        let ((viscous, pressure), solid_stress) =
            (self.fluid_stress.clone()?, self.tensor_data(stress));
        let deformation = self.deformation(gradient);
        let rows = self.cofactors(deformation).map(|row| Program::new(self.graph, row));
        let (motion, linearised) = (Program::new(self.graph, u), self.linearised);
        Some(Arc::new(move |x, normal, t| {
            let (mut moved, mut current) = (x, normal);
            if !linearised {
                let area: [f64; D] = from_fn(|i| dot(rows[i].evaluate(x, t), normal));
                (moved, current) =
                    (add_scaled(x, 1.0, motion.evaluate(x, t)), area.map(|part| part / norm(area)));
            }
            let jump =
                minus(traction(solid_stress(x, t), normal), traction(viscous(moved, t), current));
            add_scaled(jump, pressure(moved, t), normal)
        }))
    }

    /// F = I + ∇u.
    fn deformation(&mut self, gradient: Tensor<D>) -> Tensor<D> {
        let one = self.graph.constant(1.0);
        each(|i, j| self.sum([(f64::from(i == j), one), (1.0, gradient[i][j])]))
    }

    /// J F⁻ᵀ.
    fn cofactors(&mut self, f: Tensor<D>) -> Tensor<D> {
        each(|i, j| {
            let entry = |down: usize, across: usize| f[(i + down) % D][(j + across) % D];
            if D == 2 {
                return self.graph.scale(if i == j { 1.0 } else { -1.0 }, entry(1, 1));
            }
            let [kept, taken] =
                [[1, 2], [2, 1]].map(|[a, b]| self.graph.product(entry(1, a), entry(2, b)));
            self.graph.subtract(kept, taken)
        })
    }

    /// `[i][j]` is ∂wᵢ/∂xⱼ.
    fn gradient(&mut self, w: Vector<D>) -> Tensor<D> {
        w.map(|component| Variable::coordinates().map(|x| self.graph.derivative(component, x)))
    }

    fn dot(&mut self, a: Vector<D>, b: Vector<D>) -> Id {
        let terms: [_; D] = from_fn(|k| (1.0, self.graph.product(a[k], b[k])));
        self.sum(terms)
    }

    fn divergence(&mut self, w: Vector<D>) -> Id {
        let terms: [_; D] =
            from_fn(|k| (1.0, self.graph.derivative(w[k], Variable::coordinates::<D>()[k])));
        self.sum(terms)
    }

    /// `tension` I + `modulus` (G + Gᵀ).
    fn stress(&mut self, tension: Id, modulus: f64, g: Tensor<D>) -> Tensor<D> {
        each(|i, j| match i == j {
            true => self.sum([(1.0, tension), (2.0 * modulus, g[i][i])]),
            false => self.sum([(modulus, g[i][j]), (modulus, g[j][i])]),
        })
    }

    fn sum(&mut self, terms: impl IntoIterator<Item = (f64, Id)>) -> Id {
        terms.into_iter().fold(self.graph.constant(0.0), |sum, (factor, term)| {
            let term = self.graph.scale(factor, term);
            self.graph.add(sum, term)
        })
    }

    fn tensor_data(&self, tensor: Tensor<D>) -> TensorData<D> {
        let upper: Vec<_> = (0..D).flat_map(|i| (i..D).map(move |j| tensor[i][j])).collect();
        Program::shared_tensor(self.graph, &upper)
    }
}
