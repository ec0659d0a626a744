//! What the four sides of a fluid and of a solid have in common.

use std::collections::BTreeMap;

use super::error::{Checked, Key};
use super::grid::{Edge, GridTable};
use super::scope::Scope;
use super::value::{Short, required};
use crate::grid::{GridSpec, Side};

/// The table of one side's condition.
pub(super) trait SideTable {
    /// The types, as a remedy lists them.
    const TYPES: &str;
    fn is_periodic(&self) -> bool;
}

/// In the order of [`Side::all`].
pub(super) type Sides<'a, T> = [&'a Option<Short<T>>; 4];

/// A body's `grid`, its four sides and its `boundaries`.
type Extent<'a, T> = (&'a Option<Short<GridTable>>, Sides<'a, T>, &'a BTreeMap<String, Short<T>>);

/// The grid of the body at `key`, or none in a case with a mesh, where its `boundaries` stand for
/// its sides.
pub(super) fn grid_unless_meshed<T: SideTable>(
    (table, sides, boundaries): Extent<T>,
    name: &str,
    scope: &mut Scope,
    key: &Key,
) -> Checked<Option<GridSpec<2>>> {
    if scope.mesh_points.is_empty() {
        if !boundaries.is_empty() {
            let remedy = "on a grid, give `left`, `right`, `bottom` and `top`";
            return Err(key.at("boundaries").fault("needs a [mesh]", remedy));
        }
        let Short(table) = required(table, &key.at("grid"), "grid = { cells = [40, 20] }")?;
        return bounded_grid(table, sides, name, scope, key).map(Some);
    }
    let side = Side::all::<2>().find(|side| sides[side.index()].is_some()).map(Side::name);
    let Some(stray) = table.as_ref().map(|_| "grid").or(side) else { return Ok(None) };
    Err(key
        .at(stray)
        .fault("does not go with [mesh]", "remove it; a mesh's conditions stand in `boundaries`"))
}

/// Builds the grid of the body at `key`, and checks that every side has a condition.
///
/// Periodicity need be stated on only one side of an axis, and on none if the axis closes.
fn bounded_grid<T: SideTable>(
    table: &GridTable,
    sides: Sides<T>,
    name: &str,
    scope: &mut Scope,
    key: &Key,
) -> Checked<GridSpec<2>> {
    let mut grid = table.build(name, scope, &key.at("grid"))?;
    let stated = sides.map(|side| side.as_ref().map(|Short(side)| side.is_periodic()));
    for axis in 0..2 {
        let pair = &stated[2 * axis..][..2];
        grid.periodic[axis] =
            pair.contains(&Some(true)) || grid.periodic[axis] && pair == [None; 2];
    }
    for side in Side::all::<2>() {
        let key = key.at(side.name());
        match (grid.periodic[side.axis], stated[side.index()]) {
            (true, Some(false)) => {
                let remedy = "make both sides periodic, or neither";
                return Err(key.fault("lies opposite a periodic side", remedy));
            }
            (false, None) => {
                let remedy = format!("add `{} = ...` with one of: {}", side.name(), T::TYPES);
                return Err(key.fault("has no boundary condition", remedy));
            }
            _ => {}
        }
    }
    table.check_periodic(&grid, &key.at("grid")).map(|()| grid)
}

/// Converts each side that is stated; the others are `periodic`.
pub(super) fn conditions<T, C: Clone>(
    sides: Sides<T>,
    grid: &GridSpec<2>,
    key: &Key,
    periodic: C,
    mut convert: impl FnMut(&T, Edge, &Key) -> Checked<C>,
) -> Checked<Vec<C>> {
    let condition = |side: Side| match sides[side.index()] {
        Some(Short(table)) => convert(table, Edge { grid, side }, &key.at(side.name())),
        None => Ok(periodic.clone()),
    };
    Side::all::<2>().map(condition).collect()
}
