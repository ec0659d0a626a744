//! Where an implicit or rigid solid's results are shown: on its grids, or else on its elements.

use ndarray::Array2;

use super::shape::Shape;
use crate::grid::overlap::{Fringe, Overlap, OverlapError, Status};
use crate::grid::tensor::{add_scaled, vector};
use crate::grid::{Geometry, GridSpec, Node};
use crate::mesh::{Place, QuadraticCells, TETRAHEDRON_PARTS};
use crate::problem::SolidSpec;
use crate::snapshot::{Block, Cells, Gather, Medium, TETRAHEDRA};
use crate::solver::{SolidSample, solid_block};

/// A solid's grids, on whose nodes its results are shown.
pub(super) struct ShownGrids<const D: usize> {
    pub grids: Vec<Geometry<D>>,
    /// None if the solid has a mesh in place of grids.
    overlap: Option<Overlap<D>>,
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
        let overlap = (!grids.is_empty())
            .then(|| Overlap::new(&grids, spec.members(), Fringe::Double))
            .transpose()?;
        let specs = spec.grids.iter().map(|part| part.grid.clone()).collect();
        let mut shown = Self { grids, overlap, specs, places: Vec::new() };
        let on_grid = |(grid, geometry): (usize, &Geometry<D>)| {
            let place = |node: Node| {
                let is_used =
                    shown.overlap.iter().all(|overlap| overlap.status(grid, node) != Status::Hole);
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
        Some(QuadraticCells::find(
            grid,
            vector(|axis| if grid.periodic[axis] { r(axis).rem_euclid(1.0) } else { r(axis) }),
        ))
    }

    /// `None` outside the undeformed body.
    pub fn locate(&self, shape: &Shape<D>, x: [f64; D]) -> Option<Place<D>> {
        let Some(overlap) = &self.overlap else { return shape.within(x) };
        self.place(shape, overlap.locate(&self.grids, x)?.stencil.position(), x)
    }

    /// The solid's part of a snapshot, from its solution at a place.
    pub fn blocks(
        &self,
        (body, name, shape): (usize, &str, &Shape<D>),
        sample: impl Fn(Place<D>) -> SolidSample,
    ) -> Vec<Block> {
        let Some(overlap) = &self.overlap else {
            return vec![of_elements(body, name, shape, sample)];
        };
        let block = |(grid, Geometry { x, .. }): (usize, &Geometry<D>)| {
            let samples: Vec<_> =
                self.places[grid].iter().map(|place| place.map(&sample)).collect();
            let at = |node| samples[x.layout.ordinal(x.layout.index(node))].as_ref();
            let gather = Gather::new(x.layout, overlap, grid);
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
                piece: None,
            }
        };
        self.grids.iter().enumerate().map(block).collect()
    }
}

/// Each element in eight triangles, or a tetrahedron in eight and a hexahedron in 48 tetrahedra. They
/// have nodes of their own, since the stress jumps between elements.
fn of_elements<const D: usize>(
    body: usize,
    name: &str,
    Shape { mesh, .. }: &Shape<D>,
    sample: impl Fn(Place<D>) -> SolidSample,
) -> Block {
    const TRIANGLES: [[usize; 3]; 8] =
        [[0, 1, 4], [1, 2, 4], [2, 5, 4], [5, 8, 4], [8, 7, 4], [7, 6, 4], [6, 3, 4], [3, 0, 4]];
    let (count, is_tetrahedral) = (mesh.elements[0].nodes.len(), mesh.elements[0].is_tetrahedron());
    let node = |index: usize| {
        let (element, own) = (&mesh.elements[index / count], index % count);
        (element.point(own), Some(sample((index / count, element.node_coordinates(own)))))
    };
    let nodes: Vec<_> = (0..count * mesh.elements.len()).map(node).collect();
    let offset = |corner: usize| corner % 2 + corner / 2 % 2 * 3 + corner / 4 * 9;
    let each = if D == 2 || is_tetrahedral { 8 } else { 48 };
    let corner = |(cell, k): (usize, usize)| {
        let own = cell % each;
        count * (cell / each)
            + match D {
                2 => TRIANGLES[own][k],
                _ if is_tetrahedral => TETRAHEDRON_PARTS[own][k],
                _ => offset(own / 6) + offset(TETRAHEDRA[own % 6][k]),
            }
    };
    let cells =
        Cells::Simplices(Array2::from_shape_fn((each * mesh.elements.len(), D + 1), corner));
    solid_block(name, body, cells, &nodes)
}
