//! From the plan of one medium to its grids.

use std::sync::Arc;

use super::rim::{Rim, Setting};
use super::{Medium, Part, Plan, STILL_OVERLAP, clearance};
use crate::case::error::{Checked, Key};
use crate::case::grid::{distance, reserve_nodes, spacing_near};
use crate::case::scope::Scope;
use crate::case::sides::{SideTable, bounded_grid};
use crate::case::value::Short;
use crate::geometry::outline::{Facing, Outline, Point, Wall, doubling_count};
use crate::grid::{GridSpec, Side};

/// The least ratio of its radii at which a ring is one grid. A smaller hole would crowd the nodes
/// and shorten the time step.
const ANNULUS: f64 = 0.45;

/// A medium before its strips are marched.
pub(super) struct Region<T> {
    /// The first is the background.
    pub parts: Vec<Part<T>>,
    /// Its own outline comes first, if it has one.
    pub rims: Vec<Rim<T>>,
    /// Of the medium's region of a mesh, which stands in place of all else.
    mesh_points: Option<Vec<Point>>,
}

impl<T: SideTable> Region<T> {
    pub fn new(plan: Plan<T>, scope: &mut Scope) -> Checked<Self> {
        let mut region = Self { parts: Vec::new(), rims: Vec::new(), mesh_points: None };
        check_keys(&plan, !scope.mesh_points.is_empty())?;
        let Plan { name, key, surface, .. } = plan;
        if !scope.mesh_points.is_empty() {
            region.mesh_points = Some(scope.mesh_points.get(name).cloned().unwrap_or_default());
            return Ok(region);
        }
        let (facing, frame) = (Facing::Inward, Default::default());
        let setting = Setting { name: name.into(), key: key.clone(), facing, frame, surface };
        region.rims.extend(Rim::new(plan.contour, setting, |_| None, scope)?);
        region.parts.extend(region.rims.first().map(core));
        if let Some(Short(grid)) = plan.grid {
            region.parts.push(bounded_grid(grid, plan.sides, name, scope, &key)?);
        }
        for (part, k) in plan.grids.iter().zip(0..) {
            let key = key.at("grids").at(k);
            region.parts.push(bounded_grid(&part.grid.0, part.sides(), &part.name, scope, &key)?);
        }
        let own = region.rims.first().map(|rim| (rim.outline.frame, rim.spacing));
        for (name, key, hole) in plan.holes {
            let frame = own.filter(|_| T::CARRIES_HOLES).map_or(frame, |own| own.0);
            let setting =
                Setting { name, key, facing: Facing::Outward, frame, surface: T::named(T::FIXED) };
            let usual =
                |outline: &Outline| Some(own.map_or_else(|| region.beneath(outline), |own| own.1));
            region.rims.extend(Rim::new(hole.contour(), setting, usual, scope)?);
        }
        Ok(region)
    }

    /// The size of the background's cells along an outline.
    pub fn beneath(&self, outline: &Outline) -> f64 {
        match self.rims.first().filter(|rim| rim.facing == Facing::Inward) {
            Some(own) => own.spacing,
            None => spacing_near(&self.parts[0].grid, &outline.points(32)),
        }
    }

    /// With strips that reach `overlap` cells into the background.
    pub fn grids(&self, overlap: f64, scope: &mut Scope) -> Checked<Medium<T>> {
        if let Some(samples) = self.mesh_points.clone() {
            return Ok(Medium { parts: Vec::new(), samples });
        }
        if let Some(own) = self.rims.first().filter(|rim| rim.facing == Facing::Inward) {
            let nodes = self.parts[0].grid.cells.map(|cells| cells as f64 + 1.0);
            reserve_nodes(
                nodes[0] * nodes[1],
                scope,
                &own.key.at("spacing"),
                "make the spacing larger",
            )?;
        }
        clearance::check(self)?;
        let strip = |(k, rim): (usize, &Rim<T>)| {
            rim.strip(self.beneath(&rim.outline), overlap, &clearance::other_walls(self, k), scope)
        };
        let strips = self.rims.iter().enumerate().map(strip).collect::<Checked<Vec<_>>>()?;
        Ok(Medium::new(self.parts.iter().cloned().chain(strips).collect(), &self.rims))
    }

    /// One grid serves between two circles about one centre.
    pub fn annulus_or_grids(self, scope: &mut Scope) -> Checked<Medium<T>> {
        let ([_], [outer, inner]) = (&self.parts[..], &self.rims[..]) else {
            return self.grids(STILL_OVERLAP, scope);
        };
        let ratio = inner.outline.radius.zip(outer.outline.radius).map_or(0.0, |(a, b)| a / b);
        let offset = distance(inner.outline.frame.centre, outer.outline.frame.centre);
        let serves = outer.facing == Facing::Inward
            && (ANNULUS..1.0).contains(&ratio)
            && offset == 0.0
            && !(inner.is_interface() && outer.is_interface())
            && !(inner.has_own_strip() || outer.has_own_strip());
        if !serves {
            return self.grids(STILL_OVERLAP, scope);
        }
        let grid = annulus(outer, inner);
        let nodes = grid.cells[0] as f64 * grid.cells[1] as f64;
        reserve_nodes(nodes, scope, &outer.key.at("spacing"), "make the spacing larger")?;
        let sides = [None, None, inner.condition(), outer.condition()];
        Ok(Medium::new(vec![Part { grid, key: outer.key.at("outline"), sides }], &[]))
    }
}

/// The Cartesian grid within a medium's own outline.
fn core<T: SideTable>(rim: &Rim<T>) -> Part<T> {
    let key = rim.key.at("outline");
    Part {
        grid: rim.outline.core(format!("{}-core", rim.name), rim.spacing),
        sides: [(); 4].map(|()| Some((T::named("overlap"), key.clone()))),
        key,
    }
}

/// It has the nodes of whichever circle is an interface.
fn annulus<T: SideTable>(outer: &Rim<T>, inner: &Rim<T>) -> GridSpec<2> {
    let Rim { outline, wall: Wall { nodes, .. }, .. } =
        if inner.is_interface() { inner } else { outer };
    let radii = [inner, outer].map(|rim| rim.outline.radius.unwrap_or_default());
    let (frame, width) = (outline.frame, radii[1] - radii[0]);
    GridSpec {
        name: outer.name.clone(),
        mapping: Arc::new(move |[s, r]| {
            let (sin, cos) = (std::f64::consts::TAU * s).sin_cos();
            frame.place([cos, sin].map(|x| x * (radii[0] + r * width)))
        }),
        cells: [nodes.len(), doubling_count(width / outer.spacing, 3).max(4.0) as usize],
        periodic: [true, false],
    }
}

/// Refuses keys that do not go together.
fn check_keys<T>(plan: &Plan<T>, has_mesh: bool) -> Checked<()> {
    let Plan { key, contour, .. } = plan;
    let first = |keys: &[(&str, bool)]| keys.iter().find(|key| key.1).map(|found| key.at(found.0));
    let side = first(&Vec::from_iter(
        Side::all::<2>().map(|s| (s.name(), plan.sides[s.index()].is_some())),
    ));
    let (grid, outline) = (plan.grid.is_some(), contour.outline.is_some());
    let shape = first(&[("grid", grid), ("outline", outline), ("grids", !plan.grids.is_empty())]);
    let of_outline = first(&[
        ("spacing", contour.spacing.is_some()),
        ("surface", contour.surface.is_some()),
        ("strip", contour.strip.is_some()),
    ]);
    let refuse = |stray: Option<Key>, predicate: &str, remedy: &str| {
        stray.map_or(Ok(()), |key| Err(key.fault(predicate, remedy)))
    };
    if has_mesh {
        let stray = shape.or(side).or(of_outline).or(plan.holes.first().map(|hole| hole.1.clone()));
        let remedy = "remove it; a mesh's conditions stand in `boundaries`";
        return refuse(stray, "does not go with [mesh]", remedy);
    }
    let remedy = "on a grid, give `left`, `right`, `bottom` and `top`";
    refuse(first(&[("boundaries", plan.has_boundaries)]), "needs a [mesh]", remedy)?;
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
