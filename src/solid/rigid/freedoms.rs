//! A rigid body's freedoms: its translations, and then its rotations.

use crate::grid::tensor::{
    add_scaled, cross, dot, matrix, product, resized, times, transposed, vector,
};

/// One number for each freedom. The plane uses the first three.
pub(super) type Freedoms = [f64; 6];
pub(super) type Matrix = [Freedoms; 6];
/// A rotation of space. Those of the plane are about z.
pub(super) type Rotation = [[f64; 3]; 3];

pub(super) const fn count(dimension: usize) -> usize {
    3 * (dimension - 1)
}

/// The columns of W at a point with this arm: its velocity for a unit rate of each freedom.
pub(super) fn modes<const D: usize>(arm: [f64; D]) -> [[f64; D]; 6] {
    let unit = |axis: usize| vector::<f64, 3>(|k| f64::from(k == axis));
    std::array::from_fn(|k| match k {
        _ if k < D => resized(unit(k)),
        _ if k < count(D) => resized(cross(unit(k + 3 - count(D)), resized(arm))),
        _ => [0.0; D],
    })
}

pub(super) fn velocity_at<const D: usize>(arm: [f64; D], w: Freedoms) -> [f64; D] {
    modes(arm).into_iter().zip(w).fold([0.0; D], |sum, (mode, w)| add_scaled(sum, w, mode))
}

/// The force and the torque of a force at this arm.
pub(super) fn resultants<const D: usize>(arm: [f64; D], force: [f64; D]) -> Freedoms {
    modes(arm).map(|mode| dot(mode, force))
}

pub(super) fn turned<const D: usize>(arm: [f64; D], rotation: Rotation) -> [f64; D] {
    resized(times(rotation, resized(arm)))
}

/// A mass matrix with its tensor of inertia I turned to R I Rᵀ. In the plane nothing changes.
pub(super) fn turned_matrix<const D: usize>(masses: Matrix, rotation: Rotation) -> Matrix {
    let inertia =
        product(product(rotation, matrix(|i, j| masses[3 + i][3 + j])), transposed(rotation));
    matrix(|i, j| if D == 3 && i.min(j) >= 3 { inertia[i - 3][j - 3] } else { masses[i][j] })
}

/// Solves the first `count` equations by Gauss-Jordan elimination. Each row is positive definite
/// or that of the identity, so none needs to be exchanged.
pub(super) fn solve(mut rows: Matrix, mut load: Freedoms, count: usize) -> Freedoms {
    for pivot in 0..count {
        for row in (0..count).filter(|&row| row != pivot) {
            let factor = -rows[row][pivot] / rows[pivot][pivot];
            rows[row] = add_scaled(rows[row], factor, rows[pivot]);
            load[row] += factor * load[pivot];
        }
    }
    vector(|k| if k < count { load[k] / rows[k][k] } else { 0.0 })
}
