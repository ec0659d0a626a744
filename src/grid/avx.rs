//! Stencils in AVX2 registers, with no bounds checks.
//!
//! The compiler does not keep the long stencils of three dimensions in vector registers by itself, and
//! their bounds checks outnumber their arithmetic. With this module a step in space takes half the time.
//!
//! Two things make it sound. A [`Quad`] exists only within the functions here that enable AVX2, which run
//! only where the processor has it. And [`Bounded`] first runs a kernel with bounds checks at the two
//! extreme nodes of a box. A kernel's addresses rise with the row and the column, by strides that depend
//! on neither the values nor the number type, so every address between those two is in bounds too.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::{Add, Div, Mul, Neg, Range, Sub};

use super::kernel::{Kernel, Measure, Row};
use super::{Node, Real};

/// The values at four consecutive nodes of a row.
#[derive(Clone, Copy)]
struct Quad(__m256d);

macro_rules! lanewise {
    ($($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl $operator for Quad {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(unsafe { $intrinsic(self.0, other.0) })
            }
        }
    )*};
}
lanewise!(Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);

impl Mul<f64> for Quad {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self::splat(factor)
    }
}

impl Neg for Quad {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(unsafe { _mm256_xor_pd(self.0, Self::splat(-0.0).0) })
    }
}

impl Real for Quad {
    const WIDTH: usize = 4;
    const ZERO: Self = Self(unsafe { std::mem::transmute::<[f64; 4], __m256d>([0.0; 4]) });

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self(unsafe { _mm256_set1_pd(value) })
    }
    #[inline(always)]
    fn load(data: &[f64], at: usize) -> Self {
        debug_assert!(at < data.len() && data.len() - at >= 4);
        Self(unsafe { _mm256_loadu_pd(data.as_ptr().add(at)) })
    }
    #[inline(always)]
    fn store(self, data: &mut [f64], at: usize) {
        debug_assert!(at < data.len() && data.len() - at >= 4);
        unsafe { _mm256_storeu_pd(data.as_mut_ptr().add(at), self.0) }
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { _mm256_sqrt_pd(self.0) })
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm256_andnot_pd(Self::splat(-0.0).0, self.0) })
    }
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        // The instruction gives its second operand unless the first is the greater.
        Self(unsafe { _mm256_max_pd(other.0, self.0) })
    }
}

/// A kernel or a measure whose accesses are in bounds at every node of a box.
pub(super) struct Bounded<K> {
    kernel: K,
    corners: [Node; 2],
    /// The length and the width of the rows that a kernel may write.
    row: [usize; 2],
}

impl<K> Bounded<K> {
    /// `None` without AVX2, or if the rows are too short for it.
    fn new(kernel: K, corners: [Node; 2], row: [usize; 2]) -> Option<Self> {
        let is_wide = corners[1].column + 1 >= corners[0].column + Quad::WIDTH;
        (is_wide && is_x86_feature_detected!("avx2")).then_some(Self { kernel, corners, row })
    }

    fn columns(&self, row: usize) -> Range<usize> {
        assert!((self.corners[0].row..=self.corners[1].row).contains(&row));
        self.corners[0].column..self.corners[1].column + 1
    }
}

impl<K: Kernel> Bounded<K> {
    /// `out` is the row of the last corner, which gets values that the sweep then replaces.
    pub fn kernel(kernel: K, corners: [Node; 2], mut out: Row) -> Option<Self> {
        corners.into_iter().for_each(|node| super::kernel::apply_at(&kernel, node, &mut out));
        Self::new(kernel, corners, out.shape())
    }

    pub fn sweep_row(&self, row: usize, out: Row) {
        assert!(out.shape() == self.row);
        unsafe { sweep_row(&self.kernel, row, self.columns(row), out) }
    }
}

impl<M> Bounded<M> {
    pub fn measure<const N: usize>(measure: M, corners: [Node; 2]) -> Option<Self>
    where
        M: Measure<N>,
    {
        std::hint::black_box(corners.map(|node| measure.at::<f64>(node)));
        Self::new(measure, corners, [0; 2])
    }

    /// For one that [`Bounded::measure`] made with the same `N`.
    pub fn largest_in_row<const N: usize>(&self, row: usize) -> [f64; N]
    where
        M: Measure<N>,
    {
        unsafe { largest_in_row(&self.kernel, row, self.columns(row)) }
    }
}

/// The last four columns may overlap the four before them, which only repeats some work.
#[target_feature(enable = "avx2")]
fn sweep_row<K: Kernel>(kernel: &K, row: usize, columns: Range<usize>, mut out: Row) {
    let (kernel, last) = (*kernel, columns.end - Quad::WIDTH);
    for column in columns.step_by(Quad::WIDTH) {
        kernel.apply::<Quad>(Node { row, column: column.min(last) }, &mut out);
    }
}

#[target_feature(enable = "avx2")]
fn largest_in_row<M: Measure<N>, const N: usize>(
    measure: &M,
    row: usize,
    columns: Range<usize>,
) -> [f64; N] {
    let (measure, last) = (*measure, columns.end - Quad::WIDTH);
    let mut best = [Quad::splat(f64::NEG_INFINITY); N];
    for column in columns.step_by(Quad::WIDTH) {
        let values = measure.at::<Quad>(Node { row, column: column.min(last) });
        for k in 0..N {
            best[k] = best[k].larger(values[k]);
        }
    }
    best.map(|quad| {
        let mut lanes = [0.0; 4];
        quad.store(&mut lanes, 0);
        lanes.into_iter().fold(f64::NEG_INFINITY, f64::larger)
    })
}

/// Σ values × x[columns], for eight rows of a sparse matrix at once. A column beyond `x` reads its last
/// entry, so no input can take the gather out of bounds.
#[inline(always)]
pub(crate) fn gathered_sum(
    values: &[[f32; 8]],
    columns: &[[u32; 8]],
    x: &[f32],
) -> Option<[f32; 8]> {
    #[target_feature(enable = "avx2")]
    #[inline]
    fn sum(values: &[[f32; 8]], columns: &[[u32; 8]], x: &[f32], last: i32) -> [f32; 8] {
        let (mut sum, last) = (_mm256_setzero_ps(), _mm256_set1_epi32(last));
        for (values, columns) in values.iter().zip(columns) {
            unsafe {
                let columns = _mm256_min_epu32(_mm256_loadu_si256(columns.as_ptr().cast()), last);
                let x = _mm256_i32gather_ps::<4>(x.as_ptr(), columns);
                sum = _mm256_add_ps(sum, _mm256_mul_ps(_mm256_loadu_ps(values.as_ptr()), x));
            }
        }
        unsafe { std::mem::transmute::<__m256, [f32; 8]>(sum) }
    }
    let last = i32::try_from(x.len().checked_sub(1)?).ok()?;
    is_x86_feature_detected!("avx2").then(
        #[inline(always)]
        || unsafe { sum(values, columns, x, last) },
    )
}
