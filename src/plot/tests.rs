//! Writers and pictures on a composite grid: a disk, a strip around it, and a background with a hole.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, Axis};

use super::pictures::FieldPicture;
use crate::case::{FluidField, OutputSettings};
use crate::formats::vtk;
use crate::formats::xml::base64;
use crate::snapshot::{Block, Cells, Medium, Snapshot};

/// A block with a made-up flow, or if `solid` a made-up stretch.
fn block(cells: [usize; 2], solid: bool, map: impl Fn(f64, f64) -> [f64; 2]) -> Block {
    let (columns, count) = (cells[0] + 1, (cells[0] + 1) * (cells[1] + 1));
    let at = |node: usize| {
        map((node % columns) as f64 / cells[0] as f64, (node / columns) as f64 / cells[1] as f64)
    };
    let reference = Array2::from_shape_fn((count, 2), |(node, c)| at(node)[c]);
    let wave = Array1::from_shape_fn(count, |node| (3.0 * at(node)[0]).sin() * at(node)[1]);
    let medium = if solid {
        Medium::Solid { body: 0, displacement: 0.1 * &reference, stress: Array2::zeros((count, 3)) }
    } else {
        let vorticity = wave.clone().insert_axis(Axis(1));
        Medium::Fluid { pressure: wave.clone(), vorticity, divergence: wave }
    };
    let (position, velocity, used) =
        (reference.clone(), reference.clone(), Array1::from_elem(count, true));
    let cells = Cells::Structured(vec![cells[1] + 1, columns]);
    Block {
        name: "<a \"b\">".into(),
        cells,
        reference,
        position,
        used,
        velocity,
        medium,
        piece: None,
    }
}

fn composite() -> Snapshot {
    let ring = |inner: f64, outer: f64| {
        move |s: f64, r: f64| {
            [(TAU * s).cos(), (TAU * s).sin()].map(|c| c * (inner + r * (outer - inner)))
        }
    };
    let mut background = block([80, 32], false, |x, y| [5.0 * x - 1.5, 2.0 * y - 1.0]);
    let x = &background.reference;
    background.used = x.map_axis(Axis(1), |x| x[0].hypot(x[1]) > 0.55);
    let blocks = vec![
        background,
        block([64, 6], false, ring(0.4, 0.7)),
        block([64, 6], true, ring(0.2, 0.4)),
    ];
    Snapshot { time: 1.0, blocks }
}

#[test]
fn vtk_hides_unused_points_and_their_cells() {
    let mut square = block([2, 1], false, |x, y| [x, y]);
    assert!(!vtk::dataset(&square, 0.0).contains("vtkGhostType"));
    square.used[5] = false;
    let text = vtk::dataset(&square, 0.0);
    for flags in [&[0, 0, 0, 0, 0, 2][..], &[0, 32]] {
        let data = base64(&[&(flags.len() as u64).to_le_bytes(), flags].concat());
        assert!(text.contains(&format!(r#"Name="vtkGhostType" format="binary">{data}<"#)));
    }
}

#[test]
fn vtk_gives_coincident_nodes_one_point_with_their_mean() {
    // Both rows of nodes lie on y = 0, and their pressures are 1 and 3.
    let mut twins = block([2, 1], false, |x, _| [x, 0.0]);
    twins.cells = Cells::Simplices(ndarray::array![[0, 1, 2], [5, 4, 3]]);
    let Medium::Fluid { pressure, .. } = &mut twins.medium else { unreachable!() };
    *pressure = ndarray::array![1.0, 1.0, 1.0, 3.0, 3.0, 3.0];
    let text = vtk::dataset(&twins, 0.0);
    assert!(text.contains(r#"NumberOfPoints="3""#));
    let corners = [0_i64, 1, 2, 2, 1, 0].map(i64::to_le_bytes).concat();
    for bytes in [corners, 2.0_f64.to_le_bytes().repeat(3)] {
        assert!(text.contains(&base64(&[&(bytes.len() as u64).to_le_bytes(), &*bytes].concat())));
    }
}

#[test]
fn values_in_holes_do_not_reach_the_picture() {
    let fluid_field = Some(FluidField::Vorticity);
    let settings = OutputSettings { fluid_field, show_grids: true, ..OutputSettings::default() };
    let pixels = |snapshot: &Snapshot| {
        FieldPicture::new(&settings, snapshot).draw(snapshot, "").image(1.0).unwrap().pixels
    };
    let (clean, mut dirty) = (composite(), composite());
    let Block { used, medium: Medium::Fluid { vorticity, .. }, .. } = &mut dirty.blocks[0] else {
        unreachable!()
    };
    vorticity
        .column_mut(0)
        .zip_mut_with(used, |value, &used| *value = if used { *value } else { 1e30 });
    assert!(pixels(&clean) == pixels(&dirty));

    dirty.blocks[0].used.fill(true);
    assert!(pixels(&clean) != pixels(&dirty));
}
