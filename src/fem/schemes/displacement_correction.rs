//! Algorithm 1 of Fernández and Mullaert, "Displacement-velocity correction schemes for
//! incompressible fluid-structure interaction" (2011), with P1 elements and a lumped solid mass m.
//!
//! With the solid's force S = K d + C ḋ extrapolated to S*:
//!
//! 1. the fluid carries the mass of the interface nodes, m (v − ḋⁿ⁻¹)/τ + S*, equation (4);
//! 2. inside the solid m (w − ḋⁿ⁻¹)/τ + S* = 0, and w = v on the interface, (5);
//! 3. the solid corrects that: m (ḋⁿ − w)/τ + Sⁿ − S* = 0, (6).

use super::{Scheme, State, Step};
use crate::fem::Breakdown;
use crate::fem::algebra::{Sparse, System, Vector};
use crate::fem::backward::extrapolate;
use crate::fem::forms::{Conditions, FluidMatrices, Forms, Media, SolidMatrices};
use crate::fem::options::DisplacementOptions;
use crate::fem::space::set_pair;

pub(in crate::fem) struct DisplacementCorrection {
    extrapolation: usize,
    fluid: FluidMatrices,
    solid: SolidMatrices,
    /// m/τ.
    inertia: Vector,
    /// One at the coefficients of the interface, and zero at the others.
    on_interface: Vector,
    /// The two media have the same traces on the interface, so each keeps the other's conditions.
    conditions: Conditions,
    fluid_step: (Sparse, System),
    solid_step: (Sparse, System),
}

impl DisplacementCorrection {
    pub fn new(forms: &Forms, options: DisplacementOptions, dt: f64) -> Self {
        let (fluid, solid) = (forms.fluid_matrices(&forms.zeros()), forms.solid_matrices(true));
        let mut on_interface = forms.zeros();
        for (index, _) in forms.model.mesh.interface().flat_map(|f| forms.velocity.facet_nodes(f)) {
            set_pair(&mut on_interface, index, [1.0; 2]);
        }
        let inertia = solid.mass.diagonal() / dt;
        let robin = Sparse::sum(&[
            (1.0 / dt, &fluid.mass),
            (1.0, &fluid.stokes),
            (-1.0, &forms.stabilisation(&fluid.cells, options.stabilisation)),
            (1.0, &Sparse::from_diagonal(&(&inertia * &on_interface))),
        ]);
        let conditions = Conditions::new(forms, Media::Both);
        let stage = |matrix, media| (matrix, System::new(conditions.unknowns(forms, media)));
        Self {
            extrapolation: options.extrapolation,
            fluid_step: stage(robin, Media::Fluid),
            solid_step: stage(solid.step_matrix(dt), Media::Solid),
            conditions,
            fluid,
            solid,
            inertia,
            on_interface,
        }
    }

    /// S*.
    fn extrapolated_force(&self, now: &State, before: &State) -> Vector {
        let Some(reach) = self.extrapolation.checked_sub(1) else {
            return Vector::zeros(now.flow.len());
        };
        &self.solid.stiffness * &extrapolate(reach as f64, &now.displacement, &before.displacement)
            + &self.solid.damping * &extrapolate(reach as f64, &now.velocity, &before.velocity)
    }
}

impl Scheme for DisplacementCorrection {
    fn advance(
        &mut self,
        forms: &Forms,
        now: &State,
        before: &State,
        step: Step,
    ) -> Result<State, Breakdown> {
        let Step { time, dt, .. } = step;
        let force = self.extrapolated_force(now, before);
        // m w/τ for a solid that the fluid leaves alone.
        let momentum = forms.solid_load(&self.solid, &now.velocity / dt, time) - &force;

        // (i) The Robin-like fluid step.
        let (matrix, system) = &mut self.fluid_step;
        let load = forms.fluid_load(&self.fluid, &now.flow / dt, &now.flow, &now.shift, time)
            + &momentum * &self.on_interface;
        let given = self.conditions.values(forms, &now.shift, &now.displacement, dt, time);
        let flow =
            system.solve(matrix, &load, &extrapolate(1.0, &now.flow, &before.flow), &given)?;

        // (ii) The intermediate solid velocity, as m w/τ.
        let intermediate = (&self.inertia * &flow - &momentum) * &self.on_interface + momentum;

        // (iii) The displacement-velocity correction.
        let (matrix, system) = &mut self.solid_step;
        let load = intermediate + force - &self.solid.stiffness * &now.displacement;
        let velocity = system.solve(matrix, &load, &now.velocity, &given)? * &forms.in_solid;
        let displacement = dt * &velocity + &now.displacement;
        Ok(State { flow, shift: now.shift.clone(), displacement, velocity })
    }

    fn solid(&self) -> &SolidMatrices {
        &self.solid
    }
}
