use fastrand::Rng;

use super::{Gmsh, read_gmsh};
use crate::formats::damage::{damaged, pick, trials};
use crate::formats::text::decode_grid;
use crate::mesh::{NamedMesh, area};

fn read(bytes: &[u8]) -> Result<NamedMesh, String> {
    let text = decode_grid("mesh", bytes).map_err(|why| why.cause)?;
    read_gmsh(&text).map_err(|error| error.in_text(&text).diagnosis.cause).and_then(plane)
}

fn plane(mesh: Gmsh) -> Result<NamedMesh, String> {
    if let Gmsh::Plane(mesh) = mesh { Ok(mesh) } else { Err("it has volumes".into()) }
}

/// A file as text, or as binary in either byte order.
struct Writer {
    bytes: Vec<u8>,
    is_binary: bool,
    is_big: bool,
}

impl Writer {
    fn text(&mut self, text: &str) -> &mut Self {
        self.bytes.extend(text.bytes());
        self
    }

    fn number(&mut self, value: impl std::fmt::Display, mut bytes: Vec<u8>) {
        if self.is_big {
            bytes.reverse();
        }
        self.bytes.extend(if self.is_binary { bytes } else { format!("{value} ").into() });
    }

    /// Integers of so many bytes.
    fn whole(&mut self, width: usize, values: &[usize]) -> &mut Self {
        values.iter().for_each(|&n| self.number(n, (n as u64).to_le_bytes()[..width].into()));
        self
    }

    fn reals(&mut self, values: &[f64]) -> &mut Self {
        values.iter().for_each(|x| self.number(x, x.to_le_bytes().into()));
        self
    }

    fn end(&mut self) -> &mut Self {
        self.text(if self.is_binary { "" } else { "\n" })
    }
}

/// A row of `cells` squares of side 2, in the Physical Surface 7, with its floor in the Curve "floor".
fn random_mesh(cells: usize, random: &mut Rng) -> Vec<u8> {
    let (columns, first_tag, z) =
        (2 * cells + 1, random.usize(1..99), pick(random, &[0.0, 1e-13, 4.0]));
    let tag = |cell: usize, [i, j]: [usize; 2]| first_tag + j * columns + 2 * cell + i;
    let place =
        |k: usize| [(k % columns) as f64, (k / columns) as f64, z * (1.0 + 1e-9 * k as f64)];
    let square = [[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1], [1, 1]];
    let kinds: [(usize, &[&[usize]]); 5] = [
        (2, &[&[0, 1, 2], &[0, 2, 3]]),
        (9, &[&[0, 1, 2, 4, 5, 8], &[0, 2, 3, 8, 6, 7]]),
        (3, &[&[0, 1, 2, 3]]),
        (16, &[&[0, 1, 2, 3, 4, 5, 6, 7]]),
        (10, &[&[0, 1, 2, 3, 4, 5, 6, 7, 8]]),
    ];
    let (kind, shapes) = pick(random, &kinds);
    let (line_kind, line): (usize, &[usize]) =
        if kind < 4 { (1, &[0, 1]) } else { (8, &[0, 1, 4]) };
    let elements = |shapes: &[&[usize]]| -> Vec<Vec<usize>> {
        let of_cell = |cell| {
            shapes.iter().map(move |shape| shape.iter().map(|&k| tag(cell, square[k])).collect())
        };
        (0..cells).flat_map(of_cell).collect()
    };
    let blocks = [(1, line_kind, 5, elements(&[line])), (2, kind, 7, elements(shapes))];
    let (nodes, count) = (3 * columns, blocks[0].3.len() + blocks[1].3.len());

    let (has_blocks, is_binary) = (random.bool(), random.bool());
    let file = &mut Writer { bytes: Vec::new(), is_binary, is_big: random.bool() };
    file.text(&format!(
        "$MeshFormat\n{} {} 8\n",
        if has_blocks { "4.1" } else { "2.2" },
        u8::from(is_binary)
    ));
    file.whole(4, if is_binary { &[1] } else { &[] })
        .text("\n$EndMeshFormat\n$Comments\nany\n$EndComments\n");
    file.text("$PhysicalNames\n1\n1 5 \"floor\"\n$EndPhysicalNames\n");
    if has_blocks {
        file.text("$Entities\n").whole(8, &[0, 1, 1, 0]).end();
        for group in [5, 7] {
            file.whole(4, &[1])
                .reals(&[0.0; 6])
                .whole(8, &[1])
                .whole(4, &[group])
                .whole(8, &[0])
                .end();
        }
        file.text("\n$EndEntities\n$Nodes\n").whole(8, &[1, nodes, 1, 999]).end();
        file.whole(4, &[2, 1, 0]).whole(8, &[nodes]).end();
        (0..nodes).for_each(|k| _ = file.whole(8, &[first_tag + k]).end());
        (0..nodes).for_each(|k| _ = file.reals(&place(k)).end());
        file.text("\n$EndNodes\n$Elements\n").whole(8, &[2, count, 1, 1]).end();
    } else {
        file.text(&format!("$Nodes\n{nodes}\n"));
        (0..nodes).for_each(|k| _ = file.whole(4, &[first_tag + k]).reals(&place(k)).end());
        file.text(&format!("\n$EndNodes\n$Elements\n{count}\n"));
    }
    for (dimension, kind, group, elements) in blocks {
        match (has_blocks, is_binary) {
            (true, _) => file.whole(4, &[dimension, 1, kind]).whole(8, &[elements.len()]).end(),
            (false, true) => file.whole(4, &[kind, elements.len(), 2]),
            (false, false) => file,
        };
        for nodes in elements {
            match (has_blocks, is_binary) {
                (true, _) => file.whole(8, &[1]).whole(8, &nodes),
                (false, true) => file.whole(4, &[1, group, 1]).whole(4, &nodes),
                (false, false) => file.whole(4, &[1, kind, 2, group, 1]).whole(4, &nodes).end(),
            };
            file.end();
        }
    }
    std::mem::take(&mut file.text("\n$EndElements\n").bytes)
}

#[test]
fn random_meshes_in_random_forms_cover_their_area_and_keep_their_boundary() {
    for mut random in trials(300) {
        let cells = random.usize(1..6);
        let NamedMesh { points, regions, boundaries } =
            read(&random_mesh(cells, &mut random)).unwrap();
        assert_eq!([&regions[0].0, &boundaries[0].0], ["7", "floor"]);
        let areas =
            Vec::from_iter(regions[0].1.iter().map(|corners| area(corners.map(|k| points[k]))));
        assert!(areas.iter().all(|&area| area > 0.0));
        assert_eq!(areas.iter().sum::<f64>(), 4.0 * cells as f64);
        let is_side =
            |&[a, b]: &[usize; 2]| regions[0].1.iter().any(|t| t.contains(&a) && t.contains(&b));
        let length: f64 = boundaries[0].1.iter().map(|&[a, b]| points[b][0] - points[a][0]).sum();
        assert!(boundaries[0].1.iter().all(is_side) && length == 2.0 * cells as f64);
    }
}

#[test]
fn damaged_meshes_are_refused_or_are_meshes() {
    for mut random in trials(1500) {
        let whole = random_mesh(2, &mut random);
        let Ok(mesh) = read(&damaged(&whole, &mut random)) else { continue };
        for corners in mesh.regions.iter().flat_map(|region| &region.1) {
            assert!(area(corners.map(|k| mesh.points[k])).abs() > 0.0);
        }
    }
}

#[test]
fn a_mesh_that_lacks_its_groups_is_told_why() {
    let file = |nodes: &str, element: &str| {
        let text = format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${nodes}\n3\n1 0 0 0 0 1\n2 1 0 0 0 2\n3 0 1 0 1 1 0.5\n\
             $End{nodes}\n$Elements\n1\n{element}\n$EndElements\n"
        );
        read_gmsh(&text).map_err(|error| error.diagnosis.remedy).and_then(plane)
    };
    assert_eq!(file("ParametricNodes", "1 2 2 4 1 1 2 3").unwrap().regions[0].1, [[0, 1, 2]]);
    assert!(file("Nodes", "1 2 2 0 1 1 2 3").unwrap_err().contains("Mesh.SaveAll"));
    assert!(file("Nodes", "1 1 2 4 1 1 2").unwrap_err().contains("Physical Surface"));
}
