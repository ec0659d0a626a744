//! VTK XML files: a `.vts` for each grid, a `.vtu` for each mesh, a `.vtm` for each time and a `.pvd` for the run.
//!
//! Points are written where they lie now, so ParaView shows the deformed geometry with no filter. Of a grid
//! that several ranks share, each writes its own `.vts`, and the `.vtm` lists them as the pieces of one block.

use ndarray::{Array2, ArrayViewD};

use super::number;
use super::xml::{base64, escape};
use crate::snapshot::{Block, Cells, Weld};

/// The values of `vtkGhostType` that hide a point and a cell.
const HIDDEN_POINT: u8 = 2;
const HIDDEN_CELL: u8 = 32;

/// The types of cell with three and four corners.
const TRIANGLE: u8 = 5;
const TETRAHEDRON: u8 = 10;

/// What follows the last entry of a [`collection`].
pub(super) const COLLECTION_END: &str = "</Collection>\n</VTKFile>\n";

/// The ending of the name of a block's file.
pub(crate) fn ending(block: &Block) -> &'static str {
    if matches!(block.cells, Cells::Structured(_)) { "vts" } else { "vtu" }
}

/// A block with its fields.
pub(crate) fn dataset(block: &Block, time: f64) -> String {
    let active = if block.is_fluid() {
        r#"Scalars="pressure" Vectors="velocity""#
    } else {
        r#"Vectors="displacement""#
    };
    let time = data_array("Float64", r#"Name="TimeValue" NumberOfTuples="1""#, &time.to_le_bytes());
    let time = format!("<FieldData>\n{time}</FieldData>\n");
    let nodes = |array: &dyn Fn(&str, &ArrayViewD<f64>) -> String| {
        let arrays: Vec<_> =
            block.fields().iter().map(|(name, field)| array(name, field)).collect();
        format!("<Points>\n{}</Points>\n<PointData {active}>\n{}", arrays[0], arrays[1..].concat())
    };
    match &block.cells {
        Cells::Structured(shape) => {
            let last = |axis: usize| shape.iter().rev().nth(axis).map_or(0, |count| count - 1);
            let extent = format!("0 {} 0 {} 0 {}", last(0), last(1), last(2));
            let [hidden_points, hidden_cells] = ghost_arrays(block);
            let nodes = nodes(&floats);
            let body = format!(
                "<StructuredGrid WholeExtent=\"{extent}\">\n{time}<Piece Extent=\"{extent}\">\n\
                 {nodes}{hidden_points}</PointData>\n\
                 <CellData>\n{hidden_cells}</CellData>\n</Piece>\n</StructuredGrid>\n"
            );
            document("StructuredGrid", &body)
        }
        Cells::Simplices(corners) => {
            // VTK's probe walks from a cell to its neighbours, so they must share their points.
            let weld = Weld::new(block);
            let nodes = nodes(&|name, field| floats(name, &weld.mean(field).view()));
            let body = format!(
                "<UnstructuredGrid>\n{time}<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n\
                 {nodes}</PointData>\n<Cells>\n{}</Cells>\n</Piece>\n</UnstructuredGrid>\n",
                weld.points,
                corners.nrows(),
                simplices(&weld.corners(corners))
            );
            document("UnstructuredGrid", &body)
        }
    }
}

fn simplices(corners: &Array2<usize>) -> String {
    let (count, each) = corners.dim();
    let indices = |name: &str, values: &mut dyn Iterator<Item = usize>| {
        let bytes: Vec<_> = values.flat_map(|index| (index as i64).to_le_bytes()).collect();
        data_array("Int64", &format!(r#"Name="{name}""#), &bytes)
    };
    let kind = if each == 3 { TRIANGLE } else { TETRAHEDRON };
    indices("connectivity", &mut corners.iter().copied())
        + &indices("offsets", &mut (1..=count).map(|cell| cell * each))
        + &data_array("UInt8", r#"Name="types""#, &vec![kind; count])
}

/// The grids of one time, each a name and the files of its pieces.
pub(super) fn multiblock(grids: &[(&str, Vec<String>)]) -> String {
    let entry = |(index, (name, files)): (usize, &(&str, Vec<String>))| {
        let label = format!("index=\"{index}\" name=\"{}\"", escape(name));
        let piece = |(index, file)| format!("<DataSet index=\"{index}\" file=\"{file}\"/>\n");
        match &files[..] {
            [file] => format!("<DataSet {label} file=\"{file}\"/>\n"),
            _ => format!(
                "<Piece {label}>\n{}</Piece>\n",
                String::from_iter(files.iter().enumerate().map(piece))
            ),
        }
    };
    let entries: String = grids.iter().enumerate().map(entry).collect();
    let body = format!("<vtkMultiBlockDataSet>\n{entries}</vtkMultiBlockDataSet>\n");
    document("vtkMultiBlockDataSet", &body)
}

/// The times of a run, each a [`collection_entry`].
pub(super) fn collection(entries: &str) -> String {
    document("Collection", &format!("<Collection>\n{entries}</Collection>\n"))
}

pub(super) fn collection_entry(time: f64, file: &str) -> String {
    format!("<DataSet timestep=\"{}\" file=\"{file}\"/>\n", number(time))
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
