//! From a block of nodes in space to a grid in the plane.

use crate::diagnosis::Diagnosis;
use crate::grid::GridSpec;
use crate::grid::tensor::{add_scaled, cross, dot, minus, norm, scaled};

type Vector = [f64; 3];
/// The rows of nodes of one grid.
pub(super) type Nodes = Vec<Vec<[f64; 2]>>;

/// Finite-volume solvers store a plane grid as two planes of nodes, and OVERFLOW as three.
const MOST_PLANES: usize = 3;
/// The share of a coordinate by which rounding may have moved it, with six digits or single precision.
const ROUNDING: f64 = 1e-5;
/// A seam is closed only if its gap is at most this share of the cell beside it.
const SEAM_GAP: f64 = 0.01;

/// The first plane of a block with `size` nodes along i, j and k, and the name of that plane.
pub(super) fn plane_grid(
    size: [usize; 3],
    node: impl Fn(usize) -> Vector,
) -> Result<(Nodes, &'static str), Diagnosis> {
    let thin = (0..3).rev().min_by_key(|&axis| size[axis]).unwrap_or(2);
    let [along, up] = [[1, 2], [0, 2], [0, 1]][thin];
    let shape = format!("has {} × {} × {} nodes", size[0], size[1], size[2]);
    if size[thin] > MOST_PLANES || size[along].min(size[up]) <= GridSpec::<2>::MIN_CELLS {
        return Err(Diagnosis::new(shape, "give one plane of 4 × 4 nodes or more"));
    }
    let stride = [1, size[0], size[0] * size[1]];
    let plane = |k: usize| -> Vec<Vector> {
        let indices = (0..size[up]).flat_map(|j| (0..size[along]).map(move |i| (i, j)));
        indices.map(|(i, j)| node(i * stride[along] + j * stride[up] + k * stride[thin])).collect()
    };
    let points = plane(0);
    let tolerance =
        ROUNDING * points.iter().map(|&x| norm(minus(x, points[0]))).fold(0.0, f64::max);
    if !tolerance.is_normal() {
        let cause =
            if tolerance.is_finite() { "has all its nodes at one point" } else { "is too large" };
        return Err(Diagnosis::new(cause, "check the scale with which it was written"));
    }
    for other in (1..size[thin]).map(plane) {
        let shift = minus(other[0], points[0]);
        if points.iter().zip(other).any(|(&a, b)| norm(minus(minus(b, a), shift)) > tolerance) {
            let remedy = "write one plane of it, since the solver is two-dimensional";
            return Err(Diagnosis::new(format!("{shape}, in planes that differ"), remedy));
        }
    }
    let ([x, y], name) = axes(&points, size[along], tolerance)?;
    let row = |row: &[Vector]| row.iter().map(|&point| [dot(point, x), dot(point, y)]).collect();
    let mut rows: Nodes = points.chunks(size[along]).map(row).collect();
    (0..2).for_each(|axis| close_seam(&mut rows, axis));
    Ok((rows, name))
}

/// Two unit vectors that span the plane of the points, and its name.
fn axes(
    points: &[Vector],
    columns: usize,
    tolerance: f64,
) -> Result<([Vector; 2], &'static str), Diagnosis> {
    const UNIT: [Vector; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let is_normal =
        |n: Vector| points.iter().all(|&x| dot(minus(x, points[0]), n).abs() <= tolerance);
    for (normal, [x, y], name) in [
        (2, [0, 1], "the x-y plane"),
        (1, [0, 2], "the x-z plane, whose z is taken as y"),
        (0, [1, 2], "the y-z plane, which is taken as x-y"),
    ] {
        if is_normal(UNIT[normal]) {
            return Ok(([UNIT[x], UNIT[y]], name));
        }
    }
    let cells = (0..points.len() - columns).filter(|k| (k + 1) % columns > 0);
    let area = cells.fold([0.0; 3], |sum, k| {
        let diagonals =
            [(k + columns + 1, k), (k + columns, k + 1)].map(|(a, b)| minus(points[a], points[b]));
        add_scaled(sum, 1.0, cross(diagonals[0], diagonals[1]))
    });
    let unit = |a: Vector| scaled(a, norm(a).recip());
    let normal = unit(area);
    if !is_normal(normal) {
        return Err(Diagnosis::new("does not lie in one plane", "write a flat section of it"));
    }
    let x = unit(add_scaled(UNIT[0], -normal[0], normal));
    let y = cross(normal, x);
    let larger = if y[1].abs() >= y[2].abs() { y[1] } else { y[2] };
    Ok((
        [x, scaled(y, larger.signum())],
        "a tilted plane, which is laid flat with x along the shadow of the x axis",
    ))
}

/// Makes the last line along an axis a copy of the first, perhaps shifted, if only rounding parts them.
fn close_seam(rows: &mut Nodes, axis: usize) {
    let size = [rows[0].len(), rows.len()];
    let index = |line: usize, k: usize| if axis == 0 { (k, line) } else { (line, k) };
    let line =
        |line| Vec::from_iter((0..size[1 - axis]).map(|k| index(line, k)).map(|(j, i)| rows[j][i]));
    let [first, before, last] = [0, size[axis] - 2, size[axis] - 1].map(line);
    let magnitude = first.iter().chain(&last).map(|&x| norm(x)).fold(0.0, f64::max);
    let gap = |k: usize, shift| norm(minus(last[k], add_scaled(first[k], 1.0, shift)));
    let fits = |&shift: &[f64; 2]| {
        (0..first.len()).all(|k| {
            gap(k, shift) <= (ROUNDING * magnitude).min(SEAM_GAP * norm(minus(last[k], before[k])))
        })
    };
    let Some(shift) = [[0.0; 2], minus(last[0], first[0])].into_iter().find(fits) else { return };
    // A grid in double precision keeps its bits.
    if (0..first.len()).any(|k| gap(k, shift) > 1e-12 * magnitude) {
        for (k, &x) in first.iter().enumerate() {
            let (j, i) = index(size[axis] - 1, k);
            rows[j][i] = add_scaled(x, 1.0, shift);
        }
    }
}
