//! A case built in code. It is checked just as a file is, and [`Case::resolved`] gives that file.
//!
//! ```
//! use ampfsi::builder::{CaseBuilder, Fluid, FluidSide, Grid, Sides};
//!
//! let sides = Sides {
//!     left: FluidSide::pressure("ramp(t, 0, 1)"),
//!     right: FluidSide::outflow(0),
//!     bottom: FluidSide::wall(),
//!     top: FluidSide::wall(),
//! };
//! let case = CaseBuilder::new("channel", 2.0)
//!     .parameter("n", 16)
//!     .fluid(Fluid::new(1, 0.1, Grid::rectangle([0, 3], [0, 1], ["3*n", "n"]), sides))
//!     .probe("centre", [1.5, 0.5])
//!     .build()?;
//! assert_eq!(case.parameter("n"), Some(16.0));
//! # Ok::<(), ampfsi::CaseError>(())
//! ```

mod bodies;
mod grid;

use toml::{Table, Value};

pub use bodies::{Fluid, FluidSide, Material, Sides, Solid, SolidSide};
pub use grid::Grid;

use super::document::FORMAT;
use super::origin::Origin;
use super::{Case, CaseError};

/// A number, or the text of a formula as in a case file.
#[derive(Clone, Debug)]
pub struct Formula(Value);

macro_rules! formula_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Formula {
            fn from(value: $source) -> Self {
                Self(value.into())
            }
        }
    )*};
}

formula_from!(f64, i32, u32, &str, String);

impl From<usize> for Formula {
    fn from(count: usize) -> Self {
        (count as f64).into()
    }
}

/// The keys of one table of a case file.
#[derive(Clone, Debug, Default)]
struct Keys(Table);

impl Keys {
    fn with(self, key: &str, value: impl Into<Formula>) -> Self {
        self.with_value(key, value.into().0)
    }

    fn with_pair(self, key: &str, pair: [impl Into<Formula>; 2]) -> Self {
        self.with_value(key, Vec::from(pair.map(|entry| entry.into().0)))
    }

    fn with_value(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.into(), value.into());
        self
    }

    /// Sets `key` in the inner table `table`.
    fn within(mut self, table: &str, key: &str, value: impl Into<Value>) -> Self {
        let inner =
            self.0.remove(table).and_then(|inner| inner.try_into().ok()).unwrap_or_default();
        self.with_value(table, Self(inner).with_value(key, value).0)
    }
}

/// Gathers the parts of a [`Case`].
#[derive(Clone, Debug)]
#[must_use]
pub struct CaseBuilder {
    name: String,
    keys: Keys,
    settings: Vec<String>,
}

impl CaseBuilder {
    /// A case that runs from t = 0 to `end_time`.
    pub fn new(name: &str, end_time: impl Into<Formula>) -> Self {
        let keys =
            Keys::default().with_value("format", FORMAT).within("time", "end", end_time.into().0);
        Self { name: name.into(), keys, settings: Vec::new() }
    }

    /// Names a number for use in formulas.
    pub fn parameter(self, name: &str, value: impl Into<Formula>) -> Self {
        Self { keys: self.keys.within("parameters", name, value.into().0), ..self }
    }

    /// Gives the case its fluid.
    pub fn fluid(self, fluid: Fluid) -> Self {
        Self { keys: self.keys.with_value("fluid", fluid.0.0), ..self }
    }

    /// Adds a solid.
    pub fn solid(self, name: &str, solid: Solid) -> Self {
        Self { keys: self.keys.within("solids", name, solid.0.0), ..self }
    }

    /// Adds a probe at a point.
    pub fn probe(self, name: &str, at: [impl Into<Formula>; 2]) -> Self {
        Self {
            keys: self.keys.within("probes", name, Keys::default().with_pair("at", at).0),
            ..self
        }
    }

    /// Sets any other key of a case file, as [`Case::set`] does.
    pub fn set(mut self, key: &str, value: impl std::fmt::Display) -> Self {
        self.settings.push(format!("{key}={value}"));
        self
    }

    /// Checks the case.
    pub fn build(self) -> Result<Case, CaseError> {
        Case::read(Origin::text(&self.name, &self.keys.0.to_string()), &self.settings)
    }
}
