//! One body's part of a problem.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ScalarData, TensorData, VectorData};
use crate::geometry::joined::SmoothPart;
use crate::grid::overlap::{Member, SideRole};
use crate::grid::tensor::{contract, minus, norm, trace};
use crate::grid::{GridSpec, Side};
use crate::mesh::{CurvedEdges, Face, QuadraticCell, QuadraticCells, split_triangles};

/// Absent data are zero, except the initial stress, which then follows from Hooke's law.
#[derive(Clone)]
pub(crate) struct SolidSpec<const D: usize> {
    pub name: String,
    pub material: Material,
    pub law: Law,
    /// Whether it is made of quadratic elements and advanced implicitly, and not by Godunov's method.
    pub is_implicit: bool,
    /// Whether it becomes explicit under a coupling that cannot take an implicit solid.
    pub has_fallback: bool,
    /// The elements along each axis of its one grid, if they are not half its cells.
    pub elements: Option<[usize; D]>,
    /// Whether it has no inertia, and so is at equilibrium with its loads at every time.
    pub is_static: bool,
    /// For a rigid body, its freedoms along each axis, and then in rotation.
    pub freedoms: Vec<Freedom<D>>,
    /// In rising priority where they overlap.
    pub grids: Vec<SolidGrid<D>>,
    /// Takes the place of the grids.
    pub mesh: Option<SolidMesh<D>>,
    /// So do these, in space.
    pub cells: Option<SolidCells<D>>,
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

    /// The sides of its grids that bound it.
    pub fn physical_sides(&self) -> impl Iterator<Item = (usize, Side)> {
        let all =
            (0..self.grids.len()).flat_map(|grid| Side::all::<D>().map(move |side| (grid, side)));
        all.filter(|&(grid, side)| {
            !matches!(
                self.grids[grid].sides[side.index()],
                SolidSide::Periodic | SolidSide::Overlap
            )
        })
    }

    pub fn sides(&self) -> impl Iterator<Item = &SolidSide<D>> {
        let boundaries = self.mesh.iter().flat_map(|mesh| &mesh.boundaries);
        let faces = self.cells.iter().flat_map(|cells| &cells.boundaries);
        self.grids
            .iter()
            .flat_map(|part| &part.sides)
            .chain(boundaries.map(|part| &part.condition))
            .chain(faces.map(|part| &part.1))
    }

    /// Whether elements can fill it: it has one grid or a mesh, or is bounded by closed curves.
    pub fn takes_elements(&self) -> bool {
        self.grids.len() == 1
            || self.cells.is_some()
            || (D == 2 && self.physical_sides().all(|(grid, _)| self.grids[grid].is_ring()))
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

/// Triangles that fill a solid in the plane.
#[derive(Clone)]
pub(crate) struct SolidMesh<const D: usize> {
    pub points: Vec<[f64; 2]>,
    pub triangles: Vec<[usize; 3]>,
    pub boundaries: Vec<MeshBoundary<D>>,
}

impl<const D: usize> SolidMesh<D> {
    /// Three elements for each triangle, and the faces of each boundary. `None` if they fold.
    pub fn split<const N: usize>(&self) -> Option<(QuadraticCells<N>, Vec<Vec<Face>>)> {
        // An element at a sharp point may fold when its side is bent.
        [true, false].into_iter().find_map(|is_curved| {
            let curves: Vec<_> = (self.boundaries.iter())
                .map(|part| part.curve.as_ref().filter(|_| is_curved).map(|curve| |s| curve.at(s)))
                .collect();
            let edges: Vec<_> = (curves.iter().zip(&self.boundaries))
                .map(|(curve, part)| CurvedEdges {
                    curve: curve.as_ref().map(|curve| curve as _),
                    edges: &part.edges,
                })
                .collect();
            let (mesh, faces) = split_triangles(&self.points, &self.triangles, &edges);
            mesh.elements.iter().all(QuadraticCell::is_unfolded).then_some((mesh, faces))
        })
    }
}

#[derive(Clone)]
pub(crate) struct MeshBoundary<const D: usize> {
    pub edges: Vec<[usize; 2]>,
    /// What the edges follow, in their order; they are straight without it.
    pub curve: Option<SmoothPart>,
    pub condition: SolidSide<D>,
}

/// Elements that fill a solid in space, and the parts of its boundary with their conditions.
#[derive(Clone)]
pub(crate) struct SolidCells<const D: usize> {
    pub mesh: Arc<QuadraticCells<D>>,
    pub boundaries: Vec<(Vec<Face>, SolidSide<D>)>,
}

/// What holds on one side of a solid grid.
#[derive(Clone)]
pub(crate) enum SolidSide<const D: usize> {
    Periodic,
    /// Clamped when there are no data.
    Displacement(Option<VectorData<D>>),
    /// σ n with n outward; free when there are no data.
    Traction(Option<VectorData<D>>),
    /// A pressure that follows the surface of a nonlinear solid, beside any traction.
    Follower {
        pressure: ScalarData<D>,
        traction: Option<VectorData<D>>,
    },
    /// No normal motion and no shear.
    Symmetry,
    /// Named by one [`super::InterfaceSpec`].
    Interface,
    /// Takes its values from another grid, or lies outside the body.
    Overlap,
}

impl<const D: usize> SolidGrid<D> {
    /// Whether a periodic axis returns to its start.
    pub fn is_ring(&self) -> bool {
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
        matches!(self, Self::Traction(_) | Self::Follower { .. } | Self::Interface)
    }
}

/// The damping force α u̇ + β (c₀ u̇ − ∇·σ(u̇)).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rayleigh {
    pub alpha: f64,
    pub beta: f64,
}

/// One of a rigid body's freedoms.
#[derive(Clone)]
pub(crate) enum Freedom<const D: usize> {
    Free {
        spring: f64,
        damper: f64,
    },
    /// The displacement or the angle, which is zero without data.
    Given(Option<ScalarData<D>>),
}

/// How the stress follows from the strain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Law {
    /// Hooke's law, for small strains and small rotations.
    #[default]
    Linear,
    /// Hooke's law of Green's strain, for any rotation and moderate strains.
    StVenantKirchhoff,
    /// For large strains, as in rubber.
    NeoHookean,
    /// No strain at all: the body only moves and turns.
    Rigid,
}

/// A material's constants. At small strains, σ = λ (∇·u) I + μ (∇u + ∇uᵀ).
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

    /// ½ σ:C⁻¹:σ = (σ:σ − λ (tr σ)²/(Dλ + 2μ))/4μ.
    pub fn energy_density<const D: usize>(&self, stress: [[f64; D]; D]) -> f64 {
        let bulk = self.lambda / (D as f64 * self.lambda + 2.0 * self.mu);
        (contract(stress, stress) - bulk * trace(stress).powi(2)) / (4.0 * self.mu)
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
