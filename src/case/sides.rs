//! What the sides of a fluid and of a solid have in common.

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
pub(super) type SideTables<'a, T> = [&'a Option<Short<T>>; 6];

/// The table and the key of one side; `None` if it is periodic.
type Condition<T> = Option<(T, Key)>;

/// One component grid of a medium, and the conditions on its sides.
#[derive(Clone)]
pub(super) struct ComponentGrid<T, const D: usize = 2> {
    pub grid: GridSpec<D>,
    /// The key to blame for a fault in the grid.
    pub key: Key,
    /// In the order of [`Side::all`].
    pub sides: Vec<Condition<T>>,
    /// For both grids of a filled tube, its shell.
    pub bore: Option<GridSpec<D>>,
    /// For a strip that is drawn out, the grid on whose back and front it ends.
    pub ends_on: Option<GridSpec<D>>,
    /// Whether it is a tube's core, or a patch round a body.
    pub is_core: bool,
    pub is_patch: bool,
}

impl<T, const D: usize> ComponentGrid<T, D> {
    pub fn new(grid: GridSpec<D>, key: Key, sides: Vec<Condition<T>>) -> Self {
        Self { grid, key, sides, bore: None, ends_on: None, is_core: false, is_patch: false }
    }

    pub fn edges(&self) -> impl Iterator<Item = (Edge<'_, D>, &T, &Key)> {
        Side::all::<D>().filter_map(|side| {
            let (table, key) = self.sides[side.index()].as_ref()?;
            Some((Edge { grid: &self.grid, side }, table, key))
        })
    }

    /// The condition on each side: `periodic`, or else what `convert` makes of its table.
    pub fn conditions<C: Clone>(
        &self,
        periodic: C,
        mut convert: impl FnMut(&T, Edge<D>, &Key) -> Checked<C>,
    ) -> Checked<Vec<C>> {
        let mut conditions = vec![periodic; 2 * D];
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
pub(super) fn with_sides<T: SideTable, const D: usize>(
    mut grid: GridSpec<D>,
    table: &GridTable,
    sides: SideTables<T>,
    key: &Key,
) -> Checked<ComponentGrid<T, D>> {
    refuse_sides_beyond::<T, D>(sides, key)?;
    let mut conditions = Vec::new();
    for axis in 0..D {
        conditions.extend(axis_conditions(axis, grid.periodic[axis], sides, key)?);
        grid.periodic[axis] = conditions[2 * axis].is_none();
    }
    table.check_periodic(&grid, &key.at("grid"))?;
    Ok(ComponentGrid::new(grid, key.at("grid"), conditions))
}

/// Refuses `back` and `front` in the plane.
pub(super) fn refuse_sides_beyond<T, const D: usize>(
    sides: SideTables<T>,
    key: &Key,
) -> Checked<()> {
    let stray = Side::all::<3>().skip(2 * D).find(|side| sides[side.index()].is_some());
    stray.map_or(Ok(()), |side| {
        let remedy = "remove it, or give the grid a third count of `cells`";
        Err(key
            .at(side.name())
            .fault("is a side in space, but the case has two dimensions", remedy))
    })
}

/// The conditions at the two ends of an axis, which may close on itself.
pub(super) fn axis_conditions<T: SideTable>(
    axis: usize,
    closes: bool,
    sides: SideTables<T>,
    key: &Key,
) -> Checked<[Condition<T>; 2]> {
    let ends = [false, true].map(|high| Side { axis, high });
    let stated =
        ends.map(|end| sides[end.index()].as_ref().map(|Short(table)| table.is_periodic()));
    let is_periodic = stated.contains(&Some(true)) || closes && stated == [None; 2];
    for (end, stated) in ends.into_iter().zip(stated) {
        let key = key.at(end.name());
        match (is_periodic, stated) {
            (true, Some(false)) => {
                let remedy = "make both sides periodic, or neither";
                return Err(key.fault("lies opposite a periodic side", remedy));
            }
            (false, None) => {
                let remedy = format!("add `{} = ...` with one of: {}", end.name(), T::TYPES);
                return Err(key.fault("has no boundary condition", remedy));
            }
            _ => {}
        }
    }
    let condition =
        |end: Side| sides[end.index()].clone().map(|Short(table)| (table, key.at(end.name())));
    Ok(ends.map(|end| condition(end).filter(|_| !is_periodic)))
}
