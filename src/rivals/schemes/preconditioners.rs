//! MINRES for the monolithic system, with the block-diagonal preconditioners of Xu and Yang's
//! Table 1. Each block is solved exactly.
//!
//! | | velocity block of the system | preconditioner |
//! |---|---|---|
//! | M1 | A + rD | A + rD and W/r |
//! | M2 | A | A + rBᵀW⁻¹B and W/r |
//! | M3 | A + rBᵀW⁻¹B | the same |
//! | SC | A | A and B diag(A)⁻¹ Bᵀ |
//!
//! B is the divergence, D is (∇·v, ∇·φ), W is the lumped mass of the pressure, and r is (18).

use crate::linalg::Unknowns;
use crate::linalg::{Factor, Sparse, Vector, minres};
use crate::mesh::element::Cell;
use crate::rivals::forms::{Forms, lame};
use crate::rivals::options::LinearSolver;
use crate::rivals::system::Solves;
use crate::solver::{Breakdown, FailureKind};

const LIMIT: usize = 2000;

pub(super) struct Minres {
    /// The system over all coefficients, and over the unknowns.
    matrix: Sparse,
    reduced: Sparse,
    /// For M3, rBᵀW⁻¹, which adds the continuity equation's data to the momentum equation.
    augmentation: Option<Sparse>,
    preconditioner: Factor,
}

impl Minres {
    pub fn new(
        kind: LinearSolver,
        forms: &Forms,
        cells: &[Cell],
        matrix: &Sparse,
        unknowns: &Unknowns,
        step: f64,
    ) -> Result<Self, Breakdown> {
        let (size, split, r) = (forms.size(), forms.velocity.end, scale(forms, step));
        let a = matrix.map(size, |i, j, value| (i < split && j < split).then_some((i, j, value)));
        let b = matrix.map(size, |i, j, value| (i >= split).then_some((i, j, value)));
        let weights = forms.pressure_weights(cells) / r;
        let penalty = match kind {
            LinearSolver::M1 => {
                forms.velocity.assemble(size, cells, |_, a, b| lame(0.0, r, a.gradient, b.gradient))
            }
            LinearSolver::M2 | LinearSolver::M3 => b.gram(&inverse(&weights)),
            _ => Sparse::new(size, &[]),
        };
        let pressure = match kind {
            LinearSolver::Sc => {
                let diagonal = unknowns.reduce(&a).diagonal();
                unknowns.reduce(&b).transposed().gram(&inverse(&diagonal))
            }
            _ => unknowns.reduce(&Sparse::from_diagonal(&weights)),
        };
        let velocity = unknowns.reduce(&Sparse::sum(&[(1.0, &a), (1.0, &penalty)]));
        let penalised = if kind == LinearSolver::M2 { 0.0 } else { 1.0 };
        let matrix = Sparse::sum(&[(1.0, matrix), (penalised, &penalty)]);
        Ok(Self {
            reduced: unknowns.reduce(&matrix),
            matrix,
            augmentation: (kind == LinearSolver::M3)
                .then(|| b.map(size, |i, j, value| Some((j, i, value / weights[i])))),
            preconditioner: Factor::symmetric(&Sparse::sum(&[(1.0, &velocity), (1.0, &pressure)]))?,
        })
    }

    /// The solution, from zero unknowns, and the number of iterations.
    pub fn solve(
        &mut self,
        solves: &Solves,
        unknowns: &Unknowns,
        load: &Vector,
        given: &Vector,
    ) -> Result<(Vector, usize), Breakdown> {
        solves.add_one();
        let mut residual = load - &self.matrix * given;
        if let Some(augmentation) = &self.augmentation {
            residual += &(augmentation * load);
        }
        let (x, iterations) = minres(
            &self.reduced,
            unknowns.restrict(&residual),
            &mut self.preconditioner,
            solves.tolerance,
            LIMIT,
        )
        .ok_or_else(|| {
            Breakdown::new(
                FailureKind::Stalled,
                format!("MINRES has not converged in {LIMIT} iterations"),
                ["a poor preconditioner", "set coupling.monolithic.solver = \"direct\""],
            )
        })?;
        Ok((unknowns.extend(&x) + given, iterations))
    }
}

/// Equation (18), whose μ_s is twice the shear modulus.
fn scale(forms: &Forms, step: f64) -> f64 {
    let fluid = &forms.model.fluid;
    let materials = forms.model.solids.iter().map(|solid| solid.material);
    materials
        .flat_map(|solid| [solid.density / step, 2.0 * step * solid.mu, step * solid.lambda])
        .chain([fluid.viscosity, fluid.density / step])
        .fold(1.0, f64::max)
}

/// The pseudo-inverse of a diagonal.
fn inverse(diagonal: &Vector) -> Vector {
    diagonal.mapv(|value| if value == 0.0 { 0.0 } else { value.recip() })
}
