//! `[compare]`: what `ampfsi compare` runs.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::input::{Checked, Formula, Key, Scope};
use crate::problem::Scheme;

/// The resolutions and the reference of `ampfsi compare`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CompareTable {
    /// The values of the parameter n; by default n/4, n/2 and n.
    levels: Option<Vec<Formula>>,
    /// Other values for some schemes, by the name of the scheme.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(with = "BTreeMap<String, Vec<Formula>>")]
    scheme_levels: BTreeMap<Scheme, Vec<Formula>>,
    /// Settings KEY=VALUE for the reference run, which is second-order "monolithic" at twice its
    /// finest level.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reference: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct CompareSettings {
    pub levels: Option<Vec<u32>>,
    pub scheme_levels: BTreeMap<Scheme, Vec<u32>>,
    pub reference: Vec<String>,
}

impl CompareTable {
    pub fn build(&self, scope: &mut Scope, key: &Key) -> Checked<CompareSettings> {
        let mut list = |formulas: &Vec<Formula>, key: Key| {
            if formulas.is_empty() {
                return Err(key.fault("is empty", "give values of n, as in [10, 20, 40]"));
            }
            let level = |(k, formula)| scope.whole(formula, &key.at(k), [1, 1_000_000]);
            formulas.iter().enumerate().map(level).collect::<Checked<Vec<u32>>>()
        };
        let levels =
            self.levels.as_ref().map(|levels| list(levels, key.at("levels"))).transpose()?;
        let own = self.scheme_levels.iter().map(|(&scheme, levels)| {
            Ok((scheme, list(levels, key.at("scheme_levels").at(scheme.name()))?))
        });
        Ok(CompareSettings {
            levels,
            scheme_levels: own.collect::<Checked<_>>()?,
            reference: self.reference.clone(),
        })
    }
}
