//! The elements that fill a solid.
//!
//! A solid on one grid takes that grid's nodes, and one with a mesh splits its triangles. One on
//! overlapping grids is meshed anew within their outlines, with about their spacing.

use std::sync::Arc;

use crate::diagnosis::Diagnosis;
use crate::geometry::{Point, Polyline, distance, triangulate};
use crate::grid::tensor::{add_scaled, dot, minus, vector};
use crate::grid::{GridSpec, Side};
use crate::mesh::{
    CurvedEdges, Face, Place, QuadraticCell, QuadraticCells, Shapes, split_triangles,
};
use crate::problem::{SolidCells, SolidSide, SolidSpec};

/// A triangle's edge holds two quadratic faces, and so four intervals between nodes.
const CELLS_PER_EDGE: usize = 4;
/// With fewer edges, a circle's bend would fold the elements along it.
const LEAST_EDGES: usize = 8;
/// A mesh that folds at a sharp bend is made twice as fine, up to this many times.
const MOST_REFINEMENTS: u32 = 3;

/// A point counts as within an element up to this coordinate, since a curved side misses its outline a
/// little.
const WITHIN: f64 = 1.02;

pub(super) struct Boundary<const D: usize> {
    /// The side of one of the solid's grids that it is, if any. The faces then follow its parameter.
    side: Option<(usize, Side)>,
    pub condition: SolidSide<D>,
    pub faces: Vec<Face>,
}

impl<const D: usize> Boundary<D> {
    fn of_side(spec: &SolidSpec<D>, (grid, side): (usize, Side), faces: Vec<Face>) -> Self {
        Self {
            side: Some((grid, side)),
            condition: spec.grids[grid].sides[side.index()].clone(),
            faces,
        }
    }
}

pub(super) struct Shape<const D: usize> {
    pub mesh: Arc<QuadraticCells<D>>,
    pub boundaries: Vec<Boundary<D>>,
    /// The grid whose nodes are those of the elements, if there is one.
    pub grid: Option<GridSpec<D>>,
}

impl<const D: usize> Shape<D> {
    pub fn new(spec: &SolidSpec<D>) -> Result<Self, Diagnosis> {
        let unfilled = || {
            Diagnosis::new(
                format!("the solid \"{}\" cannot be filled with elements", spec.name),
                "use a finer `spacing`, or round its sharpest bends",
            )
        };
        let unnamed = |(faces, condition)| Boundary { side: None, condition, faces };
        if let Some(SolidCells { mesh, boundaries }) = spec.cells.clone() {
            return Ok(Self {
                mesh,
                boundaries: boundaries.into_iter().map(unnamed).collect(),
                grid: None,
            });
        } else if let Some(given) = &spec.mesh {
            let (mesh, faces) = given.split().ok_or_else(unfilled)?;
            let conditions = given.boundaries.iter().map(|part| part.condition.clone());
            let boundaries = faces.into_iter().zip(conditions).map(unnamed).collect();
            return Ok(Self { mesh: Arc::new(mesh), boundaries, grid: None });
        }
        if let [part] = &spec.grids[..] {
            let counts = spec.elements.unwrap_or(part.grid.cells.map(|cells| cells.div_ceil(2)));
            let own = GridSpec { cells: counts.map(|count| 2 * count), ..part.grid.clone() };
            let boundary = |(grid, side)| {
                Boundary::of_side(spec, (grid, side), QuadraticCells::along(&own, side))
            };
            return Ok(Self {
                mesh: Arc::new(QuadraticCells::new(&own)),
                boundaries: spec.physical_sides().map(boundary).collect(),
                grid: Some(own),
            });
        }
        (0..=MOST_REFINEMENTS)
            .find_map(|level| Self::within_outlines(spec, 1 << level))
            .ok_or_else(unfilled)
    }

    /// `None` if the mesh is too coarse for the outlines.
    fn within_outlines(spec: &SolidSpec<D>, refinement: usize) -> Option<Self> {
        let sides: Vec<_> = spec.physical_sides().collect();
        // At the parameter s of a side, and a share `depth` of the way across its grid.
        let inside = |(grid, side): (usize, Side), s: f64, depth: f64| -> Point {
            let across = (f64::from(side.high) - depth).abs();
            let x =
                (spec.grids[grid].grid.mapping)(vector(
                    |axis| if axis == side.axis { across } else { s },
                ));
            [x[0], x[1]]
        };
        let outline = |(index, &(grid, side)): (usize, &(usize, Side))| {
            let cells = spec.grids[grid].grid.cells[1 - side.axis];
            let edges = refinement * cells.div_ceil(CELLS_PER_EDGE).max(LEAST_EDGES);
            let points = (0..=edges).map(|k| inside((grid, side), k as f64 / edges as f64, 0.0));
            Polyline { name: index.to_string(), points: points.collect() }
        };
        let outlines: Vec<_> = sides.iter().enumerate().map(outline).collect();
        let lengths = || {
            outlines
                .iter()
                .flat_map(|outline| outline.points.windows(2))
                .map(|ends| distance(ends[0], ends[1]))
        };
        // The seed lies just beside the middle of the first edge, on the side of the solid's grid.
        let ([from, to], inward) =
            ([0, 1].map(|k| outlines[0].points[k]), inside(sides[0], 0.0, 0.01));
        let across = [from[1] - to[1], to[0] - from[0]];
        let offset = 1e-3_f64.copysign(dot(across, minus(inward, from)));
        let seed = add_scaled(add_scaled(from, 0.5, minus(to, from)), offset, across);
        let triangles =
            triangulate(&outlines, &[(String::new(), seed)], lengths().fold(0.0, f64::max)).ok()?;

        let curves: Vec<_> = sides.iter().map(|&side| move |s| inside(side, s, 0.0)).collect();
        let edges: Vec<_> = curves
            .iter()
            .zip(&triangles.boundaries)
            .map(|(curve, (_, edges))| CurvedEdges { curve: Some(curve), edges })
            .collect();
        let (mesh, faces) = split_triangles(&triangles.points, &triangles.regions[0].1, &edges);
        let is_whole = faces
            .iter()
            .zip(&outlines)
            .all(|(faces, outline)| faces.len() == 2 * (outline.points.len() - 1));
        let boundaries = sides
            .iter()
            .zip(faces)
            .map(|(&side, faces)| Boundary::of_side(spec, side, faces))
            .collect();
        (is_whole && mesh.elements.iter().all(QuadraticCell::is_unfolded)).then_some(Self {
            mesh: Arc::new(mesh),
            boundaries,
            grid: None,
        })
    }

    /// The place of a point of the body.
    pub fn within(&self, x: [f64; D]) -> Option<Place<D>> {
        self.mesh.locate(x).filter(|&place| self.mesh.reach(place) <= WITHIN)
    }

    /// The stride and the count of the lines of nodes across a periodic axis.
    pub fn periodic_lines(&self) -> Option<[usize; 2]> {
        let grid = self.grid.as_ref()?;
        let axis = grid.periodic.iter().position(|&is_periodic| is_periodic)?;
        Some([grid.nodes()[..axis].iter().product(), grid.nodes()[axis]])
    }

    pub fn boundary(&self, grid: usize, side: Side) -> &Boundary<D> {
        let mut boundaries = self.boundaries.iter();
        boundaries.find(|boundary| boundary.side == Some((grid, side))).expect("a physical side")
    }

    /// The face at the parameter `s` of a boundary that is a curve, and the shape functions there.
    pub fn on_curve(&self, boundary: &Boundary<D>, s: f64) -> (Face, Shapes<D>) {
        let scaled = s * boundary.faces.len() as f64;
        let index = (scaled as usize).min(boundary.faces.len() - 1);
        let (face, along) = (boundary.faces[index], 2.0 * (scaled - index as f64) - 1.0);
        let along = if face.is_reversed { -along } else { along };
        let xi =
            vector(|axis| if axis == face.side.axis { face.side.outward() as f64 } else { along });
        (face, self.mesh.elements[face.element].shapes(xi))
    }
}
