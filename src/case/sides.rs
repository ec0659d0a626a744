//! What the four sides of a fluid and of a solid have in common.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::geometry::Edge;
use crate::grid::{GridSpec, Side};
use crate::grid_file::GridTable;
use crate::input::{Abbreviated, Checked, Key, Scope, Short};

/// The table of one side's condition.
pub(super) trait SideTable: Abbreviated + Clone + Serialize + DeserializeOwned {
    /// The types, as a remedy lists them.
    const TYPES: &str;
    /// The type that holds the medium still.
    const FIXED: &str;
    /// The default ratio of length to thickness of the cells along an outline.
    const CLUSTER: f64;
    /// Whether holes are placed in the frame of the medium's outline.
    const HOLES_IN_OWN_FRAME: bool;

    fn is_interface(&self) -> bool;
    fn is_periodic(&self) -> bool;
    fn is_overlap(&self) -> bool;

    /// The table that has only a type.
    fn named(kind: &str) -> Self {
        let table = toml::Table::from_iter([(Self::KEY.to_owned(), kind.into())]);
        table.try_into().expect("the type is one of this medium's")
    }
}

/// The tables of a grid's sides, in the order of [`Side::all`].
pub(super) type SideTables<'a, T> = [&'a Option<Short<T>>; 4];

/// One component grid of a medium, and the conditions on its sides.
#[derive(Clone)]
pub(super) struct ComponentGrid<T> {
    pub grid: GridSpec<2>,
    /// The key to blame for a fault in the grid.
    pub key: Key,
    /// The table and the key of each side, in the order of [`Side::all`]; `None` if it is periodic.
    pub sides: [Option<(T, Key)>; 4],
}

impl<T> ComponentGrid<T> {
    pub fn edges(&self) -> impl Iterator<Item = (Edge<'_>, &T, &Key)> {
        Side::all::<2>().filter_map(|side| {
            let (table, key) = self.sides[side.index()].as_ref()?;
            Some((Edge { grid: &self.grid, side }, table, key))
        })
    }

    /// The condition on each side: `periodic`, or else what `convert` makes of its table.
    pub fn conditions<C: Clone>(
        &self,
        periodic: C,
        mut convert: impl FnMut(&T, Edge, &Key) -> Checked<C>,
    ) -> Checked<Vec<C>> {
        let mut conditions = vec![periodic; 4];
        for (edge, table, key) in self.edges() {
            conditions[edge.side.index()] = convert(table, edge, key)?;
        }
        Ok(conditions)
    }
}

/// Builds the grid of the body at `key`, and checks that every side has a condition.
///
/// Periodicity need be stated on only one side of an axis, and on none if the axis closes.
pub(super) fn bounded_grid<T: SideTable>(
    table: &GridTable,
    sides: SideTables<T>,
    name: &str,
    scope: &mut Scope,
    key: &Key,
) -> Checked<ComponentGrid<T>> {
    with_sides(table.build(name, scope, &key.at("grid"))?, table, sides, key)
}

/// The same for a `grid` that was made from the table in another way.
pub(super) fn with_sides<T: SideTable>(
    mut grid: GridSpec<2>,
    table: &GridTable,
    sides: SideTables<T>,
    key: &Key,
) -> Checked<ComponentGrid<T>> {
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
    table.check_periodic(&grid, &key.at("grid"))?;
    let mut conditions = [const { None }; 4];
    for side in Side::all::<2>().filter(|side| !grid.periodic[side.axis]) {
        let stated = sides[side.index()].clone();
        conditions[side.index()] = stated.map(|Short(table)| (table, key.at(side.name())));
    }
    Ok(ComponentGrid { grid, key: key.at("grid"), sides: conditions })
}
