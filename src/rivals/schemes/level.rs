//! What the schemes on triangles have in common.

use serde_json::Value;

use crate::linalg::Vector;
use crate::rivals::forms::{Forms, MeshMotion, SolidMatrices};
use crate::rivals::step::Step;
use crate::solver::Breakdown;

/// One time level of a scheme on triangles.
#[derive(Clone)]
pub(crate) struct State {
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
    /// Every array, by the name that a checkpoint gives it.
    pub fn arrays(&mut self) -> [(&'static str, &mut Vector); 5] {
        let Self { flow, shift, displacement, velocity, gap } = self;
        [
            ("flow", flow),
            ("mesh-displacement", shift),
            ("displacement", displacement),
            ("velocity", velocity),
            ("volume-gap", gap),
        ]
    }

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

/// A scheme on triangles.
pub(crate) trait Scheme: Send + Sync {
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

    /// The numbers that it keeps from step to step, for a checkpoint.
    fn save(&self) -> Value {
        Value::Null
    }

    /// Takes back what [`Scheme::save`] gave.
    fn restore(&mut self, _: &Value) {}

    fn solid(&self) -> &SolidMatrices;

    /// Figures of the scheme's own, by name.
    fn figures(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}
