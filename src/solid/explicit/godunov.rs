//! The unsplit MUSCL-Hancock scheme, with centred slopes and the exact Riemann solver.
//!
//! With q_t = Σ_a A_a ∂q/∂r_a + source, and slopes s = (q₊ − q₋)/2 along each axis:
//!
//! 1. m = q + ½Δt (Σ_a A_a s_a + source);
//! 2. each face has the states m ± s/2 of its two nodes;
//! 3. q′ = q + Δt Σ_a (A_a [their mean] + ½|A_a| [their jump]) + Δt source,
//!
//! where [·] is the difference between a node's two faces. A_a takes the node's own metric, so a
//! uniform state stays uniform on any grid. u′ = u + Δt m_v is the Lax-Wendroff formula.
//!
//! The `CARTESIAN` kernels are for a grid whose axes are the coordinates', stretched or not.

use super::state::{State, Waves, displacement_component};
use crate::grid::tensor::{add_scaled, matrix, scaled, vector};
use crate::grid::{Kernel, Metric, Node, Real, Row, View};

/// What both stages read.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a, const D: usize> {
    pub waves: Waves,
    pub spring: f64,
    pub dt: f64,
    pub metrics: View<'a, D>,
    pub state: View<'a, D>,
    /// The body force at the half step.
    pub force: Option<View<'a, D>>,
}

impl<const D: usize> Inputs<'_, D> {
    #[inline(always)]
    fn displacement<T: Real>(&self, node: Node) -> [T; D] {
        vector(
            #[inline(always)]
            |k| self.state.get(node, displacement_component::<D>(k)),
        )
    }

    /// The old state, after the source (f − c₀u)/ρ has acted for `time`.
    #[inline(always)]
    fn forced<T: Real>(&self, node: Node, displacement: [T; D], time: f64) -> State<T, D> {
        let mut force = scaled(displacement, T::splat(-self.spring));
        if let Some(body_force) = self.force {
            force = add_scaled(force, T::splat(1.0), body_force.vector(node));
        }
        let mut state = State::load(self.state, node);
        state.velocity =
            add_scaled(state.velocity, T::splat(time * self.waves.inverse_density), force);
        state
    }
}

#[derive(Clone, Copy)]
pub(super) struct HalfStep<'a, const D: usize, const CARTESIAN: bool>(pub Inputs<'a, D>);

impl<const D: usize, const CARTESIAN: bool> Kernel for HalfStep<'_, D, CARTESIAN> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let Inputs { waves, dt, metrics, state, .. } = self.0;
        let metric = Metric::<T, D>::load(metrics, node);
        let mut half = self.0.forced(node, self.0.displacement(node), 0.5 * dt);
        for_each_axis::<D>(
            #[inline(always)]
            |a| {
                let slope = State::differenced(
                    state,
                    node,
                    #[inline(always)]
                    |q| q.first(a),
                );
                if CARTESIAN {
                    waves.add_along((a, metric.grad_r[a][a]), 0.5 * dt, (slope, None), &mut half);
                } else {
                    half = half.plus(0.5 * dt, waves.rate(metric.grad_r[a], slope));
                }
            },
        );
        half.store(
            #[inline(always)]
            |c, value| out.set(node, c, value),
        );
    }
}

#[derive(Clone, Copy)]
pub(super) struct FullStep<'a, const D: usize, const CARTESIAN: bool> {
    pub inputs: Inputs<'a, D>,
    pub half: View<'a, D>,
    /// The share of [`super::relaxation`], and the step over the longest stable one.
    pub relaxation: View<'a, D>,
    pub courant: f64,
    /// The true moduli over those of the waves.
    pub softening: f64,
    pub prestress: Option<View<'a, D>>,
}

impl<const D: usize, const CARTESIAN: bool> FullStep<'_, D, CARTESIAN> {
    /// stress + γ (σ₀ + C:∇u − σ), from the old level.
    #[inline(always)]
    fn relaxed<T: Real>(
        &self,
        node: Node,
        metric: &Metric<T, D>,
        stress: [[T; D]; D],
    ) -> [[T; D]; D] {
        let Inputs { waves, state, .. } = self.inputs;
        let mut gradient = [[T::ZERO; D]; D];
        for i in 0..D {
            let firsts = state.around::<T>(node, displacement_component::<D>(i)).firsts();
            gradient[i] = match CARTESIAN {
                true => vector(
                    #[inline(always)]
                    |a| firsts[a] * metric.grad_r[a][a],
                ),
                false => metric.gradient(firsts),
            };
        }
        let (hooke, mut old) = (waves.hooke(gradient), State::<T, D>::load(state, node));
        if let Some(prestress) = self.prestress {
            old = old.plus(-1.0, State::load(prestress, node));
        }
        let share = self.relaxation.get::<T>(node, 0) * self.courant;
        matrix(
            #[inline(always)]
            |i, j| stress[i][j] + share * (hooke[i][j] * self.softening - old.stress[i][j]),
        )
    }
}

impl<const D: usize, const CARTESIAN: bool> Kernel for FullStep<'_, D, CARTESIAN> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        let Inputs { waves, dt, metrics, state, .. } = self.inputs;
        let metric = Metric::<T, D>::load(metrics, node);
        let (displacement, velocity) =
            (self.inputs.displacement(node), self.half.vector::<T>(node));
        let mut next =
            self.inputs.forced(node, add_scaled(displacement, T::splat(0.5 * dt), velocity), dt);
        for_each_axis::<D>(
            #[inline(always)]
            |a| {
                let mean = State::from_components(
                    #[inline(always)]
                    |c| {
                        let (q, m) = (state.around::<T>(node, c), self.half.around::<T>(node, c));
                        m.first(a) + q.first(a) * 0.5
                            - (q.neighbour(a, 2) - q.neighbour(a, -2)) * 0.125
                    },
                );
                let jump = State::from_components(
                    #[inline(always)]
                    |c| {
                        let (q, m) = (state.around::<T>(node, c), self.half.around::<T>(node, c));
                        m.second(a, a)
                            - ((q.neighbour(a, 2) - q.value()) - (q.value() - q.neighbour(a, -2)))
                                * 0.25
                    },
                );
                if CARTESIAN {
                    waves.add_along((a, metric.grad_r[a][a]), dt, (mean, Some(jump)), &mut next);
                } else {
                    next = next.plus(dt, waves.rate(metric.grad_r[a], mean));
                    next = next.plus(0.5 * dt, waves.upwinding(metric.grad_r[a], jump));
                }
            },
        );
        next.stress = self.relaxed(node, &metric, next.stress);
        next.store(
            #[inline(always)]
            |c, value| out.set(node, c, value),
        );
        for k in 0..D {
            out.set(node, displacement_component::<D>(k), displacement[k] + velocity[k] * dt);
        }
    }
}

/// A loop over the axes that is always unrolled; the compiler finds these bodies too long.
#[inline(always)]
fn for_each_axis<const D: usize>(mut body: impl FnMut(usize)) {
    body(0);
    body(1);
    if const { D == 3 } {
        body(2);
    }
}
