//! An obstacle or a solid among joined bodies, as a line in the plane.

use super::filling::{Filling, mesh_region};
use crate::case::domain::{OutlineKeys, ShapeKeys, StripTable, check_keys};
use crate::case::fluid_side::FluidSideTable;
use crate::case::sides::{SideTable, bounded_grid};
use crate::case::solid::SolidTable;
use crate::case::solid_side::SolidSideTable;
use crate::geometry::joined::Line;
use crate::geometry::outline::contact::{Segment, approach};
use crate::geometry::outline::{Frame, Outline};
use crate::geometry::{Point, arc_lengths, perimeter};
use crate::input::{Checked, Key, Scope, Short};
use crate::mesh::NamedMesh;

/// The cells round a body that has no spacing. A circle's drag is then within a few tenths of a per
/// cent at Reynolds numbers up to some hundreds.
const USUAL_CELLS: f64 = 128.0;
/// The background's spacing over a body's, where one follows from the other. The strip's layers grow
/// from the body's to it.
pub(super) const BACKGROUND_RATIO: f64 = 1.5;
/// Lines touch if they come within this share of a body's perimeter, as rounding may leave them.
const TOUCHING: f64 = 1e-9;

/// An obstacle, a solid, or the outline that holds the fluid.
pub(super) struct Body {
    pub name: String,
    /// The key of its table, and that of its shape.
    pub key: Key,
    pub shape_key: Key,
    pub line: Line,
    pub spacing: f64,
    /// Whether the case gives that spacing.
    pub has_spacing: bool,
    /// Whether it can only be gridded as a joined body.
    pub is_special: bool,
    pub is_wet: bool,
    pub strip: (StripTable, Key),
    /// The condition on an obstacle, or on the outline of the fluid.
    pub surface: Option<FluidSideTable>,
    /// A solid's index, and how it is filled.
    pub solid: Option<usize>,
    pub filling: Option<Filling>,
}

impl Body {
    fn new(name: &str, key: &Key, shape: &str, points: Vec<Point>) -> Self {
        let spacing = arc_lengths(&points)[points.len() - 1] / USUAL_CELLS;
        Self {
            name: name.into(),
            key: key.clone(),
            shape_key: key.at(shape),
            line: Line { points },
            spacing,
            has_spacing: false,
            is_special: true,
            is_wet: true,
            strip: (StripTable::default(), key.at("strip")),
            surface: None,
            solid: None,
            filling: None,
        }
    }

    /// The body and its outline, if the keys have one.
    fn within<T>(
        name: &str,
        key: &Key,
        keys: &OutlineKeys<T>,
        scope: &mut Scope,
    ) -> Checked<Option<(Self, Outline)>> {
        let Some(Short(table)) = keys.outline else { return Ok(None) };
        let outline = table.build(Frame::default(), scope, &key.at("outline"))?;
        let mut body = Self::new(name, key, "outline", outline.line());
        let spacing = scope.optional_positive(keys.spacing, &key.at("spacing"))?;
        (body.spacing, body.has_spacing) = (spacing.unwrap_or(body.spacing), spacing.is_some());
        (body.is_special, body.strip.0) =
            (outline.is_sharp(), keys.strip.clone().unwrap_or_default());
        Ok(Some((body, outline)))
    }

    pub fn fixed(
        name: &str,
        key: &Key,
        keys: &OutlineKeys<FluidSideTable>,
        scope: &mut Scope,
    ) -> Checked<Option<(Self, Outline)>> {
        let surface =
            keys.surface.clone().map_or(FluidSideTable::named("wall"), |Short(given)| given);
        let with_surface = |(body, outline)| (Self { surface: Some(surface), ..body }, outline);
        Ok(Self::within(name, key, keys, scope)?.map(with_surface))
    }

    /// `None` for a solid on grids, unless the fluid has no side that could meet them.
    pub fn of_solid(
        keys: ShapeKeys<SolidSideTable>,
        table: &SolidTable,
        (mesh, meets_sides, in_fluid): (Option<&NamedMesh>, bool, bool),
        scope: &mut Scope,
    ) -> Checked<Option<Self>> {
        let (name, key) = (keys.name, &keys.key);
        let is_interface =
            |side: &&Option<Short<SolidSideTable>>| side.iter().any(|side| side.0.is_interface());
        let mesh = mesh.filter(|_| !keys.has_shape());
        check_keys(&keys, mesh.is_some())?;
        let mut body = if let Some(mesh) = mesh {
            let (filling, line) = mesh_region(mesh, name)?;
            Self {
                filling: Some(filling),
                is_wet: in_fluid,
                ..Self::new(name, key, "boundaries", line)
            }
        } else if let Some((body, outline)) = Self::within(name, key, &keys.outline_keys, scope)? {
            let surface = keys
                .outline_keys
                .surface
                .clone()
                .map_or(keys.surface.clone(), |Short(given)| given);
            let is_wet = in_fluid && surface.is_interface();
            let (filling, is_sharp) =
                Filling::of_outline(&keys, table, surface, outline.frame, scope)?;
            // In space, elements cannot fill a solid's own strips.
            let needs_triangles = scope.dimension == 3 && table.asks_for_elements();
            let is_special = body.is_special || is_sharp || !body.has_spacing || needs_triangles;
            Self { filling: Some(filling), is_wet, is_special, ..body }
        } else if let (Some(Short(grid)), [], []) = (keys.grid, keys.grids, &keys.holes[..])
            && in_fluid
            && !meets_sides
            && keys.sides.iter().any(is_interface)
        {
            let part = bounded_grid(grid, keys.sides, name, scope, key)?;
            if part.grid.periodic.contains(&true) {
                return Ok(None);
            }
            let mut line = perimeter(&part.grid);
            line.dedup();
            Self {
                filling: Some(Filling::Grid(Box::new(part))),
                ..Self::new(name, key, "grid", line)
            }
        } else {
            return Ok(None);
        };
        body.strip = (table.fluid_strip.clone().unwrap_or_default(), key.at("fluid_strip"));
        Ok(Some(body))
    }

    pub fn segments(&self) -> impl Iterator<Item = Segment> {
        self.line.points.windows(2).map(|ends| [ends[0], ends[1]])
    }

    pub fn touches(&self, others: impl Iterator<Item = Segment>) -> Option<Point> {
        let line = &self.line.points;
        approach(
            &line[1..],
            &others.collect::<Vec<_>>(),
            TOUCHING * arc_lengths(line)[line.len() - 1],
        )
    }
}
