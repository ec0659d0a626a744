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

use super::preconditioners::Minres;
use super::{Scheme, State, Step};
use crate::fem::Breakdown;
use crate::fem::algebra::{Sparse, System, Vector};
use crate::fem::backward::{Backward, extrapolate};
use crate::fem::forms::{Conditions, FluidMatrices, Forms, Media, MeshMotion, SolidMatrices};
use crate::fem::options::{Advection, LinearSolver, MonolithicOptions};

pub(in crate::fem) struct Monolithic {
    options: MonolithicOptions,
    solid: SolidMatrices,
    conditions: Conditions,
    motion: MeshMotion,
    system: System,
    /// The matrices of the last step.
    standing: Option<Standing>,
    /// The iterations of MINRES at each step.
    iterations: Vec<usize>,
}

/// What stays the same while the mesh and the step s do.
struct Standing {
    step: f64,
    fluid: FluidMatrices,
    matrix: Sparse,
    minres: Option<Minres>,
}

impl Monolithic {
    pub fn new(forms: &Forms, options: MonolithicOptions) -> Self {
        let conditions = Conditions::new(forms, Media::Both);
        Self {
            options,
            solid: forms.solid_matrices(false),
            motion: MeshMotion::new(forms),
            system: System::new(conditions.unknowns(forms, Media::Both)),
            conditions,
            standing: None,
            iterations: Vec::new(),
        }
    }

    fn matrices(
        &mut self,
        forms: &Forms,
        shift: &Vector,
        step: f64,
    ) -> Result<Standing, Breakdown> {
        match self.standing.take() {
            Some(standing) if standing.step != step => self.system.discard_factors(),
            Some(standing) if !forms.model.moves() => return Ok(standing),
            _ => {}
        }
        let (fluid, solid) = (forms.fluid_matrices(shift), self.solid.step_matrix(step));
        let matrix = Sparse::sum(&[(1.0 / step, &fluid.mass), (1.0, &fluid.stokes), (1.0, &solid)]);
        let minres = match self.options.solver {
            LinearSolver::Direct => None,
            kind => {
                Some(Minres::new(kind, forms, &fluid.cells, &matrix, &self.system.unknowns, step)?)
            }
        };
        Ok(Standing { step, fluid, matrix, minres })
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
        let backward = Backward::new(self.options.second_order && !step.first, step.dt);
        let (s, time) = (backward.step, step.time);
        let start = |field: fn(&State) -> &Vector| backward.start(field(now), field(before));
        let displacement = start(|state| &state.displacement);

        // The explicit geometry.
        let predicted = backward.estimate(&now.velocity, &before.velocity) * s + &displacement;
        let shift = self.motion.follow(forms, &predicted)?;
        let geometry = if self.options.second_order { &shift } else { &now.shift };
        let standing = self.matrices(forms, geometry, s)?;

        // The right-hand side of (16).
        let (estimate, fluid) = (backward.estimate(&now.flow, &before.flow), &standing.fluid);
        let mut load =
            forms.fluid_load(fluid, start(|state| &state.flow) / s, &estimate, geometry, time)
                + forms.solid_load(&self.solid, start(|state| &state.velocity) / s, time)
                - &self.solid.stiffness * &displacement;
        let wind = &estimate - (&shift - start(|state| &state.shift)) / s;
        let mut unsymmetric = None;
        match self.options.advection {
            _ if forms.model.linearised => {}
            Advection::Explicit => load -= &forms.advected(&fluid.cells, &wind, &estimate),
            Advection::SemiImplicit => {
                let advection = forms.advection(&fluid.cells, &wind);
                unsymmetric = Some(Sparse::sum(&[(1.0, &standing.matrix), (1.0, &advection)]));
            }
        }

        // One solve for the velocity of both media and the pressure.
        let given = self.conditions.values(forms, geometry, &displacement, s, time);
        let mut flow = if let Some(minres) = &standing.minres {
            let (flow, iterations) = minres.solve(&self.system.unknowns, &load, &given)?;
            self.iterations.push(iterations);
            flow
        } else {
            let matrix = unsymmetric.as_ref().unwrap_or(&standing.matrix);
            self.system.solve(matrix, &load, &extrapolate(1.0, &now.flow, &before.flow), &given)?
        };
        if forms.model.is_closed() {
            let weights = forms.pressure_weights(&fluid.cells);
            let mean = weights.dot(&flow) / weights.sum();
            flow.iter_mut().skip(forms.velocity.end).for_each(|pressure| *pressure -= mean);
        }
        self.standing = Some(standing);
        let velocity = &flow * &forms.in_solid;
        Ok(State { displacement: displacement + s * &velocity, velocity, flow, shift })
    }

    fn solid(&self) -> &SolidMatrices {
        &self.solid
    }

    fn figures(&self) -> Vec<(&'static str, f64)> {
        let Some(&most) = self.iterations.iter().max() else {
            return vec![("factorisations", self.system.factorisations as f64)];
        };
        let mean = self.iterations.iter().sum::<usize>() as f64 / self.iterations.len() as f64;
        vec![("minres_iterations", mean), ("most_minres_iterations", most as f64)]
    }
}
