//! The cut of a snapshot in space by a plane, which pictures show.

use ndarray::{Array1, Array2};

use super::{Block, Cells, Medium, Snapshot};

/// The six tetrahedra of a hexahedron whose corners are numbered with the first axis running fastest.
pub(crate) const TETRAHEDRA: [[usize; 4]; 6] =
    [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];

/// The plane on which one coordinate has a given value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub axis: usize,
    pub at: f64,
}

/// A point between two nodes, and its share of the way to the second.
type Crossing = (usize, usize, f64);

impl std::fmt::Display for Plane {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "at {} = {}", ["x", "y", "z"][self.axis], crate::digits::rounded(self.at, 4))
    }
}

impl Plane {
    /// Moved just toward the middle, so that it cuts cells even on a side, such as one of symmetry.
    pub fn inside(self, snapshot: &Snapshot) -> Self {
        let [low, high] = snapshot.extent(self.axis);
        Self { at: self.at + 1e-7 * (0.5 * (low + high) - self.at) + 1e-9 * (high - low), ..self }
    }

    /// The other two axes, in the order in which a picture shows them.
    pub fn axes(self) -> [usize; 2] {
        [[2, 1], [0, 2], [0, 1]][self.axis]
    }

    /// Across the axis along which the undeformed grids are thinnest, through their middle. Of
    /// equals it takes z, and then x.
    pub fn through(snapshot: &Snapshot) -> Self {
        let ends = [0, 1, 2].map(|axis| snapshot.extent(axis));
        let size = |axis: usize| ends[axis][1] - ends[axis][0];
        let axis = [0, 1]
            .into_iter()
            .fold(2, |best, k| if size(k) < 0.99 * size(best) { k } else { best });
        Self { axis, at: 0.5 * (ends[axis][0] + ends[axis][1]) }
    }
}

impl Snapshot {
    pub fn dimension(&self) -> usize {
        self.blocks.first().map_or(2, Block::dimension)
    }

    /// The least and the greatest undeformed coordinate of the used nodes.
    pub fn extent(&self, axis: usize) -> [f64; 2] {
        let values = self.blocks.iter().flat_map(|block| {
            block.reference.column(axis).into_iter().zip(&block.used).filter(|pair| *pair.1)
        });
        let own = values
            .fold([f64::NEG_INFINITY; 2], |[below, high], (&x, _)| [below.max(-x), high.max(x)]);
        let [below, high] = self.ranks().maxima(own);
        [-below, high]
    }

    /// Triangles in the plane. Their positions have its two coordinates, and their fields all their
    /// components. Every rank gets them all.
    pub fn section(&self, plane: Plane) -> Self {
        let plane = plane.inside(self);
        let cut = |block: &Block| match &block.piece {
            Some(piece) => block.section(plane).with_all_triangles(piece.ranks),
            None => block.section(plane),
        };
        let blocks = self.blocks.iter().map(cut).filter(|section| !section.used.is_empty());
        Self { time: self.time, blocks: blocks.collect() }
    }
}

impl Block {
    /// Calls `visit` with the corners of each cell in space that has no unused one.
    pub fn for_each_cell(&self, mut visit: impl FnMut(&[usize])) {
        let mut visit = |corners: &[usize]| {
            if corners.iter().all(|&node| self.used[node]) {
                visit(corners)
            }
        };
        match &self.cells {
            Cells::Simplices(cells) => {
                cells.rows().into_iter().for_each(|cell| visit(&cell.to_vec()))
            }
            Cells::Structured(shape) => {
                for (k, j, i) in
                    ndarray::indices((shape[0].saturating_sub(1), shape[1] - 1, shape[2] - 1))
                {
                    let node =
                        |c: usize| ((k + c / 4) * shape[1] + j + c / 2 % 2) * shape[2] + i + c % 2;
                    visit(&std::array::from_fn::<_, 8, _>(node));
                }
            }
        }
    }

    /// The segments in which a plane cuts the faces of the cells.
    pub fn cut_faces(&self, plane: Plane) -> Vec<[[f64; 2]; 2]> {
        const OF_HEXAHEDRON: &[&[usize]] = &[
            &[0, 1, 3, 2],
            &[4, 5, 7, 6],
            &[0, 1, 5, 4],
            &[2, 3, 7, 6],
            &[0, 2, 6, 4],
            &[1, 3, 7, 5],
        ];
        const OF_TETRAHEDRON: &[&[usize]] = &[&[0, 1, 2], &[0, 1, 3], &[0, 2, 3], &[1, 2, 3]];
        let crossing = |a: usize, b: usize| {
            let [from, to] = [a, b].map(|node| self.position.row(node));
            let [near, far] = [from, to].map(|x| x[plane.axis] - plane.at);
            let between = |c: usize| from[c] + near / (near - far) * (to[c] - from[c]);
            ((near > 0.0) != (far > 0.0)).then(|| plane.axes().map(between))
        };
        let mut segments = Vec::new();
        self.for_each_cell(|nodes| {
            for face in if nodes.len() == 4 { OF_TETRAHEDRON } else { OF_HEXAHEDRON } {
                let edge = |k: usize| crossing(nodes[face[k]], nodes[face[(k + 1) % face.len()]]);
                let mut ends = (0..face.len()).filter_map(edge);
                segments.extend(ends.next().zip(ends.next()).map(<[_; 2]>::from));
            }
        });
        segments
    }

    fn section(&self, plane: Plane) -> Self {
        let height = |node: usize| self.position[[node, plane.axis]] - plane.at;
        let mut corners: Vec<Crossing> = Vec::new();
        let mut cut = |nodes: [usize; 4]| {
            let (above, below): (Vec<_>, Vec<_>) =
                nodes.iter().partition(|&&node| height(node) > 0.0);
            let cross = |a: usize, b: usize| (a, b, height(a) / (height(a) - height(b)));
            let all: Vec<_> =
                above.iter().flat_map(|&a| below.iter().map(move |&b| cross(a, b))).collect();
            all.windows(3).for_each(|triangle| corners.extend(triangle));
        };
        self.for_each_cell(|nodes| match *nodes {
            _ if nodes.iter().all(|&node| (height(node) > 0.0) == (height(nodes[0]) > 0.0)) => {}
            [a, b, c, d] => cut([a, b, c, d]),
            _ => TETRAHEDRA.iter().for_each(|part| cut(part.map(|corner| nodes[corner]))),
        });
        let blend = |a: f64, b: f64, share: f64| a + share * (b - a);
        let columns = |array: &Array2<f64>, kept: &[usize]| {
            Array2::from_shape_fn((corners.len(), kept.len()), |(k, c)| {
                let (a, b, share) = corners[k];
                blend(array[[a, kept[c]]], array[[b, kept[c]]], share)
            })
        };
        let whole = |array: &Array2<f64>| columns(array, &Vec::from_iter(0..array.ncols()));
        let scalar = |array: &Array1<f64>| {
            corners.iter().map(|&(a, b, share)| blend(array[a], array[b], share)).collect()
        };
        let medium = match &self.medium {
            Medium::Fluid { pressure, vorticity, divergence } => Medium::Fluid {
                pressure: scalar(pressure),
                vorticity: columns(vorticity, &[plane.axis]),
                divergence: scalar(divergence),
            },
            Medium::Solid { body, displacement, stress } => Medium::Solid {
                body: *body,
                displacement: whole(displacement),
                stress: whole(stress),
            },
        };
        Self {
            name: self.name.clone(),
            cells: Cells::separate_triangles(corners.len()),
            reference: columns(&self.reference, &plane.axes()),
            position: columns(&self.position, &plane.axes()),
            used: Array1::from_elem(corners.len(), true),
            velocity: whole(&self.velocity),
            medium,
            piece: None,
        }
    }
}
