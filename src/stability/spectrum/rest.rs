//! A problem linearised about rest.

use super::error::SpectrumError;
use crate::problem::{
    AnyProblem, FluidSide, FluidSpec, Freedom, Law, Problem, SolidSide, SolidSpec, TimeSpec,
};
use crate::simulation::Simulation;
use crate::solver::Numbers;

/// Until this many steps have been taken, the solver lacks time levels and uses other formulas.
const STARTING_STEPS: usize = 2;

/// Fixes the step and the stepper at those that the problem's own run settles at.
pub(crate) fn fix_step<const D: usize>(problem: &mut Problem<D>, numbers: &Numbers) {
    let dt = numbers.settled_dt;
    problem.time = TimeSpec { end: dt, dt: Some(dt), max_dt: None, ..problem.time };
    problem.fluid.iter_mut().for_each(|fluid| fluid.stepper = numbers.stepper);
}

/// A problem with a fixed step, without data and past its start.
pub(super) fn started<const D: usize>(
    mut problem: Problem<D>,
    solver_tolerance: f64,
) -> Result<Simulation, SpectrumError>
where
    Problem<D>: Into<AnyProblem>,
{
    problem.fluid.iter_mut().for_each(remove_fluid_data);
    problem.solids.iter_mut().for_each(remove_solid_data);
    problem.interfaces.iter_mut().for_each(|interface| interface.load = None);
    let mut simulation = Simulation::new(Problem {
        linearised: true,
        initial_history: false,
        noise: None,
        solver_tolerance: Some(solver_tolerance),
        ..problem
    })?;
    (0..STARTING_STEPS).try_for_each(|_| simulation.step())?;
    Ok(simulation)
}

fn remove_fluid_data<const D: usize>(fluid: &mut FluidSpec<D>) {
    (fluid.force, fluid.initial_velocity, fluid.initial_pressure) = (None, None, None);
    // It is proportional to |∇v|, so it vanishes at rest.
    fluid.artificial_viscosity = 0.0;
    fluid.outlets.iter_mut().for_each(|outlet| outlet.initial = 0.0);
    fluid.grids.iter_mut().flat_map(|grid| &mut grid.sides).for_each(remove_side_data);
}

fn remove_side_data<const D: usize>(side: &mut FluidSide<D>) {
    match side {
        FluidSide::Velocity(velocity) => *velocity = None,
        FluidSide::Pressure { pressure, velocity } => (*pressure, *velocity) = (None, None),
        FluidSide::Outflow { pressure } => *pressure = None,
        FluidSide::Pieces(pieces) => {
            pieces.iter_mut().for_each(|piece| remove_side_data(&mut piece.condition))
        }
        FluidSide::Periodic | FluidSide::Symmetry | FluidSide::Interface | FluidSide::Overlap => {}
    }
}

fn remove_solid_data<const D: usize>(solid: &mut SolidSpec<D>) {
    (solid.force, solid.initial_stress, solid.prestressed) = (None, None, false);
    (solid.initial_displacement, solid.initial_velocity) = (None, None);
    // All elastic materials agree at small strains.
    solid.law = if solid.law == Law::Rigid { Law::Rigid } else { Law::Linear };
    for freedom in &mut solid.freedoms {
        if let Freedom::Given(data) = freedom {
            *data = None;
        }
    }
    let on_mesh =
        solid.mesh.iter_mut().flat_map(|mesh| &mut mesh.boundaries).map(|part| &mut part.condition);
    let on_cells =
        solid.cells.iter_mut().flat_map(|cells| &mut cells.boundaries).map(|part| &mut part.1);
    for side in
        solid.grids.iter_mut().flat_map(|grid| &mut grid.sides).chain(on_mesh).chain(on_cells)
    {
        match side {
            SolidSide::Displacement(data) | SolidSide::Traction(data) => *data = None,
            SolidSide::Follower { .. } => *side = SolidSide::Traction(None),
            SolidSide::Periodic
            | SolidSide::Symmetry
            | SolidSide::Interface
            | SolidSide::Overlap => {}
        }
    }
}
