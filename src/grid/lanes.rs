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

/// Four values that the compiler keeps in one vector register.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lanes(pub [f64; 4]);

impl Lanes {
    #[inline(always)]
    fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        let (a, b) = (self.0, other.0);
        Self([f(a[0], b[0]), f(a[1], b[1]), f(a[2], b[2]), f(a[3], b[3])])
    }
}

/// In this form the four bounds checks become one comparison with a loop invariant.
#[inline(always)]
fn assert_room(data: &[f64], at: usize) {
    assert!(data.len() >= 4);
    assert!(at <= data.len() - 4);
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl Mul<f64> for Lanes {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self::splat(factor)
    }
}

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.zip(self, |a, _| -a)
    }
}

impl Real for Lanes {
    const WIDTH: usize = 4;
    const ZERO: Self = Self([0.0; 4]);

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; 4])
    }
    #[inline(always)]
    fn load(data: &[f64], at: usize) -> Self {
        assert_room(data, at);
        Self([data[at], data[at + 1], data[at + 2], data[at + 3]])
    }
    #[inline(always)]
    fn store(self, data: &mut [f64], at: usize) {
        assert_room(data, at);
        [data[at], data[at + 1], data[at + 2], data[at + 3]] = self.0;
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        self.zip(self, |a, _| a.sqrt())
    }
    #[inline(always)]
    fn abs(self) -> Self {
        self.zip(self, |a, _| a.abs())
    }
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        self.zip(other, f64::larger)
    }
}
