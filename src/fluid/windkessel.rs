//! A resistance or a Windkessel beyond an open side, as part of the pressure's solve.
//!
//! By BDF2 the circuit adds p̂ + R Q to the side's pressure, with Q the next level's flow out. The
//! momentum equation gives that flow from the pressure:
//!
//! Q = Q̂ − (τ/ρ) ∮ ∂p/∂n,   Q̂ = ∮ n·(v̄ + τ (f − ρ v·∇v − μ∇×∇×v)/ρ).
//!
//! So the fluid's inertia is implicit in the circuit, and no R is too large for the step.

use super::Weights;
use super::boundary::BoundaryNode;
use crate::grid::tensor::dot;
use crate::grid::{Field, Geometry};
use crate::problem::Outlet;

pub(super) struct Windkessel {
    pub spec: Outlet,
    /// The area that each node stands for.
    areas: Vec<f64>,
    /// The spacing across the side.
    spacing: f64,
    /// p_c now, and a step before.
    pub stored: [f64; 2],
    /// Of the present solve: p̂, R, Q̂ and τ/ρ.
    known: f64,
    resistance: f64,
    flow: f64,
    mobility: f64,
}

impl Windkessel {
    /// Here and below, `nodes` are those of its stretch.
    pub fn new<const D: usize>(
        spec: Outlet,
        geometry: &Geometry<D>,
        nodes: &[BoundaryNode<D>],
    ) -> Self {
        let area =
            |boundary: &BoundaryNode<D>| geometry.area_weight(boundary.node, spec.stretch.side);
        let areas = nodes.iter().map(area).collect();
        Self {
            spec,
            areas,
            spacing: nodes[0].spacing,
            stored: [spec.initial; 2],
            known: 0.0,
            resistance: 0.0,
            flow: 0.0,
            mobility: 0.0,
        }
    }

    /// ∮ over the side's nodes.
    pub fn integrate<const D: usize>(
        &self,
        nodes: &[BoundaryNode<D>],
        value: impl Fn(&BoundaryNode<D>) -> f64,
    ) -> f64 {
        let nodes = nodes.iter().zip(&self.areas);
        nodes.map(|(boundary, area)| area * value(boundary)).sum()
    }

    /// Before a solve, given Q̂.
    pub fn prepare(&mut self, flow: f64, weights: &Weights, density: f64) {
        let (Outlet { proximal, distal, compliance, .. }, span) =
            (self.spec, weights.backward_span());
        let past = dot(weights.history(), self.stored);
        let kept = distal * compliance / (distal * compliance + span);
        (self.known, self.resistance) = (kept * past, proximal + (1.0 - kept) * distal);
        (self.flow, self.mobility) = (flow, span / density);
    }

    /// The factor by which it magnifies a change of the pressure at the side.
    pub fn gain(&self) -> f64 {
        1.0 + self.resistance * self.mobility * self.areas.iter().sum::<f64>() / self.spacing
    }

    /// Q for a pressure. Without the data, that is only the part which is linear in it.
    fn outflow<const D: usize>(
        &self,
        nodes: &[BoundaryNode<D>],
        p: &Field<D>,
        with_data: bool,
    ) -> f64 {
        let slope = |boundary: &BoundaryNode<D>| {
            let firsts = p.view().around::<f64>(boundary.node, 0).firsts_within(boundary.ends);
            dot(boundary.normal(), boundary.metric.gradient(firsts))
        };
        f64::from(with_data) * self.flow - self.mobility * self.integrate(nodes, slope)
    }

    /// What it adds to the side's pressure, for a solve. The mean of the rows that this gives is divided
    /// by the gain, which keeps their size near one and leaves the solution as it is.
    pub fn pressure<const D: usize>(
        &self,
        nodes: &[BoundaryNode<D>],
        p: &Field<D>,
        with_data: bool,
    ) -> f64 {
        let data = f64::from(with_data);
        let wanted = data * self.known + self.resistance * self.outflow(nodes, p, with_data);
        let excess =
            |boundary: &BoundaryNode<D>| p.get(boundary.node, 0) - data * boundary.pressure.data;
        let owned = nodes.iter().filter(|boundary| boundary.owns_pressure);
        let present = owned.clone().map(excess).sum::<f64>() / owned.count().max(1) as f64;
        present + (wanted - present) / self.gain()
    }

    /// The p_c that goes with a solution.
    pub fn stored_pressure<const D: usize>(&self, nodes: &[BoundaryNode<D>], p: &Field<D>) -> f64 {
        self.known + (self.resistance - self.spec.proximal) * self.outflow(nodes, p, true)
    }
}
