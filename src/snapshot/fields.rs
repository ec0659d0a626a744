//! The solution at one time as named arrays, which is how the library hands it out.

use std::collections::BTreeMap;

use ndarray::{Array2, ArrayD, ArrayViewD, Axis};

use super::{Block, Cells, Medium, Snapshot};

/// The solution at one time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fields {
    /// The time.
    pub time: f64,
    /// The fluid's grids, and then each solid's.
    pub grids: Vec<GridFields>,
}

/// The arrays of one grid, or of one region of a mesh.
///
/// On a grid they are indexed `[j, i]` or `[k, j, i]`, and on a mesh `[cell, corner]`. A vector or a tensor has one
/// more index, for its component.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GridFields {
    /// The grid's name in the case, made safe as a file name.
    pub name: String,
    /// Whether it is a mesh of triangles or tetrahedra.
    pub is_mesh: bool,
    /// False at the nodes in a hole of overlapping grids, where the values mean nothing.
    pub used: ArrayD<bool>,
    /// `reference`, `position` and `velocity`; in the fluid `pressure`, `vorticity` and
    /// `divergence`; in a solid `displacement` and `stress`.
    pub arrays: BTreeMap<String, ArrayD<f64>>,
}

impl Fields {
    /// The fields of these grids at a time.
    pub fn new(time: f64, grids: Vec<GridFields>) -> Self {
        Self { time, grids }
    }

    /// The grid of this name.
    pub fn grid(&self, name: &str) -> Option<&GridFields> {
        self.grids.iter().find(|grid| grid.name == name)
    }

    /// `None` if an array is missing or has the wrong shape. Each solid grid counts as a body.
    pub(crate) fn snapshot(&self) -> Option<Snapshot> {
        let blocks = self.grids.iter().enumerate().map(|(body, grid)| grid.block(body));
        Some(Snapshot { time: self.time, blocks: blocks.collect::<Option<_>>()? })
    }
}

impl GridFields {
    /// A grid or a mesh with these arrays.
    pub fn new(
        name: impl Into<String>,
        is_mesh: bool,
        used: ArrayD<bool>,
        arrays: BTreeMap<String, ArrayD<f64>>,
    ) -> Self {
        Self { name: name.into(), is_mesh, used, arrays }
    }

    pub(crate) fn of(block: &Block) -> Self {
        fn shaped<T: Copy>(block: &Block, array: ArrayViewD<T>) -> ArrayD<T> {
            let array = block.shaped(array);
            let Cells::Simplices(corners) = &block.cells else { return array.to_owned() };
            let shape = [corners.shape(), &array.shape()[1..]].concat();
            let at_corner = |&node: &usize| array.index_axis(Axis(0), node).into_iter().copied();
            ArrayD::from_shape_vec(shape, corners.iter().flat_map(at_corner).collect())
                .expect("each corner has one value of each component")
        }
        let fields = block.fields().into_iter();
        let fields = fields.chain([("reference", block.reference.view().into_dyn())]);
        Self {
            name: block.name.clone(),
            is_mesh: matches!(block.cells, Cells::Simplices(_)),
            used: shaped(block, block.used.view().into_dyn()),
            arrays: fields.map(|(name, array)| (name.into(), shaped(block, array))).collect(),
        }
    }

    /// The mesh, if this grid is the strip as which [`Snapshot::structured`] lays cells out.
    pub(crate) fn unstripped(self) -> Self {
        fn corners<T: Copy>(array: ArrayD<T>, axes: usize) -> ArrayD<T> {
            let shape = [&[array.shape()[0] / 3, 3 << (axes - 1)], &array.shape()[axes..]].concat();
            let cells = array.to_shape(shape).expect("a cell takes three layers");
            cells.select(Axis(1), &[0, 1, 2, 4][..=axes]).as_standard_layout().into_owned()
        }
        let (axes, layer) = (self.used.ndim(), 1 << self.used.ndim().saturating_sub(1));
        let is_strip = matches!(self.used.shape(), [rows, 2] | [rows, 2, 2] if rows % 3 == 0)
            && self.used.iter().enumerate().all(|(node, &used)| used == (node / layer % 3 < 2))
            && self.arrays.values().all(|array| array.shape().starts_with(self.used.shape()));
        if !is_strip {
            return self;
        }
        let arrays =
            self.arrays.into_iter().map(|(name, array)| (name, corners(array, axes))).collect();
        Self { name: self.name, is_mesh: true, used: corners(self.used, axes), arrays }
    }

    fn block(&self, body: usize) -> Option<Block> {
        let (shape, nodes) = (self.used.shape(), self.used.len());
        let dimension = *self.arrays.get("position")?.shape().last()?;
        let columns = |name: &str, count: usize| {
            let array = self.arrays.get(name).filter(|array| array.shape().starts_with(shape))?;
            Array2::from_shape_vec((nodes, count), array.iter().copied().collect()).ok()
        };
        let (vector, scalar) =
            (|name| columns(name, dimension), |name| Some(columns(name, 1)?.remove_axis(Axis(1))));
        let cells = match *shape {
            [cells, corners] if self.is_mesh && corners == dimension + 1 => {
                Cells::Simplices(Array2::from_shape_fn((cells, corners), |(c, k)| c * corners + k))
            }
            _ if !self.is_mesh && shape.len() == dimension && shape.iter().all(|&n| n > 1) => {
                Cells::Structured(shape.to_vec())
            }
            _ => return None,
        };
        let pairs = dimension * dimension.checked_sub(1)? / 2;
        let medium = match scalar("pressure") {
            Some(pressure) => Medium::Fluid {
                pressure,
                vorticity: columns("vorticity", pairs)?,
                divergence: scalar("divergence")?,
            },
            None => Medium::Solid {
                body,
                displacement: vector("displacement")?,
                stress: columns("stress", dimension + pairs)?,
            },
        };
        Some(Block {
            name: self.name.clone(),
            cells,
            reference: vector("reference")?,
            position: vector("position")?,
            used: self.used.iter().copied().collect(),
            velocity: vector("velocity")?,
            medium,
            piece: None,
        })
    }
}
