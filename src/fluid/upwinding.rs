//! Upwinding of the advection term where the grid does not resolve the flow.
//!
//! Centred differences hold a steady layer only while the cell Reynolds number is below 2. Beyond
//! it they make a sawtooth, which feeds on the flow. Along each axis, with a the cells crossed in
//! unit time, the acceleration then loses
//!
//! δ²(c δ²v),   c = max(0, |a| − 2ν/h²)/12,
//!
//! which for large a turns them into third-order upwind differences. The inner δ² is zero at the
//! grid's ends and fringes, so the term needs no wider overlap, and only ever removes energy.
//!
//! The pressure's source ∇v:∇vᵀ is the divergence of v·∇v only where v is smooth. On such grids it
//! gives way to the discrete divergence of the discrete term, which conserves mass for any v.

use super::boundary::SideKind;
use super::component::ComponentGrid;
use super::connectivity::clear_unused_rows;
use super::kernels::Flow;
use crate::grid::overlap::Overlap;
use crate::grid::tensor::{add_scaled, dot, scaled, times, unrolled, vector};
use crate::grid::{Field, Kernel, Layout, Measure, Metric, Node, Real, Row, Side, Stencil, View};
use crate::grid::{largest, sweep};
use crate::linalg::vectors::{ranks_of, zeros};

/// |v|h/ν, above which centred differences oscillate.
pub(super) const CELL_REYNOLDS_LIMIT: f64 = 2.0;

pub(super) struct Upwinding<const D: usize> {
    /// The share of the pressure's source that the discrete divergence gives in this step. It rises
    /// from 0 to 1 as the greatest cell Reynolds number goes from the limit to twice that, or as
    /// the walls' velocity jumps at a corner.
    weight: f64,
    /// c along each axis.
    coefficients: Vec<Field<D>>,
    dissipation: Vec<Field<D>>,
    /// `weight` v·∇v plus the dissipation.
    transport: Vec<Field<D>>,
}

impl<const D: usize> Upwinding<D> {
    pub fn new(layouts: &[Layout<D>]) -> Self {
        Self {
            weight: 0.0,
            coefficients: zeros(layouts, D),
            dissipation: zeros(layouts, D),
            transport: zeros(layouts, D),
        }
    }

    /// Decides whether the step that starts from this velocity needs it.
    pub fn survey(&mut self, grids: &[ComponentGrid<D>], velocity: &[Field<D>], viscosity: f64) {
        let on_grid = |(grid, v): (&ComponentGrid<D>, &Field<D>)| {
            largest(Coefficients { flow: grid.flow(v), viscosity }, &v.layout)[0]
        };
        let own = grids.iter().zip(velocity).map(on_grid).fold(0.0, f64::max);
        let reynolds = ranks_of(velocity).max(own) / viscosity;
        let jump = grids.iter().map(|grid| grid.corner_jump).fold(0.0, f64::max);
        self.weight = (reynolds / CELL_REYNOLDS_LIMIT - 1.0).clamp(jump, 1.0);
    }

    fn is_active(&self) -> bool {
        self.weight > 0.0
    }

    pub fn dissipation(&self, grid: usize) -> Option<View<'_, D>> {
        self.is_active().then(|| self.dissipation[grid].view())
    }

    /// The field whose divergence stands for a share of ∇v:∇vᵀ, and that share.
    pub fn transport(&self, grid: usize) -> Option<(View<'_, D>, f64)> {
        self.is_active().then(|| (self.transport[grid].view(), self.weight))
    }

    /// Computes the dissipation of this velocity, for a kinematic `viscosity`.
    pub fn follow(
        &mut self,
        grids: &[ComponentGrid<D>],
        overlap: &Overlap<D>,
        velocity: &[Field<D>],
        viscosity: f64,
    ) {
        if !self.is_active() {
            return;
        }
        for ((grid, v), out) in grids.iter().zip(velocity).zip(&mut self.coefficients) {
            sweep(Coefficients { flow: grid.flow(v), viscosity }, out, 0);
            for side in Side::all::<D>().filter(|side| !v.layout.periodic[side.axis]) {
                v.layout.side(side).for_each(|node| out.set(node, side.axis, 0.0));
            }
        }
        clear_unused_rows(overlap, &mut self.coefficients);
        for (index, (grid, out)) in grids.iter().zip(&mut self.dissipation).enumerate() {
            self.coefficients[index].wrap();
            sweep(
                Dissipation {
                    coefficients: self.coefficients[index].view(),
                    velocity: velocity[index].view(),
                },
                out,
                0,
            );
            // It may not push against a velocity that a side gives.
            for boundary in grid
                .boundary_nodes()
                .filter(|boundary| matches!(boundary.kind, SideKind::Wall | SideKind::Interface))
            {
                out.set_vector(boundary.node, [0.0; D]);
            }
            for boundary in
                grid.boundary_nodes().filter(|boundary| boundary.kind == SideKind::Symmetry)
            {
                let value = out.vector(boundary.node);
                out.set_vector(
                    boundary.node,
                    add_scaled(value, -dot(value, boundary.normal()), boundary.normal()),
                );
            }
        }
    }

    /// Computes the transport of this velocity, with ghosts that make its divergence one-sided.
    pub fn set_transport(
        &mut self,
        grids: &[ComponentGrid<D>],
        overlap: &Overlap<D>,
        velocity: &[Field<D>],
    ) {
        if !self.is_active() {
            return;
        }
        let weight = self.weight;
        for (index, (grid, out)) in grids.iter().zip(&mut self.transport).enumerate() {
            let (metrics, velocity) = (grid.geometry.metrics(), velocity[index].view());
            let dissipation = self.dissipation[index].view();
            sweep(Transport { metrics, velocity, dissipation, weight }, out, 0);
            for boundary in
                grid.boundary_nodes().filter(|boundary| boundary.kind == SideKind::Interface)
            {
                let gradient =
                    boundary.metric.vector_gradient_within(velocity, boundary.node, boundary.ends);
                out.set_vector(
                    boundary.node,
                    scaled(times(gradient, velocity.vector(boundary.node)), weight),
                );
            }
        }
        overlap.fill(&mut self.transport);
        for (grid, out) in grids.iter().zip(&mut self.transport) {
            for boundary in grid.boundary_nodes() {
                let beyond = add_scaled(
                    scaled(out.vector(boundary.node), 2.0),
                    -1.0,
                    out.vector(boundary.inside(out)),
                );
                out.set_vector(boundary.ghost(out), beyond);
            }
            out.wrap();
        }
    }
}

#[derive(Clone, Copy)]
struct Coefficients<'a, const D: usize> {
    flow: Flow<'a, D>,
    viscosity: f64,
}

impl<const D: usize> Coefficients<'_, D> {
    /// c along each axis.
    #[inline(always)]
    fn coefficients<T: Real>(&self, node: Node) -> [T; D] {
        let metric = Metric::<T, D>::load(self.flow.metrics, node);
        let rates = times(metric.grad_r, self.flow.relative_velocity(node));
        vector(
            #[inline(always)]
            |a| {
                T::ZERO.larger(
                    rates[a].abs() - metric.product(a, a) * (CELL_REYNOLDS_LIMIT * self.viscosity),
                ) * (1.0 / 12.0)
            },
        )
    }
}

/// The greatest |v|h along an axis.
impl<const D: usize> Measure<1> for Coefficients<'_, D> {
    #[inline(always)]
    fn at<T: Real>(&self, node: Node) -> [T; 1] {
        let metric = Metric::<T, D>::load(self.flow.metrics, node);
        let rates = times(metric.grad_r, self.flow.relative_velocity(node));
        let mut greatest = T::ZERO;
        for a in 0..D {
            greatest = greatest.larger(rates[a].abs() / metric.product(a, a));
        }
        [greatest]
    }
}

impl<const D: usize> Kernel for Coefficients<'_, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let coefficients = self.coefficients::<T>(node);
        for a in 0..D {
            out.set(node, a, coefficients[a]);
        }
    }
}

#[derive(Clone, Copy)]
struct Dissipation<'a, const D: usize> {
    coefficients: View<'a, D>,
    velocity: View<'a, D>,
}

impl<const D: usize> Kernel for Dissipation<'_, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let mut totals = [T::ZERO; D];
        unrolled! { for a in 0..D {
            let c = self.coefficients.around::<T>(node, a);
            unrolled! { for k in 0..D {
                let v = self.velocity.around::<T>(node, k);
                let (before, own, after) = (bend(c, v, a, -1), bend(c, v, a, 0), bend(c, v, a, 1));
                totals[k] = totals[k] + ((after - own) - (own - before));
            } }
        } }
        for k in 0..D {
            out.set(node, k, totals[k]);
        }
    }
}

/// c δ²v, `by` nodes along an axis. Where c is zero, v may be the NaN of a hole, and this is zero too.
#[inline(always)]
fn bend<T: Real, const D: usize>(c: Stencil<T, D>, v: Stencil<T, D>, axis: usize, by: isize) -> T {
    let product = c.neighbour(axis, by) * v.shifted(axis, by).second(axis, axis);
    T::ZERO.larger(product) - T::ZERO.larger(-product)
}

#[derive(Clone, Copy)]
struct Transport<'a, const D: usize> {
    metrics: View<'a, D>,
    velocity: View<'a, D>,
    dissipation: View<'a, D>,
    weight: f64,
}

impl<const D: usize> Kernel for Transport<'_, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let metric = Metric::<T, D>::load(self.metrics, node);
        let rates = times(metric.grad_r, self.velocity.vector(node));
        unrolled! { for k in 0..D {
            let advection = dot(rates, self.velocity.around(node, k).firsts());
            out.set(node, k, advection * self.weight + self.dissipation.get::<T>(node, k));
        } }
    }
}
