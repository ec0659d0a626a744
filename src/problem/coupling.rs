//! The choices in which the partitioned schemes differ, for one node and one direction.

use ndarray::{ArrayView2, ArrayViewMut2, Zip};

/// One component of the velocity and of the traction σ n on one side of the interface.
///
/// On both sides, n points out of the fluid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Trace {
    /// The velocity component.
    pub velocity: f64,
    /// The traction component.
    pub traction: f64,
}

/// The impedances that meet at a node, for one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Impedances {
    /// z_f, from [`Coupling::fluid_impedance`].
    pub fluid: f64,
    /// z_p along the normal and z_s along a tangent.
    pub solid: f64,
}

/// The fluid and its discretisation at an interface node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FluidScales {
    /// The density ρ.
    pub density: f64,
    /// The dynamic viscosity μ.
    pub viscosity: f64,
    /// The grid spacing h along the normal.
    pub spacing: f64,
    /// The time step Δt.
    pub dt: f64,
    /// The shear impedance z_s of the solid that the fluid meets.
    pub shear_impedance: f64,
}

/// A partitioned coupling: one solid step and two fluid stages a time step, with no iteration.
///
/// The solver calls the methods that end in `_all`, once for each interface, with the nodes that are
/// free to move. Their arrays are indexed `[node, direction]`, with the normal first. By default
/// they call the pointwise method at each entry, so a coupling need only have those.
pub trait Coupling: Send + Sync {
    /// A short name for reports.
    fn name(&self) -> &str;

    /// The fluid impedance z_f, which must be finite and not negative.
    fn fluid_impedance(&self, scales: FluidScales) -> f64;

    /// The z in the fluid's condition σn + z v = σ_s n + z v_s, equation (3.1).
    ///
    /// Zero gives the fluid the solid's traction, and infinity gives it the solid's velocity. The
    /// normal velocity is averaged with weights z_f and z, as in (3.8).
    fn robin_coefficient(&self, z: Impedances) -> f64;

    /// The solid's interface values after the fluid's predictor (step 5).
    fn project(&self, z: Impedances, fluid: Trace, solid: Trace) -> Trace;

    /// The solid's interface values after the fluid's corrector (step 9).
    fn finish(&self, z: Impedances, fluid: Trace, solid: Trace) -> Trace {
        self.project(z, fluid, solid)
    }

    /// [`Coupling::fluid_impedance`] at each node.
    fn fluid_impedance_all(&self, scales: &[FluidScales], impedances: &mut [f64]) {
        impedances
            .iter_mut()
            .zip(scales)
            .for_each(|(z, &scales)| *z = self.fluid_impedance(scales));
    }

    /// [`Coupling::robin_coefficient`] at each node and in each direction.
    fn robin_coefficient_all(&self, z: ArrayView2<Impedances>, robin: ArrayViewMut2<f64>) {
        Zip::from(robin).and(z).for_each(|robin, &z| *robin = self.robin_coefficient(z));
    }

    /// [`Coupling::project`] on a whole interface. The result replaces `solid`.
    fn project_all(
        &self,
        z: ArrayView2<Impedances>,
        fluid: ArrayView2<Trace>,
        solid: ArrayViewMut2<Trace>,
    ) {
        Zip::from(solid).and(z).and(fluid).for_each(|s, &z, &f| *s = self.project(z, f, *s));
    }

    /// [`Coupling::finish`] on a whole interface. The result replaces `solid`.
    fn finish_all(
        &self,
        z: ArrayView2<Impedances>,
        fluid: ArrayView2<Trace>,
        solid: ArrayViewMut2<Trace>,
    ) {
        Zip::from(solid).and(z).and(fluid).for_each(|s, &z, &f| *s = self.finish(z, f, *s));
    }

    /// The likely cause of a blow-up at the interface and its remedy, if the coupling is suspect.
    fn blow_up_cause(&self) -> Option<&str> {
        None
    }
}

/// The pressure that acts on a linear solid's undeformed normal: that of the `outlet`, kept within
/// the `dynamic` pressure ½ρ|v|² of the `mean` on the body. With no outlet it is that mean.
pub(crate) fn ambient_pressure(mean: f64, outlet: Option<f64>, dynamic: f64) -> f64 {
    outlet.unwrap_or(mean).max(mean - dynamic).min(mean + dynamic)
}

/// The two linear solves of a pass, in each of which an implicit solid takes part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CoupledSolve {
    Velocity,
    Pressure,
}
