//! What is known in advance about a problem's stability, from its materials and its grid.

use std::f64::consts::TAU;

use super::model::FLUID_LIMITS;
use super::{Samples, Scheme, Sweep};
use crate::problem::{FluidSpec, Material, Problem, Stepper};
use crate::simulation::{InterfaceNumbers, Numbers};

/// The largest viscous CFL numbers at which each stepper was seen stable for every solid.
const CRANK_NICOLSON_STABLE: f64 = 6.0;
const BDF2_STABLE: f64 = 100.0;
/// BDF2's growth was seen only for solids over this many times as dense as the fluid.
const HEAVY: f64 = 30.0;
/// The boundary layer is unresolved where μ/(ρ c_s h) is less than this.
const RESOLVED_LAYER: f64 = 0.01;

/// One sentence, with its remedy, for each unstable regime that the problem lies in.
pub(crate) fn warnings(problem: &Problem<2>, numbers: &Numbers) -> Vec<String> {
    let Some(fluid) = &problem.fluid else { return Vec::new() };
    let mut warnings = Vec::from_iter(coupling_warning(problem, numbers));
    for interface in &numbers.interfaces {
        let solid = &problem.solids[interface.solid];
        let found = [
            stepper_warning(fluid, &solid.material, numbers),
            layer_warning(fluid, &solid.material, interface)
                .map(|text| format!("at solid \"{}\" {text}", solid.name)),
        ];
        for text in found.into_iter().flatten() {
            let text = format!("{text}. `ampfsi stability spectrum` measures the growth");
            if !warnings.contains(&text) {
                warnings.push(text);
            }
        }
    }
    warnings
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

fn stepper_warning(fluid: &FluidSpec<2>, solid: &Material, numbers: &Numbers) -> Option<String> {
    let cfl = numbers.viscous_cfl;
    match numbers.stepper {
        Stepper::CrankNicolson if cfl > CRANK_NICOLSON_STABLE => Some(format!(
            "the viscous CFL number is {cfl:.1}, and above {CRANK_NICOLSON_STABLE} Crank-Nicolson \
             can be unstable at an interface; set fluid.stepper = \"bdf2\""
        )),
        Stepper::Bdf2 if cfl > BDF2_STABLE && solid.density >= HEAVY * fluid.density => {
            Some(format!(
                "the viscous CFL number is {cfl:.0}, and above {BDF2_STABLE} BDF2 can be unstable \
             beside a heavy solid; set time.dt = {:.1e} or less",
                0.95 * numbers.settled_dt * BDF2_STABLE / cfl
            ))
        }
        _ => None,
    }
}

fn layer_warning(
    fluid: &FluidSpec<2>,
    solid: &Material,
    interface: &InterfaceNumbers,
) -> Option<String> {
    let resolution = fluid.viscosity / (fluid.density * solid.s_speed() * interface.normal_spacing);
    let aspect = interface.tangential_spacing / interface.normal_spacing;
    (resolution < RESOLVED_LAYER && aspect < 2.0).then(|| {
        format!(
            "the boundary layer is not resolved (μ/(ρ c_s h) = {resolution:.1e}, under \
             {RESOLVED_LAYER}), so surface waves can grow; cluster the fluid's grid toward the \
             interface until its cells there are twice as long as high (now {aspect:.2})"
        )
    })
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
