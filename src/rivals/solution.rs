//! What a run needs of a scheme with its discretisation.

use serde_json::Value;

use super::step::Motion;
use super::step_control::StepControl;
use crate::mesh::plane::{Point, Tensor};
use crate::snapshot::Block;
use crate::solver::health::Watched;
use crate::solver::{Breakdown, Diagnostics, Misfit, SideIntegrals, SolidSample, State};

/// A scheme with its discretisation and its solution.
pub(super) trait Solution: Watched + Send + Sync {
    /// Makes the initial state consistent, by steps of length `dt`. Gives the relative change of
    /// the velocities, if they had to change.
    fn start(&mut self, dt: f64) -> Result<Option<f64>, Breakdown>;

    /// Tries a step and keeps it if the `control` accepts it. A failure changes nothing.
    fn advance(&mut self, control: &mut StepControl) -> Result<(), Breakdown>;

    /// The motion before the first step.
    fn initial_motion(&self) -> Motion;

    /// The fluid at a point of the undeformed geometry, or of the current one.
    fn fluid_at(&self, x: Point, undeformed: bool) -> Option<FluidPoint>;

    /// The solid at a point of the undeformed geometry.
    fn solid_at(&self, x: Point) -> Option<SolidSample>;

    /// The force on one of the model's boundaries, and the flow out through it.
    fn boundary_integrals(&self, label: usize) -> SideIntegrals;

    fn diagnostics(&self) -> Diagnostics;

    /// The number of nodes, or of scalar basis functions.
    fn nodes(&self) -> usize;

    /// Figures of the scheme's own, by name.
    fn figures(&self) -> Vec<(&'static str, f64)>;

    /// Adds its time levels to `state`, and gives the few numbers that it keeps besides.
    fn save(&self, state: &mut State) -> Value;

    fn restore(&mut self, state: &State, numbers: &Value) -> Result<(), Misfit>;

    /// The solution on its own triangles, if it has any.
    fn triangle_blocks(&self) -> Vec<Block> {
        Vec::new()
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FluidPoint {
    /// Where the point lies now.
    pub position: Point,
    pub velocity: Point,
    pub gradient: Tensor,
    pub pressure: f64,
}
