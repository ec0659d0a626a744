//! `gravity`: the weight of every medium.

use std::sync::Arc;

use super::file::CaseFile;
use crate::geometry::Edge;
use crate::grid::tensor::{add_scaled, dot, minus, norm};
use crate::input::{Checked, Key, Scope};
use crate::problem::{FluidSide, FluidSpec, Problem, VectorData};

/// A side is level if its height varies by less than this share of its length.
const LEVEL: f64 = 1e-6;

impl CaseFile {
    /// Adds ρg to each medium's force.
    pub fn add_gravity(&self, problem: &mut Problem<2>, scope: &mut Scope) -> Checked<()> {
        let (Some(pair), key) = (&self.gravity, Key::new("gravity")) else { return Ok(()) };
        if self.exact.is_some() {
            return Err(key.fault(
                "does not go with [exact], whose solutions have no weight",
                "remove one of the two",
            ));
        }
        let gravity = scope.numbers(pair, &key)?;
        let add = |force: &mut Option<VectorData<2>>, density: f64| {
            let other = force.take();
            let own = move |x, t| other.as_ref().map_or([0.0; 2], |force| force(x, t));
            *force = Some(Arc::new(move |x, t| add_scaled(own(x, t), density, gravity)));
        };
        problem.solids.iter_mut().for_each(|solid| add(&mut solid.force, solid.material.density));
        if let Some(fluid) = &mut problem.fluid {
            add(&mut fluid.force, fluid.density);
            scope.warnings.extend(spilling_side(fluid, gravity));
        }
        Ok(())
    }
}

/// A warning of an open side that is not level, and has no pressure to hold the fluid's weight.
fn spilling_side(fluid: &FluidSpec<2>, gravity: [f64; 2]) -> Option<String> {
    fluid.surfaces().find_map(|(stretch, condition)| {
        let edge = Edge { grid: &fluid.grids[stretch.grid].grid, side: stretch.side };
        let (start, nodes) = (edge.at(0.0), edge.nodes());
        let is_higher = |&x: &[f64; 2]| dot(minus(x, start), gravity).abs() > LEVEL * norm(gravity) * norm(minus(x, start));
        let is_open = matches!(condition, FluidSide::Outflow { pressure: None } | FluidSide::Pressure { pressure: None, .. });
        (is_open && nodes.iter().any(is_higher)).then(|| {
            let [x, y] = gravity.map(|g| crate::message::brief(fluid.density * g));
            format!(
                "the pressure is zero all along the open side {}.{}, so the fluid's weight will pour it \
                 out there; for a fluid at rest beyond it, give it pressure = \"{x}*x + {y}*y\"",
                edge.grid.name,
                stretch.side.name()
            )
        })
    })
}
