//! What `ampfsi grid` and `ampfsi check` show of a case with a mesh.

use serde_json::{Value, json};

use super::context::Context;
use super::table::align;
use crate::error::Error;
use crate::mesh::NamedMesh;
use crate::plot::pictures::mesh_figure;

pub(super) fn draw(name: &str, mesh: &NamedMesh, context: &Context) -> Result<Value, Error> {
    let stem = context.folder(name).join("grid");
    mesh_figure(&mesh.points, &mesh.regions).title(name).save(&stem)?;
    let picture = stem.with_extension("png").display().to_string();
    context.say(format_args!("{}\n\nDrawn in {picture}", table(mesh)));
    let [triangles, edges] = counts(mesh).map(Value::from_iter);
    Ok(
        json!({ "status": "ok", "grids": [], "triangles": triangles, "edges": edges, "picture": picture }),
    )
}

pub(super) fn table(mesh: &NamedMesh) -> String {
    let headers = [["region", "triangles"], ["boundary", "edges"]];
    let tables = headers.into_iter().zip(counts(mesh)).map(|(header, counts)| {
        let rows = counts.into_iter().map(|(name, count)| vec![name.to_owned(), count.to_string()]);
        align(&[header.map(String::from).to_vec()].into_iter().chain(rows).collect::<Vec<_>>())
    });
    tables.collect::<Vec<_>>().join("\n\n")
}

/// The size of each region, and of each boundary.
fn counts(mesh: &NamedMesh) -> [Vec<(&str, usize)>; 2] {
    let regions = mesh.regions.iter().map(|(name, triangles)| (name.as_str(), triangles.len()));
    let boundaries = mesh.boundaries.iter().map(|(name, edges)| (name.as_str(), edges.len()));
    [regions.collect(), boundaries.collect()]
}
