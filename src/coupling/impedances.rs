//! The impedances that meet at an interface node, and the Robin coefficients that follow from them.

use crate::fluid::{RobinCoefficients, pressure_impedance};
use crate::problem::{Coupling, FluidScales, FluidSpec, Stepper};
use crate::solid::Response;

/// The values of μ/(ρ c_s h) between which the shear changes from one-sided to centred. Centred
/// shear is unstable below about 0.05; one-sided shear is less accurate, and unstable above about 50.
const LAYER_NUMBERS: [f64; 2] = [0.2, 0.4];

/// The greatest νΔt/h² that counts in [`InterfaceMedia::average_scales`]. Near 1 light solids are unstable.
const AVERAGE_VISCOUS_CFL: f64 = 5.0;

/// The viscosity, or that which gives the greatest νΔt/h² that counts in z_f.
pub(super) fn capped_viscosity(viscosity: f64, density: f64, spacing: f64, dt: f64) -> f64 {
    viscosity.min(AVERAGE_VISCOUS_CFL * density * spacing * spacing / dt)
}

/// The two media on one interface in one step, and the coupling between them.
#[derive(Clone, Copy)]
pub(crate) struct InterfaceMedia<'a> {
    pub coupling: &'a dyn Coupling,
    pub solid: Response,
    /// The fluid's ρ and μ.
    pub density: f64,
    pub viscosity: f64,
    pub dt: f64,
}

impl InterfaceMedia<'_> {
    /// The coefficients of (3.1b), (3.4) and (3.8), from the coupling's z along the normal and a
    /// tangent, and the `weight` z_f of the fluid in the average.
    pub(super) fn robin_coefficients(
        &self,
        [z, shear]: [f64; 2],
        weight: f64,
        spacing: f64,
        keeps_stress_jump: bool,
    ) -> RobinCoefficients {
        let fluid_share = if z == 0.0 { 1.0 } else { weight / (weight + z) };
        let inertia_share = self.layer_resolution(spacing);
        let normal = pressure_impedance(z, inertia_share, keeps_stress_jump);
        RobinCoefficients { shear, normal, fluid_share, inertia_share }
    }

    /// How far the grid resolves the boundary layer of the solid's shortest waves, from 0 to 1.
    ///
    /// The momentum equation at an interface node makes half a cell of fluid move with the solid.
    /// If the true layer is much thinner, that false mass makes surface waves grow.
    fn layer_resolution(&self, spacing: f64) -> f64 {
        let [unresolved, resolved] = LAYER_NUMBERS;
        let number = self.viscosity / (self.density * self.solid.wave_speed * spacing);
        ((number - unresolved) / (resolved - unresolved)).clamp(0.0, 1.0)
    }

    /// What z_f depends on in the average (3.8), where the viscosity is limited.
    ///
    /// The fluid's side of that average holds the extrapolated pressure gradient, whose error grows
    /// with νΔt/h². At full weight its lag feeds the waves of a heavy solid, from νΔt/h² ≈ 50 on.
    pub(super) fn average_scales(&self, spacing: f64, stepper: Stepper) -> FluidScales {
        let viscosity = match stepper {
            Stepper::Bdf2 => capped_viscosity(self.viscosity, self.density, spacing, self.dt),
            _ => self.viscosity,
        };
        FluidScales { viscosity, ..self.scales(spacing) }
    }

    /// What z_f depends on at a node with this normal spacing.
    pub fn scales(&self, spacing: f64) -> FluidScales {
        let Self { density, viscosity, dt, .. } = *self;
        FluidScales { density, viscosity, spacing, dt, shear_impedance: self.solid.shear }
    }
}

/// z_f beside an implicit solid, with which the fluid pulls the interface toward its own velocity.
pub(super) fn pull_of_fluid<const D: usize>(
    coupling: &dyn Coupling,
    &FluidSpec { density, viscosity, .. }: &FluidSpec<D>,
    spacing: f64,
    dt: f64,
) -> f64 {
    let viscosity = capped_viscosity(viscosity, density, spacing, dt);
    let shear_impedance = f64::INFINITY;
    coupling.fluid_impedance(FluidScales { density, viscosity, spacing, dt, shear_impedance })
}
