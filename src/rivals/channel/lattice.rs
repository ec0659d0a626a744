//! Fourier modes along x times Legendre polynomials across a layer, tabulated on a lattice.
//!
//! Across a layer s runs from 0 on the interface to 1 on the wall, and the functions are 1 − s,
//! s and L_k − L_{k+2} of 2s − 1: the basis (4.11) of He and Shen, with the wall's function added.
//! Only 1 − s is shared by the two layers. A coefficient's index is 3 (mode × rows + row) plus its
//! component: 0 and 1 for a vector, and 2 for the pressure.

use std::f64::consts::{PI, TAU};

use ndarray::{Array1, Array2};

use crate::linalg::{Entries, Sparse, Vector};
use crate::mesh::plane::Point;

/// The component of the pressure.
pub(crate) const P: usize = 2;

/// A component, and the axis along which it is differentiated, if any.
pub(crate) type Operand = (usize, Option<usize>);

/// Places along one axis, as fractions of its length, with their weights.
pub(super) type Rule = Vec<(f64, f64)>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    /// The left end of the interface.
    pub origin: Point,
    /// The period, and the signed distance from the interface to the wall.
    pub size: Point,
    pub modes: usize,
    pub degree: usize,
    pub is_fluid: bool,
}

impl Layer {
    /// The length of every vector.
    pub fn coefficients(&self) -> usize {
        self.index(2 * self.modes + 1, 0, 0)
    }

    /// The index of a component of Fourier function `a` times this layer's function `j`.
    pub fn index(&self, a: usize, j: usize, component: usize) -> usize {
        let row = if self.is_fluid || j == 0 { j } else { self.degree + j };
        3 * (a * (2 * self.degree + 1) + row) + component
    }

    /// The indices of some components of those functions across the layer that are `wanted`.
    pub fn indices(&self, components: &[usize], wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let rows = || (0..=self.degree).filter(|&j| wanted(j));
        let pairs = (0..=2 * self.modes).flat_map(|a| rows().map(move |j| (a, j)));
        pairs.flat_map(|(a, j)| components.iter().map(move |&c| self.index(a, j, c))).collect()
    }

    /// Rules along and across the layer that integrate products of three fields exactly.
    pub(super) fn rules(&self) -> [Rule; 2] {
        let count = 3 * self.modes + 2;
        let along = (0..count).map(|i| (i as f64 / count as f64, self.size[0] / count as f64));
        let across =
            gauss(3 * self.degree / 2 + 2).map(|(s, weight)| (s, weight * self.size[1].abs()));
        [along.collect(), across.collect()]
    }

    /// The value and the slope of a Fourier function (axis 0) or of a function across (axis 1).
    fn function(&self, axis: usize, k: usize, s: f64) -> [f64; 2] {
        let rate = TAU * k.div_ceil(2) as f64;
        let (sin, cos) = (rate * s).sin_cos();
        let [value, slope] = match (axis, k) {
            (0, _) if k.is_multiple_of(2) => [cos, -rate * sin],
            (0, _) => [sin, rate * cos],
            (_, 0) => [1.0 - s, -1.0],
            (_, 1) => [s, 1.0],
            _ => {
                let at = |degree| legendre(degree, 2.0 * s - 1.0)[0];
                [at(k - 2) - at(k), -2.0 * (2 * k - 1) as f64 * at(k - 1)]
            }
        };
        [value, slope / self.size[axis]]
    }
}

/// The functions of a layer on the product of two rules. Arrays of values are indexed `[x, y]`.
pub(crate) struct Lattice {
    pub layer: Layer,
    rules: [Rule; 2],
    /// `tables[axis][derivative][[place, function]]`.
    tables: [[Array2<f64>; 2]; 2],
}

impl Lattice {
    pub(super) fn new(layer: Layer, rules: [Rule; 2]) -> Self {
        let table = |axis: usize, derivative: usize| {
            let shape = (rules[axis].len(), [2 * layer.modes + 1, layer.degree + 1][axis]);
            Array2::from_shape_fn(shape, |(i, k)| {
                layer.function(axis, k, rules[axis][i].0)[derivative]
            })
        };
        Self { layer, tables: [0, 1].map(|axis| [table(axis, 0), table(axis, 1)]), rules }
    }

    fn table(&self, axis: usize, operand: Operand) -> &Array2<f64> {
        &self.tables[axis][usize::from(operand.1 == Some(axis))]
    }

    pub fn values(&self, field: &Vector, operand: Operand) -> Array2<f64> {
        let (along, across) = (self.table(0, operand), self.table(1, operand));
        let coefficient = |(a, j)| field[self.layer.index(a, j, operand.0)];
        along
            .dot(&Array2::from_shape_fn((along.ncols(), across.ncols()), coefficient))
            .dot(&across.t())
    }

    /// Some function of the place at each point.
    pub fn tabulate<T>(&self, function: impl Fn(Point) -> T) -> Array2<T> {
        let place = |axis: usize, i: usize| {
            self.layer.origin[axis] + self.layer.size[axis] * self.rules[axis][i].0
        };
        Array2::from_shape_fn((self.rules[0].len(), self.rules[1].len()), |(i, j)| {
            function([place(0, i), place(1, j)])
        })
    }

    /// Values times the weights of their points.
    pub fn weighted(&self, values: &Array2<f64>) -> Array2<f64> {
        let weight = |(i, j): (usize, usize)| self.rules[0][i].1 * self.rules[1][j].1;
        Array2::from_shape_fn(values.dim(), weight) * values
    }

    /// Adds (values, φ) to a load, for one component of φ or a derivative of it.
    pub fn add_work(&self, load: &mut Vector, test: Operand, values: &Array2<f64>) {
        let work = self.table(0, test).t().dot(&self.weighted(values)).dot(self.table(1, test));
        work.indexed_iter().for_each(|((a, j), work)| load[self.layer.index(a, j, test.0)] += work);
    }

    /// (f, φ) for a vector f.
    pub fn work(&self, force: &dyn Fn(Point) -> Point) -> Vector {
        let (mut load, forces) = (Vector::zeros(self.layer.coefficients()), self.tabulate(force));
        (0..2).for_each(|m| self.add_work(&mut load, (m, None), &forces.map(|force| force[m])));
        load
    }

    /// The matrix of Σ c (test, trial). No entry joins two Fourier modes, so the factorisation
    /// solves each on its own, as (4.10) does.
    pub fn form(&self, terms: &[(f64, Operand, Operand)]) -> Sparse {
        let mut entries = Entries::new();
        for &(c, test, trial) in terms.iter().filter(|term| term.0 != 0.0) {
            let [along, across] = [0, 1].map(|axis| self.products(axis, test, trial));
            for (a, b, x) in along {
                let (row, column) =
                    (|i| self.layer.index(a, i, test.0), |j| self.layer.index(b, j, trial.0));
                entries.extend(across.iter().map(|&(i, j, y)| (row(i), column(j), c * x * y)));
            }
        }
        Sparse::new(self.layer.coefficients(), &entries)
    }

    /// The inner products along one axis that orthogonality does not cancel.
    fn products(&self, axis: usize, test: Operand, trial: Operand) -> Entries {
        let weights: Array1<f64> = self.rules[axis].iter().map(|point| point.1).collect();
        let products = (&self.table(axis, test).t() * &weights).dot(self.table(axis, trial));
        let noise = 1e-12 * products.fold(0.0, |most: f64, value| most.max(value.abs()));
        let entries = products.indexed_iter().map(|((i, j), &value)| (i, j, value));
        entries.filter(|entry| entry.2.abs() > noise).collect()
    }
}

/// L_n(x) and L_{n−1}(x).
fn legendre(n: usize, x: f64) -> [f64; 2] {
    (0..n).map(|k| k as f64).fold([1.0, 0.0], |[now, before], k| {
        [((2.0 * k + 1.0) * x * now - k * before) / (k + 1.0), now]
    })
}

/// Gauss's rule on [0, 1], by Newton's method.
fn gauss(count: usize) -> impl Iterator<Item = (f64, f64)> {
    let n = count as f64;
    let slope = move |x: f64| {
        let [now, before] = legendre(count, x);
        n * (before - x * now) / (1.0 - x * x)
    };
    (0..count).map(move |i| {
        let guess = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let x = (0..8).fold(guess, |x, _| x - legendre(count, x)[0] / slope(x));
        (0.5 * (x + 1.0), 1.0 / ((1.0 - x * x) * slope(x).powi(2)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Unknowns;
    use crate::rivals::system::{Solves, System};

    #[test]
    fn a_helmholtz_problem_is_solved_to_rounding_error() {
        let layer =
            Layer { origin: [1.0, 0.0], size: [PI, -0.5], modes: 2, degree: 14, is_fluid: false };
        let lattice = Lattice::new(layer, layer.rules());
        // No slope on the interface and no value on the wall.
        let exact = |[x, y]: Point| (2.0 * x).sin() * (PI * y).cos();
        let terms =
            [None, Some(0), Some(1)].map(|derivative| (1.0, (0, derivative), (0, derivative)));
        let load = lattice.work(&|x| [(5.0 + PI * PI) * exact(x), 0.0]);
        let zero = Vector::zeros(layer.coefficients());
        let mut system = System::new(
            Unknowns::none(zero.len()).with(layer.indices(&[0], |j| j != 1)),
            &Solves::new(None),
        );
        let solution = system.solve(&lattice.form(&terms), &load, &zero, &zero).unwrap();
        let errors = lattice.values(&solution, (0, None)) - lattice.tabulate(exact);
        assert!(errors.iter().all(|error| error.abs() < 1e-12));
    }
}
