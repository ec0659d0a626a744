//! A triangle mesh.

use ndarray::Array3;

use super::Window;
use crate::plot::figure::{Figure, PALETTE, Series};

/// Each named region in a colour of its own.
pub(crate) fn mesh_figure(points: &[[f64; 2]], regions: &[(String, Vec<[usize; 3]>)]) -> Figure {
    let position = Array3::from_shape_fn((1, points.len(), 2), |(_, i, c)| points[i][c]);
    let window = Window::around([position.view()].into_iter());
    let coloured = regions.iter().zip(PALETTE.into_iter().cycle());
    let panel = coloured.fold(window.panel(), |panel, ((name, triangles), colour)| {
        let outline =
            |&[a, b, c]: &[usize; 3]| [points[a], points[b], points[c], points[a], [f64::NAN; 2]];
        panel.series(
            Series::line(triangles.iter().flat_map(outline)).colour(colour).width(0.3).label(name),
        )
    });
    window.figure(vec![panel])
}
