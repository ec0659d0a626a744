//! Errors in the maximum norm. Vectors are measured by their length and stresses by their largest
//! principal value, so that turning a problem leaves its errors as they are.

use std::f64::consts::TAU;

use ndarray::{Array2, ArrayView1, Zip};
use serde::Serialize;

use super::{Exact, ExactFluid};
use crate::grid::tensor::{contract, determinant};
use crate::snapshot::{Block, Components, Medium, Snapshot};

/// The largest magnitude of each field over its nodes; zero for a field that the case lacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Norms {
    /// The fluid's pressure.
    pub p: f64,
    /// The length of the fluid's velocity.
    pub v: f64,
    /// The length of the solid's displacement.
    pub u_solid: f64,
    /// The length of the solid's velocity.
    pub v_solid: f64,
    /// The solid's principal stress of larger magnitude.
    pub stress_solid: f64,
}

impl Norms {
    pub(crate) const NAMES: [&str; 5] = ["p", "v", "u_solid", "v_solid", "stress_solid"];

    /// In the order of [`Norms::NAMES`].
    pub(crate) fn values(&self) -> [f64; 5] {
        [self.p, self.v, self.u_solid, self.v_solid, self.stress_solid]
    }

    /// Takes in the fields of `block` less `weight` times those of `other`.
    fn include(&mut self, block: &Block, weight: f64, other: &Block) {
        for (node, _) in block.used.indexed_iter().filter(|(_, used)| **used) {
            let gap = |a: &Array2<f64>, b: &Array2<f64>, c| a[[node, c]] - weight * b[[node, c]];
            let length =
                |a, b| (0..block.velocity.ncols()).map(|c| gap(a, b, c)).fold(0.0, f64::hypot);
            let speed = length(&block.velocity, &other.velocity);
            match (&block.medium, &other.medium) {
                (Medium::Fluid { pressure: p, .. }, Medium::Fluid { pressure: q, .. }) => {
                    raise(&mut self.p, (p[node] - weight * q[node]).abs());
                    raise(&mut self.v, speed);
                }
                (
                    Medium::Solid { displacement: u, stress: s, .. },
                    Medium::Solid { displacement: w, stress: r, .. },
                ) => {
                    let principal =
                        greatest_principal(&(0..s.ncols()).map(|c| gap(s, r, c)).collect());
                    raise(&mut self.u_solid, length(u, w));
                    raise(&mut self.v_solid, speed);
                    raise(&mut self.stress_solid, principal);
                }
                _ => unreachable!("both snapshots are of one case"),
            }
        }
    }
}

/// The greatest magnitude of an eigenvalue of a symmetric tensor, given by its upper triangle.
fn greatest_principal(upper: &Components) -> f64 {
    match **upper {
        [xx, xy, xz, yy, yz, zz] => {
            // The deviator's eigenvalues are 2r cos(θ + 2πk/3), where 2r³ cos 3θ is its determinant.
            let mean = (xx + yy + zz) / 3.0;
            let deviator = [[xx - mean, xy, xz], [xy, yy - mean, yz], [xz, yz, zz - mean]];
            let radius = (contract(deviator, deviator) / 6.0).sqrt();
            let cosine = determinant(deviator.map(|row| row.map(|part| part / radius))) / 2.0;
            let angle = if radius > 0.0 { cosine.clamp(-1.0, 1.0).acos() / 3.0 } else { 0.0 };
            let [high, low] =
                [0.0, TAU / 3.0].map(|turn| mean + 2.0 * radius * (angle + turn).cos());
            if high > -low { high } else { -low }
        }
        _ => 0.5 * (upper[0] + upper[2]).abs() + upper[1].hypot(0.5 * (upper[0] - upper[2])),
    }
}

/// A maximum that keeps NaN.
fn raise(largest: &mut f64, value: f64) {
    if value > *largest || value.is_nan() {
        *largest = value;
    }
}

/// How far a computed solution is from the exact one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The norms of the difference.
    pub errors: Norms,
    /// The norms of the exact solution.
    pub scales: Norms,
}

impl Accuracy {
    /// Of one snapshot against another with the same nodes.
    pub(crate) fn between(computed: &Snapshot, reference: &Snapshot) -> Self {
        let mut accuracy = Self::default();
        for (reference, computed) in reference.blocks.iter().zip(&computed.blocks) {
            accuracy.errors.include(reference, 1.0, computed);
            accuracy.scales.include(reference, 0.0, reference);
        }
        let ranks = computed.ranks();
        let of_all = |own: Norms| {
            let [p, v, u_solid, v_solid, stress_solid] = ranks.maxima(own.values());
            Norms { p, v, u_solid, v_solid, stress_solid }
        };
        Self { errors: of_all(accuracy.errors), scales: of_all(accuracy.scales) }
    }
}

/// An exact solution in any dimension.
pub(crate) trait Solution: Send + Sync {
    /// A copy with the exact velocities, pressure, displacements and stresses at the same nodes.
    fn snapshot(&self, computed: &Snapshot) -> Snapshot;

    fn accuracy(&self, computed: &Snapshot) -> Accuracy {
        Accuracy::between(computed, &self.snapshot(computed))
    }
}

impl<const D: usize> Solution for Exact<D> {
    fn snapshot(&self, computed: &Snapshot) -> Snapshot {
        let mut exact = computed.clone();
        let t = exact.time;
        let level = self.pressure_level(computed);
        for Block { reference, position, velocity, medium, .. } in &mut exact.blocks {
            match (medium, &self.fluid) {
                (Medium::Fluid { pressure, .. }, Some(fluid)) => {
                    fill(velocity, position, |x| (fluid.velocity)(x, t));
                    Zip::from(pressure).and(position.rows()).for_each(|p, x| {
                        *p = (fluid.pressure)(point(x), t) + level;
                    });
                }
                (Medium::Fluid { .. }, None) => {}
                (Medium::Solid { body, displacement, stress }, _) => {
                    let solid = &self.solids[*body];
                    fill(displacement, reference, |x| (solid.displacement)(x, t));
                    fill(velocity, reference, |x| (solid.velocity)(x, t));
                    fill(stress, reference, |x| Components::of_symmetric((solid.stress)(x, t)));
                }
            }
        }
        exact
    }
}

impl<const D: usize> Exact<D> {
    /// The constant that gives a floating exact pressure the mean of the computed one.
    fn pressure_level(&self, computed: &Snapshot) -> f64 {
        let (true, Some(ExactFluid { pressure: exact, .. })) =
            (self.floating_pressure, &self.fluid)
        else {
            return 0.0;
        };
        let (mut sum, mut count) = (0.0, 0.0);
        for block @ Block { position, used, medium, .. } in &computed.blocks {
            let Medium::Fluid { pressure, .. } = medium else { continue };
            for (node, p) in
                pressure.indexed_iter().filter(|&(node, _)| used[node] && block.owns(node))
            {
                sum += p - exact(point(position.row(node)), computed.time);
                count += 1.0;
            }
        }
        let [sum, count] = computed.ranks().sums([sum, count]);
        sum / count
    }
}

fn point<const D: usize>(x: ArrayView1<f64>) -> [f64; D] {
    std::array::from_fn(|axis| x[axis])
}

fn fill<const D: usize, V: AsRef<[f64]>>(
    field: &mut Array2<f64>,
    points: &Array2<f64>,
    value: impl Fn([f64; D]) -> V,
) {
    Zip::from(field.rows_mut()).and(points.rows()).for_each(|mut components, x| {
        components.assign(&ndarray::aview1(value(point(x)).as_ref()));
    });
}
