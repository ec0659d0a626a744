//! Donor stencils: their interpolation, and the choice of one around a fractional index.

use super::input::Grids;
use super::lattice::{Lattice, Site, box_steps, stepped};
use crate::grid::locate::{Interpolant, SLACK, lagrange, lagrange_slope};
use crate::grid::tensor::{add_scaled, inverse, matrix, minus, norm, times, vector};
use crate::grid::{Field, Geometry, Layout, Node};

/// A stencil interpolates at points up to this many cells from its centre, and extrapolates beyond.
pub(super) const INTERPOLATION_REACH: f64 = 1.0 + SLACK;
/// Newton's method for a fractional index gives up after this many steps. It starts within a few
/// cells and converges quadratically, so this is a conventional bound on the cost of a failure.
pub(super) const MAX_NEWTON_STEPS: usize = 12;
/// An offset has converged at a Newton step shorter than this many cells. The error that is left is
/// of the order of its square.
const OFFSET_TOLERANCE: f64 = 1e-6;

/// The 3^D nodes of one grid from which a value is interpolated quadratically.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Donor<const D: usize> {
    pub grid: usize,
    pub stencil: Interpolant<D>,
    /// The stencil's first node, and its weights along each axis.
    corner: Node,
    factors: [[f64; 3]; D],
}

/// A donor candidate: a grid that contains a point, and the point's fractional index `r` there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate<const D: usize> {
    pub grid: usize,
    pub r: [f64; D],
}

/// The distance in cells from the stencil's centre to its point, in the maximum norm.
pub(super) fn reach<const D: usize>(stencil: &Interpolant<D>) -> f64 {
    stencil.offset.iter().fold(0.0, |reach, offset| offset.abs().max(reach))
}

/// Σ Π_a factors[a][i_a] field(corner + i).
#[inline(always)]
fn contract<const D: usize>(
    field: &Field<D>,
    corner: Node,
    component: usize,
    factors: &[[f64; 3]; D],
) -> f64 {
    field.debug_assert_in_row(corner, component, 3);
    let (data, row_length) = (field.data(), field.row_length());
    let first = component * field.layout.width() + corner.column;
    let steps = field.layout.row_step.map(|rows| rows * row_length);
    let (start, [a, b, c]) = (corner.row * row_length + first, factors[0]);
    let mut total = 0.0;
    for k in 0..if D == 3 { 3 } else { 1 } {
        for j in 0..3 {
            let weight = if D == 3 { factors[1][j] * factors[D - 1][k] } else { factors[1][j] };
            let values = &data[start + j * steps[1] + k * steps[D - 1]..][..3];
            total += weight * (a * values[0] + b * values[1] + c * values[2]);
        }
    }
    total
}

impl<const D: usize> Donor<D> {
    pub(super) fn new(grid: usize, layout: &Layout<D>, stencil: Interpolant<D>) -> Self {
        let corner = layout.node(stencil.centre.map(|i| i - 1));
        Self { grid, stencil, corner, factors: stencil.offset.map(lagrange) }
    }

    /// The same, for the fields of a block or a window that holds the stencil.
    pub(super) fn within(&self, block: &Layout<D>) -> Self {
        Self { corner: block.node(self.stencil.centre.map(|i| i - 1)), ..*self }
    }

    /// Interpolates one component of the donor grid's field, whose periodic ghosts must be filled.
    #[inline]
    pub fn value(&self, field: &Field<D>, component: usize) -> f64 {
        contract(field, self.corner, component, &self.factors)
    }

    /// Keeps the nodes, and finds by Newton's method the offset at which they interpolate `point`
    /// or a periodic image of it. It is `None` if the iteration does not converge.
    pub(super) fn fitted_to(
        mut self,
        grid: &Geometry<D>,
        lattice: &Lattice<D>,
        mut point: [f64; D],
    ) -> Option<Self> {
        if !lattice.periods.is_empty() {
            point = lattice.image_near(point, grid.x.vector(self.corner));
        }
        for _ in 0..MAX_NEWTON_STEPS {
            let step = self.newton_step(&grid.x, point);
            self.stencil.offset = add_scaled(self.stencil.offset, 1.0, step);
            self.factors = self.stencil.offset.map(lagrange);
            if norm(step) < OFFSET_TOLERANCE {
                return Some(self);
            }
        }
        None
    }

    /// The change of offset that brings the interpolated position to `point`, to first order.
    #[inline]
    pub(super) fn newton_step(&self, x: &Field<D>, point: [f64; D]) -> [f64; D] {
        let jacobian = matrix(|k, a| {
            let mut factors = self.factors;
            factors[a] = lagrange_slope(self.stencil.offset[a]);
            contract(x, self.corner, k, &factors)
        });
        times(inverse(jacobian), minus(point, vector(|k| self.value(x, k))))
    }
}

/// [`Donor::fitted_to`] for many donors and their points, each on the rank that has its centre. The
/// lists are the same on every rank.
pub(super) fn fit_all<const D: usize>(
    grids: Grids<D>,
    lattices: &[Lattice<D>],
    requests: &[(Donor<D>, [f64; D])],
) -> Vec<Option<Donor<D>>> {
    let offsets = lattices[0].own.ranks.table(requests.len(), |k| {
        let (donor, point) = requests[k];
        let (grid, lattice) = (grids(donor.grid), &lattices[donor.grid]);
        lattice.own.find(donor.stencil.centre)?;
        let fitted = donor.within(&grid.layout).fitted_to(grid, lattice, point);
        Some(fitted.map_or([f64::NAN; D], |fitted| fitted.stencil.offset))
    });
    let fitted = |((donor, _), offset): (&(Donor<D>, _), [f64; D])| {
        let stencil = Interpolant { offset, ..donor.stencil };
        (!offset[0].is_nan()).then(|| Donor::new(donor.grid, &lattices[donor.grid].layout, stencil))
    };
    requests.iter().zip(offsets).map(fitted).collect()
}

/// Where the nodes at these sites lie, on every rank.
pub(super) fn points_of<const D: usize>(
    grids: Grids<D>,
    lattices: &[Lattice<D>],
    sites: &[Site<D>],
) -> Vec<[f64; D]> {
    lattices[0].own.ranks.table(sites.len(), |k| {
        let (grid, index) = sites[k];
        lattices[grid].own.find(index).map(|_| grids(grid).point(index))
    })
}

impl<const D: usize> Lattice<D> {
    /// The stencil for `r` whose centre is as near to `centre` as the grid's sides allow.
    #[inline]
    fn stencil_at(&self, r: [f64; D], mut centre: [isize; D]) -> Interpolant<D> {
        let mut offset = [0.0; D];
        for axis in 0..D {
            let count = self.layout.nodes[axis] as isize;
            if !self.layout.periodic[axis] {
                centre[axis] = centre[axis].clamp(1, count - 2);
            }
            offset[axis] = r[axis] - centre[axis] as f64;
            if !(0..count).contains(&centre[axis]) {
                centre[axis] = centre[axis].rem_euclid(count);
            }
        }
        Interpolant { centre, offset }
    }

    #[inline]
    pub(super) fn centred_stencil(&self, r: [f64; D]) -> Interpolant<D> {
        self.stencil_at(r, r.map(|r| (r + 0.5).floor() as isize))
    }

    /// The most nearly centred stencil that lies within `limit` cells of `r`, and all of whose node
    /// ids pass `is_allowed`.
    pub(super) fn best_stencil(
        &self,
        r: [f64; D],
        limit: f64,
        is_allowed: impl Fn(usize) -> bool,
    ) -> Option<Interpolant<D>> {
        let is_valid = |stencil: &Interpolant<D>| {
            reach(stencil) <= limit && self.all_in_donor(stencil.centre, &is_allowed)
        };
        Some(self.centred_stencil(r)).filter(is_valid).or_else(|| {
            let nearest = r.map(|r| r.round() as isize);
            let others = box_steps().map(|step| self.stencil_at(r, stepped(nearest, step)));
            others.filter(is_valid).min_by(|a, b| norm(a.offset).total_cmp(&norm(b.offset)))
        })
    }
}
