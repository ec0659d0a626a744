//! The terms of the Navier-Stokes equations (2.1) at a node, by centred differences.

use crate::grid::tensor::{dot, minus, sum, times, trace};
use crate::grid::{Kernel, Measure, Metric, Node, Real, Row, View};

/// The velocity on a grid that may move.
#[derive(Clone, Copy)]
pub(super) struct Flow<'a, const D: usize> {
    pub metrics: View<'a, D>,
    pub velocity: View<'a, D>,
    pub grid_velocity: Option<View<'a, D>>,
}

impl<const D: usize> Flow<'_, D> {
    /// v − ẋ.
    #[inline(always)]
    pub fn relative_velocity<T: Real>(&self, node: Node) -> [T; D] {
        match self.grid_velocity {
            Some(grid_velocity) => minus(self.velocity.vector(node), grid_velocity.vector(node)),
            None => self.velocity.vector(node),
        }
    }
}

/// Cells crossed per unit time, summed over the axes.
impl<const D: usize> Measure<1> for Flow<'_, D> {
    #[inline(always)]
    fn at<T: Real>(&self, node: Node) -> [T; 1] {
        let rates =
            times(Metric::<T, D>::load(self.metrics, node).grad_r, self.relative_velocity(node));
        [sum::<T, D>(|a| rates[a].abs())]
    }
}

/// N = (f − ∇p)/ρ − (v − ẋ)·∇v − the upwind dissipation + C|∇v| Σ_a ∂²v/∂r_a².
#[derive(Clone, Copy)]
pub(super) struct ExplicitTerms<'a, const D: usize> {
    pub flow: Flow<'a, D>,
    pub pressure: View<'a, D>,
    pub force: Option<View<'a, D>>,
    pub inverse_density: f64,
    pub advects: bool,
    pub dissipation: Option<View<'a, D>>,
    pub artificial_viscosity: f64,
    /// The most that C|∇v| may be for the explicit term to stay stable.
    pub greatest_smoothing: f64,
}

impl<const D: usize> ExplicitTerms<'_, D> {
    /// (f − ∇p)/ρ alone.
    pub fn without_advection(self) -> Self {
        Self { advects: false, dissipation: None, artificial_viscosity: 0.0, ..self }
    }

    #[inline(always)]
    pub fn at<T: Real>(&self, node: Node) -> [T; D] {
        let metric = Metric::<T, D>::load(self.flow.metrics, node);
        let mut terms = metric.gradient(self.pressure.around(node, 0).firsts());
        for k in 0..D {
            let force = if let Some(force) = self.force { force.get(node, k) } else { T::ZERO };
            terms[k] = (force - terms[k]) * self.inverse_density;
        }
        if self.advects {
            let rates = times(metric.grad_r, self.flow.relative_velocity(node));
            for k in 0..D {
                terms[k] = terms[k] - dot(rates, self.flow.velocity.around(node, k).firsts());
            }
        }
        if let Some(dissipation) = self.dissipation {
            terms = minus(terms, dissipation.vector(node));
        }
        if self.artificial_viscosity > 0.0 {
            let gradient = metric.vector_gradient(self.flow.velocity, node);
            let size = sum::<T, D>(
                #[inline(always)]
                |i| dot(gradient[i], gradient[i]),
            )
            .sqrt();
            let rate =
                (size * self.artificial_viscosity).smaller(T::splat(self.greatest_smoothing));
            for k in 0..D {
                let v = self.flow.velocity.around::<T>(node, k);
                terms[k] = terms[k]
                    + rate
                        * sum::<T, D>(
                            #[inline(always)]
                            |a| v.second(a, a),
                        );
            }
        }
        terms
    }
}

impl<const D: usize> Kernel for ExplicitTerms<'_, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let terms = self.at::<T>(node);
        for k in 0..D {
            out.set(node, k, terms[k]);
        }
    }
}

/// v + κ Δv, the explicit half of Crank-Nicolson.
#[derive(Clone, Copy)]
pub(super) struct Diffused<'a, const D: usize> {
    pub metrics: View<'a, D>,
    pub velocity: View<'a, D>,
    pub diffusion: f64,
}

impl<const D: usize> Kernel for Diffused<'_, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let metric = Metric::<T, D>::load(self.metrics, node);
        for k in 0..D {
            let v = self.velocity.around::<T>(node, k);
            out.set(
                node,
                k,
                v.value() + metric.laplacian(v.firsts(), v.seconds()) * self.diffusion,
            );
        }
    }
}

/// The right-hand side of −Δp = ρ ∇v:∇vᵀ − α (∇·v − s) − ∇·f.
///
/// The damping α draws the divergence back to s, which is zero outside a sealed chamber.
#[derive(Clone, Copy)]
pub(super) struct PressureSource<'a, const D: usize> {
    pub metrics: View<'a, D>,
    pub velocity: View<'a, D>,
    pub force: Option<View<'a, D>>,
    /// ρ, or zero in Stokes flow.
    pub inertia: f64,
    /// From [`super::upwinding::Upwinding::transport`].
    pub transport: Option<(View<'a, D>, f64)>,
    pub damping: f64,
    pub expansion: f64,
}

impl<'a, const D: usize> PressureSource<'a, D> {
    /// −`damping` ∇·v alone.
    pub fn of_divergence(metrics: View<'a, D>, velocity: View<'a, D>, damping: f64) -> Self {
        Self {
            metrics,
            velocity,
            force: None,
            inertia: 0.0,
            transport: None,
            damping,
            expansion: 0.0,
        }
    }

    /// ρ ∇v:∇vᵀ − ∇·f.
    #[inline(always)]
    pub fn undamped<T: Real>(&self, node: Node, metric: &Metric<T, D>, gradient: [[T; D]; D]) -> T {
        let compact = sum::<T, D>(
            #[inline(always)]
            |i| sum::<T, D>(|k| gradient[i][k] * gradient[k][i]),
        );
        let inertia = match self.transport {
            Some((transport, share)) => {
                trace(metric.vector_gradient(transport, node)) + compact * (1.0 - share)
            }
            None => compact,
        } * self.inertia;
        match self.force {
            Some(force) => inertia - trace(metric.vector_gradient(force, node)),
            None => inertia,
        }
    }
}

impl<const D: usize> Kernel for PressureSource<'_, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let metric = Metric::<T, D>::load(self.metrics, node);
        let gradient = metric.vector_gradient(self.velocity, node);
        let excess = trace(gradient) - T::splat(self.expansion);
        out.set(node, 0, self.undamped(node, &metric, gradient) - excess * self.damping);
    }
}

/// (m u − κ Δu + shift − rhs) over the diagonal m + 2κ Σ 1/h², for `N` components.
#[derive(Clone, Copy)]
pub(super) struct Helmholtz<'a, const N: usize, const D: usize> {
    pub metrics: View<'a, D>,
    pub unknown: View<'a, D>,
    pub rhs: Option<View<'a, D>>,
    pub mass: f64,
    pub diffusion: f64,
    pub shift: f64,
}

impl<const N: usize, const D: usize> Kernel for Helmholtz<'_, N, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let metric = Metric::<T, D>::load(self.metrics, node);
        let scale = T::splat(1.0)
            / (T::splat(self.mass) + metric.inverse_square_spacing() * (2.0 * self.diffusion));
        for k in 0..N {
            let u = self.unknown.around::<T>(node, k);
            let rhs = if let Some(rhs) = self.rhs { rhs.get(node, k) } else { T::ZERO };
            let left =
                u.value() * self.mass - metric.laplacian(u.firsts(), u.seconds()) * self.diffusion;
            out.set(node, k, (left + T::splat(self.shift) - rhs) * scale);
        }
    }
}
