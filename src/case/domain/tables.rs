//! The keys with which the fluid and the solids alike describe their shapes.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outline::OutlineTable;
use crate::case::sides::{SideTable, SideTables};
use crate::grid_file::GridTable;
use crate::input::{CaseError, Document, Formula, Key, Pair, Short};

/// The layers of the strip of grid along an outline.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::case) struct StripTable {
    /// How many times longer than thick the cells at the wall are; by default 2 in the fluid and 1
    /// in a solid.
    pub cluster: Option<Formula>,
    /// The number of layers; by default as many as the overlap needs and the geometry allows.
    pub layers: Option<Formula>,
    /// The thickness, which then stays the same under refinement.
    pub thickness: Option<Formula>,
}

/// An outline that is cut out of the fluid or a solid.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "HoleWith{T}", bound = "T: SideTable + JsonSchema")]
#[serde(bound = "T: SideTable")]
pub(in crate::case) struct HoleTable<T> {
    /// Its shape, or the name of a file of points.
    pub outline: Short<OutlineTable>,
    /// The distance between its nodes; by default that of the grid around it.
    spacing: Option<Formula>,
    /// The condition on it; by default "wall" in the fluid and "clamped" in a solid.
    surface: Option<Short<T>>,
    /// The strip of grid round it.
    strip: Option<StripTable>,
}

/// A further grid, which overlaps those before it and takes priority over them.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "GridWith{T}", bound = "T: SideTable + JsonSchema")]
#[serde(bound = "T: SideTable")]
pub(in crate::case) struct ComponentTable<T> {
    /// What results and messages call it.
    pub name: String,
    /// The grid, or the name of a grid file.
    pub grid: Short<GridTable>,
    /// The condition on its left side.
    left: Option<Short<T>>,
    /// The condition on its right side.
    right: Option<Short<T>>,
    /// The condition on its bottom side.
    bottom: Option<Short<T>>,
    /// The condition on its top side.
    top: Option<Short<T>>,
    /// In space, the condition on its back side.
    back: Option<Short<T>>,
    /// In space, the condition on its front side.
    front: Option<Short<T>>,
}

impl<T> ComponentTable<T> {
    pub fn sides(&self) -> SideTables<'_, T> {
        [&self.left, &self.right, &self.bottom, &self.top, &self.back, &self.front]
    }
}

/// The keys that go with an outline, wherever they stand.
pub(in crate::case) struct OutlineKeys<'a, T> {
    pub outline: Option<&'a Short<OutlineTable>>,
    pub spacing: &'a Option<Formula>,
    pub surface: &'a Option<Short<T>>,
    pub strip: &'a Option<StripTable>,
}

impl<T> HoleTable<T> {
    pub fn outline_keys(&self) -> OutlineKeys<'_, T> {
        let Self { outline, spacing, surface, strip } = self;
        OutlineKeys { outline: Some(outline), spacing, surface, strip }
    }
}

/// What the table of the fluid or of a solid says about its shape.
pub(in crate::case) struct ShapeKeys<'a, T> {
    pub name: &'a str,
    pub key: Key,
    pub grid: Option<&'a Short<GridTable>>,
    pub sides: SideTables<'a, T>,
    /// The extent over which its outline is drawn out.
    pub z: &'a Option<Pair>,
    pub layers: &'a Option<Formula>,
    pub grids: &'a [ComponentTable<T>],
    pub outline_keys: OutlineKeys<'a, T>,
    /// The condition on its own outline, unless `outline_keys` give one.
    pub surface: T,
    /// The name of each hole's strip, its key and its table.
    pub holes: Vec<(String, Key, &'a HoleTable<T>)>,
    /// Whether the table names boundaries of a mesh.
    pub has_boundaries: bool,
}

impl<T> ShapeKeys<'_, T> {
    /// Its own outline, if that is a sphere or an ellipsoid.
    pub fn ellipsoid(&self) -> Option<&OutlineTable> {
        self.outline_keys.outline.map(|outline| &outline.0).filter(|outline| outline.is_spatial())
    }

    /// Whether its own keys give it a shape, so that it takes none from a mesh.
    pub fn has_shape(&self) -> bool {
        self.grid.is_some() || self.outline_keys.outline.is_some() || !self.grids.is_empty()
    }

    /// Whether it or one of its holes has an outline that is a curve.
    pub fn has_plane_outline(&self) -> bool {
        let mut outlines = self
            .outline_keys
            .outline
            .into_iter()
            .chain(self.holes.iter().map(|hole| &hole.2.outline));
        self.ellipsoid().is_none() && outlines.any(|outline| !outline.0.is_spatial())
    }
}

/// The tables of the fluid or a solid that may name files, each with its key.
#[derive(Default)]
pub(in crate::case) struct FileTables<'a> {
    pub grids: Vec<(Key, &'a mut GridTable)>,
    outlines: Vec<(Key, &'a mut OutlineTable)>,
}

impl<'a> FileTables<'a> {
    pub fn add<T: 'a>(
        &mut self,
        key: &Key,
        (grid, outline): (&'a mut Option<Short<GridTable>>, &'a mut Option<Short<OutlineTable>>),
        grids: &'a mut [ComponentTable<T>],
        holes: impl Iterator<Item = (Key, &'a mut HoleTable<T>)>,
    ) {
        let listed =
            grids.iter_mut().zip(0..).map(|(part, k)| (key.at("grids").at(k), &mut part.grid));
        let grids = grid.iter_mut().map(|grid| (key.clone(), grid)).chain(listed);
        self.grids.extend(grids.map(|(key, Short(grid))| (key.at("grid"), grid)));
        let holes = holes.map(|(key, hole)| (key, &mut hole.outline));
        let outlines = outline.iter_mut().map(|outline| (key.clone(), outline)).chain(holes);
        self.outlines.extend(outlines.map(|(key, Short(outline))| (key.at("outline"), outline)));
    }

    pub fn include_outlines(
        &mut self,
        folder: &Path,
        document: &mut Document,
    ) -> Result<(), CaseError> {
        self.outlines
            .iter_mut()
            .try_for_each(|(key, table)| table.include_file(key, folder, document))
    }
}
