//! Media with outlines or triangles: laid out in the plane, and drawn out along z.

use std::sync::Arc;

use crate::case::domain::{MediumGrids, ShapeKeys};
use crate::case::file::CaseFile;
use crate::case::fluid_side::FluidSideTable;
use crate::case::joined::{Joined, Triangles};
use crate::case::layout::CaseGrids;
use crate::case::sides::{ComponentGrid, SideTable, axis_conditions};
use crate::case::solid_side::SolidSideTable;
use crate::geometry::between;
use crate::grid::{GridSpec, Side};
use crate::grid_file::{Extrusion, GridTable};
use crate::input::{
    Checked, Key, Scope, Short, required, reserve_for_implicit_solids, reserve_nodes,
};
use crate::mesh::{Face, NamedMesh};
use crate::problem::{Freedom, Law, Problem, SolidCells};

/// More cells than this along z would fit no machine.
const MOST_LAYERS: u32 = 1_000_000;

/// The media that are drawn out; `None` for the others.
#[derive(Default)]
pub(super) struct Drawn {
    pub fluid: Option<MediumGrids<FluidSideTable, 3>>,
    pub solids: Vec<Option<MediumGrids<SolidSideTable, 3>>>,
    pub joined: Joined,
}

fn has_interface<T: SideTable>(keys: &ShapeKeys<T>) -> bool {
    let listed = keys.grids.iter().flat_map(|part| part.sides());
    keys.sides.into_iter().chain(listed).flatten().any(|side| side.0.is_interface())
}

impl CaseFile {
    /// Draws out each medium that has or meets an outline of the plane, or a region of the `mesh`.
    pub(super) fn extruded(&self, mesh: Option<&NamedMesh>, scope: &mut Scope) -> Checked<Drawn> {
        let (solids, mut flat) = (self.solids(), self.clone());
        let keys: Vec<_> =
            solids.iter().map(|(name, key, own)| own.shape_keys(name, key, true)).collect();
        let fluid = self.fluid.as_ref().map(|fluid| fluid.shape_keys());
        let is_walled = self.fluid.iter().zip(&fluid).any(|(table, keys)| {
            let is_wet = keys.outline_keys.surface.iter().any(|surface| surface.0.is_interface());
            !(table.has_interface_piece() || has_interface(keys) || is_wet)
        });
        // A solid on a grid stands in a fluid that has no side to meet it.
        let is_immersed = |keys: &ShapeKeys<_>| match keys.grid {
            Some(_) => is_walled && has_interface(keys),
            None => keys.has_plane_outline() || (mesh.is_some() && !keys.has_shape()),
        };
        let is_drawn = |&k: &usize| keys[k].has_plane_outline() || is_immersed(&keys[k]);
        let drawn: Vec<_> = (0..keys.len()).filter(is_drawn).collect();
        let is_open = |keys: &ShapeKeys<_>| keys.grid.is_some_and(|grid| grid.0.is_open());
        let fluid = fluid
            .filter(|own| own.has_plane_outline() || is_open(own) || keys.iter().any(is_immersed));
        let mut all = Drawn { solids: solids.iter().map(|_| None).collect(), ..Drawn::default() };
        if fluid.is_none() && drawn.is_empty() {
            return Ok(all);
        }

        let of_fluid = fluid.as_ref().map(|keys| section(keys, None, scope)).transpose()?;
        flat.fluid = flat.fluid.zip(of_fluid.clone()).map(|(table, own)| table.flattened(own.0));
        let around = of_fluid.map(|own| own.1);
        let of_solid = |&k: &usize| section(&keys[k], around.as_ref(), scope);
        let of_solids = drawn.iter().map(of_solid).collect::<Checked<Vec<_>>>()?;
        flat.map_solids(|index, table| {
            Some(table.flattened(of_solids[drawn.iter().position(|&k| k == index)?].0.clone()))
        });

        let nodes = scope.nodes;
        let mut plane = match flat.lay_out_joined(mesh, scope)? {
            Some((fluid, solids, joined)) => {
                CaseGrids { fluid, solids, joined, wrapped: Vec::new() }
            }
            None if mesh.is_none() => flat.lay_out(None, scope)?,
            None => {
                let remedy =
                    "give the fluid a `grid` or an `outline`, and keep only the solids in the mesh";
                return Err(
                    Key::new("mesh").fault("cannot hold the fluid in three dimensions", remedy)
                );
            }
        };
        scope.nodes = nodes;

        if let Some(((keys, medium), along)) = fluid.zip(plane.fluid).zip(around.as_ref()) {
            all.fluid = Some(drawn_out(medium, &keys, along, scope)?);
            let nodes = plane.joined.nodes() * (along.cells + 1) as f64;
            reserve_nodes(nodes, scope, &keys.key, "change the spacing, or the cells along z")?;
        }
        for (own, (medium, (_, along))) in plane.solids.into_iter().zip(&of_solids).enumerate() {
            let (index, triangles) = (drawn[own], &plane.joined.triangles);
            let (keys, is_joined) = (&keys[index], medium.is_joined);
            if let Some(around) = around.as_ref().filter(|_| is_immersed(keys)) {
                check_depth(along, around, &keys.key)?;
            }
            all.solids[index] = Some(match triangles.iter().find(|filled| filled.0 == own) {
                Some((_, triangles)) => {
                    layered(triangles, (keys, solids[index].2.law()), along, scope)?
                }
                None => MediumGrids { is_joined, ..drawn_out(medium, keys, along, scope)? },
            });
        }
        plane.joined.renumber(&drawn);
        plane.joined.extrusion = around;
        all.joined = plane.joined;
        Ok(all)
    }

    /// Refuses a rigid body that would leave the planes on which its strip ends.
    pub(in crate::case) fn check_ends(
        &self,
        problem: &Problem<3>,
        domain: &CaseGrids<3>,
    ) -> Checked<()> {
        for (index, (solid, (_, key, _))) in problem.solids.iter().zip(self.solids()).enumerate() {
            let leaves = |own: &Freedom<3>| !matches!(own, Freedom::Given(None));
            if domain.joined.immerses(index) && solid.freedoms.iter().skip(2).take(3).any(leaves) {
                let remedy = "add z = \"held\", rotation_x = \"held\" and rotation_y = \"held\"";
                let predicate =
                    "must keep the body in the plane, since it reaches from the back to the front";
                return Err(key.at("motion").fault(predicate, remedy));
            }
        }
        Ok(())
    }
}

/// The table of a medium's grid in the plane, and how the medium is drawn out. A solid that has no grid
/// takes that from the `fluid`, so that their nodes match.
fn section<T>(
    keys: &ShapeKeys<T>,
    fluid: Option<&Extrusion>,
    scope: &mut Scope,
) -> Checked<(Option<GridTable>, Extrusion)> {
    let (key, layers_key) = (keys.key.at("z"), keys.key.at("layers"));
    let range = [GridSpec::<3>::MIN_CELLS as u32 - 1, MOST_LAYERS];
    let layers = keys.layers.as_ref().map(|count| scope.whole(count, &layers_key, range));
    let layers = layers.transpose()?.map(|count| count as usize);
    match (keys.grid, fluid, keys.z) {
        (Some(_), _, Some(_)) => {
            Err(key.fault("does not go with `grid`", "move it into the `grid`"))
        }
        (None, Some(_), Some(_)) => {
            Err(key.fault("is that of the fluid around the body", "remove it"))
        }
        (Some(Short(grid)), ..) => {
            if grid.is_open() {
                required(&layers, &layers_key, "layers = 8, or give the grid its `cells`")?;
            } else if layers.is_some() {
                return Err(
                    layers_key.fault("does not go with `cells`", "make it their third entry")
                );
            }
            grid.flattened(layers, scope, &keys.key.at("grid"))
                .map(|(table, along)| (Some(table), along))
        }
        (None, Some(along), None) => {
            Ok((None, Extrusion { cells: layers.unwrap_or(along.cells), ..along.clone() }))
        }
        (None, None, z) => {
            let z = scope.interval(required(z, &key, "z = [0, 1]")?, &key)?;
            let spacing =
                scope.optional_positive(keys.outline_keys.spacing, &keys.key.at("spacing"))?;
            let fitting = |spacing: f64| {
                ((z[1] - z[0]) / spacing)
                    .round()
                    .clamp(GridSpec::<3>::MIN_CELLS as f64, MOST_LAYERS.into())
                    as usize
            };
            let cells = *required(&layers.or(spacing.map(fitting)), &layers_key, "layers = 8")?;
            Ok((None, Extrusion { height: Arc::new(move |c| between(z, c)), cells }))
        }
    }
}

fn check_depth(own: &Extrusion, fluid: &Extrusion, key: &Key) -> Checked<()> {
    let [own, fluid] = [own, fluid].map(|along| [0.0, 1.0].map(|share| (along.height)(share)));
    let is_same =
        (0..2).all(|end| (own[end] - fluid[end]).abs() <= 1e-9 * (fluid[1] - fluid[0]).abs());
    let remedy = "give it the fluid's `z`; a body that ends within the fluid needs `grids` of your own round it";
    is_same.then_some(()).ok_or_else(|| {
        key.at("grid")
            .fault("stands in the fluid, but does not reach from its back to its front", remedy)
    })
}

fn drawn_out<T: SideTable>(
    plane: MediumGrids<T>,
    keys: &ShapeKeys<T>,
    along: &Extrusion,
    scope: &mut Scope,
) -> Checked<MediumGrids<T, 3>> {
    if along.cells < GridSpec::<3>::MIN_CELLS {
        return Err(keys.key.at("layers").fault("must be at least 3 for a grid", "raise it"));
    }
    let ends = axis_conditions(2, false, keys.sides, &keys.key)?;
    let mut parts: Vec<ComponentGrid<T, 3>> = Vec::new();
    for part in plane.parts {
        let mut grid = along.of(&part.grid);
        let nodes = grid.cells.iter().map(|&cells| cells as f64 + 1.0).product();
        reserve_nodes(nodes, scope, &part.key, "change its spacing, or the cells along z")?;
        grid.periodic[2] = ends[0].is_none();
        let sides = part.sides.into_iter().chain(ends.clone()).collect();
        let ends_on = parts.first().map(|first| first.grid.clone());
        parts.push(ComponentGrid { ends_on, ..ComponentGrid::new(grid, part.key, sides) });
    }
    let heights = [0.0, 0.5, 1.0].map(|share| (along.height)(share));
    let samples = plane.samples.iter().flat_map(|&[x, y]| heights.map(|z| [x, y, z]));
    Ok(MediumGrids::new(parts, samples.collect()))
}

/// Hexahedra over a solid's triangles, each two cells deep.
fn layered(
    Triangles { mesh, conditions }: &Triangles,
    (keys, law): (&ShapeKeys<SolidSideTable>, Law),
    along: &Extrusion,
    scope: &mut Scope,
) -> Checked<MediumGrids<SolidSideTable, 3>> {
    let unfilled = || {
        keys.key.fault(
            "cannot be filled with elements",
            "use a finer `spacing`, or round its sharpest bends",
        )
    };
    let ((section, faces), layers) =
        (mesh.split::<2>().ok_or_else(unfilled)?, along.cells.div_ceil(2));
    let ends = axis_conditions(2, false, keys.sides, &keys.key)?;
    if ends[0].is_none() && layers < 2 {
        return Err(keys
            .key
            .at("layers")
            .fault("must be at least 4 along a periodic axis", "raise it"));
    }
    let nodes = scope.nodes;
    reserve_for_implicit_solids((section.points.len() * 2 * layers) as f64, scope, &keys.key)?;
    scope.nodes = nodes;
    let heights: Vec<_> =
        (0..=2 * layers).map(|k| (along.height)(k as f64 / (2 * layers) as f64)).collect();
    let (cells, count) = (section.drawn_out(&heights, ends[0].is_none()), section.elements.len());

    let in_layers = |faces: Vec<Face>| -> Vec<_> {
        let layer = |k: usize| {
            faces.iter().map(move |&face| Face { element: k * count + face.element, ..face })
        };
        (0..layers).flat_map(layer).collect()
    };
    let end = |(high, condition): (bool, Option<_>)| {
        let (first, side) = (usize::from(high) * (layers - 1) * count, Side { axis: 2, high });
        let faces =
            (first..first + count).map(|element| Face { element, side, is_reversed: false });
        Some((faces.collect(), condition?))
    };
    if let Some((_, key)) = ends.iter().flatten().find(|end| end.0.is_interface()) {
        return Err(
            key.fault("cannot be an interface of a solid that is drawn out", "choose another type")
        );
    }
    let round = faces.into_iter().map(in_layers).zip(conditions.iter().map(|own| own.0.clone()));
    let parts = round.chain([false, true].into_iter().zip(ends).filter_map(end));
    let boundaries = parts
        .map(|(faces, (table, key))| {
            table.on_faces((&cells, &faces), law, scope, &key).map(|condition| (faces, condition))
        })
        .collect::<Checked<_>>()?;
    Ok(MediumGrids::of_cells(SolidCells { mesh: Arc::new(cells), boundaries }))
}
