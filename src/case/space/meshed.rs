//! Solids from the volumes of a Gmsh mesh, and the sides of the fluid that lie on them.

use std::sync::Arc;

use rayon::prelude::*;

use crate::case::domain::{MediumGrids, ShapeKeys, check_keys};
use crate::case::layout::CaseGrids;
use crate::case::sides::SideTable;
use crate::case::solid::SolidTable;
use crate::case::solid_side::SolidSideTable;
use crate::diagnosis::{Diagnosis, suggest};
use crate::geometry::Edge;
use crate::grid::side_indices;
use crate::grid::tensor::{add_scaled, norm};
use crate::input::{Checked, Key, Scope, Short, reserve_for_implicit_solids};
use crate::mesh::{Face, Filled, QuadraticCells, VolumeMesh};
use crate::message::{brief, show_point};
use crate::problem::SolidCells;

/// A side of the fluid lies on a mesh if that misses it by less than this share of an element's size.
/// Straight elements miss a circle by half of it when twelve go round.
const NEAR: f64 = 0.15;
/// The side is tried at so many places along each of its directions.
const SAMPLES: usize = 24;
/// The areas of the two may differ by this share. Twelve chords of a circle lack 1.1% of its length.
const SAME_AREA: f64 = 0.03;

impl CaseGrids<3> {
    /// Adds the solid that is made of the region with its name.
    pub(super) fn add_meshed_body(
        &mut self,
        (keys, table): (ShapeKeys<SolidSideTable>, &SolidTable),
        mesh: &VolumeMesh,
        scope: &mut Scope,
    ) -> Checked<()> {
        check_keys(&keys, true)?;
        let ShapeKeys { name, key, .. } = &keys;
        if keys.z.is_some() || keys.layers.is_some() {
            return Err(key.fault(
                "has `z` or `layers`, which do not go with a mesh of volumes",
                "remove them",
            ));
        }
        let Some((_, elements)) = mesh.regions.iter().find(|region| region.0 == *name) else {
            let known = suggest(name, mesh.regions.iter().map(|region| region.0.as_str()));
            let remedy =
                format!("name a Physical Volume so, or give it one in mesh.regions; {known}");
            return Err(Key::new("mesh").fault(format!("has no region `{name}`"), remedy));
        };
        let nodes = scope.nodes;
        reserve_for_implicit_solids(elements.len() as f64, scope, key)?;
        scope.nodes = nodes;
        let Filled { cells, mut outer } =
            mesh.fill(elements).map_err(|Diagnosis { cause, remedy }| {
                Key::new("mesh")
                    .fault(format!("has a region `{name}` that cannot be used: {cause}"), remedy)
            })?;

        let (mut boundaries, mut wet) = (Vec::new(), Vec::new());
        for (name, Short(condition)) in &table.boundaries {
            let (key, names) =
                (key.at("boundaries").at(name), mesh.boundaries.iter().map(|own| own.0.as_str()));
            let named = mesh.boundaries.iter().find(|own| own.0 == *name);
            let (_, named) = named
                .ok_or_else(|| key.fault("is not a boundary of the mesh", suggest(name, names)))?;
            let take = |corners: &Vec<usize>| {
                let mut corners = corners.clone();
                corners.sort_unstable();
                outer.remove(&corners)
            };
            let faces: Vec<_> = named.iter().map(take).collect::<Option<_>>().ok_or_else(|| {
                let predicate =
                    "has faces that do not bound this solid, or that have a condition already";
                key.fault(predicate, "give each part of the solid's boundary a group of its own")
            })?;
            wet.extend(faces.iter().filter(|_| condition.is_interface()));
            let condition = condition.on_faces((&cells, &faces), table.law(), scope, &key)?;
            boundaries.push((faces, condition));
        }
        self.wet_sides_on(&cells, &wet, key)?;
        self.solids.push(MediumGrids::of_cells(SolidCells { mesh: Arc::new(cells), boundaries }));
        Ok(())
    }

    /// Joins to the next solid the fluid's interfaces that lie on it. They must cover its `wet` faces.
    fn wet_sides_on(&mut self, cells: &QuadraticCells<3>, wet: &[Face], key: &Key) -> Checked<()> {
        let (mut covered, mut stray) = (0.0, None);
        for (grid, part) in self.fluid.iter().flat_map(|fluid| fluid.parts.iter().enumerate()) {
            for (edge, ..) in part.edges().filter(|(_, table, _)| table.is_interface()) {
                let places: Vec<_> = side_indices([SAMPLES - 1; 3], edge.side)
                    .map(|index| index.map(|k| (k as f64 + 0.5) / SAMPLES as f64))
                    .collect();
                match places.par_iter().find_first(|&&r| !lies_on(cells, edge, r)) {
                    Some(&r) => stray = stray.or(Some(edge.point(r))),
                    None => {
                        covered += places.iter().map(|&r| norm(edge.area_at(r))).sum::<f64>()
                            / places.len() as f64;
                        self.wrapped.push((self.solids.len(), grid, edge.side));
                    }
                }
            }
        }
        let points =
            wet.iter().flat_map(|face| cells.elements[face.element].side_quadrature(face.side));
        let area: f64 = points.map(|(shapes, _)| shapes.weight).sum::<f64>().abs();
        // Patches that overlap cover some of the surface twice.
        if covered >= (1.0 - SAME_AREA) * area && (area > 0.0 || covered == 0.0) {
            return Ok(());
        }
        let place =
            stray.map_or(String::new(), |x| format!("; one leaves it at {}", show_point(x)));
        let predicate = format!(
            "has interfaces with an area of {}, but those of the fluid cover {} of the solid{place}",
            brief(area),
            brief(covered)
        );
        let remedy = "make the fluid's \"interface\" sides and the solid's \"interface\" boundaries the same surface";
        Err(key.at("boundaries").fault(predicate, remedy))
    }
}

/// Whether the body lies just beyond a place on a side, and not just before it.
fn lies_on(cells: &QuadraticCells<3>, edge: Edge<3>, r: [f64; 3]) -> bool {
    let (x, normal) = (edge.point(r), edge.normal_at(r));
    let Some((element, xi)) = cells.locate(x) else { return false };
    let element = &cells.elements[element];
    let size = 2.0 * element.shapes(element.clamped(xi)).weight.cbrt();
    let is_within = |depth: f64| {
        cells
            .locate(add_scaled(x, depth * size, normal))
            .is_some_and(|place| cells.reach(place) <= 1.0 + 1e-6)
    };
    // A thin wall may end before the first depth.
    (is_within(NEAR) || is_within(0.1 * NEAR)) && !is_within(-NEAR)
}
