//! The fluid's part of a problem.

use super::{ScalarData, VectorData};
use crate::grid::GridSpec;
use crate::grid::overlap::{Member, SideRole};

/// Absent data are zero, except the initial pressure, which is then solved for.
#[derive(Clone)]
pub(crate) struct FluidSpec<const D: usize> {
    pub density: f64,
    /// The dynamic viscosity μ.
    pub viscosity: f64,
    /// In rising priority where they overlap.
    pub grids: Vec<FluidGrid<D>>,
    pub stepper: Stepper,
    /// C in the added kinematic viscosity C h² |∇v|.
    pub artificial_viscosity: f64,
    /// Force per volume.
    pub force: Option<VectorData<D>>,
    /// s in ∇·v = s.
    pub mass_source: Option<ScalarData<D>>,
    pub initial_velocity: Option<VectorData<D>>,
    pub initial_pressure: Option<ScalarData<D>>,
}

impl<const D: usize> FluidSpec<D> {
    /// Whether no side fixes the level of the pressure.
    pub fn is_enclosed(&self) -> bool {
        let mut sides = self.grids.iter().flat_map(|grid| &grid.sides);
        sides.all(|side| {
            matches!(side, FluidSide::Periodic | FluidSide::Velocity(_) | FluidSide::Symmetry)
        })
    }

    /// The grids as their connectivity sees them.
    pub fn members(&self) -> Vec<Member> {
        let role = |side: &FluidSide<D>| match side {
            FluidSide::Periodic => SideRole::Periodic,
            FluidSide::Overlap => SideRole::Overlap,
            _ => SideRole::Physical,
        };
        self.grids
            .iter()
            .map(|part| Member {
                name: part.grid.name.clone(),
                sides: part.sides.iter().map(role).collect(),
            })
            .collect()
    }
}

#[derive(Clone)]
pub(crate) struct FluidGrid<const D: usize> {
    pub grid: GridSpec<D>,
    /// Indexed by [`crate::grid::Side::index`].
    pub sides: Vec<FluidSide<D>>,
}

/// What holds on one side of a fluid grid.
#[derive(Clone)]
pub(crate) enum FluidSide<const D: usize> {
    Periodic,
    /// A wall or an inflow.
    Velocity(Option<VectorData<D>>),
    /// The pressure and the tangential part of the velocity are given, and ∇·v = 0.
    Pressure {
        pressure: Option<ScalarData<D>>,
        velocity: Option<VectorData<D>>,
    },
    /// The pressure is given, the tangential velocity has no normal derivative, and ∇·v = 0.
    Outflow {
        pressure: Option<ScalarData<D>>,
    },
    /// No flow through the side and no shear on it.
    Symmetry,
    /// Named by one [`super::InterfaceSpec`].
    Interface,
    /// Takes its values from another grid, or lies outside the domain.
    Overlap,
}

/// How the viscous term advances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stepper {
    /// Crank-Nicolson unless the viscous CFL number exceeds [`Stepper::CRANK_NICOLSON_LIMIT`].
    Auto,
    CrankNicolson,
    Bdf2,
}

impl Stepper {
    /// Crank-Nicolson turns unstable near δ = 1 at a viscous CFL number between 6 and 9.
    pub const CRANK_NICOLSON_LIMIT: f64 = 5.0;

    /// The name that case files use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::CrankNicolson => "crank-nicolson",
            Self::Bdf2 => "bdf2",
        }
    }
}
