//! One elastic body's part of a problem.

use super::{TensorData, VectorData};
use crate::grid::GridSpec;
use crate::grid::overlap::{Member, SideRole};
use crate::grid::tensor::{minus, norm};

/// Absent data are zero, except the initial stress, which then follows from Hooke's law.
#[derive(Clone)]
pub(crate) struct SolidSpec<const D: usize> {
    pub name: String,
    pub material: Material,
    /// In rising priority where they overlap.
    pub grids: Vec<SolidGrid<D>>,
    /// From [`SolidSpec::plate_stiffening`]. Only the finite-difference solid uses it.
    pub stiffening: f64,
    /// c₀ in the restoring force per volume −c₀ u.
    pub spring: f64,
    pub damping: Rayleigh,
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
    /// The moduli with which waves travel, over those to which the stress relaxes.
    ///
    /// On a plate N cells thick, truncation error makes the relaxed bending stiffness the greater,
    /// by O(1/N³). The relaxation then feeds the bending waves, by up to 0.7% a radian at N = 4. A
    /// factor 1 + 5/N³ restores the order of the two, as in any real solid. A closed ring, which is
    /// stiff against the long waves that grow, and a layer on a fixed base need none.
    pub fn plate_stiffening(grids: &[SolidGrid<D>]) -> f64 {
        /// The factor reaches it at N = 3.7. More makes short waves grow on three cells.
        const GREATEST: f64 = 1.1;
        let plates = grids.iter().filter(|part| !part.is_ring()).flat_map(|part| {
            let bends =
                |&axis: &usize| part.sides[2 * axis..][..2].iter().all(SolidSide::is_loaded);
            (0..D).filter(bends).map(|axis| part.grid.cells[axis] as f64)
        });
        plates.map(|cells| (1.0 + 5.0 / cells.powi(3)).min(GREATEST)).fold(1.0, f64::max)
    }

    /// The grids as their connectivity sees them.
    pub fn members(&self) -> Vec<Member> {
        let role = |side: &SolidSide<D>| match side {
            SolidSide::Periodic => SideRole::Periodic,
            SolidSide::Overlap => SideRole::Overlap,
            _ => SideRole::Physical,
        };
        self.grids
            .iter()
            .map(|part| Member {
                name: part.grid.name.clone(),
                sides: part.sides.iter().map(role).collect(),
            })
            .collect()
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

impl<const D: usize> SolidGrid<D> {
    /// Whether a periodic axis returns to its start.
    fn is_ring(&self) -> bool {
        let from_origin = |axis, by| {
            let index = std::array::from_fn(|a| if a == axis { by } else { 0 });
            norm(minus(self.grid.point(index), self.grid.point([0; D])))
        };
        let closes = |axis| from_origin(axis, self.grid.cells[axis]) < from_origin(axis, 1);
        (0..D).any(|axis| self.grid.periodic[axis] && closes(axis))
    }
}

impl<const D: usize> SolidSide<D> {
    /// Whether the side takes a traction, and so is free to move.
    pub fn is_loaded(&self) -> bool {
        matches!(self, Self::Traction(_) | Self::Interface)
    }
}

/// The damping force α u̇ + β (c₀ u̇ − ∇·σ(u̇)).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rayleigh {
    pub alpha: f64,
    pub beta: f64,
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
