//! Keeps the volume of a sealed chamber with an elastic wall.
//!
//! The velocity's divergence is zero only to truncation error. An open side lets that error flow
//! away, but a sealed chamber adds it up for ever. So the excess E of its volume over what flowed in
//! is measured on its boundary, and the divergence damping aims at a uniform ∇·v = s in place of 0:
//!
//! s V = −(k₀ ΔE + k₁ E + k₂ Σ E)/Δt,   with the change over the last step, and the sum over all.
//!
//! Δt is the longest step so far: after a cut in the step, E/Δt would otherwise be a violent flow.
//! The sum settles at the truncation error's leak, so s falls with the grid's spacing as that does.

use super::ComponentGrid;
use super::boundary::{BoundaryNode, SideKind, viscous_step};
use super::weights::DAMPING_PER_STEP;
use crate::grid::Side;
use crate::grid::overlap::{Overlap, Status};
use crate::grid::tensor::{add_scaled, dot, minus, scaled};
use crate::parallel::Ranks;

/// With the damping α a step, E obeys λ³ + α((1 + k₀)λ² + k₁λ + k₂) = 0. The gains give it a triple
/// root at this rate a step, so it does not oscillate. The control acts two steps late, which a
/// faster one would feel.
const DECAY: f64 = 1.0 / 8.0;
const GAINS: [f64; 3] = [
    3.0 * DECAY / DAMPING_PER_STEP - 1.0,
    3.0 * DECAY * DECAY / DAMPING_PER_STEP,
    DECAY * DECAY * DECAY / DAMPING_PER_STEP,
];

/// Gregory's weights at the ends of a side, over the trapezoidal rule's. They make the flow rate of
/// a parabolic profile exact, so that inflows and outflows that balance do so on any grid.
const END_CORRECTIONS: [f64; 3] = [3.0 / 4.0, 7.0 / 6.0, 23.0 / 24.0];

pub(super) struct Chamber<const D: usize> {
    grids: Vec<usize>,
    ranks: Ranks,
    volume: f64,
    /// From [`viscous_step`].
    viscous_step: f64,
    nodes: Vec<WallNode<D>>,
    /// ΔE/Δt, E, the leak k₂ Σ E/Δt, and Δt.
    pub state: [f64; 4],
}

struct WallNode<const D: usize> {
    grid: usize,
    side: Side,
    ordinal: usize,
    /// Its weight in an integral over the boundary, over its area.
    weight: f64,
    /// Its outward area vector, and its displacement or velocity, at the start of the step.
    before: [[f64; D]; 2],
}

/// Whether a node's displacement gives the volume that it sweeps. An implicit solid's mean velocity does
/// so instead, because the pressure works against that. Holding any other measure of the volume
/// would let the pressure feed a heavy wall's waves.
fn sweeps<const D: usize>(boundary: &BoundaryNode<D>) -> bool {
    boundary.kind == SideKind::Interface && boundary.implicit.is_none()
}

impl<const D: usize> WallNode<D> {
    fn boundary<'a>(&self, grids: &'a [ComponentGrid<D>]) -> &'a BoundaryNode<D> {
        &grids[self.grid].sides[self.side.index()][self.ordinal]
    }

    fn read(&self, grids: &[ComponentGrid<D>]) -> [[f64; D]; 2] {
        let boundary = self.boundary(grids);
        let is_solid = boundary.kind == SideKind::Interface;
        let motion =
            if sweeps(boundary) { boundary.data.displacement } else { boundary.data.velocity };
        // The cells' own metric makes the swept volume exact, also where an interface ends.
        let metric = if is_solid {
            grids[self.grid].geometry.cell_metric(boundary.node)
        } else {
            boundary.metric
        };
        let factor = self.weight * self.side.outward() as f64 * metric.volume();
        [scaled(metric.grad_r[self.side.axis], factor), motion]
    }
}

impl<const D: usize> Chamber<D> {
    /// Each set of connected grids that has an interface, and no side that gives the pressure.
    /// The `viscosity` is kinematic.
    pub fn all(grids: &[ComponentGrid<D>], overlap: &Overlap<D>, viscosity: f64) -> Vec<Self> {
        let mut labels: Vec<usize> = (0..grids.len()).collect();
        for receiver in overlap.receivers() {
            let (from, to) = (labels[receiver.grid], labels[receiver.donor.grid]);
            labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
        }
        let members = |label| (0..grids.len()).filter(|&grid| labels[grid] == label).collect();
        let is_sealed = |members: &Vec<usize>| {
            let kinds =
                || members.iter().flat_map(|&grid| grids[grid].boundary_nodes()).map(|f| f.kind);
            overlap.ranks().any(kinds().any(|kind| kind == SideKind::Interface))
                && !overlap.ranks().any(kinds().any(SideKind::gives_pressure))
        };
        let sealed = (0..grids.len()).map(members).filter(is_sealed);
        sealed.map(|members| Self::new(members, grids, overlap, viscosity)).collect()
    }

    fn new(
        members: Vec<usize>,
        grids: &[ComponentGrid<D>],
        overlap: &Overlap<D>,
        viscosity: f64,
    ) -> Self {
        let volumes = overlap.volume_weights(grids);
        let (mut nodes, ranks) = (Vec::new(), overlap.ranks());
        for (grid, side) in members.iter().flat_map(|&g| Side::all::<D>().map(move |s| (g, s))) {
            let (boundary_nodes, layout) =
                (&grids[grid].sides[side.index()], grids[grid].geometry.layout);
            if grids[grid].kinds[side.index()].iter().all(|&kind| kind == SideKind::Symmetry) {
                continue;
            }
            let is_whole = ranks.all(boundary_nodes.iter().all(|f| {
                overlap.status(grid, f.node) == Status::Interior && f.kind == SideKind::Wall
            }));
            let correction = |boundary: &BoundaryNode<D>| {
                let is_long = |end: &Side| layout.whole[end.axis] >= 2 * END_CORRECTIONS.len();
                let ends = Side::all::<D>()
                    .filter(|end| end.axis != side.axis && !layout.periodic[end.axis]);
                let lines = ends
                    .filter(is_long)
                    .map(|end| layout.lines_from(end, layout.index(boundary.node)));
                lines.filter_map(|line| END_CORRECTIONS.get(line as usize)).product::<f64>()
            };
            let areas = overlap.side_weights(grids, grid, side);
            for (ordinal, boundary) in boundary_nodes.iter().enumerate() {
                let area = areas[layout.side_ordinal(side, layout.index(boundary.node))];
                // An interface keeps the trapezoidal rule, which gives the volume of the cells.
                let factor = if boundary.kind == SideKind::Wall && is_whole {
                    correction(boundary)
                } else {
                    1.0
                };
                let weight = factor * area / boundary.area();
                nodes.push(WallNode { grid, side, ordinal, weight, before: [[0.0; D]; 2] });
            }
        }
        let own_volumes = |&grid: &usize| {
            let field = &volumes[grid];
            field.layout.all().map(|node| field.get(node, 0))
        };
        let volume = ranks.sum(members.iter().flat_map(own_volumes).sum());
        let wet = nodes
            .iter()
            .map(|node| node.boundary(grids))
            .filter(|boundary| boundary.kind == SideKind::Interface);
        Self {
            grids: members,
            ranks,
            volume,
            viscous_step: viscous_step(ranks, wet, viscosity),
            nodes,
            state: [0.0; 4],
        }
    }

    /// The factor by which the control slows down in steps beyond the viscous limit, where a heavy
    /// wall is slow to follow the pressure.
    fn easing(&self, dt: f64) -> f64 {
        (self.viscous_step / dt).min(1.0)
    }

    pub fn holds(&self, grid: usize) -> bool {
        self.grids.contains(&grid)
    }

    /// s on a grid; zero if that lies outside the chamber.
    pub fn expansion(&self, grid: usize, dt: f64) -> f64 {
        let [growth, excess, leak, longest] = self.state;
        let prompt = GAINS[0] * growth + GAINS[1] * excess / longest.max(dt);
        let rate = -(self.easing(dt) * prompt + leak) / self.volume;
        if self.holds(grid) { rate } else { 0.0 }
    }

    /// Notes the boundary before it moves.
    pub fn begin_step(&mut self, grids: &[ComponentGrid<D>]) {
        self.nodes.iter_mut().for_each(|node| node.before = node.read(grids));
    }

    /// Adds the volume that the interfaces swept in the step, and the volume that flowed out.
    pub fn commit(&mut self, grids: &[ComponentGrid<D>], dt: f64) {
        let gain = |node: &WallNode<D>| {
            let ([old_area, old], [area, new]) = (node.before, node.read(grids));
            match sweeps(node.boundary(grids)) {
                true => 0.5 * dot(add_scaled(area, 1.0, old_area), minus(new, old)),
                false => 0.5 * dt * (dot(area, new) + dot(old_area, old)),
            }
        };
        let ([_, excess, leak, longest], gain) =
            (self.state, self.ranks.sum(self.nodes.iter().map(gain).sum()));
        let (excess, longest) = (excess + gain, longest.max(dt));
        self.state = [
            gain / dt,
            excess,
            leak + GAINS[2] * excess * dt * (self.easing(dt) / longest).powi(2),
            longest,
        ];
    }
}
