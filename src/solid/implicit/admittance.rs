//! The implicit solid's part in the fluid's linear solves.
//!
//! About the next level as it stands, a change δu of the displacement solves
//!
//! (∂R/∂u + rate Wᵀ K W) δu = −R + Wᵀ (q − K W w).
//!
//! The tangent ∂R/∂u is that of the extrapolated state, and serves the whole step. R is evaluated
//! again after each pass, so the passes are also the iterations of Newton's method.

use super::body::{ImplicitSolid, Linearisation};
use crate::grid::tensor::{add_scaled, minus, times};
use crate::linalg::{Vector, precondition};
use crate::problem::{CoupledSolve, Law};
use crate::solid::surface::row_times;
use crate::solid::{Admittance, Port, SolidFault};

const PREDICTED: &str = "a step predicts the solid before it couples it";

impl<const D: usize> Admittance<D> for ImplicitSolid<D> {
    fn port(&mut self, surface: usize) -> &mut Port<D> {
        &mut self.surfaces[surface].port
    }

    fn factorise(&mut self, solve: CoupledSolve) -> Result<bool, SolidFault<D>> {
        let Linearisation { backward, tangent, .. } = self.linearisation.as_ref().expect(PREDICTED);
        let (matrix, stands) =
            (&mut self.matrices[solve as usize], self.form.spec.law == Law::Linear);
        let has_changed = matrix.renew((&self.surfaces, solve), backward.rate, stands);
        if let Some(whole) = matrix.unfactorised(tangent, &self.surfaces) {
            let reduced = self.newton.constraints.unknowns.reduce(&whole);
            matrix.factor = Some(self.form.factorise(&reduced, matrix.factor.take())?);
        }
        Ok(has_changed)
    }

    fn respond(&mut self, solve: CoupledSolve, with_load: bool) {
        let Linearisation { backward, time, residual, change, .. } =
            self.linearisation.as_mut().expect(PREDICTED);
        let residual = residual.get_or_insert_with(|| {
            self.form.balance(&self.levels[0].displacement, backward, *time, false).residual
        });
        let (unknowns, velocity) = (&self.newton.constraints.unknowns, &self.levels[0].velocity);
        let mut load = if with_load { -&*residual } else { Vector::zeros(residual.len()) };
        for surface in &mut self.surfaces {
            let Port { dashpots, forces, velocities, .. } = &mut surface.port;
            for (point, (&force, standing)) in forces.iter().zip(velocities).enumerate() {
                *standing =
                    if with_load { row_times(&surface.means, point, velocity) } else { [0.0; D] };
                let force = minus(force, times(dashpots[solve as usize][point], *standing));
                for (node, weight) in surface.means.row(point) {
                    (0..D).for_each(|k| load[D * node + k] += weight * force[k]);
                }
            }
        }
        let factor = self.matrices[solve as usize].factor.as_mut();
        let factor = factor.expect("a step factorises before it solves");
        *change = unknowns.extend(&precondition(factor, &unknowns.restrict(&load)));
        for surface in &mut self.surfaces {
            for (point, velocity) in surface.port.velocities.iter_mut().enumerate() {
                *velocity =
                    add_scaled(*velocity, backward.rate, row_times(&surface.means, point, change));
            }
        }
    }

    fn adopt_response(&mut self) -> Result<(), SolidFault<D>> {
        let Linearisation { backward, time, residual, tangent, change, .. } =
            self.linearisation.as_mut().expect(PREDICTED);
        let next = &mut self.levels[0];
        next.displacement += &*change;
        next.velocity.scaled_add(backward.rate, change);
        self.form.check(&next.displacement)?;
        // A nonlinear solid's residual is evaluated only if another pass needs it.
        let linear = residual.take().filter(|_| self.form.spec.law == Law::Linear);
        *residual = linear.map(|before| before + &*tangent * &*change);
        next.numbers[1] =
            self.newton.side_power(&self.form, [&next.displacement, &next.velocity], *time, || {
                self.form.balance(&next.displacement, backward, *time, false).residual
            });
        Ok(())
    }
}
