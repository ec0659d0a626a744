//! Grid files: a `[grid]` table, with defaults for the parameters that it uses.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::formats::{is_plot3d, read_plot3d, read_plot3d_in_space};
use crate::geometry::is_closed;
use crate::grid::GridSpec;
use crate::grid_file::GridTable;
use crate::input::{
    CaseError, Checked, Declarations, Document, Include, Key, Origin, Scope, Source, entries,
};

/// A grid that cases can share.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GridFile {
    /// The version of the file format: 1.
    format: u8,
    /// A line about the grid.
    description: Option<String>,
    /// Named numbers. A case's parameters of the same names replace them.
    #[serde(default)]
    parameters: Declarations,
    grid: GridTable,
}

impl GridFile {
    /// The grid of a file that is read on its own.
    pub fn read(
        name: &str,
        mut document: Document,
        mut table: toml::Table,
        settings: &[String],
    ) -> Result<GridSpec<2>, CaseError> {
        let declared = document.apply_settings::<Self>(settings, &mut table)?;
        document.check_parameters(&declared)?;
        document.deserialize::<Self>(table)?.build(name).map_err(|fault| document.explain(fault))
    }

    fn build(&self, name: &str) -> Checked<GridSpec<2>> {
        self.check_self_contained()?;
        if self.grid.is_spatial() {
            return Err(Key::new("grid").fault(
                "lies in space, and is shown only within a case",
                "name this file as the `grid` of a case",
            ));
        }
        let mut scope = Scope::new();
        scope.declare(&self.parameters, &Declarations::new())?;
        let grid = self.grid.build(name, &mut scope, &Key::new("grid"))?;
        self.grid.check_periodic(&grid, &Key::new("grid")).map(|()| grid)
    }

    fn check_self_contained(&self) -> Checked<()> {
        let Some(_) = self.grid.file else { return Ok(()) };
        Err(Key::new("grid").at("file").fault("cannot stand in a grid file", "copy its keys here"))
    }
}

impl GridTable {
    /// Copies in the keys of the file that this table names, and returns the file's parameters.
    pub fn include_file(
        &mut self,
        key: &Key,
        folder: &Path,
        document: &mut Document,
    ) -> Result<Declarations, CaseError> {
        let Some(name) = self.file.take() else { return Ok(Declarations::new()) };
        let Origin { source, .. } = Origin::grid(&name, folder)
            .map_err(|error| document.explain(key.at("file").caused(&error)))?;
        if is_plot3d(&source.text) {
            let explain = |error| source.explain(error);
            let mut in_space = read_plot3d_in_space(&source.text).map_err(explain)?;
            let only = (in_space.len() == 1).then_some(1);
            let Some(block) =
                self.block.take().or(only).filter(|k| (1..=in_space.len()).contains(k))
            else {
                let remedy = format!("give a `block` from 1 to {}", in_space.len());
                return Err(document.explain(
                    key.at("block").fault(format!("must name a block of {name}"), remedy),
                ));
            };
            let (planes, mut reading) = in_space.swap_remove(block - 1);
            if GridSpec::through_planes(&planes).is_some() {
                self.planes = Some(planes);
            } else {
                let rows;
                (rows, reading) =
                    read_plot3d(&source.text).map_err(explain)?.swap_remove(block - 1);
                self.nodes = Some(rows);
            }
            document.readings.push((name, reading));
            return Ok(Declarations::new());
        }
        let included = Document::new(source.clone());
        let file: GridFile = included.deserialize(included.table()?)?;
        file.check_self_contained().map_err(|fault| included.explain(fault))?;
        let mut merged = entries(&file.grid);
        merged.extend(entries(self));
        *self = merged.try_into().expect("the keys of two grids make a grid");
        let parameters = Key::new("parameters");
        for (from, to) in [(Key::new("grid"), key.clone()), (parameters.clone(), parameters)] {
            document.includes.push(Include { source: source.clone(), from, to });
        }
        Ok(file.parameters)
    }
}

/// Every block of a Plot3D file.
pub(crate) fn plot3d_grids(source: &Source) -> Result<Vec<GridSpec<2>>, CaseError> {
    let grid = |((nodes, _), block)| {
        let grid = GridSpec::through_nodes(&format!("block {block}"), nodes);
        GridSpec { periodic: [0, 1].map(|axis| is_closed(&grid, axis)), ..grid }
    };
    let blocks = read_plot3d(&source.text).map_err(|error| source.explain(error))?;
    Ok(blocks.into_iter().zip(1..).map(grid).collect())
}
