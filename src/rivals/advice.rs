//! Why each scheme may leak or turn unstable, and what cures it.

use super::options::{Advection, Method};
use crate::problem::Problem;
use crate::solver::Advice;

const LEAKY_SPLITTING: &str = "the splitting lets fluid through the interface, so shorten time.dt, \
                               or set coupling.scheme = \"monolithic\"";
const UNSTABLE_SPLITTING: [&str; 2] = [
    "an instability of the partitioned scheme at this time step",
    "set coupling.scheme = \"monolithic\", with advection = \"semi-implicit\"",
];
const UNSTABLE_ADVECTION: [&str; 2] = [
    "the instability of explicit advection with too long a step",
    "remove time.dt, or set coupling.monolithic.advection = \"semi-implicit\"",
];
const UNSTABLE_MOTION: [&str; 2] = [
    "an instability of the flow or of the mesh's motion, which the step does not resolve",
    "shorten time.dt, or refine the mesh",
];

/// `is_closed` if nothing sets the level of the pressure.
pub(super) fn advice(problem: &Problem<2>, method: Method, is_closed: bool) -> Advice {
    let (leak, instability) = match method {
        Method::Monolithic(options) => {
            let is_explicit = options.advection == Advection::Explicit && !problem.linearised;
            (
                if is_closed { Advice::ENCLOSED } else { Advice::COARSE },
                if is_explicit { UNSTABLE_ADVECTION } else { UNSTABLE_MOTION },
            )
        }
        _ => (LEAKY_SPLITTING, UNSTABLE_SPLITTING),
    };
    Advice { leak, instability: instability.into(), caveat: None }
}
