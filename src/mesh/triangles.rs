//! Triangle meshes of the fluid and the solids together.

use std::collections::HashMap;

use super::plane::{Point, cross, show};
use crate::diagnosis::Diagnosis;
use crate::grid::tensor::{add_scaled, dot, minus};

const MESH_AGAIN: &str = "check the geometry there, and mesh it again";

/// Triangles and boundary edges in named groups, as a file or a mesher gives them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NamedMesh {
    pub points: Vec<Point>,
    pub regions: Vec<(String, Vec<[usize; 3]>)>,
    pub boundaries: Vec<(String, Vec<[usize; 2]>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Region {
    Fluid,
    /// Indexes the problem's solids.
    Solid(usize),
}

/// The vertices run anticlockwise, and side k joins vertices k and k + 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    pub vertices: [usize; 3],
    pub region: Region,
}

/// A side of a triangle on the boundary of the fluid or of the solid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facet {
    pub triangle: usize,
    pub side: usize,
    /// Indexes the model's boundaries. Only an interface may have none.
    pub label: Option<usize>,
    /// On an interface, the triangle and the side in the other medium.
    pub across: Option<(usize, usize)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    pub points: Vec<Point>,
    /// The node of each point. Points joined by periodicity or across an interface share one.
    pub nodes: Vec<usize>,
    pub triangles: Vec<Triangle>,
    pub facets: Vec<Facet>,
}

impl Mesh {
    /// Orients the triangles and finds the facets. `labels` are by pair of points, in either order.
    pub fn new(
        points: Vec<Point>,
        nodes: Vec<usize>,
        mut triangles: Vec<Triangle>,
        labels: &HashMap<[usize; 2], usize>,
    ) -> Result<Self, Diagnosis> {
        for triangle in &mut triangles {
            let corners = triangle.vertices.map(|vertex| points[vertex]);
            if is_flat(corners) {
                let cause = format!("the triangle at {} has no area", show(corners[0]));
                return Err(Diagnosis::new(cause, MESH_AGAIN));
            } else if area(corners) < 0.0 {
                triangle.vertices.swap(1, 2);
            }
        }
        let mut mesh = Self { points, nodes, triangles, facets: Vec::new() };
        mesh.facets = mesh.find_facets(labels)?;
        Ok(mesh)
    }

    fn find_facets(&self, labels: &HashMap<[usize; 2], usize>) -> Result<Vec<Facet>, Diagnosis> {
        let sides = || (0..self.triangles.len()).flat_map(|t| [(t, 0), (t, 1), (t, 2)]);
        let key = |(triangle, side)| self.ends(triangle, side).map(|point| self.nodes[point]);
        let mut owners = HashMap::new();
        if let Some((t, side)) = sides().find(|&side| owners.insert(key(side), side).is_some()) {
            let cause = format!("the mesh folds or overlaps itself at {}", self.place(t, side));
            return Err(Diagnosis::new(cause, MESH_AGAIN));
        }
        let mut facets = Vec::new();
        for (triangle, side) in sides() {
            let ([a, b], [from, to]) = (self.ends(triangle, side), key((triangle, side)));
            let across = owners.get(&[to, from]).copied();
            if across.is_none_or(|(other, _)| self.is_fluid(other) != self.is_fluid(triangle)) {
                let label = labels.get(&[a, b]).or(labels.get(&[b, a])).copied();
                facets.push(Facet { triangle, side, label, across });
            }
        }
        Ok(facets)
    }

    /// The points at the start and the end of a side.
    pub fn ends(&self, triangle: usize, side: usize) -> [usize; 2] {
        let vertices = self.triangles[triangle].vertices;
        [vertices[side], vertices[(side + 1) % 3]]
    }

    /// The middle of a side, for a message.
    pub fn place(&self, triangle: usize, side: usize) -> String {
        let [a, b] = self.ends(triangle, side).map(|point| self.points[point]);
        show(add_scaled(a, 0.5, minus(b, a)))
    }

    /// Whether a facet lies along one of the other medium without sharing its nodes.
    pub fn is_unmerged(&self, facet: &Facet) -> bool {
        /// Two polygons for one curve part by up to this share of an edge.
        const NEARNESS: f64 = 0.1;
        let ends =
            |facet: &Facet| self.ends(facet.triangle, facet.side).map(|point| self.points[point]);
        let [from, to] = ends(facet);
        let middle = add_scaled(from, 0.5, minus(to, from));
        let others = self
            .facets
            .iter()
            .filter(|other| self.is_fluid(other.triangle) != self.is_fluid(facet.triangle));
        facet.across.is_none()
            && others.map(ends).any(|[a, b]| {
                let (edge, offset) = (minus(b, a), minus(middle, a));
                let square = dot(edge, edge);
                (0.0..=square).contains(&dot(offset, edge))
                    && cross(edge, offset).abs()
                        < NEARNESS * square.min(square.sqrt() * super::plane::distance(from, to))
            })
    }

    pub fn is_fluid(&self, triangle: usize) -> bool {
        self.triangles[triangle].region == Region::Fluid
    }

    pub fn fluid_triangles(&self) -> impl Iterator<Item = usize> {
        (0..self.triangles.len()).filter(|&triangle| self.is_fluid(triangle))
    }

    /// Each solid triangle with the index of its body.
    pub fn solid_triangles(&self) -> impl Iterator<Item = (usize, usize)> {
        self.triangles.iter().enumerate().filter_map(|(index, triangle)| match triangle.region {
            Region::Solid(body) => Some((index, body)),
            Region::Fluid => None,
        })
    }

    pub fn fluid_facets(&self) -> impl Iterator<Item = &Facet> {
        self.facets.iter().filter(|facet| self.is_fluid(facet.triangle))
    }

    /// The interface, from the fluid's side.
    pub fn interface(&self) -> impl Iterator<Item = &Facet> {
        self.fluid_facets().filter(|facet| facet.across.is_some())
    }
}

/// Positive when the corners run anticlockwise.
pub(crate) fn area([a, b, c]: [Point; 3]) -> f64 {
    0.5 * cross(minus(b, a), minus(c, a))
}

pub(crate) fn is_flat(corners: [Point; 3]) -> bool {
    let side = |k: usize| super::plane::distance(corners[0], corners[k]);
    let flatness = area(corners).abs() / (side(1) * side(2));
    flatness.is_nan() || flatness < 1e-12
}

/// The ends of an edge, in an order that does not depend on its direction.
pub(crate) fn undirected([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// The group with this name, which is added if it is new.
pub(crate) fn group<'a, T>(groups: &'a mut Vec<(String, Vec<T>)>, name: &str) -> &'a mut Vec<T> {
    let index = groups.iter().position(|group| group.0 == name).unwrap_or(groups.len());
    if index == groups.len() {
        groups.push((name.to_owned(), Vec::new()));
    }
    &mut groups[index].1
}
