//! Whether a coupling is stable, and with which constants.
//!
//! The model problem of the paper's section 5 is one Fourier mode of a Stokes fluid over a simple
//! elastic half-space. [`normal_modes`] finds its growing modes at one [`Point`], a [`Sweep`]
//! counts them over a range of parameters, and a [`Tuning`] finds the constants that leave none.
//!
//! ```
//! use ampfsi::stability::{Point, Scheme, normal_modes};
//!
//! let light_solid = Point::new(1.0, 100.0, 0.5, 0.5)?;
//! assert!(normal_modes(Scheme::AMP, light_solid)?.roots.is_empty());
//! assert!(normal_modes(Scheme::Traditional, light_solid)?.largest_modulus() > Some(90.0));
//! # Ok::<(), ampfsi::stability::StabilityError>(())
//! ```

mod contour;
mod counter;
mod determinant;
mod error;
pub(crate) mod local;
mod model;
pub(crate) mod model_box;
mod point;
mod points;
mod roots;
mod samples;
pub(crate) mod spectrum;
mod sweep;
mod tuning;

pub use error::StabilityError;
pub use model::{Point, Scheme};
pub use point::{NormalModes, normal_modes};
pub use points::count_roots;
pub use samples::Samples;
pub use sweep::{CflRegion, Outcome, StabilityMap, Sweep};
pub use tuning::{Recommendation, Tuning};

pub(crate) use model::Wave;
pub(crate) use sweep::at_most;

type Complex = num_complex::Complex64;
