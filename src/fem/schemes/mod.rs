//! The schemes, one to a file.

mod displacement_correction;
mod monolithic;
mod preconditioners;
mod pressure_correction;
mod robin_robin;

pub(super) use displacement_correction::DisplacementCorrection;
pub(super) use monolithic::Monolithic;
pub(super) use pressure_correction::{Level, PressureCorrection};
pub(super) use robin_robin::RobinRobin;

use super::Breakdown;
use super::algebra::Vector;
use super::forms::{Forms, MeshMotion, SolidMatrices};

/// One time level of a scheme on triangles.
#[derive(Clone)]
pub(super) struct State {
    /// The fluid's velocity and pressure.
    pub flow: Vector,
    /// The displacement of the fluid's mesh.
    pub shift: Vector,
    pub displacement: Vector,
    /// The solid's velocity.
    pub velocity: Vector,
    /// The volume that the solid swept in the last step and the fluid did not fill, by pressure
    /// function. The split schemes leak as their papers have it, and leave this zero.
    pub gap: Vector,
}

impl State {
    pub fn initial(forms: &Forms) -> Result<Self, Breakdown> {
        let (solid, spec) = (forms.solid_cells(), &forms.model.fluid);
        let value = |data: &Option<crate::problem::VectorData<2>>, x| {
            data.as_ref().map_or([0.0; 2], |data| data(x, 0.0))
        };
        let displacement = forms.initial_displacement.clone();
        let velocity = forms.interpolate(&solid, &|c, x| value(&forms.body(c).initial_velocity, x));
        let shift = MeshMotion::new(forms).follow(forms, &displacement)?;
        let fluid = forms.fluid_cells(&shift);
        let mut flow = forms.interpolate(&fluid, &|_, x| value(&spec.initial_velocity, x));
        if let Some(pressure) = &spec.initial_pressure {
            flow += &forms.interpolate_pressure(&fluid, &|x| pressure(x, 0.0));
        }
        Ok(Self { flow, shift, displacement, velocity, gap: forms.zeros() })
    }
}

/// The step to be taken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The time at its end.
    pub time: f64,
    pub dt: f64,
    /// `dt` over the step before.
    pub ratio: f64,
    /// There is no earlier level to use. `before` is a copy of `now`, but for the solid's velocity
    /// at an impulsive start, which is the one before the impulse.
    pub first: bool,
}

/// A scheme on triangles.
pub(super) trait Scheme: Send + Sync {
    /// The next time level, from the last two.
    fn advance(
        &mut self,
        forms: &Forms,
        now: &State,
        before: &State,
        step: Step,
    ) -> Result<State, Breakdown>;

    /// Learns that the level which it last gave is kept.
    fn accept(&mut self, _: &Forms, _: &State) {}

    fn solid(&self) -> &SolidMatrices;

    /// Figures of the scheme's own, by name.
    fn figures(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}
