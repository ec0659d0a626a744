//! Small vectors and matrices, whose loops unroll once `D` is known.

use super::Real;

/// `for $i in 0..$count`, for at most three. The compiler leaves long bodies rolled up at three,
/// and stencils in space then run several times slower.
macro_rules! unrolled {
    (for $i:ident in 0..$count:tt $body:block) => {
        debug_assert!($count <= 3);
        unrolled!(@ $i, 0, $count, $body);
        unrolled!(@ $i, 1, $count, $body);
        unrolled!(@ $i, 2, $count, $body);
    };
    (@ $i:ident, $value:literal, $count:tt, $body:block) => {
        let $i: usize = $value;
        if $i < $count $body
    };
}
pub(crate) use unrolled;

/// The vector with components `f(0)`, `f(1)`, ….
#[inline(always)]
pub(crate) fn vector<T: Real, const D: usize>(mut f: impl FnMut(usize) -> T) -> [T; D] {
    let mut result = [T::ZERO; D];
    for i in 0..D {
        result[i] = f(i);
    }
    result
}

/// Calls `work(a, b)` for each pair of axes with b < a. Mark it `#[inline(always)]`.
#[inline(always)]
pub(crate) fn for_pairs<const D: usize>(mut work: impl FnMut(usize, usize)) {
    if D > 1 {
        work(1, 0);
    }
    if D > 2 {
        work(2, 0);
        work(2, 1);
    }
}

/// The matrix with entries `f(row, column)`.
#[inline(always)]
pub(crate) fn matrix<T: Real, const D: usize>(mut f: impl FnMut(usize, usize) -> T) -> [[T; D]; D] {
    let mut result = [[T::ZERO; D]; D];
    for i in 0..D {
        for j in 0..D {
            result[i][j] = f(i, j);
        }
    }
    result
}

/// Σ f(i) over the axes.
#[inline(always)]
pub(crate) fn sum<T: Real, const D: usize>(f: impl FnMut(usize) -> T) -> T {
    let terms: [T; D] = vector(f);
    let mut total = terms[0];
    for i in 1..D {
        total = total + terms[i];
    }
    total
}

#[inline(always)]
pub(crate) fn dot<T: Real, const D: usize>(a: [T; D], b: [T; D]) -> T {
    sum::<T, D>(
        #[inline(always)]
        |i| a[i] * b[i],
    )
}

#[inline(always)]
pub(crate) fn norm<T: Real, const D: usize>(a: [T; D]) -> T {
    dot(a, a).sqrt()
}

#[inline(always)]
pub(crate) fn scaled<T: Real, const D: usize>(a: [T; D], factor: T) -> [T; D] {
    vector(
        #[inline(always)]
        |i| a[i] * factor,
    )
}

/// a + factor b, which BLAS calls axpy.
#[inline(always)]
pub(crate) fn add_scaled<T: Real, const D: usize>(a: [T; D], factor: T, b: [T; D]) -> [T; D] {
    vector(
        #[inline(always)]
        |i| a[i] + factor * b[i],
    )
}

#[inline(always)]
pub(crate) fn minus<T: Real, const D: usize>(a: [T; D], b: [T; D]) -> [T; D] {
    vector(
        #[inline(always)]
        |i| a[i] - b[i],
    )
}

#[inline]
pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    vector(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

/// The first `N` components, with zeros for those that are missing.
#[inline]
pub(crate) fn resized<const N: usize, const D: usize>(a: [f64; D]) -> [f64; N] {
    vector(|k| a.get(k).copied().unwrap_or(0.0))
}

/// The rotation about an axis in space, by its length in radians (Rodrigues' formula).
pub(crate) fn rotation(axis: [f64; 3]) -> [[f64; 3]; 3] {
    let angle = norm(axis);
    let unit = if angle > 0.0 { axis.map(|part| part / angle) } else { axis };
    let (sine, cosine) = angle.sin_cos();
    matrix(|i, j| {
        let turned = cross(unit, vector(|k| f64::from(k == j)))[i];
        cosine * f64::from(i == j) + sine * turned + (1.0 - cosine) * unit[i] * unit[j]
    })
}

#[inline(always)]
pub(crate) fn times<T: Real, const D: usize>(m: [[T; D]; D], a: [T; D]) -> [T; D] {
    vector(
        #[inline(always)]
        |i| dot(m[i], a),
    )
}

#[inline(always)]
pub(crate) fn trace<T: Real, const D: usize>(m: [[T; D]; D]) -> T {
    sum::<T, D>(
        #[inline(always)]
        |i| m[i][i],
    )
}

/// The double contraction a:b.
#[inline]
pub(crate) fn contract<const D: usize>(a: [[f64; D]; D], b: [[f64; D]; D]) -> f64 {
    sum::<f64, D>(|i| dot(a[i], b[i]))
}

#[inline]
pub(crate) fn product<const D: usize>(a: [[f64; D]; D], b: [[f64; D]; D]) -> [[f64; D]; D] {
    matrix(|i, j| sum::<f64, D>(|k| a[i][k] * b[k][j]))
}

#[inline]
pub(crate) fn transposed<const D: usize>(a: [[f64; D]; D]) -> [[f64; D]; D] {
    matrix(|i, j| a[j][i])
}

#[inline(always)]
fn cofactor<T: Real, const D: usize>(m: [[T; D]; D], i: usize, j: usize) -> T {
    const { assert!(D == 2 || D == 3) };
    let entry = |di: usize, dj: usize| m[(i + di) % D][(j + dj) % D];
    match D {
        2 if i == j => entry(1, 1),
        2 => -entry(1, 1),
        _ => entry(1, 1) * entry(2, 2) - entry(1, 2) * entry(2, 1),
    }
}

#[inline(always)]
pub(crate) fn determinant<T: Real, const D: usize>(m: [[T; D]; D]) -> T {
    sum::<T, D>(
        #[inline(always)]
        |j| m[0][j] * cofactor(m, 0, j),
    )
}

#[inline(always)]
pub(crate) fn inverse<T: Real, const D: usize>(m: [[T; D]; D]) -> [[T; D]; D] {
    let scale = T::splat(1.0) / determinant(m);
    matrix(
        #[inline(always)]
        |i, j| cofactor(m, j, i) * scale,
    )
}

/// Gram-Schmidt on the rows, starting with row `first`.
#[inline]
pub(crate) fn orthonormal<const D: usize>(rows: [[f64; D]; D], first: usize) -> [[f64; D]; D] {
    let mut units = [[0.0; D]; D];
    for i in (0..D).map(|i| (first + i) % D) {
        let rest =
            units.iter().fold(rows[i], |rest, &unit| add_scaled(rest, -dot(rest, unit), unit));
        units[i] = scaled(rest, 1.0 / norm(rest));
    }
    units
}
