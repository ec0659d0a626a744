//! The terms of the Navier-Stokes equations (2.1) at a node, by centred differences.

use crate::grid::tensor::{dot, minus, sum, times, trace, unrolled};
use crate::grid::{
    Field, Geometry, Kernel, Measure, Metric, Node, Real, Row, Stencil, View, sweep, sweep_rim,
};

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
        [sum::<T, D>(
            #[inline(always)]
            |a| rates[a].abs(),
        )]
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
            unrolled! { for k in 0..D {
                terms[k] = terms[k] - dot(rates, self.flow.velocity.around(node, k).firsts());
            } }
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

impl<const D: usize> Diffused<'_, D> {
    pub fn sweep(self, geometry: &Geometry<D>, out: &mut Field<D>) {
        match D == 3 && geometry.is_orthogonal() {
            true => sweep(Skewed::<_, false>(self), out, 0),
            false => sweep(Skewed::<_, true>(self), out, 0),
        }
    }
}

impl<const IS_SKEWED: bool, const D: usize> Kernel for Skewed<Diffused<'_, D>, IS_SKEWED> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let Diffused { metrics, velocity, diffusion } = self.0;
        let laplacian = Laplacian::<T, IS_SKEWED, D>::new(Metric::load(metrics, node));
        unrolled! { for k in 0..D {
            let v = velocity.around::<T>(node, k);
            out.set(node, k, v.value() + laplacian.of(v) * diffusion);
        } }
    }
}

/// A kernel on a grid whose lines may, or may not, meet at other than right angles.
#[derive(Clone, Copy)]
struct Skewed<K, const IS_SKEWED: bool>(K);

/// Δ at one node. In space the components share its weights, and without skew it needs 7 of the 19 nodes.
struct Laplacian<T, const IS_SKEWED: bool, const D: usize> {
    metric: Metric<T, D>,
    /// Of the neighbour before and the one after along each axis, and of the corners across it.
    weights: [[T; 3]; D],
}

impl<T: Real, const IS_SKEWED: bool, const D: usize> Laplacian<T, IS_SKEWED, D> {
    #[inline(always)]
    fn new(metric: Metric<T, D>) -> Self {
        let mut weights = [[T::ZERO; 3]; D];
        unrolled! { for a in 0..D {
            let (square, drift) = (metric.product(a, a), metric.laplacian_r[a] * 0.5);
            weights[a] = [square - drift, square + drift, metric.product((a + 1) % D, (a + 2) % D) * 0.5];
        } }
        Self { metric, weights }
    }

    #[inline(always)]
    fn of(&self, u: Stencil<T, D>) -> T {
        if const { D == 2 } {
            return self.metric.laplacian(u.firsts(), u.seconds());
        }
        let (centre, mut terms) = (u.value(), [T::ZERO; D]);
        unrolled! { for a in 0..D {
            let ([before, after, corners], b, c) = (self.weights[a], (a + 1) % D, (a + 2) % D);
            terms[a] = before * (u.neighbour(a, -1) - centre) + after * (u.neighbour(a, 1) - centre);
            if IS_SKEWED {
                let (high, low) = (u.shifted(b, 1), u.shifted(b, -1));
                let twist = (high.neighbour(c, 1) - high.neighbour(c, -1)) - (low.neighbour(c, 1) - low.neighbour(c, -1));
                terms[a] = terms[a] + corners * twist;
            }
        } }
        sum::<T, D>(
            #[inline(always)]
            |a| terms[a],
        )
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
            |i| {
                sum::<T, D>(
                    #[inline(always)]
                    |k| gradient[i][k] * gradient[k][i],
                )
            },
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

impl<const N: usize, const D: usize> Helmholtz<'_, N, D> {
    /// Fills the halos and the periodic ghosts of `unknown`, and applies the kernel to it.
    /// The sweep runs while the halos travel, and the nodes that read them are then taken again.
    pub fn wrap_and_sweep(
        geometry: &Geometry<D>,
        (unknown, rhs): (&mut Field<D>, Option<View<D>>),
        [mass, diffusion, shift]: [f64; 3],
        out: &mut Field<D>,
    ) {
        let metrics = geometry.metrics();
        unknown.wrap_during(|unknown| {
            Helmholtz::<N, D> { metrics, unknown: unknown.view(), rhs, mass, diffusion, shift }
                .sweep(geometry, out)
        });
        if geometry.layout.ranks.are_several() {
            Helmholtz::<N, D> { metrics, unknown: unknown.view(), rhs, mass, diffusion, shift }
                .sweep_rim(geometry, out);
        }
    }

    fn sweep(self, geometry: &Geometry<D>, out: &mut Field<D>) {
        match D == 3 && geometry.is_orthogonal() {
            true => sweep(Skewed::<_, false>(self), out, 0),
            false => sweep(Skewed::<_, true>(self), out, 0),
        }
    }

    fn sweep_rim(self, geometry: &Geometry<D>, out: &mut Field<D>) {
        match D == 3 && geometry.is_orthogonal() {
            true => sweep_rim(Skewed::<_, false>(self), out),
            false => sweep_rim(Skewed::<_, true>(self), out),
        }
    }
}

impl<const IS_SKEWED: bool, const N: usize, const D: usize> Kernel
    for Skewed<Helmholtz<'_, N, D>, IS_SKEWED>
{
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let Helmholtz { metrics, unknown, rhs, mass, diffusion, shift } = self.0;
        let metric = Metric::<T, D>::load(metrics, node);
        let scale =
            T::splat(1.0) / (T::splat(mass) + metric.inverse_square_spacing() * (2.0 * diffusion));
        let laplacian = Laplacian::<T, IS_SKEWED, D>::new(metric);
        unrolled! { for k in 0..N {
            let u = unknown.around::<T>(node, k);
            let rhs = if let Some(rhs) = rhs { rhs.get(node, k) } else { T::ZERO };
            out.set(node, k, (u.value() * mass - laplacian.of(u) * diffusion + T::splat(shift) - rhs) * scale);
        } }
    }
}
