//! The walls and the bodies of a case, as lines in the plane.

use super::background::{background, is_left_open};
use super::body::{BACKGROUND_RATIO, Body};
use crate::case::domain::ShapeKeys;
use crate::case::file::CaseFile;
use crate::case::fluid_side::FluidSideTable;
use crate::case::sides::{ComponentGrid, SideTable};
use crate::geometry::joined::{Line, Path, clip};
use crate::geometry::outline::contact::Segment;
use crate::geometry::{Edge, Point, Sketch, arc_lengths, distance, perimeter, spacing_near};
use crate::grid::Side;
use crate::input::{Checked, Fault, Key, Scope, reserve_nodes};
use crate::mesh::NamedMesh;
use crate::message::show_point;

/// An edge of a medium's boundary is owned by a wall or a body. The walls are numbered first.
pub(super) struct Scene {
    pub background: Option<ComponentGrid<FluidSideTable>>,
    /// The sides of the background that bound the fluid, in the order of [`Side::all`].
    pub walls: Vec<Line>,
    /// Any outline of the fluid comes first, and then the obstacles.
    pub bodies: Vec<Body>,
}

impl Scene {
    /// `None` if nothing in the case needs joining.
    pub fn new(
        file: &CaseFile,
        mesh: Option<&NamedMesh>,
        scope: &mut Scope,
    ) -> Checked<Option<Self>> {
        let keys = file.fluid.as_ref().map(|fluid| fluid.shape_keys());
        let has_own_shape =
            |keys: &ShapeKeys<_>| keys.grid.is_some() || keys.outline_keys.outline.is_some();
        let is_galerkin = file.coupling.scheme.is_galerkin();
        let is_mesh_of_all = mesh.is_some_and(|mesh| {
            is_galerkin
                || mesh.regions.iter().any(|region| region.0 == "fluid")
                || !keys.iter().all(has_own_shape)
        });
        if is_mesh_of_all || !keys.iter().all(|keys| has_own_shape(keys) && keys.grids.is_empty()) {
            return Ok(None);
        }

        let (mut bodies, mut rim) = (Vec::new(), None);
        let mut meets_sides = file.fluid.iter().any(|fluid| fluid.has_interface_piece());
        if let Some(keys) = &keys {
            if let Some((body, outline)) =
                Body::fixed("fluid", &keys.key, &keys.outline_keys, scope)?
            {
                bodies.push(body);
                rim = Some(outline);
            }
            for (name, key, hole) in &keys.holes {
                bodies.extend(
                    Body::fixed(name, key, &hole.outline_keys(), scope)?.map(|found| found.0),
                );
            }
            let sides = keys.sides.iter().copied().flatten().map(|side| &side.0);
            meets_sides |= sides
                .chain(bodies.iter().flat_map(|body| &body.surface))
                .any(SideTable::is_interface);
        }
        for (index, (name, key, table)) in file.solids().into_iter().enumerate() {
            let own = table.shape_keys(name, &key, keys.is_some());
            let body = Body::of_solid(own, table, (mesh, meets_sides, keys.is_some()), scope)?;
            bodies.extend(body.map(|body| Body { solid: Some(index), ..body }));
        }
        let is_open =
            keys.as_ref().map(|keys| is_left_open(keys, scope)).transpose()? == Some(true);
        if bodies.is_empty()
            && !(is_open && keys.iter().any(|keys| keys.outline_keys.spacing.is_some()))
        {
            return Ok(None);
        }

        let mut scene = Self { background: None, walls: Vec::new(), bodies };
        if let Some((table, keys)) = file.fluid.as_ref().zip(keys) {
            let common =
                scope.optional_positive(keys.outline_keys.spacing, &keys.key.at("spacing"))?;
            for body in scene.bodies.iter_mut().filter(|body| !body.has_spacing) {
                body.spacing = common.map_or(body.spacing, |spacing| spacing / BACKGROUND_RATIO);
            }
            let grid = background(table, keys, rim, &scene.bodies, scope)?;
            for body in scene.bodies.iter_mut().filter(|body| !body.has_spacing) {
                let points = body.line.points.iter().step_by(body.line.points.len().div_ceil(32));
                body.spacing =
                    body.spacing.min(spacing_near(&grid.grid, &Vec::from_iter(points.copied())));
            }
            if !scene.has_rim() {
                let wall = |side| Line { points: Edge { grid: &grid.grid, side }.nodes() };
                scene.walls = Side::all::<2>().map(wall).collect();
            }
            scene.background = Some(grid);
        }
        let is_meshed =
            is_galerkin && file.exact.is_none() && scene.bodies.iter().any(|body| body.is_wet);
        if !(is_open
            || is_meshed
            || scene.bodies.iter().any(|body| body.is_special)
            || scene.has_contact())
        {
            return Ok(None);
        }
        scene.check(file, scope).map(|()| Some(scene))
    }

    fn has_contact(&self) -> bool {
        let walls = || {
            self.walls.iter().flat_map(|wall| wall.points.windows(2)).map(|ends| [ends[0], ends[1]])
        };
        self.bodies.iter().enumerate().filter(|(_, body)| body.is_wet).any(|(k, body)| {
            let fixed = self.bodies[..k].iter().filter(|other| other.solid.is_none());
            let others = || walls().chain(fixed.clone().flat_map(Body::segments));
            // A body that touches at one place only has nothing to be held by.
            body.touches(others()).is_some_and(|first| {
                let is_apart =
                    |ends: &Segment| ends.iter().all(|&x| distance(x, first) > body.spacing);
                body.touches(others().filter(is_apart)).is_some()
            })
        })
    }

    fn check(&self, file: &CaseFile, scope: &mut Scope) -> Checked<()> {
        if file.exact.is_some() {
            let predicate =
                "does not go with bodies that are joined, sharp, meshed or without a spacing";
            return Err(Key::new("exact")
                .fault(predicate, "remove it, or give smooth outlines with a `spacing`"));
        }
        for (k, body) in self.bodies.iter().enumerate() {
            let cells = arc_lengths(&body.line.points)[body.line.points.len() - 1] / body.spacing;
            // Its strip has some sixteen layers.
            reserve_nodes(16.0 * cells, scope, &body.key.at("spacing"), "make the spacing larger")?;
            if let Some(surface) = &body.surface
                && (surface.is_interface() || surface.is_periodic() || surface.is_overlap())
            {
                let predicate = "cannot be of this type among bodies that are joined or sharp";
                return Err(body.key.at("surface").fault(predicate, "make it a \"wall\""));
            }
            for other in self.bodies[..k].iter().filter(|other| other.solid.is_some()) {
                if let Some(x) = body.touches(other.segments()) {
                    let predicate = format!(
                        "touches {} at {}, and two solids cannot be joined",
                        other.shape_key,
                        show_point(x)
                    );
                    let remedy = "make one of them an obstacle, give both one outline, or part them by five cells";
                    return Err(self.fault(&body.shape_key, &predicate, remedy, x));
                }
            }
        }
        Ok(())
    }

    /// Whether an outline holds the fluid.
    pub fn has_rim(&self) -> bool {
        self.bodies.first().is_some_and(|first| first.solid.is_none() && first.key.0.len() == 1)
    }

    /// The closed line round the fluid and all in it.
    pub fn domain(&self) -> Option<Vec<Point>> {
        let background = self.background.as_ref()?;
        Some(if self.has_rim() {
            self.bodies[0].line.points.clone()
        } else {
            perimeter(&background.grid)
        })
    }

    pub fn lines(&self) -> Vec<&Line> {
        self.walls.iter().chain(self.bodies.iter().map(|body| &body.line)).collect()
    }

    /// The body that owns an edge; `None` for a wall.
    pub fn body(&self, owner: usize) -> Option<&Body> {
        self.bodies.get(owner.checked_sub(self.walls.len())?)
    }

    /// The outer boundary of the fluid, and then that of each hole.
    pub fn fluid_boundary(&self) -> Checked<Vec<Path>> {
        let inner = || {
            self.bodies
                .iter()
                .enumerate()
                .skip(usize::from(self.has_rim()))
                .filter(|pair| pair.1.is_wet)
        };
        let removed: Vec<_> = inner().map(|(_, body)| &body.line.points[..]).collect();
        let mut parts = clip(&[&self.domain().unwrap_or_default()], &removed, &self.lines());
        parts.sort_by_key(|part| part[0].owners.len());
        let [boundary] = &parts[..] else {
            let (predicate, x) = match parts.first() {
                Some(part) => ("is cut into separate parts by its bodies", part[0].points[0]),
                None => ("is wholly covered by its bodies", removed[0][0]),
            };
            let remedy =
                "leave a gap of five cells, or fill the part that is shut in with an obstacle";
            return Err(self.fault(
                &Key::new("fluid"),
                &format!("{predicate}, as at {}", show_point(x)),
                remedy,
                x,
            ));
        };
        let is_seen =
            |k: usize| boundary.iter().any(|path| path.owners.contains(&(self.walls.len() + k)));
        match inner().find(|&(k, _)| !is_seen(k)) {
            Some((_, body)) => {
                let (predicate, remedy) = (
                    "lies outside the fluid, or inside another body",
                    "change its `centre` or its size",
                );
                Err(self.fault(&body.shape_key, predicate, remedy, body.line.points[0]))
            }
            None => Ok(boundary.clone()),
        }
    }

    /// A refusal with a drawing of all the lines, and of the place `x`.
    pub fn fault(&self, key: &Key, predicate: &str, remedy: &str, x: Point) -> Fault {
        let segments = self
            .lines()
            .into_iter()
            .flat_map(|line| line.points.windows(2))
            .map(|ends| [ends[0], ends[1]]);
        key.fault(predicate, remedy).sketched(Sketch::at(x).segments(segments))
    }
}
