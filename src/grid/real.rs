//! The number types that a stencil is written over: one node, or four neighbours in a row.
//!
//! Both do the same IEEE operations in the same order, so they give the same bits.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A value at [`Real::WIDTH`] consecutive nodes of a row.
pub(crate) trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Mul<f64, Output = Self>
{
    const WIDTH: usize;
    const ZERO: Self;
    fn splat(value: f64) -> Self;
    fn load(data: &[f64], at: usize) -> Self;
    fn store(self, data: &mut [f64], at: usize);
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// The larger of the two; `self` if `other` is NaN.
    fn larger(self, other: Self) -> Self;

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        -(-self).larger(-other)
    }
}

impl Real for f64 {
    const WIDTH: usize = 1;
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn load(data: &[f64], at: usize) -> Self {
        data[at]
    }
    #[inline(always)]
    fn store(self, data: &mut [f64], at: usize) {
        data[at] = self;
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}
