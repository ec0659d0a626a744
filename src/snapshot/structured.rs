//! A block's arrays indexed by grid lines, which is how pictures and result files take them.

use std::borrow::Cow;

use ndarray::{Array1, Array2, ArrayView, ArrayView2, ArrayView3, ArrayViewD, Axis, Dimension};

use super::{Block, Cells, Medium, Snapshot};

impl Snapshot {
    /// The same with every block structured.
    pub fn structured(&self) -> Cow<'_, Self> {
        if self.blocks.iter().all(|block| matches!(block.cells, Cells::Structured(_))) {
            return Cow::Borrowed(self);
        }
        let block = |block: &Block| match &block.cells {
            Cells::Structured(_) => block.clone(),
            Cells::Simplices(corners) => block.strip(corners),
        };
        Cow::Owned(Self { time: self.time, blocks: self.blocks.iter().map(block).collect() })
    }
}

impl Block {
    /// Triangles as a structured block two nodes wide. Each takes three rows: two of its corners, the
    /// third twice, and an unused row that hides the cells between it and the next.
    /// Tetrahedra take three layers likewise: a face, the fourth corner, and an unused one.
    fn strip(&self, cells: &Array2<usize>) -> Self {
        let (order, across): (&[usize], &[usize]) = match cells.ncols() {
            3 => (&[0, 1, 2, 2, 2, 2], &[2]),
            _ => (&[0, 1, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3], &[2, 2]),
        };
        let rows = cells.rows().into_iter();
        let nodes: Vec<usize> =
            rows.flat_map(|row| order.iter().map(move |&corner| row[corner])).collect();
        let mut strip =
            self.select(&nodes, Cells::Structured([&[3 * cells.nrows()], across].concat()));
        for unused in (0..nodes.len()).filter(|node| 3 * (node % order.len()) >= 2 * order.len()) {
            for (_, mut field) in strip.fields_mut() {
                field.index_axis_mut(Axis(0), unused).fill(0.0);
            }
            strip.position.row_mut(unused).assign(&strip.reference.row(unused));
            strip.used[unused] = false;
        }
        strip
    }

    /// The block of some of the nodes.
    fn select(&self, nodes: &[usize], cells: Cells) -> Self {
        self.mapped(cells, |array| {
            Array2::from_shape_fn((nodes.len(), array.ncols()), |(k, c)| array[[nodes[k], c]])
        })
    }

    /// The block of what `change` makes of each array, indexed `[node, component]`.
    pub(super) fn mapped(
        &self,
        cells: Cells,
        change: impl Fn(ArrayView2<f64>) -> Array2<f64>,
    ) -> Self {
        let rows = |array: &Array2<f64>| change(array.view());
        let values =
            |array: &Array1<f64>| change(array.view().insert_axis(Axis(1))).remove_axis(Axis(1));
        let medium = match &self.medium {
            Medium::Fluid { pressure, vorticity, divergence } => Medium::Fluid {
                pressure: values(pressure),
                vorticity: rows(vorticity),
                divergence: values(divergence),
            },
            Medium::Solid { body, displacement, stress } => Medium::Solid {
                body: *body,
                displacement: rows(displacement),
                stress: rows(stress),
            },
        };
        Self {
            name: self.name.clone(),
            cells,
            reference: rows(&self.reference),
            position: rows(&self.position),
            used: values(&self.used.mapv(f64::from)).mapv(|used| used > 0.0),
            velocity: rows(&self.velocity),
            medium,
            piece: None,
        }
    }

    /// The nodes along each axis, as `[(k,) j, i]`. Unstructured nodes have one axis.
    pub fn shape(&self) -> Vec<usize> {
        match &self.cells {
            Cells::Structured(shape) => shape.clone(),
            Cells::Simplices(_) => vec![self.used.len()],
        }
    }

    /// One of the block's arrays, indexed by its shape and then by the component if it has several.
    pub fn shaped<'a, T, E: Dimension>(&self, array: ArrayView<'a, T, E>) -> ArrayViewD<'a, T> {
        let components = array.shape().get(1).copied().filter(|&count| count > 1);
        let shape: Vec<_> = self.shape().into_iter().chain(components).collect();
        array.into_shape_with_order(shape).expect("a block's arrays are contiguous")
    }

    /// A scalar of a structured block in the plane, indexed `[j, i]`.
    pub fn plane<'a, T>(&self, array: &'a Array1<T>) -> ArrayView2<'a, T> {
        self.shaped(array.view()).into_dimensionality().expect("the block is a plane grid")
    }

    /// A vector of such a block, indexed `[j, i, component]`.
    pub fn plane_vectors<'a>(&self, array: &'a Array2<f64>) -> ArrayView3<'a, f64> {
        self.shaped(array.view()).into_dimensionality().expect("the block is a plane grid")
    }

    /// Takes the values of a structured block that has a whole number of cells in each of this one's.
    pub fn restrict_from(&mut self, fine: &Block) {
        let (own, other) = (self.shape(), fine.shape());
        let ordinal = |index: ndarray::IxDyn| {
            let stride = |axis: usize| (other[axis] - 1) / (own[axis] - 1);
            (0..own.len()).fold(0, |total, axis| total * other[axis] + index[axis] * stride(axis))
        };
        let nodes: Vec<_> = ndarray::indices(own.clone()).into_iter().map(ordinal).collect();
        let shared = fine.select(&nodes, self.cells.clone());
        *self =
            Self { reference: self.reference.clone(), used: &self.used & &shared.used, ..shared };
    }
}
