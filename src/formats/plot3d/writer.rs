//! Grids as formatted Plot3D: several blocks of one plane each, with iblank.

use std::path::Path;

use crate::formats::{WriteError, write_atomic};
use crate::grid::BlankedGrid;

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

fn append(text: &mut String, numbers: impl Iterator<Item = String>, per_line: usize) {
    for line in numbers.collect::<Vec<_>>().chunks(per_line) {
        *text += &line.join(" ");
        text.push('\n');
    }
}
