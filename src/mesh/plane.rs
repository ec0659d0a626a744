//! Vectors and tensors in the plane.

use crate::grid::tensor::{minus, norm, scaled};

pub(crate) type Point = [f64; 2];
/// As a gradient, `[i][j]` is ∂v_i/∂x_j.
pub(crate) type Tensor = [[f64; 2]; 2];

pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    norm(minus(a, b))
}

pub(crate) fn unit(a: Point) -> Point {
    scaled(a, norm(a).recip())
}

/// A quarter turn anticlockwise.
pub(crate) fn turned(a: Point) -> Point {
    [-a[1], a[0]]
}

/// μ (G + Gᵀ) + s I: a fluid's stress with s = −p, and a solid's with s = λ tr G.
pub(crate) fn stress(mu: f64, gradient: Tensor, isotropic: f64) -> Tensor {
    let [[xx, xy], [yx, yy]] = gradient;
    let shear = mu * (xy + yx);
    [[2.0 * mu * xx + isotropic, shear], [shear, 2.0 * mu * yy + isotropic]]
}

/// The lowest and the highest corner of the box around some points.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], x| {
        [[low[0].min(x[0]), low[1].min(x[1])], [high[0].max(x[0]), high[1].max(x[1])]]
    })
}

/// A place, for a message.
pub(crate) fn show(x: Point) -> String {
    format!("({}, {})", x[0] as f32, x[1] as f32)
}
