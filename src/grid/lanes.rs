//! Four nodes at a time, in whatever vector registers the compiler finds, for processors other than x86.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::kernel::{Kernel, Measure, Row};
use super::{Node, Real};

/// Four values that the compiler keeps in one vector register.
#[derive(Clone, Copy, Debug)]
struct Lanes([f64; 4]);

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

/// A kernel or a measure, and the first column of a box with that of its last four lanes.
pub(super) struct Bounded<K>(K, [usize; 2]);

impl<K> Bounded<K> {
    /// `None` if the rows are too short.
    pub fn measure(measure: K, [first, last]: [Node; 2]) -> Option<Self> {
        let start =
            (last.column + 1).checked_sub(Lanes::WIDTH).filter(|&start| start >= first.column)?;
        Some(Self(measure, [first.column, start]))
    }

    /// The last four columns may overlap the four before them, which only repeats some work.
    fn nodes(&self, row: usize) -> impl Iterator<Item = Node> {
        let [first, last] = self.1;
        (first..last + Lanes::WIDTH)
            .step_by(Lanes::WIDTH)
            .map(move |column| Node { row, column: column.min(last) })
    }

    pub fn largest_in_row<const N: usize>(&self, row: usize) -> [f64; N]
    where
        K: Measure<N>,
    {
        let mut best = [Lanes::splat(f64::NEG_INFINITY); N];
        for node in self.nodes(row) {
            let values = self.0.at::<Lanes>(node);
            best = std::array::from_fn(|k| best[k].larger(values[k]));
        }
        best.map(|lanes| lanes.0.into_iter().fold(f64::NEG_INFINITY, f64::larger))
    }
}

impl<K: Kernel> Bounded<K> {
    pub fn kernel(kernel: K, corners: [Node; 2], _: Row) -> Option<Self> {
        Self::measure(kernel, corners)
    }

    pub fn sweep_row(&self, row: usize, mut out: Row) {
        for node in self.nodes(row) {
            self.0.apply::<Lanes>(node, &mut out);
        }
    }
}
