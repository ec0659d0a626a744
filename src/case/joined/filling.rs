//! What lies within the line round a solid: an outline's conditions, a grid, or a mesh.

use std::collections::{BTreeMap, BTreeSet};

use crate::case::domain::ShapeKeys;
use crate::case::sides::{ComponentGrid, SideTable};
use crate::case::solid::SolidTable;
use crate::case::solid_side::SolidSideTable;
use crate::diagnosis::suggest;
use crate::geometry::Point;
use crate::geometry::joined::{Line, clip};
use crate::geometry::outline::Frame;
use crate::geometry::outline::contact::encloses;
use crate::input::{Checked, Key, Scope, Short};
use crate::mesh::{NamedMesh, area};

/// A condition on a solid, with its key.
pub(super) type Condition = (SolidSideTable, Key);

pub(super) enum Filling {
    Outline {
        surface: Box<Condition>,
        cut: Box<Condition>,
        holes: Vec<(Line, Condition)>,
    },
    Grid(Box<ComponentGrid<SolidSideTable>>),
    /// One region's triangles, and their outer edges with the solid on their left.
    Mesh(NamedMesh, BTreeSet<[usize; 2]>),
}

impl Filling {
    /// Also says whether a hole has sharp corners.
    pub fn of_outline(
        keys: &ShapeKeys<SolidSideTable>,
        table: &SolidTable,
        surface: SolidSideTable,
        frame: Frame,
        scope: &mut Scope,
    ) -> Checked<(Self, bool)> {
        let or_clamped = |given: &Option<Short<SolidSideTable>>| {
            given.clone().map_or(SolidSideTable::named("clamped"), |given| given.0)
        };
        let (mut holes, mut is_sharp) = (Vec::new(), false);
        for (_, key, hole) in &keys.holes {
            let outline = hole.outline.0.build(frame, scope, &key.at("outline"))?;
            is_sharp |= outline.is_sharp();
            holes.push((
                Line { points: outline.line() },
                (or_clamped(hole.outline_keys().surface), key.at("surface")),
            ));
        }
        let (surface, cut) =
            ((surface, keys.key.at("surface")), (or_clamped(&table.cut), keys.key.at("cut")));
        Ok((Self::Outline { surface: surface.into(), cut: cut.into(), holes }, is_sharp))
    }
}

/// The region of a mesh with this name, and the closed line round it.
pub(super) fn mesh_region(mesh: &NamedMesh, name: &str) -> Checked<(Filling, Vec<Point>)> {
    let key = Key::new("mesh");
    let regions: Vec<_> = mesh.regions.iter().filter(|region| region.0 == name).cloned().collect();
    let Some((_, triangles)) = regions.first() else {
        let remedy = suggest(name, mesh.regions.iter().map(|region| region.0.as_str()));
        return Err(key.fault(format!("has no region `{name}`"), remedy));
    };
    let mut outer = BTreeSet::new();
    for &[a, b, c] in triangles {
        let [b, c] = if area([a, b, c].map(|k| mesh.points[k])) > 0.0 { [b, c] } else { [c, b] };
        for [from, to] in [[a, b], [b, c], [c, a]] {
            if !outer.remove(&[to, from]) {
                outer.insert([from, to]);
            }
        }
    }
    // The leftmost point lies on the outer loop.
    let next: BTreeMap<_, _> = outer.iter().map(|&[from, to]| (from, to)).collect();
    let first = next
        .keys()
        .copied()
        .reduce(|best, k| if mesh.points[k] < mesh.points[best] { k } else { best });
    let mut line: Vec<_> =
        std::iter::successors(first, |k| next.get(k).copied().filter(|&k| Some(k) != first))
            .take(next.len())
            .collect();
    line.extend(first);
    let line: Vec<_> = line.into_iter().map(|k| mesh.points[k]).collect();
    let parts = clip(&[&line], &[], &[&Line { points: line.clone() }]);
    let is_within = |&k: &usize| encloses(&line, mesh.points[k]) || line.contains(&mesh.points[k]);
    if next.len() != outer.len() || parts.len() != 1 || !next.keys().all(is_within) {
        return Err(key.fault(
            format!("has a region `{name}` that is not in one piece"),
            "give each piece a region and a solid of its own",
        ));
    }
    Ok((Filling::Mesh(NamedMesh { regions, ..mesh.clone() }, outer), line))
}
