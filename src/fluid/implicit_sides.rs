//! The sides of the fluid that touch implicit solids.

use super::boundary::SideKind;
use super::{BoundaryNode, Fluid, Weights, corner_step};
use crate::grid::overlap::Status;
use crate::grid::tensor::{add_scaled, dot, minus};
use crate::grid::{Field, Node, Side};
use crate::linalg::Vector;
use crate::problem::Stretch;

/// Two passes are stable for any implicit solid up to this νΔt/h².
const TWO_PASS_LIMIT: f64 = 5.0;

impl<const D: usize> Fluid<D> {
    /// Makes the solid beyond an interface part of the linear solves. Their interface nodes are
    /// listed side by side, in the order of these calls.
    pub fn solve_with_solid(&mut self, side: Stretch) {
        let nodes = self.grids[side.grid].along_mut(side);
        nodes.iter_mut().for_each(|boundary| boundary.implicit = Some([0.0; D]));
        self.border.add_side(side, &self.grids[side.grid].places(side));
        self.corner_step = corner_step(&self.grids, self.spec.viscosity / self.spec.density);
    }

    fn implicit_nodes(&self) -> impl Iterator<Item = (usize, &BoundaryNode<D>)> {
        let nodes = |&side: &Stretch| {
            let active = self.grids[side.grid].along(side).iter().filter(|node| node.is_active);
            active.map(move |boundary| (side.grid, boundary))
        };
        self.border.sides.iter().flat_map(nodes)
    }

    pub fn needs_more_passes(&self, dt: f64) -> bool {
        let reach = self.spec.viscosity / self.spec.density * dt / TWO_PASS_LIMIT;
        let is_within =
            || self.implicit_nodes().any(|(_, boundary)| boundary.spacing.powi(2) < reach);
        self.has_implicit_solids() && self.overlap.ranks().any(is_within())
    }

    /// All that one pass hands to the next: the next level's velocity and pressure, in one list.
    pub fn next_level(&self) -> Vector {
        self.velocity
            .next
            .iter()
            .chain(&self.pressure.next)
            .flat_map(Field::data)
            .copied()
            .collect()
    }

    pub fn set_next_level(&mut self, values: &Vector) {
        let fields = self.velocity.next.iter_mut().chain(&mut self.pressure.next);
        fields.flat_map(Field::data_mut).zip(values).for_each(|(held, &value)| *held = value);
    }

    /// What shows whether the passes have settled: the next level's pressure at every node, and its
    /// normal stress on the implicit solids.
    pub fn next_stresses(&self) -> Vector {
        self.stresses(
            |grid, node| self.pressure.next[grid].get(node, 0),
            |grid, boundary| self.next_traction(grid, boundary),
        )
    }

    /// The same, as the first pass took them.
    pub fn expected_stresses(&self, weights: &Weights) -> Vector {
        self.stresses(
            |grid, node| self.expected_pressure_at(grid, node, weights),
            |grid, boundary| self.expected_traction(grid, boundary, weights),
        )
    }

    fn stresses(
        &self,
        pressure: impl Fn(usize, Node) -> f64,
        traction: impl Fn(usize, &BoundaryNode<D>) -> [f64; D],
    ) -> Vector {
        let nodes = self.grids.iter().enumerate().flat_map(|(index, grid)| {
            let all = grid.geometry.layout.all().zip(self.overlap.statuses(index));
            all.filter(|node| *node.1 == Status::Interior).map(move |node| (index, node.0))
        });
        let normal =
            |(grid, boundary)| dot(traction(grid, boundary), BoundaryNode::normal(boundary));
        nodes
            .map(|(grid, node)| pressure(grid, node))
            .chain(self.implicit_nodes().map(normal))
            .collect()
    }

    pub fn has_implicit_solids(&self) -> bool {
        !self.border.sides.is_empty()
    }

    /// Whether a grid lies in a chamber that no side opens.
    pub fn is_sealed(&self, grid: usize) -> bool {
        self.chambers.iter().any(|chamber| chamber.holds(grid))
    }

    /// Whether an interface's condition holds at a node along each direction of its frame. At a
    /// corner, another interface or a line of symmetry may decide the velocity in its place.
    pub fn obeys_interface(&self, grid: usize, boundary: &BoundaryNode<D>) -> [bool; D] {
        std::array::from_fn(|axis| {
            let across = Side { axis, high: boundary.ends[axis] > 0 };
            let is_mirrored = boundary.ends[axis] != 0
                && SideKind::of(&self.spec.grids[grid].sides[across.index()])
                    == Some(SideKind::Symmetry);
            boundary.is_active && boundary.owns_velocity() && !is_mirrored
        })
    }

    /// The next level's σn at a boundary node, extrapolated in time. Its pressure takes three levels:
    /// with two, the first pass's velocity is off by O(Δt²), and the last pressure by O(Δt).
    pub fn expected_traction(
        &self,
        grid: usize,
        boundary: &BoundaryNode<D>,
        weights: &Weights,
    ) -> [f64; D] {
        let [now, before] = [self.velocity(), self.earlier_velocity(weights)]
            .map(|v| self.viscous_traction(&v[grid], boundary));
        let pressures = [0, 1, 2].map(|age| self.pressure.past[age][grid].get(boundary.node, 0));
        let viscous = add_scaled(now, weights.ratio(), minus(now, before));
        add_scaled(viscous, -dot(weights.extrapolation(), pressures), boundary.normal())
    }
}
