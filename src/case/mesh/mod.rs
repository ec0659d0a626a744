//! `[mesh]`: triangles in place of the grids, or volumes that fill solids in space.

mod boundaries;
mod outline;
mod regions;

use std::collections::BTreeMap;
use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::diagnosis::{Diagnosis, suggest};
use crate::formats::{FileKind, Gmsh, Reading, read_gmsh};
use crate::geometry::{expected_vertices, triangulate};
use crate::input::{
    CaseError, Checked, Document, Fault, Formula, Key, Pair, Scope, required, reserve_for_elements,
};
use crate::mesh::{NamedMesh, VolumeMesh};
use outline::PieceTable;

/// One triangle mesh of the fluid and the solids, from a Gmsh file or from outlines. Its regions
/// are called "fluid" and as the solids are. A file of volumes fills solids in space.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MeshTable {
    /// A Gmsh .msh file, in format 2.2 or 4.1, with physical groups.
    file: Option<String>,
    /// The contents of such a file, in place of its name.
    text: Option<String>,
    /// For each medium, the names or numbers of its Physical Surfaces; by default the one with its name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    regions: BTreeMap<String, Vec<Formula>>,
    /// The size of the triangles far from the outlines.
    spacing: Option<Formula>,
    /// For each region, by name, one point inside it. Parts with no point stay empty.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    inside: BTreeMap<String, Pair>,
    /// The pieces of each boundary, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    outlines: BTreeMap<String, Vec<PieceTable>>,
}

impl MeshTable {
    /// Replaces the name of a file by its text, once that is known to be sound.
    pub fn include_file(
        &mut self,
        folder: &Path,
        document: &mut Document,
    ) -> Result<(), CaseError> {
        let Some(name) = self.file.take() else { return Ok(()) };
        let source = document.read_file(
            &Key::new("mesh").at("file"),
            &folder.join(&name),
            FileKind::Grid,
        )?;
        let text = &*source.text;
        let mesh = read_gmsh(text).map_err(|error| source.explain(error.in_text(text)))?;
        let count = |kind, name, count| format!("{count} {kind} in `{name}`");
        let (nodes, regions): (_, Vec<_>) = match &mesh {
            Gmsh::Plane(NamedMesh { points, regions, .. }) => (
                points.len(),
                regions.iter().map(|own| count("triangles", &own.0, own.1.len())).collect(),
            ),
            Gmsh::Space(VolumeMesh { points, regions, .. }) => (
                points.len(),
                regions.iter().map(|own| count("elements", &own.0, own.1.len())).collect(),
            ),
        };
        let summary = format!("{nodes} nodes; {}", regions.join(", "));
        document.readings.push((name, Reading::new(summary)));
        self.text = Some(text.into());
        Ok(())
    }

    pub fn has_volumes(&self) -> bool {
        self.text.as_deref().is_some_and(|text| matches!(read_gmsh(text), Ok(Gmsh::Space(_))))
    }

    /// The mesh of the `media` with these names.
    pub fn build(&self, media: &[&str], scope: &mut Scope, key: &Key) -> Checked<Gmsh> {
        let Some(text) = &self.text else {
            if !self.regions.is_empty() {
                return Err(key
                    .at("regions")
                    .fault("needs a `file`", "name the regions in `inside`"));
            }
            return self.triangulated(scope, key).map(Gmsh::Plane);
        };
        if self.spacing.is_some() || !self.inside.is_empty() || !self.outlines.is_empty() {
            let remedy = "keep `file`, or `spacing`, `inside` and `outlines`";
            return Err(key.fault("has both a file and keys for outlines", remedy));
        }
        let mut mesh = read_gmsh(text)
            .map_err(|error| key.at("text").fault(format!("is faulty at {error}"), ""))?;
        match &mut mesh {
            Gmsh::Plane(NamedMesh { points, regions, .. }) => {
                reserve_for_elements(points.len() as f64, scope, key, "make the mesh coarser")?;
                regions::assign(regions, &self.regions, media, &key.at("regions"))?;
            }
            Gmsh::Space(VolumeMesh { regions, .. }) => {
                regions::assign(regions, &self.regions, media, &key.at("regions"))?;
            }
        }
        Ok(mesh)
    }

    fn triangulated(&self, scope: &mut Scope, key: &Key) -> Checked<NamedMesh> {
        let formula =
            required(&self.spacing, &key.at("spacing"), "spacing = 0.05, or name a `file`")?;
        let spacing = scope.positive(formula, &key.at("spacing"))?;
        let outlines = outline::build(&self.outlines, spacing, scope, &key.at("outlines"))?;
        let change = scope.change([formula]);
        reserve_for_elements(
            expected_vertices(&outlines, spacing),
            scope,
            &key.at("spacing"),
            &change,
        )?;
        if self.inside.is_empty() {
            return Err(key
                .at("inside")
                .fault("is missing", "add it, as in inside = { fluid = [1, 0.5] }"));
        }
        let seeds = self.inside.iter().map(|(name, point)| {
            Ok((name.clone(), scope.numbers(point, &key.at("inside").at(name))?))
        });
        triangulate(&outlines, &seeds.collect::<Checked<Vec<_>>>()?, spacing)
            .map_err(|cause| refusal(key, cause))
    }
}

fn refusal(key: &Key, Diagnosis { cause, remedy }: Diagnosis) -> Fault {
    key.fault(format!("cannot be used: {cause}"), remedy)
}

/// The index of the boundary with this name.
pub(super) fn find_boundary(mesh: &NamedMesh, name: &str, key: &Key) -> Checked<usize> {
    let names = || mesh.boundaries.iter().map(|boundary| boundary.0.as_str());
    let missing = || key.fault("is not a boundary of the mesh", suggest(name, names()));
    names().position(|known| known == name).ok_or_else(missing)
}
