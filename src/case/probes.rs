//! `[probes]`: values at a point, or along a line.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::geometry::between;
use crate::grid::tensor::vector;
use crate::input::{Checked, Formula, Key, Scope, Tuple, required};
use crate::snapshot::Components;

/// The most points on one line.
const MAX_POINTS: u32 = 100_000;

/// Values at a point or along a line, recorded through the run.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ProbeTable {
    /// A point: fixed in space in the fluid, and carried with the material in a solid.
    at: Option<Tuple>,
    /// The start of a line.
    from: Option<Tuple>,
    /// The end of that line.
    to: Option<Tuple>,
    /// How many evenly spaced points the line has, with both ends; by default 101.
    points: Option<Formula>,
    /// Which side of an interface to read; by default, whatever lies at the probe.
    #[serde(rename = "in")]
    medium: Option<ProbeMedium>,
    /// What to record; by default all that the medium has.
    quantities: Option<Vec<Quantity>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ProbeMedium {
    Fluid,
    Solid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Quantity {
    Ux,
    Uy,
    Vx,
    Vy,
    P,
    Sxx,
    Sxy,
    Syy,
    Uz,
    Vz,
    Sxz,
    Syz,
    Szz,
}

/// A probe as the file asks for it, before it is known what lies there.
#[derive(Clone, Debug)]
pub(crate) struct ProbeRequest {
    pub name: String,
    pub points: Vec<Components>,
    pub medium: Option<ProbeMedium>,
    pub quantities: Option<Vec<Quantity>>,
}

impl ProbeTable {
    pub fn build<const D: usize>(
        &self,
        name: &str,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<ProbeRequest> {
        let points = match (&self.at, &self.from, &self.to, &self.points) {
            (Some(at), None, None, None) => vec![scope.point::<D>(at, &key.at("at"))?],
            (Some(_), ..) => {
                return Err(
                    key.fault("is both a point and a line", "keep `at`, or `from` and `to`")
                );
            }
            (None, ..) => self.line(scope, key)?,
        };
        if self.quantities.as_ref().is_some_and(Vec::is_empty) {
            return Err(key.at("quantities").fault("is empty", "remove it to record everything"));
        }
        let quantities = self.quantities.clone();
        let points = points.into_iter().map(Components::from).collect();
        Ok(ProbeRequest { name: name.into(), points, medium: self.medium, quantities })
    }

    fn line<const D: usize>(&self, scope: &mut Scope, key: &Key) -> Checked<Vec<[f64; D]>> {
        let example = "{ from = [0, 0], to = [1, 0] } for a line; a point is { at = [0, 0] }";
        let mut end =
            |pair, name| scope.point::<D>(required(pair, &key.at(name), example)?, &key.at(name));
        let (from, to) = (end(&self.from, "from")?, end(&self.to, "to")?);
        let count = self.points.as_ref().unwrap_or(&Formula::Number(101.0));
        let count = scope.whole(count, &key.at("points"), [2, MAX_POINTS])?;
        let point =
            |k| vector(|axis| between([from[axis], to[axis]], f64::from(k) / f64::from(count - 1)));
        Ok((0..count).map(point).collect())
    }
}
