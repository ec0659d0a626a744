//! A coupling of your own, tried against AMP on light, medium and heavy pistons.
//!
//! `cargo run --release --example own_coupling`

use ampfsi::coupling::{Amp, Coupling, FluidScales, Impedances, Trace};
use ampfsi::{Case, Simulation};

/// AMP with the impedance √(ρμ/Δt) of a viscous layer in place of the grid's μ/h.
struct ViscousLayer;

impl Coupling for ViscousLayer {
    fn name(&self) -> &str {
        "viscous-layer"
    }

    fn fluid_impedance(&self, scales: FluidScales) -> f64 {
        let FluidScales { density, viscosity, spacing, dt, .. } = scales;
        density * spacing / dt + (density * viscosity / dt).sqrt()
    }

    fn robin_coefficient(&self, z: Impedances) -> f64 {
        z.solid
    }

    fn project(&self, z: Impedances, fluid: Trace, solid: Trace) -> Trace {
        Amp::default().project(z, fluid, solid)
    }

    fn finish(&self, _: Impedances, fluid: Trace, _: Trace) -> Trace {
        fluid
    }
}

/// The error in the fluid's velocity at the end, or how the run failed.
fn outcome(case: &Case, mut simulation: Simulation) -> String {
    match simulation.run().map(|()| case.accuracy(&simulation)) {
        Ok(Some(accuracy)) => format!("{:.3e}", accuracy.errors.v),
        Ok(None) => "no exact solution".into(),
        Err(failure) => format!("fails at step {}", failure.step),
    }
}

fn main() -> Result<(), ampfsi::CaseError> {
    let piston = Case::load("longitudinal-piston")?;
    println!("{:>6} {:>16} {:>16}", "delta", "amp", ViscousLayer.name());
    for delta in [1e-3, 1.0, 1e3] {
        let case = piston.set("delta", delta)?;
        let amp = outcome(&case, case.simulation()?);
        let own = outcome(&case, case.simulation_with(ViscousLayer)?);
        println!("{delta:>6} {amp:>16} {own:>16}");
    }
    Ok(())
}
