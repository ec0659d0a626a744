//! `gravity`: the weight of every medium.

use std::sync::Arc;

use super::file::CaseFile;
use crate::geometry::Edge;
use crate::grid::tensor::{add_scaled, dot, minus, norm};
use crate::input::{Checked, Key, Scope};
use crate::message::brief;
use crate::problem::{FluidSide, FluidSpec, Problem, VectorData};

/// A side is level if its height varies by less than this share of its length.
const LEVEL: f64 = 1e-6;

impl CaseFile {
    /// Adds ρg to each medium's force.
    pub fn add_gravity<const D: usize>(
        &self,
        problem: &mut Problem<D>,
        scope: &mut Scope,
    ) -> Checked<()> {
        let (Some(pair), key) = (&self.gravity, Key::new("gravity")) else { return Ok(()) };
        if self.exact.is_some() {
            return Err(key.fault(
                "does not go with [exact], whose solutions have no weight",
                "remove one of the two",
            ));
        }
        let gravity = scope.point(pair, &key)?;
        let add = |force: &mut Option<VectorData<D>>, density: f64| {
            let other = force.take();
            let own = move |x, t| other.as_ref().map_or([0.0; D], |force| force(x, t));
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
fn spilling_side<const D: usize>(fluid: &FluidSpec<D>, gravity: [f64; D]) -> Option<String> {
    fluid.surfaces().find_map(|(stretch, condition)| {
        let edge = Edge { grid: &fluid.grids[stretch.grid].grid, side: stretch.side };
        let (start, nodes) = (edge.point([0.0; D]), edge.nodes());
        let is_higher = |&x: &[f64; D]| dot(minus(x, start), gravity).abs() > LEVEL * norm(gravity) * norm(minus(x, start));
        let is_open = matches!(condition, FluidSide::Outflow { pressure: None } | FluidSide::Pressure { pressure: None, .. });
        (is_open && nodes.iter().any(is_higher)).then(|| {
            let term = |(g, axis): (f64, &str)| format!("{}*{axis}", brief(fluid.density * g));
            let terms: Vec<_> = gravity.into_iter().zip(["x", "y", "z"]).map(term).collect();
            format!(
                "the pressure is zero all along the open side {}.{}, so the fluid's weight will pour it \
                 out there; for a fluid at rest beyond it, give it pressure = \"{}\"",
                edge.grid.name,
                stretch.side.name(),
                terms.join(" + ")
            )
        })
    })
}
