//! What the solutions about a centre share: Bessel functions, and fields in polar components.

use std::sync::Arc;

use num_complex::Complex64;

use super::{ExactSolid, Rotation};
use crate::problem::{Data, VectorData};

/// One of the functions of `complex_bessel`.
type Function = fn(f64, Complex64) -> Result<Complex64, complex_bessel::Error>;

/// NaN where it cannot be computed.
pub(super) fn bessel(function: Function, order: u32, z: impl Into<Complex64>) -> Complex64 {
    function(order.into(), z.into()).unwrap_or(f64::NAN.into())
}

/// A function of r, θ and t.
pub(super) trait Polar<T>: Fn(f64, f64, f64) -> T + Send + Sync + 'static {}

impl<T, F: Fn(f64, f64, f64) -> T + Send + Sync + 'static> Polar<T> for F {}

/// The radii to which r is confined. Grids reach beyond their medium, where a formula may be
/// singular or overflow.
#[derive(Clone, Copy)]
pub(super) struct Reach(pub f64, pub f64);

impl Reach {
    pub fn scalar(self, field: impl Polar<f64>) -> Data<f64, 2> {
        self.turned(field, |_, value| value)
    }

    /// From the radial and the angular component.
    pub fn vector(self, field: impl Polar<[f64; 2]>) -> VectorData<2> {
        self.turned(field, Rotation::vector)
    }

    /// The `stress` has the components rr, rθ and θθ.
    pub fn solid(
        self,
        displacement: impl Polar<[f64; 2]>,
        velocity: impl Polar<[f64; 2]>,
        stress: impl Polar<[f64; 3]>,
    ) -> ExactSolid {
        ExactSolid {
            displacement: self.vector(displacement),
            velocity: self.vector(velocity),
            stress: self.turned(stress, |turn, [rr, rt, tt]| turn.tensor([[rr, rt], [rt, tt]])),
            force: None,
            load: None,
        }
    }

    fn turned<A: 'static, B: 'static>(
        self,
        field: impl Polar<A>,
        turn: fn(Rotation, A) -> B,
    ) -> Data<B, 2> {
        Arc::new(move |[x, y], t| {
            let (r, theta) = (x.hypot(y).max(self.0).min(self.1), y.atan2(x));
            turn(Rotation::by_degrees(theta.to_degrees()), field(r, theta, t))
        })
    }
}
