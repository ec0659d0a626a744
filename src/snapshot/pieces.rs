//! A snapshot of which each rank has pieces, put together for a picture.

use std::borrow::Cow;

use ndarray::{Array2, ArrayView2};

use super::{Block, Cells, Snapshot};
use crate::parallel::{Piece, Ranks};

impl Snapshot {
    /// Those that share its grids.
    pub fn ranks(&self) -> Ranks {
        self.blocks
            .iter()
            .find_map(|block| block.piece.as_ref())
            .map_or(Ranks::ONE, |own| own.ranks)
    }

    /// A snapshot of the plane with whole grids, on the first rank alone. It is collective.
    pub fn gathered(&self) -> Option<Cow<'_, Self>> {
        if !self.ranks().are_several() {
            return Some(Cow::Borrowed(self));
        }
        let whole =
            |block: &Block| block.piece.as_ref().map_or(block.clone(), |own| block.whole(own));
        let blocks = self.blocks.iter().map(whole).collect();
        self.ranks().is_first().then_some(Cow::Owned(Self { time: self.time, blocks }))
    }
}

fn stacked(values: Vec<f64>, width: usize) -> Array2<f64> {
    Array2::from_shape_vec((values.len() / width, width), values).expect("the rows are whole")
}

impl Block {
    fn whole(&self, piece: &Piece) -> Self {
        let cells = Cells::Structured(piece.whole_shape(&self.shape(), self.dimension()));
        self.mapped(cells, |own: ArrayView2<f64>| {
            let (values, mut whole) = (Vec::from_iter(own.iter().copied()), Vec::new());
            piece.stream(&values, own.ncols(), &mut |planes| whole.extend(planes));
            stacked(whole, own.ncols())
        })
    }

    /// The triangles of all ranks, for every rank. Each triangle has nodes of its own.
    pub(super) fn with_all_triangles(&self, ranks: Ranks) -> Self {
        let all = |own: ArrayView2<f64>| {
            stacked(ranks.gather_uneven(own.iter().copied().collect()), own.ncols())
        };
        let block = self.mapped(self.cells.clone(), all);
        Self { cells: Cells::separate_triangles(block.used.len()), ..block }
    }

    /// Whether this rank answers for a node.
    pub fn owns(&self, node: usize) -> bool {
        self.piece.as_ref().is_none_or(|piece| piece.owns(node))
    }
}
