//! A case built in code: a pressure drives flow along a channel, whose elastic roof bulges.
//!
//! `cargo run --release --example elastic_channel`

use ampfsi::builder::{CaseBuilder, Fluid, FluidSide, Grid, Material, Sides, Solid, SolidSide};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let fluid = Fluid::new(
        1.0,
        0.1,
        Grid::rectangle([0, 2], [0, 1], ["2*n", "n"]),
        Sides {
            left: FluidSide::pressure("0.2*ramp(t, 0, 1)"),
            right: FluidSide::outflow(0),
            bottom: FluidSide::wall(),
            top: FluidSide::interface(),
        },
    );
    let roof = Solid::new(
        Material::young(1.0, 100.0, 0.3),
        Grid::rectangle([0, 2], [1.0, 1.5], ["2*n", "n/2"]),
        Sides {
            left: SolidSide::clamped(),
            right: SolidSide::clamped(),
            bottom: SolidSide::interface(),
            top: SolidSide::free(),
        },
    );
    let case = CaseBuilder::new("elastic-channel", 2.0)
        .parameter("n", 24)
        .fluid(fluid)
        .solid("roof", roof)
        .probe("middle", [1, 1])
        .build()?;

    let mut simulation = case.simulation()?;
    let middle = &case.probes(&simulation)?[0];
    println!("    t      lift  pressure");
    while !simulation.finished() {
        simulation.step()?;
        if simulation.steps() % 200 == 0 || simulation.finished() {
            let read = |quantity| middle.values(&simulation, quantity).map_or(f64::NAN, |v| v[0]);
            println!("{:5.2} {:9.5} {:9.5}", simulation.time(), read("uy"), read("p"));
        }
    }
    Ok(())
}
