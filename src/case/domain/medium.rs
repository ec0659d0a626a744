//! From the keys that describe the shape of one medium to its grids.

use super::boundary::{OutlineBoundary, OutlineContext};
use super::tables::ShapeKeys;
use crate::case::sides::{ComponentGrid, SideTable, bounded_grid};
use crate::geometry::outline::{Facing, Outline};
use crate::geometry::{
    BoundaryError, MediumShape, Point, STILL_OVERLAP, annulus, interior_samples,
};
use crate::grid::Side;
use crate::input::{Checked, Fault, Key, Scope, Short};
use crate::mesh::NamedMesh;
use crate::problem::{SolidCells, SolidMesh};

/// The grids of the fluid or of one solid, in rising priority.
pub(in crate::case) struct MediumGrids<T, const D: usize = 2> {
    pub parts: Vec<ComponentGrid<T, D>>,
    /// Points of the medium, at which its data must be finite.
    pub samples: Vec<[f64; D]>,
    /// For a solid, the triangles that take the place of grids.
    pub mesh: Option<SolidMesh<D>>,
    /// Or the elements that do so in space.
    pub cells: Option<SolidCells<D>>,
    /// Whether it is a solid that the fluid meets along a strip that is not its own.
    pub is_joined: bool,
}

impl<T, const D: usize> MediumGrids<T, D> {
    pub fn new(parts: Vec<ComponentGrid<T, D>>, samples: Vec<[f64; D]>) -> Self {
        Self { parts, samples, mesh: None, cells: None, is_joined: false }
    }

    pub fn of_cells(cells: SolidCells<D>) -> Self {
        let samples = cells.mesh.points.clone();
        Self { cells: Some(cells), is_joined: true, ..Self::new(Vec::new(), samples) }
    }
}

/// The listed grids and the outlines of a medium, before its strips are marched.
pub(in crate::case) struct MediumLayout<T> {
    /// The first is the background grid.
    parts: Vec<ComponentGrid<T>>,
    /// The outline round the medium comes first, if there is one, and then those of its holes.
    pub boundaries: Vec<OutlineBoundary<T>>,
    /// If the case has a mesh, a vertex of each of the medium's triangles. There are then no grids.
    mesh_points: Option<Vec<Point>>,
}

impl<T: SideTable> MediumLayout<T> {
    pub fn new(keys: ShapeKeys<T>, mesh: Option<&NamedMesh>, scope: &mut Scope) -> Checked<Self> {
        let mut layout = Self { parts: Vec::new(), boundaries: Vec::new(), mesh_points: None };
        check_keys(&keys, mesh.is_some())?;
        let ShapeKeys { name, key, surface, .. } = keys;
        if let Some(mesh) = mesh {
            let own = mesh.regions.iter().filter(|region| region.0 == name);
            let triangles = own.flat_map(|region| &region.1);
            layout.mesh_points = Some(triangles.map(|corners| mesh.points[corners[0]]).collect());
            return Ok(layout);
        }
        let (facing, frame) = (Facing::Inward, Default::default());
        let context =
            OutlineContext { name: name.into(), key: key.clone(), facing, frame, surface };
        layout.boundaries.extend(OutlineBoundary::new(
            keys.outline_keys,
            context,
            |_| None,
            scope,
        )?);
        layout.parts.extend(layout.boundaries.first().map(OutlineBoundary::core));
        if let Some(Short(grid)) = keys.grid {
            layout.parts.push(bounded_grid(grid, keys.sides, name, scope, &key)?);
        }
        for (part, k) in keys.grids.iter().zip(0..) {
            let key = key.at("grids").at(k);
            layout.parts.push(bounded_grid(&part.grid.0, part.sides(), &part.name, scope, &key)?);
        }
        let own_frame = layout.outer_boundary().map(|outer| outer.curve.outline.frame);
        let frame = own_frame.filter(|_| T::HOLES_IN_OWN_FRAME).unwrap_or(frame);
        for (name, key, hole) in keys.holes {
            let (facing, surface) = (Facing::Outward, T::named(T::FIXED));
            let context = OutlineContext { name, key, facing, frame, surface };
            let spacing = |outline: &Outline| Some(layout.shape().background_spacing(outline));
            let hole = OutlineBoundary::new(hole.outline_keys(), context, spacing, scope)?;
            layout.boundaries.extend(hole);
        }
        Ok(layout)
    }

    /// The outline round the medium, if it has one.
    pub fn outer_boundary(&self) -> Option<&OutlineBoundary<T>> {
        self.boundaries.first().filter(|first| first.curve.facing == Facing::Inward)
    }

    /// The medium's grids, with strips that reach `overlap` cells into the background.
    pub fn grids(&self, overlap: f64, scope: &mut Scope) -> Checked<MediumGrids<T>> {
        if let Some(samples) = self.mesh_points.clone() {
            return Ok(MediumGrids::new(Vec::new(), samples));
        }
        if let Some(outer) = self.outer_boundary() {
            let nodes = self.parts[0].grid.cells.map(|cells| cells as f64 + 1.0);
            outer.reserve(nodes[0] * nodes[1], scope)?;
        }
        let shape = self.shape();
        let contact = shape.contact();
        if let Some(error) = contact.or_else(|| shape.misplaced_hole()) {
            return Err(self.blame(error));
        }
        let mut parts = self.parts.clone();
        for (k, boundary) in self.boundaries.iter().enumerate() {
            let background = shape.background_spacing(&boundary.curve.outline);
            parts.push(boundary.strip(background, overlap, &shape.other_walls(k), scope)?);
        }
        let grids: Vec<_> = parts.iter().map(|part| &part.grid).collect();
        let samples = interior_samples(&grids, &shape.boundaries);
        Ok(MediumGrids::new(parts, samples))
    }

    /// One polar grid if the medium is a suitable ring, and otherwise its grids at rest.
    pub fn annulus_or_grids(self, scope: &mut Scope) -> Checked<MediumGrids<T>> {
        let ([_], [outer, inner]) = (&self.parts[..], &self.boundaries[..]) else {
            return self.grids(STILL_OVERLAP, scope);
        };
        let wants_strips = inner.has_own_strip() || outer.has_own_strip();
        let Some(grid) = annulus(&outer.curve, &inner.curve).filter(|_| !wants_strips) else {
            return self.grids(STILL_OVERLAP, scope);
        };
        outer.reserve(grid.cells[0] as f64 * grid.cells[1] as f64, scope)?;
        let samples = interior_samples(&[&grid], &[]);
        let sides = vec![None, None, inner.condition(), outer.condition()];
        let parts = vec![ComponentGrid::new(grid, outer.key.at("outline"), sides)];
        Ok(MediumGrids::new(parts, samples))
    }

    /// A body on or near a wall of this medium, to report in place of a `fault` in the geometry,
    /// since no change of spacing would cure it. A narrow gap is not refused on its own, because
    /// grids that the user lists may resolve it.
    pub fn contact_behind(&self, fault: &Fault) -> Option<Fault> {
        // Only a fault of the geometry has a sketch.
        let shape = fault.sketch.as_ref().map(|_| self.shape())?;
        let (k, error) = shape.contact().or_else(|| shape.near_contact())?;
        Some(self.blame((k, error)))
    }

    fn shape(&self) -> MediumShape<'_> {
        let sides = self.parts.iter().flat_map(ComponentGrid::edges);
        MediumShape {
            grids: self.parts.iter().map(|part| &part.grid).collect(),
            sides: sides.filter(|(_, table, _)| !table.is_overlap()).map(|side| side.0).collect(),
            boundaries: self.boundaries.iter().map(|boundary| &boundary.curve).collect(),
        }
    }

    fn blame(&self, (k, error): BoundaryError) -> Fault {
        self.boundaries[k].key.at("outline").blame(error)
    }
}

/// Refuses keys that do not go together.
pub(in crate::case) fn check_keys<T>(given: &ShapeKeys<T>, has_mesh: bool) -> Checked<()> {
    let ShapeKeys { key, outline_keys, .. } = given;
    let first = |keys: &[(&str, bool)]| keys.iter().find(|key| key.1).map(|found| key.at(found.0));
    let side = first(&Vec::from_iter(
        Side::all::<3>().map(|s| (s.name(), given.sides[s.index()].is_some())),
    ));
    let (grid, outline) = (given.grid.is_some(), outline_keys.outline.is_some());
    let shape = first(&[("grid", grid), ("outline", outline), ("grids", !given.grids.is_empty())]);
    let of_outline = first(&[
        ("spacing", outline_keys.spacing.is_some()),
        ("surface", outline_keys.surface.is_some()),
        ("strip", outline_keys.strip.is_some()),
    ]);
    let refuse = |stray: Option<Key>, predicate: &str, remedy: &str| {
        stray.map_or(Ok(()), |key| Err(key.fault(predicate, remedy)))
    };
    if has_mesh {
        let stray =
            shape.or(side).or(of_outline).or(given.holes.first().map(|hole| hole.1.clone()));
        let remedy = "remove it; a mesh's conditions stand in `boundaries`";
        return refuse(stray, "does not go with [mesh]", remedy);
    }
    let remedy = "on a grid, give `left`, `right`, `bottom` and `top`";
    refuse(first(&[("boundaries", given.has_boundaries)]), "needs a [mesh]", remedy)?;
    let remedy = "add it, as in grid = { cells = [40, 20] }, or give an `outline`";
    refuse(first(&[("grid", shape.is_none())]), "is missing", remedy)?;
    refuse(
        first(&[("outline", grid && outline)]),
        "does not go with `grid`",
        "keep one of the two",
    )?;
    let remedy = "remove it; the condition on an outline is its `surface`";
    refuse(side.filter(|_| !grid), "needs a `grid`", remedy)?;
    refuse(of_outline.filter(|_| !outline), "needs an `outline`", "remove it")
}
