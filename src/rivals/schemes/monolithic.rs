//! The geometry-convective explicit ALE scheme of Xu and Yang, "Well-posedness and robust
//! preconditioners for discretized fluid-structure interaction systems" (2015), (11) and (16).
//!
//! One velocity v spans the fluid and the solid. With ẋ = (x − x̄)/s and u = ū + s v in the solid,
//!
//! ρ(v̇ + (v* − w)·∇v*, φ) + (σ(v, p), ε(φ)) + M v̇ + C v + K u = loads,  (∇·v, q) = 0,
//!
//! where the mesh, of velocity w, follows the predicted displacement ū + s v*. The paper's scheme
//! is of first order and solves on the last mesh. The second-order option takes BDF2 and
//! extrapolates v*, and solves on the predicted mesh.
//!
//! On either mesh the fluid's flux through the interface misses the volume that the solid sweeps by
//! the error of a step, and those errors would add up. A source beside the interface makes good
//! each one in the next step.

use serde::Deserialize;
use serde_json::{Value, json};

use super::preconditioners::Minres;
use super::{Scheme, State};
use crate::linalg::{Sparse, Vector};
use crate::rivals::backward::{Backward, extrapolate};
use crate::rivals::forms::{Conditions, FluidMatrices, Forms, Media, MeshMotion, SolidMatrices};
use crate::rivals::options::{Advection, Elements, LinearSolver, MonolithicOptions};
use crate::rivals::step::Step;
use crate::rivals::system::System;
use crate::solver::Breakdown;

/// The ambient pressures P on the bodies are extrapolated. A step is solved again with those that it
/// found if they differ by more than this share of the pressure's range, as after a jump. The error
/// is then a hundredth of the effect of the deformed normal, whatever constant is in the pressure.
const PRESSURE_MISMATCH: f64 = 0.01;
/// Each solve lessens that mismatch by a factor of about the solid's strain.
const MOST_SOLVES: usize = 3;

pub(crate) struct Monolithic {
    options: MonolithicOptions,
    /// γ in the term γh²/μ (∇p, ∇q), which only P1-P1 elements need.
    stabilisation: Option<f64>,
    solid: SolidMatrices,
    conditions: Conditions,
    motion: MeshMotion,
    system: System,
    /// The matrices of the last step.
    standing: Option<Standing>,
    /// The solves by MINRES, the sum of their iterations, and the most in one.
    iterations: [usize; 3],
}

/// What stays the same while the mesh and the step s do, and no fluid flows back.
struct Standing {
    step: f64,
    has_backflow: bool,
    fluid: FluidMatrices,
    matrix: Sparse,
    minres: Option<Minres>,
}

impl Monolithic {
    pub fn new(forms: &Forms, options: MonolithicOptions) -> Self {
        let conditions = Conditions::new(forms, Media::Both);
        Self {
            options,
            stabilisation: None,
            solid: forms.solid_matrices(false),
            motion: MeshMotion::new(forms),
            system: System::new(conditions.unknowns(forms, Media::Both), &forms.model.solves),
            conditions,
            standing: None,
            iterations: [0; 3],
        }
    }

    /// With direct solves and semi-implicit advection, to start another scheme.
    pub fn starter(forms: &Forms, second_order: bool, stabilisation: Option<f64>) -> Self {
        let options = MonolithicOptions {
            second_order,
            elements: Elements::default(),
            solver: LinearSolver::Direct,
            advection: Advection::SemiImplicit,
        };
        Self { stabilisation, ..Self::new(forms, options) }
    }

    fn matrices(
        &mut self,
        forms: &Forms,
        shift: &Vector,
        step: f64,
        backflow: Option<Sparse>,
    ) -> Result<Standing, Breakdown> {
        let last = self.standing.take();
        if last.as_ref().is_some_and(|last| last.step != step) {
            self.system.discard_factors();
        }
        let fluid = match last.filter(|_| !forms.model.moves()) {
            Some(last) if last.step == step && !last.has_backflow && backflow.is_none() => {
                return Ok(last);
            }
            Some(last) => last.fluid,
            None => forms.fluid_matrices(shift),
        };
        let solid = self.solid.step_matrix(step);
        let smoothing = self.stabilisation.map(|gamma| forms.stabilisation(&fluid.cells, gamma));
        let mut parts = vec![(1.0 / step, &fluid.mass), (1.0, &fluid.stokes), (1.0, &solid)];
        parts.extend(smoothing.iter().map(|smoothing| (-1.0, smoothing)));
        parts.extend(backflow.iter().map(|backflow| (1.0, backflow)));
        let matrix = Sparse::sum(&parts);
        let minres = match self.options.solver {
            LinearSolver::Direct => None,
            kind => {
                Some(Minres::new(kind, forms, &fluid.cells, &matrix, &self.system.unknowns, step)?)
            }
        };
        Ok(Standing { step, has_backflow: backflow.is_some(), fluid, matrix, minres })
    }
}

impl Scheme for Monolithic {
    fn advance(
        &mut self,
        forms: &Forms,
        now: &State,
        before: &State,
        step: Step,
    ) -> Result<State, Breakdown> {
        let backward = Backward::new(self.options.second_order, step);
        let (s, time) = (backward.step, step.time);
        let start = |field: fn(&State) -> &Vector| backward.start(field(now), field(before));
        let displacement = start(|state| &state.displacement);

        // The explicit geometry. An impulse throws only the solid's skin forward, and only for as
        // long as a wave takes to cross it, so a first step takes the velocity before that.
        let latest = if step.first { before } else { now };
        let predicted = backward.estimate(&latest.velocity, &before.velocity) * s + &displacement;
        let shift = self.motion.follow(forms, &predicted)?;
        let geometry = if self.options.second_order { &shift } else { &now.shift };
        let estimate = backward.estimate(&now.flow, &before.flow);
        let wind = &estimate - (&shift - start(|state| &state.shift)) / s;
        let mut standing = self.matrices(forms, geometry, s, forms.backflow(&wind, geometry))?;

        // The right-hand side of (16).
        let fluid = &standing.fluid;
        let mut load =
            forms.fluid_load(fluid, start(|state| &state.flow) / s, &estimate, geometry, time)
                + forms.solid_load(&self.solid, start(|state| &state.velocity) / s, time)
                - &self.solid.stiffness * &displacement
                + start(|state| &state.gap) / s;
        let mut whole = None;
        match self.options.advection {
            _ if forms.model.linearised => {}
            Advection::Explicit => load -= &forms.advected(&fluid.cells, &wind, &estimate),
            Advection::SemiImplicit => {
                let advection = forms.advection(&fluid.cells, &wind);
                whole = Some(Sparse::sum(&[(1.0, &standing.matrix), (1.0, &advection)]));
            }
        }

        if let Some((force, tangent)) =
            forms.nonlinear_terms(&self.solid.cells, &predicted, time)?
        {
            load -= &(force + &tangent * &(&displacement - &predicted));
            let linear = whole.as_ref().unwrap_or(&standing.matrix);
            whole = Some(Sparse::sum(&[(1.0, linear), (s, &tangent)]));
        }

        // One solve for the velocity of both media and the pressure.
        let given = self.conditions.values(forms, geometry, &displacement, s, time);
        let mut flow = extrapolate(step.ratio, &now.flow, &before.flow);
        for _ in 0..MOST_SOLVES {
            let assumed = forms.ambient_pressures(&flow);
            let load = forms.ambient_pressure_load(&assumed, geometry) + &load;
            flow = if let Some(minres) = &mut standing.minres {
                let (flow, iterations) =
                    minres.solve(&forms.model.solves, &self.system.unknowns, &load, &given)?;
                let [solves, sum, most] = self.iterations;
                self.iterations = [solves + 1, sum + iterations, most.max(iterations)];
                flow
            } else {
                let matrix = whole.as_ref().unwrap_or(&standing.matrix);
                self.system.solve(matrix, &load, &flow, &given)?
            };
            if geometry.iter().all(|&shift| shift == 0.0) || pressures_hold(forms, &assumed, &flow)
            {
                break;
            }
        }
        if forms.model.is_closed() {
            let weights = forms.pressure_weights(&fluid.cells);
            let mean = weights.dot(&flow) / weights.sum();
            flow.iter_mut().skip(forms.velocity.end).for_each(|pressure| *pressure -= mean);
        }
        self.standing = Some(standing);
        let velocity = &flow * &forms.in_solid;
        let displacement = displacement + s * &velocity;
        let mut gap = forms.zeros();
        if forms.model.moves() {
            // V − V̄ − s ⟨v·n, q⟩, with the volumes V measured from the present interface.
            let volume = |displacement| forms.swept_volume(&now.displacement, displacement);
            gap = volume(&displacement)
                - backward.start(&gap, &volume(&before.displacement))
                - s * forms.interface_flux(&flow, geometry);
        }
        Ok(State { displacement, velocity, flow, shift, gap })
    }

    fn save(&self) -> Value {
        json!([self.system.factorisations, self.iterations])
    }

    fn restore(&mut self, saved: &Value) {
        (self.system.factorisations, self.iterations) =
            Deserialize::deserialize(saved).unwrap_or_default();
    }

    fn solid(&self) -> &SolidMatrices {
        &self.solid
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        let [solves, sum, most] = self.iterations;
        if solves == 0 {
            return vec![("factorisations", self.system.factorisations as f64)];
        }
        let mean = sum as f64 / solves as f64;
        vec![("minres_iterations", mean), ("most_minres_iterations", most as f64)]
    }
}

/// Whether the ambient pressures of a flow are near enough to those that were `assumed` in finding it.
fn pressures_hold(forms: &Forms, assumed: &Vector, flow: &Vector) -> bool {
    let pressures = flow.iter().skip(forms.velocity.end);
    let (low, high) = pressures
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &p| (low.min(p), high.max(p)));
    let allowed = PRESSURE_MISMATCH * (high - low) + forms.model.solves.tolerance * high.abs();
    (forms.ambient_pressures(flow) - assumed).iter().all(|mismatch| mismatch.abs() <= allowed)
}
