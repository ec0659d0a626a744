//! The jump of the normal stress in the velocity's average (3.8).
//!
//! The pressure's condition (3.4) moves the interface at v_s + (σ_s − σ)/z, but the paper's (3.8)
//! averages with v_s alone. The difference is the solid's error in one step, which is O(h³) where
//! its stress is smooth. Where the interface ends, the stress is singular, and under a steady load
//! the difference is a steady leak that no refinement stops. Such an interface keeps the jump: the
//! predictor takes that of the last step, and the corrector that of the predictor.

use super::boundary::{BoundaryNode, SideKind};
use super::{ComponentGrid, Fluid};
use crate::grid::Side;
use crate::grid::tensor::dot;

impl<const D: usize> ComponentGrid<D> {
    /// Whether a side is an interface with ends.
    pub fn keeps_stress_jump(&self, side: Side) -> bool {
        let has_ends = (0..D).any(|axis| axis != side.axis && !self.geometry.layout.periodic[axis]);
        has_ends && self.kinds[side.index()].first() == Some(&SideKind::Interface)
    }

    pub(super) fn sides_with_stress_jump(&self) -> impl Iterator<Item = Side> + use<D> {
        let keeps: [_; 6] = std::array::from_fn(|index| {
            Side::all::<D>().nth(index).filter(|&side| self.keeps_stress_jump(side))
        });
        keeps.into_iter().flatten()
    }
}

impl<const D: usize> BoundaryNode<D> {
    /// (σ_s − σ)/z. A coupling that gives the fluid the solid's traction has no use for it,
    /// nor has an implicit solid, whose stress does not jump.
    pub(super) fn jump_velocity(&self) -> f64 {
        if self.robin.normal > 0.0 && self.implicit.is_none() {
            self.stress_jump / self.robin.normal
        } else {
            0.0
        }
    }
}

impl<const D: usize> Fluid<D> {
    /// Before the predictor: notes the solid's predicted stress, and takes the last step's jump.
    pub(super) fn recall_stress_jumps(&mut self) {
        for (grid, jumps) in self.grids.iter_mut().zip(&self.stress_jumps) {
            for side in grid.sides_with_stress_jump() {
                for boundary in &mut grid.sides[side.index()] {
                    boundary.predicted_stress = dot(boundary.normal(), boundary.data.traction);
                    boundary.stress_jump = jumps.get(boundary.node, 0);
                }
            }
        }
    }

    /// Before the corrector.
    pub(super) fn measure_stress_jumps(&mut self) {
        for index in 0..self.grids.len() {
            for side in self.grids[index].sides_with_stress_jump().map(Side::index) {
                for ordinal in 0..self.grids[index].sides[side].len() {
                    let boundary = &self.grids[index].sides[side][ordinal];
                    let jump = dot(boundary.normal(), boundary.data.traction)
                        - self.next_normal_stress(index, boundary);
                    self.grids[index].sides[side][ordinal].stress_jump = jump;
                }
            }
        }
    }

    /// At the end of a step.
    pub(super) fn store_stress_jumps(&mut self) {
        let mut jumps = std::mem::take(&mut self.stress_jumps);
        for (index, (grid, jumps)) in self.grids.iter().zip(&mut jumps).enumerate() {
            jumps.data_mut().fill(0.0);
            for boundary in grid.sides_with_stress_jump().flat_map(|side| &grid.sides[side.index()])
            {
                let jump = boundary.predicted_stress - self.next_normal_stress(index, boundary);
                jumps.set(boundary.node, 0, if boundary.is_active { jump } else { 0.0 });
            }
        }
        self.stress_jumps = jumps;
    }

    fn next_normal_stress(&self, grid: usize, boundary: &BoundaryNode<D>) -> f64 {
        dot(boundary.normal(), self.next_traction(grid, boundary))
    }
}
