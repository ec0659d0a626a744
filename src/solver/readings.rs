//! Values at points, integrals, and the numbers that describe a discretisation.

use super::Moments;
use crate::parallel::Ranks;
use crate::problem::Stepper;
use crate::snapshot::Components;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FluidSample {
    pub velocity: Components,
    pub pressure: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SolidSample {
    pub displacement: Components,
    pub velocity: Components,
    /// The upper triangle, row by row.
    pub stress: Components,
}

/// The force of the fluid on a side, and the volume that leaves through the side in unit time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SideIntegrals {
    pub pressure_force: Components,
    pub viscous_force: Components,
    pub outflow: f64,
    pub moments: Moments,
}

impl SideIntegrals {
    pub fn new<const D: usize>(
        pressure_force: [f64; D],
        viscous_force: [f64; D],
        outflow: f64,
    ) -> Self {
        Self {
            pressure_force: pressure_force.into(),
            viscous_force: viscous_force.into(),
            outflow,
            moments: Moments::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Diagnostics {
    pub fluid_kinetic: f64,
    pub solid_kinetic: f64,
    /// The springs' energy included.
    pub solid_elastic: f64,
    /// Off the sides, where the conditions hold it at zero.
    pub max_divergence: f64,
    pub fluid_volume: f64,
    /// Through every side but the interfaces.
    pub net_inflow: f64,
}

impl Diagnostics {
    /// From each rank's share. The net inflow is whole already.
    pub fn of_all(mut self, ranks: Ranks) -> Self {
        ranks.add_up([
            &mut self.fluid_kinetic,
            &mut self.solid_kinetic,
            &mut self.solid_elastic,
            &mut self.fluid_volume,
        ]);
        Self { max_divergence: ranks.max(self.max_divergence), ..self }
    }
}

/// The step and the impedances of a finite-difference run, on which its stability depends.
#[derive(Clone, Debug)]
pub(crate) struct Numbers {
    /// Never [`Stepper::Auto`].
    pub stepper: Stepper,
    /// νΔt/h² for the least spacing; zero without a fluid.
    pub viscous_cfl: f64,
    /// The step that the run would settle at with the present flow. The first ones may be shorter.
    pub settled_dt: f64,
    /// What sets that step, in words.
    pub limit: &'static str,
    /// The longest step that advection allows.
    pub advective_dt: f64,
    pub interfaces: Vec<InterfaceNumbers>,
}

/// At the node of an interface where the normal spacing is least.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InterfaceNumbers {
    pub solid: usize,
    pub z_f: f64,
    pub z_p: f64,
    pub z_s: f64,
    pub normal_spacing: f64,
    pub tangential_spacing: f64,
}
