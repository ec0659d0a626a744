//! The schemes and their options. The comments on the enums are shown by the case-file schema.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::mesh::element::Element;

/// A comparison scheme with its options.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Method {
    Monolithic(MonolithicOptions),
    DisplacementCorrection(DisplacementOptions),
    RobinRobin(RobinOptions),
    PressureCorrection(ProjectionOptions),
}

impl Method {
    /// Whether it is of second order in time.
    pub(super) fn is_second_order(self) -> bool {
        matches!(
            self,
            Self::Monolithic(MonolithicOptions { second_order: true, .. })
                | Self::PressureCorrection(ProjectionOptions { second_order: true, .. })
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MonolithicOptions {
    pub second_order: bool,
    pub elements: Elements,
    pub solver: LinearSolver,
    pub advection: Advection,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DisplacementOptions {
    /// The order of the extrapolation: 0, 1 or 2.
    pub extrapolation: usize,
    /// γ in the pressure stabilisation γ h²/μ (∇p, ∇q).
    pub stabilisation: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RobinOptions {
    /// 1, 2 or 3. Without one, 2 on a fixed domain and 3 on a moving one.
    pub algorithm: Option<usize>,
    pub elements: Elements,
    /// The first α. Without one, the largest impedance z_p of the solids.
    pub alpha: Option<f64>,
    pub update: AlphaUpdate,
    /// γ in (44).
    pub gamma: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ProjectionOptions {
    pub second_order: bool,
    pub form: ProjectionForm,
    /// λ in the rotational correction λ μ ∇·ũ.
    pub lambda: f64,
    pub equations: Equations,
    /// The highest Fourier mode. Without one, it follows the grid.
    pub modes: Option<usize>,
    /// The degree of the polynomials across each layer. Without one, it follows the grid.
    pub degree: Option<usize>,
}

/// The elements of the velocity and the pressure. The solid takes the velocity's, with no bubble.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Elements {
    #[default]
    P2P1,
    P2P0,
    P1bP1,
}

impl Elements {
    pub(super) fn pair(self) -> [Element; 2] {
        match self {
            Self::P2P1 => [Element::P2, Element::P1],
            Self::P2P0 => [Element::P2, Element::P0],
            Self::P1bP1 => [Element::P1Bubble, Element::P1],
        }
    }
}

/// A sparse factorisation, or MINRES with one of Xu and Yang's four preconditioners.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LinearSolver {
    #[default]
    Direct,
    M1,
    M2,
    M3,
    Sc,
}

/// Xu and Yang's (12), or their (13), which allows longer steps and needs the direct solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Advection {
    #[default]
    Explicit,
    SemiImplicit,
}

/// How α changes after each step: not at all, or by Bukač's (41), (42) or (44).
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum AlphaUpdate {
    #[default]
    Fixed,
    SquareRoot,
    CubeRoot,
    Scaled,
}

/// Whether the pressure is also corrected by the divergence of the intermediate velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ProjectionForm {
    Standard,
    #[default]
    Rotational,
}

/// The stresses of every other scheme, or He and Shen's μ∇v − pI and μ∇u on a fixed interface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Equations {
    #[default]
    Elastic,
    Laplacian,
}
