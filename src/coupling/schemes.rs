//! The three couplings of the paper. TP and ATP are AMP's limits for a heavy and a light solid.

use crate::problem::{C_AD, C_AM, Coupling, FluidScales, Impedances, Scheme, Trace};

/// The added-mass partitioned coupling, with z_f = C_AM ρh/Δt + C_AD μ/h.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amp {
    c_am: f64,
    c_ad: f64,
}

impl Amp {
    /// AMP with the added-mass constant `c_am` and the added-damping constant `c_ad`.
    pub fn new(c_am: f64, c_ad: f64) -> Self {
        Self { c_am, c_ad }
    }
}

impl Default for Amp {
    fn default() -> Self {
        Self::new(C_AM, C_AD)
    }
}

impl Coupling for Amp {
    fn name(&self) -> &str {
        Scheme::Amp.name()
    }

    /// Equation (3.7).
    fn fluid_impedance(&self, scales: FluidScales) -> f64 {
        let FluidScales { density, viscosity, spacing, dt, .. } = scales;
        self.c_am * density * spacing / dt + self.c_ad * viscosity / spacing
    }

    fn robin_coefficient(&self, z: Impedances) -> f64 {
        z.solid
    }

    /// Equation (3.6).
    fn project(&self, z: Impedances, fluid: Trace, solid: Trace) -> Trace {
        let sum = z.fluid + z.solid;
        let velocity =
            z.fluid * fluid.velocity + z.solid * solid.velocity + (solid.traction - fluid.traction);
        let traction = z.solid * fluid.traction
            + z.fluid * solid.traction
            + z.fluid * z.solid * (solid.velocity - fluid.velocity);
        Trace { velocity: velocity / sum, traction: traction / sum }
    }

    fn finish(&self, _: Impedances, fluid: Trace, _: Trace) -> Trace {
        fluid
    }
}

/// The traditional coupling (TP): the solid gives the velocity and the fluid the traction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traditional;

impl Coupling for Traditional {
    fn name(&self) -> &str {
        Scheme::Tp.name()
    }

    fn fluid_impedance(&self, _: FluidScales) -> f64 {
        0.0
    }

    fn robin_coefficient(&self, _: Impedances) -> f64 {
        f64::INFINITY
    }

    fn project(&self, _: Impedances, fluid: Trace, solid: Trace) -> Trace {
        Trace { velocity: solid.velocity, traction: fluid.traction }
    }

    fn blow_up_cause(&self) -> Option<&str> {
        Some(
            "the added-mass instability: the solid is too light for the TP coupling; set coupling.scheme = \"amp\"",
        )
    }
}

/// The anti-traditional coupling (ATP): the fluid gives the velocity and the solid the traction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AntiTraditional;

impl Coupling for AntiTraditional {
    fn name(&self) -> &str {
        Scheme::Atp.name()
    }

    fn fluid_impedance(&self, _: FluidScales) -> f64 {
        0.0
    }

    fn robin_coefficient(&self, _: Impedances) -> f64 {
        0.0
    }

    fn project(&self, _: Impedances, fluid: Trace, solid: Trace) -> Trace {
        Trace { velocity: fluid.velocity, traction: solid.traction }
    }

    fn blow_up_cause(&self) -> Option<&str> {
        Some("the solid is too heavy for the ATP coupling; set coupling.scheme = \"amp\"")
    }
}
