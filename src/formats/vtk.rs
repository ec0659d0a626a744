//! VTK XML files: a `.vts` for each grid, a `.vtm` for each time and a `.pvd` for the run.
//!
//! Points are written where they lie now, so ParaView shows the deformed geometry with no filter.

use ndarray::ArrayViewD;

use super::number;
use super::xml::{base64, escape};
use crate::snapshot::Block;

/// The values of `vtkGhostType` that hide a point and a cell.
const HIDDEN_POINT: u8 = 2;
const HIDDEN_CELL: u8 = 32;

/// A structured block with its fields.
pub(crate) fn structured_grid(block: &Block, time: f64) -> String {
    let shape = block.shape();
    let last = |axis: usize| shape.iter().rev().nth(axis).map_or(0, |count| count - 1);
    let extent = format!("0 {} 0 {} 0 {}", last(0), last(1), last(2));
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
    let count = field.shape().get(1).copied().unwrap_or(1);
    let (components, padding) = match (name, count) {
        (_, 1) => (r#""1""#.to_owned(), None),
        (_, 2) => (r#""3""#.to_owned(), Some(0.0)),
        ("stress", _) => {
            let names: &[&str] = if count == 3 {
                &["xx", "xy", "yy"]
            } else {
                &["xx", "xy", "xz", "yy", "yz", "zz"]
            };
            let named =
                names.iter().enumerate().map(|(k, name)| format!(r#" ComponentName{k}="{name}""#));
            (format!(r#""{count}"{}"#, named.collect::<String>()), None)
        }
        _ => (format!(r#""{count}""#), None),
    };
    let mut bytes = Vec::with_capacity(12 * field.len());
    let field = field.as_standard_layout();
    let values = field.as_slice().expect("the layout is standard");
    for node in values.chunks(count) {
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
    let used = block.shaped(block.used.view());
    let cells = used.windows(vec![2; used.ndim()]).into_iter();
    let cells = cells.map(|cell| if cell.iter().all(|&used| used) { 0 } else { HIDDEN_CELL });
    [points.collect::<Vec<_>>(), cells.collect()]
        .map(|flags| data_array("UInt8", r#"Name="vtkGhostType""#, &flags))
}

fn data_array(kind: &str, attributes: &str, bytes: &[u8]) -> String {
    let data = base64(&[&(bytes.len() as u64).to_le_bytes(), bytes].concat());
    format!("<DataArray type=\"{kind}\" {attributes} format=\"binary\">{data}</DataArray>\n")
}
