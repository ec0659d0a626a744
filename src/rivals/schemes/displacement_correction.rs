//! Algorithm 1 of Fernández and Mullaert, "Displacement-velocity correction schemes for
//! incompressible fluid-structure interaction" (2011), with P1 elements and a lumped solid mass m.
//!
//! With the solid's force S = K d + C ḋ extrapolated to S*:
//!
//! 1. the fluid carries the mass of the interface nodes, m (v − ḋⁿ⁻¹)/τ + S*, equation (4);
//! 2. inside the solid m (w − ḋⁿ⁻¹)/τ + S* = 0, and w = v on the interface, (5);
//! 3. the solid corrects that: m (ḋⁿ − w)/τ + Sⁿ − S* = 0, (6).

use super::{Scheme, State};
use crate::linalg::{Sparse, Vector};
use crate::mesh::space::set_pair;
use crate::rivals::backward::extrapolate;
use crate::rivals::forms::{Conditions, FluidMatrices, Forms, Media, SolidMatrices};
use crate::rivals::options::DisplacementOptions;
use crate::rivals::step::Step;
use crate::rivals::system::System;
use crate::solver::Breakdown;

pub(crate) struct DisplacementCorrection {
    extrapolation: usize,
    fluid: FluidMatrices,
    solid: SolidMatrices,
    /// The pressure's stabilisation.
    smoothing: Sparse,
    /// The step τ that the matrices were made for, and m/τ.
    dt: f64,
    inertia: Vector,
    /// One at the coefficients of the interface, and zero at the others.
    on_interface: Vector,
    /// The two media have the same traces on the interface, so each keeps the other's conditions.
    conditions: Conditions,
    fluid_step: (Sparse, System),
    solid_step: (Sparse, System),
}

impl DisplacementCorrection {
    pub fn new(forms: &Forms, options: DisplacementOptions) -> Self {
        let (fluid, solid) = (forms.fluid_matrices(&forms.zeros()), forms.solid_matrices(true));
        let mut on_interface = forms.zeros();
        for (index, _) in forms.model.mesh.interface().flat_map(|f| forms.velocity.facet_nodes(f)) {
            set_pair(&mut on_interface, index, [1.0; 2]);
        }
        let conditions = Conditions::new(forms, Media::Both);
        let stage = |media| {
            let system = System::new(conditions.unknowns(forms, media), &forms.model.solves);
            (Sparse::new(forms.size(), &[]), system)
        };
        Self {
            extrapolation: options.extrapolation,
            fluid_step: stage(Media::Fluid),
            solid_step: stage(Media::Solid),
            smoothing: forms.stabilisation(&fluid.cells, options.stabilisation),
            dt: 0.0,
            inertia: forms.zeros(),
            conditions,
            fluid,
            solid,
            on_interface,
        }
    }

    fn make_matrices(&mut self, dt: f64) {
        (self.dt, self.inertia) = (dt, self.solid.mass.diagonal() / dt);
        self.fluid_step.0 = Sparse::sum(&[
            (1.0 / dt, &self.fluid.mass),
            (1.0, &self.fluid.stokes),
            (-1.0, &self.smoothing),
            (1.0, &Sparse::from_diagonal(&(&self.inertia * &self.on_interface))),
        ]);
        self.solid_step.0 = self.solid.step_matrix(dt);
        self.fluid_step.1.discard_factors();
        self.solid_step.1.discard_factors();
    }

    /// S*.
    fn extrapolated_force(&self, now: &State, before: &State, step: Step) -> Vector {
        let reach = match self.extrapolation {
            0 => return Vector::zeros(now.flow.len()),
            1 => 0.0,
            _ => step.ratio,
        };
        &self.solid.stiffness * &extrapolate(reach, &now.displacement, &before.displacement)
            + &self.solid.damping * &extrapolate(reach, &now.velocity, &before.velocity)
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
        if self.dt != dt {
            self.make_matrices(dt);
        }
        let force = self.extrapolated_force(now, before, step);
        // m w/τ for a solid that the fluid leaves alone.
        let momentum = forms.solid_load(&self.solid, &now.velocity / dt, time) - &force;

        // (i) The Robin-like fluid step.
        let (matrix, system) = &mut self.fluid_step;
        let load = forms.fluid_load(&self.fluid, &now.flow / dt, &now.flow, &now.shift, time)
            + &momentum * &self.on_interface;
        let given = self.conditions.values(forms, &now.shift, &now.displacement, dt, time);
        let flow = system.solve(
            matrix,
            &load,
            &extrapolate(step.ratio, &now.flow, &before.flow),
            &given,
        )?;

        // (ii) The intermediate solid velocity, as m w/τ.
        let intermediate = (&self.inertia * &flow - &momentum) * &self.on_interface + momentum;

        // (iii) The displacement-velocity correction.
        let (matrix, system) = &mut self.solid_step;
        let load = intermediate + force - &self.solid.stiffness * &now.displacement;
        let velocity = system.solve(matrix, &load, &now.velocity, &given)? * &forms.in_solid;
        let displacement = dt * &velocity + &now.displacement;
        Ok(State { flow, displacement, velocity, shift: forms.zeros(), gap: forms.zeros() })
    }

    fn solid(&self) -> &SolidMatrices {
        &self.solid
    }
}
