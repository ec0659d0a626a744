//! The `cluster` table of a grid.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::grid::Side;
use crate::input::{Checked, Formula, Key, Scope};

/// For each side named, how many times thinner than uniform the cells there are.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ClusterTable {
    left: Option<Formula>,
    right: Option<Formula>,
    bottom: Option<Formula>,
    top: Option<Formula>,
    back: Option<Formula>,
    front: Option<Formula>,
}

impl ClusterTable {
    fn sides(&self) -> [&Option<Formula>; 6] {
        [&self.left, &self.right, &self.bottom, &self.top, &self.back, &self.front]
    }

    pub fn flattened(self) -> Self {
        Self { back: None, front: None, ..self }
    }

    pub fn acts_along(&self, axis: usize) -> bool {
        self.sides()[2 * axis..][..2].iter().any(|factor| factor.is_some())
    }

    /// As `[axis][end]`.
    pub fn factors<const D: usize>(
        &self,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<[[Option<f64>; 2]; D]> {
        if D == 2 && self.acts_along(2) {
            return Err(
                key.fault("has `back` or `front`, but the case has two dimensions", "remove them")
            );
        }
        let mut factors = [[None; 2]; D];
        for side in Side::all::<D>() {
            let Some(formula) = self.sides()[side.index()] else { continue };
            let allowed = |factor| (1.0..=1e6).contains(&factor);
            let factor =
                scope.such_that(formula, &key.at(side.name()), "from 1 to 1e6", allowed)?;
            factors[side.axis][usize::from(side.high)] = Some(factor);
        }
        Ok(factors)
    }
}
