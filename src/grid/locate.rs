//! Finding a point in a grid, and quadratic interpolation there.

use super::tensor::{inverse, minus, norm, times, vector};
use super::{Field, Geometry, Layout, Node};

/// Tensor-product quadratic interpolation on the 3^D nodes around `centre`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interpolant<const D: usize> {
    pub centre: [isize; D],
    /// The point's index, relative to `centre`.
    pub offset: [f64; D],
}

/// Added to an index before it is rounded. Points often lie midway between nodes, where rounding
/// error must not choose the stencil. The value is arbitrary: small, and not a simple fraction.
pub(super) const TIE_BREAK: f64 = 0.0137;

/// The Lagrange polynomials of the nodes −1, 0 and 1, and their derivatives.
pub(super) fn lagrange(s: f64) -> [f64; 3] {
    [0.5 * s * (s - 1.0), 1.0 - s * s, 0.5 * s * (s + 1.0)]
}

pub(super) fn lagrange_slope(s: f64) -> [f64; 3] {
    [s - 0.5, -2.0 * s, s + 0.5]
}

impl<const D: usize> Interpolant<D> {
    /// The index of each node in the stencil, and the product of its `factors`.
    #[inline]
    fn terms(&self, factors: [[f64; 3]; D]) -> impl Iterator<Item = ([isize; D], f64)> + use<D> {
        let centre = self.centre;
        (0..3_usize.pow(D as u32)).map(move |mut rest| {
            let (mut index, mut weight) = (centre, 1.0);
            for axis in 0..D {
                index[axis] += (rest % 3) as isize - 1;
                weight *= factors[axis][rest % 3];
                rest /= 3;
            }
            (index, weight)
        })
    }

    /// The index and the weight of each node in the stencil.
    #[inline]
    pub fn weights(&self) -> impl Iterator<Item = ([isize; D], f64)> + use<D> {
        self.terms(self.offset.map(lagrange))
    }

    /// As [`Interpolant::weights`], for linear interpolation, whose weights are not negative.
    pub fn linear_weights(&self) -> impl Iterator<Item = ([isize; D], f64)> + use<D> {
        let hats = |s: f64| [(-s).clamp(0.0, 1.0), (1.0 - s.abs()).max(0.0), s.clamp(0.0, 1.0)];
        self.terms(self.offset.map(hats)).filter(|term| term.1 > 0.0)
    }

    #[inline]
    pub fn value(&self, field: &Field<D>, component: usize) -> f64 {
        self.weights()
            .map(|(index, weight)| weight * field.get(field.layout.node(index), component))
            .sum()
    }

    /// The first `D` components.
    pub fn vector(&self, field: &Field<D>) -> [f64; D] {
        vector(|k| self.value(field, k))
    }

    /// ∂x_k/∂r_a as `[k][a]`.
    fn jacobian(&self, x: &Field<D>) -> [[f64; D]; D] {
        let mut jacobian = [[0.0; D]; D];
        for a in 0..D {
            let mut factors = self.offset.map(lagrange);
            factors[a] = lagrange_slope(self.offset[a]);
            for (index, weight) in self.terms(factors) {
                let position = x.vector(x.layout.node(index));
                (0..D).for_each(|k| jacobian[k][a] += weight * position[k]);
            }
        }
        jacobian
    }

    /// The stencil that is best centred on the fractional index `r` and holds no ghost but periodic
    /// ones. A closed axis wraps.
    fn nearest(layout: &Layout<D>, closed: [bool; D], r: [f64; D]) -> Self {
        let mut nearest = Self { centre: [0; D], offset: [0.0; D] };
        for axis in 0..D {
            let (count, rounded) =
                (layout.whole[axis] as isize, (r[axis] + TIE_BREAK).round() as isize);
            let centre = match layout.periodic[axis] {
                true if closed[axis] => rounded,
                true => rounded.clamp(0, count),
                false => rounded.clamp(1, count - 2),
            };
            nearest.offset[axis] = r[axis] - centre as f64;
            nearest.centre[axis] = if closed[axis] { centre.rem_euclid(count) } else { centre };
        }
        nearest
    }

    /// Whether a block, with its ghosts, holds all the nodes.
    #[inline]
    pub fn is_held_by(&self, block: &Layout<D>) -> bool {
        let is_near = |axis: usize| {
            let lines = block.lines(axis);
            (lines.start - 1..=lines.end).contains(&self.centre[axis])
        };
        !cfg!(feature = "mpi") || (!block.is_empty() && (0..D).all(is_near))
    }

    /// The point's fractional index.
    pub fn position(&self) -> [f64; D] {
        vector(|axis| self.centre[axis] as f64 + self.offset[axis])
    }
}

/// A point may lie this many cells outside the grid, because a curved side bulges beyond its nodes.
/// The value is a convention: a larger one accepts coarser curves, and extrapolates further.
pub(super) const SLACK: f64 = 0.02;
/// A stencil moves to the next node once its point is this many cells from its centre. Neighbouring
/// stencils interpolate slightly different positions, so moving at exactly a half could cycle. The
/// extra 0.05 is a conventional margin.
pub(super) const RECENTRE_REACH: f64 = 0.55;
/// For this many iterations the stencil always moves to the nearest node; later ones are taken to
/// be cycling, and use [`RECENTRE_REACH`]. The value is a convention.
const RECENTRING_ITERATIONS: usize = 10;
/// A conventional bound on the cost of a search that fails.
const MAX_ITERATIONS: usize = 40;
/// A Newton step is cut to this many cells, since the Jacobian holds only near its stencil. The
/// value is a convention that trades the speed of a long walk against overshooting.
const MAX_STEP: f64 = 3.0;
/// A search ends when the best stencil is this many cells from the point. It exceeds one cell plus
/// [`MAX_STEP`], so a single step that overshoots a side does not end the search.
const ABANDON_REACH: f64 = 5.0;
/// The search has converged at a step shorter than this many cells. The error that is left is of
/// the order of its square.
const TOLERANCE: f64 = 1e-7;
/// The first guess is the nearest of every fifth node along each axis, or of all nodes if that
/// fails. The value is a convention that trades the cost of the scan against the length of the
/// walk.
const SAMPLE_STRIDE: usize = 5;

impl<const D: usize> Geometry<D> {
    /// The stencil around a point, if the point lies in the grid. It is collective.
    pub fn locate(&self, point: [f64; D]) -> Option<Interpolant<D>> {
        let in_block = |stride: usize| {
            let distance = |node: &Node| norm(minus(self.x.vector(*node), point));
            let sample = self.layout.row_starts().step_by(stride).flat_map(|start| {
                (0..self.layout.nodes[0])
                    .step_by(stride)
                    .map(move |i| Node { column: start.column + i, ..start })
            });
            let nearest = sample.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            self.locate_from(point, self.layout.index(nearest).map(|i| i as f64))
        };
        let on_any_rank = |stride: usize| {
            let (own, ranks) = (in_block(stride), self.layout.ranks);
            let centre = ranks.first(own.map(|own| own.centre.map(|line| line as f64)))?;
            let offset = ranks.first(own.map(|own| own.offset))?;
            Some(Interpolant { centre: centre.map(|line| line as isize), offset })
        };
        [SAMPLE_STRIDE, 1].into_iter().find_map(on_any_rank)
    }

    /// As [`Geometry::locate`], by Newton's method from a fractional index nearby, within this rank's block.
    pub fn locate_from(&self, point: [f64; D], guess: [f64; D]) -> Option<Interpolant<D>> {
        let closed = self.closed_axes();
        let mut stencil = Interpolant::nearest(&self.layout, closed, guess);
        for iteration in 0..MAX_ITERATIONS {
            stencil.is_held_by(&self.layout).then_some(())?;
            let step =
                times(inverse(stencil.jacobian(&self.x)), minus(point, stencil.vector(&self.x)));
            let length = norm(step);
            if !length.is_finite() {
                return None;
            }
            let damping = (MAX_STEP / length).min(1.0);
            stencil.offset = vector(|axis| stencil.offset[axis] + damping * step[axis]);
            let centre = stencil.centre;
            // On a coarse stretched grid, two stencils can each put the point nearer to the other.
            let allowed = if iteration < 2 * RECENTRING_ITERATIONS { RECENTRE_REACH } else { 1.0 };
            let is_off_centre = stencil.offset.iter().any(|offset| offset.abs() > allowed);
            if iteration < RECENTRING_ITERATIONS || is_off_centre {
                stencil = Interpolant::nearest(&self.layout, closed, stencil.position());
            }
            let reach =
                stencil.offset.iter().fold(0.0, |reach: f64, offset| reach.max(offset.abs()));
            if (length < TOLERANCE && stencil.centre == centre) || reach > ABANDON_REACH {
                return (reach <= 1.0 + SLACK).then_some(stencil);
            }
        }
        None
    }
}
