//! The explicit Robin-Robin schemes of Bukač, "An extension of explicit coupling for
//! fluid-structure interaction problems" (2021). With backward Euler in each medium,
//!
//! solid:  α J ξ + σ_s n_s = α (J v)* − (J σ n)*,
//! fluid:  α J v + J σ n = α J ξ + (J σ n)*,
//!
//! where J is the stretch of the interface. Algorithm 1 takes x* = xⁿ. Algorithms 2 and 3 take
//! x* = 2xⁿ − xⁿ⁻¹ after a monolithic first step, and 3 moves the mesh between the two solves.
//! The sign of the last term is that of (26); Algorithm 3 misprints it. The ambient pressure acts on the
//! undeformed normal, so that part of J σ n is not extrapolated with the mesh's position.

use serde_json::{Value, json};

use super::{Monolithic, Scheme, State};
use crate::grid::tensor::{dot, minus, scaled, times};
use crate::linalg::{Entries, Sparse, Vector};
use crate::rivals::backward::extrapolate;
use crate::rivals::forms::{
    Conditions, FluidMatrices, Forms, Media, MeshMotion, SolidMatrices, identity,
};
use crate::rivals::options::{AlphaUpdate, RobinOptions};
use crate::rivals::step::Step;
use crate::rivals::system::System;
use crate::solver::Breakdown;

/// The old factors still converge in a few iterations after α has changed by a factor in this range.
const ALIKE: std::ops::Range<f64> = 0.9..1.1;

pub(crate) struct RobinRobin {
    options: RobinOptions,
    alpha: f64,
    /// The last split step; zero before the first.
    dt: f64,
    motion: MeshMotion,
    fluid: FluidMatrices,
    solid: SolidMatrices,
    fluid_step: Stage,
    solid_step: Stage,
}

/// The solve of one medium.
struct Stage {
    conditions: Conditions,
    system: System,
    /// The matrix of the last step, if nothing in it can have changed.
    standing: Option<Sparse>,
}

impl Stage {
    fn new(forms: &Forms, media: Media) -> Self {
        let conditions = Conditions::new(forms, media);
        let system = System::new(conditions.unknowns(forms, media), &forms.model.solves);
        Self { system, conditions, standing: None }
    }

    /// The next matrix is far from the last.
    fn renew(&mut self) {
        self.standing = None;
        self.system.discard_factors();
    }
}

impl RobinRobin {
    pub fn new(forms: &Forms, options: RobinOptions) -> Self {
        let impedances = forms.model.solids.iter().map(|solid| solid.material.p_impedance());
        Self {
            options,
            alpha: options.alpha.unwrap_or(impedances.fold(0.0, f64::max)),
            dt: 0.0,
            motion: MeshMotion::new(forms),
            fluid: forms.fluid_matrices(&forms.zeros()),
            solid: forms.solid_matrices(false),
            fluid_step: Stage::new(forms, Media::Fluid),
            solid_step: Stage::new(forms, Media::Solid),
        }
    }

    fn matrices_stand(&self, forms: &Forms) -> bool {
        forms.model.linearised && self.options.update == AlphaUpdate::Fixed
    }

    /// The solid's new velocity; `robin` is the right-hand side of its condition.
    fn solve_solid(
        &mut self,
        forms: &Forms,
        now: &State,
        robin: Vector,
        step: Step,
    ) -> Result<Vector, Breakdown> {
        let (Step { time, dt, .. }, stands) = (step, self.matrices_stand(forms));
        let Stage { conditions, system, standing } = &mut self.solid_step;
        let matrix = standing.take().filter(|_| stands).unwrap_or_else(|| {
            Sparse::sum(&[
                (1.0, &self.solid.step_matrix(dt)),
                (self.alpha, &interface_mass(forms, &now.shift)),
            ])
        });
        let load = forms.solid_load(&self.solid, &now.velocity / dt, time) + robin
            - &self.solid.stiffness * &now.displacement;
        let given = conditions.values(forms, &now.shift, &now.displacement, dt, time);
        system.solve(standing.insert(matrix), &load, &now.velocity, &given)
    }

    /// The fluid's new flow on the mesh of `next`, whose own flow is a guess.
    fn solve_fluid(
        &mut self,
        forms: &Forms,
        now: &State,
        next: &State,
        traction: Vector,
        step: Step,
    ) -> Result<Vector, Breakdown> {
        let (Step { time, dt, .. }, stands) = (step, self.matrices_stand(forms));
        if forms.model.moves() {
            self.fluid = forms.fluid_matrices(&next.shift);
        }
        let Stage { conditions, system, standing } = &mut self.fluid_step;
        let interface = interface_mass(forms, &next.shift);
        let matrix = standing.take().filter(|_| stands).unwrap_or_else(|| {
            let cells = if forms.model.linearised { &[][..] } else { &self.fluid.cells };
            let wind = &now.flow - (&next.shift - &now.shift) / dt;
            let (advection, backflow) =
                (forms.advection(cells, &wind), forms.backflow(&wind, &next.shift));
            let FluidMatrices { mass, stokes, .. } = &self.fluid;
            let mut parts =
                vec![(1.0 / dt, mass), (1.0, &advection), (1.0, stokes), (self.alpha, &interface)];
            parts.extend(backflow.iter().map(|backflow| (1.0, backflow)));
            Sparse::sum(&parts)
        });
        let load = forms.fluid_load(&self.fluid, &now.flow / dt, &now.flow, &next.shift, time)
            + &interface * &next.velocity * self.alpha
            + traction;
        let given = conditions.values(forms, &next.shift, &now.displacement, dt, time);
        system.solve(standing.insert(matrix), &load, &next.flow, &given)
    }

    /// Equations (41), (42) and (44). While an error is 0/0, α stays.
    fn update_alpha(&mut self, forms: &Forms, state: &State) {
        let factor = match self.options.update {
            AlphaUpdate::Fixed => return,
            AlphaUpdate::SquareRoot => error_ratio(forms, state).sqrt(),
            AlphaUpdate::CubeRoot => error_ratio(forms, state).cbrt(),
            AlphaUpdate::Scaled => (self.options.gamma * error_ratio(forms, state)).cbrt(),
        };
        if factor.is_normal() {
            self.alpha *= factor;
        }
        if !ALIKE.contains(&factor) {
            self.fluid_step.renew();
            self.solid_step.renew();
        }
    }
}

impl Scheme for RobinRobin {
    fn advance(
        &mut self,
        forms: &Forms,
        now: &State,
        before: &State,
        step: Step,
    ) -> Result<State, Breakdown> {
        let extrapolated = self.options.algorithm != Some(1);
        if extrapolated && step.first {
            return Monolithic::starter(forms, false, None).advance(forms, now, before, step);
        }
        if std::mem::replace(&mut self.dt, step.dt) != step.dt {
            self.fluid_step.renew();
            self.solid_step.renew();
        }
        let reach = if extrapolated { step.ratio } else { 0.0 };
        let star = |term: fn(&Forms, &State) -> Vector| {
            extrapolate(reach, &term(forms, now), &term(forms, before))
        };
        let traction = star(fluid_traction);
        let robin = star(|forms, state| &interface_mass(forms, &state.shift) * &state.flow)
            * self.alpha
            - &traction;

        let velocity = self.solve_solid(forms, now, robin, step)?;
        let displacement = step.dt * &velocity + &now.displacement;
        let shift = self.motion.follow(forms, &displacement)?;
        let mut next = State {
            flow: extrapolate(step.ratio, &now.flow, &before.flow),
            shift,
            displacement,
            velocity,
            gap: forms.zeros(),
        };
        let means = star(|forms, state| forms.ambient_pressures(&state.flow));
        let traction = traction + forms.ambient_pressure_load(&means, &next.shift);
        next.flow = self.solve_fluid(forms, now, &next, traction, step)?;
        Ok(next)
    }

    /// The monolithic first step has no splitting error to balance.
    fn accept(&mut self, forms: &Forms, state: &State) {
        if self.dt > 0.0 {
            self.update_alpha(forms, state);
        }
    }

    fn save(&self) -> Value {
        json!({ "alpha": self.alpha, "dt": self.dt })
    }

    fn restore(&mut self, saved: &Value) {
        self.alpha = saved["alpha"].as_f64().unwrap_or(self.alpha);
        self.dt = saved["dt"].as_f64().unwrap_or(self.dt);
    }

    fn solid(&self) -> &SolidMatrices {
        &self.solid
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        vec![("alpha", self.alpha)]
    }
}

/// ⟨J v, φ⟩ on the interface.
fn interface_mass(forms: &Forms, shift: &Vector) -> Sparse {
    let mut entries = Entries::new();
    for facet in forms.model.mesh.interface() {
        let cell = forms.moved_cell(facet.triangle, shift);
        let points = cell.side_quadrature(facet.side);
        forms
            .velocity
            .integrate(&mut entries, &cell, &points, |_, a, b| identity(a.value * b.value));
    }
    Sparse::new(forms.size(), &entries)
}

/// ⟨J σ n, φ⟩ on the interface as the solid feels it, with the ambient pressure on the undeformed
/// normal.
fn fluid_traction(forms: &Forms, state: &State) -> Vector {
    let mut load =
        -forms.ambient_pressure_load(&forms.ambient_pressures(&state.flow), &state.shift);
    for facet in forms.model.mesh.interface() {
        let cell = forms.moved_cell(facet.triangle, &state.shift);
        let traction =
            |at| times(forms.fluid_stress(&state.flow, &cell, at), cell.normal(facet.side));
        forms.add_traction(&mut load, &cell, facet.side, &traction);
    }
    load
}

/// e_K/e_D: the relative L² error of the kinematic condition over that of the dynamic one.
fn error_ratio(forms: &Forms, state: &State) -> f64 {
    let mut squares = [0.0; 4];
    for facet in forms.model.mesh.interface() {
        let Some((triangle, side)) = facet.across else { continue };
        let (fluid, solid) = (forms.moved_cell(facet.triangle, &state.shift), forms.cell(triangle));
        let stretch = fluid.length(facet.side) / solid.length(side);
        // The two triangles run along their common side in opposite directions.
        let points = fluid.side_quadrature(facet.side).into_iter().rev();
        for ((wet, _), (dry, weight)) in points.zip(solid.side_quadrature(side)) {
            let v = scaled(forms.velocity.vector_at(&state.flow, &fluid, wet).0, stretch);
            let xi = scaled(forms.velocity.vector_at(&state.velocity, &solid, dry).0, stretch);
            let pull = times(
                forms.fluid_stress(&state.flow, &fluid, wet),
                scaled(fluid.normal(facet.side), -stretch),
            );
            let reaction =
                times(forms.solid_stress(&state.displacement, &solid, dry), solid.normal(side));
            for (sum, term) in
                squares.iter_mut().zip([minus(xi, v), v, minus(reaction, pull), pull])
            {
                *sum += weight * dot(term, term);
            }
        }
    }
    (squares[0] / squares[1] / (squares[2] / squares[3])).sqrt()
}
