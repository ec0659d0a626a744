//! `[fluid]` and its sides.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::domain::{
    ComponentTable, FileTables, HoleTable, MediumGrids, OutlineKeys, OutlineTable, ShapeKeys,
    StripTable,
};
use super::sides::SideTable;
use crate::exact::{ExactFluid, Newtonian};
use crate::grid_file::GridTable;
use crate::input::{Abbreviated, Checked, Formula, Key, Pair, Scope, Short, only_keys, required};
use crate::problem::{FluidGrid, FluidSide, FluidSpec, Stepper};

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
    /// Further grids, in rising priority.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    grids: Vec<ComponentTable<FluidSideTable>>,
    /// A closed curve that holds the fluid, in place of `grid`; or the name of a file of points.
    outline: Option<Short<OutlineTable>>,
    /// The size of the cells within the outline.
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
    /// How the viscous term advances.
    #[serde(default)]
    stepper: StepperName,
    /// C in an added kinematic viscosity C h² |∇v|; none by default.
    artificial_viscosity: Option<Formula>,
    /// Force per volume.
    force: Option<Pair>,
    /// s in ∇·v = s, for the finite-element schemes; none by default.
    pub mass_source: Option<Formula>,
    /// By default the fluid starts at rest.
    initial_velocity: Option<Pair>,
    /// By default it is solved for.
    initial_pressure: Option<Formula>,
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

impl FluidTable {
    pub fn constants(&self, scope: &mut Scope, key: &Key) -> Checked<Newtonian> {
        Ok(Newtonian {
            density: scope.positive(&self.density, &key.at("density"))?,
            viscosity: scope.positive(&self.viscosity, &key.at("viscosity"))?,
        })
    }

    pub fn has_initial_data(&self) -> bool {
        self.initial_velocity.is_some() || self.initial_pressure.is_some()
    }

    pub fn build(
        &self,
        medium: &MediumGrids<FluidSideTable>,
        exact: Option<&ExactFluid>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<FluidSpec<2>> {
        let Newtonian { density, viscosity } = self.constants(scope, key)?;
        let points = &medium.samples;
        let grids = medium.parts.iter().map(|part| {
            let sides = part.conditions(FluidSide::Periodic, |side, edge, key| {
                side.build(&edge.nodes(), exact, scope, key)
            })?;
            Ok(FluidGrid { grid: part.grid.clone(), sides })
        });
        let grids = grids.collect::<Checked<_>>()?;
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
            sides: [&self.left, &self.right, &self.bottom, &self.top],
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

/// The condition on one side of the fluid.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FluidSideTable {
    /// The kind of condition.
    #[serde(rename = "type")]
    kind: FluidSideKind,
    /// The velocity of a wall or an inflow; on a "pressure" side, only its tangential part counts.
    velocity: Option<Pair>,
    /// The pressure on a "pressure" or an "outflow" side.
    pressure: Option<Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FluidSideKind {
    /// No slip; at rest unless it has a `velocity`.
    Wall,
    /// The `velocity` is given.
    Inflow,
    /// The `pressure` and the tangential `velocity` are given; both are zero by default.
    Pressure,
    /// The `pressure` is given, zero by default, and the tangential velocity is left free.
    Outflow,
    /// No flow through the side and no shear on it.
    Symmetry,
    /// Joined to the opposite side.
    Periodic,
    /// Coupled to the side of a solid that lies along it.
    Interface,
    /// Takes its values from another grid, or lies outside the domain.
    Overlap,
}

impl Abbreviated for FluidSideTable {
    const KEY: &str = "type";
    type Word = FluidSideKind;
}

impl SideTable for FluidSideTable {
    const TYPES: &str = "wall, inflow, pressure, outflow, symmetry, periodic, interface, overlap";
    const FIXED: &str = "wall";
    /// A convention: thinner cells resolve the boundary layer better, and need more layers.
    const CLUSTER: f64 = 2.0;
    const HOLES_IN_OWN_FRAME: bool = false;

    fn is_interface(&self) -> bool {
        self.kind == FluidSideKind::Interface
    }

    fn is_periodic(&self) -> bool {
        self.kind == FluidSideKind::Periodic
    }

    fn is_overlap(&self) -> bool {
        self.kind == FluidSideKind::Overlap
    }
}

impl FluidSideTable {
    /// `nodes` are the points at which the data must be finite.
    pub fn build(
        &self,
        nodes: &[[f64; 2]],
        exact: Option<&ExactFluid>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<FluidSide<2>> {
        let allowed: &[&str] = match self.kind {
            FluidSideKind::Wall | FluidSideKind::Inflow => &["velocity"],
            FluidSideKind::Pressure => &["pressure", "velocity"],
            FluidSideKind::Outflow => &["pressure"],
            FluidSideKind::Symmetry
            | FluidSideKind::Periodic
            | FluidSideKind::Interface
            | FluidSideKind::Overlap => &[],
        };
        only_keys(self, key, "type", allowed)?;
        if self.kind == FluidSideKind::Inflow && exact.is_none() {
            required(
                &self.velocity,
                &key.at("velocity"),
                "{ type = \"inflow\", velocity = [1, 0] }",
            )?;
        }
        let exact = exact.filter(|_| self.kind != FluidSideKind::Wall);
        let (velocity, pressure) = exact.map(|exact| (&exact.velocity, &exact.pressure)).unzip();
        let velocity = scope.vector(&self.velocity, &key.at("velocity"), nodes, velocity)?;
        let pressure = scope.scalar(&self.pressure, &key.at("pressure"), nodes, pressure)?;
        Ok(match self.kind {
            FluidSideKind::Wall | FluidSideKind::Inflow => FluidSide::Velocity(velocity),
            FluidSideKind::Pressure => FluidSide::Pressure { pressure, velocity },
            FluidSideKind::Outflow => FluidSide::Outflow { pressure },
            FluidSideKind::Symmetry => FluidSide::Symmetry,
            FluidSideKind::Periodic => FluidSide::Periodic,
            FluidSideKind::Interface => FluidSide::Interface,
            FluidSideKind::Overlap => FluidSide::Overlap,
        })
    }
}
