//! The elements that fill a solid, and where its grids lie in them.
//!
//! A solid on one grid takes that grid's nodes. One within closed outlines is meshed anew, with
//! about the spacing of its grids, which then only say where its results are shown.

use crate::diagnosis::Diagnosis;
use crate::geometry::{Point, Polyline, distance, triangulate};
use crate::grid::overlap::{Fringe, Overlap, OverlapError, Status};
use crate::grid::tensor::{add_scaled, dot, minus, vector};
use crate::grid::{Geometry, GridSpec, Node, Side};
use crate::mesh::{CurvedEdges, Face, Place, Shapes, TensorCell, TensorCells, split_triangles};
use crate::problem::{SolidSide, SolidSpec};
use crate::snapshot::{Block, Gather, Medium};
use crate::solver::SolidSample;

/// A triangle's edge holds two quadratic faces, and so four intervals between nodes.
const CELLS_PER_EDGE: usize = 4;
/// With fewer edges, a circle's bend would fold the elements along it.
const LEAST_EDGES: usize = 8;
/// A mesh that folds at a sharp bend is made twice as fine, up to this many times.
const MOST_REFINEMENTS: u32 = 3;

/// The faces on one side of one of the solid's grids, in the order of that side's parameter.
pub(super) struct Boundary {
    pub grid: usize,
    pub side: Side,
    pub faces: Vec<Face>,
}

impl Boundary {
    pub fn condition<'a, const D: usize>(&self, spec: &'a SolidSpec<D>) -> &'a SolidSide<D> {
        &spec.grids[self.grid].sides[self.side.index()]
    }
}

pub(super) struct Shape<const D: usize> {
    pub mesh: TensorCells<D>,
    pub boundaries: Vec<Boundary>,
    /// The grid whose nodes are those of the elements, if there is one.
    grid: Option<GridSpec<D>>,
}

impl<const D: usize> Shape<D> {
    pub fn new(spec: &SolidSpec<D>) -> Result<Self, Diagnosis> {
        if let [part] = &spec.grids[..] {
            let counts = spec.elements.unwrap_or(part.grid.cells.map(|cells| cells.div_ceil(2)));
            let own = GridSpec { cells: counts.map(|count| 2 * count), ..part.grid.clone() };
            let boundary = |(grid, side)| Boundary { grid, side, faces: TensorCells::along(&own, side) };
            return Ok(Self {
                mesh: TensorCells::new(&own),
                boundaries: spec.physical_sides().map(boundary).collect(),
                grid: Some(own),
            });
        }
        (0..=MOST_REFINEMENTS).find_map(|level| Self::within_outlines(spec, 1 << level)).ok_or_else(
            || {
                Diagnosis::new(
                    format!("the solid \"{}\" cannot be filled with elements", spec.name),
                    "use a finer `spacing`, or round its sharpest bends",
                )
            },
        )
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
            .map(|(curve, (_, edges))| CurvedEdges { curve, edges })
            .collect();
        let (mesh, faces) = split_triangles(&triangles.points, &triangles.regions[0].1, &edges);
        let is_whole = faces
            .iter()
            .zip(&outlines)
            .all(|(faces, outline)| faces.len() == 2 * (outline.points.len() - 1));
        let boundaries = sides
            .iter()
            .zip(faces)
            .map(|(&(grid, side), faces)| Boundary { grid, side, faces })
            .collect();
        (is_whole && mesh.elements.iter().all(TensorCell::is_unfolded))
            .then_some(Self { mesh, boundaries, grid: None })
    }

    /// The stride and the count of the lines of nodes across a periodic axis.
    pub fn periodic_lines(&self) -> Option<[usize; 2]> {
        let grid = self.grid.as_ref()?;
        let axis = grid.periodic.iter().position(|&is_periodic| is_periodic)?;
        Some([grid.nodes()[..axis].iter().product(), grid.nodes()[axis]])
    }

    pub fn boundary(&self, grid: usize, side: Side) -> &Boundary {
        let mut boundaries = self.boundaries.iter();
        boundaries
            .find(|boundary| (boundary.grid, boundary.side) == (grid, side))
            .expect("a physical side")
    }

    /// The face at the parameter `s` of a boundary that is a curve, and the shape functions there.
    pub fn on_curve(&self, boundary: &Boundary, s: f64) -> (Face, Shapes<D>) {
        let scaled = s * boundary.faces.len() as f64;
        let index = (scaled as usize).min(boundary.faces.len() - 1);
        let (face, along) = (boundary.faces[index], 2.0 * (scaled - index as f64) - 1.0);
        let along = if face.is_reversed { -along } else { along };
        let xi =
            vector(|axis| if axis == face.side.axis { face.side.outward() as f64 } else { along });
        (face, self.mesh.elements[face.element].shapes(xi))
    }
}

/// A solid's grids, on whose nodes its results are shown.
pub(super) struct ShownGrids<const D: usize> {
    pub grids: Vec<Geometry<D>>,
    overlap: Overlap<D>,
    specs: Vec<GridSpec<D>>,
    /// The place of each node that is no hole.
    places: Vec<Vec<Option<Place<D>>>>,
}

impl<const D: usize> ShownGrids<D> {
    pub fn new(
        spec: &SolidSpec<D>,
        grids: Vec<Geometry<D>>,
        shape: &Shape<D>,
    ) -> Result<Self, OverlapError> {
        let overlap = Overlap::new(&grids, spec.members(), Fringe::Double)?;
        let specs = spec.grids.iter().map(|part| part.grid.clone()).collect();
        let mut shown = Self { grids, overlap, specs, places: Vec::new() };
        let on_grid = |(grid, geometry): (usize, &Geometry<D>)| {
            let place = |node: Node| {
                let is_used = shown.overlap.status(grid, node) != Status::Hole;
                let index = geometry.layout.index(node).map(|k| k as f64);
                is_used.then(|| shown.place(shape, index, geometry.x.vector(node)))?
            };
            geometry.layout.all().map(place).collect()
        };
        shown.places = shown.grids.iter().enumerate().map(on_grid).collect();
        Ok(shown)
    }

    /// The place of the point `x`, which has this fractional index in its grid.
    fn place(&self, shape: &Shape<D>, index: [f64; D], x: [f64; D]) -> Option<Place<D>> {
        let Some(grid) = &shape.grid else { return shape.mesh.locate(x) };
        let r = |axis: usize| index[axis] / self.specs[0].cells[axis] as f64;
        Some(TensorCells::find(
            grid,
            vector(|axis| if grid.periodic[axis] { r(axis).rem_euclid(1.0) } else { r(axis) }),
        ))
    }

    /// `None` outside the undeformed body.
    pub fn locate(&self, shape: &Shape<D>, x: [f64; D]) -> Option<Place<D>> {
        self.place(shape, self.overlap.locate(&self.grids, x)?.stencil.position(), x)
    }

    /// The solid's part of a snapshot, from its solution at a place.
    pub fn blocks(&self, body: usize, sample: impl Fn(Place<D>) -> SolidSample) -> Vec<Block> {
        let block = |(grid, Geometry { x, .. }): (usize, &Geometry<D>)| {
            let samples: Vec<_> =
                self.places[grid].iter().map(|place| place.map(&sample)).collect();
            let at = |node| samples[x.layout.ordinal(x.layout.index(node))].as_ref();
            let gather = Gather::new(x.layout, self.overlap.statuses(grid));
            let displacement = |node| at(node).map_or([0.0; D], |at| at.displacement.array());
            let stress = |node| at(node).map_or(vec![0.0; D * D], |at| at.stress.to_vec());
            Block {
                name: self.specs[grid].name.clone(),
                reference: gather.points(|node| x.vector(node)),
                position: gather.points(|node| add_scaled(x.vector(node), 1.0, displacement(node))),
                used: gather.used(),
                velocity: gather
                    .values(D, |node| at(node).map_or([0.0; D], |at| at.velocity.array())),
                medium: Medium::Solid {
                    body,
                    displacement: gather.values(D, displacement),
                    stress: gather.values(D * (D + 1) / 2, stress),
                },
                cells: gather.cells,
            }
        };
        self.grids.iter().enumerate().map(block).collect()
    }
}
