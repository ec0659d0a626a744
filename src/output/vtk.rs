//! VTK XML files: a `.vts` for each grid, a `.vtm` for each time and a `.pvd` for the run.
//!
//! Points are written where they lie now, so ParaView shows the deformed geometry with no filter.

use ndarray::{ArrayViewD, Axis};

use super::number;
use super::xml::{base64, escape};
use crate::snapshot::Block;

/// The values of `vtkGhostType` that hide a point and a cell.
const HIDDEN_POINT: u8 = 2;
const HIDDEN_CELL: u8 = 32;

/// One grid with its fields.
pub(super) fn structured_grid(block: &Block, time: f64) -> String {
    let (rows, columns) = block.used.dim();
    let extent = format!("0 {} 0 {} 0 0", columns - 1, rows - 1);
    let arrays: Vec<_> = block.fields().iter().map(|(name, field)| floats(name, field)).collect();
    let (points, fields) = (&arrays[0], arrays[1..].concat());
    let [hidden_points, hidden_cells] = ghost_arrays(block);
    let active = if block.is_fluid() {
        r#"Scalars="pressure" Vectors="velocity""#
    } else {
        r#"Vectors="displacement""#
    };
    let time = data_array("Float64", r#"Name="TimeValue" NumberOfTuples="1""#, &time.to_le_bytes());
    let body = format!(
        "<StructuredGrid WholeExtent=\"{extent}\">\n<FieldData>\n{time}</FieldData>\n\
         <Piece Extent=\"{extent}\">\n<Points>\n{points}</Points>\n\
         <PointData {active}>\n{fields}{hidden_points}</PointData>\n\
         <CellData>\n{hidden_cells}</CellData>\n</Piece>\n</StructuredGrid>\n"
    );
    document("StructuredGrid", &body)
}

/// The grids of one time, each a name and a file.
pub(super) fn multiblock(grids: &[(&str, String)]) -> String {
    let entry = |(index, (name, file)): (usize, &(&str, String))| {
        format!("<DataSet index=\"{index}\" name=\"{}\" file=\"{file}\"/>\n", escape(name))
    };
    let entries: String = grids.iter().enumerate().map(entry).collect();
    let body = format!("<vtkMultiBlockDataSet>\n{entries}</vtkMultiBlockDataSet>\n");
    document("vtkMultiBlockDataSet", &body)
}

/// The times of a run, each with its file.
pub(super) fn collection(frames: impl Iterator<Item = (f64, String)>) -> String {
    let entry =
        |(time, file)| format!("<DataSet timestep=\"{}\" file=\"{file}\"/>\n", number(time));
    let entries: String = frames.map(entry).collect();
    document("Collection", &format!("<Collection>\n{entries}</Collection>\n"))
}

fn document(kind: &str, body: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\" \
         byte_order=\"LittleEndian\" header_type=\"UInt64\">\n{body}</VTKFile>\n"
    )
}

/// A field at the points. Vectors get a zero third component, as VTK requires.
fn floats(name: &str, field: &ArrayViewD<f64>) -> String {
    let (components, padding) = match field.shape().get(2) {
        None => (r#""1""#, None),
        Some(2) => (r#""3""#, Some(0.0)),
        Some(_) => (r#""3" ComponentName0="xx" ComponentName1="xy" ComponentName2="yy""#, None),
    };
    let mut bytes = Vec::with_capacity(12 * field.len());
    let field = field.as_standard_layout();
    let values = field.as_slice().expect("the layout is standard");
    for node in values.chunks(values.len() / (field.len_of(Axis(0)) * field.len_of(Axis(1)))) {
        node.iter().chain(&padding).for_each(|value| bytes.extend(value.to_le_bytes()));
    }
    data_array("Float64", &format!(r#"Name="{name}" NumberOfComponents={components}"#), &bytes)
}

/// The arrays that hide unused points, and the cells that touch them.
fn ghost_arrays(block: &Block) -> [String; 2] {
    if block.used.iter().all(|&used| used) {
        return Default::default();
    }
    let points = block.used.iter().map(|&used| if used { 0 } else { HIDDEN_POINT });
    let cells = block.used.windows((2, 2)).into_iter();
    let cells = cells.map(|cell| if cell.iter().all(|&used| used) { 0 } else { HIDDEN_CELL });
    [points.collect::<Vec<_>>(), cells.collect()]
        .map(|flags| data_array("UInt8", r#"Name="vtkGhostType""#, &flags))
}

fn data_array(kind: &str, attributes: &str, bytes: &[u8]) -> String {
    let data = base64(&[&(bytes.len() as u64).to_le_bytes(), bytes].concat());
    format!("<DataArray type=\"{kind}\" {attributes} format=\"binary\">{data}</DataArray>\n")
}
