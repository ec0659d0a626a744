//! What the four sides of a fluid and of a solid have in common.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::domain::Part;
use super::error::{Checked, Key};
use super::grid::GridTable;
use super::scope::Scope;
use super::value::{Abbreviated, Short};
use crate::grid::Side;

/// The table of one side's condition.
pub(super) trait SideTable: Abbreviated + Clone + Serialize + DeserializeOwned {
    /// The types, as a remedy lists them.
    const TYPES: &str;
    /// The type that holds the medium still.
    const FIXED: &str;
    /// The usual ratio of length to thickness of the cells along an outline.
    const CLUSTER: f64;
    /// Whether holes are placed in the frame of the medium's outline.
    const CARRIES_HOLES: bool;

    fn role(&self) -> Role;

    /// The table that has only a type.
    fn named(kind: &str) -> Self {
        let table = toml::Table::from_iter([(Self::KEY.to_owned(), kind.into())]);
        table.try_into().expect("the type is one of this medium's")
    }
}

/// What a side means for the layout of the grids.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Boundary,
    Interface,
    Periodic,
    Overlap,
}

/// In the order of [`Side::all`].
pub(super) type Sides<'a, T> = [&'a Option<Short<T>>; 4];

/// Builds the grid of the body at `key`, and checks that every side has a condition.
///
/// Periodicity need be stated on only one side of an axis, and on none if the axis closes.
pub(super) fn bounded_grid<T: SideTable>(
    table: &GridTable,
    sides: Sides<T>,
    name: &str,
    scope: &mut Scope,
    key: &Key,
) -> Checked<Part<T>> {
    let mut grid = table.build(name, scope, &key.at("grid"))?;
    let stated = sides.map(|side| side.as_ref().map(|Short(side)| side.role() == Role::Periodic));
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
    table.check_periodic(&grid, &key.at("grid"))?;
    let mut conditions = [const { None }; 4];
    for side in Side::all::<2>().filter(|side| !grid.periodic[side.axis]) {
        let stated = sides[side.index()].clone();
        conditions[side.index()] = stated.map(|Short(table)| (table, key.at(side.name())));
    }
    Ok(Part { grid, key: key.at("grid"), sides: conditions })
}
