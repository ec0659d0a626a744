//! Grids as formatted Plot3D: several blocks of one plane each, with iblank.

use std::path::Path;

use crate::formats::{WriteError, write_atomic};
use crate::grid::BlankedGrid;
use crate::snapshot::Block;

pub(crate) fn write_plot3d(path: &Path, cuts: &[BlankedGrid]) -> Result<(), WriteError> {
    let mut text = format!("{}\n", cuts.len());
    for BlankedGrid { iblank, .. } in cuts {
        text += &format!("{} {} 1\n", iblank.ncols(), iblank.nrows());
    }
    for BlankedGrid { grid, iblank, .. } in cuts {
        let points: Vec<_> = iblank.indexed_iter().map(|((j, i), _)| grid.point([i, j])).collect();
        for c in 0..2 {
            append(&mut text, points.iter().map(|x| format!("{:e}", x[c])), 3);
        }
        append(&mut text, points.iter().map(|_| "0".into()), 20);
        append(&mut text, iblank.iter().map(i32::to_string), 20);
    }
    write_atomic(path, text.as_bytes())
}

/// The structured blocks in space among these, undeformed. IBLANK is 0 at unused nodes, and 1 elsewhere.
pub(crate) fn write_plot3d_blocks(path: &Path, blocks: &[Block]) -> Result<(), WriteError> {
    let blocks: Vec<_> = blocks.iter().filter(|block| block.shape().len() == 3).collect();
    let mut text = format!("{}\n", blocks.len());
    for block in &blocks {
        append(&mut text, block.shape().iter().rev().map(usize::to_string), 3);
    }
    for block in blocks {
        for coordinate in block.reference.columns() {
            append(&mut text, coordinate.iter().map(|x| format!("{x:e}")), 3);
        }
        append(&mut text, block.used.iter().map(|&used| u8::from(used).to_string()), 20);
    }
    write_atomic(path, text.as_bytes())
}

fn append(text: &mut String, numbers: impl Iterator<Item = String>, per_line: usize) {
    for line in numbers.collect::<Vec<_>>().chunks(per_line) {
        *text += &line.join(" ");
        text.push('\n');
    }
}
