//! Cells as outlines: a triangle mesh, or the cut of grids in space.

use ndarray::Array3;

use super::Window;
use crate::plot::figure::{Figure, PALETTE, Series};
use crate::snapshot::{Plane, Snapshot};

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

/// The lines in which a plane cuts the faces of the cells, each grid in a colour of its own.
pub(crate) fn section_figure(snapshot: &Snapshot, plane: Plane) -> Figure {
    let section = snapshot.section(plane).structured().into_owned();
    let window =
        Window::around(section.blocks.iter().map(|block| block.plane_vectors(&block.position)));
    let plane = plane.inside(snapshot);
    let coloured = snapshot.blocks.iter().zip(PALETTE.into_iter().cycle());
    let panel = coloured.fold(window.panel_of(Some(plane)), |panel, (block, colour)| {
        let lines = block.cut_faces(plane).into_iter().flat_map(|[a, b]| [a, b, [f64::NAN; 2]]);
        panel.series(Series::line(lines).colour(colour).width(0.4).label(&block.name))
    });
    window.figure(vec![panel])
}
