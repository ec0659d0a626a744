//! What is known in advance about a problem's stability, from its materials and its grid.

use std::f64::consts::TAU;

use super::model::FLUID_LIMITS;
use super::{Samples, Scheme, Sweep};
use crate::problem::{Problem, Stepper};
use crate::simulation::Numbers;

/// The largest viscous CFL numbers at which each stepper was seen stable for every solid.
const CRANK_NICOLSON_STABLE: f64 = 6.0;
const BDF2_STABLE: f64 = 1000.0;
/// BDF2's growth was seen only for solids over this many times as dense as the fluid.
const HEAVY: f64 = 30.0;

/// A warning, with its remedy, for each unstable regime that the problem lies in.
pub(crate) fn warnings(problem: &Problem<2>, numbers: &Numbers) -> Vec<String> {
    let warnings = [coupling_warning(problem, numbers), stepper_warning(problem, numbers)];
    let advise = |text| format!("{text}. `ampfsi stability spectrum` measures the growth");
    warnings.into_iter().flatten().map(advise).collect()
}

fn coupling_warning(problem: &Problem<2>, numbers: &Numbers) -> Option<String> {
    let limits = [(Scheme::Traditional, "light"), (Scheme::AntiTraditional, "heavy")];
    let (scheme, fault) = limits.into_iter().find(|(s, _)| s.name() == problem.coupling.name())?;
    let map = model_box(problem, numbers)?.count(scheme).ok()?;
    map.outcomes().iter().any(|outcome| outcome.roots() > Some(0)).then(|| {
        format!(
            "the model problem finds a solid too {fault} for the {scheme} coupling on this grid; \
             set coupling.scheme = \"amp\""
        )
    })
}

fn stepper_warning(problem: &Problem<2>, numbers: &Numbers) -> Option<String> {
    let wetted = numbers.interfaces.iter().map(|interface| &problem.solids[interface.solid]);
    let densest = wetted.map(|solid| solid.material.density).reduce(f64::max)?;
    let is_heavy = densest >= HEAVY * problem.fluid.as_ref()?.density;
    let cfl = numbers.viscous_cfl;
    match numbers.stepper {
        Stepper::CrankNicolson if cfl > CRANK_NICOLSON_STABLE => Some(format!(
            "the viscous CFL number is {cfl:.1}, and above {CRANK_NICOLSON_STABLE} Crank-Nicolson \
             can be unstable at an interface; set fluid.stepper = \"bdf2\""
        )),
        Stepper::Bdf2 if cfl > BDF2_STABLE && is_heavy => Some(format!(
            "the viscous CFL number is {cfl:.0}, and above {BDF2_STABLE} BDF2 can be unstable \
             beside a heavy solid; set time.dt = {:.1e} or less",
            0.95 * numbers.settled_dt * BDF2_STABLE / cfl
        )),
        _ => None,
    }
}

/// The (Λ, Z) of every wave along an interface, from its whole length to the shortest on the grid.
pub(crate) fn model_box(problem: &Problem<2>, numbers: &Numbers) -> Option<Sweep> {
    let fluid = problem.fluid.as_ref()?;
    let (mut cfl, mut ratio) = (Vec::new(), Vec::new());
    for (spec, interface) in problem.interfaces.iter().zip(&numbers.interfaces) {
        let cells = fluid.grids[spec.fluid_grid].grid.cells[1 - spec.fluid_side.axis];
        let (along, across) = (interface.tangential_spacing, interface.normal_spacing);
        for k in [TAU / (along * cells as f64), 2.0 / along, 1.0 / across] {
            cfl.push(fluid.viscosity / fluid.density * k * k * numbers.settled_dt);
            ratio.extend([interface.z_p, interface.z_s].map(|z| fluid.viscosity * k / z));
        }
    }
    Some(Sweep {
        viscous_cfl: spanning(&cfl)?,
        impedance_ratio: spanning(&ratio)?,
        ..Sweep::default()
    })
}

/// About four values a decade.
fn spanning(values: &[f64]) -> Option<Samples> {
    let values = values.iter().map(|value| value.clamp(FLUID_LIMITS[0], FLUID_LIMITS[1]));
    let (from, to) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    Some(Samples::log(from, to, 1 + ((4.0 * (to / from).log10()).ceil() as usize).min(30)))
}
