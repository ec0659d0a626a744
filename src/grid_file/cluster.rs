//! The `cluster` table of a grid.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::geometry::clustered;
use crate::grid::{Mapping, Side};
use crate::input::{Checked, Formula, Key, Scope};

/// For each side named, how many times thinner than uniform the cells there are.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ClusterTable {
    left: Option<Formula>,
    right: Option<Formula>,
    bottom: Option<Formula>,
    top: Option<Formula>,
}

impl ClusterTable {
    fn sides(&self) -> [&Option<Formula>; 4] {
        [&self.left, &self.right, &self.bottom, &self.top]
    }

    pub fn acts_along(&self, axis: usize) -> bool {
        self.sides()[2 * axis..][..2].iter().any(|factor| factor.is_some())
    }

    pub fn apply(&self, shape: Mapping<2>, scope: &mut Scope, key: &Key) -> Checked<Mapping<2>> {
        let mut factors = [[None; 2]; 2];
        for side in Side::all::<2>() {
            let Some(formula) = self.sides()[side.index()] else { continue };
            let allowed = |factor| (1.0..=1e6).contains(&factor);
            let factor =
                scope.such_that(formula, &key.at(side.name()), "from 1 to 1e6", allowed)?;
            factors[side.axis][usize::from(side.high)] = Some(factor);
        }
        Ok(clustered(shape, factors))
    }
}
