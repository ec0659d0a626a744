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
mod keys;

pub use bodies::{Fluid, FluidSide, Material, Sides, Solid, SolidSide};
pub use grid::Grid;
pub use keys::Formula;

use crate::case::Case;
use crate::input::{CaseError, FORMAT, Origin};
use keys::Keys;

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
