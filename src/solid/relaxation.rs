//! How strongly the stress is drawn toward Hooke's law of the displacement.
//!
//! The first-order system only keeps σ_t = C:∇v. Upwinding wears down a steady stress, by about
//! (kh)⁴/8 a step, and the solid creeps to restore it. Removing a share β of σ − C:∇u each step
//! turns that endless creep into a bounded error of (kh)⁴/8β. With β ∝ h² the error is of second
//! order, and waves keep the accuracy of the upwind scheme. At a corner the stress is singular,
//! so kh ≈ 1 on every grid, and β must be large there.

use crate::grid::{Field, Layout, Side};
use crate::problem::{SolidGrid, SolidSide, SolidSpec};

/// β for a body one cell thick; it falls with the square of the count.
const THIN_BODY_SHARE: f64 = 0.5;
const GREATEST_SHARE: f64 = 0.4;
/// The cells over which a corner's share fades.
const CORNER_REACH: f64 = 4.0;

/// β at every node of each grid, for a step at the stability limit.
pub(super) fn shares<const D: usize>(spec: &SolidSpec<D>) -> Vec<Field<D>> {
    let counts = spec
        .grids
        .iter()
        .flat_map(|part| (0..D).filter(|&a| !part.grid.periodic[a]).map(|a| part.grid.cells[a]));
    let everywhere = counts.min().map_or(0.0, |cells| THIN_BODY_SHARE / (cells * cells) as f64);
    let on_grid = |part: &SolidGrid<D>| {
        let layout = Layout::new(part.grid.nodes(), part.grid.periodic);
        let mut shares = Field::new(layout, 1);
        for node in layout.all() {
            let cells = cells_to_corner(&layout, &part.sides, layout.index(node));
            let near_corner = GREATEST_SHARE * (-(cells / CORNER_REACH).powi(2)).exp();
            shares.set(node, 0, (everywhere + near_corner).min(GREATEST_SHARE));
        }
        shares
    };
    spec.grids.iter().map(on_grid).collect()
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
