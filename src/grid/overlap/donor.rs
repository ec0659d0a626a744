//! A donor stencil, and the choice of one around a known place in a grid.

use super::lattice::{Lattice, box_steps, stepped};
use crate::grid::locate::{Interpolant, SLACK, lagrange, lagrange_slope};
use crate::grid::tensor::{add_scaled, inverse, matrix, minus, norm, times, vector};
use crate::grid::{Field, Geometry, Layout, Node};

/// A stencil that reaches no further than this interpolates; beyond, it extrapolates.
pub(super) const WITHIN: f64 = 1.0 + SLACK;

/// Quadratic interpolation from one grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Donor<const D: usize> {
    pub grid: usize,
    pub stencil: Interpolant<D>,
    /// The stencil's first node, and its weights along each axis.
    corner: Node,
    factors: [[f64; 3]; D],
}

/// A point's fractional index in a grid that holds it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cover<const D: usize> {
    pub grid: usize,
    pub r: [f64; D],
}

/// How many cells the point lies from the stencil's centre, along the worst axis.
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
    let (data, row_length) = (field.data(), field.row_length());
    let first = component * field.layout.width() + corner.column;
    let mut total = 0.0;
    for mut code in 0..3_usize.pow(D as u32 - 1) {
        let (mut row, mut weight) = (corner.row, 1.0);
        for axis in 1..D {
            row += code % 3 * field.layout.row_step[axis];
            weight *= factors[axis][code % 3];
            code /= 3;
        }
        let (values, [a, b, c]) = (&data[row * row_length + first..][..3], factors[0]);
        total += weight * (a * values[0] + b * values[1] + c * values[2]);
    }
    total
}

impl<const D: usize> Donor<D> {
    pub(super) fn new(grid: usize, layout: &Layout<D>, stencil: Interpolant<D>) -> Self {
        let corner = layout.node(stencil.centre.map(|i| i - 1));
        Self { grid, stencil, corner, factors: stencil.offset.map(lagrange) }
    }

    /// One component of the donor grid's field, whose periodic ghosts are filled.
    #[inline]
    pub fn value(&self, field: &Field<D>, component: usize) -> f64 {
        contract(field, self.corner, component, &self.factors)
    }

    /// The same nodes, with the offset at which they interpolate `point` or an image of it.
    pub(super) fn aimed_at(
        mut self,
        grid: &Geometry<D>,
        lattice: &Lattice<D>,
        mut point: [f64; D],
    ) -> Option<Self> {
        if !lattice.periods.is_empty() {
            point = lattice.image_near(point, grid.x.vector(self.corner));
        }
        for _ in 0..12 {
            let step = self.newton_step(&grid.x, point);
            self.stencil.offset = add_scaled(self.stencil.offset, 1.0, step);
            self.factors = self.stencil.offset.map(lagrange);
            if norm(step) < 1e-6 {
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

    /// The best centred stencil that reaches `r` within `limit` and whose nodes are all `fit`.
    pub(super) fn best_stencil(
        &self,
        r: [f64; D],
        limit: f64,
        fit: impl Fn(usize) -> bool,
    ) -> Option<Interpolant<D>> {
        let serves = |stencil: &Interpolant<D>| {
            reach(stencil) <= limit && self.all_around(stencil.centre, &fit)
        };
        Some(self.centred_stencil(r)).filter(serves).or_else(|| {
            let nearest = r.map(|r| r.round() as isize);
            let others = box_steps().map(|step| self.stencil_at(r, stepped(nearest, step)));
            others.filter(serves).min_by(|a, b| norm(a.offset).total_cmp(&norm(b.offset)))
        })
    }
}
