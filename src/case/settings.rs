//! `[output]` and `[checkpoint]`: what a run writes. Neither changes the solution.

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::input::{Checked, Formula, Key, Scope};
use crate::snapshot::{Plane, Snapshot};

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
    /// In space, the plane that pictures show, as in { z = 0.5 }; by default one through the middle.
    pub slice: Option<Slice<N>>,
    /// Add a panel with the grids to pictures.
    pub show_grids: bool,
}

/// The plane on which a coordinate has this value.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Slice<N> {
    X(N),
    Y(N),
    Z(N),
}

impl Slice<f64> {
    pub fn plane(self) -> Plane {
        match self {
            Self::X(at) => Plane { axis: 0, at },
            Self::Y(at) => Plane { axis: 1, at },
            Self::Z(at) => Plane { axis: 2, at },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FluidField {
    Pressure,
    Vorticity,
    Speed,
    Vx,
    Vy,
    Vz,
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
    Uz,
    Sxz,
    Syz,
    Szz,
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
            slice: None,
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
        let in_space = [
            ("slice", self.slice.is_some()),
            ("fluid_field", self.fluid_field == Some(FluidField::Vz)),
            (
                "solid_field",
                self.solid_field.is_some_and(|field| field as u8 >= SolidField::Uz as u8),
            ),
        ];
        if let Some((name, _)) = in_space.into_iter().find(|own| own.1 && scope.dimension == 2) {
            return Err(key
                .at(name)
                .fault("concerns z, but the case has two dimensions", "remove it"));
        } else if self.show_grids && scope.dimension == 3 {
            let remedy = "remove it; `ampfsi grid` draws a cut through the grids";
            return Err(key.at("show_grids").fault("is only for cases in two dimensions", remedy));
        }
        let mut at = |formula| scope.number(formula, &key.at("slice"));
        let slice = match &self.slice {
            Some(Slice::X(x)) => Some(Slice::X(at(x)?)),
            Some(Slice::Y(y)) => Some(Slice::Y(at(y)?)),
            Some(Slice::Z(z)) => Some(Slice::Z(at(z)?)),
            None => None,
        };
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
            slice,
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

impl OutputSettings {
    /// The plane that pictures of a snapshot in space show.
    pub(crate) fn plane(&self, snapshot: &Snapshot) -> Plane {
        self.slice.map_or_else(|| Plane::through(snapshot), Slice::plane)
    }

    /// What pictures show of a snapshot: structured blocks in a plane.
    pub(crate) fn pictured<'a>(&self, snapshot: &'a Snapshot) -> Cow<'a, Snapshot> {
        match snapshot.dimension() {
            2 => snapshot.structured(),
            _ => Cow::Owned(snapshot.section(self.plane(snapshot)).structured().into_owned()),
        }
    }
}
