//! `[output]` and `[checkpoint]`: what a run writes. Neither changes the solution.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::input::{Checked, Formula, Key, Scope};

/// The most frames of fields that one run may write.
const MAX_FRAMES: f64 = 1e5;
/// The most rows of one time series.
const MAX_ROWS: f64 = 1e8;

// `N` is a `Formula` as read from a file, and a number once evaluated.
/// What a run writes.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, bound(deserialize = "N: Deserialize<'de>"))]
#[schemars(bound = "N: JsonSchema + Serialize")]
pub(crate) struct OutputSettings<N = f64> {
    /// With false, the run writes no file at all.
    pub enabled: bool,
    /// The time between frames of the fields; by default only the final state is written.
    pub interval: Option<N>,
    /// The time between rows of the probes, the forces and the history.
    pub series_interval: Option<N>,
    /// Write the fields for ParaView.
    pub vtk: bool,
    /// Write the fields for NumPy.
    pub npz: bool,
    /// Draw pictures.
    pub pictures: bool,
    /// Join the frames' pictures into an animation; needs `interval`.
    pub animation: bool,
    /// Write the history of energy and divergence.
    pub history: bool,
    /// What pictures show in the fluid.
    pub fluid_field: Option<FluidField>,
    /// What pictures show in the solids.
    pub solid_field: Option<SolidField>,
    /// The ends of the fluid's colour bar; by default they follow the data.
    pub fluid_range: Option<[N; 2]>,
    /// The ends of the solids' colour bar.
    pub solid_range: Option<[N; 2]>,
    /// The part of the plane that pictures show: [left, right, bottom, top].
    pub window: Option<[N; 4]>,
    /// Add a panel with the grids to pictures.
    pub show_grids: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FluidField {
    Pressure,
    Vorticity,
    Speed,
    Vx,
    Vy,
    Divergence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SolidField {
    Displacement,
    Ux,
    Uy,
    Speed,
    VonMises,
    Sxx,
    Sxy,
    Syy,
}

impl<N> Default for OutputSettings<N> {
    fn default() -> Self {
        Self {
            enabled: true,
            interval: None,
            series_interval: None,
            vtk: true,
            npz: true,
            pictures: true,
            animation: false,
            history: true,
            fluid_field: None,
            solid_field: None,
            fluid_range: None,
            solid_range: None,
            window: None,
            show_grids: false,
        }
    }
}

impl OutputSettings<Formula> {
    pub(super) fn build(&self, end: f64, scope: &mut Scope, key: &Key) -> Checked<OutputSettings> {
        let interval =
            scope.fraction_of_run(&self.interval, &key.at("interval"), end, MAX_FRAMES)?;
        let series_interval = scope.fraction_of_run(
            &self.series_interval,
            &key.at("series_interval"),
            end,
            MAX_ROWS,
        )?;
        if self.animation && interval.is_none() {
            let remedy = "set output.interval to the time between frames";
            return Err(key.at("animation").fault("has no frames to show", remedy));
        }
        let mut range = |ends: &Option<[Formula; 2]>, name| {
            ends.as_ref().map(|ends| scope.interval(ends, &key.at(name))).transpose()
        };
        Ok(OutputSettings {
            enabled: self.enabled,
            interval,
            vtk: self.vtk,
            npz: self.npz,
            pictures: self.pictures,
            animation: self.animation,
            history: self.history,
            fluid_field: self.fluid_field,
            solid_field: self.solid_field,
            fluid_range: range(&self.fluid_range, "fluid_range")?,
            solid_range: range(&self.solid_range, "solid_range")?,
            series_interval,
            window: self
                .window
                .as_ref()
                .map(|w| window(w, scope, &key.at("window")))
                .transpose()?,
            show_grids: self.show_grids,
        })
    }
}

fn window(formulas: &[Formula; 4], scope: &mut Scope, key: &Key) -> Checked<[f64; 4]> {
    let window @ [left, right, bottom, top] = scope.numbers(formulas, key)?;
    if left < right && bottom < top {
        return Ok(window);
    }
    Err(key.fault("is empty", "write [left, right, bottom, top]"))
}

/// When a run saves its state, so that it can be resumed.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CheckpointTable {
    /// The simulated time between checkpoints; by default only the clock counts.
    interval: Option<Formula>,
    /// The minutes on the clock between checkpoints.
    minutes: Formula,
    /// How many to keep.
    keep: Formula,
}

impl Default for CheckpointTable {
    fn default() -> Self {
        Self { interval: None, minutes: 10.0.into(), keep: 2.0.into() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CheckpointSettings {
    pub interval: Option<f64>,
    pub minutes: f64,
    pub keep: usize,
}

impl CheckpointTable {
    pub fn build(&self, scope: &mut Scope, key: &Key) -> Checked<CheckpointSettings> {
        Ok(CheckpointSettings {
            interval: scope.optional_positive(&self.interval, &key.at("interval"))?,
            minutes: scope.positive(&self.minutes, &key.at("minutes"))?,
            keep: scope.whole(&self.keep, &key.at("keep"), [2, 1_000_000])? as usize,
        })
    }
}
