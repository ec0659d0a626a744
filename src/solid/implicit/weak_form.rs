//! The weak form of the solid's momentum equation on its undeformed shape, and its tangent:
//!
//! R(u) = (ρa + αw + c₀(u + βw) − f, φ) + (P, ∇φ) − ⟨t − p J F⁻ᵀN, φ⟩,
//!
//! P = μ ∂W_μ/∂F + 2βμ FĖ + λ Π(θ + βθ̇) ∂θ/∂F + F S₀.
//!
//! w and a are the velocity and the acceleration, α and β Rayleigh's damping, c₀ the spring, and S₀
//! the prestress. A traction t keeps its direction, while a pressure p follows the surface.

use rayon::prelude::*;

use super::element::{Element, Linear};
use crate::grid::tensor::{self, add_scaled, contract, dot, inverse, product, scaled};
use crate::linalg::{Entries, Factor, Sparse, Vector};
use crate::mesh::{Face, QuadraticCells, Shapes};
use crate::problem::{Law, Material, Rayleigh, SolidSide, SolidSpec, VectorData};
use crate::solid::SolidFault;
use crate::solid::kinematics::{Kinematics, Tensor, plus, times};
use crate::solid::shape::Shape;

/// The velocity and the acceleration as functions of the new displacement u, by a backward
/// difference: w = rate (u − `displacement`) and a = rate (w − `velocity`). At rest the rate is zero.
pub(super) struct Backward {
    pub rate: f64,
    pub displacement: Vector,
    pub velocity: Vector,
}

impl Backward {
    pub fn velocity_of(&self, displacement: &Vector) -> Vector {
        (displacement - &self.displacement) * self.rate
    }
}

/// R and, if it was asked for, ∂R/∂u.
pub(super) struct Balance {
    pub residual: Vector,
    pub tangent: Option<Sparse>,
}

pub(super) struct WeakForm<const D: usize> {
    pub spec: SolidSpec<D>,
    pub shape: Shape<D>,
    pub elements: Vec<Element<D>>,
    /// The points of a rule on the sides that bear a load.
    loaded: Vec<LoadedPoint<D>>,
    /// The displacement at t = 0, from which the prestress follows.
    initial: Vector,
    /// S₀ at each element's quadrature points; none without a prestress.
    pub prestress: Vec<Vec<Tensor<D>>>,
}

struct LoadedPoint<const D: usize> {
    element: usize,
    /// Indexes the shape's boundaries.
    boundary: usize,
    shapes: Shapes<D>,
    normal: [f64; D],
}

fn values(vector: &Vector) -> &[f64] {
    vector.as_slice().expect("vectors are contiguous")
}

impl<const D: usize> WeakForm<D> {
    pub fn new(spec: SolidSpec<D>, shape: Shape<D>) -> Self {
        let (mesh, mut loaded) = (&shape.mesh, Vec::new());
        for (boundary, part) in shape.boundaries.iter().enumerate() {
            if let SolidSide::Traction(Some(_)) | SolidSide::Follower { .. } = part.condition {
                for &Face { element, side, .. } in &part.faces {
                    let points = mesh.elements[element].side_quadrature(side).into_iter();
                    loaded.extend(points.map(|(shapes, normal)| LoadedPoint {
                        element,
                        boundary,
                        shapes,
                        normal,
                    }));
                }
            }
        }
        let elements = mesh.elements.iter().map(Element::new).collect();
        let initial = Self::interpolate(mesh, &spec.initial_displacement, 0.0);
        let mut form = Self { spec, shape, elements, loaded, initial, prestress: Vec::new() };
        if form.spec.prestressed {
            let on_element = |element: &Element<D>| {
                element.points.iter().map(|shapes| form.prestress_at(element, shapes)).collect()
            };
            form.prestress = form.elements.iter().map(on_element).collect();
        }
        form
    }

    /// A vector's values at the nodes; zero without data.
    pub fn interpolate(
        mesh: &QuadraticCells<D>,
        data: &Option<VectorData<D>>,
        time: f64,
    ) -> Vector {
        mesh.points
            .iter()
            .flat_map(|&x| data.as_ref().map_or([0.0; D], |data| data(x, time)))
            .collect()
    }

    /// Factorises a tangent, with the ordering of the `last` one. A pressure that follows the surface
    /// makes it unsymmetric.
    pub fn factorise(
        &self,
        matrix: &Sparse,
        last: Option<Factor>,
    ) -> Result<Factor, SolidFault<D>> {
        let follows = self.spec.sides().any(|side| matches!(side, SolidSide::Follower { .. }));
        let factor =
            if follows { Factor::general(matrix) } else { Factor::symmetric_after(matrix, last) };
        factor.map_err(|_| SolidFault::Unconverged(self.shape.mesh.points[0]))
    }

    /// Fails at the first node where a vector field is not finite.
    pub fn check_finite(&self, field: &Vector) -> Result<(), SolidFault<D>> {
        let index = field.iter().position(|value| !value.is_finite());
        index.map_or(Ok(()), |index| Err(SolidFault::NotFinite(self.shape.mesh.points[index / D])))
    }

    /// Fails unless a displacement is finite and turns no element inside out.
    pub fn check(&self, displacement: &Vector) -> Result<(), SolidFault<D>> {
        self.check_finite(displacement)?;
        self.inverted(displacement).map_or(Ok(()), |place| Err(SolidFault::Inverted(place)))
    }

    pub fn kinematics(&self, shapes: &Shapes<D>, u: &[[f64; D]]) -> Kinematics<D> {
        Kinematics::new(self.spec.law, shapes.gradient(u))
    }

    /// Πθ on an element.
    pub fn dilatation(&self, element: &Element<D>, u: &[[f64; D]]) -> Linear {
        element.project(|index, _| self.kinematics(&element.points[index], u).dilatation())
    }

    /// P without its viscous part and its prestress, at any point of an element.
    pub fn elastic_stress(
        &self,
        element: &Element<D>,
        shapes: &Shapes<D>,
        u: &[[f64; D]],
    ) -> Tensor<D> {
        let (Material { lambda, mu, .. }, at) = (self.spec.material, self.kinematics(shapes, u));
        let pressure = lambda * dot(self.dilatation(element, u), element.basis_at(shapes.position));
        plus(times(mu, at.shear_stress()), pressure, at.dilatation_slope())
    }

    /// S₀: what the initial stress has beyond the material's own, as a second Piola-Kirchhoff stress.
    pub fn prestress_at(&self, element: &Element<D>, shapes: &Shapes<D>) -> Tensor<D> {
        let Some(initial_stress) =
            self.spec.initial_stress.as_ref().filter(|_| self.spec.prestressed)
        else {
            return [[0.0; D]; D];
        };
        let u = element.gather(values(&self.initial));
        let at = self.kinematics(shapes, &u);
        let given = product(initial_stress(shapes.position, 0.0), at.cofactor());
        product(inverse(at.f), plus(given, -1.0, self.elastic_stress(element, shapes, &u)))
    }

    /// The undeformed place of the most crushed point, if the solid is turned inside out there.
    pub fn inverted(&self, displacement: &Vector) -> Option<[f64; D]> {
        let ratios =
            self.elements.iter().filter(|_| self.spec.law != Law::Linear).flat_map(|element| {
                let u = element.gather(values(displacement));
                element.points.iter().map(move |shapes| {
                    (self.kinematics(shapes, &u).volume_ratio(), shapes.position)
                })
            });
        ratios
            .filter(|&(ratio, _)| ratio <= 0.0)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, place)| place)
    }

    pub fn balance(
        &self,
        displacement: &Vector,
        backward: &Backward,
        time: f64,
        with_tangent: bool,
    ) -> Balance {
        let velocity = backward.velocity_of(displacement);
        let acceleration = (&velocity - &backward.velocity) * backward.rate;
        let fields = [displacement, &velocity, &acceleration].map(values);
        let rate = with_tangent.then_some(backward.rate);
        // The parts are added in the elements' order, so the sum has the same bits on any threads.
        let parts: Vec<_> = (0..self.elements.len())
            .into_par_iter()
            .map(|index| (index, self.on_element(index, fields, time, rate)))
            .collect();
        let loads = self
            .loaded
            .iter()
            .map(|point| (point.element, self.on_side(point, fields[0], time, with_tangent)));

        let count = parts.iter().map(|(_, part)| D * part.tangent.len()).sum();
        let (mut residual, mut entries) =
            (Vector::zeros(displacement.len()), Entries::with_capacity(count));
        for (element, Part { residual: own, tangent }) in parts.into_iter().chain(loads) {
            let nodes = &self.elements[element].nodes;
            let index = |local: usize| D * nodes[local / D] + local % D;
            own.as_flattened()
                .iter()
                .enumerate()
                .for_each(|(local, value)| residual[index(local)] += value);
            for (column, changes) in tangent.chunks(own.len()).enumerate() {
                entries.extend(
                    changes
                        .as_flattened()
                        .iter()
                        .enumerate()
                        .map(|(row, &value)| (index(row), index(column), value)),
                );
            }
        }
        Balance { tangent: with_tangent.then(|| Sparse::new(residual.len(), &entries)), residual }
    }

    /// The integrals over one element. The tangent needs the backward difference's `rate`, and leaves
    /// out terms of order β∇w, which only slow Newton's method a little.
    fn on_element(
        &self,
        index: usize,
        fields: [&[f64]; 3],
        time: f64,
        rate: Option<f64>,
    ) -> Part<D> {
        let SolidSpec {
            material: Material { density, lambda, mu },
            damping: Rayleigh { alpha, beta },
            spring,
            ref force,
            ..
        } = self.spec;
        let element = &self.elements[index];
        let [u, w, a] = fields.map(|field| element.gather(field));
        let points: Vec<_> = element
            .points
            .iter()
            .map(|shapes| (self.kinematics(shapes, &u), shapes.gradient(&w)))
            .collect();
        let dilatation = element.project(|k, _| {
            points[k].0.dilatation() + beta * contract(points[k].0.dilatation_slope(), points[k].1)
        });

        let mut part = Part::new(u.len(), rate.is_some());
        // ∫ ∂θ/∂F:∇φ times each linear basis function, for each component of each node.
        let mut moments = vec![[0.0; 4]; D * u.len()];
        for (k, (shapes, (at, velocity_gradient))) in element.points.iter().zip(&points).enumerate()
        {
            let basis = element.basis_at(shapes.position);
            let pressure = lambda * dot(dilatation, basis);
            let prestress = self.prestress.get(index).map_or([[0.0; D]; D], |stresses| stresses[k]);
            let stress = |shear, viscous, slope, f| {
                plus(plus(product(f, prestress), mu, plus(shear, beta, viscous)), pressure, slope)
            };

            let mut pull = add_scaled(
                scaled(shapes.value(&a), density),
                alpha + beta * spring,
                shapes.value(&w),
            );
            pull = add_scaled(pull, spring, shapes.value(&u));
            pull = force
                .as_ref()
                .map_or(pull, |force| add_scaled(pull, -1.0, force(shapes.position, time)));
            add_work(
                &mut part.residual,
                shapes,
                pull,
                stress(
                    at.shear_stress(),
                    at.viscous_stress(*velocity_gradient),
                    at.dilatation_slope(),
                    at.f,
                ),
            );

            let Some(rate) = rate else { continue };
            let stiffness = rate * (rate * density + alpha + beta * spring) + spring;
            // The change of the stress with each entry of ∇u.
            let moduli: [[Tensor<D>; D]; D] = std::array::from_fn(|component| {
                std::array::from_fn(|axis| {
                    let change = tensor::matrix(|i, j| f64::from((i, j) == (component, axis)));
                    let viscous =
                        if beta > 0.0 { at.viscous_stress(times(rate, change)) } else { change };
                    stress(
                        at.shear_stress_change(change),
                        viscous,
                        at.dilatation_slope_change(change),
                        at.f_change(change),
                    )
                })
            });
            let columns = part.tangent.chunks_mut(u.len()).zip(&mut moments).enumerate();
            for (index, (column, moment)) in columns {
                let (node, component) = (index / D, index % D);
                let gradient = shapes.gradients[node];
                let stress = (0..D).fold([[0.0; D]; D], |sum, axis| {
                    plus(sum, gradient[axis], moduli[component][axis])
                });
                let inertia =
                    tensor::vector(|k| f64::from(k == component) * stiffness * shapes.values[node]);
                add_work(column, shapes, inertia, stress);
                *moment = add_scaled(
                    *moment,
                    shapes.weight * dot(at.dilatation_slope()[component], gradient),
                    basis,
                );
            }
        }
        let bulk = lambda * (1.0 + beta * rate.unwrap_or(0.0));
        for (column, &right) in part.tangent.chunks_mut(u.len()).zip(&moments) {
            column
                .as_flattened_mut()
                .iter_mut()
                .zip(&moments)
                .for_each(|(entry, &left)| *entry += bulk * dot(left, right));
        }
        part
    }

    /// The load at one point of a side.
    fn on_side(
        &self,
        point: &LoadedPoint<D>,
        displacement: &[f64],
        time: f64,
        with_tangent: bool,
    ) -> Part<D> {
        let LoadedPoint { element, boundary, shapes, normal } = point;
        let (traction, pressure) = match &self.shape.boundaries[*boundary].condition {
            SolidSide::Follower { pressure, traction } => {
                (traction, Some(pressure(shapes.position, time)))
            }
            SolidSide::Traction(traction) => (traction, None),
            _ => (&None, None),
        };
        let (u, no_stress) = (self.elements[*element].gather(displacement), [[0.0; D]; D]);
        let mut part = Part::new(u.len(), with_tangent && pressure.is_some());
        if let Some(traction) = traction {
            add_work(
                &mut part.residual,
                shapes,
                scaled(traction(shapes.position, time), -1.0),
                no_stress,
            );
        }
        if let Some(pressure) = pressure {
            let (at, push) = (self.kinematics(shapes, &u), |cofactor| {
                scaled(tensor::times(cofactor, *normal), pressure)
            });
            add_work(&mut part.residual, shapes, push(at.cofactor()), no_stress);
            for (column, (_, change)) in part.tangent.chunks_mut(u.len()).zip(variations(shapes)) {
                add_work(column, shapes, push(at.cofactor_change(change)), no_stress);
            }
        }
        part
    }

    /// The force that the loaded sides put on each node.
    pub fn side_loads(&self, displacement: &Vector, time: f64) -> Vector {
        let mut loads = Vector::zeros(displacement.len());
        for point in &self.loaded {
            let part = self.on_side(point, values(displacement), time, false);
            for (&node, force) in self.elements[point.element].nodes.iter().zip(part.residual) {
                (0..D).for_each(|k| loads[D * node + k] -= force[k]);
            }
        }
        loads
    }
}

/// An element's share of R at each of its nodes, and of the tangent, column after column.
struct Part<const D: usize> {
    residual: Vec<[f64; D]>,
    tangent: Vec<[f64; D]>,
}

impl<const D: usize> Part<D> {
    fn new(nodes: usize, with_tangent: bool) -> Self {
        Self {
            residual: vec![[0.0; D]; nodes],
            tangent: vec![[0.0; D]; if with_tangent { D * nodes * nodes } else { 0 }],
        }
    }
}

/// Adds (pull, φ) + (stress, ∇φ) at one quadrature point, for each of the element's nodes.
fn add_work<const D: usize>(
    rows: &mut [[f64; D]],
    shapes: &Shapes<D>,
    pull: [f64; D],
    stress: Tensor<D>,
) {
    for ((row, &value), &gradient) in rows.iter_mut().zip(&shapes.values).zip(&shapes.gradients) {
        *row = add_scaled(
            *row,
            shapes.weight,
            add_scaled(tensor::times(stress, gradient), value, pull),
        );
    }
}

/// The change of u and of ∇u at a point, for a unit change of each component at each node.
fn variations<const D: usize>(shapes: &Shapes<D>) -> impl Iterator<Item = ([f64; D], Tensor<D>)> {
    shapes.values.iter().zip(&shapes.gradients).flat_map(|(&value, &gradient)| {
        (0..D).map(move |component| {
            let (mut motion, mut change) = ([0.0; D], [[0.0; D]; D]);
            (motion[component], change[component]) = (value, gradient);
            (motion, change)
        })
    })
}
