//! The top level of a case file, and the reading of it with everything that it names.

use std::collections::BTreeMap;
use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use toml::Table;

use super::compare::CompareTable;
use super::coupling::CouplingTable;
use super::domain::FileTables;
use super::exact::ExactTable;
use super::fluid::FluidTable;
use super::forces::ForceTable;
use super::mesh::MeshTable;
use super::probes::ProbeTable;
use super::series::SeriesTable;
use super::settings::{CheckpointTable, OutputSettings};
use super::solid::SolidTable;
use super::stepping::{NoiseTable, SolverTable, TimeTable};
use crate::input::{CaseError, Declarations, Document, Formula, Key, Short, Tuple};

/// A problem for ampfsi. Any number may be a formula in the parameters; initial, boundary and
/// force data may also use x, y and t.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "ampfsi case")]
pub(super) struct CaseFile {
    /// The version of the file format: 1.
    format: u8,
    /// A line about the case.
    #[serde(default)]
    pub description: String,
    /// Stokes flow on the undeformed domain: no advection and no motion of the grid.
    #[serde(default)]
    pub linearised: bool,
    /// The acceleration of gravity, which acts on the fluid and on every solid.
    pub gravity: Option<Tuple>,
    /// Named numbers, which --set can change.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: Declarations,
    /// The parameters that a program may change between steps.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub controls: Vec<String>,
    /// Named formulas, which may use x, y and t.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub define: Declarations,
    pub time: TimeTable,
    pub mesh: Option<MeshTable>,
    pub fluid: Option<FluidTable>,
    solid: Option<SolidTable>,
    /// Several solids, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    solids: BTreeMap<String, SolidTable>,
    #[serde(default)]
    pub coupling: CouplingTable,
    pub compare: Option<CompareTable>,
    #[serde(default)]
    pub solver: SolverTable,
    #[serde(default)]
    pub noise: NoiseTable,
    pub exact: Option<ExactTable>,
    /// Probes, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub probes: BTreeMap<String, ProbeTable>,
    /// Forces to record, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub forces: BTreeMap<String, ForceTable>,
    #[serde(default)]
    pub output: OutputSettings<Formula>,
    #[serde(default)]
    pub checkpoint: CheckpointTable,
    /// Functions of time from CSV files, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub series: BTreeMap<String, Short<SeriesTable>>,
}

impl CaseFile {
    /// The case with `settings` applied, and the files that it names in `folder` copied in.
    pub fn read(
        document: &mut Document,
        mut table: Table,
        settings: &[String],
        folder: &Path,
    ) -> Result<Self, CaseError> {
        let mut declared = document.apply_settings::<Self>(settings, &mut table)?;
        let mut file: Self = document.deserialize(table)?;
        let inherited = file.include_shapes(folder, document)?;
        declared.extend(inherited.keys().cloned());
        document.check_parameters(&declared)?;
        for (name, default) in inherited {
            file.parameters.entry(name).or_insert(default);
        }
        file.mesh.iter_mut().try_for_each(|mesh| mesh.include_file(folder, document))?;
        for (name, Short(series)) in &mut file.series {
            series.include_file(&Key::new("series").at(name), folder, document)?;
        }
        Ok(file)
    }

    /// `[solid]` and then `[solids]`, each with its name and key.
    pub fn solids(&self) -> Vec<(&str, Key, &SolidTable)> {
        let single = self.solid.iter().map(|solid| ("solid", Key::new("solid"), solid));
        let named =
            self.solids.iter().map(|(name, s)| (name.as_str(), Key::new("solids").at(name), s));
        single.chain(named).collect()
    }

    /// Replaces each solid, given its index in [`CaseFile::solids`], or leaves it out.
    pub fn map_solids(&mut self, mut replace: impl FnMut(usize, SolidTable) -> Option<SolidTable>) {
        let first = usize::from(self.solid.is_some());
        self.solid = self.solid.take().and_then(|table| replace(0, table));
        let named = std::mem::take(&mut self.solids).into_iter().zip(first..);
        self.solids =
            named.filter_map(|((name, table), k)| Some((name, replace(k, table)?))).collect();
    }

    /// Copies in grids and outlines, and returns the parameters of the grid files.
    fn include_shapes(
        &mut self,
        folder: &Path,
        document: &mut Document,
    ) -> Result<Declarations, CaseError> {
        let mut tables = FileTables::default();
        self.fluid.iter_mut().for_each(|fluid| fluid.list_file_tables(&mut tables));
        let solid = self.solid.iter_mut().map(|solid| (Key::new("solid"), solid));
        let named = self.solids.iter_mut().map(|(name, s)| (Key::new("solids").at(name), s));
        solid.chain(named).for_each(|(key, solid)| solid.list_file_tables(&key, &mut tables));
        tables.include_outlines(folder, document)?;
        let mut inherited = Declarations::new();
        for (key, grid) in tables.grids {
            for (name, default) in grid.include_file(&key, folder, document)? {
                let earlier = inherited.insert(name.clone(), default.clone());
                if earlier.is_some_and(|other| other != default)
                    && !self.parameters.contains_key(&name)
                {
                    let predicate = format!("and another grid file disagree about `{name}`");
                    let remedy = format!("give `{name}` under the case's [parameters]");
                    return Err(document.explain(key.fault(predicate, remedy)));
                }
            }
        }
        Ok(inherited)
    }
}

/// The JSON schema of case files, for editors.
pub(crate) fn json_schema() -> String {
    let settings = schemars::generate::SchemaSettings::draft07();
    let schema = settings.into_generator().into_root_schema_for::<CaseFile>();
    format!("{:#}\n", schema.as_value())
}
