//! One mesh of the fluid and its bodies, for the finite-element schemes.

use super::filling::Condition;
use super::scene::Scene;
use crate::case::fluid_side::FluidSideTable;
use crate::case::sides::SideTable;
use crate::diagnosis::Diagnosis;
use crate::geometry::joined::{Path, SmoothPart, smooth_parts};
use crate::geometry::outline::contact::bounds;
use crate::geometry::{Point, Polyline, expected_vertices, triangulate};
use crate::grid::Side;
use crate::input::{Checked, Fault, Key, Scope, reserve_for_elements};
use crate::mesh::{NamedMesh, Region};
use crate::problem::{Boundary, FluidSide, MeshSpec, Problem};

/// The length of an edge on a body and far from all, in units of the bodies' spacing. A quadratic
/// triangle has two intervals along an edge.
const EDGE_LENGTHS: [f64; 2] = [2.0, 12.0];
/// How fast the edges along the walls grow with the distance from a body, as within the mesh.
const GROWTH: f64 = 0.2;
/// The most that an outline turns along an edge, in radians. The edges are straight, and the polygon
/// then has 0.2% less area than a circle.
const GREATEST_TURN: f64 = 0.11;

pub(super) struct WholeMesh {
    mesh: NamedMesh,
    regions: Vec<Region>,
    /// For each of the mesh's boundaries.
    sources: Vec<Source>,
}

enum Source {
    /// The side of the fluid's grid with this index.
    Side(usize),
    Fluid(FluidSideTable, Key),
    Solid(Condition),
}

fn refusal(Diagnosis { cause, .. }: Diagnosis) -> Fault {
    let remedy =
        "use a finer `spacing`; a solid on a `grid` must touch a wall along its whole dry side";
    Key::new("coupling")
        .at("scheme")
        .fault(format!("needs a mesh, which cannot be made: {cause}"), remedy)
}

impl WholeMesh {
    /// `solids` is their count.
    pub fn new(
        scene: &Scene,
        boundary: &[Path],
        solids: usize,
        scope: &mut Scope,
    ) -> Checked<Self> {
        let wet = || scene.bodies.iter().enumerate().filter(|(_, body)| body.is_wet);
        if wet().filter(|(_, body)| body.solid.is_some()).count() < solids || wet().next().is_none()
        {
            let predicate = "can mesh only bodies that stand in the fluid";
            return Err(Key::new("coupling")
                .at("scheme")
                .fault(predicate, "describe the geometry in [mesh]"));
        }
        let boxes: Vec<_> =
            wet().map(|(_, body)| (bounds(&body.line.points), body.spacing)).collect();
        let far = EDGE_LENGTHS[1] * boxes.iter().map(|own| own.1).fold(0.0, f64::max);
        let size = |x: Point| {
            let beside = |&([low, high], spacing): &([Point; 2], f64)| {
                let [dx, dy] = [0, 1].map(|c| (low[c] - x[c]).max(x[c] - high[c]).max(0.0));
                EDGE_LENGTHS[0] * spacing + GROWTH * dx.hypot(dy)
            };
            boxes.iter().map(beside).fold(far, f64::min)
        };
        let divided = |boundary: &[Path]| -> Vec<SmoothPart> {
            boundary
                .iter()
                .flat_map(|path| smooth_parts(path, |_, x| size(x), GREATEST_TURN))
                .collect()
        };
        let (mut outlines, mut sources, mut regions) =
            (Vec::<Polyline>::new(), Vec::new(), vec![Region::Fluid]);
        let mut add = |name: &str, part: &SmoothPart, source: Source| {
            if outlines.iter().all(|outline| outline.name != name) {
                sources.push(source);
            }
            outlines.push(Polyline { name: name.into(), points: part.points() });
        };

        let fluid_parts = divided(boundary);
        let mut seeds = vec![("fluid".to_owned(), fluid_parts[0].beside(true))];
        for part in &fluid_parts {
            match scene.body(part.owner) {
                None => add(
                    Side::all::<2>().nth(part.owner).map_or("", Side::name),
                    part,
                    Source::Side(part.owner),
                ),
                Some(body) => body.surface.iter().for_each(|table| {
                    add(&body.name, part, Source::Fluid(table.clone(), body.key.at("surface")))
                }),
            }
        }
        for (index, body) in wet().filter(|(_, body)| body.solid.is_some()) {
            let (boundary, conditions) = scene.solid_boundary(index)?;
            let wetted =
                conditions.iter().rfind(|condition| condition.0.is_interface()).expect("it is wet");
            let shared =
                || fluid_parts.iter().filter(|part| part.owner == scene.walls.len() + index);
            shared().for_each(|part| add(&body.name, part, Source::Solid(wetted.clone())));
            for part in
                divided(&boundary).iter().filter(|part| !conditions[part.owner].0.is_interface())
            {
                add(
                    &conditions[part.owner].1.to_string(),
                    part,
                    Source::Solid(conditions[part.owner].clone()),
                );
            }
            seeds.extend(shared().next().map(|part| (body.name.clone(), part.beside(false))));
            regions.extend(body.solid.map(Region::Solid));
        }
        let key = Key::new("coupling").at("scheme");
        reserve_for_elements(
            expected_vertices(&outlines, far),
            scope,
            &key,
            "make the spacing larger",
        )?;
        Ok(Self { mesh: triangulate(&outlines, &seeds, far).map_err(refusal)?, regions, sources })
    }

    pub fn attach(&self, problem: &mut Problem<2>, scope: &mut Scope) -> Checked<()> {
        let fluid = problem.fluid.as_mut().expect("a whole mesh has a fluid");
        let mut boundaries = Vec::new();
        for ((name, edges), source) in self.mesh.boundaries.iter().zip(&self.sources) {
            let nodes: Vec<_> = edges.iter().flatten().map(|&k| self.mesh.points[k]).collect();
            let mut boundary = Boundary::default();
            match source {
                &Source::Side(side) => boundary.fluid = Some(fluid.grids[0].sides[side].clone()),
                Source::Fluid(table, key) => {
                    boundary.fluid = Some(table.build(&nodes, None, scope, key)?)
                }
                Source::Solid((table, key)) => {
                    let (condition, load) = table.on_mesh(&nodes, scope, key)?;
                    (boundary.solid, boundary.load) =
                        ((!table.is_interface()).then_some(condition), load);
                }
            }
            if matches!(
                boundary.fluid,
                Some(FluidSide::Periodic | FluidSide::Overlap | FluidSide::Pieces(_))
            ) {
                let predicate =
                    "is periodic or in pieces, which this scheme cannot mesh round bodies";
                return Err(Key::new("fluid").at(name).fault(predicate, "use \"amp\""));
            }
            boundaries.push(boundary);
        }
        fluid.grids.clear();
        problem.solids.iter_mut().for_each(|solid| solid.grids.clear());
        let spec = MeshSpec { mesh: self.mesh.clone(), regions: self.regions.clone(), boundaries };
        spec.connect().map_err(refusal)?;
        problem.mesh = Some(spec);
        Ok(())
    }
}
