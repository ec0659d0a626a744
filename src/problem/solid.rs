//! One elastic body's part of a problem.

use super::{TensorData, VectorData};
use crate::grid::GridSpec;
use crate::grid::overlap::{Member, SideRole};

/// Absent data are zero, except the initial stress, which then follows from Hooke's law.
#[derive(Clone)]
pub(crate) struct SolidSpec<const D: usize> {
    pub name: String,
    pub material: Material,
    /// In rising priority where they overlap.
    pub grids: Vec<SolidGrid<D>>,
    /// c₀ in the restoring force per volume −c₀ u.
    pub spring: f64,
    /// Force per volume.
    pub force: Option<VectorData<D>>,
    pub initial_displacement: Option<VectorData<D>>,
    pub initial_velocity: Option<VectorData<D>>,
    pub initial_stress: Option<TensorData<D>>,
    /// Whether the initial stress may differ from Hooke's law of the initial displacement u₀. The
    /// difference is a prestress, which lasts: σ = `initial_stress` + C:∇(u − u₀).
    pub prestressed: bool,
}

impl<const D: usize> SolidSpec<D> {
    /// The grids as their connectivity sees them.
    pub fn members(&self) -> Vec<Member> {
        let role = |side: &SolidSide<D>| match side {
            SolidSide::Periodic => SideRole::Periodic,
            SolidSide::Overlap => SideRole::Overlap,
            _ => SideRole::Physical,
        };
        self.grids.iter().map(|part| Member::new(&part.grid, part.sides.iter().map(role))).collect()
    }
}

#[derive(Clone)]
pub(crate) struct SolidGrid<const D: usize> {
    pub grid: GridSpec<D>,
    /// Indexed by [`crate::grid::Side::index`].
    pub sides: Vec<SolidSide<D>>,
}

/// What holds on one side of a solid grid.
#[derive(Clone)]
pub(crate) enum SolidSide<const D: usize> {
    Periodic,
    /// Clamped when there are no data.
    Displacement(Option<VectorData<D>>),
    /// σ n with n outward; free when there are no data.
    Traction(Option<VectorData<D>>),
    /// No normal motion and no shear.
    Symmetry,
    /// Named by one [`super::InterfaceSpec`].
    Interface,
    /// Takes its values from another grid, or lies outside the body.
    Overlap,
}

/// A linear elastic material: σ = λ (∇·u) I + μ (∇u + ∇uᵀ).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Material {
    pub density: f64,
    pub lambda: f64,
    pub mu: f64,
}

impl Material {
    /// The modulus λ + 2μ of a pressure wave.
    pub fn p_modulus(&self) -> f64 {
        self.lambda + 2.0 * self.mu
    }

    pub fn p_speed(&self) -> f64 {
        (self.p_modulus() / self.density).sqrt()
    }

    pub fn s_speed(&self) -> f64 {
        (self.mu / self.density).sqrt()
    }

    pub fn p_impedance(&self) -> f64 {
        self.density * self.p_speed()
    }

    pub fn s_impedance(&self) -> f64 {
        self.density * self.s_speed()
    }
}
