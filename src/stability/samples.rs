//! Evenly spaced values of one parameter.

use super::StabilityError;
use super::error::{Limits, within};

/// `count` values from `from` to `to`, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// The smallest value.
    pub from: f64,
    /// The largest value.
    pub to: f64,
    /// The number of values.
    pub count: usize,
    /// Whether their logarithms are evenly spaced, in place of the values themselves.
    pub logarithmic: bool,
}

impl Samples {
    /// Values with a constant difference.
    pub const fn linear(from: f64, to: f64, count: usize) -> Self {
        Self { from, to, count, logarithmic: false }
    }

    /// Values with a constant ratio.
    pub const fn log(from: f64, to: f64, count: usize) -> Self {
        Self { from, to, count, logarithmic: true }
    }

    /// The values, in rising order.
    pub fn values(&self) -> Vec<f64> {
        (0..self.count).map(|index| self.value(index)).collect()
    }

    fn value(&self, index: usize) -> f64 {
        let last = self.count - 1;
        let between = |a: f64, b: f64| (a * (last - index) as f64 + b * index as f64) / last as f64;
        match index {
            0 => self.from,
            _ if index == last => self.to,
            _ if self.logarithmic => 10f64.powf(between(self.from.log10(), self.to.log10())),
            _ => between(self.from, self.to),
        }
    }

    pub(crate) fn validate(
        &self,
        name: &'static str,
        limits: Limits,
    ) -> Result<(), StabilityError> {
        within(name, self.from, limits)?;
        within(name, self.to, limits)?;
        let remedy = match self.count {
            0 => "count must be at least 1",
            _ if self.from > self.to => "`from` must not exceed `to`",
            1 if self.from < self.to => {
                "one value cannot span it; raise count or make the ends equal"
            }
            2.. if self.from == self.to => "its ends are equal; move them apart or set count = 1",
            _ => return Ok(()),
        };
        Err(StabilityError::EmptyRange { name, remedy })
    }
}
