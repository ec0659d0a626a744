//! Data as functions of place and time.

use std::sync::Arc;

/// A function of position and time. Solid data take the position in the undeformed body.
pub(crate) type Data<T, const D: usize> = Arc<dyn Fn([f64; D], f64) -> T + Send + Sync>;
pub(crate) type ScalarData<const D: usize> = Data<f64, D>;
pub(crate) type VectorData<const D: usize> = Data<[f64; D], D>;
pub(crate) type TensorData<const D: usize> = Data<[[f64; D]; D], D>;

/// A force per area from the undeformed position, the solid's outward normal there, and time.
pub(crate) type SurfaceLoad<const D: usize> =
    Arc<dyn Fn([f64; D], [f64; D], f64) -> [f64; D] + Send + Sync>;
