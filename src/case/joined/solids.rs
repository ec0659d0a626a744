//! The triangles of a solid that is cut from an outline or taken from a mesh.

use std::collections::BTreeSet;

use super::body::Body;
use super::filling::{Condition, Filling};
use super::scene::Scene;
use crate::case::domain::MediumGrids;
use crate::case::mesh::find_boundary;
use crate::case::sides::SideTable;
use crate::case::solid::SolidTable;
use crate::case::solid_side::SolidSideTable;
use crate::diagnosis::Diagnosis;
use crate::geometry::joined::{Line, Path, SmoothPart, clip, smooth_parts};
use crate::geometry::{Edge, Point, Polyline, samples, triangulate};
use crate::grid::Side;
use crate::input::{Checked, Scope, Short, reserve_for_implicit_solids};
use crate::mesh::{NamedMesh, area};
use crate::problem::{Law, MeshBoundary, SolidMesh, SolidSide};

/// A triangle's edge is as long as the body is thick, within these multiples of the spacing. It
/// holds four intervals between nodes, and quadratic elements need fewer of those than differences.
const EDGE_LENGTHS: [f64; 2] = [4.0, 10.0];
/// The most that the outline turns along one edge, in radians, as with twelve edges round a circle.
const GREATEST_TURN: f64 = 0.52;
/// The points on each edge from which the outline's normal is taken.
const NORMALS_PER_EDGE: usize = 32;

/// The triangles of a solid, whose boundaries have no conditions yet, since those depend on the dimension.
pub(in crate::case) struct Triangles {
    pub mesh: SolidMesh<2>,
    /// For each boundary its table, and short edges along it that have the solid on their left.
    pub conditions: Vec<(Condition, Vec<[Point; 2]>)>,
}

impl Triangles {
    fn new(points: Vec<Point>, triangles: Vec<[usize; 3]>) -> Self {
        Self {
            mesh: SolidMesh { points, triangles, boundaries: Vec::new() },
            conditions: Vec::new(),
        }
    }

    fn add(
        &mut self,
        edges: Vec<[usize; 2]>,
        curve: Option<SmoothPart>,
        condition: Condition,
        places: Vec<[Point; 2]>,
    ) {
        self.mesh.boundaries.push(MeshBoundary { edges, curve, condition: SolidSide::Interface });
        self.conditions.push((condition, places));
    }

    pub fn in_plane(mut self, law: Law, scope: &mut Scope) -> Checked<SolidMesh<2>> {
        for (boundary, ((table, key), places)) in
            self.mesh.boundaries.iter_mut().zip(self.conditions)
        {
            boundary.condition = table.on_edges(places, law, scope, &key)?;
        }
        Ok(self.mesh)
    }
}

impl Scene {
    /// The boundary of the solid that is the `index`th body, and the condition for each owner of an edge.
    pub fn solid_boundary(&self, index: usize) -> Checked<(Vec<Path>, Vec<Condition>)> {
        let body = &self.bodies[index];
        let (mut lines, mut conditions, mut removed): (Vec<&Line>, Vec<_>, Vec<&[Point]>) =
            Default::default();
        let (domain, sides);
        let mut kept = vec![&body.line.points[..]];
        match &body.filling {
            Some(Filling::Outline { surface, cut, holes }) => {
                domain = self.domain().filter(|_| body.is_wet);
                if let Some(domain) = &domain {
                    let fixed = || {
                        self.bodies
                            .iter()
                            .filter(|other| other.solid.is_none())
                            .map(|other| &other.line)
                    };
                    kept.push(domain);
                    lines.extend(self.walls.iter().chain(fixed()));
                    removed.extend(
                        fixed().skip(usize::from(self.has_rim())).map(|line| &line.points[..]),
                    );
                }
                conditions.resize(lines.len(), (**cut).clone());
                for (line, condition) in
                    holes.iter().map(|hole| (&hole.0, &hole.1)).chain([(&body.line, &**surface)])
                {
                    lines.push(line);
                    conditions.push(condition.clone());
                }
                removed.extend(holes.iter().map(|hole| &hole.0.points[..]));
            }
            Some(Filling::Grid(part)) => {
                sides = Vec::from_iter(
                    Side::all::<2>()
                        .map(|side| Line { points: Edge { grid: &part.grid, side }.nodes() }),
                );
                lines.extend(&sides);
                conditions.extend(part.sides.iter().flatten().cloned());
            }
            _ => unreachable!("a solid from a mesh has its boundary already"),
        }
        let mut parts = clip(&kept, &removed, &lines);
        if parts.len() != 1 {
            let (predicate, x) = match parts.last() {
                Some(part) => ("is cut into separate parts", part[0].points[0]),
                None => ("lies outside the fluid, or inside another body", body.line.points[0]),
            };
            return Err(self.fault(
                &body.shape_key,
                predicate,
                "change its `centre` or its size, or give each part a solid of its own",
                x,
            ));
        }
        Ok((parts.remove(0), conditions))
    }

    /// The shape of the solid that is the `index`th body. It has no triangles if it `is_meshed` with the fluid.
    pub fn solid(
        &self,
        index: usize,
        table: &SolidTable,
        is_meshed: bool,
        scope: &mut Scope,
    ) -> Checked<(MediumGrids<SolidSideTable>, Option<Triangles>)> {
        let body = &self.bodies[index];
        let (parts, mesh) = match &body.filling {
            Some(Filling::Outline { holes, .. }) => {
                let (boundary, conditions) = self.solid_boundary(index)?;
                check_outline(body, table, &boundary, &conditions, holes.len())?;
                (
                    Vec::new(),
                    (!is_meshed)
                        .then(|| triangles(body, &boundary, &conditions, scope))
                        .transpose()?,
                )
            }
            Some(Filling::Mesh(mesh, outer)) => {
                (Vec::new(), Some(from_mesh(body, table, mesh, outer)?))
            }
            Some(Filling::Grid(part)) => {
                if let Some((_, _, key)) =
                    part.edges().find(|(_, side, _)| side.is_interface() && side.has_load())
                {
                    return Err(key.fault(
                        "cannot bear a load where the grid stands in the fluid",
                        "describe the solid by an `outline`",
                    ));
                }
                (vec![(**part).clone()], None)
            }
            None => unreachable!("an obstacle is no solid"),
        };
        if !matches!(body.filling, Some(Filling::Outline { .. })) {
            table.refuse_cut(&body.key)?;
        }
        let points = match (&mesh, parts.first()) {
            (Some(own), _) => own.mesh.points.clone(),
            (_, part) => part.map(|part| samples(&part.grid)).unwrap_or_default(),
        };
        Ok((MediumGrids { is_joined: true, ..MediumGrids::new(parts, points) }, mesh))
    }
}

/// Refuses the keys that an outline which is filled with triangles would ignore.
fn check_outline(
    body: &Body,
    table: &SolidTable,
    boundary: &[Path],
    conditions: &[Condition],
    holes: usize,
) -> Checked<()> {
    let (keys, first_hole) =
        (table.shape_keys(&body.name, &body.key, true), conditions.len() - 1 - holes);
    let is_used = |owner: usize| boundary.iter().any(|path| path.owners.contains(&owner));
    let strips = keys.holes.iter().map(|(_, key, hole)| (key, hole.outline_keys().strip));
    if let Some((key, _)) =
        strips.chain([(&body.key, keys.outline_keys.strip)]).find(|strip| strip.1.is_some())
    {
        return Err(key
            .at("strip")
            .fault("is for a solid on grids, and this one is filled with triangles", "remove it"));
    }
    if let Some((_, key, _)) =
        keys.holes.iter().zip(first_hole..).find(|hole| !is_used(hole.1)).map(|hole| hole.0)
    {
        return Err(key.at("outline").fault(
            "lies outside its solid",
            "change its `centre`, which is measured in the frame of the solid's outline",
        ));
    }
    if let Some((_, key)) =
        conditions[..conditions.len() - 1].iter().find(|condition| condition.0.is_interface())
    {
        return Err(key.fault(
            "cannot be an interface of a solid that is joined or sharp",
            "choose another type",
        ));
    }
    match (0..first_hole).find(|&owner| is_used(owner)).map(|owner| &conditions[owner]) {
        None => table.refuse_cut(&body.key),
        Some((cut, key)) if !cut.is_held() => Err(key.fault(
            "must hold the solid, since the fluid's wall cannot follow it",
            "make it \"clamped\" or \"displacement\"",
        )),
        Some(_) => Ok(()),
    }
}

fn triangles(
    body: &Body,
    boundary: &[Path],
    conditions: &[Condition],
    scope: &mut Scope,
) -> Checked<Triangles> {
    let edges = || boundary.iter().flat_map(|path| path.points.windows(2));
    let volume: f64 = edges().map(|ends| area([boundary[0].points[0], ends[0], ends[1]])).sum();
    let length: f64 = boundary.iter().map(|path| path.lengths()[path.owners.len()]).sum();
    let size = (2.0 * volume / length)
        .clamp(EDGE_LENGTHS[0] * body.spacing, EDGE_LENGTHS[1] * body.spacing);
    // The mesher lays its first squares over the whole box round the body.
    reserve_for_implicit_solids((length / size).powi(2) / 16.0, scope, &body.key.at("spacing"))?;
    let parts: Vec<_> =
        boundary.iter().flat_map(|path| smooth_parts(path, |_, _| size, GREATEST_TURN)).collect();
    let outline =
        |(k, part): (usize, &SmoothPart)| Polyline { name: k.to_string(), points: part.points() };
    let outlines: Vec<_> = parts.iter().enumerate().map(outline).collect();
    let refusal = |Diagnosis { cause, .. }| {
        body.shape_key
            .fault(format!("cannot be filled with triangles: {cause}"), "use a finer `spacing`")
    };
    let mut mesh = triangulate(&outlines, &[(body.name.clone(), parts[0].beside(true))], size)
        .map_err(refusal)?;
    let mut filled = Triangles::new(mesh.points, mesh.regions.remove(0).1);
    for (part, (_, edges)) in parts.into_iter().zip(mesh.boundaries) {
        let (condition, count) = (conditions[part.owner].clone(), NORMALS_PER_EDGE * edges.len());
        let fine =
            (0..count).map(|k| [k, k + 1].map(|k| part.at(k as f64 / count as f64))).collect();
        let is_whole = edges.len() + 1 == part.points().len();
        filled.add(edges, is_whole.then_some(part), condition, fine);
    }
    Ok(filled)
}

/// An outer edge with no condition is an interface, or free if the case has no fluid.
fn from_mesh(
    body: &Body,
    table: &SolidTable,
    mesh: &NamedMesh,
    outer: &BTreeSet<[usize; 2]>,
) -> Checked<Triangles> {
    let (mut left, mut filled) =
        (outer.clone(), Triangles::new(mesh.points.clone(), mesh.regions[0].1.clone()));
    let mut add = |edges: Vec<[usize; 2]>, condition: Condition| {
        let places = edges.iter().map(|ends| ends.map(|k| mesh.points[k])).collect();
        filled.add(edges, None, condition, places);
    };
    for (name, Short(condition)) in &table.boundaries {
        let key = body.key.at("boundaries").at(name);
        let named = &mesh.boundaries[find_boundary(mesh, name, &key)?].1;
        let edges: Vec<_> = named
            .iter()
            .filter_map(|&[a, b]| left.take(&[a, b]).or_else(|| left.take(&[b, a])))
            .collect();
        if edges.len() < named.len() {
            let predicate =
                "has edges that do not bound this solid, or that have a condition already";
            return Err(
                key.fault(predicate, "give each part of the solid's boundary a group of its own")
            );
        }
        add(edges, (condition.clone(), key));
    }
    let rest = SolidSideTable::named(if body.is_wet { "interface" } else { "free" });
    add(left.into_iter().collect(), (rest, body.key.clone()));
    Ok(filled)
}
