//! `[fluid]` and its sides.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::domain::{
    ComponentTable, FileTables, HoleTable, MediumGrids, OutlineKeys, OutlineTable, ShapeKeys,
    StripTable,
};
use super::fluid_side::{FluidSideTable, SidePieceTable};
use super::pieces::{conditions_in_pieces, part_of};
use super::sides::{ComponentGrid, SideTable};
use crate::exact::{ExactFluid, Newtonian};
use crate::geometry::{Edge, wake_cut};
use crate::grid::Side;
use crate::grid_file::GridTable;
use crate::input::{Checked, Formula, Key, Pair, Scope, Short, Tuple};
use crate::message::show_point;
use crate::problem::{FluidGrid, FluidSide, FluidSpec, Outlet, Stepper, Stretch};

/// An incompressible Newtonian fluid.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FluidTable {
    /// Mass per volume.
    density: Formula,
    /// The dynamic viscosity.
    viscosity: Formula,
    /// The grid, or the name of a grid file.
    grid: Option<Short<GridTable>>,
    /// The condition on the grid's left side.
    left: Option<Short<FluidSideTable>>,
    /// The condition on the grid's right side.
    right: Option<Short<FluidSideTable>>,
    /// The condition on the grid's bottom side.
    bottom: Option<Short<FluidSideTable>>,
    /// The condition on the grid's top side.
    top: Option<Short<FluidSideTable>>,
    /// In space, the condition on the back side.
    back: Option<Short<FluidSideTable>>,
    /// In space, the condition on the front side.
    front: Option<Short<FluidSideTable>>,
    /// In space, the extent over which an `outline` is drawn out.
    z: Option<Pair>,
    /// In space, the cells along z of an `outline`, or of a `grid` without `cells`.
    layers: Option<Formula>,
    /// Parts of those sides that have other conditions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pieces: Vec<SidePieceTable>,
    /// Boxes in which a `grid` without `cells` is fine, as it is near the bodies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub refine: Vec<BoxTable>,
    /// Further grids, in rising priority.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    grids: Vec<ComponentTable<FluidSideTable>>,
    /// A closed curve that holds the fluid, in place of `grid`; or the name of a file of points.
    outline: Option<Short<OutlineTable>>,
    /// The size of the cells within the outline, or near the bodies if the `grid` has no `cells`.
    spacing: Option<Formula>,
    /// The condition on the outline; by default "wall".
    surface: Option<Short<FluidSideTable>>,
    /// The strip of grid along the outline.
    strip: Option<StripTable>,
    /// Rigid bodies in the fluid, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    obstacles: BTreeMap<String, HoleTable<FluidSideTable>>,
    /// With a mesh, the condition on each of its boundaries, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub boundaries: BTreeMap<String, Short<FluidSideTable>>,
    /// The gap below which an implicit or rigid solid is pushed off a wall or another body; by default
    /// seven cells. Zero turns that off.
    pub repulsion_range: Option<Formula>,
    /// How the viscous term advances.
    #[serde(default)]
    stepper: StepperName,
    /// C in an added kinematic viscosity C h² |∇v|; none by default.
    artificial_viscosity: Option<Formula>,
    /// Force per volume.
    force: Option<Tuple>,
    /// s in ∇·v = s, for the finite-element schemes; none by default.
    pub mass_source: Option<Formula>,
    /// By default the fluid starts at rest.
    initial_velocity: Option<Tuple>,
    /// By default it is solved for.
    initial_pressure: Option<Formula>,
}

/// A box in which the background grid is fine.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BoxTable {
    /// Its extent in x.
    pub x: Pair,
    /// Its extent in y.
    pub y: Pair,
    /// The size of its cells; by default that near the bodies.
    pub spacing: Option<Formula>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum StepperName {
    /// Crank-Nicolson, or BDF2 where the viscous CFL number is too large for it.
    #[default]
    Auto,
    /// The more accurate.
    CrankNicolson,
    /// The more stable.
    Bdf2,
}

/// Gives the conditions on the sides of one grid, and adds their circuits to a list.
pub(super) type Conditions<const D: usize> = fn(
    &FluidTable,
    (usize, &ComponentGrid<FluidSideTable, D>),
    Option<&ExactFluid<D>>,
    &mut Vec<Outlet>,
    &mut Scope,
) -> Checked<Vec<FluidSide<D>>>;

impl<const D: usize> ComponentGrid<FluidSideTable, D> {
    /// Whether the fluid slides along a side.
    fn slips_on(&self, side: Side) -> bool {
        self.sides[side.index()].as_ref().is_none_or(|next| next.0.slips())
    }
}

impl FluidTable {
    pub fn constants(&self, scope: &mut Scope, key: &Key) -> Checked<Newtonian> {
        Ok(Newtonian {
            density: scope.positive(&self.density, &key.at("density"))?,
            viscosity: scope.positive(&self.viscosity, &key.at("viscosity"))?,
        })
    }

    /// For a grid that has its own cells.
    pub fn refuse_boxes(&self) -> Checked<()> {
        let refusal = || {
            Key::new("fluid").at("refine").fault(
                "needs a `grid` with only `x` and `y`",
                "remove it, or the grid's other keys",
            )
        };
        self.refine.is_empty().then_some(()).ok_or_else(refusal)
    }

    pub fn has_interface_piece(&self) -> bool {
        self.pieces.iter().any(|piece| piece.condition.0.is_interface())
    }

    /// The conditions on the sides of one of its grids. Their circuits are added to the `outlets`.
    pub fn conditions(
        &self,
        (grid, part): (usize, &ComponentGrid<FluidSideTable>),
        exact: Option<&ExactFluid>,
        outlets: &mut Vec<Outlet>,
        scope: &mut Scope,
    ) -> Checked<Vec<FluidSide<2>>> {
        for (edge, _, key) in part.edges() {
            let nodes = edge.nodes();
            scope.warnings.extend(wake_cut(&nodes).map(|cut| format!(
                "{key} lies on itself from {} to {}, as the wake cut of a C-grid does. No flow can cross it \
                 there, so it acts as a plate. For an open wake, take a plain `grid`, and name the C-grid's \
                 file as the `outline` of an obstacle",
                show_point(nodes[cut]),
                show_point(nodes[0])
            )));
        }
        conditions_in_pieces(
            &self.pieces,
            (grid, part),
            scope,
            |table, (edge, stretch), key, scope| {
                let (count, axis) = (edge.cells() + 1, 1 - edge.side.axis);
                let nodes = stretch.nodes(count);
                let slips = [(false, nodes.start == 0), (true, nodes.end == count)]
                    .map(|(high, is_corner)| is_corner && part.slips_on(Side { axis, high }));
                let (condition, outlet) = table.along((edge, stretch), slips, exact, scope, key)?;
                outlets.extend(outlet);
                Ok(condition)
            },
        )
    }

    /// The same in space.
    pub fn conditions_in_space(
        &self,
        (grid, part): (usize, &ComponentGrid<FluidSideTable, 3>),
        exact: Option<&ExactFluid<3>>,
        outlets: &mut Vec<Outlet>,
        scope: &mut Scope,
    ) -> Checked<Vec<FluidSide<3>>> {
        if part.bore.is_some() && !self.pieces.is_empty() {
            return Err(Key::new("fluid")
                .at("pieces")
                .fault("does not go with a tube", "remove it"));
        }
        conditions_in_pieces(
            &self.pieces,
            (grid, part),
            scope,
            |table, (edge, stretch), key, scope| {
                let (own, is_whole) = part_of(edge, stretch);
                // A core's sides are overlaps, so it learns of the tube's wall from this table.
                let slips = |side: Side| match part.is_core {
                    true => self.top.as_ref().is_some_and(|wall| wall.0.slips()),
                    false => is_whole[side.index()] && part.slips_on(side),
                };
                // Strips that are drawn out end on the first grid's back and front, and take its data there.
                let edge = Edge {
                    grid: part.ends_on.as_ref().filter(|_| edge.side.axis == 2).unwrap_or(&own),
                    ..edge
                };
                let condition =
                    table.on_face(edge, (part.bore.as_ref(), &slips), exact, scope, key)?;
                if let Some(outlet) = table.outlet(stretch, scope, key)? {
                    // A shell follows its core.
                    let first = if part.bore.is_some() { grid.wrapping_sub(1) } else { 0 };
                    let is_shared =
                        part.ends_on.is_some() || (part.bore.is_some() && !part.is_core);
                    let shared = Stretch::whole(first, stretch.side);
                    match outlets.iter_mut().find(|other| is_shared && other.stretches[0] == shared)
                    {
                        Some(other) => other.stretches.push(stretch),
                        None => outlets.push(outlet),
                    }
                }
                Ok(condition)
            },
        )
    }

    /// The table of its section with this `grid`, with only the outlines that are curves.
    pub fn flattened(mut self, grid: Option<GridTable>) -> Self {
        self.obstacles.retain(|_, hole| !hole.outline.0.is_spatial());
        Self {
            grid: grid.map(Short),
            back: None,
            front: None,
            z: None,
            layers: None,
            grids: Vec::new(),
            ..self
        }
    }

    pub fn has_initial_data(&self) -> bool {
        self.initial_velocity.is_some() || self.initial_pressure.is_some()
    }

    pub fn build<const D: usize>(
        &self,
        medium: &MediumGrids<FluidSideTable, D>,
        exact: Option<&ExactFluid<D>>,
        conditions: Conditions<D>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<FluidSpec<D>> {
        let Newtonian { density, viscosity } = self.constants(scope, key)?;
        let points = &medium.samples;
        if self.grid.is_none() && !self.pieces.is_empty() {
            return Err(key.at("pieces").fault("needs a `grid`", "remove it"));
        }
        let (mut grids, mut outlets) = (Vec::new(), Vec::new());
        for (grid, part) in medium.parts.iter().enumerate() {
            let sides = conditions(self, (grid, part), exact, &mut outlets, scope)?;
            grids.push(FluidGrid { grid: part.grid.clone(), sides });
        }
        let mut vector = |given, name, exact| scope.vector(given, &key.at(name), points, exact);
        let force = vector(&self.force, "force", exact.and_then(|exact| exact.force.as_ref()))?;
        let (velocity, pressure) = exact.map(|exact| (&exact.velocity, &exact.pressure)).unzip();
        let initial_velocity = vector(&self.initial_velocity, "initial_velocity", velocity)?;
        let initial_pressure =
            scope.scalar(&self.initial_pressure, &key.at("initial_pressure"), points, pressure)?;
        let added = self.artificial_viscosity.as_ref().unwrap_or(&Formula::Number(0.0));
        Ok(FluidSpec {
            density,
            viscosity,
            grids,
            outlets,
            repulsion_range: self
                .repulsion_range
                .as_ref()
                .map(|range| scope.not_negative(range, &key.at("repulsion_range")))
                .transpose()?,
            stepper: match self.stepper {
                StepperName::Auto => Stepper::Auto,
                StepperName::CrankNicolson => Stepper::CrankNicolson,
                StepperName::Bdf2 => Stepper::Bdf2,
            },
            artificial_viscosity: scope.not_negative(added, &key.at("artificial_viscosity"))?,
            force,
            mass_source: scope.scalar(&self.mass_source, &key.at("mass_source"), &[], None)?,
            initial_velocity,
            initial_pressure,
        })
    }

    pub fn shape_keys(&self) -> ShapeKeys<'_, FluidSideTable> {
        let (Self { outline, spacing, surface, strip, .. }, key) = (self, Key::new("fluid"));
        let obstacle = |(name, table)| (String::clone(name), key.at("obstacles").at(name), table);
        ShapeKeys {
            name: "fluid",
            grid: self.grid.as_ref(),
            sides: [&self.left, &self.right, &self.bottom, &self.top, &self.back, &self.front],
            z: &self.z,
            layers: &self.layers,
            grids: &self.grids,
            outline_keys: OutlineKeys { outline: outline.as_ref(), spacing, surface, strip },
            surface: FluidSideTable::named("wall"),
            holes: self.obstacles.iter().map(obstacle).collect(),
            has_boundaries: !self.boundaries.is_empty(),
            key,
        }
    }

    pub fn list_file_tables<'a>(&'a mut self, tables: &mut FileTables<'a>) {
        let key = Key::new("fluid");
        let holes =
            self.obstacles.iter_mut().map(|(name, hole)| (key.at("obstacles").at(name), hole));
        tables.add(&key, (&mut self.grid, &mut self.outline), &mut self.grids, holes);
    }
}
