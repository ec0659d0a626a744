//! How strongly the stress is drawn toward Hooke's law of the displacement.
//!
//! The first-order system only keeps σ_t = C:∇v. Upwinding wears down a steady stress, by about
//! (kh)⁴/8 a step, and the solid creeps to restore it. Removing a share γ of σ − σ₀ − C:∇u each
//! step turns that endless creep into a bounded error of (kh)⁴/8γ.
//!
//! γ = 1/2M², where M is the least count of cells across any of the body's grids. On a single grid
//! that is O(h²), so waves keep the accuracy of the upwind scheme. A body made from an outline has
//! strips of a fixed count, so its γ stays, and σ − C:∇u, itself O(h²), is removed in a fixed number
//! of steps. Its small holes and rounded corners, where kh is large, need that. At a sharp corner
//! the stress is singular, so kh ≈ 1 on every grid, and γ is raised there.

use crate::grid::{Field, Geometry, Layout, Side};
use crate::problem::{Material, SolidGrid, SolidSide, SolidSpec};

/// γ M². It keeps the error of a stress that varies over the body's thickness at π⁴/4M².
const THIN_BODY_SHARE: f64 = 0.5;
/// Added at a corner. With it, the sag of cantilevers 4 to 6 cells thick is within 5% of beam theory
/// for cell aspects from 1 to 2.5 and λ/μ up to 500. With less the clamp creeps further, and with 0.4
/// their first mode grows.
const CORNER_SHARE: f64 = 0.15;
/// The cells over which a corner's share fades: twice the reach of the upwind stencil.
const CORNER_REACH: f64 = 4.0;

/// γ at every node of each grid, for a step at the stability limit.
pub(super) fn shares<const D: usize>(spec: &SolidSpec<D>, grids: &[Geometry<D>]) -> Vec<Field<D>> {
    // In space, a body between two planes of symmetry has no thickness across them.
    let is_thick = |part: &SolidGrid<D>, axis: usize| {
        let is_mirrored =
            part.sides[2 * axis..][..2].iter().all(|side| matches!(side, SolidSide::Symmetry));
        !(part.grid.periodic[axis] || (D == 3 && is_mirrored))
    };
    let counts = spec
        .grids
        .iter()
        .flat_map(|part| (0..D).filter(|&a| is_thick(part, a)).map(|a| part.grid.cells[a]));
    let everywhere = counts.min().map_or(0.0, |cells| THIN_BODY_SHARE / (cells * cells) as f64);
    let material @ Material { mu, .. } = spec.material;
    // The relaxation multiplies the truncation error of ∇·u by λ. Unless γ falls as μ/λ, a nearly
    // incompressible body locks, or bends the wrong way. The 3 leaves γ as it is at λ = μ.
    let compressibility = (3.0 * mu / material.p_modulus()).min(1.0);
    let on_grid = |(part, &Geometry { layout, .. }): (&SolidGrid<D>, &Geometry<D>)| {
        let mut shares = Field::new(layout, 1);
        for node in layout.all() {
            let cells = cells_to_corner(&layout, &part.sides, layout.index(node));
            let near_corner = CORNER_SHARE * (-(cells / CORNER_REACH).powi(2)).exp();
            shares.set(node, 0, compressibility * (everywhere + near_corner));
        }
        shares
    };
    spec.grids.iter().zip(grids).map(on_grid).collect()
}

/// The distance in the index to the nearest place where two true boundaries meet.
fn cells_to_corner<const D: usize>(
    layout: &Layout<D>,
    sides: &[SolidSide<D>],
    index: [isize; D],
) -> f64 {
    let is_boundary = |side: &Side| {
        matches!(
            sides[side.index()],
            SolidSide::Displacement(_) | SolidSide::Traction(_) | SolidSide::Interface
        )
    };
    let boundaries = Side::all::<D>().filter(is_boundary);
    let distance = |side: Side| layout.lines_from(side, index) as f64;
    let corners = boundaries
        .clone()
        .flat_map(|a| boundaries.clone().filter(move |b| b.axis < a.axis).map(move |b| (a, b)));
    corners.map(|(a, b)| distance(a).hypot(distance(b))).fold(f64::INFINITY, f64::min)
}
