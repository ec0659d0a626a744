//! Exact solutions, which supply a run's data and measure its errors.

mod accuracy;
mod embedded;
mod manufactured;
mod piston;
mod polar;
mod radial;
#[cfg(test)]
mod radial_tests;
mod roots;
mod shear_frequency;
#[cfg(test)]
mod tests;
mod travelling_wave;

pub(crate) use accuracy::Solution;
pub use accuracy::{Accuracy, Norms};
pub(crate) use manufactured::Manufactured;
pub(crate) use piston::Piston;
pub(crate) use radial::Radial;

use crate::grid::tensor::times;
use crate::problem::{Law, Material, ScalarData, SurfaceLoad, TensorData, VectorData};

#[derive(Clone, Default)]
pub(crate) struct Exact<const D: usize = 2> {
    pub fluid: Option<ExactFluid<D>>,
    /// One for each solid of the problem.
    pub solids: Vec<ExactSolid<D>>,
    /// No side fixes the level of the pressure, so it is compared up to a constant.
    pub floating_pressure: bool,
}

impl Exact {
    fn pair(fluid: ExactFluid, solid: ExactSolid) -> Self {
        Self { fluid: Some(fluid), solids: vec![solid], floating_pressure: false }
    }
}

impl<const D: usize> Exact<D> {
    /// The same fields, for a problem that they solve without help.
    pub fn unforced(self) -> Self {
        let bare = |solid| ExactSolid { force: None, load: None, ..solid };
        Self {
            fluid: self.fluid.map(|fluid| ExactFluid { force: None, ..fluid }),
            solids: self.solids.into_iter().map(bare).collect(),
            ..self
        }
    }
}

/// Functions of the current position.
#[derive(Clone)]
pub(crate) struct ExactFluid<const D: usize = 2> {
    pub velocity: VectorData<D>,
    pub pressure: ScalarData<D>,
    /// The force per volume under which this is a solution.
    pub force: Option<VectorData<D>>,
}

/// Functions of the undeformed position.
#[derive(Clone)]
pub(crate) struct ExactSolid<const D: usize = 2> {
    pub displacement: VectorData<D>,
    pub velocity: VectorData<D>,
    pub stress: TensorData<D>,
    /// The force per volume under which this is a solution.
    pub force: Option<VectorData<D>>,
    /// What the solid's and the fluid's tractions leave unbalanced on an interface.
    pub load: Option<SurfaceLoad<D>>,
}

/// The constants of a fluid that a solution depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Newtonian {
    pub density: f64,
    pub viscosity: f64,
}

/// The constants of a solid that a solution depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Elastic {
    pub material: Material,
    pub law: Law,
    pub spring: f64,
}

/// A counter-clockwise rotation of the plane about the origin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rotation {
    sin: f64,
    cos: f64,
}

impl Rotation {
    pub fn by_degrees(angle: f64) -> Self {
        let (sin, cos) = angle.to_radians().sin_cos();
        Self { sin, cos }
    }

    pub fn inverse(self) -> Self {
        Self { sin: -self.sin, cos: self.cos }
    }

    pub fn vector(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.cos * x - self.sin * y, self.sin * x + self.cos * y]
    }

    /// R σ Rᵀ for a symmetric σ.
    fn tensor(self, tensor: [[f64; 2]; 2]) -> [[f64; 2]; 2] {
        let [first, second] = tensor.map(|column| self.vector(column));
        [0, 1].map(|row| self.vector([first[row], second[row]]))
    }
}

/// The traction σ n.
pub(crate) fn traction<const D: usize>(stress: [[f64; D]; D], normal: [f64; D]) -> [f64; D] {
    times(stress, normal)
}
