//! The grids of a case in three dimensions.
//!
//! Grid tables are built in space. Outlines are laid out in the plane and then drawn out along z.
//! Spheres and ellipsoids get two patches each, and a solid may be a volume of a mesh.

mod bodies;
mod extruded;
mod meshed;

use super::domain::{MediumGrids, ShapeKeys, check_keys};
use super::file::CaseFile;
use super::layout::CaseGrids;
use super::sides::{ComponentGrid, SideTable, SideTables, with_sides};
use crate::formats::Gmsh;
use crate::geometry::samples;
use crate::grid::Side;
use crate::grid_file::GridTable;
use crate::input::{Checked, Key, Scope, Short};
use extruded::Drawn;

impl CaseFile {
    /// Three if any grid or body lies in space.
    pub fn dimension(&self) -> usize {
        fn is_spatial<T>(keys: ShapeKeys<T>) -> bool {
            let mut grids = keys.grid.into_iter().chain(keys.grids.iter().map(|part| &part.grid));
            keys.z.is_some() || grids.any(|grid| grid.0.is_spatial()) || keys.ellipsoid().is_some()
        }
        let mut solids = self.solids().into_iter();
        let is_spatial = self.fluid.iter().any(|fluid| is_spatial(fluid.shape_keys()))
            || self.mesh.as_ref().is_some_and(|mesh| mesh.has_volumes())
            || solids.any(|(name, key, solid)| is_spatial(solid.shape_keys(name, &key, true)));
        2 + usize::from(is_spatial)
    }

    pub fn lay_out_space(&self, scope: &mut Scope) -> Checked<CaseGrids<3>> {
        self.refuse_keys_of_the_plane()?;
        let (plane, volumes) = match self.any_mesh(scope)? {
            Some(Gmsh::Plane(mesh)) => (Some(mesh), None),
            Some(Gmsh::Space(mesh)) => (None, Some(mesh)),
            None => (None, None),
        };
        let solids = self.solids();
        let mut shapes = solids.iter().map(|(name, key, table)| table.shape_keys(name, key, true));
        if self.mesh.is_some() && shapes.all(|keys| keys.has_shape()) {
            let remedy =
                "in space a mesh fills solids alone: remove it, or a solid's `grid` or `outline`";
            return Err(Key::new("mesh").fault("has no solid to fill", remedy));
        }
        let Drawn { fluid: drawn_fluid, solids: drawn_solids, joined } =
            self.extruded(plane.as_ref(), scope)?;
        if drawn_fluid.is_none() {
            self.fluid.iter().try_for_each(|fluid| fluid.refuse_boxes())?;
        }
        let fluid = self.fluid.as_ref().map(|fluid| medium(fluid.shape_keys(), drawn_fluid, scope));
        let mut domain = CaseGrids { fluid: fluid.transpose()?, joined, ..CaseGrids::default() };
        for ((name, key, table), drawn) in self.solids().into_iter().zip(drawn_solids) {
            let keys = table.shape_keys(name, &key, self.fluid.is_some());
            if drawn.is_none() {
                table.refuse_cut(&key)?;
            }
            match (keys.ellipsoid(), &volumes) {
                (Some(_), _) => domain.add_immersed_body(keys, table, scope)?,
                _ if drawn.is_none() && table.fluid_strip.is_some() => {
                    return Err(key.at("fluid_strip").fault("needs an `outline`", "remove it"));
                }
                (_, Some(mesh)) if !keys.has_shape() => {
                    domain.add_meshed_body((keys, table), mesh, scope)?
                }
                _ => domain.solids.push(medium(keys, drawn, scope)?),
            }
        }
        if self.fluid.iter().any(|fluid| fluid.has_interface_piece()) {
            domain.solids.iter_mut().for_each(|solid| solid.is_joined = true);
        }
        Ok(domain)
    }

    /// For a case in the plane.
    pub fn refuse_layers(&self) -> Checked<()> {
        let solids = self.solids();
        let solids = solids
            .iter()
            .map(|(name, key, table)| (table.shape_keys(name, key, true).layers, key.clone()));
        let mut all = self
            .fluid
            .iter()
            .map(|fluid| (fluid.shape_keys().layers, Key::new("fluid")))
            .chain(solids);
        all.find(|own| own.0.is_some()).map_or(Ok(()), |(_, key)| {
            Err(key.at("layers").fault(
                "counts cells along z, but the case has two dimensions",
                "remove it, or give `z`",
            ))
        })
    }

    fn refuse_keys_of_the_plane(&self) -> Checked<()> {
        let given = [
            (Key::new("compare"), self.compare.is_some()),
            (
                Key::new("fluid").at("repulsion_range"),
                self.fluid.iter().any(|fluid| fluid.repulsion_range.is_some()),
            ),
        ];
        if let Some((key, _)) = given.into_iter().find(|entry| entry.1) {
            return Err(key.fault("is only for cases in two dimensions", "remove it"));
        } else if self.coupling.scheme.is_galerkin() {
            let remedy = "use \"amp\", \"amp-exact\", \"tp\", \"tp-iterated\" or \"atp\"";
            return Err(Key::new("coupling")
                .at("scheme")
                .fault("has no form in three dimensions", remedy));
        }
        Ok(())
    }
}

/// A medium's grids in rising priority. Those that were `drawn` out take the place of its `grid`.
fn medium<T: SideTable>(
    keys: ShapeKeys<T>,
    drawn: Option<MediumGrids<T, 3>>,
    scope: &mut Scope,
) -> Checked<MediumGrids<T, 3>> {
    let is_drawn = drawn.is_some();
    let mut medium = drawn.unwrap_or_else(|| MediumGrids::new(Vec::new(), Vec::new()));
    let mut listed = Vec::new();
    if !is_drawn {
        check_keys(&keys, false)?;
        if keys.z.is_some() {
            return Err(keys
                .key
                .at("z")
                .fault("needs an `outline` of the plane", "move it into the `grid`"));
        }
        if keys.layers.is_some() {
            return Err(keys
                .key
                .at("layers")
                .fault("needs an `outline` of the plane", "make it the third entry of `cells`"));
        }
        if let Some(Short(grid)) = keys.grid {
            listed.extend(bounded_grids(grid, keys.sides, keys.name, scope, &keys.key)?);
        }
    }
    for (part, k) in keys.grids.iter().zip(0..) {
        let key = keys.key.at("grids").at(k);
        listed.extend(bounded_grids(&part.grid.0, part.sides(), &part.name, scope, &key)?);
    }
    // The corners of a core lie outside its tube.
    let shells = listed.iter().filter(|part| !part.is_core);
    medium.samples.extend(shells.flat_map(|part| samples(&part.grid)));
    let first = medium.parts.len().min(1);
    medium.parts.splice(first..first, listed);
    for (name, key, hole) in keys.holes.iter().filter(|hole| hole.2.outline.0.is_spatial()) {
        medium.add_hole(name, hole.outline_keys(), scope, key)?;
    }
    Ok(medium)
}

/// The grid of a table with its conditions, after the core of a filled tube.
fn bounded_grids<T: SideTable>(
    table: &GridTable,
    sides: SideTables<T>,
    name: &str,
    scope: &mut Scope,
    key: &Key,
) -> Checked<Vec<ComponentGrid<T, 3>>> {
    let (grid, core) = table.build_in_space(name, scope, &key.at("grid"))?;
    let Some(core) = core else { return Ok(vec![with_sides(grid, table, sides, key)?]) };
    let (inner, overlap) = (Side { axis: 1, high: false }, Some(Short(T::named("overlap"))));
    let [_, _, bottom, _, back, front] = sides;
    let is_wet_end =
        [back, front].iter().any(|end| end.as_ref().is_some_and(|end| end.0.is_interface()));
    if bottom.is_some() {
        return Err(key
            .at(inner.name())
            .fault("does not exist in a filled tube, whose wall is `top`", "remove it"));
    } else if is_wet_end {
        return Err(key.at("grid").fault(
            "is a filled tube, whose ends cannot be interfaces",
            "change `back` and `front`",
        ));
    }
    let mut of_shell = sides;
    of_shell[inner.index()] = &overlap;
    let mut shell = with_sides(grid, table, of_shell, key)?;
    let mut core =
        with_sides(core, table, [&overlap, &overlap, &overlap, &overlap, back, front], key)?;
    (core.is_core, core.bore, shell.bore) =
        (true, Some(shell.grid.clone()), Some(shell.grid.clone()));
    Ok(vec![core, shell])
}
