//! What the watch has found, as numbers and as warnings.

use serde::Serialize;

use super::peak::Peak;
use super::{Watch, divergence, energy, layer, mass, strain};
use crate::diagnosis::Diagnosis;
use crate::digits::{point, rounded, shortest};

/// The worst values so far of the checks that a run makes on itself.
///
/// A check that does not apply is `None`. `docs/health.md` defines each.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Health {
    /// Whether every value is within its limit.
    pub trusted: bool,
    /// The net inflow less the rate of change of the fluid's volume, over the flow.
    pub mass_imbalance: Option<Finding>,
    /// The change of that volume less the inflow so far, over the volume that has moved.
    pub volume_drift: Option<Finding>,
    /// The error in the velocity that its divergence causes, over the greatest speed.
    pub divergence_error: Option<Finding>,
    /// The relative error of linear elasticity, in the solid where it is greatest.
    pub nonlinearity: Option<Finding>,
    /// The first cell's share of the boundary layer, on the wall where it is greatest.
    pub boundary_layer: Option<Finding>,
    /// The angle in radians between successive edges, on the wall where it is greatest.
    pub outline: Option<Finding>,
    /// The share of the energy that no boundary, load or force has supplied.
    pub unexplained_energy: Option<Finding>,
    /// For each value beyond its limit: its size, time and place, and a remedy.
    pub warnings: Vec<String>,
}

/// The worst value of one check.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// It has no dimension.
    pub value: f64,
    /// A greater value raises a warning.
    pub limit: f64,
    /// When it was reached.
    pub time: f64,
    /// Where most of it arose; empty if that is not known.
    pub place: Vec<f64>,
    /// The solid or the wall that it belongs to.
    pub name: Option<String>,
}

/// The causes and remedies that depend on the scheme.
#[derive(Clone)]
pub(crate) struct Advice {
    /// For a fluid that does not keep its volume.
    pub leak: &'static str,
    pub instability: Diagnosis,
    /// A warning of the scheme's own.
    pub caveat: Option<String>,
}

impl Advice {
    pub const ENCLOSED: &str = "the fluid is enclosed, so balance the flows that are given, or make \
                                a side an \"outflow\"";
    pub const COARSE: &str = "halve the spacing there, and any time.dt with it";
}

fn brief(value: f64) -> String {
    shortest(rounded(value, 3))
}

impl Finding {
    fn new(peak: Peak, limit: f64, name: Option<&String>) -> Self {
        let place = peak.place.map_or(Vec::new(), Vec::from);
        Self { value: peak.value, limit, time: peak.time, place, name: name.cloned() }
    }

    fn percent(&self) -> String {
        format!("{}%", shortest(rounded(100.0 * self.value, 2)))
    }

    fn name(&self) -> &str {
        self.name.as_deref().unwrap_or_default()
    }

    fn whereabouts(&self) -> String {
        match &self.place[..] {
            [] => format!("at t = {}", brief(self.time)),
            place => format!("at t = {}, most of all near {}", brief(self.time), point(place)),
        }
    }

    /// The factor that brings the value, if it is in proportion, to two thirds of the limit.
    fn reduction(&self) -> f64 {
        (1.5 * self.value / self.limit).ceil()
    }
}

/// Warns of each finding that is beyond its limit, and gives the worst.
fn judge(
    findings: impl IntoIterator<Item = Finding>,
    warnings: &mut Vec<String>,
    warning: impl Fn(&Finding) -> String,
) -> Option<Finding> {
    let warn = |finding: &Finding| {
        warnings.extend((finding.value > finding.limit).then(|| warning(finding)));
    };
    findings.into_iter().inspect(warn).max_by(|a, b| a.value.total_cmp(&b.value))
}

impl Watch {
    pub fn health(&self, advice: &Advice) -> Health {
        let (record, mut warnings) = (&self.record, Vec::new());
        let balance = record.mass.relative();
        let [imbalance, drift] =
            balance.map(|peak| self.fluid.map(|_| Finding::new(peak, mass::LIMIT, None)));
        let surplus = Finding::new(record.energy.worst, energy::LIMIT, None);
        let unexplained_energy = judge([surplus], &mut warnings, |found| {
            format!(
                "the energy grows with no source: the boundaries, loads and forces have not \
                 supplied {} of it {}. Likely cause: {}",
                found.percent(),
                found.whereabouts(),
                advice.instability
            )
        });
        // Fluid that is forced into an enclosure vanishes there, and its work goes astray.
        if advice.leak == Advice::ENCLOSED && balance[0].value > mass::LIMIT {
            warnings.clear();
        }
        // An instability spoils all the rest, whose remedies would then mislead.
        let grows = !warnings.is_empty();
        warnings.extend(advice.caveat.clone());

        let mass_imbalance = judge(imbalance, &mut warnings, |found| {
            format!(
                "mass is not conserved: the net inflow differs from the rate of change of the \
                 fluid's volume by {} of the flow {}; {}",
                found.percent(),
                found.whereabouts(),
                advice.leak
            )
        });
        let volume_drift = judge(drift, &mut warnings, |found| {
            format!(
                "the fluid's volume drifts: it differs from what has flowed in by {}, which is {} \
                 of the volume that has moved, {}; {}",
                brief(record.mass.drift()),
                found.percent(),
                found.whereabouts(),
                advice.leak
            )
        });

        let spread =
            record.divergence.relative().map(|peak| Finding::new(peak, divergence::LIMIT, None));
        let divergence_error = judge(spread, &mut warnings, |found| {
            format!(
                "the step is too long for so viscous a fluid: the divergence that it leaves changes the \
                 velocity by about {} of the greatest speed {}; set time.dt = {} or less",
                found.percent(),
                found.whereabouts(),
                shortest(rounded(record.divergence.step / (2.0 * found.reduction()), 1))
            )
        });

        let solids = self.solids.iter().zip(&record.strains);
        let strains = solids.map(|(name, &peak)| Finding::new(peak, strain::LIMIT, Some(name)));
        let nonlinearity = judge(strains, &mut warnings, |found| {
            format!(
                "solid \"{}\" strains or turns too far for linear elasticity: the terms that it \
                 neglects are {} of the displacement gradient {}; make the motion at least {} \
                 times smaller, by a lighter load, a stiffer solid or an earlier end, or \
                 use AMP with material = \"st-venant-kirchhoff\"",
                found.name(),
                found.percent(),
                found.whereabouts(),
                found.reduction()
            )
        });

        let walls = || self.walls.iter().map(|(name, _)| Some(name)).zip(&record.walls);
        let layers =
            walls().map(|(name, wall)| Finding::new(wall.layer(), layer::LAYER_LIMIT, name));
        let boundary_layer = judge(layers, &mut warnings, |found| {
            format!(
                "the boundary layer on \"{}\" is too coarsely resolved for its forces: the first \
                 cell spans {} of it {}; make the spacing at that wall at least {} times smaller",
                found.name(),
                found.percent(),
                found.whereabouts(),
                found.reduction()
            )
        });
        let turns = walls().map(|(name, wall)| Finding::new(wall.turn, layer::TURN_LIMIT, name));
        let outline = judge(turns, &mut warnings, |found| {
            format!(
                "the outline of \"{}\" is too coarsely resolved for its forces: where the shear \
                 acts it turns by {:.0} degrees from cell to cell {}; make the spacing along it at \
                 least {} times smaller",
                found.name(),
                found.value.to_degrees(),
                found.whereabouts(),
                found.reduction()
            )
        });

        if grows {
            warnings.truncate(1);
        }
        Health {
            trusted: warnings.is_empty(),
            mass_imbalance,
            volume_drift,
            divergence_error,
            nonlinearity,
            boundary_layer,
            outline,
            unexplained_energy,
            warnings,
        }
    }
}
