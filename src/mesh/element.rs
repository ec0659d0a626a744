//! One triangle: its geometry, quadrature rules, and the shape functions P0, P1, P1b and P2.

use super::area;
use super::plane::{Point, distance, turned, unit};
use crate::grid::tensor::{add_scaled, dot, minus, scaled};

/// Barycentric coordinates.
pub(crate) type Barycentric = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    P0,
    P1,
    /// P1 and the cubic bubble 27 λ₀λ₁λ₂.
    P1Bubble,
    /// The vertices, then the middles of the sides.
    P2,
}

/// A shape function at a point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape {
    pub value: f64,
    pub gradient: Point,
}

/// A triangle of the mesh in one position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub triangle: usize,
    pub corners: [Point; 3],
    pub area: f64,
    /// ∇λ for each barycentric coordinate.
    slopes: [Point; 3],
}

impl Cell {
    pub fn new(triangle: usize, corners: [Point; 3]) -> Self {
        let area = area(corners);
        let opposite = |k: usize| minus(corners[(k + 2) % 3], corners[(k + 1) % 3]);
        let slopes = [0, 1, 2].map(|k| scaled(turned(opposite(k)), 0.5 / area));
        Self { triangle, corners, area, slopes }
    }

    pub fn point(&self, at: Barycentric) -> Point {
        (0..3).fold([0.0; 2], |x, k| add_scaled(x, at[k], self.corners[k]))
    }

    pub fn barycentric(&self, x: Point) -> Barycentric {
        [0, 1, 2].map(|k| dot(self.slopes[k], minus(x, self.corners[(k + 1) % 3])))
    }

    pub fn length(&self, side: usize) -> f64 {
        distance(self.corners[side], self.corners[(side + 1) % 3])
    }

    /// The outward unit normal of a side.
    pub fn normal(&self, side: usize) -> Point {
        scaled(unit(self.slopes[(side + 2) % 3]), -1.0)
    }

    /// The smallest of the three heights.
    pub fn height(&self) -> f64 {
        2.0 * self.area / (0..3).map(|side| self.length(side)).fold(0.0, f64::max)
    }

    /// Radon's seven points and their weights, exact to degree 5.
    pub fn quadrature(&self) -> [(Barycentric, f64); 7] {
        let root = 15.0_f64.sqrt();
        std::array::from_fn(|k| {
            if k == 6 {
                return ([1.0 / 3.0; 3], 0.225 * self.area);
            }
            let root = if k < 3 { root } else { -root };
            let mut at = [(6.0 + root) / 21.0; 3];
            at[k % 3] = 1.0 - 2.0 * at[0];
            (at, (155.0 + root) / 1200.0 * self.area)
        })
    }

    /// Three Gauss points along a side and their weights.
    pub fn side_quadrature(&self, side: usize) -> [(Barycentric, f64); 3] {
        let offset = 0.15_f64.sqrt();
        [(0.5 - offset, 5.0), (0.5, 8.0), (0.5 + offset, 5.0)]
            .map(|(s, weight)| (on_side(side, s), weight / 18.0 * self.length(side)))
    }

    /// The element's shape functions, followed by zeros.
    pub fn shapes(&self, element: Element, at: Barycentric) -> [Shape; 6] {
        let linear = |k: usize| Shape { value: at[k % 3], gradient: self.slopes[k % 3] };
        let mut shapes = [Shape::default(); 6];
        for k in 0..3 {
            match element {
                Element::P0 => shapes[0].value = 1.0,
                Element::P1 | Element::P1Bubble => shapes[k] = linear(k),
                Element::P2 => {
                    let shifted = Shape { value: at[k] - 0.5, ..linear(k) };
                    shapes[k] = product(2.0, linear(k), shifted);
                    shapes[3 + k] = product(4.0, linear(k), linear(k + 1));
                }
            }
        }
        if element == Element::P1Bubble {
            shapes[3] = product(27.0, linear(0), product(1.0, linear(1), linear(2)));
        }
        shapes
    }
}

/// The point a fraction `s` of the way along a side.
pub(crate) fn on_side(side: usize, s: f64) -> Barycentric {
    let mut at = [0.0; 3];
    (at[side], at[(side + 1) % 3]) = (1.0 - s, s);
    at
}

/// c a b.
fn product(c: f64, a: Shape, b: Shape) -> Shape {
    let gradient = add_scaled(scaled(b.gradient, c * a.value), c * b.value, a.gradient);
    Shape { value: c * a.value * b.value, gradient }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quadrature_is_exact_to_degree_five() {
        let cell = Cell::new(0, [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
        let factorial = |n: i32| f64::from((1..=n).product::<i32>());
        for (a, b) in (0..=5).flat_map(|a| (0..=5 - a).map(move |b| (a, b))) {
            let term = |(at, weight): (Barycentric, f64)| weight * at[1].powi(a) * at[2].powi(b);
            let exact = factorial(a) * factorial(b) / factorial(a + b + 2);
            assert!((cell.quadrature().map(term).iter().sum::<f64>() - exact).abs() < 1e-15);
        }
    }

    #[test]
    fn gradients_match_differences_of_values() {
        let cell = Cell::new(0, [[0.1, 0.0], [1.3, 0.4], [0.3, 0.9]]);
        for element in [Element::P0, Element::P1, Element::P1Bubble, Element::P2] {
            let shapes = |step| {
                cell.shapes(element, cell.barycentric(add_scaled([0.5, 0.3], step, [0.6, 0.8])))
            };
            for k in 0..6 {
                let slope = (shapes(1e-6)[k].value - shapes(-1e-6)[k].value) / 2e-6;
                assert!((slope - dot(shapes(0.0)[k].gradient, [0.6, 0.8])).abs() < 1e-8);
            }
        }
    }
}
