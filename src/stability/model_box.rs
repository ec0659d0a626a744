//! The part of the model problem's plane (Λ, Z) that a case occupies.

use std::f64::consts::TAU;

use super::model::FLUID_LIMITS;
use super::{Samples, Sweep};
use crate::problem::Problem;
use crate::solver::Numbers;

/// The (Λ, Z) of every wave along an interface, from its whole length to the shortest on the grid.
pub(crate) fn model_box(problem: &Problem<2>, numbers: &Numbers) -> Option<Sweep> {
    let fluid = problem.fluid.as_ref()?;
    let (mut cfl, mut ratio) = (Vec::new(), Vec::new());
    for (spec, interface) in problem.interfaces.iter().zip(&numbers.interfaces) {
        let cells = fluid.grids[spec.fluid.grid].grid.cells[1 - spec.fluid.side.axis];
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
