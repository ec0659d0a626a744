//! Tetrahedra or hexahedra in named groups, as a file gives them, and the quadratic elements that they make.

use std::collections::HashMap;

use super::quadratic_cells::{Face, QuadraticCell, QuadraticCells};
use super::tetrahedron::EDGES;
use crate::diagnosis::Diagnosis;
use crate::grid::tensor::add_scaled;
use crate::message::show_point;

/// Where each of a hexahedron's corners lies, in Gmsh's order.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2]];
/// Two opposite corners of each of its edges, then of each of its faces, and of the whole, in that order too.
#[rustfmt::skip]
const BETWEEN: [[usize; 2]; 19] = [
    [0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7],
    [0, 2], [0, 5], [0, 7], [1, 6], [2, 7], [4, 6],
    [0, 6],
];

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct VolumeMesh {
    pub points: Vec<[f64; 3]>,
    /// Each element's nodes in Gmsh's order: 4 or 10 for a tetrahedron, and 8, 20 or 27 for a hexahedron.
    pub regions: Vec<(String, Vec<Vec<usize>>)>,
    /// The corners of triangles and quadrangles.
    pub boundaries: Vec<(String, Vec<Vec<usize>>)>,
}

/// The elements of one body, and the faces that bound it, by their sorted corners in the file.
pub(crate) struct Filled {
    pub cells: QuadraticCells<3>,
    pub outer: HashMap<Vec<usize>, Face>,
}

/// The place of each of a hexahedron's 27 nodes in Gmsh's order.
fn hexahedron_places() -> impl Iterator<Item = [usize; 3]> + Clone {
    let middle = |[a, b]: [usize; 2]| [0, 1, 2].map(|k| (CORNERS[a][k] + CORNERS[b][k]) / 2);
    CORNERS.into_iter().chain(BETWEEN.map(middle))
}

/// For each node of a quadratic element, in its own order: its index in Gmsh's, and the corners round it.
fn nodes_of(is_tetrahedron: bool) -> Vec<(usize, Vec<usize>)> {
    if is_tetrahedron {
        return (0..4).map(|k| vec![k]).chain(EDGES.map(Vec::from)).enumerate().collect();
    }
    let mut places: Vec<_> = hexahedron_places().enumerate().collect();
    places.sort_by_key(|&(_, [i, j, k])| [k, j, i]);
    let corners = |place: [usize; 3]| {
        (0..8).filter(|&c| (0..3).all(|k| place[k] == 1 || place[k] == CORNERS[c][k])).collect()
    };
    places.into_iter().map(|(index, place)| (index, corners(place))).collect()
}

impl VolumeMesh {
    /// Raises these elements to the second order. Fails if they do not make one sound body.
    pub fn fill(&self, elements: &[Vec<usize>]) -> Result<Filled, Diagnosis> {
        let is_tetrahedron = |given: &Vec<usize>| [4, 10].contains(&given.len());
        let kind = elements.first().is_some_and(is_tetrahedron);
        if elements.iter().any(|given| is_tetrahedron(given) != kind) {
            let remedy = "mesh each body with one kind of element";
            return Err(Diagnosis::new("it mixes tetrahedra with hexahedra", remedy));
        }
        let (own_nodes, mut numbers) = (nodes_of(kind), HashMap::new());
        let mut cells = QuadraticCells { elements: Vec::new(), points: Vec::new() };
        let (mut corner_of, mut outer) = (Vec::new(), HashMap::new());
        for given in elements {
            let mut node = |(index, corners): &(usize, Vec<usize>)| {
                // Neighbours know a node by the corners round it.
                let mut key: Vec<_> = corners.iter().map(|&k| given[k]).collect();
                key.sort_unstable();
                *numbers.entry(key).or_insert_with(|| {
                    cells.points.push(self.place(given, *index, corners, &own_nodes));
                    corner_of.push((corners.len() == 1).then(|| given[*index]));
                    cells.points.len() - 1
                })
            };
            let nodes: Vec<_> = own_nodes.iter().map(&mut node).collect();
            let cell =
                QuadraticCell { points: nodes.iter().map(|&k| cells.points[k]).collect(), nodes };
            if !cell.is_unfolded() {
                let cause =
                    format!("the element at {} is flat or folded", show_point(cell.points[0]));
                return Err(Diagnosis::new(
                    cause,
                    "mesh it more finely there, or with Mesh.HighOrderOptimize = 1",
                ));
            }
            for side in cell.sides() {
                let mut corners: Vec<_> = cell
                    .own_side_nodes(side)
                    .filter_map(|own| corner_of[cell.nodes[own]])
                    .collect();
                corners.sort_unstable();
                if outer.remove(&corners).is_none() {
                    outer.insert(
                        corners,
                        Face { element: cells.elements.len(), side, is_reversed: false },
                    );
                }
            }
            cells.elements.push(cell);
        }
        match apart(&cells) {
            None => Ok(Filled { cells, outer }),
            Some(x) => Err(Diagnosis::new(
                format!("the part at {} shares no node with the rest", show_point(x)),
                "join the volumes with Coherence or BooleanFragments, or give each a solid of its own",
            )),
        }
    }

    /// Where a node lies that has this index in Gmsh's order. One that the element lacks lies amid its
    /// `corners`, or where the serendipity functions of a hexahedron with 20 nodes put it.
    fn place(
        &self,
        given: &[usize],
        index: usize,
        corners: &[usize],
        own_nodes: &[(usize, Vec<usize>)],
    ) -> [f64; 3] {
        if let Some(&node) = given.get(index) {
            return self.points[node];
        }
        let weights = match (given.len(), corners.len()) {
            (20, 4) => [-0.25, 0.5],
            (20, _) => [-0.25, 0.25],
            (_, count) => [(count as f64).recip(), 0.0],
        };
        let round = own_nodes.iter().filter(|(index, own)| {
            *index < given.len() && own.iter().all(|corner| corners.contains(corner))
        });
        round.fold([0.0; 3], |sum, (index, own)| {
            add_scaled(sum, weights[own.len() - 1], self.points[given[*index]])
        })
    }
}

/// A node that no chain of elements joins to the first, if there is one.
fn apart(cells: &QuadraticCells<3>) -> Option<[f64; 3]> {
    let mut parents: Vec<_> = (0..cells.points.len()).collect();
    let root = |parents: &mut [usize], mut node: usize| {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    };
    for pair in cells.elements.iter().flat_map(|element| element.nodes.windows(2)) {
        let [a, b] = [pair[0], pair[1]].map(|node| root(&mut parents, node));
        parents[a.max(b)] = a.min(b);
    }
    (0..parents.len()).find(|&node| root(&mut parents, node) != 0).map(|node| cells.points[node])
}
