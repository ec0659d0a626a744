//! A resistance or a Windkessel beyond an open side, as part of the pressure's solve.
//!
//! By BDF2 the circuit adds p̂ + R Q to the side's pressure, with Q the next level's flow out. The
//! momentum equation gives that flow from the pressure:
//!
//! Q = Q̂ − (τ/ρ) ∮ ∂p/∂n,   Q̂ = ∮ n·(v̄ + τ (f − ρ v·∇v − μ∇×∇×v)/ρ).
//!
//! So the fluid's inertia is implicit in the circuit, and no R is too large for the step.

use super::boundary::BoundaryNode;
use super::{ComponentGrid, Weights};
use crate::grid::Field;
use crate::grid::overlap::Overlap;
use crate::grid::tensor::dot;
use crate::parallel::Ranks;
use crate::problem::{Outlet, Stretch};

pub(super) struct Windkessel {
    pub spec: Outlet,
    ranks: Ranks,
    /// The area that each of this rank's nodes stands for, stretch after stretch, and the whole area.
    areas: Vec<f64>,
    area: f64,
    /// The spacing across the side.
    spacing: f64,
    /// p_c now, and a step before.
    pub stored: [f64; 2],
    /// What it adds to the side's pressure, since [`Windkessel::answer`].
    pub added: f64,
    /// Of the present solve: p̂, R, Q̂ and τ/ρ.
    known: f64,
    resistance: f64,
    flow: f64,
    mobility: f64,
}

impl Windkessel {
    pub fn new<const D: usize>(
        spec: Outlet,
        grids: &[ComponentGrid<D>],
        overlap: &Overlap<D>,
    ) -> Self {
        let (first, ranks) = (spec.stretches[0], overlap.ranks());
        let spacing = ranks.first(grids[first.grid].along(first).first().map(|own| [own.spacing]));
        let mut circuit = Self {
            areas: Vec::new(),
            area: 0.0,
            ranks,
            spacing: spacing.expect("a side has nodes")[0],
            stored: [spec.initial; 2],
            added: 0.0,
            known: 0.0,
            resistance: 0.0,
            flow: 0.0,
            mobility: 0.0,
            spec,
        };
        circuit.measure(grids, overlap);
        circuit
    }

    /// Takes the areas from the grids as they lie.
    pub fn measure<const D: usize>(&mut self, grids: &[ComponentGrid<D>], overlap: &Overlap<D>) {
        self.areas.clear();
        for &stretch @ Stretch { grid, .. } in &self.spec.stretches {
            self.areas.extend(grids[grid].areas(stretch, |node| overlap.share(grid, node)));
        }
        self.area = self.ranks.sum(self.areas.iter().sum());
    }

    /// The nodes that count, each with its grid and its area.
    fn nodes<'a, const D: usize>(
        &'a self,
        grids: &'a [ComponentGrid<D>],
    ) -> impl Iterator<Item = (usize, &'a BoundaryNode<D>, f64)> + Clone {
        let all = self.spec.stretches.iter().flat_map(|&stretch| {
            grids[stretch.grid].along(stretch).iter().map(move |boundary| (stretch.grid, boundary))
        });
        let used = all.zip(&self.areas).filter(|pair| *pair.1 != 0.0);
        used.map(|((grid, boundary), &area)| (grid, boundary, area))
    }

    /// ∮ over the side, of a value at a node of the grid with some index.
    pub fn integrate<const D: usize>(
        &self,
        grids: &[ComponentGrid<D>],
        value: impl Fn(usize, &BoundaryNode<D>) -> f64,
    ) -> f64 {
        self.ranks
            .sum(self.nodes(grids).map(|(grid, boundary, area)| area * value(grid, boundary)).sum())
    }

    /// Before a solve, given Q̂.
    pub fn prepare(&mut self, flow: f64, weights: &Weights, density: f64) {
        let (&Outlet { proximal, distal, compliance, .. }, span) =
            (&self.spec, weights.backward_span());
        let past = dot(weights.history(), self.stored);
        let kept = distal * compliance / (distal * compliance + span);
        (self.known, self.resistance) = (kept * past, proximal + (1.0 - kept) * distal);
        (self.flow, self.mobility) = (flow, span / density);
    }

    /// The factor by which it magnifies a change of the pressure at the side.
    pub fn gain(&self) -> f64 {
        1.0 + self.resistance * self.mobility * self.area / self.spacing
    }

    /// Q for a pressure. Without the data, that is only the part which is linear in it.
    fn outflow<const D: usize>(
        &self,
        grids: &[ComponentGrid<D>],
        p: &[Field<D>],
        with_data: bool,
    ) -> f64 {
        let slope = |grid: usize, boundary: &BoundaryNode<D>| {
            let firsts =
                p[grid].view().around::<f64>(boundary.node, 0).firsts_within(boundary.ends);
            dot(boundary.normal(), boundary.metric.gradient(firsts))
        };
        f64::from(with_data) * self.flow - self.mobility * self.integrate(grids, slope)
    }

    /// Sets what it adds to the side's pressure, for a solve. The mean of the rows that this gives is
    /// divided by the gain, which keeps their size near one and leaves the solution as it is.
    pub fn answer<const D: usize>(
        &mut self,
        grids: &[ComponentGrid<D>],
        p: &[Field<D>],
        with_data: bool,
    ) {
        let data = f64::from(with_data);
        let wanted = data * self.known + self.resistance * self.outflow(grids, p, with_data);
        let excess = |(grid, boundary, _): (usize, &BoundaryNode<D>, f64)| {
            p[grid].get(boundary.node, 0) - data * boundary.pressure.data
        };
        let owned = self.nodes(grids).filter(|node| node.1.owns_pressure);
        let [sum, count] = self.ranks.sums([owned.clone().map(excess).sum(), owned.count() as f64]);
        let present = sum / count.max(1.0);
        self.added = present + (wanted - present) / self.gain();
    }

    /// At the end of a step, stores the p_c that goes with its pressure.
    pub fn commit<const D: usize>(&mut self, grids: &[ComponentGrid<D>], p: &[Field<D>]) {
        let next =
            self.known + (self.resistance - self.spec.proximal) * self.outflow(grids, p, true);
        self.stored = [next, self.stored[0]];
    }
}
